#pragma once

// From the stamps of a file to model time.

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <stipple/impl/read/event_rows.hpp>
#include <stipple/impl/read/file_clock.hpp>
#include <stipple/impl/read/lengths.hpp>

namespace stipple::detail {

/// The clock that a file's stamps show. Unix times show none.
inline wall_clock clock_of_stamps(const event_rows& rows, const read_options& options) {
  if (options.epoch) return options.axis ? wall_clock{} : wall_clock::utc();
  const std::vector<std::int32_t>& offsets = rows.dates.offsets;
  const std::vector<instant>& readings = rows.dates.readings;
  const auto has_offset = [&](std::size_t row) { return offsets[row] != stamp_column::no_offset; };
  std::vector<std::pair<std::int64_t, std::int64_t>> stamps;
  std::optional<bool> with_offsets;
  for (std::size_t row = 0; row < offsets.size(); ++row) {
    // A date alone is on the clock of the others.
    if (!has_offset(row) && readings[row].seconds % seconds_a_day == 0) continue;
    if (with_offsets.value_or(has_offset(row)) != has_offset(row))
      fail<data_error>(rows.place_of(row), ": the stamp has ", has_offset(row) ? "an" : "no",
                       " offset from UTC, unlike those before it; name the zone of the stamps that "
                       "have none (--zone), such as America/New_York or UTC");
    with_offsets = has_offset(row);
    if (has_offset(row)) stamps.emplace_back(readings[row].seconds - offsets[row], offsets[row]);
  }
  return stamps.empty() ? wall_clock{} : clock_shown_by(std::move(stamps));
}

/// Turns the readings into moments. In an hour that the clock shows twice, the order of the rows
/// decides.
inline std::vector<instant> take_moments(event_rows& rows, const wall_clock& clock) {
  std::vector<instant> moments = std::move(rows.dates.readings);
  const std::vector<std::int32_t> offsets = std::move(rows.dates.offsets);
  std::size_t twice = 0;
  const bool rising = moments.empty() || moments.front() <= moments.back();
  for (std::size_t row = 0; row < moments.size() && !clock.as_written(); ++row) {
    if (offsets[row] != stamp_column::no_offset) {
      moments[row].seconds -= offsets[row];
      continue;
    }
    const auto [first, last] = clock.moments_of(moments[row]);
    const bool later = rising ? row > 0 && first < moments[row - 1] && moments[row - 1] <= last
                              : row == 0 || last <= moments[row - 1];
    moments[row] = later ? last : first;
    twice += first == last ? 0 : 1;
  }
  if (twice > 0)
    rows.notes.push_back(
        concat(counted(twice, "stamp"),
               " in an hour that the clock shows twice, placed by the order of the rows"));
  return moments;
}

/// Gives the rows their model times, and places the edges of windows among them.
class event_times {
 public:
  /// Only for dates and Unix times.
  std::optional<time_axis> axis;

  event_times(event_rows& rows, const read_options& options) : rows_{&rows} {
    if (!rows.dated) {
      if (options.zone && !options.axis)
        fail(
            "a zone (--zone) needs dates, but the times are plain numbers; for Unix times give "
            "--epoch");
      return;
    }
    const wall_clock shown = options.zone ? *options.zone : clock_of_stamps(rows, options);
    axis = options.axis ? on_clock(*options.axis, shown)
                        : time_axis{{}, options.unit.value_or(time_unit::day), shown};
    const std::vector<instant> moments = take_moments(rows, axis->clock);
    if (!moments.empty()) ends_ = std::ranges::minmax(moments);
    if (!options.axis) axis->origin = first_observed(options);
    rows.columns.times.reserve(moments.size());
    for (const instant& moment : moments) rows.columns.times.push_back(axis->time_of(moment));
  }

  /// `which` is "start" or "end". Nothing for an empty text.
  [[nodiscard]] std::optional<double> edge(std::string_view which, const std::string& text) const {
    if (text.empty()) return {};
    if (axis) return axis->time_of(moment_of(which, text));
    const std::optional<double> value =
        parse_number_with(text, mark_shown_by(text) == ',' ? ',' : '.');
    if (!value || (!parse_number(text) && mark_shown_by(text) == 0))
      fail("the window's ", which, ", ", shown(text),
           ", is not a finite number, as the times in the file are");
    return value;
  }

 private:
  [[nodiscard]] instant moment_of(std::string_view which, const std::string& text) const {
    if (const std::optional<instant> time_of_day = parse_time_of_day(text); time_of_day && ends_)
      return on_day_of(which == "start" ? ends_->min : ends_->max, *time_of_day, axis->clock);
    const std::optional<stamp> written = rows_->dates.parse(text);
    if (!written)
      fail("the window's ", which, ", ", shown(text),
           ", is not a valid date, as the times in the file are");
    return axis->clock.moment_of(*written);
  }

  [[nodiscard]] instant first_observed(const read_options& options) const {
    std::vector<instant> starts;
    if (!options.start.empty()) starts.push_back(moment_of("start", options.start));
    for (const observed_stretch& each : options.windows)
      starts.push_back(moment_of("start", each.start));
    if (starts.empty()) return ends_ ? ends_->min : instant{};
    return std::ranges::min(starts);
  }

  const event_rows* rows_;
  std::optional<std::ranges::minmax_result<instant>> ends_;
};

}  // namespace stipple::detail
