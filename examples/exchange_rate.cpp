// How much of a market's movement comes from within, hour by hour, as in Zheng, Kottas and Sanso.
// Usage: exchange_rate CHANGES.csv, with the columns `window` and `time`, in seconds into the hour.

#include <algorithm>
#include <cstddef>
#include <exception>
#include <iostream>
#include <vector>

#include <stipple/inference/each.hpp>
#include <stipple/inference/published_priors.hpp>
#include <stipple/io/read_events.hpp>
#include <stipple/models/mtd.hpp>
#include <stipple/transitions/lomax.hpp>

namespace st = stipple;

int main(int count, char** words) try {
  if (count != 2) throw st::argument_error{"usage: exchange_rate CHANGES.csv"};
  const st::event_file file = st::read_events(
      words[1], {.time = "time", .sequence = "window", .start = "0", .end = "3600"});
  const st::mtd shape = st::mtd::of_order(15, st::lomax_transition{}).with_immigration();
  st::random_engine random{1};
  const auto hours = st::sample_each(
      shape, file.data, {.priors = st::zheng_kottas_sanso_priors(shape), .threads = 0}, random);

  std::cout.precision(2);
  std::vector<double> shares;
  for (std::size_t i = 0; i < hours.size(); ++i) {
    const auto& [sampled, refusal] = hours[i];
    std::cout << "window " << file.sequence_names[i] << ": " << refusal;
    if (sampled) {
      const st::marginal& outside = (*sampled)["immigration[probability]"];
      std::cout << "endogenous share " << shares.emplace_back(1 - outside.mean) << " ("
                << 1 - outside.upper << " to " << 1 - outside.lower << ")"
                << (sampled->mixed() ? "" : "; the chains disagree");
    }
    std::cout << '\n';
  }
  if (shares.empty()) return 1;
  std::ranges::sort(shares);
  std::cout << "median " << shares[shares.size() / 2] << ", quartiles " << shares[shares.size() / 4]
            << " and " << shares[3 * shares.size() / 4] << '\n';
} catch (const std::exception& problem) {
  std::cerr << problem.what() << '\n';
  return 1;
}
