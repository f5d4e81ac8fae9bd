#pragma once

// Exponentials and logarithms of many numbers at once, within two units in the last place.

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <numbers>
#include <span>

#include <stipple/numeric/constants.hpp>
#include <stipple/numeric/vectors.hpp>

namespace stipple::detail {

/// Below it an exponential is taken as 0, since arithmetic near the subnormal range is slow.
inline constexpr double lowest_exponent = -690;
inline constexpr double highest_exponent = 709;

/// Up to this size, an argument needs only `exp_series`.
inline constexpr double modest_exponent = std::numbers::ln2 / 2;

/// Taylor's series, in Estrin's order.
template <class Pack>
STIPPLE_IN_PACKS inline Pack exp_series(const Pack& r) {
  const Pack r2 = r * r;
  const Pack r4 = r2 * r2;
  const Pack low = (r * (1.0 / 120) + 1.0 / 24) * r2 + (r * (1.0 / 6) + 1.0 / 2);
  const Pack middle = (r * (1.0 / 362880) + 1.0 / 40320) * r2 + (r * (1.0 / 5040) + 1.0 / 720);
  const Pack high =
      (r * (1.0 / 6227020800) + 1.0 / 479001600) * r2 + (r * (1.0 / 39916800) + 1.0 / 3628800);
  return 1 + (((high * r4 + middle) * r4 + low) * r2 + r);
}

/// For arguments up to `highest_exponent`.
template <class Pack>
STIPPLE_IN_PACKS inline Pack exp_of(const Pack& x) {
  using words = typename Pack::words;
  // Adding it to a small number leaves that, rounded, in the low bits.
  constexpr double rounding_shift = 0x1.8p52;
  constexpr double ln2_high = 0x1.62e42fefa38p-1;
  constexpr double ln2_low = 0x1.ef35793c7673p-45;
  const Pack shifted = x * std::numbers::log2e + rounding_shift;
  const Pack whole = shifted - rounding_shift;
  const Pack series = exp_series(x - whole * ln2_high - whole * ln2_low);
  const words scaled =
      reinterpret_cast<words>(series.lanes) + (reinterpret_cast<words>(shifted.lanes) << 52U);
  return if_less(x, lowest_exponent, 0, Pack{reinterpret_cast<typename Pack::numbers>(scaled)});
}

/// Up to this size, an argument needs only `exp_near_zero`.
inline constexpr double small_exponent = 1.5e-3;

template <class Pack>
STIPPLE_IN_PACKS inline Pack exp_near_zero(const Pack& x) {
  return 1 + x * (1 + x * (1.0 / 2 + x * (1.0 / 6 + x * (1.0 / 24))));
}

/// For positive normal numbers. The series of atanh, around 1.
template <class Pack>
STIPPLE_IN_PACKS inline Pack log_of(const Pack& x) {
  using words = typename Pack::words;
  using numbers = typename Pack::numbers;
  constexpr auto root_half = std::bit_cast<std::uint64_t>(std::numbers::sqrt2 / 2);
  constexpr auto one = std::bit_cast<std::uint64_t>(1.0);
  constexpr auto whole_numbers = std::bit_cast<std::uint64_t>(0x1p52);
  const words moved = reinterpret_cast<words>(x.lanes) + (one - root_half);
  const Pack power =
      Pack{reinterpret_cast<numbers>((moved >> 52U) | whole_numbers)} - (0x1p52 + 1023);
  const Pack near_one{reinterpret_cast<numbers>((moved & 0xfffffffffffffU) + root_half)};
  const Pack s = (near_one - 1) / (near_one + 1);
  const Pack s2 = s * s;
  const Pack s4 = s2 * s2;
  const Pack s8 = s4 * s4;
  const Pack low = (s2 * (2.0 / 9) + 2.0 / 7) * s4 + (s2 * (2.0 / 5) + 2.0 / 3);
  const Pack high = (s2 * (2.0 / 17) + 2.0 / 15) * s4 + (s2 * (2.0 / 13) + 2.0 / 11);
  const Pack series = (s8 * (2.0 / 19) + high) * s8 + low;
  return power * std::numbers::ln2 + (series * (s2 * s) + (s + s));
}

struct exp_function {
  static bool is_usual(double x) { return x <= highest_exponent; }
  static double of_any(double x) { return std::exp(x); }
  template <class Pack>
  STIPPLE_IN_PACKS static Pack of_usual(const Pack& x) {
    return exp_of(x);
  }
};

struct log_function {
  static bool is_usual(double x) {
    return static_cast<int>(x >= 1e-307) + static_cast<int>(x <= 1e308) == 2;
  }
  static double of_any(double x) { return std::log(x); }
  template <class Pack>
  STIPPLE_IN_PACKS static Pack of_usual(const Pack& x) {
    return log_of(x);
  }
};

/// The last few values go through a pack too, so that no result depends on a value's place.
template <class Function, class Pack>
STIPPLE_IN_PACKS inline void apply_in_packs(std::span<double> values) {
  std::size_t usual = 0;
  for (const double value : values) usual += Function::is_usual(value) ? 1 : 0;
  std::size_t done = 0;
  // Two packs at a time, since one alone would wait on its own results.
  for (; usual == values.size() && done + 2 * Pack::width <= values.size();
       done += 2 * Pack::width) {
    const Pack left = Function::of_usual(Pack::at(&values[done]));
    const Pack right = Function::of_usual(Pack::at(&values[done + Pack::width]));
    left.store(&values[done]);
    right.store(&values[done + Pack::width]);
  }
  for (; done < values.size(); done += Pack::width) {
    const std::size_t count = std::min(Pack::width, values.size() - done);
    Pack given{1.0};
    for (std::size_t i = 0; i < Pack::width; ++i)
      given.lanes[i] = values[done + std::min(i, count - 1)];
    const Pack results = Function::of_usual(given);
    for (std::size_t i = 0; i < count; ++i)
      values[done + i] = Function::is_usual(given[i]) ? results[i] : Function::of_any(given[i]);
  }
}

/// Replaces each x by exp(x), or by 0 below `lowest_exponent`.
[[gnu::noinline]] inline void exp_in_place(std::span<double> values) {
  in_vectors([values]<class Pack>() { apply_in_packs<exp_function, Pack>(values); });
}

[[gnu::noinline]] inline void log_in_place(std::span<double> values) {
  in_vectors([values]<class Pack>() { apply_in_packs<log_function, Pack>(values); });
}

}  // namespace stipple::detail
