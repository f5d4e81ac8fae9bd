#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <span>
#include <type_traits>

#include <stipple/numeric/dual.hpp>
#include <stipple/numeric/vector_math.hpp>

namespace stipple::detail {

inline constexpr std::size_t lane_count = 128;
using lane_row = std::array<double, lane_count>;

/// Sets `out` to function(packs of the rows).
template <class Function, class... Rows>
void map_rows(lane_row& out, Function function, const Rows&... rows) {
  in_vectors([&]<class Pack>() {
    [](double* to, Function own, const auto*... from) STIPPLE_IN_PACKS {
#pragma GCC unroll 4
      for (std::size_t i = 0; i < lane_count; i += Pack::width)
        own(Pack::at(from + i)...).store(to + i);
    }(out.data(), function, rows.data()...);
  });
}

// These are compiled once, for all formulas.
inline void add_rows(lane_row& out, const lane_row& a, const lane_row& b) {
  map_rows(
      out, [](const auto& x, const auto& y) STIPPLE_IN_PACKS { return x + y; }, a, b);
}
inline void multiply_rows(lane_row& out, const lane_row& a, const lane_row& b) {
  map_rows(
      out, [](const auto& x, const auto& y) STIPPLE_IN_PACKS { return x * y; }, a, b);
}
inline void shift_row(lane_row& out, const lane_row& a, double by) {
  map_rows(
      out, [by](const auto& x) STIPPLE_IN_PACKS { return x + by; }, a);
}
inline void scale_row(lane_row& out, const lane_row& a, double by) {
  map_rows(
      out, [by](const auto& x) STIPPLE_IN_PACKS { return x * by; }, a);
}
inline void blend_rows(lane_row& out, const lane_row& a, double of_a, const lane_row& b,
                       double of_b) {
  map_rows(
      out, [=](const auto& x, const auto& y) STIPPLE_IN_PACKS { return x * of_a + y * of_b; }, a,
      b);
}
inline void invert_row(lane_row& out, const lane_row& a) {
  map_rows(
      out, [](const auto& x) STIPPLE_IN_PACKS { return 1 / x; }, a);
}

/// Many dual numbers side by side. A formula that is written for one number runs on these in
/// vector registers, and works out its constants once for all of them.
template <std::size_t Size>
struct lanes {
  using row = lane_row;
  static constexpr std::size_t width = lane_count;

  alignas(64) row value;
  std::array<row, Size> slopes;

  friend lanes operator+(const lanes& a, const lanes& b) {
    lanes result;
    add_rows(result.value, a.value, b.value);
    for (std::size_t k = 0; k != Size; ++k) add_rows(result.slopes[k], a.slopes[k], b.slopes[k]);
    return result;
  }
  friend lanes operator+(const lanes& a, dual<Size> b) {
    lanes result;
    shift_row(result.value, a.value, b.value);
    for (std::size_t k = 0; k != Size; ++k) shift_row(result.slopes[k], a.slopes[k], b.slopes[k]);
    return result;
  }
  friend lanes operator*(const lanes& a, dual<Size> b) {
    lanes result;
    scale_row(result.value, a.value, b.value);
    for (std::size_t k = 0; k != Size; ++k)
      blend_rows(result.slopes[k], a.slopes[k], b.value, a.value, b.slopes[k]);
    return result;
  }
  friend lanes operator-(const lanes& a, const dual<Size>& b) { return a + -b; }

  friend lanes exp(const lanes& a) {
    lanes result;
    exp_in_place(result.value = a.value);
    for (std::size_t k = 0; k != Size; ++k)
      multiply_rows(result.slopes[k], a.slopes[k], result.value);
    return result;
  }
  friend lanes log(const lanes& a) {
    lanes result;
    if constexpr (Size > 0) invert_row(result.value, a.value);
    for (std::size_t k = 0; k != Size; ++k)
      multiply_rows(result.slopes[k], a.slopes[k], result.value);
    log_in_place(result.value = a.value);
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
  for (std::size_t first = 0; first < xs.size(); first += x.width) {
    const std::size_t count = std::min(x.width, xs.size() - first);
    std::copy_n(&xs[first], count, x.value.begin());
    const lanes<Slopes> result = function(x, p);
    std::copy_n(result.value.begin(), count, out.values + first);
    for (std::size_t k = 1; const auto& slopes : result.slopes)
      std::copy_n(slopes.begin(), count, out.values + k++ * out.stride + first);
  }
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
