#pragma once

#include <array>
#include <cmath>
#include <string_view>
#include <utility>
#include <variant>

#include <stipple/marks/distribution.hpp>

namespace stipple {

/// For `exponential_marks`.
struct exponential_marks_values {
  double alpha = 0;  ///< The growth of log productivity with the mark.
  /// The mark at which branching ratios hold as they stand.
  double reference = 0;
  mark_distribution distribution{};  ///< The law of the marks; none by default.
};

/// An event's offspring are multiplied by exp(alpha * (mark - reference)). With `omori_kernel`
/// this is Ogata's temporal ETAS model.
class exponential_marks {
 public:
  /// Its name in files and specifications.
  static constexpr std::string_view family = "exponential";
  static constexpr std::array parameters{real("alpha")};  ///< In the order of `p`.

  /// For fitting: the reference becomes the smallest mark.
  exponential_marks() = default;
  /// Throws `argument_error` for a value that is not finite.
  explicit exponential_marks(exponential_marks_values given)
      : given_{std::move(given)}, reference_given_{true} {
    detail::checked("marks: alpha", domain::real, given_.alpha);
    detail::checked("marks: reference", domain::real, given_.reference);
  }

  /// Without a distribution of its own, it takes the observed marks. Throws `data_error` if the
  /// events have none.
  [[nodiscard]] exponential_marks suited_to(const events& data) const {
    const observed_marks seen{detail::marks_in(data)};
    exponential_marks_values result = given_;
    if (!reference_given_) result.reference = seen.values().front();
    if (result.distribution.index() == 0) result.distribution = seen;
    return exponential_marks{std::move(result)};
  }

  /// @name As a mark policy
  /// See `stipple::mark_policy`.
  ///@{
  [[nodiscard]] std::array<double, 1> values() const { return {given_.alpha}; }
  [[nodiscard]] exponential_marks with_values(const std::array<double, 1>& values) const {
    return exponential_marks{{values[0], given_.reference, given_.distribution}};
  }
  ///@}
  /// The mark whose productivity is 1.
  [[nodiscard]] double reference() const { return given_.reference; }
  /// The law of the marks, if there is one.
  [[nodiscard]] const mark_distribution& distribution() const { return given_.distribution; }

  /// exp(alpha * (mark - reference)).
  template <class Scalar>
  [[nodiscard]] Scalar productivity(double mark, const std::array<Scalar, 1>& p) const {
    using std::exp;
    return exp(p[0] * (mark - given_.reference));
  }

  /// The mean of a power of the productivity; NaN without a distribution.
  [[nodiscard]] double productivity_moment(int power, const std::array<double, 1>& p) const {
    if (const auto* law = std::get_if<gutenberg_richter>(&distribution()))
      return law->exponential_moment(power * p[0], reference());
    if (const auto* seen = std::get_if<observed_marks>(&distribution()))
      return seen->exponential_moment(power * p[0], reference());
    return detail::not_a_number;
  }

  /// A random mark. Throws `argument_error` without a distribution.
  double draw(random_engine& random) const {
    if (const auto* law = std::get_if<gutenberg_richter>(&distribution())) return law->draw(random);
    if (const auto* seen = std::get_if<observed_marks>(&distribution())) return seen->draw(random);
    detail::fail(
        "the marks have no distribution to draw from; give them a Gutenberg-Richter law or "
        "observed marks");
  }

 private:
  exponential_marks_values given_;
  bool reference_given_ = false;
};

}  // namespace stipple
