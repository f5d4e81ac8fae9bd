#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <memory>
#include <numbers>
#include <span>
#include <utility>
#include <variant>
#include <vector>

#include <stipple/core/events.hpp>
#include <stipple/core/parameter.hpp>
#include <stipple/marks/bins.hpp>
#include <stipple/numeric/power_sum.hpp>
#include <stipple/numeric/roots.hpp>
#include <stipple/support/random.hpp>

namespace stipple {
namespace detail {

/// The marks of all events up to the ends of their windows.
inline std::vector<double> marks_in(const events& data) {
  std::vector<double> all;
  for (const sequence& run : data.sequences()) {
    if (run.marks().size() != run.size())
      fail<data_error>("the model uses marks, but the events have none");
    const auto seen = run.marks().first(run.indices_in({-infinity, run.window().end()}).second);
    all.insert(all.end(), seen.begin(), seen.end());
  }
  if (all.empty()) fail<data_error>("there is no event to take marks from");
  return all;
}

/// Events that hold no more than the marks of one type; or all, if it has none.
inline events marks_of_type(const events& data, std::size_t type) {
  event_columns own;
  for (const sequence& run : data.sequences()) {
    for (std::size_t i = 0; i < run.marks().size() && run[i].time <= run.window().end(); ++i) {
      if (run[i].type == type) column_set{.typed = false}.add(own, {.mark = run[i].mark});
    }
  }
  return own.times.empty() ? data : events{sequence{std::move(own)}};
}

}  // namespace detail

/// For a `gutenberg_richter` law.
struct gutenberg_richter_values {
  double b_value = 1;                 ///< Positive; about 1 for earthquakes.
  double minimum = 0;                 ///< The least mark.
  double maximum = detail::infinity;  ///< The law is cut off here.
  /// Unless it is 0, the marks are `minimum` and every `bin_width` from there up to `maximum`.
  double bin_width = 0;
};

/// Magnitudes above a minimum, ten times rarer with every step of 1 / b_value.
class gutenberg_richter {
 public:
  /// Throws `argument_error` for a value out of its range, or a maximum that is not above the
  /// minimum.
  explicit gutenberg_richter(const gutenberg_richter_values& given) : values_{given} {
    detail::checked("Gutenberg-Richter: b_value", domain::positive, given.b_value);
    detail::checked("Gutenberg-Richter: minimum", domain::real, given.minimum);
    detail::checked("Gutenberg-Richter: bin_width", domain::non_negative, given.bin_width);
    if (!(given.maximum > given.minimum)) {
      detail::fail("Gutenberg-Richter: the maximum (", given.maximum,
                   ") must be above the minimum (", given.minimum, ")");
    }
  }

  /// By maximum likelihood, allowing for the maximum and for rounded marks. Their bins are found
  /// from the marks, and the law then has the same ones, from the first that is not below
  /// `minimum`. Throws `data_error` if there are no marks, one is out of range, or they do not grow
  /// rarer.
  static gutenberg_richter estimated_from(const events& data, double minimum,
                                          double maximum = detail::infinity) {
    const std::vector<double> marks = detail::marks_in(data);
    const auto count = static_cast<double>(marks.size());
    const detail::mark_bins bins = detail::bins_of(marks);
    const double least = bins.first_from(minimum);
    double excess = 0;
    for (const double mark : marks) {
      if (mark < minimum || mark > maximum)
        detail::fail<data_error>("the mark ", mark, " is outside the range from ", minimum, " to ",
                                 maximum);
      excess += (mark - least) / count;
    }
    if (!(excess > 0))
      detail::fail<data_error>("all marks are equal to the minimum, so they have no b-value");
    gutenberg_richter law{{1, least, maximum, bins.width}};
    // At a b-value of 0 the marks are even, and their mean is in the middle.
    if (excess > (0.5 - 1e-6) * (law.range() - bins.width))
      detail::fail<data_error>("the marks do not grow rarer between ", least, " and the maximum, ",
                               maximum, ", so they have no b-value");
    law.values_.b_value = detail::positive_root(
        [&](double b_value) {
          law.values_.b_value = b_value;
          return excess - law.excess_moments().first;
        },
        1 / excess);
    law.standard_error_ = 1 / (std::sqrt(count * law.excess_moments().second) * std::numbers::ln10);
    return law;
  }

  /// As given or estimated.
  [[nodiscard]] const gutenberg_richter_values& values() const { return values_; }
  /// Of the b-value, from the Fisher information; NaN unless the law comes from `estimated_from`.
  [[nodiscard]] double standard_error() const { return standard_error_; }

