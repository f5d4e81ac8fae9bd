#pragma once

#include <cmath>
#include <complex>
#include <cstddef>
#include <numbers>
#include <optional>
#include <vector>

#include <stipple/impl/hawkes/triggering.hpp>

namespace stipple::detail {

/// Closed forms for one type whose kernel is exponential, or Gamma with a whole shape (Lesage et
/// al. 2022), for a baseline of 1. The mean size of a cluster is then a sum of exponentials in its
/// age, one for each complex root of the branching ratio.
class erlang_moments {
  using complex = std::complex<double>;

 public:
  /// Nothing for any other model, or so near a ratio of 1 that the terms would cancel.
  static std::optional<erlang_moments> of(const triggering& model) {
    if (model.types() > 1 || model.marked || model.laws.empty() ||
        std::abs(1 - model.ratios(0, 0)) < 0.01)
      return {};
    const auto kernel = model.laws[0]->expand(1, false);
    if (kernel.terms.size() != 1 || kernel.valid_from > 0) return {};
    return erlang_moments{model.ratios(0, 0) * kernel.terms[0].weight[0], kernel.terms[0].rate[0],
                          kernel.terms[0].stages};
  }

  [[nodiscard]] double mean(double horizon) const {
    complex sum = 0;
    for (const term& each : terms_) sum += each.size * overlap(each.decay, 0, horizon);
    return sum.real();
  }

  /// The integral of size(u)^2 size(horizon - u).
  [[nodiscard]] double variance(double horizon) const {
    complex sum = 0;
    for (const term& a : terms_) {
      for (const term& b : terms_) {
        for (const term& c : terms_)
          sum += a.size * b.size * c.size * overlap(a.decay + b.decay, c.decay, horizon);
      }
    }
    return sum.real();
  }

  [[nodiscard]] double stationary_variance(double horizon) const {
    complex sum = horizon;
    for (std::size_t j = 1; j < terms_.size(); ++j) {
      sum += 2.0 * terms_[j].covariance * (horizon - overlap(terms_[j].decay, 0, horizon)) /
             terms_[j].decay;
    }
    return (sum * terms_[0].size).real();
  }

 private:
  struct term {
    complex size;
    complex decay;
    complex covariance;
  };

  erlang_moments(double ratio, double rate, std::size_t stages) : terms_{{1 / (1 - ratio), 0, 0}} {
    const auto shape = static_cast<double>(stages);
    for (std::size_t j = 0; j < stages; ++j) {
      const complex root = std::polar(std::pow(ratio, 1 / shape),
                                      2 * std::numbers::pi * static_cast<double>(j) / shape);
      terms_.push_back({-root / (shape * (1.0 - root)), rate * (1.0 - root),
                        rate * root / (shape * (1.0 - ratio * std::pow(2.0 - root, -shape)))});
    }
  }

  /// The integral of exp(-early u - late (length - u)) over [0, length].
  static complex overlap(complex early, complex late, double length) {
    const complex x = (late - early) * length;
    if (std::abs(x) > 0.01)
      return (std::exp(-early * length) - std::exp(-late * length)) / (late - early);
    return length * std::exp(-late * length) *
           (1.0 + x / 2.0 * (1.0 + x / 3.0 * (1.0 + x / 4.0 * (1.0 + x / 5.0 * (1.0 + x / 6.0)))));
  }

  std::vector<term> terms_;
};

}  // namespace stipple::detail
