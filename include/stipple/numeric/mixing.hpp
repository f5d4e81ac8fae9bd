#pragma once

// The diagnostics of Vehtari, Gelman, Simpson, Carpenter and Buerkner (2021).

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <span>
#include <utility>
#include <vector>

#include <stipple/numeric/constants.hpp>
#include <stipple/numeric/special.hpp>
#include <stipple/numeric/statistics.hpp>
#include <stipple/numeric/vector_math.hpp>

namespace stipple::detail {

struct mixing {
  double r_hat = not_a_number;
  double bulk_ess = not_a_number;
  double tail_ess = not_a_number;
};

/// Runs of equal length, one after another, each less its own mean.
class centred_runs {
 public:
  centred_runs(std::vector<double> values, std::size_t runs)
      : values_{std::move(values)}, length_{values_.size() / runs} {
    const auto length = static_cast<double>(length_);
    const double grand_mean = sum_of(values_) / static_cast<double>(values_.size());
    for (std::size_t first = 0; first < values_.size(); first += length_) {
      const std::span<double> run{&values_[first], length_};
      const double mean = sum_of(run) / length;
      for (double& value : run) value -= mean;
      pooled_ += (mean - grand_mean) * (mean - grand_mean) / static_cast<double>(runs - 1);
    }
    within_ = autocovariance(0) * length / (length - 1);
    pooled_ += autocovariance(0);
  }

  [[nodiscard]] double r_hat() const {
    return within_ > 0 ? std::sqrt(pooled_ / within_) : infinity;
  }

  /// Correlations are summed in pairs while those stay positive and fall (Geyer).
  [[nodiscard]] double effective_size() const {
    const auto count = static_cast<double>(values_.size());
    if (!(pooled_ > 0)) return 1;
    const auto correlation = [&](std::size_t lag) {
      return lag == 0 ? 1 : 1 - (within_ - autocovariance(lag)) / pooled_;
    };
    double time = -1;
    double last_pair = infinity;
    for (std::size_t lag = 0; lag + 3 < length_; lag += 2) {
      const double even = correlation(lag);
      const double pair = even + correlation(lag + 1);
      if (pair < 0) {
        time += std::max(even, 0.0);
        break;
      }
      time += 2 * (last_pair = std::min(last_pair, pair));
    }
    return count / std::max(time, 1 / std::log10(count));
  }

 private:
  [[nodiscard]] double autocovariance(std::size_t lag) const {
    double total = 0;
    for (std::size_t first = 0; first < values_.size(); first += length_)
      total += dot(&values_[first], &values_[first + lag], length_ - lag);
    return total / static_cast<double>(values_.size());
  }

  std::vector<double> values_;
  std::size_t length_;
  double within_ = 0;
  double pooled_ = 0;
};

/// The normal score of each value's rank; equal values share their mean rank.
inline std::vector<double> normal_scores(const std::vector<double>& values) {
  std::vector<double> sorted = values;
  std::ranges::sort(sorted);
  std::vector<double> scores = values;
  for (double& value : scores) {
    const auto [first, last] = std::equal_range(sorted.begin(), sorted.end(), value);
    const double rank =
        static_cast<double>((first - sorted.begin()) + (last - sorted.begin()) + 1) / 2;
    value = normal_quantile((rank - 0.375) / (static_cast<double>(sorted.size()) + 0.25));
  }
  return scores;
}

/// Of one variable, whose chains of equal length come one after another. Each is split in two, so
/// that a drift shows as well.
inline mixing mixing_of(std::span<const double> draws, std::size_t chains) {
  const std::size_t length = draws.size() / chains;
  std::vector<double> values;
  for (std::size_t i = 0; i < draws.size(); ++i) {
    if (length % 2 == 0 || i % length != length / 2) values.push_back(draws[i]);
  }
  const auto tail_size = [&](double probability) {
    const double edge = quantile_of(values, probability);
    std::vector<double> below = values;
    for (double& value : below) value = value <= edge ? 1 : 0;
    return centred_runs{std::move(below), 2 * chains}.effective_size();
  };
  const double median = quantile_of(values, 0.5);
  std::vector<double> folded = values;
  for (double& value : folded) value = std::abs(value - median);
  const centred_runs bulk{normal_scores(values), 2 * chains};
  return {std::max(bulk.r_hat(), centred_runs{normal_scores(folded), 2 * chains}.r_hat()),
          bulk.effective_size(), std::min(tail_size(0.05), tail_size(0.95))};
}

}  // namespace stipple::detail
