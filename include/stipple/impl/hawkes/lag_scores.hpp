#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <vector>

#include <Eigen/Core>

#include <stipple/core/summary.hpp>
#include <stipple/impl/process/walk.hpp>
#include <stipple/models/any_hawkes.hpp>
#include <stipple/numeric/linear_algebra.hpp>

namespace stipple::detail {

/// The baseline and the intensity of a linear model at each scored event.
struct event_rates {
  std::vector<double> baselines;
  std::vector<double> intensities;

  event_rates(const any_hawkes& model, const events& data) {
    for (const sequence& run : data.sequences()) {
      auto state = model.start(plan_for(run));
      walk(state, run, [&](const event& scored) {
        baselines.push_back(model.baseline().rate(scored.type, scored.time));
        intensities.push_back(state.intensity(scored.type));
      });
    }
  }

  /// The chance that an event was not triggered.
  [[nodiscard]] double background(std::size_t index) const {
    return intensities[index] > 0 ? std::min(baselines[index] / intensities[index], 1.0) : 1;
  }
};

/// What one more exponential term of a fitted kernel would do, by Rao's score test.
struct lag_score {
  double rate = 0;
  /// The weight that the term would take, beside the kernel's own weight of 1. It may be negative.
  double weight = 0;
  /// About twice the gain in log-likelihood.
  double statistic = 0;
};

/// Walks along a sequence with the effect of a model's branching at each of several rates.
class rate_ladder {
 public:
  rate_ladder(const triggering& model, const std::vector<double>& rates, double start)
      : model_{&model},
        rates_{&rates},
        levels_((model.types() + 1) * rates.size()),
        decays_(rates.size()),
        integrals_(rates.size()),
        time_{start} {}

  void skip(double time) { move_to(time, false); }
  void advance(double time) { move_to(time, true); }
  void record(const event& next) { waiting_.push_back(next); }

  /// By rate, each over its rate.
  [[nodiscard]] const double* levels(std::size_t target) const {
    return &levels_[target * rates_->size()];
  }
  /// By rate, over the observed time and all targets.
  [[nodiscard]] const std::vector<double>& integrals() const { return integrals_; }

 private:
  void move_to(double time, bool observed) {
    if (time <= time_) return;
    const std::size_t size = rates_->size();
    // The last row is the total.
    double* const total = &levels_[model_->types() * size];
    for (const event& each : waiting_) {
      const double weight = model_->weight(each);
      for (std::size_t target = 0; target < model_->types(); ++target) {
        const double effect = weight * model_->ratios(each.type, target);
        for (std::size_t k = 0; k < size && effect > 0; ++k) {
          levels_[target * size + k] += effect;
          total[k] += effect;
        }
      }
    }
    waiting_.clear();
    // Nothing is lost beyond this, and subnormal numbers are slow.
    constexpr double deepest_fall = -100;
    for (std::size_t k = 0; k < size; ++k)
      decays_[k] = std::max(-(*rates_)[k] * (time - time_), deepest_fall);
    exp_in_place(decays_);
    for (std::size_t k = 0; k < size && observed; ++k) integrals_[k] += total[k] * (1 - decays_[k]);
    for (double* row = levels_.data(); row <= total; row += size) {
      for (std::size_t k = 0; k < size; ++k) row[k] = row[k] < 1e-100 ? 0 : row[k] * decays_[k];
    }
    time_ = time;
  }

  const triggering* model_;
  const std::vector<double>* rates_;
  std::vector<double> levels_;
  std::vector<double> decays_;
  std::vector<double> integrals_;
  std::vector<event> waiting_;
  double time_;
};

/// The scores of terms at all time scales of the events, in one pass. The fit is allowed to trade
/// its baseline, its branching and, if `own_rate` is that of its exponential kernel, that rate.
inline std::vector<lag_score> lag_scores(const any_hawkes& fitted, const events& data,
                                         const data_summary& summary, const event_rates& at_events,
                                         double own_rate = 0) {
  constexpr double most_rates = 23;
  constexpr double nearby = 1.2;
  const double slowest = 4 / summary.longest_span;
  const double range = std::max(std::log(0.2 / summary.shortest_gap / slowest), 1.0);
  const double steps = std::min(std::ceil(range), most_rates - 1);
  std::vector<double> rates;
  for (int k = 0; k <= static_cast<int>(steps); ++k)
    rates.push_back(slowest * std::exp(range * k / steps));
  const std::size_t size = rates.size();
  rates.push_back(nearby * own_rate);

  // Sums over the events: of each term's share of the intensity, of its square, and of its products
  // with the shares of what is traded.
  constexpr Eigen::Index traded = 3;
  Eigen::MatrixXd sums = Eigen::MatrixXd::Zero(size, traded + 2);
  Eigen::MatrixXd information = Eigen::MatrixXd::Zero(traded, traded);
  std::vector<double> shares(size);
  std::size_t index = 0;
  for (const sequence& run : data.sequences()) {
    rate_ladder ladder{*fitted.triggering(), rates, run.beginning()};
    walk(ladder, run, [&](const event& scored) {
      const double inverse = 1 / at_events.intensities[index];
      const double background = at_events.background(index++);
      const double* const levels = ladder.levels(scored.type);
      const std::array<double, traded> own{background, 1 - background,
                                           rates[size] * levels[size] * inverse};
      for (std::size_t k = 0; k < size; ++k) shares[k] = rates[k] * levels[k] * inverse;
      for (std::size_t k = 0; k < size; ++k) {
        sums(k, traded) += shares[k];
        sums(k, traded + 1) += shares[k] * shares[k];
      }
      for (Eigen::Index j = 0; j < traded; ++j) {
        add_scaled(&sums(0, j), own[j], shares.data(), size);
        for (Eigen::Index i = j; i < traded; ++i) information(i, j) += own[i] * own[j];
      }
    });
    add_scaled(&sums(0, traded), -1, ladder.integrals().data(), size);
  }
  constexpr double ridge = 1e-9;
  for (Eigen::Index j = 0; j < traded; ++j) information(j, j) += ridge * static_cast<double>(index);
  if (!factorise(information)) return {};

  std::vector<lag_score> scores;
  for (std::size_t k = 0; k < size; ++k) {
    // The trade could do nearly all that a term next to the kernel's own does.
    if (rates[k] < 2 * own_rate && own_rate < 2 * rates[k]) continue;
    std::vector<double> products{sums(k, 0), sums(k, 1), sums(k, 2)};
    solve_lower(information, products.data());
    const double variance = sums(k, traded + 1) - dot(products.data(), products.data(), traded);
    const double score = sums(k, traded);
    // A term that is felt at no event rests on its expected count alone.
    const double spread = std::max(variance, std::abs(score));
    if (spread > 0) scores.push_back({rates[k], score / spread, score * score / spread});
  }
  return scores;
}

}  // namespace stipple::detail
