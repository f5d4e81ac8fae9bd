#pragma once

#include <array>
#include <cmath>
#include <cstddef>
#include <numbers>

namespace stipple::detail {

/// Interpolation through the Chebyshev nodes of [-1, 1].
template <std::size_t Size>
struct chebyshev_series {
  using row = std::array<double, Size>;

  /// Rising.
  row nodes{};
  /// By degree and node: the share of the node's value in that coefficient.
  std::array<row, Size> shares{};

  static const chebyshev_series& get() {
    static const chebyshev_series made;
    return made;
  }

  /// The Chebyshev polynomials at x.
  static row at(double x) {
    row values{1, x};
    for (std::size_t k = 2; k < Size; ++k) values[k] = 2 * x * values[k - 1] - values[k - 2];
    return values;
  }

  /// The coefficients of 1, x, x^2 and so on, of the polynomial with these values at the nodes.
  [[nodiscard]] row powers_through(const row& values) const {
    row result{};
    row before{0, 1};
    row polynomial{1};
    for (const row& own : shares) {
      double coefficient = 0;
      for (std::size_t i = 0; i < Size; ++i) coefficient += own[i] * values[i];
      row next{};
      for (std::size_t i = 0; i < Size; ++i) {
        result[i] += coefficient * polynomial[i];
        next[i] = (i > 0 ? 2 * polynomial[i - 1] : 0) - before[i];
      }
      before = polynomial;
      polynomial = next;
    }
    return result;
  }

 private:
  chebyshev_series() {
    for (std::size_t i = 0; i < Size; ++i) {
      nodes[i] = -std::cos(std::numbers::pi * (static_cast<double>(i) + 0.5) / Size);
      const row values = at(nodes[i]);
      for (std::size_t k = 0; k < Size; ++k) shares[k][i] = (k == 0 ? 1 : 2) * values[k] / Size;
    }
  }
};

}  // namespace stipple::detail
