#pragma once

#include <array>
#include <cmath>
#include <cstddef>
#include <string_view>
#include <utility>
#include <vector>

#include <stipple/concepts/kernel.hpp>

namespace stipple {

/// For a `multi_scale_kernel`.
struct multi_scale_values {
  std::vector<double> rates{1};  ///< Of each term's decay; positive.
  /// One for each rate; they sum to 1.
  std::vector<double> weights{1};
};

/// A mixture of any number of exponential kernels.
///
/// Its terms are settings and not parameters: `fit_multi_scale` finds them, and `fit` keeps them.
class multi_scale_kernel {
 public:
  /// Its name in files and specifications.
  static constexpr std::string_view family = "multi_scale";
  static constexpr std::array<parameter, 0> parameters{};  ///< It has none.

  /// One term, at a rate of 1.
  multi_scale_kernel() = default;
  /// Throws `argument_error` unless there are at most 100 positive rates, with a weight each from 0
  /// up that sum to 1.
  explicit multi_scale_kernel(multi_scale_values given) : terms_{std::move(given)} {
    constexpr std::size_t most_terms = 100;
    if (weights().size() != rates().size() || rates().size() > most_terms)
      detail::fail("multi-scale kernel: needs at most ", most_terms,
                   " rates with a weight each, got ", detail::counted(rates().size(), "rate"),
                   " and ", detail::counted(weights().size(), "weight"));
    double total = 0;
    for (std::size_t k = 0; k < rates().size(); ++k) {
      detail::checked("multi-scale kernel: a rate", domain::positive, rates()[k]);
      total += detail::checked("multi-scale kernel: a weight", domain::non_negative, weights()[k]);
    }
    if (std::abs(total - 1) > 1e-9)
      detail::fail("multi-scale kernel: the weights must sum to 1, got ", total);
  }

  /// Of each term's decay.
  [[nodiscard]] const std::vector<double>& rates() const { return terms_.rates; }
  /// One for each rate; they sum to 1.
  [[nodiscard]] const std::vector<double>& weights() const { return terms_.weights; }

  /// @name As a kernel
  /// See `stipple::kernel`.
  ///@{
  template <class Scalar>
  [[nodiscard]] Scalar density(double age, const std::array<Scalar, 0>& /*p*/) const {
    double sum = 0;
    for (std::size_t k = 0; k < rates().size(); ++k)
      sum += weights()[k] * rates()[k] * std::exp(-rates()[k] * age);
    return sum;
  }

  template <class Scalar>
  [[nodiscard]] Scalar cdf(double age, const std::array<Scalar, 0>& /*p*/) const {
    double sum = 0;
    for (std::size_t k = 0; k < rates().size(); ++k)
      sum -= weights()[k] * std::expm1(-rates()[k] * age);
    return sum;
  }

  template <class Scalar>
  [[nodiscard]] expansion<Scalar> expand(double /*oldest*/,
                                         const std::array<Scalar, 0>& /*p*/) const {
    expansion<Scalar> result;
    for (std::size_t k = 0; k < rates().size(); ++k)
      result.terms.push_back({weights()[k], rates()[k]});
    return result;
  }

  [[nodiscard]] double bound(double age, const std::array<double, 0>& p) const {
    return density(age, p);
  }

  double draw(random_engine& random, const std::array<double, 0>& /*p*/) const {
    std::size_t term = 0;
    for (double level = random.uniform() - weights()[0]; level >= 0 && term + 1 < rates().size();)
      level -= weights()[++term];
    return random.exponential() / rates()[term];
  }
  ///@}

 private:
  multi_scale_values terms_;
};

}  // namespace stipple
