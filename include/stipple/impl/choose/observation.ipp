#pragma once

#include <algorithm>
#include <cmath>
#include <memory>
#include <utility>
#include <vector>

#include <stipple/core/observation.hpp>
#include <stipple/core/summary.hpp>
#include <stipple/impl/choose/ends.hpp>

namespace stipple {

namespace detail {

/// Evenly spaced quantiles.
inline std::vector<double> sample_of_marks(const events& data) {
  constexpr std::size_t most = 200;
  std::vector<double> all;
  for (const sequence& run : data.sequences())
    all.insert(all.end(), run.marks().begin(), run.marks().end());
  if (all.size() <= most) return all;
  std::ranges::sort(all);
  std::vector<double> sample(most);
  for (std::size_t k = 0; k < most; ++k) sample[k] = all[(2 * k + 1) * all.size() / (2 * most)];
  return sample;
}

}  // namespace detail

STIPPLE_INLINE events observed_as(const events& data, const observation& seen) {
  const interval whole = detail::span_of(data);
  std::shared_ptr<running_past> past;
  if (seen.past) {
    past = std::make_shared<running_past>(*seen.past);
    past->marks = detail::sample_of_marks(data);
  }
  std::vector<sequence> runs;
  for (const sequence& run : data.sequences()) {
    std::vector<interval> pieces(run.window().pieces().begin(), run.window().pieces().end());
    if (seen.shared_end && detail::ends_with_event(run)) pieces.back().end = whole.end;
    if (seen.shared_start && detail::starts_with_event(run)) pieces[0].start = whole.start;
    if (seen.from_first && detail::starts_with_event(run)) {
      pieces[0].start = std::nextafter(detail::place_of_end(run, false).end, detail::infinity);
      pieces[0].end = std::max(pieces[0].start, pieces[0].end);
    }
    const bool moved = seen.shared_start || seen.shared_end || seen.from_first;
    runs.push_back((moved ? run.observed_in(window{std::move(pieces)}) : run).with_past(past));
  }
  return seen.spread ? data.with(std::move(runs)).spread(seen.keep_ties)
                     : data.with(std::move(runs));
}

STIPPLE_INLINE running_past steady_past(const events& data) {
  constexpr double records = 100;
  const detail::data_summary summary{data, data.type_count()};
  // Two weeks of days, or as many bins as give the level within a twentieth.
  constexpr double fewest_bins = 14;
  constexpr double enough_events = 400;
  const double lead =
      data.in_bins()
          ? data.resolution() * std::max(fewest_bins, enough_events / summary.count_by_bin())
          : detail::infinity;
  std::vector<sequence> runs;
  for (const sequence& run : data.sequences())
    runs.push_back(run.observed_in(
        window{run.window().pieces_within(-detail::infinity, run.window().start() + lead)}));
  const detail::data_summary early{data.with(std::move(runs)), data.type_count()};
  running_past past{early.counts, records * summary.longest_span};
  for (double& rate : past.rates) rate /= early.duration;
  return past;
}

}  // namespace stipple
