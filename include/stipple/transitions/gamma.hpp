#pragma once

#include <array>
#include <cmath>
#include <string_view>

#include <stipple/kernels/gamma.hpp>
#include <stipple/transitions/coupled.hpp>

namespace stipple {

/// Gamma durations with the scale divided by 1 + coupling * lagged / scale. It regulates itself:
/// long durations follow short ones, and above shape 1 the intensity falls to 0 at each event.
class gamma_transition {
 public:
  static constexpr std::string_view family = "gamma";  ///< Its name in files and specifications.
  /// In the order of `p`.
  static constexpr std::array parameters{gamma_kernel::parameters[0], gamma_kernel::parameters[1],
                                         detail::coupling};
  /// @name Hooks for the engine, which may change in any release
  ///@{
  static constexpr detail::pairing pairs_by = detail::pairing::product;
  static constexpr bool in_lanes = true;
  ///@}

  /// With the default values.
  gamma_transition() = default;
  /// Throws `argument_error` for a value out of its range.
  explicit gamma_transition(const coupled_values& given)
      : values_{detail::checked("Gamma transition", parameters,
                                {given.shape, given.scale, given.coupling})} {}

  /// @name As a duration transition
  /// See `stipple::duration_transition`.
  ///@{
  [[nodiscard]] std::array<double, 3> values() const { return values_; }

  template <class Scalar>
  static Scalar log_density(const Scalar& x, const Scalar& lagged, const std::array<Scalar, 3>& p) {
    return gamma_kernel{}.log_density(x, given(lagged, p));
  }

  template <class Scalar>
  static Scalar log_survival(const Scalar& x, const Scalar& lagged,
                             const std::array<Scalar, 3>& p) {
    return gamma_kernel{}.log_survival(x, given(lagged, p));
  }

  template <class Scalar>
  static Scalar marginal_log_density(const Scalar& x, const std::array<Scalar, 3>& p) {
    using std::log, std::log1p;
    const auto& [shape, scale, coupling] = p;
    return detail::log_power<Scalar>(x / scale, shape - 1) - x / scale -
           shape * log1p(coupling * x / scale) - log(scale) -
           detail::damped_gamma_log_tail<Scalar>(shape, coupling, 0.0);
  }

  template <class Scalar>
  static Scalar marginal_log_survival(const Scalar& x, const std::array<Scalar, 3>& p) {
    const auto& [shape, scale, coupling] = p;
    return detail::damped_gamma_log_tail<Scalar>(shape, coupling, x / scale) -
           detail::damped_gamma_log_tail<Scalar>(shape, coupling, 0.0);
  }

  static double draw(random_engine& random, double lagged, const std::array<double, 3>& p) {
    return gamma_kernel::draw(random, given(lagged, p));
  }

  static double hazard_peak(double lagged, const std::array<double, 3>& p) {
    return gamma_kernel::hazard_peak(given(lagged, p));
  }
  ///@}

  /// @name Hooks for the engine, which may change in any release
  ///@{
  template <class Value, class Scalar>
  static detail::factors<Value> own_factors(const Value& x, const Value& log_x,
                                            const std::array<Scalar, 3>& p) {
    const auto& [shape, scale, coupling] = p;
    return {log_x * (shape - 1) - (shape * log(scale) + detail::log_gamma(shape)),
            x * (-1 / scale)};
  }

  template <class Value, class Scalar>
  static detail::factors<Value> lagged_factors(const Value& x, const Value& /*log_x*/,
                                               const std::array<Scalar, 3>& p) {
    const auto& [shape, scale, coupling] = p;
    const Value link = x * (coupling / scale) + Scalar{1.0};
    return {log(link) * shape, link};
  }
  ///@}

 private:
  template <class Scalar>
  static std::array<Scalar, 2> given(const Scalar& lagged, const std::array<Scalar, 3>& p) {
    const auto& [shape, scale, coupling] = p;
    return {shape, scale / (1 + coupling * lagged / scale)};
  }

  std::array<double, 3> values_{1, 1, 0.1};
};

}  // namespace stipple
