#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <string_view>

#include <stipple/transitions/burr_law.hpp>

namespace stipple::detail {

/// Above 1 the durations have a stationary law; at the top they are as good as independent.
inline constexpr parameter tail_shape = positive("shape", 3).searched_in(1.001, 1000);

/// The transitions in which a duration is Burr, with scale^power raised by lagged^power. `Family`
/// gives its parameters `as_burr`; without `Powered`, the power is 1.
template <class Family, bool Powered>
struct burr_form {
  static constexpr pairing pairs_by = pairing::log_sum;
  static constexpr bool in_lanes = true;
  static constexpr std::string_view limit = Powered ? "Weibull" : "exponential";

  template <class Scalar, std::size_t Size>
  static Scalar log_density(const Scalar& x, const Scalar& lagged,
                            const std::array<Scalar, Size>& p) {
    return burr_law::log_density(x, given(lagged, p));
  }

  template <class Scalar, std::size_t Size>
  static Scalar log_survival(const Scalar& x, const Scalar& lagged,
                             const std::array<Scalar, Size>& p) {
    return burr_law::log_survival(x, given(lagged, p));
  }

  template <class Scalar, std::size_t Size>
  static Scalar marginal_log_density(const Scalar& x, const std::array<Scalar, Size>& p) {
    return burr_law::log_density(x, marginal(p));
  }

  template <class Scalar, std::size_t Size>
  static Scalar marginal_log_survival(const Scalar& x, const std::array<Scalar, Size>& p) {
    return burr_law::log_survival(x, marginal(p));
  }

  template <std::size_t Size>
  static bool is_stationary(const std::array<double, Size>& p) {
    return marginal(p)[0] > 0;
  }

  template <std::size_t Size>
  static double draw(random_engine& random, double lagged, const std::array<double, Size>& p) {
    return burr_law::draw(random, given(lagged, p));
  }

  template <std::size_t Size>
  static double hazard_peak(double lagged, const std::array<double, Size>& p) {
    return burr_law::hazard_peak(given(lagged, p));
  }

  /// The hazard falls as the lagged duration grows.
  template <std::size_t Size>
  static double highest_hazard(const std::array<double, Size>& p) {
    const double age = hazard_peak(0, p);
    return std::exp(log_density(age, 0.0, p) - log_survival(age, 0.0, p));
  }

  template <class Value, class Scalar, std::size_t Size>
  static factors<Value> own_factors(const Value& x, const Value& log_x,
                                    const std::array<Scalar, Size>& p) {
    const auto [shape, scale, power] = Family::as_burr(p);
    return {(log_x - log(scale)) * (power - 1) + log(shape * power / scale),
            raised(x, log_x, scale, power)};
  }

  template <class Value, class Scalar, std::size_t Size>
  static factors<Value> lagged_factors(const Value& x, const Value& log_x,
                                       const std::array<Scalar, Size>& p) {
    const auto [shape, scale, power] = Family::as_burr(p);
    const Value link = raised(x, log_x, scale, power) + Scalar{1.0};
    return {log(link) * shape, link};
  }

  template <class Scalar, std::size_t Size>
  static Scalar exponent(const std::array<Scalar, Size>& p) {
    return Family::as_burr(p)[0] + 1;
  }

 private:
  template <class Value, class Scalar>
  static Value raised([[maybe_unused]] const Value& x, [[maybe_unused]] const Value& log_x,
                      const Scalar& scale, [[maybe_unused]] const Scalar& power) {
    if constexpr (Powered) {
      return exp((log_x - log(scale)) * power);
    } else {
      return x * (1 / scale);
    }
  }

  template <class Scalar, std::size_t Size>
  static std::array<Scalar, 3> given(const Scalar& lagged, const std::array<Scalar, Size>& p) {
    using std::pow;
    const auto [shape, scale, power] = Family::as_burr(p);
    if constexpr (!Powered) return {shape, scale + lagged, power};
    const Scalar larger = std::max(scale, lagged);
    return {shape, larger * pow(1 + pow(std::min(lagged, scale) / larger, power), 1 / power),
            power};
  }

  template <class Scalar, std::size_t Size>
  static std::array<Scalar, 3> marginal(const std::array<Scalar, Size>& p) {
    const auto [shape, scale, power] = Family::as_burr(p);
    return {shape - 1, scale, power};
  }
};

}  // namespace stipple::detail
