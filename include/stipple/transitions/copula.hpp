#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <utility>

#include <stipple/concepts/transition.hpp>

namespace stipple {

/// Durations with any stationary law, tied together by a copula. The parameters are the copula's
/// and then the law's. Only the copula's may differ between lags, so the law stays stationary.
template <copula Copula, duration_law Marginal>
class copula_transition {
  static constexpr std::size_t size =
      detail::parameter_count<Copula> + detail::parameter_count<Marginal>;

 public:
  using copula_type = Copula;      ///< What ties the durations together.
  using marginal_type = Marginal;  ///< Their stationary law.
  /// How many parameters are the copula's.
  static constexpr std::size_t lag_parameters = detail::parameter_count<Copula>;
  /// The copula's, and then the law's.
  static constexpr std::array<parameter, size> parameters = [] {
    std::array<parameter, size> all{};
    std::ranges::copy(Marginal::parameters, std::ranges::copy(Copula::parameters, all.begin()).out);
    return all;
  }();

  /// With the default values of both parts.
  copula_transition() = default;
  /// With the values that the parts hold.
  copula_transition(Copula tie, Marginal law)
      : copula_{std::move(tie)}, marginal_{std::move(law)} {}

  /// @name As a duration transition
  /// See `stipple::duration_transition`.
  ///@{
  [[nodiscard]] std::array<double, size> values() const {
    std::array<double, size> all{};
    std::ranges::copy(detail::values_in(marginal_),
                      std::ranges::copy(detail::values_in(copula_), all.begin()).out);
    return all;
  }

  template <class Scalar>
  [[nodiscard]] Scalar log_density(const Scalar& x, const Scalar& lagged,
                                   const std::array<Scalar, size>& p) const {
    return marginal_log_density(x, p) + copula_.log_density(marginal_log_survival(x, p),
                                                            marginal_log_survival(lagged, p),
                                                            tie(p));
  }

  template <class Scalar>
  [[nodiscard]] Scalar log_survival(const Scalar& x, const Scalar& lagged,
                                    const std::array<Scalar, size>& p) const {
    return copula_.log_survival(marginal_log_survival(x, p), marginal_log_survival(lagged, p),
                                tie(p));
  }

  template <class Scalar>
  [[nodiscard]] Scalar marginal_log_density(const Scalar& x,
                                            const std::array<Scalar, size>& p) const {
    return detail::log_density_of(marginal_, x, part<lag_parameters, size>(p));
  }

  template <class Scalar>
  [[nodiscard]] Scalar marginal_log_survival(const Scalar& x,
                                             const std::array<Scalar, size>& p) const {
    return detail::log_survival_of(marginal_, x, part<lag_parameters, size>(p));
  }
  ///@}

  /// @name Hooks for the engine, which may change in any release
  ///@{
  template <class Scalar>
  [[nodiscard]] detail::factors<Scalar> own_factors(const Scalar& x, const Scalar& /*log_x*/,
                                                    const std::array<Scalar, size>& p) const {
    const auto [term, link] = copula_.own_factors(marginal_log_survival(x, p), tie(p));
    return {term + marginal_log_density(x, p), link};
  }

  template <class Scalar>
  [[nodiscard]] detail::factors<Scalar> lagged_factors(const Scalar& x, const Scalar& /*log_x*/,
                                                       const std::array<Scalar, size>& p) const {
    return copula_.lagged_factors(marginal_log_survival(x, p), tie(p));
  }

  template <class Scalar>
  [[nodiscard]] Scalar exponent(const std::array<Scalar, size>& p) const {
    return copula_.exponent(tie(p));
  }
  ///@}

 private:
  template <std::size_t First, std::size_t Last, class Scalar>
  static std::array<Scalar, Last - First> part(const std::array<Scalar, size>& p) {
    std::array<Scalar, Last - First> result{};
    std::copy_n(p.begin() + First, result.size(), result.begin());
    return result;
  }

  template <class Scalar>
  static std::array<Scalar, lag_parameters> tie(const std::array<Scalar, size>& p) {
    return part<0, lag_parameters>(p);
  }

  Copula copula_{};
  Marginal marginal_{};
};

}  // namespace stipple
