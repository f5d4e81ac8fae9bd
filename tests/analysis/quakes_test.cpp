#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <numbers>
#include <string>
#include <utility>
#include <vector>

#include <stipple/impl/quakes/likelihood.hpp>

#include "support/sequences.hpp"

TEST_CASE("The likelihood above a moving completeness is its plain sum and integral") {
  const std::vector<double> times{-3, -0.5, 0, 0.002, 0.01, 0.01, 0.2, 0.201, 0.9, 1.7};
  const std::vector<double> marks{3.4, 3.1, 7, 3.3, 4.6, 5.0, 6.1, 3.2, 3.0, 3.5};
  const st::sequence run{st::event_columns{.times = times, .marks = marks},
                         st::window{{-4, 0.5}, {0.8, 2}}};
  const st::aftershock_draw at{
      .mu = 0.3, .k = 0.004, .main_k = 0.009, .c = 0.02, .p = 0.93, .b_value = 1.1};
  const auto rate = [&](double time) {
    double sum = at.mu;
    for (std::size_t i = 0; i < times.size() && times[i] < time; ++i)
      sum += (i == 2 ? at.main_k : at.k) * std::exp(2 * (marks[i] - 3)) *
             std::pow(time - times[i] + at.c, -at.p);
    return sum;
  };
  const auto threshold = [&](double time) {
    double least = 3;
    for (std::size_t i = 0; i < times.size() && times[i] < time; ++i)
      least = std::max(least, marks[i] - 4.5 - 0.75 * std::log10(time - times[i]));
    return std::ceil(10 * least) / 10;
  };
  double wanted = 0;
  for (std::size_t i = 1; i < times.size(); ++i) {
    if (i != 2 && marks[i] >= threshold(times[i]))
      wanted += std::log(rate(times[i]) * (1 - std::pow(10.0, -0.1 * at.b_value)) / 0.1 *
                         std::pow(10.0, -at.b_value * (marks[i] - 3)));
  }
  constexpr double step = 2e-5;
  for (int k = 0; k < 300'000; ++k) {
    const double time = -4 + (k + 0.5) * step;
    if (run.window().contains(time))
      wanted -= step * rate(time) * std::pow(10.0, -at.b_value * (threshold(time) - 3));
  }
  const st::gutenberg_richter_values law{1, 3, 9, 0.1};
  const st::detail::aftershock_likelihood likelihood{
      run, 2, law, {law, 1}, [](const st::event& each) { return std::exp(2 * (each.mark - 3)); },
      1e-5};
  CHECK_THAT(likelihood(at), WithinAbs(wanted, 0.01));
}

TEST_CASE("A forecast from a first day with missed events covers the next six") {
  std::size_t covered = 0;
  for (std::uint64_t seed = 1; seed <= 6; ++seed) {
    const auto [first_day, missed, next_count] = record_sequence(seed);
    CHECK(missed > 0);
    const st::forecast_result next = next_six_days(first_day, "auto");
    covered += next_count >= next.quantile(0.025) && next_count <= next.quantile(0.975) ? 1 : 0;
  }
  CHECK(covered >= 5);
}

TEST_CASE("Forecasts of aftershocks are calibrated", "[.long]") {
  constexpr std::uint64_t runs = 200;
  for (const std::string completeness : {"auto", "constant"}) {
    double covered = 0;
    std::vector<double> ratios;
    for (std::uint64_t seed = 101; seed <= 100 + runs; ++seed) {
      const auto [first_day, missed, next_count] = record_sequence(seed);
      const st::forecast_result next = next_six_days(first_day, completeness);
      covered +=
          next_count >= next.quantile(0.025) && next_count <= next.quantile(0.975) ? 1.0 / runs : 0;
      ratios.push_back(next.quantile(0.5) / next_count);
    }
    const double ratio = st::detail::quantile_of(ratios, 0.5);
    WARN("completeness " << completeness << ": " << covered << " covered; the median is " << ratio
                         << " times the count");
    if (completeness == "constant") continue;
    CHECK(covered >= 0.9);
    CHECK_THAT(ratio, WithinAbs(1, 0.15));
  }
}

