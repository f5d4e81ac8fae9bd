#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <numeric>
#include <span>
#include <vector>

#include <boost/random/binomial_distribution.hpp>
#include <boost/random/poisson_distribution.hpp>

#include <stipple/support/random.hpp>

namespace stipple::detail {

/// Draws an index in proportion to its weight, in constant time (Walker's alias method). Boost's
/// version spends two random numbers and a division on a draw; this is the simulator's inner loop.
class alias_table {
 public:
  struct cell {
    double share;
    std::uint32_t own;
    std::uint32_t alias;
  };

  alias_table() = default;
  explicit alias_table(std::span<const double> weights)
      : total_{std::accumulate(weights.begin(), weights.end(), 0.0)} {
    for (std::uint32_t i = 0; i < weights.size(); ++i) {
      if (weights[i] > 0) cells_.push_back({weights[i] / total_, i, i});
    }
    std::vector<cell*> light;
    std::vector<cell*> heavy;
    for (cell& each : cells_) {
      each.share *= static_cast<double>(cells_.size());
      (each.share < 1 ? light : heavy).push_back(&each);
    }
    while (!light.empty() && !heavy.empty()) {
      cell* const filled = light.back();
      light.pop_back();
      filled->alias = heavy.back()->own;
      heavy.back()->share -= 1 - filled->share;
      if (heavy.back()->share < 1) {
        light.push_back(heavy.back());
        heavy.pop_back();
      }
    }
  }

  [[nodiscard]] double total() const { return total_; }

  [[nodiscard]] std::span<const cell> cells() const { return cells_; }

  /// Needs a positive total.
  std::size_t draw(random_engine& random) const { return draw_among(cells_, random); }

  static std::size_t draw_among(std::span<const cell> cells, random_engine& random) {
    if (cells.size() == 1) return cells[0].own;
    const double position = random.uniform() * static_cast<double>(cells.size());
    const auto index = static_cast<std::ptrdiff_t>(position);
    const cell& chosen = cells[static_cast<std::size_t>(index)];
    // Arithmetic, because a branch here would be mispredicted half the time.
    const std::uint32_t keep = position - static_cast<double>(index) < chosen.share ? 1 : 0;
    return chosen.alias + keep * (chosen.own - chosen.alias);
  }

 private:
  std::vector<cell> cells_;
  double total_ = 0;
};

/// It stands for any count that is beyond every limit on events.
inline constexpr std::size_t countless = std::size_t{1} << 50U;

/// How many of `count` are kept, each with this chance.
inline std::size_t draw_binomial(std::size_t count, double chance, random_engine& random) {
  return static_cast<std::size_t>(boost::random::binomial_distribution<long long>{
      static_cast<long long>(count), chance}(random));
}

[[gnu::noinline]] inline std::size_t draw_large_poisson(double mean, random_engine& random) {
  if (!(mean < 1e15)) return countless;
  return static_cast<std::size_t>(boost::random::poisson_distribution<long long>{mean}(random));
}

/// A Poisson count. `chance_of_none` is exp(-mean), which callers can often reuse.
inline std::size_t draw_poisson(double mean, double chance_of_none, random_engine& random) {
  if (!(mean <= 12)) return draw_large_poisson(mean, random);
  // The first steps of the inversion take no branch.
  double rest = random.uniform();
  double term = chance_of_none;
  std::size_t count = 0;
  for (const double inverse : {1.0, 1.0 / 2, 1.0 / 3, 1.0 / 4}) {
    rest -= term;
    count += rest >= 0 ? 1 : 0;
    term *= mean * inverse;
  }
  for (rest -= term; rest >= 0 && term > 0; rest -= term)
    term *= mean / static_cast<double>(++count);
  return count;
}

}  // namespace stipple::detail
