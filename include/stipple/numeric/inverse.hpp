#pragma once

#include <cmath>
#include <optional>

#include <stipple/numeric/vector_math.hpp>

namespace stipple::detail {

struct inverted_matrix {
  Eigen::MatrixXd inverse;
  double log_abs_determinant = 0;
};

/// The inverse of I - matrix, if there is one, by column operations with pivoting. Eigen's LU would
/// add seconds to the compile time of every program that includes the umbrella header.
inline std::optional<inverted_matrix> inverse_of_identity_less(Eigen::MatrixXd matrix) {
  const Eigen::Index size = matrix.rows();
  inverted_matrix result{matrix};
  for (Eigen::Index i = 0; i < matrix.size(); ++i) {
    result.inverse(i) = i % (size + 1) == 0 ? 1 : 0;
    matrix(i) = result.inverse(i) - matrix(i);
  }
  for (Eigen::Index row = 0; row < size; ++row) {
    Eigen::Index best = row;
    for (Eigen::Index column = row; column < size; ++column) {
      if (std::abs(matrix(row, column)) > std::abs(matrix(row, best))) best = column;
    }
    const double pivot = matrix(row, best);
    if (!(std::abs(pivot) > 1e-14)) return {};
    result.log_abs_determinant += std::log(std::abs(pivot));
    for (Eigen::MatrixXd* side : {&matrix, &result.inverse}) {
      for (Eigen::Index i = 0; i < size; ++i) {
        std::swap((*side)(i, row), (*side)(i, best));
        (*side)(i, row) /= pivot;
      }
    }
    for (Eigen::Index column = 0; column < size; ++column) {
      const double factor = -matrix(row, column);
      if (column == row) continue;
      add_scaled(&matrix(0, column), factor, &matrix(0, row), size);
      add_scaled(&result.inverse(0, column), factor, &result.inverse(0, row), size);
    }
  }
  return result;
}

/// Whether the positive part of a matrix has a spectral radius below 1: then, and only then,
/// elimination on I less that part meets no pivot that is zero or negative.
inline bool positive_part_is_stable(Eigen::MatrixXd matrix) {
  const Eigen::Index size = matrix.rows();
  for (Eigen::Index i = 0; i < matrix.size(); ++i)
    matrix(i) = (i % (size + 1) == 0 ? 1 : 0) - std::fmax(matrix(i), 0.0);
  for (Eigen::Index k = 0; k < size; ++k) {
    if (!(matrix(k, k) > 0)) return false;
    for (Eigen::Index column = k + 1; column < size; ++column)
      add_scaled(&matrix(k, column), -matrix(k, column) / matrix(k, k), &matrix(k, k), size - k);
  }
  return true;
}

}  // namespace stipple::detail
