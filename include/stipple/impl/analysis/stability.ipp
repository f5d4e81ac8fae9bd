#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <ostream>
#include <utility>

#include <stipple/analysis/stability.hpp>
#include <stipple/models/branching.hpp>
#include <stipple/numeric/linear_algebra.hpp>
#include <stipple/numeric/spectral_radius.hpp>

namespace stipple {

STIPPLE_INLINE stability_criteria stability(const Eigen::MatrixXd& ratios) {
  Eigen::MatrixXd sizes = branching{ratios}.matrix();
  Eigen::MatrixXd exciting = ratios;
  double largest = 0;
  for (Eigen::Index target = 0; target < ratios.cols(); ++target) {
    double received = 0;
    for (Eigen::Index source = 0; source < ratios.rows(); ++source) {
      const double ratio = detail::checked("branching", domain::real, ratios(source, target));
      sizes(source, target) = std::abs(ratio);
      received += exciting(source, target) = std::max(ratio, 0.0);
    }
    largest = std::max(largest, received);
  }
  return {detail::spectral_radius(std::move(sizes)), largest,
          detail::spectral_radius(std::move(exciting)), detail::radius_by_squaring(ratios)};
}

STIPPLE_INLINE stability_criteria stability(const any_hawkes& model) {
  return stability(model.triggering()->whole_ratios());
}

STIPPLE_INLINE Eigen::MatrixXd total_offspring(const Eigen::MatrixXd& ratios) {
  auto solved = detail::inverse_of_identity_less(branching{ratios}.matrix());
  if (!solved)
    detail::fail("total offspring do not exist: the branching matrix has the eigenvalue 1");
  for (Eigen::Index i = 0; i < ratios.rows(); ++i) --solved->inverse(i, i);
  return std::move(solved->inverse);
}

STIPPLE_INLINE branching branching_from_total_offspring(Eigen::MatrixXd totals) {
  const auto negated = [](Eigen::MatrixXd matrix) {
    for (Eigen::Index i = 0; i < matrix.size(); ++i) matrix(i) = -matrix(i);
    return matrix;
  };
  totals = negated(branching{std::move(totals)}.matrix());
  if (!detail::inverse_of_identity_less(totals))
    detail::fail("no branching has these total offspring: their matrix has the eigenvalue -1");
  return branching{negated(total_offspring(totals))};
}

STIPPLE_INLINE std::ostream& operator<<(std::ostream& out, const stability_criteria& criteria) {
  using detail::rounded;
  return out << detail::concat(criteria.stable() ? "stable" : "not shown to be stable",
                               ": spectral radius ", rounded(criteria.excitation_radius, 4),
                               " of the positive part (C3) and ",
                               rounded(criteria.absolute_radius, 4),
                               " of the absolute values (C1); largest column sum ",
                               rounded(criteria.largest_excitation, 4), " (C2)\n");
}

}  // namespace stipple
