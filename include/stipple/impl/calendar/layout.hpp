#pragma once

#include <algorithm>
#include <array>
#include <chrono>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <stipple/concepts/policies.hpp>
#include <stipple/core/cycle_clock.hpp>
#include <stipple/impl/calendar/date_range.hpp>

namespace stipple {

/// Which factors a calendar baseline has, and when it is closed.
struct calendar_options {
  /// What model time means, and on which clock; `read_events` gives it.
  time_axis axis{};
  bool by_weekday = true;  ///< A factor for each day of the week.
  bool by_month = true;    ///< A factor for each month of the year.
  bool by_hour = false;    ///< A factor for each hour of the day.
  /// Each has one factor in place of weekday and month: "2011-04-22", or "12-24..12-27" every year.
  std::vector<std::string> holidays{};
  /// When no event can happen: dates as above, a weekday such as "Sat", or "21:00-06:00".
  std::vector<std::string> closed{};
};

namespace detail {

/// Which factors of a calendar apply at which time. They stand in one list: weekdays, months, hours
/// and holidays, and then a last one that is always 1.
class calendar_layout {
 public:
  /// The weekday or holiday, the month and the hour.
  using cell = std::array<std::size_t, 3>;

  struct place {
    cell factors;
    bool open;
    double until;
  };

  explicit calendar_layout(calendar_options given)
      : options_{std::move(given)},
        seconds_per_unit_{seconds_in(options_.axis.unit)},
        offsets_{options_.axis},
        first_day_{options_.axis.origin.seconds / 86400 - 1} {
    options_.axis.clock.check_is_one("an hour, a weekday or a date");
    name_factors();
    std::vector<clock_range> closed_hours;
    for (const std::string& text : options_.closed) {
      const auto* const weekday = std::ranges::find(weekday_names, text);
      if (weekday != weekday_names.end()) {
        closed_weekdays_.at(weekday - weekday_names.begin()) = true;
      } else if (const auto hours = parse_clock_range(text)) {
        closed_hours.push_back(*hours);
      } else if (const auto dates = parse_date_range(text)) {
        closed_dates_.push_back(*dates);
      } else {
        fail("calendar: the closure '", text, "' is none of a weekday (", listed(weekday_names),
             "), hours (21:00-06:00) or dates (2011-04-22, or 12-24..01-03 for every year)");
      }
    }
    cut_day(closed_hours);
    for (std::int64_t day = 0; day < 4000; ++day) first_days_.push_back(work_out(first_day_ + day));
  }

  [[nodiscard]] const calendar_options& options() const { return options_; }
  [[nodiscard]] const std::vector<model_parameter>& factors() const { return factors_; }
  /// The place of the factor that is always 1.
  [[nodiscard]] std::size_t one() const { return factors_.size(); }

  [[nodiscard]] place at(double time) const {
    const offset_table::stretch& steady = offsets_.at(time);
    const auto [day, slot] = locate(time, steady);
    const day_kind kind = kind_of(day);
    return {
        {kind.first, kind.second, slots_[slot].hour},
        kind.open && slots_[slot].open,
        std::min(time_of(day, kind.open ? slots_[slot + 1].start : 86400, steady), steady.until)};
  }

  [[nodiscard]] opening opening_at(double time) const {
    const offset_table::stretch& steady = offsets_.at(time);
    const auto [day, slot] = locate(time, steady);
    if (!kind_of(day).open) return {false, std::min(time_of(day + 1, 0, steady), steady.until)};
    std::size_t next = slot + 1;
    while (next + 1 < slots_.size() && slots_[next].open == slots_[slot].open) ++next;
    return {slots_[slot].open, std::min(time_of(day, slots_[next].start, steady), steady.until)};
  }

  /// Calls visit(cell, length) so that the lengths add up to each cell's open time in [from, to].
  template <std::invocable<const cell&, double> Visit>
  void for_each_exposure(double from, double to, Visit visit) const {
    const auto step_until = [&](double end) {
      while (from < end) {
        const place here = at(from);
        if (here.open) visit(here.factors, std::min(here.until, end) - from);
        from = std::min(here.until, end);
      }
    };
    while (from < to) {
      const offset_table::stretch& steady = offsets_.at(from);
      const double until = std::min(steady.until, to);
      if ((until - from) * seconds_per_unit_ > 3 * 86400) {
        const std::int64_t first = locate(from, steady).first + 1;
        const std::int64_t last = locate(until, steady).first;
        step_until(time_of(first, 0, steady));
        visit_days(first, last, visit);
        from = time_of(last, 0, steady);
      }
      step_until(until);
    }
  }

 private:
  static constexpr std::array<std::string_view, 12> month_names{
      "Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"};

  /// A part of every day in which nothing changes.
  struct day_slot {
    std::int64_t start;
    std::size_t hour;
    bool open;
  };

  struct day_kind {
    std::size_t first;
    std::size_t second;
    bool open;
  };

