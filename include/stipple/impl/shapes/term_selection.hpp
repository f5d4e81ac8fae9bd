#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <utility>
#include <vector>

#include <Eigen/Core>

#include <stipple/impl/hawkes/linear_fit.hpp>

namespace stipple::detail {

/// The maximum of one target's likelihood, with only the terms that gain more than half of `price`.
/// The first and the last term are the baseline's, and always stay. It refers to the design.
class term_selection {
 public:
  /// `held` is 0 for a term that is ruled out, and otherwise NaN.
  term_selection(const linear_design& design, Eigen::VectorXd held, double price)
      : design_{&design}, held_{std::move(held)} {
    peak_ = linear_problem{design, held_}.maximise(rough_start(), tolerance);
    for (Eigen::Index k = 1; k + 1 < held_.size(); ++k)
      held_[k] = peak_.point[k] > 0 ? not_a_number : 0;
    // The curvature misjudges a term that rests on few events, so each is tried before it goes.
    std::vector<bool> needed(held_.size());
    needed.front() = needed.back() = true;
    while (const std::optional<std::pair<Eigen::Index, Eigen::VectorXd>> weakest =
               weakest_term(needed, price)) {
      const auto& [term, start] = *weakest;
      Eigen::VectorXd fewer = held_;
      fewer[term] = 0;
      ascent lower = linear_problem{design, fewer}.maximise(start, tolerance);
      needed[term] = true;
      if (!(2 * (peak_.value - lower.value) < price)) continue;
      held_ = std::move(fewer);
      peak_ = std::move(lower);
    }
  }

  [[nodiscard]] const Eigen::VectorXd& weights() const { return peak_.point; }
  [[nodiscard]] double log_likelihood() const { return peak_.value; }

  /// Of the sum of the weights from `first` up to `last`; NaN if it cannot be told.
  [[nodiscard]] double standard_error(Eigen::Index first, Eigen::Index last) const {
    if (factor_.size() == 0) return not_a_number;
    std::vector<double> sums(active_.size());
    for (std::size_t k = 0; k < sums.size(); ++k)
      sums[k] = active_[k] >= first && active_[k] < last ? 1 : 0;
    solve_lower(factor_, sums.data());
    return std::sqrt(dot(sums.data(), sums.data(), sums.size()));
  }

 private:
  static constexpr double tolerance = 1e-3;

  /// The peak on a sample of the events, where few terms are left.
  [[nodiscard]] Eigen::VectorXd rough_start() const {
    constexpr Eigen::Index enough_rows = 2000;
    constexpr double least_baseline = 0.02;
    const Eigen::Index stride =
        1 + design_->at_events.rows() / (enough_rows + design_->at_events.rows() / 200);
    const Eigen::Index rows = design_->at_events.rows() / stride;
    linear_design sample{Eigen::MatrixXd(rows, held_.size()),
                         design_->integrals / static_cast<double>(stride)};
    for (Eigen::Index i = 0; i < sample.at_events.size(); ++i)
      sample.at_events(i) = design_->at_events(i % rows * stride, i / rows);
    Eigen::VectorXd shares = filled(held_.size(), 1 / static_cast<double>(held_.size()));
    Eigen::VectorXd start = fit_linear(sample, held_, shares).point;
    // An event outside the sample may have nothing else to explain it.
    if (design_->integrals[0] > 0)
      start[0] = std::max(
          start[0], least_baseline * static_cast<double>(design_->rows()) / design_->integrals[0]);
    return start;
  }

  /// By Wald's statistic, if that is below the price; with the values that make up for it.
  std::optional<std::pair<Eigen::Index, Eigen::VectorXd>> weakest_term(
      const std::vector<bool>& needed, double price) {
    constexpr double ridge = 1e-10;
    active_.clear();
    for (Eigen::Index k = 0; k < held_.size(); ++k) {
      if (peak_.point[k] > 0) active_.push_back(k);
    }
    std::vector<double> inverses;
    (void)design_->log_likelihood(peak_.point, inverses);
    for (double& each : inverses) each = 1 / each;
    factor_ = design_->information(inverses, active_);
    factor_.diagonal() *= 1 + ridge;
    if (!factorise(factor_)) factor_.resize(0, 0);
    std::optional<std::pair<Eigen::Index, Eigen::VectorXd>> found;
    for (std::size_t k = 0; k < active_.size() && factor_.size() > 0; ++k) {
      std::vector<double> covariances(active_.size());
      covariances[k] = 1;
      solve_factored(factor_, covariances.data());
      const double weight = peak_.point[active_[k]];
      if (needed[active_[k]] || !(weight * weight < price * covariances[k])) continue;
      price = weight * weight / covariances[k];
      Eigen::VectorXd start = peak_.point;
      for (std::size_t j = 0; j < active_.size(); ++j)
        start[active_[j]] = std::max(start[active_[j]] - weight * covariances[j] / covariances[k],
                                     start[active_[j]] / 10);
      found = {active_[k], std::move(start)};
    }
    return found;
  }

  const linear_design* design_;
  Eigen::VectorXd held_;
  ascent peak_;
  std::vector<Eigen::Index> active_;
  Eigen::MatrixXd factor_;  // Of the information among those.
};

}  // namespace stipple::detail
