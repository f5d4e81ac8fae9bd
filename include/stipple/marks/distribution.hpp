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
#include <stipple/numeric/power_sum.hpp>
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

}  // namespace detail

struct gutenberg_richter_values {
  double b_value = 1;
  double minimum = 0;
  double maximum = detail::infinity;
};

/// Magnitudes above a minimum, ten times rarer with every step of 1 / b_value.
class gutenberg_richter {
 public:
  explicit gutenberg_richter(const gutenberg_richter_values& given) : values_{given} {
    detail::checked("Gutenberg-Richter: b_value", domain::positive, given.b_value);
    detail::checked("Gutenberg-Richter: minimum", domain::real, given.minimum);
    if (!(given.maximum > given.minimum)) {
      detail::fail("Gutenberg-Richter: the maximum (", given.maximum,
                   ") must be above the minimum (", given.minimum, ")");
    }
  }

  /// Aki's estimate of the b-value. For magnitudes rounded to 0.1, lower `minimum` by 0.05.
  static gutenberg_richter estimated_from(const events& data, double minimum,
                                          double maximum = detail::infinity) {
    double excess = 0;
    const std::vector<double> marks = detail::marks_in(data);
    for (const double mark : marks) {
      if (mark < minimum || mark > maximum)
        detail::fail<data_error>("the mark ", mark, " is outside the range from ", minimum, " to ",
                                 maximum);
      excess += mark - minimum;
    }
    if (excess == 0)
      detail::fail<data_error>("all marks are equal to the minimum, so they have no b-value");
    return gutenberg_richter{
        {static_cast<double>(marks.size()) / excess / std::numbers::ln10, minimum, maximum}};
  }

  [[nodiscard]] const gutenberg_richter_values& values() const { return values_; }

  /// The mean of exp(slope * (mark - reference)); it may be infinite.
  [[nodiscard]] double exponential_moment(double slope, double reference) const {
    const double at_minimum = std::exp(slope * (values_.minimum - reference));
    if (std::isinf(range()))
      return slope < rate() ? at_minimum * rate() / (rate() - slope) : detail::infinity;
    return at_minimum * detail::exprel((slope - rate()) * range()) /
           detail::exprel(-rate() * range());
  }

  double draw(random_engine& random) const {
    return values_.minimum - std::log1p(random.uniform() * std::expm1(-rate() * range())) / rate();
  }

 private:
  [[nodiscard]] double rate() const { return values_.b_value * std::numbers::ln10; }
  [[nodiscard]] double range() const { return values_.maximum - values_.minimum; }

  gutenberg_richter_values values_;
};

/// Marks drawn from a list, each as likely as any other.
class observed_marks {
 public:
  explicit observed_marks(std::vector<double> marks) {
    if (marks.empty()) detail::fail("observed_marks needs at least one mark");
    for (const double mark : marks) detail::checked("an observed mark", domain::real, mark);
    std::ranges::sort(marks);
    marks_ = std::make_shared<const std::vector<double>>(std::move(marks));
  }

  /// In ascending order.
  [[nodiscard]] std::span<const double> values() const { return *marks_; }

  [[nodiscard]] double exponential_moment(double slope, double reference) const {
    double sum = 0;
    for (const double mark : *marks_) sum += std::exp(slope * (mark - reference));
    return sum / static_cast<double>(marks_->size());
  }

  double draw(random_engine& random) const {
    return (
        *marks_)[static_cast<std::size_t>(random.uniform() * static_cast<double>(marks_->size()))];
  }

 private:
  std::shared_ptr<const std::vector<double>> marks_;
};

/// A likelihood needs none; simulations, moments and the branching ratio do.
using mark_distribution = std::variant<std::monostate, gutenberg_richter, observed_marks>;

}  // namespace stipple