  void name_factors() {
    const auto add = [&](std::string_view kind, std::string_view index) {
      factors_.push_back({non_negative(kind, 1), std::string{index}});
    };
    for (std::size_t i = 0; options_.by_weekday && i < 7; ++i) add("weekday", weekday_names.at(i));
    first_month_ = factors_.size();
    for (std::size_t i = 0; options_.by_month && i < 12; ++i) add("month", month_names.at(i));
    first_hour_ = factors_.size();
    for (int i = 0; options_.by_hour && i < 24; ++i) add("hour", concat(i < 10 ? "0" : "", i));
    first_holiday_ = factors_.size();
    for (const std::string& text : options_.holidays) {
      const auto dates = parse_date_range(text);
      if (!dates) {
        fail("calendar: the holiday '", text,
             "' is not a date or a range, such as 2011-04-22, or 12-24..12-27 for every year");
      }
      if (std::ranges::count(options_.holidays, text) > 1)
        fail("calendar: the holiday '", text, "' is given twice");
      holidays_.push_back(*dates);
      add("holiday", text);
    }
  }

  void cut_day(const std::vector<clock_range>& closed) {
    for (std::int64_t start = 0; start < 86400; start += 60) {
      const std::size_t hour = options_.by_hour ? first_hour_ + start / 3600 : one();
      const bool open = std::ranges::none_of(
          closed, [&](const clock_range& hours) { return hours.contains(start); });
      if (slots_.empty() || slots_.back().hour != hour || slots_.back().open != open)
        slots_.push_back({start, hour, open});
      slot_of_minute_.push_back(slots_.size() - 1);
    }
    slots_.push_back({86400, one(), false});
  }

  /// By the sum that placed the events, so that one stamped 09:00 falls in the hour that starts
  /// then.
  [[nodiscard]] double time_of(std::int64_t day, std::int64_t second,
                               const offset_table::stretch& steady) const {
    return options_.axis.time_of({86400 * day + second - steady.offset});
  }

  [[noreturn, gnu::noinline]] static void refuse(double time) {
    fail("calendar: the time ", time, " lies outside the years 100 to 9000");
  }

  /// The day since 1970, and the slot in it.
  [[nodiscard]] std::pair<std::int64_t, std::size_t> locate(
      double time, const offset_table::stretch& steady) const {
    const double seconds = static_cast<double>(options_.axis.origin.seconds + steady.offset) +
                           time * seconds_per_unit_;
    if (!(seconds > -6e10 && seconds < 2.5e11)) refuse(time);
    // Rounding and the origin's fraction can only leave this a moment late, which is put right
    // below.
    constexpr std::int64_t days_before = 1'000'000;
    const std::int64_t minute =
        static_cast<std::int64_t>(seconds + 1.5 + 86400.0 * days_before) / 60;
    std::int64_t day = minute / 1440 - days_before;
    std::size_t slot = slot_of_minute_[minute % 1440];
    if (time < time_of(day, slots_[slot].start, steady)) {
      if (slot == 0) --day;
      slot = (slot == 0 ? slots_.size() - 1 : slot) - 1;
    }
    return {day, slot};
  }

  [[nodiscard]] day_kind kind_of(std::int64_t day) const {
    const auto offset = static_cast<std::size_t>(day - first_day_);
    return offset < first_days_.size() ? first_days_[offset] : work_out(day);
  }

  [[nodiscard]] day_kind work_out(std::int64_t day) const {
    const std::chrono::sys_days point{std::chrono::days{day}};
    const std::chrono::year_month_day civil{point};
    const std::size_t weekday = std::chrono::weekday{point}.iso_encoding() - 1;
    const unsigned month{civil.month()};
    const std::int64_t date = 10'000 * int{civil.year()} + 100 * month + unsigned{civil.day()};
    const auto covers = [&](const date_range& dates) { return dates.contains(date); };
    const bool open = !closed_weekdays_.at(weekday) && std::ranges::none_of(closed_dates_, covers);
    const auto holiday = std::ranges::find_if(holidays_, covers);
    if (holiday != holidays_.end())
      return {first_holiday_ + (holiday - holidays_.begin()), one(), open};
    return {options_.by_weekday ? weekday : one(),
            options_.by_month ? first_month_ + month - 1 : one(), open};
  }

  /// Whole days are counted by their kind, so that each kind's slots are visited once.
  template <class Visit>
  void visit_days(std::int64_t first, std::int64_t last, Visit& visit) const {
    const std::size_t width = one() + 1;
    std::vector<double> counts(width * width);
    for (std::int64_t day = first; day < last; ++day) {
      const day_kind kind = kind_of(day);
      if (kind.open) ++counts[kind.first * width + kind.second];
    }
    for (std::size_t kind = 0; kind < counts.size(); ++kind) {
      if (counts[kind] == 0) continue;
      cell factors{kind / width, kind % width};
      const double per_second = counts[kind] / seconds_per_unit_;
      for (std::size_t slot = 0; slot + 1 < slots_.size(); ++slot) {
        factors[2] = slots_[slot].hour;
        if (slots_[slot].open)
          visit(factors,
                per_second * static_cast<double>(slots_[slot + 1].start - slots_[slot].start));
      }
    }
  }

  calendar_options options_;
  double seconds_per_unit_;
  offset_table offsets_;
  std::int64_t first_day_;
  std::vector<day_kind> first_days_;  // Most events fall in these, and a fit asks again and again.
  std::vector<model_parameter> factors_;
  std::size_t first_month_ = 0;
  std::size_t first_hour_ = 0;
  std::size_t first_holiday_ = 0;
  std::vector<date_range> holidays_;
  std::vector<date_range> closed_dates_;
  std::array<bool, 7> closed_weekdays_{};
  std::vector<day_slot> slots_;
  std::vector<std::size_t> slot_of_minute_;
};

}  // namespace detail
}  // namespace stipple
