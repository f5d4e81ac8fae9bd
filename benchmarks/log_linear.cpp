#include <cmath>
#include <ctime>
#include <iostream>
#include <string>
#include <utility>
#include <vector>

#include "commands.hpp"
#include "timing.hpp"

namespace {

/// Events from a Hawkes process in which each type excites itself and the next.
st::events ring_of_types(std::size_t types, double events) {
  Eigen::MatrixXd ratios = 0.3 * Eigen::MatrixXd::Identity(types, types);
  for (std::size_t type = 0; type < types; ++type) ratios(type, (type + 1) % types) += 0.2;
  const st::hawkes truth{
      st::constant_baseline{std::vector(types, 0.5 / static_cast<double>(types))},
      st::branching{ratios}, st::exponential_kernel{{.rate = 5}}};
  st::random_engine random{1};
  return st::simulate(truth, st::window{0, events}, random);
}

}  // namespace

void log_linear_fits(double largest) {
  std::vector<std::pair<std::size_t, double>> sizes{{10, 1e4}, {st::log_linear::most_types, 1e4}};
  for (int power = 4; std::pow(10.0, power) <= largest; ++power)
    sizes.emplace_back(3, std::pow(10.0, power));
  st::detail::text_table table{
      {"types", "events", "fit, CPU s", "us an event", "last steps", "memory, MB"}};
  for (const auto& [types, events] : sizes) {
    const st::events data = ring_of_types(types, events);
    std::size_t steps = 0;
    const std::clock_t start = std::clock();
    const double bytes = peak_bytes([&] { steps = st::fit<st::log_linear>(data).iterations; });
    const double took = static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC;
    table.push_back({std::to_string(types), std::to_string(data.scored_count()), rounded(took, 3),
                     rounded(1e6 * took / static_cast<double>(data.scored_count()), 3),
                     std::to_string(steps), rounded(bytes / 1e6, 3)});
  }
  std::cout << markdown(table);
}
