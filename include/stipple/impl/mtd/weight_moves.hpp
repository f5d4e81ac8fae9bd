#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>
#include <span>
#include <vector>

#include <Eigen/Core>

#include <stipple/impl/fit/shares.hpp>
#include <stipple/impl/mtd/summed_labels.hpp>
#include <stipple/inference/family.hpp>
#include <stipple/numeric/metropolis.hpp>

namespace stipple::detail {

/// Moves the free weights of an MTD model under their Dirichlet prior. They are kept as logarithms
/// of their shares, since a prior such as the paper's puts most of them far below any double.
class weight_moves {
 public:
  weight_moves(const fit_task& task, const prior_model& beliefs) {
    for (const free_shares& only : free_shares_in(task.parameters, task.is_free, task.values))
      free_ = only;
    for (const std::size_t lag : free_.entries)
      shapes_.push_back(beliefs.single[lag]->arguments()[0]);
    const double whole = sum_of(shapes_);
    for (const double shape : shapes_) {
      // A start that gives every lag a hearing.
      logs_.push_back(std::log(0.8 * shape / whole + 0.2 / static_cast<double>(shapes_.size())));
      others_.push_back(std::max(whole - shape, 1e-10));
      log_norms_.push_back(log_gamma(shape) + log_gamma(others_.back()) -
                           log_gamma(shape + others_.back()));
    }
    spreads_.assign(shapes_.size(), 0.1);
  }

  [[nodiscard]] std::span<const std::size_t> lags() const { return free_.entries; }

  void write(Eigen::VectorXd& values) const {
    for (std::size_t k = 0; k < logs_.size(); ++k)
      values[free_.entries[k]] = logs_[k] < -690 ? 0 : free_.mass * std::exp(logs_[k]);
  }

  /// The conjugate draw, corrected for a part of the likelihood that has no labels.
  void draw_given(const std::vector<double>& counts, Eigen::VectorXd& values,
                  const std::function<double()>& unlabelled, random_engine& random) {
    if (logs_.empty()) return;
    const double before = unlabelled();
    const std::vector<double> old = logs_;
    for (std::size_t k = 0; k < logs_.size(); ++k)
      logs_[k] = draw_log_gamma(shapes_[k] + counts[free_.entries[k]], random);
    normalise();
    write(values);
    if (!accepts(unlabelled() - before, random)) logs_ = old;
    write(values);
  }

  /// Sizes the steps by the curvature of the likelihood and the prior.
  void tune(const summed_labels& summed, double endogenous) {
    for (std::size_t k = 0; k < logs_.size(); ++k) {
      const double information =
          summed.information(free_.entries[k], endogenous * free_.mass, std::exp(logs_[k]));
      spreads_[k] =
          (spreads_[k] + 1 / std::sqrt(information + 4 * (1 + shapes_[k] + others_[k]))) / 2;
    }
  }

  /// One Metropolis step for each weight, with the labels summed out and the others rescaled.
  ///
  /// Under a shape below 1, a weight's posterior is a spike at 0 beside a slab, and a lag without
  /// labels hardly ever gets one back. So with `leaping`, such a weight is proposed anew from
  /// either.
  void move_each(summed_labels& summed, double endogenous, bool leaping, Eigen::VectorXd& values,
                 random_engine& random) {
    for (std::size_t k = 0; k < logs_.size(); ++k) {
      const auto [log_share, log_ratio] =
          leaping && shapes_[k] < 1 ? leap(k, random) : step(k, random);
      const double share = share_of(logs_[k]);
      const double next = share_of(log_share);
      // Both rules refuse a move and its reverse alike.
      if (!(std::max(share, next) < 1 - 1e-6) || !(std::abs(log_ratio) < 50)) continue;
      const double scale = (1 - next) / (1 - share);
      const bool matters = next != share;
      const double gain = matters
                              ? summed.try_share(free_.entries[k], scale,
                                                 endogenous * free_.mass * (next - scale * share)) -
                                    summed.value()
                              : 0;
      if (!accepts(gain + log_ratio, random)) continue;
      if (matters) summed.accept_share();
      const double log_scale = std::log(scale);
      for (double& each : logs_) each += log_scale;
      logs_[k] = log_share;
    }
    normalise();
    write(values);
  }

 private:
  struct proposal {
    double log_share;
    /// Of the prior over the proposal's density.
    double log_ratio;
  };

  static double share_of(double log_share) { return log_share < -230 ? 0 : std::exp(log_share); }

  void normalise() {
    if (logs_.empty()) return;
    const double highest = std::ranges::max(logs_);
    double sum = 0;
    for (const double each : logs_) sum += share_of(each - highest);
    const double log_total = highest + std::log(sum);
    for (double& each : logs_) each -= log_total;
  }

  [[nodiscard]] double log_prior(std::size_t k, double log_share) const {
    return (shapes_[k] - 1) * log_share + (others_[k] - 1) * std::log1p(-share_of(log_share)) -
           log_norms_[k];
  }

  proposal step(std::size_t k, random_engine& random) const {
    const double log_share =
        std::log(std::abs(share_of(logs_[k]) + 2.4 * spreads_[k] * random.normal()));
    return {log_share, log_prior(k, log_share) - log_prior(k, logs_[k])};
  }

  proposal leap(std::size_t k, random_engine& random) const {
    const double slab = std::max(0.7 / spreads_[k], 1.0);
    const auto excess = [&](double log_share) {
      return log_sum(0, std::log(slab) + (slab - 1) * std::log1p(-share_of(log_share)) -
                            log_prior(k, log_share));
    };
    const double log_share = random.uniform() < 0.5
                                 ? draw_log_beta(shapes_[k], others_[k], random)
                                 : std::log(-std::expm1(-random.exponential() / slab));
    return {log_share, excess(logs_[k]) - excess(log_share)};
  }

  free_shares free_;
  std::vector<double> shapes_;
  std::vector<double> others_;  // A share's prior is Beta(shape, others).
  std::vector<double> log_norms_;
  std::vector<double> logs_;
  std::vector<double> spreads_;
};

}  // namespace stipple::detail
