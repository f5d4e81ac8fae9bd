#pragma once

#include <cmath>

#include <Eigen/Core>

namespace stipple::detail {

/// The largest eigenvalue of a matrix without negative entries.
inline double spectral_radius(Eigen::MatrixXd matrix) {
  if (matrix.size() == 1) return matrix(0, 0);

  // The ratios of A x to x enclose the radius (Collatz-Wielandt), and usually close quickly.
  Eigen::VectorXd direction = Eigen::VectorXd::Ones(matrix.rows());
  for (int step = 0; step < 200 && direction.minCoeff() > 1e-100; ++step) {
    const Eigen::VectorXd image = matrix * direction;
    const double upper = (image.array() / direction.array()).maxCoeff();
    const double lower = (image.array() / direction.array()).minCoeff();
    if (upper - lower <= 1e-14 * upper) return upper;
    direction = image / image.maxCoeff();
  }

  // They never close on a periodic or reducible matrix. Gelfand's formula holds for those too.
  double log_radius = 0;
  for (int squarings = 0; squarings < 56; ++squarings) {
    const double norm = matrix.maxCoeff();
    if (norm == 0) return 0;
    log_radius += std::ldexp(std::log(norm), -squarings);
    matrix /= norm;
    matrix = matrix * matrix;
  }
  return std::exp(log_radius);
}

}  // namespace stipple::detail
