// Linear Hawkes processes: by kernel and size, and the figures that go beside the peers.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <fstream>
#include <iostream>
#include <string>
#include <utility>
#include <vector>

#include "commands.hpp"
#include "timing.hpp"

namespace {

/// Half of the events are background, and there are about two in a unit of time.
template <st::kernel Kernel>
st::hawkes<st::constant_baseline, Kernel> even_model(std::size_t types, const Kernel& kernel) {
  const double share = 1 / static_cast<double>(types);
  return {st::constant_baseline{std::vector<double>(types, share)},
          st::branching{Eigen::MatrixXd::Constant(types, types, share / 2).eval()}, kernel};
}

template <st::process Process>
st::sequence run_of(const Process& model, double events) {
  st::random_engine random{1};
  return st::simulate(model, st::window{0, events / 2}, random);
}

/// The sum over all pairs that other packages take, for the value alone.
double lomax_double_sum(const st::sequence& run) {
  const auto times = run.times();
  double total = -run.window().end();
  for (std::size_t i = 0; i < times.size(); ++i) {
    double sum = 0;
    for (std::size_t j = 0; j < i; ++j) sum += std::pow(1 + times[i] - times[j], -1.5);
    total +=
        std::log(1 + 0.25 * sum) - 0.5 * (1 - std::pow(1 + run.window().end() - times[i], -0.5));
  }
  return total;
}

}  // namespace

void scaling(double largest) {
  const st::any_hawkes power_law = even_model(1, st::lomax_kernel{});
  const st::exponential_marks marks{{.alpha = 1, .distribution = st::gutenberg_richter{{}}}};
  const std::vector<std::pair<std::string, st::any_hawkes>> models{
      {"exponential", even_model(1, st::exponential_kernel{})},
      {"exponential, 100 types", even_model(100, st::exponential_kernel{})},
      {"Gamma, shape 0.5", even_model(1, st::gamma_kernel{{.shape = 0.5}})},
      {"Gamma, shape 4.5", even_model(1, st::gamma_kernel{{.shape = 4.5}})},
      {"Lomax", power_law},
      {"ETAS, power 0.9", st::etas{st::constant_baseline{1}, st::branching{0.28},
                                   st::omori_kernel{{0.9, 1, largest / 2}}, marks}}};
  st::detail::text_table table{{"likelihood and gradient", "ns/event", "x exponential",
                                "growth from a tenth", "to ten times", "pass bytes/event",
                                "simulation ns/event", "bytes/event"}};
  double exponential = 0;
  for (const auto& entry : models) {
    const st::any_hawkes& model = entry.second;
    std::vector<double> costs;
    for (const double events : {largest / 100, largest / 10, largest}) {
      const st::sequence run = run_of(model, events);
      costs.push_back(1e9 * pass_seconds(model, run) / static_cast<double>(run.size()));
    }
    if (exponential == 0) exponential = costs[1];
    const st::sequence run = run_of(model, largest / 10);
    const auto count = static_cast<double>(run.size());
    const auto simulation = [&] { run_of(model, largest / 10); };
    table.push_back(
        {entry.first, rounded(costs[1], 4), rounded(costs[1] / exponential, 3),
         rounded(10 * costs[1] / costs[0], 3), rounded(10 * costs[2] / costs[1], 3),
         rounded(peak_bytes([&] { (void)st::likelihood{run}.with_gradient(model); }) / count, 2),
         rounded(1e9 * seconds(simulation) / count, 3),
         rounded(peak_bytes(simulation) / count, 3)});
  }
  std::cout << "At " << largest / 10
            << " events. Growth is the factor in time for ten times the events.\n"
            << markdown(table);

  const st::sequence run = run_of(power_law, largest / 100);
  double plain = 0;
  const double slow = seconds([&] { plain = lomax_double_sum(run); }, 0.1);
  std::cout << "Lomax at " << run.size()
            << " events: " << rounded(slow / pass_seconds(power_law, run), 4)
            << " times faster than the double sum; they differ by "
            << std::abs(plain - st::log_likelihood(power_law, run)) << '\n';
}

void exponential(std::size_t types, double events, const std::string& path) {
  const st::hawkes<> model = even_model(types, st::exponential_kernel{});
  const st::sequence run = run_of(model, events);
  std::ofstream out{path};
  for (std::size_t i = 0; i < run.size(); ++i)
    out << st::detail::concat(run[i].time, " ", run[i].type, "\n");
  double fitted = 0;
  const double fit_seconds = seconds([&] { fitted = st::fit<st::hawkes<>>(run).log_likelihood; });
  std::cout << st::detail::concat(
      R"({"events": )", run.size(), R"(, "simulate": )", seconds([&] { run_of(model, events); }),
      R"(, "pass": )", pass_seconds(model, run), R"(, "value": )", st::log_likelihood(model, run),
      R"(, "fit": )", fit_seconds, R"(, "fitted": )", fitted, "}\n");
}

void power_simulation(double events) {
  const st::any_hawkes model = even_model(1, st::lomax_kernel{});
  std::cout << seconds([&] { run_of(model, events); }) /
                   static_cast<double>(run_of(model, events).size())
            << '\n';
}
