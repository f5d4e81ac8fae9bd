// benchmarks/run drives all these, beside the peers.

#include <exception>
#include <functional>
#include <iostream>
#include <map>
#include <stdexcept>
#include <string>
#include <vector>

#include "commands.hpp"

int main(int count, char** words) try {
  const std::vector<std::string> given(words + 1, words + count);
  const auto size = [&](double usual) { return given.size() > 1 ? std::stod(given[1]) : usual; };
  const auto word = [&](std::size_t k) {
    if (k >= given.size()) throw std::invalid_argument{"too few arguments"};
    return given[k];
  };
  const std::map<std::string, std::function<void()>> commands{
      {"floors", floors},
      {"scaling [EVENTS]", [&] { scaling(size(1e7)); }},
      {"choosing [EVENTS]", [&] { choosing(size(1e6)); }},
      {"counts", counts},
      {"log-linear [EVENTS]", [&] { log_linear_fits(size(1e7)); }},
      {"forecasts", forecasts},
      {"links", links},
      {"durations [PRICES.csv]", [&] { durations(given.size() > 1 ? given[1] : ""); }},
      {"space [EVENTS]", [&] { space(size(1e6)); }},
      {"quakes [EVENTS]", [&] { quakes(size(2e4)); }},
      {"scales [EVENTS]", [&] { scales(size(1e7)); }},
      {"trades TRADES.csv", [&] { scales_of_trades(word(1)); }},
      {"planning [NODES]", [&] { planning(static_cast<std::size_t>(size(1e4))); }},
      {"segments [EVENTS]", [&] { segments(size(1e7)); }},
      {"reading [ROWS]", [&] { reading(size(1e7)); }},
      {"network [EVENTS]", [&] { network(size(1e7)); }},
      {"threads [EVENTS]", [&] { threads(size(1e8)); }},
      {"streams [EVENTS]", [&] { streams(size(1e9)); }},
      {"exponential TYPES EVENTS FILE",
       [&] { exponential(std::stoul(word(1)), std::stod(word(2)), word(3)); }},
      {"power-simulation [EVENTS]", [&] { power_simulation(size(2e4)); }},
      {"sampling FOLDER", [&] { sampling(word(1)); }},
      {"histograms EVENTS FILE", [&] { histograms(size(0), word(2)); }},
      {"learning EVENTS FILE", [&] { learning(size(0), word(2)); }}};
  for (const auto& [usage, run] : commands) {
    if (given.empty() || usage.substr(0, usage.find(' ')) != given[0]) continue;
    run();
    return 0;
  }
  for (const auto& [usage, run] : commands) std::cerr << "stipple-benchmark " << usage << '\n';
  return 2;
} catch (const std::exception& problem) {
  std::cerr << problem.what() << '\n';
  return 1;
}
