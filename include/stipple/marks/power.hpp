#pragma once

#include <array>
#include <cmath>
#include <optional>
#include <string_view>
#include <utility>

#include <stipple/marks/distribution.hpp>

namespace stipple {

/// For `power_marks`.
struct power_marks_values {
  double alpha = 0;  ///< The power; at 0, marks play no part.
  /// The mark at which branching ratios hold as they stand.
  double reference = 1;
  /// It is added to every mark, so that a count of 0 has a logarithm.
  double offset = 0;
  std::optional<observed_marks> distribution{};  ///< The marks to draw from; none by default.
};

/// An event's offspring are multiplied by ((mark + offset) / (reference + offset))^alpha. It suits
/// marks that span powers of ten, such as volumes and numbers of followers.
class power_marks {
 public:
  static constexpr std::string_view family = "power";     ///< Its name in files and specifications.
  static constexpr std::array parameters{real("alpha")};  ///< In the order of `p`.

  /// For fitting: the reference becomes the median mark, and the offset 1 if a mark is 0.
  power_marks() = default;
  /// Throws `argument_error` for a value out of its range, and `data_error` for an observed mark
  /// that is not above minus the offset.
  explicit power_marks(power_marks_values given) : given_{std::move(given)}, is_given_{true} {
    detail::checked("marks: alpha", domain::real, given_.alpha);
    detail::checked("marks: offset", domain::non_negative, given_.offset);
    detail::checked("marks: the reference plus the offset", domain::positive,
                    given_.reference + given_.offset);
    if (given_.distribution) (void)log_ratio(given_.distribution->values().front());
  }

  /// Without a distribution of its own, it takes the observed marks. Throws `data_error` if the
  /// events have none, or one is too low.
  [[nodiscard]] power_marks suited_to(const events& data) const {
    const observed_marks seen{detail::marks_in(data)};
    if (seen.values().front() < 0 && !is_given_)
      detail::fail<data_error>("a power of the mark needs marks of 0 or more, got ",
                               seen.values().front());
    power_marks_values result = given_;
    if (!is_given_)
      result = {0, seen.values()[seen.values().size() / 2], seen.values().front() == 0 ? 1.0 : 0.0};
    if (!result.distribution) result.distribution = seen;
    return power_marks{std::move(result)};
  }

  /// @name As a mark policy
  /// See `stipple::mark_policy`.
  ///@{
  [[nodiscard]] std::array<double, 1> values() const { return {given_.alpha}; }
  [[nodiscard]] power_marks with_values(const std::array<double, 1>& values) const {
    return power_marks{{values[0], given_.reference, given_.offset, given_.distribution}};
  }
  ///@}
  /// All that it holds, with what `suited_to` has filled in.
  [[nodiscard]] const power_marks_values& given() const { return given_; }

  /// Throws `data_error` unless the mark plus the offset is positive.
  template <class Scalar>
  [[nodiscard]] Scalar productivity(double mark, const std::array<Scalar, 1>& p) const {
    using std::exp;
    return exp(p[0] * log_ratio(mark));
  }

  /// The mean of a power of the productivity; NaN without a distribution.
  [[nodiscard]] double productivity_moment(int power, const std::array<double, 1>& p) const {
    if (!given_.distribution) return detail::not_a_number;
    double sum = 0;
    for (const double mark : given_.distribution->values())
      sum += std::exp(power * p[0] * log_ratio(mark));
    return sum / static_cast<double>(given_.distribution->values().size());
  }

  /// A random mark. Throws `argument_error` without a distribution.
  double draw(random_engine& random) const {
    if (!given_.distribution)
      detail::fail("the marks have no distribution to draw from; give them observed marks");
    return given_.distribution->draw(random);
  }

 private:
  [[nodiscard]] double log_ratio(double mark) const {
    if (!(mark + given_.offset > 0))
      detail::fail<data_error>("under this power of the mark, a mark must be above ",
                               0 - given_.offset, ", got ", mark);
    return std::log((mark + given_.offset) / (given_.reference + given_.offset));
  }

  power_marks_values given_;
  bool is_given_ = false;
};

}  // namespace stipple
