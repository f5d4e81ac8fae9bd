#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <span>
#include <string_view>
#include <utility>
#include <vector>

#include <stipple/concepts/kernel.hpp>

namespace stipple {

namespace detail {

inline constexpr std::size_t most_bins = 1000;

inline void check_lag_edges(std::span<const double> edges) {
  if (edges.size() < 2 || edges.size() > most_bins + 1)
    fail("a histogram needs from 2 to ", most_bins + 1, " edges, got ", edges.size());
  if (edges[0] != 0) fail("the edges of a histogram must start at 0, got ", edges[0]);
  for (std::size_t k = 1; k < edges.size(); ++k) {
    if (!(edges[k] > edges[k - 1]) || std::isinf(edges[k]))
      fail("the edges of a histogram must be finite and rise, but ", edges[k], " follows ",
           edges[k - 1]);
  }
}

}  // namespace detail

/// For a `histogram_kernel`.
struct histogram_values {
  /// From 0 up. Bin k holds the delays in (edges[k], edges[k + 1]].
  std::vector<double> edges{};
  /// The chance of each bin; they sum to 1.
  std::vector<double> weights{};
};

/// A density that is constant on each bin, and zero after the last.
///
/// Its shape is a setting and not a parameter: `fit_histogram` estimates it, and `fit` keeps it.
class histogram_kernel {
 public:
  /// Its name in files and specifications.
  static constexpr std::string_view family = "histogram";
  static constexpr std::array<parameter, 0> parameters{};  ///< It has none.

  /// Throws `argument_error` unless there are from 1 to 1,000 bins, whose edges rise from 0, with a
  /// weight each from 0 up that sum to 1.
  explicit histogram_kernel(histogram_values given) : shape_{std::move(given)} {
    detail::check_lag_edges(edges());
    if (weights().size() + 1 != edges().size())
      detail::fail("histogram kernel: got ", detail::counted(weights().size(), "weight"), " for ",
                   detail::counted(edges().size() - 1, "bin"));
    for (std::size_t k = 0; const double weight : weights()) {
      below_.push_back(below_.back() +
                       detail::checked("histogram kernel: a weight", domain::non_negative, weight));
      heights_.push_back(weight / (edges()[k + 1] - edges()[k]));
      ++k;
    }
    if (std::abs(below_.back() - 1) > 1e-9)
      detail::fail("histogram kernel: the weights must sum to 1, got ", below_.back());
    heights_.push_back(0);
    bins_per_time_ = static_cast<double>(weights().size()) / edges().back();
    ceilings_ = heights_;
    for (std::size_t k = weights().size(); k-- > 0;)
      ceilings_[k] = std::max(ceilings_[k], ceilings_[k + 1]);
  }

  /// From 0 up; one more than there are bins.
  [[nodiscard]] const std::vector<double>& edges() const { return shape_.edges; }
  /// The chance of each bin.
  [[nodiscard]] const std::vector<double>& weights() const { return shape_.weights; }

  /// @name As a kernel
  /// See `stipple::kernel`.
  ///@{
  template <class Scalar>
  [[nodiscard]] Scalar density(double age, const std::array<Scalar, 0>& /*p*/) const {
    return heights_[bin_of(age)];
  }

  template <class Scalar>
  [[nodiscard]] Scalar cdf(double age, const std::array<Scalar, 0>& /*p*/) const {
    const std::size_t bin = bin_of(age);
    return below_[bin] + heights_[bin] * (std::min(age, edges().back()) - edges()[bin]);
  }

  [[nodiscard]] double bound(double age, const std::array<double, 0>& /*p*/) const {
    return ceilings_[bin_of(age)];
  }

  template <class Scalar>
  [[nodiscard]] expansion<Scalar> expand(double /*oldest*/,
                                         const std::array<Scalar, 0>& /*p*/) const {
    return {.valid_from = std::nextafter(edges().back(), detail::infinity)};
  }

  double draw(random_engine& random, const std::array<double, 0>& /*p*/) const {
    const std::size_t bin =
        std::ranges::lower_bound(below_, below_.back() * (1 - random.uniform())) - below_.begin() -
        1;
    return edges()[bin + 1] - random.uniform() * (edges()[bin + 1] - edges()[bin]);
  }
  ///@}

 private:
  /// One past the last for an age beyond the support.
  [[nodiscard]] std::size_t bin_of(double age) const {
    // On even bins the guess is right, and spares a search whose branches cannot be foreseen.
    const double place = age * bins_per_time_;
    if (place > 0 && place < static_cast<double>(weights().size())) {
      const auto guess = static_cast<std::ptrdiff_t>(place);
      if (age > edges()[guess] && age <= edges()[guess + 1]) return guess;
    }
    return std::lower_bound(edges().begin() + 1, edges().end(), age) - edges().begin() - 1;
  }

  histogram_values shape_;
  std::vector<double> below_{0.0};
  std::vector<double> heights_;
  std::vector<double> ceilings_;
  double bins_per_time_ = 0;
};

}  // namespace stipple
