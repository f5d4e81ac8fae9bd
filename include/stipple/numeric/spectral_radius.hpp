#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <span>
#include <vector>

#include <stipple/numeric/constants.hpp>
#include <stipple/numeric/vector_math.hpp>

namespace stipple::detail {

/// The largest eigenvalue of a matrix without negative entries.
inline double spectral_radius(Eigen::MatrixXd matrix) {
  if (matrix.size() == 1) return matrix(0, 0);
  const std::size_t size = matrix.rows();
  const auto add_image = [&](double* sum, const double* factors) {
    for (std::size_t k = 0; k < size; ++k) add_scaled(sum, factors[k], &matrix(0, k), size);
  };

  // The ratios of A x to x enclose the radius (Collatz-Wielandt), and usually close quickly.
  std::vector<double> direction(size, 1.0);
  for (int step = 0; step < 200 && std::ranges::min(direction) > 1e-100; ++step) {
    std::vector<double> image(size);
    add_image(image.data(), direction.data());
    const double largest = std::ranges::max(image);
    double lower = infinity;
    double upper = 0;
    for (std::size_t k = 0; k < size; ++k) {
      lower = std::min(lower, image[k] / direction[k]);
      upper = std::max(upper, image[k] / direction[k]);
      direction[k] = image[k] / largest;
    }
    if (upper - lower <= 1e-14 * upper) return upper;
  }

  // They never close on a periodic or reducible matrix. Gelfand's formula holds for those too.
  const std::span<double> entries{matrix.data(), size * size};
  double log_radius = 0;
  for (int squarings = 0; squarings < 56; ++squarings) {
    const double norm = std::ranges::max(entries);
    if (norm == 0) return 0;
    log_radius += std::ldexp(std::log(norm), -squarings);
    for (double& entry : entries) entry /= norm;
    std::vector<double> square(size * size);
    for (std::size_t k = 0; k < size; ++k) add_image(&square[k * size], &matrix(0, k));
    std::ranges::copy(square, entries.begin());
  }
  return std::exp(log_radius);
}

}  // namespace stipple::detail