TEST_CASE("Outside a sequence, the posterior of ETAS finds the truth of a whole record") {
  const st::exponential_marks marks{
      {.alpha = 1.2, .reference = 3, .distribution = st::gutenberg_richter{{1, 3, 8, 0.1}}}};
  const st::etas truth{st::constant_baseline{0.5}, st::branching{0.25},
                       st::omori_kernel{{1.3, 0.02, 1000}}, marks};
  const st::sequence run = simulated(truth, 1000);
  const st::chosen_fit fitted = st::fit({.kernel = "omori", .marks = "exponential"}, run);
  REQUIRE(fitted.aftershocks);
  for (const auto& [part, wanted] : {std::pair{&st::aftershock_draw::mu, 0.5},
                                     {&st::aftershock_draw::p, 1.3},
                                     {&st::aftershock_draw::c, 0.02},
                                     {&st::aftershock_draw::b_value, 1.0}}) {
    std::vector<double> draws;
    for (const st::aftershock_draw& each : fitted.aftershocks->draws) draws.push_back(each.*part);
    CHECK(st::detail::quantile_of(draws, 0.002) < wanted);
    CHECK(st::detail::quantile_of(draws, 0.998) > wanted);
  }
  st::random_engine random{1};
  const st::forecast_options options{.horizon = 100, .paths = 2000};
  CHECK_THAT(st::forecast(fitted, run, options, random).mean(),
             WithinRel(st::forecast(truth, run, options, random).mean(), 0.15));
}

TEST_CASE("A great earthquake outside the region is no main shock, and lends the model no marks") {
  const st::exponential_marks marks{
      {.alpha = 1, .reference = 3, .distribution = st::gutenberg_richter{{1, 3, 5}}}};
  const st::box area{{0, 100}, {0, 100}};
  const st::spatial_hawkes truth{st::etas{st::constant_baseline{1.0}, st::branching{0.3},
                                          st::omori_kernel{{1.3, 0.02, 100}}, marks},
                                 st::spatial_gaussian{{1}},
                                 {st::uniform_background{}, area}};
  st::event_columns columns = simulated(truth, 100).columns();
  columns.types.clear();
  st::detail::column_set{false, true, true}.add(columns, {99, 0, 8.5, 5000, 5000});
  const st::chosen_fit fitted = st::fit({.kernel = "omori",
                                         .marks = "exponential",
                                         .unit = st::time_unit::day,
                                         .space = "gaussian",
                                         .background = "uniform",
                                         .region = area},
                                        st::sequence{columns, st::window{0, 100}});
  CHECK(!fitted.aftershocks);
  st::random_engine random{1};
  CHECK(std::ranges::max(st::simulate(fitted.model, st::window{0, 5000}, random).marks()) <= 7);
}

TEST_CASE(
    "A catalogue gives its completeness and b-value, whatever stands for an unknown magnitude") {
  st::random_engine random{1};
  st::event_columns columns;
  for (int i = 0; i < 60'000; ++i) {
    // From 2 on all are seen, and below that ever fewer.
    const double magnitude =
        std::round(10 * (0.95 + random.exponential() / (1.2 * std::numbers::ln10))) / 10;
    if (random.uniform() > std::exp(-5 * (2 - magnitude))) continue;
    columns.times.push_back(i);
    columns.marks.push_back(i % 5 == 0 ? 0 : magnitude);
  }
  const st::catalog_summary found = st::summarise_catalog(st::sequence{columns});
  CHECK(found.is_stable);
  CHECK_THAT(found.completeness, WithinAbs(2, 0.11));
  CHECK_THAT(found.b_value, WithinAbs(1.2, 3 * found.b_value_error));
  CHECK_THAT(found.b_value_error, WithinRel(found.b_value / std::sqrt(found.complete_count), 0.02));
  CHECK(found.bin_width == 0.1);
  CHECK_REFUSED(
      st::summarise_catalog(st::sequence{st::event_columns{.times = {1, 2}, .marks = {3, 3}}}),
      {"too few"});
}
