#pragma once

#include <algorithm>
#include <cmath>
#include <complex>

#include <Eigen/Cholesky>
#include <Eigen/LU>
#include <unsupported/Eigen/FFT>

#include <stipple/numeric/linear_algebra.hpp>
#include <stipple/numeric/vector_math.hpp>

namespace stipple::detail {

STIPPLE_INLINE bool factorise(Eigen::MatrixXd& matrix) {
  const Eigen::LLT<Eigen::Ref<Eigen::MatrixXd>> in_place{matrix};
  return in_place.info() == Eigen::Success && std::isfinite(matrix.trace());
}

STIPPLE_INLINE void solve_lower(const Eigen::MatrixXd& lower, double* values) {
  lower.triangularView<Eigen::Lower>().solveInPlace(Eigen::VectorXd::Map(values, lower.rows()));
}

STIPPLE_INLINE void solve_factored(const Eigen::MatrixXd& lower, double* values) {
  solve_lower(lower, values);
  lower.transpose().triangularView<Eigen::Upper>().solveInPlace(
      Eigen::VectorXd::Map(values, lower.rows()));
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
