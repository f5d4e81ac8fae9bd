// Space-time ETAS by the tree code, beside the sum over all pairs.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <iostream>
#include <numbers>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include <Eigen/Core>

#include <stipple/impl/spatial/fit_likelihood.hpp>

#include "commands.hpp"
#include "timing.hpp"

namespace {

const st::box area{{0, 400}, {0, 300}};
constexpr double days = 3650;

/// Faults under a regional network: nine tenths of the events are aftershocks.
st::spatial_hawkes region_with(double events, const st::spatial_background& background) {
  const st::exponential_marks magnitudes{
      {.alpha = 1.6, .distribution = st::gutenberg_richter{{1, 0, std::log10(events) + 0.5}}}};
  return {st::hawkes{st::constant_baseline{0.27 * events / days}, st::branching{0.26},
                     st::omori_kernel{{1.08, 0.002, days}}, magnitudes},
          st::spatial_power_law{{0.7, 0.15}},
          {background, area, 1.1}};
}

st::sequence catalogue_of(double events) {
  st::random_engine random{1};
  st::mixture_background faults{.sigma = 2};
  for (int fault = 0; fault < 12; ++fault) {
    const st::point from = st::region{area}.draw(random);
    const st::point to = st::region{area}.draw(random);
    for (int k = 0; k < 60; ++k)
      faults.centres.push_back(
          {std::lerp(from.x, to.x, k / 120.0), std::lerp(from.y, to.y, k / 120.0)});
  }
  const st::sequence run =
      st::simulate(region_with(2 * events, faults), st::window{0, days}, random);
  const std::size_t count = std::min(run.size(), static_cast<std::size_t>(events));
  st::event_columns columns = run.columns();
  for (std::vector<double>* column : {&columns.times, &columns.marks, &columns.xs, &columns.ys})
    column->resize(count);
  columns.types.clear();
  return st::sequence{columns, st::window{0, columns.times.back()}};
}

/// The triggered intensity at each event, with the sums that its gradient needs. It uses the
/// library's vectors, logarithm and exponential.
std::vector<std::array<double, 7>> etas_double_sum(const st::spatial_hawkes& model,
                                                   const st::sequence& run) {
  const double power = model.value("power");
  const double c = model.value("scale");
  const double shape = model.value("space[shape]");
  const double log_peak =
      std::log(model.value("branching") * model.in_time().triggering()->law(0, 0).density(0) *
               shape / std::numbers::pi);
  std::vector<double> narrowings;
  std::vector<double> heights;
  for (const double mark : run.marks()) {
    narrowings.push_back(std::exp(-model.value("space[area_growth]") * mark) /
                         std::pow(model.value("space[scale]"), 2));
    heights.push_back(model.value("alpha") * mark + std::log(narrowings.back()) + log_peak);
  }
  constexpr std::size_t block = 256;
  std::array<double, block> in_time{};
  std::array<double, block> in_space{};
  // A last pack may reach past the events, and must not divide by zero there.
  in_time.fill(1);
  in_space.fill(1);
  std::array<double, block> log_time{};
  std::array<double, block> log_space{};
  std::array<double, block> terms{};
  std::array<double, block> marks{};
  std::vector<std::array<double, 7>> sums(run.size());
  for (std::size_t i = 0; i < run.size(); ++i) {
    const st::event at = run[i];
    for (std::size_t first = 0; first < i; first += block) {
      const std::size_t size = std::min(block, i - first);
      st::detail::for_each_index(size, [=, times = &run.times()[first], xs = &run.xs()[first],
                                        ys = &run.ys()[first], narrowing = &narrowings[first],
                                        ages = in_time.data(),
                                        steps = in_space.data()](std::size_t k) {
        ages[k] = 1 + (at.time - times[k]) * (1 / c);
        steps[k] =
            1 + ((xs[k] - at.x) * (xs[k] - at.x) + (ys[k] - at.y) * (ys[k] - at.y)) * narrowing[k];
      });
      log_time = in_time;
      log_space = in_space;
      st::detail::log_in_place({log_time.data(), size});
      st::detail::log_in_place({log_space.data(), size});
      st::detail::for_each_index(
          size, [=, out = terms.data(), height = &heights[first], ages = log_time.data(),
                 steps = log_space.data()](std::size_t k) {
            out[k] = height[k] - power * ages[k] - (1 + shape) * steps[k];
          });
      st::detail::exp_in_place({terms.data(), size});
      std::fill(terms.begin() + size, terms.end(), 0);
      std::copy_n(&run.marks()[first], size, marks.begin());
      st::detail::in_vectors([&]<class Pack>() {
        std::array<Pack, 7> totals{0, 0, 0, 0, 0, 0, 0};
        for (std::size_t k = 0; k < size; k += Pack::width) {
          const Pack term = Pack::at(&terms[k]);
          const Pack age = Pack::at(&in_time[k]);
          const Pack step = Pack::at(&in_space[k]);
          const Pack shared = term / (age * step);
          totals[0] += term;
          totals[1] += term * Pack::at(&log_time[k]);
          totals[2] += term * Pack::at(&log_space[k]);
          totals[3] += term * Pack::at(&marks[k]);
          totals[4] += shared * step;
          totals[5] += shared * age;
          totals[6] += shared * age * Pack::at(&marks[k]);
        }
        st::detail::unrolled<7>([&](auto k) STIPPLE_IN_PACKS { sums[i][k] += totals[k].sum(); });
      });
    }
  }
  return sums;
}

void against_all_pairs(double events) {
  const st::sequence run = catalogue_of(events);
  const auto count = static_cast<double>(run.size());
  const st::spatial_hawkes model = region_with(2 * events, st::uniform_background{});
  const auto once = [](const std::function<void()>& work) { return seconds(work, 1e-6); };

  st::detail::fit_likelihood likelihood{*model.space(), run};
  const double picking = once([&] { likelihood.focus(*model.space()); });
  Eigen::VectorXd gradient = model.values();
  const double pass = seconds([&] { likelihood(*model.space(), st::detail::as_span(gradient)); });
  std::vector<double> picked;
  double terms = 0;
  likelihood.for_each_intensity(
      *model.space(), [&](const st::sequence& /*run*/, std::size_t /*index*/, double background,
                          std::span<const std::uint32_t> sources, std::span<const double> effects) {
        picked.push_back(background + st::detail::sum_of(effects));
        terms += static_cast<double>(sources.size());
      });
  likelihood = {*model.space(), run};

  double whole = 0;
  std::optional<st::chosen_fit> fitted;
  const st::specification wanted{.marks = "exponential", .space = "auto", .region = area};
  const double bytes = peak_bytes([&] { whole = once([&] { fitted = st::fit(wanted, run); }); });

  std::vector<std::array<double, 7>> sums;
  const double plain = once([&] { sums = etas_double_sum(model, run); });
  std::vector<double> errors(run.size());
  for (std::size_t i = 0; i < errors.size(); ++i)
    errors[i] =
        std::log(picked[i] / (model.value("baseline") / st::region{area}.area() + sums[i][0]));
  st::detail::text_table table{
      {st::detail::counted(run.size(), "event"), ""},
      {"the double sum, s", rounded(plain, 3)},
      {"a pass with its gradient, s", rounded(pass, 3)},
      {"times faster", rounded(plain / pass, 3)},
      {"terms an event", rounded(terms / count, 3)},
      {"picking them, s", rounded(picking, 3)},
      {"error of the log-likelihood, an event", rounded(st::detail::mean_of(errors), 2)},
      {"deviation of one event's error", rounded(std::sqrt(st::detail::variance_of(errors)), 2)},
      {"the whole default fit, s", rounded(whole, 3)},
      {"in double sums", rounded(whole / plain, 2)},
      {"its memory, MB", rounded(bytes / 1e6, 3)}};
  for (const std::string name : {"alpha", "power", "space[shape]"})
    table.push_back({st::detail::concat("its `", name, "`, for a true ", model.value(name)),
                     rounded(fitted.value()[name].value, 3)});
  std::cout << markdown(table) << std::flush;
}

}  // namespace

void quakes(double events) { against_all_pairs(events); }
