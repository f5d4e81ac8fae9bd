#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <span>
#include <type_traits>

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

/// Where a function's values go, with its slopes after them, `stride` apart.
struct block_out {
  double* values;
  std::size_t stride;
  bool with_slopes;
};

/// The parameters as dual numbers, each with a slope of its own where there are slopes.
template <std::size_t Slopes, std::size_t Size>
std::array<dual<Slopes>, Size> seeded_parameters(const std::array<double, Size>& values) {
  std::array<dual<Slopes>, Size> p{};
  std::ranges::copy(values, p.begin());
  if constexpr (Slopes > 0) {
    for (std::size_t k = 0; k < Size; ++k) p[k].slopes[k] = 1;
  }
  return p;
}

template <std::size_t Slopes, std::size_t Size, class Function>
void evaluate_in_lanes(std::span<const double> xs, const std::array<double, Size>& values,
                       block_out out, Function& function) {
  const auto p = seeded_parameters<Slopes>(values);
  lanes<Slopes> x{};
  x.value.fill(1);
  if constexpr (Slopes > 0) x.slopes.back().fill(1);
  in_vectors<4>([&]<class>() {
    for (std::size_t first = 0; first < xs.size(); first += x.width) {
      const std::size_t count = std::min(x.width, xs.size() - first);
      std::copy_n(&xs[first], count, x.value.begin());
      const lanes<Slopes> result = function(x, p);
      std::copy_n(result.value.begin(), count, out.values + first);
      for (std::size_t k = 1; const auto& slopes : result.slopes)
        std::copy_n(slopes.begin(), count, out.values + k++ * out.stride + first);
    }
  });
}

template <std::size_t Size, class Function>
void evaluate_singly(std::span<const double> xs, const std::array<double, Size>& values,
                     block_out out, Function& function) {
  const auto p = seeded_parameters<Size + 1>(values);
  dual<Size + 1> x{};
  x.slopes.back() = 1;
  for (std::size_t i = 0; i < xs.size(); ++i) {
    x.value = xs[i];
    const dual<Size + 1> result = function(x, p);
    out.values[i] = result.value;
    for (std::size_t k = 1; const double slope : result.slopes)
      out.values[k++ * out.stride + i] = std::isfinite(slope) ? slope : 0;
  }
}

/// Writes function(x, p) for each x, with its slopes by the values of p and then by x. `InLanes`
/// says that the function takes lanes; if not, it is called with one dual number at a time.
template <bool InLanes, std::size_t Size, class Function>
void evaluate_block(std::span<const double> xs, const std::array<double, Size>& values,
                    block_out out, Function function) {
  if constexpr (InLanes) {
    if (out.with_slopes) return evaluate_in_lanes<Size + 1>(xs, values, out, function);
    evaluate_in_lanes<0>(xs, values, out, function);
  } else {
    if (out.with_slopes) return evaluate_singly(xs, values, out, function);
    for (std::size_t i = 0; i < xs.size(); ++i) out.values[i] = function(xs[i], values);
  }
}

}  // namespace stipple::detail
