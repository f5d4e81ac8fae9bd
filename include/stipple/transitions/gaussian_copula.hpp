#pragma once

#include <array>
#include <cmath>
#include <string_view>

#include <stipple/concepts/transition.hpp>
#include <stipple/numeric/log_tails.hpp>

namespace stipple {

/// For a `gaussian_copula`.
struct gaussian_copula_values {
  double correlation = 0.1;  ///< Strictly between -1 and 1.
};

/// The normal scores of two durations have a correlation, of either sign.
class gaussian_copula {
 public:
  /// Its name in files and specifications.
  static constexpr std::string_view family = "gaussian_copula";
  /// In the order of `p`.
  static constexpr std::array parameters{
      parameter{"correlation", domain::correlation, 0.1}.searched_in(-0.999, 0.999)};
  /// A hook for the engine, which may change in any release.
  static constexpr detail::pairing pairs_by = detail::pairing::product;

  /// With the default values.
  gaussian_copula() = default;
  /// Throws `argument_error` for a value out of its range.
  explicit gaussian_copula(const gaussian_copula_values& given)
      : values_{detail::checked("Gaussian copula", parameters, {given.correlation})} {}

  /// @name As a copula
  /// See `stipple::copula`.
  ///@{
  [[nodiscard]] std::array<double, 1> values() const { return values_; }

  template <class Scalar>
  static Scalar log_density(const Scalar& log_tail, const Scalar& lagged,
                            const std::array<Scalar, 1>& p) {
    using std::log1p;
    const Scalar score = detail::normal_score(log_tail);
    const Scalar error = innovation(score, lagged, p[0]);
    return (score * score - error * error - log1p(-p[0] * p[0])) / 2;
  }

  template <class Scalar>
  static Scalar log_survival(const Scalar& log_tail, const Scalar& lagged,
                             const std::array<Scalar, 1>& p) {
    return detail::normal_log_tail(innovation(detail::normal_score(log_tail), lagged, p[0]));
  }
  ///@}

  /// @name Hooks for the engine, which may change in any release
  ///@{
  template <class Scalar>
  static detail::factors<Scalar> own_factors(const Scalar& log_tail,
                                             const std::array<Scalar, 1>& p) {
    using std::log1p;
    const auto [term, link] = lagged_factors(log_tail, p);
    return {term - log1p(-p[0] * p[0]) / 2, link * p[0] / (1 - p[0] * p[0])};
  }

  template <class Scalar>
  static detail::factors<Scalar> lagged_factors(const Scalar& log_tail,
                                                const std::array<Scalar, 1>& p) {
    const Scalar score = detail::normal_score(log_tail);
    return {-score * score * p[0] * p[0] / (2 - 2 * p[0] * p[0]), score};
  }
  ///@}

 private:
  template <class Scalar>
  static Scalar innovation(const Scalar& score, const Scalar& lagged, const Scalar& correlation) {
    using std::sqrt;
    return (score - correlation * detail::normal_score(lagged)) /
           sqrt(1 - correlation * correlation);
  }

  std::array<double, 1> values_{0.1};
};

}  // namespace stipple
