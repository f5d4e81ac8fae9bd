#pragma once

#include <array>
#include <cmath>
#include <string_view>

#include <stipple/concepts/transition.hpp>

namespace stipple {

/// For a `heavy_tail_copula`.
struct heavy_tail_copula_values {
  double tail_index = 3;  ///< Positive. The higher, the weaker the dependence.
};

/// The heavy-right-tail copula: long durations come together, the more so the smaller the index.
/// Over a Burr law whose shape is that index, it is the Burr transition.
class heavy_tail_copula {
 public:
  /// Its name in files and specifications.
  static constexpr std::string_view family = "heavy_tail_copula";
  /// In the order of `p`.
  static constexpr std::array parameters{positive("tail_index", 3).searched_in(0.05, 1000)};
  /// A hook for the engine, which may change in any release.
  static constexpr detail::pairing pairs_by = detail::pairing::log_sum;

  /// With the default values.
  heavy_tail_copula() = default;
  /// Throws `argument_error` for a value out of its range.
  explicit heavy_tail_copula(const heavy_tail_copula_values& given)
      : values_{detail::checked("heavy-tail copula", parameters, {given.tail_index})} {}

  /// @name As a copula
  /// See `stipple::copula`.
  ///@{
  [[nodiscard]] std::array<double, 1> values() const { return values_; }

  template <class Scalar>
  static Scalar log_density(const Scalar& log_tail, const Scalar& lagged,
                            const std::array<Scalar, 1>& p) {
    using std::log1p;
    const auto& [index] = p;
    return log1p(1 / index) + (lagged - (index + 1) * log_tail) / index -
           (index + 2) * log_growth(log_tail, lagged, index);
  }

  template <class Scalar>
  static Scalar log_survival(const Scalar& log_tail, const Scalar& lagged,
                             const std::array<Scalar, 1>& p) {
    const auto& [index] = p;
    return -(index + 1) * log_growth(log_tail, lagged, index);
  }
  ///@}

  /// @name Hooks for the engine, which may change in any release
  ///@{
  template <class Scalar>
  static detail::factors<Scalar> own_factors(const Scalar& log_tail,
                                             const std::array<Scalar, 1>& p) {
    using std::log1p;
    const auto [term, link] = lagged_factors(log_tail, p);
    return {term + log1p(1 / p[0]), link - 1};
  }

  template <class Scalar>
  static detail::factors<Scalar> lagged_factors(const Scalar& log_tail,
                                                const std::array<Scalar, 1>& p) {
    using std::exp;
    const auto& [index] = p;
    return {-(index + 1) * log_tail / index, exp(-log_tail / index)};
  }

  template <class Scalar>
  static Scalar exponent(const std::array<Scalar, 1>& p) {
    return p[0] + 2;
  }
  ///@}

 private:
  /// log(1 + (S^(-1 / index) - 1) S_lagged^(1 / index)), without overflow.
  template <class Scalar>
  static Scalar log_growth(const Scalar& log_tail, const Scalar& lagged, const Scalar& index) {
    using std::exp, std::expm1, std::log, std::log1p;
    const Scalar excess = (lagged - log_tail) / index;
    const Scalar share = -expm1(log_tail / index);
    return excess > 30.0 ? excess + log(share + exp(-excess)) : log1p(share * exp(excess));
  }

  std::array<double, 1> values_{3};
};

}  // namespace stipple
