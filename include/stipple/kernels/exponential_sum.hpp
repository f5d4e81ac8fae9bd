#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <string_view>

#include <stipple/concepts/kernel.hpp>

namespace stipple {
namespace detail {
inline constexpr std::size_t most_exponentials = 4;
}  // namespace detail

/// For an `exponential_sum_kernel`.
template <std::size_t Terms>
struct exponential_sum_values {
  std::array<double, Terms> rates{};    ///< Of each term's decay; positive.
  std::array<double, Terms> weights{};  ///< They sum to 1.
};

/// A mixture of exponential kernels, for triggering on several time scales.
///
/// Its parameters are `rate_1`, `rate_2`, ... and then `share_1`, ...: each term but the last takes
/// its share of the weight that the terms before it have left. Unlike weights, shares can each be
/// fitted or fixed without regard to the others.
template <std::size_t Terms>
  requires(Terms >= 2 && Terms <= detail::most_exponentials)
class exponential_sum_kernel {
  static constexpr std::size_t size = 2 * Terms - 1;

 public:
  /// Its name in files and specifications.
  static constexpr std::string_view family = "exponential_sum";
  /// The rates, and then the shares.
  static constexpr std::array<parameter, size> parameters = [] {
    constexpr std::array rates{"rate_1", "rate_2", "rate_3", "rate_4"};
    constexpr std::array shares{"share_1", "share_2", "share_3"};
    std::array<parameter, size> result{};
    double rate = 1;
    for (std::size_t k = 0; k < Terms; ++k, rate /= 10) {
      result[k] = positive(rates[k], rate, dimension::per_time);
      if (k + 1 < Terms)
        result[Terms + k] = fraction(shares[k], 1 / static_cast<double>(Terms - k));
    }
    return result;
  }();

  /// With equal weights, and the rates 1, 0.1 and so on.
  exponential_sum_kernel() {
    std::ranges::transform(parameters, values_.begin(), &parameter::initial);
  }

  /// Throws `argument_error` unless the rates are positive, and the weights are from 0 up and sum
  /// to 1.
  explicit exponential_sum_kernel(const exponential_sum_values<Terms>& given) {
    double rest = 0;
    for (std::size_t k = Terms; k-- > 0;) {
      rest += detail::checked("exponential sum: a weight", domain::non_negative, given.weights[k]);
      values_[k] = given.rates[k];
      if (k + 1 < Terms) values_[Terms + k] = rest > 0 ? given.weights[k] / rest : 0;
    }
    if (std::abs(rest - 1) > 1e-9)
      detail::fail("exponential sum: the weights must sum to 1, got ", rest);
    detail::checked("exponential sum", parameters, values_);
  }

  /// The rates, and then the shares.
  [[nodiscard]] std::array<double, size> values() const { return values_; }

  /// The weights of the terms, from the shares in `p`.
  template <class Scalar>
  static std::array<Scalar, Terms> weights(const std::array<Scalar, size>& p) {
    std::array<Scalar, Terms> result{};
    Scalar rest = 1.0;
    for (std::size_t k = 0; k + 1 < Terms; ++k) {
      result[k] = rest * p[Terms + k];
      rest -= result[k];
    }
    result.back() = rest;
    return result;
  }

  /// @name As a kernel
  /// See `stipple::kernel`.
  ///@{
  template <class Scalar>
  [[nodiscard]] Scalar density(double age, const std::array<Scalar, size>& p) const {
    using std::exp;
    const auto weight = weights(p);
    Scalar sum = 0.0;
    for (std::size_t k = 0; k < Terms; ++k) sum += weight[k] * p[k] * exp(-p[k] * age);
    return sum;
  }

  template <class Scalar>
  [[nodiscard]] Scalar cdf(double age, const std::array<Scalar, size>& p) const {
    using std::expm1;
    const auto weight = weights(p);
    Scalar sum = 0.0;
    for (std::size_t k = 0; k < Terms; ++k) sum -= weight[k] * expm1(-p[k] * age);
    return sum;
  }

  template <class Scalar>
  [[nodiscard]] expansion<Scalar> expand(double /*oldest*/,
                                         const std::array<Scalar, size>& p) const {
    const auto weight = weights(p);
    expansion<Scalar> result;
    for (std::size_t k = 0; k < Terms; ++k) result.terms.push_back({weight[k], p[k]});
    return result;
  }

  static double draw(random_engine& random, const std::array<double, size>& p) {
    std::size_t term = 0;
    while (term + 1 < Terms && random.uniform() >= p[Terms + term]) ++term;
    return random.exponential() / p[term];
  }
  ///@}

 private:
  std::array<double, size> values_{};
};

}  // namespace stipple
