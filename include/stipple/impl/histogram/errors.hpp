#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <utility>

#include <stipple/impl/histogram/em.hpp>

namespace stipple::detail {

/// The sampling variance of the values at a peak. Those at zero count as fixed there.
class step_errors {
 public:
  step_errors(const step_likelihood& likelihood, const ascent& peak, bool penalised)
      : size_{likelihood.size()}, factors_{factors_at(peak)} {
    // Under a penalty the variance is a sandwich of the two curvatures.
    information_.border =
        penalised || !peak.converged ? likelihood.information(peak.point) : peak.curvature.border;
  }

  /// Of the sum of the values times these weights. It is NaN if the events do not settle them.
  [[nodiscard]] double standard_error(const Eigen::VectorXd& weights) const {
    if (!factors_) return not_a_number;
    const Eigen::VectorXd solved = factors_->solve(weights);
    return std::sqrt(dot(solved.data(), information_.times(solved).data(), size_));
  }

  /// How many free values the penalty leaves, in effect.
  [[nodiscard]] double degrees_of_freedom() const {
    if (!factors_) return static_cast<double>(size_);
    double trace = 0;
    Eigen::VectorXd column(size_);
    for (std::size_t k = 0; k < size_; ++k) {
      std::copy_n(&information_.border(0, k), size_, column.data());
      trace += factors_->solve(column)[k];
    }
    return trace;
  }

 private:
  static std::optional<arrow_factors> factors_at(const ascent& peak) {
    if (!peak.converged) return {};
    Eigen::VectorXd kept = peak.curvature.diagonal();
    for (Eigen::Index k = 0; k < kept.size(); ++k)
      kept[k] = kept[k] > 0 && peak.point[k] > 0 ? 1 : 0;
    return arrow_factors::of(peak.curvature, kept, filled(kept.size(), 0));
  }

  std::size_t size_;
  std::optional<arrow_factors> factors_;
  arrow_matrix information_;
};

}  // namespace stipple::detail
