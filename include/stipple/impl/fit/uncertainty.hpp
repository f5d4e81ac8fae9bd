#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <vector>

#include <stipple/impl/fit/coordinates.hpp>
#include <stipple/inference/fit_result.hpp>
#include <stipple/numeric/special.hpp>

namespace stipple::detail {

/// The variances of the variables in `kept`, from the observed information; infinite for one that
/// other variables can stand in for.
inline Eigen::VectorXd variances_of(const arrow_matrix& curvature, const Eigen::VectorXd& kept) {
  const Eigen::VectorXd diagonal = curvature.diagonal();
  double ridge = 1e-10;
  for (int attempt = 0; attempt < 10; ++attempt, ridge *= 10) {
    Eigen::VectorXd raised_by = filled(diagonal.size(), 0);
    add_scaled(raised_by.data(), ridge, diagonal.data(), diagonal.size());
    const auto factors = arrow_factors::of(curvature, kept, raised_by);
    if (!factors) continue;
    Eigen::VectorXd variances = factors->inverse_diagonal();
    // The curvature is good to about 1e-6, so a larger variance inflation is noise.
    const double most_inflation = std::min(1e5, 0.01 / ridge);
    for (Eigen::Index k = 0; k < variances.size(); ++k) {
      if (variances[k] * diagonal[k] > most_inflation) variances[k] = infinity;
    }
    return variances;
  }
  return Eigen::VectorXd::Constant(diagonal.size(), infinity);
}

/// Gives each free estimate its status, and its standard error and interval if it has any. Those
/// on a bound count as fixed there. Intervals of positive parameters are symmetric in the
/// logarithm.
inline void add_uncertainty(const coordinates& variables, const ascent& peak, double level,
                            std::vector<estimate>& estimates) {
  const box_problem& box = variables.box();
  const Eigen::VectorXd diagonal = peak.curvature.diagonal();
  Eigen::VectorXd kept = Eigen::VectorXd::Zero(variables.size());
  for (std::size_t k = 0; k < variables.size(); ++k) {
    const bool at_edge = peak.point[k] <= box.lower[k] || peak.point[k] >= box.upper[k];
    const bool inert = diagonal[k] == 0 && peak.gradient[k] == 0;
    estimates[variables.entry(k)].status =
        at_edge && !inert ? estimate_status::on_bound : estimate_status::not_identified;
    if (!at_edge && diagonal[k] > 0) kept[k] = 1;
  }

  Eigen::VectorXd variances = variances_of(peak.curvature, kept);
  for (std::size_t k = 0; k < variables.size(); ++k) {
    if (!variables.mass_for(k)) continue;
    estimate& share = estimates[variables.entry(k)];
    variances[k] -= variables.slack_variance(k, share.value);
    // A share cannot be less certain than one that is uniform.
    if (variances[k] > 1) variances[k] = infinity;
    if (share.value < variables.mass_for(k)) continue;
    share.status = estimate_status::on_bound;
    kept[k] = 0;
  }
  const double quantile = normal_quantile((1 + level) / 2);
  for (std::size_t k = 0; k < variables.size(); ++k) {
    const double error = std::sqrt(variances[k]);
    // An error of 3 in the logarithm is an interval of five orders of magnitude.
    if (kept[k] == 0 || !std::isfinite(error) || (variables.logged(k) && error > 3)) continue;
    estimate& each = estimates[variables.entry(k)];
    each.status = estimate_status::estimated;
    if (variables.logged(k)) {
      each.standard_error = each.value * error;
      each.lower = each.value * std::exp(-quantile * error);
      each.upper = each.value * std::exp(quantile * error);
    } else {
      each.standard_error = error;
      each.lower = std::max(each.value - quantile * error, box.lower[k]);

      each.upper =
          std::min(each.value + quantile * error, variables.mass_for(k).value_or(box.upper[k]));
    }
  }
}

}  // namespace stipple::detail
