#pragma once

#include <cmath>

#include <stipple/numeric/vector_math.hpp>

namespace stipple::detail {

/// Replaces the lower triangle by its Cholesky factor, if the matrix is positive definite. Eigen's
/// LLT would add seconds to the compile time of every program that fits a model.
inline bool factorise(Eigen::MatrixXd& matrix) {
  for (Eigen::Index i = 0; i < matrix.rows(); ++i) {
    for (Eigen::Index k = 0; k < i; ++k) {
      if (matrix(i, k) != 0)
        add_scaled(&matrix(i, i), -matrix(i, k), &matrix(i, k), matrix.rows() - i);
    }
    const double root = std::sqrt(matrix(i, i));
    if (!(root > 0) || std::isinf(root)) return false;
    for (Eigen::Index k = i; k < matrix.rows(); ++k) matrix(k, i) /= root;
  }
  return true;
}

/// Divides by a lower triangle, in place.
inline void solve_lower(const Eigen::MatrixXd& lower, double* values) {
  for (Eigen::Index i = 0; i < lower.rows(); ++i) {
    values[i] /= lower(i, i);
    add_scaled(values + i + 1, -values[i], &lower(i, i) + 1, lower.rows() - i - 1);
  }
}

/// Divides by the matrix that has this Cholesky factor, in place.
inline void solve_factored(const Eigen::MatrixXd& lower, double* values) {
  const Eigen::Index size = lower.rows();
  solve_lower(lower, values);
  for (Eigen::Index i = size - 1; i >= 0; --i)
    values[i] = (values[i] - dot(&lower(i, i) + 1, values + i + 1, size - i - 1)) / lower(i, i);
}

}  // namespace stipple::detail
