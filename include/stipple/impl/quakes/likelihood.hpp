#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>
#include <numbers>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include <Eigen/Core>

#include <stipple/core/aftershock_posterior.hpp>
#include <stipple/impl/quakes/completeness.hpp>
#include <stipple/numeric/vector_math.hpp>

namespace stipple::detail {

/// The log-likelihood of the times and magnitudes of the events above a moving completeness. All
/// events excite.
///
/// The Omori law is a sum of exponentials at fixed rates, to about 1e-4. Their sums over past
/// events are taken once, so that a value costs one short product for each event.
class aftershock_likelihood {
 public:
  /// `weight_of` gives an event's productivity over k. The main shock and the first event are not
  /// scored. `least_c` is the shortest c that will be asked for.
  aftershock_likelihood(const sequence& run, std::size_t main_shock,
                        const gutenberg_richter_values& law, moving_completeness threshold,
                        const std::function<double(const event&)>& weight_of, double least_c)
      : law_{law}, step_{threshold.step()} {
    constexpr double slowest = 1e-3;
    constexpr double fastest = 20;
    const double end = run.window().end();
    for (double rate = slowest / (end - run.beginning()); rates_.back() < fastest / least_c;
         rate *= std::exp(log_step))
      rates_.push_back(rate);
    const std::size_t size = rates_.size();
    // The last is that of the background, and those before it of the main shock and the others.
    std::vector<double> sums(2 * size + 1);
    sums.back() = 1;
    double now = run.beginning();
    const std::size_t count = run.indices_in({-infinity, end}).second;
    for (std::size_t first = 0, last = 0; first < count; first = last) {
      move_to(run[first].time, run.window(), threshold, now, sums);
      for (; last < count && run[last].time == now; ++last) {
        if (last == main_shock || first == 0 || !run.window().contains(now) ||
            !threshold.is_complete(run[last]))
          continue;
        rows_.insert(rows_.end(), sums.begin(), sums.end());
        excess_ += run[last].mark - law.minimum;
        ++scored_;
      }
      for (std::size_t i = first; i < last; ++i) {
        as_array({&sums[i == main_shock ? size : 0], size}) += weight_of(run[i]);
        threshold.record(run[i]);
      }
    }
    move_to(end, run.window(), threshold, now, sums);
  }

  double operator()(const aftershock_draw& at) const {
    const std::size_t size = rates_.size();
    std::vector<double> factors(2 * size + 1, at.mu);
    const double log_norm = std::log(log_step) - log_gamma(at.p);
    for (std::size_t k = 0; k < size; ++k) {
      // The first stands for all rates that are too slow to be seen.
      const double height =
          k == 0 ? std::exp(log_norm + at.p * std::log(rates_[1])) / std::expm1(at.p * log_step)
                 : std::exp(log_norm + at.p * std::log(rates_[k]) - rates_[k] * at.c);
      factors[k] = at.k * height;
      factors[size + k] = at.main_k * height;
    }
    std::vector<double> intensities(scored_);
    for (std::size_t i = 0; i < scored_; ++i)
      intensities[i] = dot(&rows_[i * factors.size()], factors.data(), factors.size());
    const double beta = at.b_value * std::numbers::ln10;
    double value = sum_of_logs(intensities) - beta * excess_ +
                   static_cast<double>(scored_) * std::log(beta * exprel(-beta * law_.bin_width));
    for (std::size_t level = 0; level < exposures_.size(); ++level)
      value -= std::exp(-beta * step_ * static_cast<double>(level)) *
               dot(exposures_[level].data(), factors.data(), factors.size());
    return value;
  }

 private:
  static constexpr double log_step = 0.8;

  void move_to(double time, const window& observed, moving_completeness& threshold, double& now,
               std::vector<double>& sums) {
    const auto pieces = observed.pieces();
    while (now < time) {
      const std::size_t level = threshold.level_at(now);
      const interval& piece = *std::ranges::upper_bound(pieces, now, {}, &interval::end);
      const bool is_observed = piece.start <= now;
      const double until =
          std::min({time, threshold.next_change(), is_observed ? piece.end : piece.start});
      const double length = until - std::exchange(now, until);
      if (level >= exposures_.size())
        exposures_.resize(level + 1, std::vector<double>(sums.size()));
      for (std::size_t k = 0; k < sums.size(); ++k) {
        const double fall = rates_[k % rates_.size()] * length;
        if (is_observed) exposures_[level][k] += sums[k] * length * exprel(-fall);
        sums[k] *= fall > -lowest_exponent / 2 || sums[k] < 1e-100 ? 0 : std::exp(-fall);
      }
    }
  }

  gutenberg_richter_values law_;
  double step_;
  std::vector<double> rates_{0};
  std::vector<double> rows_;                    // The sums at each scored event.
  std::vector<std::vector<double>> exposures_;  // Their integrals over the time at each level.
  std::size_t scored_ = 0;
  double excess_ = 0;
};

}  // namespace stipple::detail
