#pragma once

#include <algorithm>
#include <cmath>
#include <complex>
#include <cstddef>
#include <vector>

#include <Eigen/LU>
#include <unsupported/Eigen/FFT>

#include <stipple/numeric/linear_algebra.hpp>
#include <stipple/numeric/vector_math.hpp>

namespace stipple::detail {

// By panels of columns, so that most of the work is a product.
STIPPLE_INLINE bool factorise(Eigen::MatrixXd& matrix) {
  constexpr std::size_t panel = 8;
  const std::size_t size = matrix.rows();
  std::vector<double> negated;
  for (std::size_t first = 0; first < size; first += panel) {
    const std::size_t width = std::min(panel, size - first);
    negated.resize(width * first);
    for (std::size_t i = 0; i < negated.size(); i += width) {
      for (std::size_t j = 0; j < width; ++j) negated[i + j] = -matrix(first + j, i / width);
    }
    if (first > 0) {
      // The product also runs over a corner of the upper triangle, which must stay as it is.
      const Eigen::MatrixXd corner = matrix.block(first, first, width, width);
      add_product_with_transpose({&matrix(first, first), size - first, width, size},
                                 {&matrix(first, 0), size - first, first, size},
                                 {negated.data(), width, first, width});
      for (std::size_t j = 1; j < width; ++j)
        std::copy_n(&corner(0, j), j, &matrix(first, first + j));
    }
    for (std::size_t j = first; j < first + width; ++j) {
      double* const column = &matrix(j, j);
      for (std::size_t k = first; k < j; ++k)
        add_scaled(column, -matrix(j, k), &matrix(j, k), size - j);
      if (!(*column > 0 && std::isfinite(*column))) return false;
      const double inverse = 1 / std::sqrt(*column);
      for (std::size_t i = 0; i < size - j; ++i) column[i] *= inverse;
    }
  }
  return true;
}

STIPPLE_INLINE void solve_lower(const Eigen::MatrixXd& lower, double* values) {
  const std::size_t size = lower.rows();
  for (std::size_t j = 0; j < size; ++j) {
    if (values[j] == 0) continue;
    values[j] /= lower(j, j);
    add_scaled(values + j + 1, -values[j], &lower(j, j) + 1, size - j - 1);
  }
}

STIPPLE_INLINE void solve_factored(const Eigen::MatrixXd& lower, double* values) {
  solve_lower(lower, values);
  const std::size_t size = lower.rows();
  for (std::size_t j = size; j-- > 0;)
    values[j] = (values[j] - dot(&lower(j, j) + 1, values + j + 1, size - j - 1)) / lower(j, j);
}

STIPPLE_INLINE std::optional<inverted_matrix> inverse_of_identity_less(
    const Eigen::MatrixXd& matrix) {
  constexpr double least_pivot = 1e-14;
  const Eigen::PartialPivLU<Eigen::MatrixXd> factors{
      Eigen::MatrixXd::Identity(matrix.rows(), matrix.cols()) - matrix};
  double log_determinant = 0;
  for (Eigen::Index i = 0; i < matrix.rows(); ++i) {
    const double pivot = std::abs(factors.matrixLU()(i, i));
    if (!(pivot > least_pivot)) return {};
    log_determinant += std::log(pivot);
  }
  return inverted_matrix{factors.inverse(), log_determinant};
}

// Then, and only then, elimination on I less that part meets no pivot that is zero or negative.
STIPPLE_INLINE bool positive_part_is_stable(Eigen::MatrixXd matrix) {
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

STIPPLE_INLINE std::vector<double> periodogram(const std::vector<double>& values) {
  std::vector<std::complex<double>> sums;
  Eigen::FFT<double>{}.fwd(sums, values);
  std::vector<double> powers(values.size() / 2);
  for (std::size_t k = 0; k < powers.size(); ++k) powers[k] = std::norm(sums[k]);
  return powers;
}

}  // namespace stipple::detail
