#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include <stipple/core/time_axis.hpp>
#include <stipple/impl/core/ticks.hpp>

namespace stipple::detail {

/// Times, lengths and ratios, as a reader would say them.
class wording {
 public:
  explicit wording(std::optional<time_axis> axis) : axis_{std::move(axis)} {}

  [[nodiscard]] std::string time(double at, double precision) const {
    if (!axis_)
      return decimals(at, std::clamp(static_cast<int>(std::ceil(-std::log10(precision))), 0, 12));
    const double seconds = precision * seconds_in(axis_->unit);
    std::string text =
        iso_text({axis_->reading_at(at).seconds}).substr(0, seconds > 20'000 ? 10 : 19);
    std::ranges::replace(text, 'T', ' ');
    return seconds > 10 ? text.substr(0, 16) : text;
  }

  [[nodiscard]] std::string length(double value, int digits = 3) const {
    if (!axis_) return rounded(value, value < 1000 ? digits : 6);
    const double seconds = value * seconds_in(axis_->unit);
    auto unit = time_unit::year;
    while (unit > time_unit::ns &&
           seconds < (unit >= time_unit::day ? 1.5 : 0.9999) * seconds_in(unit))
      unit = static_cast<time_unit>(static_cast<int>(unit) - 1);
    // Rounded twice, so that 670 is not spelled with an exponent.
    constexpr int plain_digits = 6;
    const double count =
        parse_number(rounded(seconds / seconds_in(unit), digits)).value_or(seconds);
    return concat(rounded(count, std::max(digits, plain_digits)), " ", name_of(unit),
                  unit >= time_unit::day ? "s" : "");
  }

  /// Of a bin.
  [[nodiscard]] std::string width(double value) const {
    const std::int64_t months = axis_ ? whole_multiple(value, month_on(*axis_)) : 0;
    if (months > 0)
      return months % 12 == 0 ? counted(months / 12, "year") : counted(months, "month");
    return axis_ && whole_multiple(value, day_on(*axis_)) == 1 ? "1 day" : length(value);
  }

  static std::string ratio(double value) {
    return value < 100 ? decimals(value, 2) : rounded(value, 3);
  }

  /// How far the highest of some rates lies above the lowest.
  static std::string swing(const std::vector<double>& rates) {
    const auto [lowest, highest] = std::ranges::minmax(rates);
    return highest > 1000 * lowest ? "down to nearly nothing"
                                   : concat("by a factor of ", rounded(highest / lowest, 3));
  }

 private:
  std::optional<time_axis> axis_;
};

}  // namespace stipple::detail
