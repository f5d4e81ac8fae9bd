#pragma once

#include <array>
#include <cmath>
#include <string_view>

#include <stipple/transitions/coupled.hpp>
#include <stipple/transitions/weibull_law.hpp>

namespace stipple {

/// Weibull durations with the hazard multiplied by 1 + coupling * (lagged / scale)^shape. Like the
/// Gamma transition, it regulates itself.
class weibull_transition {
 public:
  static constexpr std::string_view family = "weibull";  ///< Its name in files and specifications.
  /// In the order of `p`.
  static constexpr std::array parameters{weibull_law::parameters[0], weibull_law::parameters[1],
                                         detail::coupling};
  /// @name Hooks for the engine, which may change in any release
  ///@{
  static constexpr detail::pairing pairs_by = detail::pairing::product;
  static constexpr bool in_lanes = true;
  ///@}

  /// With the default values.
  weibull_transition() = default;
  /// Throws `argument_error` for a value out of its range.
  explicit weibull_transition(const coupled_values& given)
      : values_{detail::checked("Weibull transition", parameters,
                                {given.shape, given.scale, given.coupling})} {}

  /// @name As a duration transition
  /// See `stipple::duration_transition`.
  ///@{
  [[nodiscard]] std::array<double, 3> values() const { return values_; }

  template <class Scalar>
  static Scalar log_density(const Scalar& x, const Scalar& lagged, const std::array<Scalar, 3>& p) {
    return weibull_law::log_density(x, given(lagged, p));
  }

  template <class Scalar>
  static Scalar log_survival(const Scalar& x, const Scalar& lagged,
                             const std::array<Scalar, 3>& p) {
    return weibull_law::log_survival(x, given(lagged, p));
  }

  template <class Scalar>
  static Scalar marginal_log_density(const Scalar& x, const std::array<Scalar, 3>& p) {
    using std::log1p, std::pow;
    const auto& [shape, scale, coupling] = p;
    return weibull_law::log_density<Scalar>(x, {shape, scale}) -
           log1p(coupling * pow(x / scale, shape)) - log_tail<Scalar>(coupling, 0.0);
  }

  template <class Scalar>
  static Scalar marginal_log_survival(const Scalar& x, const std::array<Scalar, 3>& p) {
    using std::pow;
    const auto& [shape, scale, coupling] = p;
    return log_tail<Scalar>(coupling, pow(x / scale, shape)) - log_tail<Scalar>(coupling, 0.0);
  }

  static double draw(random_engine& random, double lagged, const std::array<double, 3>& p) {
    return weibull_law::draw(random, given(lagged, p));
  }

  static double hazard_peak(double lagged, const std::array<double, 3>& p) {
    return weibull_law::hazard_peak(given(lagged, p));
  }
  ///@}

  /// @name Hooks for the engine, which may change in any release
  ///@{
  template <class Value, class Scalar>
  static detail::factors<Value> own_factors(const Value& /*x*/, const Value& log_x,
                                            const std::array<Scalar, 3>& p) {
    const auto& [shape, scale, coupling] = p;
    const Value log_ratio = log_x - log(scale);
    return {log_ratio * (shape - 1) + log(shape / scale), exp(log_ratio * shape) * Scalar{-1.0}};
  }

  template <class Value, class Scalar>
  static detail::factors<Value> lagged_factors(const Value& /*x*/, const Value& log_x,
                                               const std::array<Scalar, 3>& p) {
    const auto& [shape, scale, coupling] = p;
    const Value link = exp((log_x - log(scale)) * shape) * coupling + Scalar{1.0};
    return {log(link), link};
  }
  ///@}

 private:
  template <class Scalar>
  static std::array<Scalar, 2> given(const Scalar& lagged, const std::array<Scalar, 3>& p) {
    using std::pow;
    const auto& [shape, scale, coupling] = p;
    return {shape, scale * pow(1 + coupling * pow(lagged / scale, shape), -1 / shape)};
  }

  template <class Scalar>
  static Scalar log_tail(const Scalar& coupling, const Scalar& from) {
    return detail::damped_gamma_log_tail<Scalar>(1.0, coupling, from);
  }

  std::array<double, 3> values_{1, 1, 0.1};
};

}  // namespace stipple
