#pragma once

// Times that cannot belong with the others. One of them would stretch the window, and make all the
// rest look like a single cluster.

#include <algorithm>
#include <array>
#include <bitset>
#include <cmath>
#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include <stipple/impl/read/event_rows.hpp>
#include <stipple/numeric/constants.hpp>

namespace stipple::detail {

class stray_times {
 public:
  /// It refers to the rows, which must have their model times.
  stray_times(event_rows& rows, const std::optional<time_axis>& axis)
      : rows_{&rows}, times_{rows.columns.times}, axis_{axis} {}

  /// A start or an end that is given shuts out what lies beyond it.
  void check(const read_options& options) {
    if (times_.size() < 2) return;
    const auto [lowest, highest] = std::ranges::minmax(times_);
    if (!axis_ || options.epoch) check_units(lowest, highest);
    const bool open_start = options.start.empty() && options.windows.empty();
    const bool open_end = options.end.empty() && options.windows.empty();
    const bool suspect =
        (open_start && is_placeholder(lowest)) || (open_end && is_placeholder(highest));
    if (!(open_start || open_end) || !(suspect || has_long_gap(lowest, highest))) return;
    std::vector<double> distinct{times_.begin(), times_.end()};
    std::ranges::sort(distinct);
    distinct.erase(std::unique(distinct.begin(), distinct.end()), distinct.end());
    if (open_start) check_end(distinct, "--start");
    std::ranges::reverse(distinct);
    if (open_end) check_end(distinct, "--end");
    if (open_start && open_end && rows_->sequences.empty()) note_gap(distinct);
  }

 private:
  static constexpr double seconds_a_year = 31'557'600;

  /// For dates, the Unix time in seconds.
  [[nodiscard]] double value_of(double time) const {
    return axis_ ? static_cast<double>(axis_->origin.seconds) + time * seconds_in(axis_->unit)
                 : time;
  }
  [[nodiscard]] std::size_t row_at(double time) const {
    return std::ranges::find(times_, time) - times_.begin();
  }
  [[nodiscard]] std::string text_of(double time) const {
    return axis_ ? iso_text(axis_->reading_at(time)).substr(0, 10) : to_text(time);
  }

  /// What databases, spreadsheets and people write where a time is missing. A date may be a day
  /// off, since it was shown in some zone.
  [[nodiscard]] bool is_placeholder(double time) const {
    if (!axis_) {
      const double digits = std::log10(std::abs(time) + 1);
      return time == -1 || (digits >= 2 && std::abs(digits - std::round(digits)) < 1e-12);
    }
    constexpr std::array<std::string_view, 17> dates{
        "0001-01-01", "1601-01-01", "1753-01-01", "1800-01-01", "1899-12-31", "1901-01-01",
        "1901-12-13", "1904-01-01", "1960-01-01", "1970-01-01", "1980-01-01", "2000-01-01",
        "2001-01-01", "2038-01-19", "2100-01-01", "3000-01-01", "9999-12-31"};
    return std::ranges::any_of(dates, [&](std::string_view date) {
      return std::abs(value_of(time) - static_cast<double>(parse_iso(date)->reading.seconds)) <
             1.6 * seconds_a_day;
    });
  }

  /// Whether a quarter of the span is empty, which takes no sorting to see.
  [[nodiscard]] bool has_long_gap(double lowest, double highest) const {
    constexpr std::size_t cells = 8;
    std::bitset<cells + 1> filled;
    const double scale = cells / (highest - lowest);
    if (!(scale > 0 && scale < infinity)) return false;
    for (const double time : times_)
      filled[static_cast<std::size_t>((time - lowest) * scale)] = true;
    return filled.count() < cells;
  }

  /// Unix times whose sizes differ by a power of a thousand, with none in between.
  void check_units(double lowest, double highest) const {
    constexpr double in_1973 = 1e8;
    if (!(value_of(lowest) > 0 && value_of(highest) > 500 * value_of(lowest) &&
          value_of(axis_ ? highest : lowest) > in_1973))
      return;
    const auto power = [&](double time) {
      return std::log10(value_of(time) / value_of(times_[0])) / 3;
    };
    if (std::ranges::any_of(times_, [&](double time) {
          return std::abs(power(time) - std::round(power(time))) > 0.1;
        }))
      return;
    const double odd =
        *std::ranges::find_if(times_, [&](double time) { return std::abs(power(time)) > 0.5; });
    fail<data_error>(rows_->place_of(row_at(odd)), ": the time is ",
                     std::llround(std::pow(1000, std::abs(std::round(power(odd))))), " times ",
                     odd > times_[0] ? "larger" : "smaller",
                     " than those before it, so the unit of the Unix times changes here; put them "
                     "all in one unit, or keep one kind with --where");
  }

  /// `distinct` runs inward from the end that is checked.
  void check_end(std::span<const double> distinct, std::string_view option) const {
    constexpr std::size_t neighbours = 10;
    const std::size_t placeholders =
        std::ranges::find_if_not(distinct, [&](double time) { return is_placeholder(time); }) -
        distinct.begin();
    const std::span<const double> rest = distinct.subspan(std::max<std::size_t>(placeholders, 1));
    if (rest.size() < (placeholders > 0 ? 3 : neighbours)) return;
    const auto apart = [&](double one, double other) {
      return std::abs(value_of(one) - value_of(other));
    };
    const double gap = apart(distinct[0], rest[0]);
    const double nearby = apart(rest[0], rest[std::min(neighbours, rest.size() - 1)]);
    const double span = apart(rest[0], rest.back());
    // Any record may have a long quiet time, so one that is no known placeholder must lie far out.
    const bool stray = (placeholders > 0 && gap > 10 * nearby &&
                        (axis_ ? gap > seconds_a_year : gap > span / 2)) ||
                       (axis_ ? gap > 50 * seconds_a_year && gap > 100 * span
                              : distinct[0] == 0 && gap > 10 * span);
    if (!stray) return;
    fail<data_error>(rows_->place_of(row_at(distinct[0])), ": the time ", text_of(distinct[0]),
                     " lies far from the others, which run from ",
                     text_of(std::min(rest[0], rest.back())), " to ",
                     text_of(std::max(rest[0], rest.back())),
                     ", and looks like a placeholder or a slip. Mend the row, or give the window (",
                     option, ")");
  }

  void note_gap(std::span<const double> falling) const {
    // Among so many events, no gap takes up half of the time by chance.
    constexpr std::size_t enough = 30;
    const double span = falling.front() - falling.back();
    for (std::size_t i = 1; i < falling.size() && falling.size() >= enough; ++i) {
      const double share = (falling[i - 1] - falling[i]) / span;
      if (share > 0.5)
        rows_->notes.push_back(concat("there is no event between ", text_of(falling[i]), " (line ",
                                      rows_->line_of(row_at(falling[i])), ") and ",
                                      text_of(falling[i - 1]), " (line ",
                                      rows_->line_of(row_at(falling[i - 1])), "), which is ",
                                      decimals(std::floor(100 * share), 0),
                                      "% of the window; if nothing was recorded then, say so with "
                                      "--start, --end or --windows"));
    }
  }

  event_rows* rows_;
  std::span<const double> times_;
  std::optional<time_axis> axis_;
};

}  // namespace stipple::detail
