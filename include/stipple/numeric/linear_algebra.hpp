#pragma once

#include <optional>
#include <vector>

#include <Eigen/Core>

#include <stipple/support/config.hpp>

// Eigen's decompositions, behind declarations, so that they are compiled once.

namespace stipple::detail {

/// Replaces the lower triangle by its Cholesky factor, if the matrix is positive definite.
bool factorise(Eigen::MatrixXd& matrix);

/// Divides by a lower triangle, in place.
void solve_lower(const Eigen::MatrixXd& lower, double* values);

/// Divides by the matrix that has this Cholesky factor, in place.
void solve_factored(const Eigen::MatrixXd& lower, double* values);

struct inverted_matrix {
  Eigen::MatrixXd inverse;
  double log_abs_determinant = 0;
};

/// The inverse of I - matrix, if there is one.
std::optional<inverted_matrix> inverse_of_identity_less(const Eigen::MatrixXd& matrix);

/// Whether the positive part of a matrix has a spectral radius below 1.
bool positive_part_is_stable(Eigen::MatrixXd matrix);

/// The squared size of the Fourier sum at each frequency below half the number of values.
std::vector<double> periodogram(const std::vector<double>& values);

}  // namespace stipple::detail

#ifdef STIPPLE_HEADER_ONLY
#include <stipple/impl/numeric/linear_algebra.ipp>
#endif
