#pragma once

#include <array>
#include <cmath>
#include <compare>
#include <cstddef>
#include <numbers>

#include <stipple/numeric/special.hpp>

namespace stipple::detail {

/// A number with its derivatives by a policy's few parameters. A policy written once for any
/// scalar thus gives exact gradients.
template <std::size_t Size>
struct dual {
  double value = 0;
  std::array<double, Size> slopes{};

  dual() = default;
  dual(double constant) : value{constant} {}

  /// f(this), given f and f' at this value. A zero slope stays zero where f' is infinite.
  [[nodiscard]] dual chain(double result, double derivative) const {
    dual out{result};
    for (std::size_t i = 0; i < Size; ++i)
      out.slopes[i] = slopes[i] == 0 ? 0 : derivative * slopes[i];
    return out;
  }

  /// f(a, b), given f and its two partial derivatives.
  static dual chain(double result, const dual& a, double by_a, const dual& b, double by_b) {
    dual out{result};
    for (std::size_t i = 0; i < Size; ++i) out.slopes[i] = by_a * a.slopes[i] + by_b * b.slopes[i];
    return out;
  }

  friend dual operator+(const dual& a, const dual& b) {
    return chain(a.value + b.value, a, 1, b, 1);
  }
  friend dual operator-(const dual& a, const dual& b) {
    return chain(a.value - b.value, a, 1, b, -1);
  }
  friend dual operator*(const dual& a, const dual& b) {
    return chain(a.value * b.value, a, b.value, b, a.value);
  }
  friend dual operator/(const dual& a, const dual& b) {
    const double ratio = a.value / b.value;
    return chain(ratio, a, 1 / b.value, b, -ratio / b.value);
  }
  friend dual operator-(const dual& a) { return a.chain(-a.value, -1); }
  dual& operator+=(const dual& other) { return *this = *this + other; }
  dual& operator-=(const dual& other) { return *this = *this - other; }
  dual& operator*=(const dual& other) { return *this = *this * other; }
  dual& operator/=(const dual& other) { return *this = *this / other; }
  friend bool operator==(const dual& a, const dual& b) { return a.value == b.value; }
  friend std::partial_ordering operator<=>(const dual& a, const dual& b) {
    return a.value <=> b.value;
  }

  friend dual exp(const dual& a) {
    const double result = std::exp(a.value);
    return a.chain(result, result);
  }
  friend dual expm1(const dual& a) { return a.chain(std::expm1(a.value), std::exp(a.value)); }
  friend dual log(const dual& a) { return a.chain(std::log(a.value), 1 / a.value); }
  friend dual log1p(const dual& a) { return a.chain(std::log1p(a.value), 1 / (1 + a.value)); }
  friend dual sqrt(const dual& a) {
    const double root = std::sqrt(a.value);
    return a.chain(root, 0.5 / root);
  }
  friend dual pow(const dual& base, const dual& power) {
    const double result = std::pow(base.value, power.value);
    return base.chain(result, power.value * std::pow(base.value, power.value - 1)) +
           power.chain(0, result == 0 ? 0 : result * std::log(base.value));
  }
  friend dual abs(const dual& a) { return a.value < 0 ? -a : a; }
  friend dual sin(const dual& a) { return a.chain(std::sin(a.value), std::cos(a.value)); }
  friend dual cos(const dual& a) { return a.chain(std::cos(a.value), -std::sin(a.value)); }
  friend dual atan(const dual& a) {
    return a.chain(std::atan(a.value), 1 / (1 + a.value * a.value));
  }
  friend dual tanh(const dual& a) {
    const double result = std::tanh(a.value);
    return a.chain(result, 1 - result * result);
  }
  friend dual erf(const dual& a) { return a.chain(std::erf(a.value), erf_slope(a.value)); }
  friend dual erfc(const dual& a) { return a.chain(std::erfc(a.value), -erf_slope(a.value)); }
  friend dual lgamma(const dual& a) { return a.chain(log_gamma(a.value), digamma(a.value)); }
  friend dual tgamma(const dual& a) { return exp(lgamma(a)); }

 private:
  static double erf_slope(double x) { return 2 * std::numbers::inv_sqrtpi * std::exp(-x * x); }
};

template <std::size_t Size>
dual<Size> log_gamma(const dual<Size>& number) {
  return lgamma(number);
}

inline double value_of(double number) { return number; }
template <std::size_t Size>
double value_of(const dual<Size>& number) {
  return number.value;
}

/// Each value as a variable with slope 1 in its own place.
template <std::size_t Size>
std::array<dual<Size>, Size> variables(const std::array<double, Size>& values) {
  std::array<dual<Size>, Size> result{};
  for (std::size_t i = 0; i < Size; ++i) {
    result[i].value = values[i];
    result[i].slopes[i] = 1;
  }
  return result;
}

}  // namespace stipple::detail
