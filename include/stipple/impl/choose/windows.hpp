#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numbers>
#include <vector>

#include <stipple/core/observation.hpp>
#include <stipple/core/pooled.hpp>
#include <stipple/core/summary.hpp>
#include <stipple/impl/choose/ends.hpp>
#include <stipple/inference/fit.hpp>
#include <stipple/models/hawkes.hpp>
#include <stipple/numeric/statistics.hpp>

namespace stipple::detail {

/// The log chance of the sequences' numbers of events, under the better of a geometric and a normal
/// law.
inline double log_chance_of_sizes(const events& data) {
  std::vector<double> sizes;
  for (const sequence& run : data.sequences()) sizes.push_back(static_cast<double>(run.size()));
  const double mean = mean_of(sizes);
  const double geometric = (mean > 1 ? (mean - 1) * std::log1p(-1 / mean) : 0) - std::log(mean);
  const double normal =
      -std::log(1 + 2 * std::numbers::pi * std::numbers::e * variance_of(sizes)) / 2;
  return static_cast<double>(sizes.size()) * std::max(geometric, normal);
}

/// Whether sequences without a window were observed over one that they share, at either end. Each
/// answer makes the same lists of events a matter of chance, so their likelihoods can be compared:
/// a sequence that starts by itself does so anywhere among the others' starts, and one that ends by
/// itself after some number of events.
inline observation choose_windows(const events& data, bool needs_ancestor) {
  constexpr std::size_t enough_events = 5000;
  constexpr std::size_t fewest_sequences = 10;
  const auto runs = data.sequences();
  const auto all_have = [&](auto test) {
    return std::ranges::all_of(runs, [&](const sequence& run) {
      return run.size() > 0 && run.window().pieces().size() == 1 && test(run);
    });
  };
  const bool open_start = all_have([](const sequence& run) { return starts_with_event(run); });
  const bool open_end = all_have([](const sequence& run) { return ends_with_event(run); });
  if (runs.size() == 1 || (!open_start && !open_end))
    return {.from_first = open_start && needs_ancestor};

  const interval whole = span_of(data);
  const double last_start = std::ranges::max(runs, {}, &sequence::beginning).beginning();
  const bool start_together = last_start == whole.start;
  std::vector<observation> ways;
  for (const bool shared_start : {true, false}) {
    if (shared_start && (!open_start || start_together || needs_ancestor)) continue;
    if (open_end) ways.push_back({shared_start, true, open_start && !shared_start});
    ways.push_back({shared_start, false, open_start && !shared_start});
  }
  if (ways.size() == 1) return ways[0];

  const events together = pooled(data);
  const std::size_t stride = std::max<std::size_t>(
      std::min(data.scored_count() / enough_events, runs.size() / fewest_sequences), 1);
  const auto log_chance = [&](const observation& way) {
    const events seen = observed_as(together, way);
    std::vector<sequence> some;
    for (std::size_t k = 0; k < runs.size(); k += stride) some.push_back(seen.sequences()[k]);
    const events part{std::move(some)};
    if (part.scored_count() == 0 || !(part.duration() > 0)) return -infinity;
    double value = fit<hawkes<>>(part, {.max_iterations = 30, .profile_up_to = 0}).log_likelihood;
    if (way.from_first && !start_together)
      value -= static_cast<double>(part.sequences().size()) * std::log(last_start - whole.start);
    return value + (open_end && !way.shared_end ? log_chance_of_sizes(part) : 0);
  };
  std::vector<double> chances(ways.size());
  std::ranges::transform(ways, chances.begin(), log_chance);
  return ways[std::ranges::max_element(chances) - chances.begin()];
}

}  // namespace stipple::detail
