#pragma once

#include <cmath>
#include <complex>
#include <cstddef>
#include <numbers>
#include <vector>

namespace stipple::detail {

/// The squared size of the Fourier sum at each frequency up to half the number of values, which is
/// a power of two. Eigen's FFT would add to the compile time of every program that fits a model.
inline std::vector<double> periodogram(const std::vector<double>& values) {
  const std::size_t half = values.size() / 2;
  std::vector<std::complex<double>> sums(values.begin(), values.end());
  std::vector<std::complex<double>> next(sums.size());
  // Stockham's order of the butterflies needs no reversal of bits.
  for (std::size_t stride = 1; stride <= half; stride *= 2, sums.swap(next)) {
    for (std::size_t first = 0; first < half; first += stride) {
      const std::complex<double> turn = std::polar(
          1.0, -std::numbers::pi * static_cast<double>(first) / static_cast<double>(half));
      for (std::size_t i = first; i < first + stride; ++i) {
        next[first + i] = sums[i] + sums[i + half];
        next[first + i + stride] = (sums[i] - sums[i + half]) * turn;
      }
    }
  }
  std::vector<double> powers(half);
  for (std::size_t k = 0; k < half; ++k) powers[k] = std::norm(sums[k]);
  return powers;
}

}  // namespace stipple::detail
