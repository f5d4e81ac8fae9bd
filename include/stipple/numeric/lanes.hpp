#pragma once

#include <array>
#include <cstddef>

#include <stipple/numeric/dual.hpp>
#include <stipple/numeric/vector_math.hpp>

namespace stipple::detail {

/// Many dual numbers side by side. A formula that is written for one number runs on these in
/// vector registers, and works out its constants once for all of them.
template <std::size_t Size>
struct lanes {
  static constexpr std::size_t width = 128;
  using row = std::array<double, width>;

  row value;
  std::array<row, Size> slopes;

  friend lanes operator+(const lanes& a, const lanes& b) {
    return made([&](std::size_t i) { return a.value[i] + b.value[i]; },
                [&](std::size_t k, std::size_t i) { return a.slopes[k][i] + b.slopes[k][i]; });
  }
  friend lanes operator+(const lanes& a, dual<Size> b) {
    return made([&](std::size_t i) { return a.value[i] + b.value; },
                [&](std::size_t k, std::size_t i) { return a.slopes[k][i] + b.slopes[k]; });
  }
  friend lanes operator*(const lanes& a, dual<Size> b) {
    return made([&](std::size_t i) { return a.value[i] * b.value; },
                [&](std::size_t k, std::size_t i) {
                  return a.slopes[k][i] * b.value + a.value[i] * b.slopes[k];
                });
  }
  friend lanes operator-(const lanes& a, const dual<Size>& b) { return a + -b; }

  friend lanes exp(const lanes& a) {
    row result = a.value;
    exp_in_place(result);
    return made([&](std::size_t i) { return result[i]; },
                [&](std::size_t k, std::size_t i) { return a.slopes[k][i] * result[i]; });
  }
  friend lanes log(const lanes& a) {
    lanes result = made([&](std::size_t i) { return a.value[i]; },
                        [&](std::size_t k, std::size_t i) { return a.slopes[k][i] / a.value[i]; });
    log_in_place(result.value);
    return result;
  }

 private:
  template <class Value, class Slope>
  static lanes made(Value value_at, [[maybe_unused]] Slope slope_at) {
    lanes result;
    for (std::size_t i = 0; i < width; ++i) result.value[i] = value_at(i);
    for (std::size_t k = 0; row & each : result.slopes) {
      for (std::size_t i = 0; i < width; ++i) each[i] = slope_at(k, i);
      ++k;
    }
    return result;
  }
};

}  // namespace stipple::detail