  /// The mean of exp(slope * (mark - reference)); it may be infinite.
  [[nodiscard]] double exponential_moment(double slope, double reference) const {
    return std::exp(slope * (values_.minimum - reference)) * sum_at(rate() - slope) /
           sum_at(rate());
  }

  /// A random mark, rounded if the law has bins.
  double draw(random_engine& random) const {
    const double excess = -std::log1p(random.uniform() * std::expm1(-rate() * range())) / rate();
    if (values_.bin_width == 0) return values_.minimum + excess;
    return mark_in_bin(
        std::floor(std::min(excess, range() - values_.bin_width / 2) / values_.bin_width));
  }

  /// Calls visit(mark, chance) for each bin, or for thin slices of a law that has none or very
  /// many, until the marks have grown 1e30 times rarer.
  template <class Visit>
  void for_each_mark(Visit visit) const {
    constexpr double most_slices = 3000;
    const double length = std::min(range(), 30 / values_.b_value);
    const double step = std::max(values_.bin_width, length / most_slices);
    for (int slice = 0; slice + 0.5 < std::max(length / step, 1.0); ++slice)
      visit(values_.minimum + slice * step + (step - values_.bin_width) / 2,
            std::exp(-rate() * slice * step) * std::expm1(-rate() * step) /
                std::expm1(-rate() * range()));
  }

 private:
  [[nodiscard]] double rate() const { return values_.b_value * std::numbers::ln10; }

  /// From the minimum to the far edge of the last bin.
  [[nodiscard]] double range() const {
    const double length = values_.maximum - values_.minimum;
    if (values_.bin_width == 0) return length;
    return values_.bin_width * (std::floor(length / values_.bin_width + detail::bin_slack) + 1);
  }

  [[nodiscard]] double mark_in_bin(double bin) const {
    const double mark = values_.minimum + bin * values_.bin_width;
    return std::clamp(detail::nearest_decimal(mark, 1e-6 * values_.bin_width), values_.minimum,
                      values_.maximum);
  }

  /// The integral of exp(-decay * excess) over the marks, or its sum over the bins times their
  /// width.
  [[nodiscard]] double sum_at(double decay) const {
    if (std::isinf(range()) && decay <= 0) return detail::infinity;
    return (std::isinf(range()) ? 1 / decay : range() * detail::exprel(-decay * range())) /
           detail::exprel(-decay * values_.bin_width);
  }

  /// The mean and the variance of a mark's excess over the minimum.
  [[nodiscard]] std::pair<double, double> excess_moments() const {
    // Rounding down to a length, and cutting off at one, take away the same kind of term.
    const auto terms = [&](double length) {
      if (std::isinf(length)) return std::pair{0.0, 0.0};
      const double mean = 1 / detail::exprel(rate() * length);
      return std::pair{mean, mean / detail::exprel(-rate() * length)};
    };
    const auto [bin_mean, bin_variance] = terms(values_.bin_width);
    const auto [cut_mean, cut_variance] = terms(range());
    return {(bin_mean - cut_mean) / rate(), (bin_variance - cut_variance) / (rate() * rate())};
  }

  gutenberg_richter_values values_;
  double standard_error_ = detail::not_a_number;
};

/// Marks drawn from a list, each as likely as any other.
class observed_marks {
 public:
  /// Throws `argument_error` if there is none, or one is not finite.
  explicit observed_marks(std::vector<double> marks) {
    if (marks.empty()) detail::fail("observed_marks needs at least one mark");
    for (const double mark : marks) detail::checked("an observed mark", domain::real, mark);
    std::ranges::sort(marks);
    marks_ = std::make_shared<const std::vector<double>>(std::move(marks));
  }

  /// In ascending order.
  [[nodiscard]] std::span<const double> values() const { return *marks_; }

  /// The mean of exp(slope * (mark - reference)).
  [[nodiscard]] double exponential_moment(double slope, double reference) const {
    double sum = 0;
    for (const double mark : *marks_) sum += std::exp(slope * (mark - reference));
    return sum / static_cast<double>(marks_->size());
  }

  /// One of the marks, with replacement.
  double draw(random_engine& random) const {
    return (
        *marks_)[static_cast<std::size_t>(random.uniform() * static_cast<double>(marks_->size()))];
  }

 private:
  std::shared_ptr<const std::vector<double>> marks_;
};

/// The law of the marks, or none. A likelihood needs none; simulations, moments and the branching
/// ratio do.
using mark_distribution = std::variant<std::monostate, gutenberg_richter, observed_marks>;

}  // namespace stipple
