#pragma once

// Exponentials and logarithms of many numbers at once. With AVX2 these are within two units in the
// last place, and more than twice as fast as Eigen's; without it, the C library is faster than
// both.

#include <bit>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <numbers>
#include <span>

#if defined(__AVX2__) && defined(__FMA__)
#include <immintrin.h>
#endif

#include <stipple/numeric/constants.hpp>

namespace stipple::detail {

inline constexpr double lowest_exponent = -690;

#if defined(__AVX2__) && defined(__FMA__)

using pack [[gnu::vector_size(32)]] = double;

using pack_word [[gnu::vector_size(32)]] = std::uint64_t;

/// Adding it to a small number leaves that, rounded, in the low bits.
inline constexpr double rounding_shift = 0x1.8p52;
inline constexpr double ln2_high = 0x1.62e42fefa38p-1;
inline constexpr double ln2_low = 0x1.ef35793c7673p-45;

[[gnu::always_inline]] inline pack fused(pack a, pack b, pack c) {
  return _mm256_fmadd_pd(a, b, c);
}
[[gnu::always_inline]] inline pack all_of(double value) { return pack{value, value, value, value}; }
[[gnu::always_inline]] inline pack line(pack x, double constant, double slope) {
  return fused(x, all_of(slope), all_of(constant));
}

/// For arguments up to 709. Taylor's series, in Estrin's order.
[[gnu::always_inline]] inline pack exp_of(pack x) {
  const pack shifted = line(x, rounding_shift, std::numbers::log2e);
  const pack whole = shifted - rounding_shift;
  const pack r = fused(whole, all_of(-ln2_low), fused(whole, all_of(-ln2_high), x));
  const pack r2 = r * r;
  const pack r4 = r2 * r2;
  const pack low = fused(line(r, 1.0 / 24, 1.0 / 120), r2, line(r, 1.0 / 2, 1.0 / 6));
  const pack middle = fused(line(r, 1.0 / 40320, 1.0 / 362880), r2, line(r, 1.0 / 720, 1.0 / 5040));
  const pack high =
      fused(line(r, 1.0 / 479001600, 1.0 / 6227020800), r2, line(r, 1.0 / 3628800, 1.0 / 39916800));
  const pack series = 1 + fused(fused(fused(high, r4, middle), r4, low), r2, r);
  const pack_word result =
      std::bit_cast<pack_word>(series) + (std::bit_cast<pack_word>(shifted) << 52);
  return std::bit_cast<pack>(result & std::bit_cast<pack_word>(x >= lowest_exponent));
}

/// For positive normal numbers. The series of atanh, around 1.
[[gnu::always_inline]] inline pack log_of(pack x) {
  constexpr auto root_half = std::bit_cast<std::uint64_t>(std::numbers::sqrt2 / 2);
  const pack_word moved =
      std::bit_cast<pack_word>(x) + (std::bit_cast<std::uint64_t>(1.0) - root_half);
  const pack power =
      std::bit_cast<pack>((moved >> 52) | std::bit_cast<std::uint64_t>(0x1p52)) - (0x1p52 + 1023);
  const pack near_one = std::bit_cast<pack>((moved & 0xfffffffffffffU) + root_half);
  const pack s = (near_one - 1) / (near_one + 1);
  const pack s2 = s * s;
  const pack s4 = s2 * s2;
  const pack s8 = s4 * s4;
  const pack low = fused(line(s2, 2.0 / 7, 2.0 / 9), s4, line(s2, 2.0 / 3, 2.0 / 5));
  const pack high = fused(line(s2, 2.0 / 15, 2.0 / 17), s4, line(s2, 2.0 / 11, 2.0 / 13));
  const pack series = fused(fused(all_of(2.0 / 19), s8, high), s8, low);
  return fused(power, all_of(std::numbers::ln2), fused(series, s2 * s, s + s));
}

/// Applies `fast` to eight values at a time, where all lie in [lowest, highest]. The last few go
/// the same way, so that no result depends on a value's place.
template <class Fast, class Slow>
[[gnu::always_inline]] inline void in_packs(std::span<double> values, double lowest, double highest,
                                            Fast fast, Slow slow) {
  const auto one_by_one = [&](std::span<double> some) {
    for (double& value : some)
      value = value >= lowest && value <= highest ? fast(all_of(value))[0] : slow(value);
  };
  // Two packs at a time, since one alone would wait on its own results.
  const std::size_t whole = values.size() / 8 * 8;
  for (std::size_t first = 0; first < whole; first += 8) {
    const pack left = _mm256_loadu_pd(&values[first]);
    const pack right = _mm256_loadu_pd(&values[first + 4]);
    const auto inside =
        (left >= lowest) & (left <= highest) & (right >= lowest) & (right <= highest);
    if (_mm256_movemask_pd(std::bit_cast<pack>(inside)) != 15) [[unlikely]] {
      one_by_one(values.subspan(first, 8));
      continue;
    }
    const pack results = fast(left);
    _mm256_storeu_pd(&values[first + 4], fast(right));
    _mm256_storeu_pd(&values[first], results);
  }
  one_by_one(values.subspan(whole));
}

/// Replaces each x by exp(x). What would come near the subnormal range, where arithmetic is slow,
/// becomes zero.
inline void exp_in_place(std::span<double> values) {
  in_packs(
      values, -infinity, 709, [](pack x) { return exp_of(x); },
      [](double x) { return std::exp(x); });
}

inline void log_in_place(std::span<double> values) {
  in_packs(
      values, 1e-307, 1e308, [](pack x) { return log_of(x); },
      [](double x) { return std::log(x); });
}

#else

inline void exp_in_place(std::span<double> values) {
  for (double& value : values) value = value < lowest_exponent ? 0 : std::exp(value);
}

inline void log_in_place(std::span<double> values) {
  for (double& value : values) value = std::log(value);
}

#endif

}  // namespace stipple::detail
