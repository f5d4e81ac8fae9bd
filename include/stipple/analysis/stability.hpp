#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <ostream>
#include <utility>

#include <stipple/models/any_hawkes.hpp>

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

  /// Whether C3 proves it. False does not prove the opposite.
  [[nodiscard]] bool stable() const { return excitation_radius < 1; }
};

/// Of a branching matrix, whose rows are sources. Throws `argument_error` unless it is square and
/// finite.
stability_criteria stability(const Eigen::MatrixXd& ratios);

/// Of a model at its reference mark. It counts the offspring that `spectral_radius` does, which
/// under an Omori kernel are more than the branching ratios say.
stability_criteria stability(const any_hawkes& model);

/// (I - K)^-1 - I for the branching matrix K: the effect of one event on each type through all
/// generations. Rows are sources. It counts events only without inhibition, and if K is stable.
/// Throws `argument_error` if K has the eigenvalue 1.
Eigen::MatrixXd total_offspring(const Eigen::MatrixXd& ratios);

/// The branching that has these total offspring. Throws `argument_error` if there is none.
branching branching_from_total_offspring(Eigen::MatrixXd totals);

/// The verdict and the three criteria, in words.
std::ostream& operator<<(std::ostream& out, const stability_criteria& criteria);

}  // namespace stipple

#ifdef STIPPLE_HEADER_ONLY
#include <stipple/impl/analysis/stability.ipp>
#endif
