// Events in space, and planning on a large network.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <iostream>
#include <numbers>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include <Eigen/Core>

#include "commands.hpp"
#include "timing.hpp"

namespace {

/// Two hundred events for each unit of area and of time, half of them triggered.
st::spatial_hawkes on_square(double side, double step_width) {
  return {st::hawkes{st::constant_baseline{100 * side * side}, st::branching{0.5},
                     st::exponential_kernel{}},
          st::spatial_gaussian{{step_width}},
          {st::uniform_background{}, st::box{{0, side}, {0, side}}}};
}

/// The value alone, with the same vector exponential as the library's pass.
double gaussian_double_sum(const st::sequence& run, double side, double step_width) {
  const auto inside = [&](double at) {
    return (std::erf((side - at) / step_width / std::numbers::sqrt2) +
            std::erf(at / step_width / std::numbers::sqrt2)) /
           2;
  };
  const double precision = 1 / (2 * step_width * step_width);
  std::vector<double> terms(512);
  double total = -100 * side * side * run.window().end();
  for (std::size_t i = 0; i < run.size(); ++i) {
    const st::event at = run[i];
    double sum = 0;
    for (std::size_t first = 0; first < i; first += terms.size()) {
      const std::span<double> block{terms.data(), std::min(terms.size(), i - first)};
      st::detail::for_each_index(block.size(), [=, out = block.data(), times = &run.times()[first],
                                                xs = &run.xs()[first],
                                                ys = &run.ys()[first]](std::size_t k) {
        out[k] = times[k] - at.time -
                 precision * ((xs[k] - at.x) * (xs[k] - at.x) + (ys[k] - at.y) * (ys[k] - at.y));
      });
      st::detail::exp_in_place(block);
      sum += st::detail::fast_sum(block.data(), block.size());
    }
    total += std::log(100 + 0.5 * sum * precision / std::numbers::pi) +
             0.5 * std::expm1(at.time - run.window().end()) * inside(at.x) * inside(at.y);
  }
  return total;
}

/// Crowding is the mean number of events in 2 pi sigma^2 of area and one mean delay.
std::vector<std::string> against_double_sum(double events, double step_width) {
  const double side = 2 * std::sqrt(events / 1e5);
  const st::spatial_hawkes model = on_square(side, step_width);
  st::random_engine random{1};
  const st::sequence run = st::simulate(model, st::window{0, 126}, random);
  double plain = 0;
  double value = 0;
  const double slow = seconds([&] { plain = gaussian_double_sum(run, side, step_width); }, 1);
  const double fast = seconds([&] { value = st::log_likelihood(model, run); });
  return {rounded(400 * std::numbers::pi * step_width * step_width, 2),
          st::detail::to_text(run.size()), rounded(slow / fast, 3),
          rounded(std::abs(plain / value - 1), 2)};
}

}  // namespace

void space(double largest) {
  st::detail::text_table beside{
      {"crowding", "events", "times faster than the double sum", "relative difference"}};
  for (const double step_width : {0.002, 0.004, 0.02})
    beside.push_back(against_double_sum(largest / 10, step_width));
  std::cout << markdown(beside);
  st::detail::text_table table{{"more events by", "events", "likelihood, ns an event",
                                "with gradient", "its bytes an event", "simulation, ns an event",
                                "fit, s"}};
  for (const bool longer : {true, false}) {
    for (const double growth : {0.1, 1.0, 10.0}) {
      const double middle = largest / 1e5 / 10;
      const double side = 2 * std::sqrt(middle * (longer ? 1 : growth));
      const st::window observed{0, 125 * (longer ? growth : 1)};
      const st::spatial_hawkes model = on_square(side, 0.004);
      const auto simulation = [&] {
        st::random_engine random{1};
        return st::simulate(model, observed, random);
      };
      const st::sequence run = simulation();
      const auto count = static_cast<double>(run.size());
      const auto pass = [&] { (void)st::likelihood{run}.with_gradient(model); };
      const double value_seconds = seconds([&] { (void)st::log_likelihood(model, run); });
      table.push_back(
          {longer ? "time" : "area", rounded(count, 7), rounded(1e9 * value_seconds / count, 3),
           rounded(1e9 * seconds(pass) / count, 3), rounded(peak_bytes(pass) / count, 3),
           rounded(1e9 * seconds(simulation) / count, 3),
           rounded(seconds([&] { (void)st::fit(model, run); }, 0.001), 3)});
    }
  }
  std::cout << markdown(table);
}

void planning(std::size_t nodes) {
  st::random_engine random{1};
  std::vector<double> rates(nodes);
  std::vector<double> real_costs(nodes);
  std::vector<st::network_link> links;
  for (std::size_t source = 0; source < nodes; ++source) {
    rates[source] = 0.01 + 0.2 * random.uniform();
    real_costs[source] = 1 + 9 * random.uniform();
    // One target in each tenth of the network.
    for (std::size_t tenth = 0; tenth < 10; ++tenth)
      links.push_back({source,
                       tenth * (nodes / 10) +
                           static_cast<std::size_t>(random.uniform() *
                                                    std::floor(static_cast<double>(nodes) / 10)),
                       0.16 * random.uniform()});
  }
  st::detail::text_table table{{st::detail::concat(nodes, " nodes, ten links each"), "past events",
                                "gains and best set, s", "MB", "with real costs, s", "curve, s",
                                "spillover, s"}};
  const st::constant_baseline background{rates};
  for (const auto& entry :
       {std::pair{"exponential",
                  st::sparse_hawkes{background, links, st::exponential_kernel{{0.5}}}},
        {"Gamma, shape 2.5", {background, links, st::gamma_kernel{{2.5, 1}}}},
        {"Lomax", {background, links, st::lomax_kernel{{0.8, 0.5}}}}}) {
    const st::sparse_hawkes& model = entry.second;
    const st::sequence history = st::simulate(model, st::window{0, 30}, random);
    const st::intervention planner{model, history, 10};
    const st::plan_options whole{0.3 * st::detail::sum_of(planner.costs()), {0.1, 0.6}};
    const st::plan_options real{0.3 * st::detail::sum_of(real_costs), whole.effect, {}, real_costs};
    const auto plan_by = [&](const st::plan_options& options) {
      return st::intervention{model, history, 10}.best(options);
    };
    const st::plan plan = plan_by(whole);
    table.push_back(
        {entry.first, st::detail::to_text(history.size()),
         rounded(seconds([&] { plan_by(whole); }), 2),
         rounded(peak_bytes([&] { plan_by(whole); }) / 1e6, 3),
         rounded(seconds([&] { plan_by(real); }), 2),
         rounded(seconds([&] { (void)planner.curve(whole); }), 2),
         rounded(seconds([&] { (void)planner.expected(plan.treated, whole.effect); }), 2)});
    for (const st::plan& each : {plan, plan_by(real)}) {
      for (const std::string& warning : each.warnings) std::cout << "warning: " << warning << '\n';
    }
  }
  std::cout << markdown(table);
}
