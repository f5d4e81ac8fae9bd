#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <span>
#include <utility>
#include <vector>

#include <stipple/numeric/constants.hpp>
#include <stipple/numeric/vector_math.hpp>

namespace stipple::detail {

/// The spectral radius of any square matrix, by Gelfand's formula. Scaling by powers of two adds no
/// rounding, to which a repeated eigenvalue is very sensitive.
inline double radius_by_squaring(Eigen::MatrixXd matrix) {
  const std::size_t size = matrix.rows();
  const std::span<double> entries{matrix.data(), size * size};
  const bool cancels = std::ranges::min(entries) < 0;
  double log_scale = 0;
  std::array<double, 3> estimates{};
  for (int squarings = 0; squarings < 60; ++squarings) {
    double norm = 0;
    for (const double entry : entries) norm = std::max(norm, std::abs(entry));
    if (norm == 0 || std::isinf(norm)) return norm;
    estimates = {estimates[1], estimates[2], log_scale + std::ldexp(std::log2(norm), -squarings)};
    // A repeated eigenvalue is about to cancel away. The n-th power then has the norm c n^d
    // radius^n, and three of those give the radius.
    if (cancels && squarings > 16 && norm < 1e-6)
      return std::exp2(4 * (estimates[2] - estimates[1]) + estimates[0]);
    const int exponent = std::ilogb(norm);
    log_scale += std::ldexp(exponent, -squarings);
    for (double& entry : entries) entry = std::ldexp(entry, -exponent);
    std::vector<double> square(size * size);
    for (std::size_t k = 0; k < square.size(); ++k)
      add_scaled(&square[k / size * size], entries[k], &matrix(0, k % size), size);
    std::ranges::copy(square, entries.begin());
  }
  return std::exp2(estimates[2]);
}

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

  // They never close on a periodic or reducible matrix.
  return radius_by_squaring(std::move(matrix));
}

}  // namespace stipple::detail
