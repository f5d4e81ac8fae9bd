#pragma once

// Sequences of aftershocks as a network records them. Nothing here uses the library's simulators.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "support/models.hpp"

struct recorded_sequence {
  /// The first day, from the main shock on, without the events that were missed.
  st::sequence first_day;
  std::size_t missed = 0;
  /// Of all events in the next six days.
  double next_count = 0;
};

/// After a magnitude 7, from magnitude 3 on. Its productivity, p and c vary as those of real
/// sequences do.
inline recorded_sequence record_sequence(std::uint64_t seed) {
  st::random_engine random{seed};
  const double k = std::pow(10.0, std::min(-2.43 + 0.3 * random.normal(), -2.3));
  const double main_k = std::pow(10.0, -2.2 + 0.3 * random.normal());
  const double p = 1.03 + 0.1 * random.normal();
  const double c = std::pow(10.0, -2.3 + 0.4 * random.normal());
  std::vector<st::event> all{{0, 0, 7}};
  for (std::size_t i = 0; i < all.size(); ++i) {
    const st::event parent = all[i];
    const double first = std::pow(c, 1 - p);
    const double last = std::pow(7 - parent.time + c, 1 - p);
    const double mean =
        (i == 0 ? main_k : k) * std::pow(10.0, parent.mark - 3) * (last - first) / (1 - p);
    for (double sum = random.exponential(); sum < mean; sum += random.exponential())
      all.push_back({parent.time + std::pow(std::lerp(first, last, sum / mean), 1 / (1 - p)) - c, 0,
                     3 + std::floor(-10 * std::log10(1 - random.uniform() * (1 - 1e-6))) / 10});
  }
  st::event_columns seen;
  std::size_t missed = 0;
  double next_count = 0;
  for (const st::event& each : all) {
    next_count += each.time > 1 ? 1 : 0;
    if (each.time > 1) continue;
    const auto hides = [&](const st::event& large) {
      return large.time < each.time &&
             each.mark < large.mark - 4.5 - 0.75 * std::log10(each.time - large.time);
    };
    if (std::ranges::any_of(all, hides)) {
      ++missed;
    } else {
      st::detail::column_set{.typed = false}.add(seen, each);
    }
  }
  return {st::sequence{seen, st::window{0, 1}}, missed, next_count};
}

inline st::forecast_result next_six_days(const st::sequence& first_day,
                                         const std::string& completeness) {
  const st::chosen_fit fitted =
      st::fit({.marks = "exponential", .completeness = completeness, .unit = st::time_unit::day},
              first_day, {.profile_up_to = 0});
  REQUIRE(fitted.aftershocks);
  st::random_engine random{1};
  return st::forecast(fitted, first_day, {.horizon = 6, .paths = 500}, random);
}
