#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include <Eigen/Core>

#include <stipple/support/config.hpp>

// Decompositions and products, behind declarations, so that they are compiled once.

namespace stipple::detail {

/// A matrix in memory that is not its own. Entry (i, j) is at i + j * stride.
template <class Number>
struct matrix_part {
  Number* first;
  std::size_t rows;
  std::size_t columns;
  std::size_t stride;

  matrix_part(Number* data, std::size_t row_count, std::size_t column_count, std::size_t step)
      : first{data}, rows{row_count}, columns{column_count}, stride{step} {}
  /// Of a matrix of Eigen's, or a block of one.
  template <class Matrix>
    requires requires(Matrix& matrix) { matrix.outerStride(); }
  // NOLINTNEXTLINE(bugprone-forwarding-reference-overload): the constraint keeps copies out.
  matrix_part(Matrix&& matrix)
      : matrix_part(matrix.data(), matrix.rows(), matrix.cols(), matrix.outerStride()) {}
};

// Eigen's products take their vector width from the compiler's flags; these, from the processor.

/// to += left * right
void add_product(matrix_part<double> to, matrix_part<const double> left,
                 matrix_part<const double> right);
/// to += left * right'
void add_product_with_transpose(matrix_part<double> to, matrix_part<const double> left,
                                matrix_part<const double> right);
/// to += columns * columns', for a symmetric `to`. Only its lower triangle is kept right.
void add_squares(matrix_part<double> to, matrix_part<const double> columns);
/// Copies the lower triangle over the upper one.
void mirror(Eigen::MatrixXd& matrix);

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
#include <stipple/impl/numeric/products.ipp>
#endif
