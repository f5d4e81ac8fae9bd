#pragma once

#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <utility>
#include <vector>

#include <boost/random/exponential_distribution.hpp>
#include <boost/random/normal_distribution.hpp>

namespace stipple {

/// The xoshiro256++ generator of Blackman and Vigna. One seed gives many independent streams, so
/// that parallel work draws the same numbers on any number of threads.
class random_engine {
 public:
  using result_type = std::uint64_t;  ///< Of `operator()`.

  /// Engines with the same seed and different streams are independent.
  explicit random_engine(std::uint64_t seed, std::uint64_t stream = 0) {
    std::uint64_t counter = split_mix(seed) ^ stream;
    counter = split_mix(counter);
    for (std::uint64_t& word : state_) word = split_mix(counter);
  }

  /// @name The range of the bits, as the standard library asks for it
  ///@{
  static constexpr result_type min() { return 0; }
  static constexpr result_type max() { return std::numeric_limits<result_type>::max(); }
  ///@}

  /// The next 64 random bits.
  result_type operator()() {
    const std::uint64_t result = std::rotl(state_[0] + state_[3], 23) + state_[0];
    const std::uint64_t shifted = state_[1] << 17U;
    state_[2] ^= state_[0];
    state_[3] ^= state_[1];
    state_[1] ^= state_[2];
    state_[0] ^= state_[3];
    state_[2] ^= shifted;
    state_[3] = std::rotl(state_[3], 45);
    return result;
  }

  /// Uniform on [0, 1).
  double uniform() { return static_cast<double>((*this)() >> 11U) * 0x1p-53; }

  /// Exponential with mean 1. Boost's distributions draw alike on every platform; std's do not.
  double exponential() { return boost::random::exponential_distribution<double>{}(*this); }
  /// Normal with mean 0 and variance 1.
  double normal() { return boost::random::normal_distribution<double>{}(*this); }

 private:
  static std::uint64_t split_mix(std::uint64_t& counter) {
    std::uint64_t mixed = counter += 0x9e3779b97f4a7c15U;
    mixed = (mixed ^ (mixed >> 30U)) * 0xbf58476d1ce4e5b9U;
    mixed = (mixed ^ (mixed >> 27U)) * 0x94d049bb133111ebU;
    return mixed ^ (mixed >> 31U);
  }

  std::array<std::uint64_t, 4> state_{};
};

namespace detail {

/// Removes one of the values, and gives it.
template <class Value>
Value take_at_random(std::vector<Value>& values, random_engine& random) {
  const auto index =
      static_cast<std::size_t>(random.uniform() * static_cast<double>(values.size()));
  Value taken = std::exchange(values[index], values.back());
  values.pop_back();
  return taken;
}

}  // namespace detail
}  // namespace stipple
