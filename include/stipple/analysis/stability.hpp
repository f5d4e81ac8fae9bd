#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <ostream>
#include <utility>

#include <stipple/models/hawkes/branching.hpp>
#include <stipple/models/hawkes/triggering.hpp>
#include <stipple/numeric/inverse.hpp>
#include <stipple/numeric/spectral_radius.hpp>

namespace stipple {

/// Three criteria, of which any one below 1 proves a model stable. Under inhibition none is needed
/// for that. The third holds whenever one of the others does.
struct stability_criteria {
  /// C1: the spectral radius of the absolute values.
  double absolute_radius = 0;
  /// C2: the most excitation that one type receives, as a column sum.
  double largest_excitation = 0;
  /// C3: the spectral radius of the positive part.
  double excitation_radius = 0;
  /// Of the matrix as it is. It is no criterion: a model may explode while this is small.
  double signed_radius = 0;

  [[nodiscard]] bool stable() const { return excitation_radius < 1; }
};

inline stability_criteria stability(const Eigen::MatrixXd& ratios) {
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

/// Of a model at its reference mark. It counts the offspring that `spectral_radius` does, which
/// under an Omori kernel are more than the branching ratios say.
template <detail::hawkes_process Process>
stability_criteria stability(const Process& model) {
  return stability(detail::access::triggering_of(model)->whole_ratios());
}

/// (I - K)^-1 - I for the branching matrix K: the effect of one event on each type through all
/// generations. Rows are sources. It counts events only without inhibition, and if K is stable.
inline Eigen::MatrixXd total_offspring(const Eigen::MatrixXd& ratios) {
  auto solved = detail::inverse_of_identity_less(branching{ratios}.matrix());
  if (!solved)
    detail::fail("total offspring do not exist: the branching matrix has the eigenvalue 1");
  for (Eigen::Index i = 0; i < ratios.rows(); ++i) --solved->inverse(i, i);
  return std::move(solved->inverse);
}

/// The branching that has these total offspring.
inline branching branching_from_total_offspring(Eigen::MatrixXd totals) {
  const auto negated = [](Eigen::MatrixXd matrix) {
    for (Eigen::Index i = 0; i < matrix.size(); ++i) matrix(i) = -matrix(i);
    return matrix;
  };
  totals = negated(branching{std::move(totals)}.matrix());
  if (!detail::inverse_of_identity_less(totals))
    detail::fail("no branching has these total offspring: their matrix has the eigenvalue -1");
  return branching{negated(total_offspring(totals))};
}

inline std::ostream& operator<<(std::ostream& out, const stability_criteria& criteria) {
  using detail::rounded;
  return out << detail::concat(criteria.stable() ? "stable" : "not shown to be stable",
                               ": spectral radius ", rounded(criteria.excitation_radius, 4),
                               " of the positive part (C3) and ",
                               rounded(criteria.absolute_radius, 4),
                               " of the absolute values (C1); largest column sum ",
                               rounded(criteria.largest_excitation, 4), " (C2)\n");
}

}  // namespace stipple
