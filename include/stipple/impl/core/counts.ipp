#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <memory>
#include <numeric>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include <stipple/core/counts.hpp>
#include <stipple/impl/core/heaps.hpp>
#include <stipple/impl/core/ticks.hpp>

namespace stipple {

namespace detail {

STIPPLE_INLINE double tick_of(std::span<const double> stamps,
                              const std::optional<time_axis>& axis) {
  if (stamps.empty() || stamps.front() == stamps.back()) return 0;
  if (const double tick = axis ? tick_of_dates(stamps, *axis) : 0; tick > 0) return tick;
  std::vector<double> gaps;
  for (std::size_t i = 1; i < stamps.size(); ++i) {
    if (stamps[i] > stamps[i - 1]) gaps.push_back(stamps[i] - stamps[i - 1]);
  }
  std::ranges::sort(gaps);
  // The shortest gap has few digits, and each longer one adds to them.
  double ticks = 1;
  double length = gaps[0];
  for (const double gap : gaps) {
    ticks += std::round(gap * ticks / length);
    length += gap;
  }
  const double unit = axis ? seconds_in(axis->unit) : 1;
  for (const int digits : {2, 17}) {
    const double tick = parse_number(rounded(length / ticks * unit, digits)).value_or(0) / unit;
    if (tick > 0.9 * gaps[0] && is_lattice(stamps, tick)) return tick;
  }
  // Without a grid, bins as narrow as the closest stamps hold just the events that came together.
  constexpr double finest_share = 1e-13;
  return std::max(gaps[0],
                  finest_share * std::max(std::abs(stamps.front()), std::abs(stamps.back())));
}

STIPPLE_INLINE bin_grid grid_for(std::span<const double> stamps, double resolution,
                                 const std::optional<time_axis>& axis) {
  bin_grid from_zero{resolution};
  if (stamps.empty()) return from_zero;
  if (axis && !axis->clock.is_several()) {
    const std::int64_t months = whole_multiple(resolution, month_on(*axis));
    const std::int64_t days = whole_multiple(resolution, day_on(*axis));
    const double midnight = axis->time_of_reading(
        {seconds_a_day * std::int64_t{date_at(*axis, stamps[0]).time_since_epoch().count()}});
    if (months > 0 || (days > 0 && axis->clock.settings().size() > 1))
      return calendar_grid({stamps.front(), stamps.back()}, resolution, months, *axis);
    if (days > 0 || !is_lattice(stamps, resolution)) return bin_grid{resolution, midnight};
  }
  if (!is_lattice(stamps, resolution)) return from_zero;
  const bool meets_zero = std::abs(std::remainder(stamps[0], resolution)) < 1e-6 * resolution;
  return bin_grid{resolution, meets_zero ? 0 : stamps[0], stamp_slack};
}

STIPPLE_INLINE window bins_observed(const window& given, std::span<const double> stamps,
                                    const bin_grid& grid) {
  std::vector<interval> pieces;
  for (const auto& [start, end] : given.pieces()) {
    std::int64_t first = grid.bin_of(start);
    if (start - grid.edge(first) > stamp_slack * grid.usual_width()) ++first;
    std::int64_t last = std::max(grid.bin_of(end), first);
    const std::span<const double> inside{std::ranges::lower_bound(stamps, start),
                                         std::ranges::upper_bound(stamps, end)};
    if (!inside.empty()) {
      first = std::min(first, grid.bin_of(inside.front()));
      last = std::max(grid.bin_of(end), grid.bin_of(inside.back()) + 1);
    }
    pieces.push_back({grid.edge(first), grid.edge(last)});
  }
  return window{std::move(pieces)};
}

/// Of all sequences, in order.
inline std::vector<double> stamps_of(const events& data) {
  std::vector<double> stamps;
  for (const sequence& run : data.sequences())
    stamps.insert(stamps.end(), run.times().begin(), run.times().end());
  std::ranges::sort(stamps);
  return stamps;
}

}  // namespace detail

STIPPLE_INLINE sequence from_counts(std::vector<counted_bin> bins) {
  if (bins.empty()) detail::fail<data_error>("a sequence of counts needs at least one bin");
  for (const auto& [start, end, count, type] : bins) {
    if (!(end > start) || !std::isfinite(end - start))
      detail::fail<data_error>("a bin must end after it starts, but one runs from ", start, " to ",
                               end);
    if (!(count >= 0 && count <= detail::most_counted) || count != std::floor(count))
      detail::fail<data_error>("the count of the bin from ", start,
                               " must be a whole number from 0, got ", count);
  }
  std::ranges::sort(bins, {}, [](const counted_bin& each) {
    return std::pair{each.start, each.type};
  });
  // Edges that were worked out apart may differ in their last digits.
  const double slack = 1e-9 * (bins[0].end - bins[0].start);
  std::vector<double> edges{bins[0].start};
  std::vector<interval> pieces;
  event_columns rows;
  std::vector<std::size_t> counts;
  for (const counted_bin* before = nullptr; const counted_bin& each : bins) {
    const bool is_same = before != nullptr && before->start == each.start &&
                         before->end == each.end && before->type != each.type;
    if (before != nullptr && !is_same && each.start < before->end - slack)
      detail::fail<data_error>("the bins from ", before->start, " to ", before->end, " and from ",
                               each.start, " to ", each.end, " overlap");
    if (!is_same) {
      if (each.start > edges.back() + slack) edges.push_back(each.start);
      pieces.push_back({edges.back(), each.end});
      edges.push_back(each.end);
    }
    rows.times.push_back(std::midpoint(each.start, each.end));
    rows.types.push_back(static_cast<std::uint32_t>(each.type));
    counts.push_back(static_cast<std::size_t>(each.count));
    before = &each;
  }
  const window observed{pieces};
  const bin_grid grid{std::move(edges), observed.duration() / static_cast<double>(pieces.size())};
  return {std::make_shared<const bin_counts>(grid, rows, counts, 1), observed};
}

STIPPLE_INLINE sequence from_counts(const std::vector<double>& counts, double width) {
  std::vector<counted_bin> bins(counts.size());
  for (std::size_t k = 0; k < bins.size(); ++k)
    bins[k] = {static_cast<double>(k) * width, static_cast<double>(k + 1) * width, counts[k]};
  return from_counts(std::move(bins));
}

STIPPLE_INLINE events in_bins(const events& data, double resolution,
                              const std::optional<time_axis>& axis, std::uint64_t seed) {
  if (data.in_bins()) detail::fail("the events are in bins already");
  std::vector<double> stamps = detail::stamps_of(data);
  if (stamps.empty()) stamps.push_back(detail::span_of(data).start);
  const bin_grid grid = detail::grid_for(stamps, resolution, axis);
  std::vector<sequence> runs;
  for (const sequence& run : data.sequences())
    runs.emplace_back(std::make_shared<const bin_counts>(
                          grid, run.columns(), std::span<const std::size_t>{}, seed + runs.size()),
                      detail::bins_observed(run.window(), run.times(), grid), run.window_assumed());
  return data.with(std::move(runs));
}

STIPPLE_INLINE double find_resolution(const events& data, const std::optional<time_axis>& axis,
                                      bool any_tie_matters) {
  if (data.knows_resolution()) return data.resolution();
  const detail::data_summary summary{data, data.type_count()};
  // Ties shift an estimate by about their share of the events, and chance by the inverse root of
  // the number.
  constexpr double fewest_ties = 3;
  const double least =
      any_tie_matters ? 1
                      : std::max(std::sqrt(static_cast<double>(summary.scored)) / 4, fewest_ties);
  if (static_cast<double>(summary.ties) < least || !(summary.duration > 0)) return 0;
  const std::vector<double> stamps = detail::stamps_of(data);
  const std::optional<time_axis> clock = axis && !axis->clock.is_several() ? axis : std::nullopt;
  const double tick = detail::tick_of(stamps, clock);
  return tick > 0 ? detail::heap_search{stamps, summary, clock}.width_from(tick) : 0;
}

}  // namespace stipple
