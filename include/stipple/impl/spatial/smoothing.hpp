// How widely a declustered background spreads its events, as held-out time prefers.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <map>
#include <span>
#include <tuple>
#include <utility>
#include <vector>

#include <stipple/impl/spatial/declustered.hpp>
#include <stipple/numeric/statistics.hpp>

namespace stipple::detail {

/// Each choice is a step on a ladder.
struct smoothing {
  /// A bump reaches to the 2^neighbours-th nearest place.
  int neighbours = 3;
  /// Of `shapes`.
  int tail = 1;
  /// From 1 on, no bump is narrower than 2^(floor - 3) times the median.
  int floor = 0;

  static constexpr std::array shapes{0.5, 2.0, 8.0};

  auto operator<=>(const smoothing&) const = default;

  [[nodiscard]] double shape() const { return shapes.at(tail); }

  /// No bump is narrower than `least`.
  void apply_to(std::vector<background_centre>& centres, double least) const {
    // A high rank among all places is nearly this rank among a part of them.
    constexpr std::size_t highest_rank = 16;
    const std::size_t rank = std::size_t{1} << static_cast<unsigned>(neighbours);
    const std::vector<point> places = bump_tree::places_of(centres);
    std::vector<point> all = distinct(places);
    random_engine random{0};
    std::vector<point> others(all.size() / std::max<std::size_t>(rank / highest_rank, 1));
    for (point& each : others) each = take_at_random(all, random);
    const std::vector<double> distances =
        neighbour_distances(places, others, std::min(rank, highest_rank));
    if (floor > 0) least = std::max(least, std::ldexp(quantile_of(distances, 0.5), floor - 3));
    // The core of a bump is then as wide, whatever its tail.
    for (std::size_t i = 0; i < centres.size(); ++i)
      centres[i].bandwidth = std::max(distances[i], least) * std::sqrt(2 * shape());
  }
};

/// The events are parted into so many stretches of equal count.
inline constexpr std::size_t fold_count = 5;

/// Scores a background on each stretch of time, when it is made of the other stretches.
class smoothing_search {
 public:
  struct outcome {
    /// In log-likelihood, over a uniform background.
    double gain = -infinity;
    double uniform_share = 1;
  };

  /// `triggered` is the intensity that other events give each centre, times the observed time.

  smoothing_search(const declustered_background& background, std::span<const double> triggered,
                   region observed, double least)
      : background_{&background},
        triggered_{triggered},
        observed_{std::move(observed)},
        least_{least} {}

  /// One step at a time, for as long as that helps.
  std::pair<smoothing, outcome> best_from(smoothing best) {
    constexpr double least_gain = 0.3;
    constexpr int highest_floor = 6;
    const auto most =
        static_cast<int>(std::log2(static_cast<double>(background_->centres.size()) / 2));
    best.neighbours = std::clamp(best.neighbours, 0, std::max(most, 0));
    for (smoothing before{-1}; before != best;) {
      before = best;
      for (const auto& [choice, highest] : {std::pair{&smoothing::neighbours, most},
                                            {&smoothing::tail, 2},
                                            {&smoothing::floor, highest_floor}}) {
        // The lowest floors bind nowhere, so a double step is tried too.
        for (const int step : {1, -1, choice == &smoothing::floor ? 2 : 1}) {
          smoothing next = best;
          for (next.*choice += step; next.*choice >= 0 && next.*choice <= highest &&
                                     outcome_of(next).gain > outcome_of(best).gain + least_gain;
               next.*choice += step)
            best = next;
        }
      }
    }
    return {best, outcome_of(best)};
  }

 private:
  /// The two densities at a held-out event, each over its mass in the region.
  struct reading {
    double even;
    double bumps;
    double triggered;
  };

  const outcome& outcome_of(const smoothing& tried) {
    // Among many events, the last stretch alone tells enough.
    constexpr std::size_t many_events = 5000;
    const auto [entry, is_new] = known_.try_emplace(tried);
    if (!is_new) return entry->second;
    std::vector<reading> readings;
    for (std::size_t fold = background_->centres.size() > many_events ? fold_count - 1 : 0;
         fold < fold_count; ++fold)
      read_fold(tried, fold, readings);
    const outcome mixed = best_mixture(readings, 0.5);
    return entry->second = {mixed.gain - best_mixture(readings, 1).gain, mixed.uniform_share};
  }

  void read_fold(const smoothing& tried, std::size_t fold, std::vector<reading>& readings) const {
    constexpr std::size_t most_read = 5000;
    constexpr std::size_t most_integrated = 300;
    const std::vector<background_centre>& all = background_->centres;
    const std::size_t first = all.size() * fold / fold_count;
    const std::size_t last = all.size() * (fold + 1) / fold_count;
    declustered_background rest = *background_;
    rest.centres.erase(rest.centres.begin() + static_cast<std::ptrdiff_t>(first),
                       rest.centres.begin() + static_cast<std::ptrdiff_t>(last));
    rest.shape = tried.shape();
    tried.apply_to(rest.centres, least_);
    const declustered_density density{std::move(rest), 1, observed_, most_integrated};
    for (std::size_t i = first; i < last; i += 1 + (last - first) / most_read) {
      const background_parts parts = density.parts_at({.x = all[i].place.x, .y = all[i].place.y});
      // One that no uniform background could explain would decide alone.
      if (parts.even > 0)
        readings.push_back({parts.even, parts.pooled / density.pooled_mass(), triggered_[i]});
    }
  }

  /// By EM on the number of untriggered events and on their uniform share, from that share.
  [[nodiscard]] outcome best_mixture(const std::vector<reading>& readings, double share) const {
    constexpr int steps = 60;
    const auto count = static_cast<double>(background_->centres.size());
    const double held_out = std::max(static_cast<double>(readings.size()), 1.0) / count;
    double even = share * count / 2;
    double bumps = count / 2 - even;
    double value = 0;
    for (int step = 0; step <= steps; ++step) {
      std::pair<double, double> sums;
      value = -(even + bumps) * held_out;
      for (const reading& each : readings) {
        const double intensity = even * each.even + bumps * each.bumps + each.triggered;
        sums = {sums.first + even * each.even / intensity,
                sums.second + bumps * each.bumps / intensity};
        if (step == steps) value += std::log(intensity);
      }
      std::tie(even, bumps) = std::pair{sums.first / held_out, sums.second / held_out};
    }
    return {value, even + bumps > 0 ? even / (even + bumps) : 1};
  }

  const declustered_background* background_;
  std::span<const double> triggered_;
  region observed_;

  double least_;
  std::map<smoothing, outcome> known_;
};

}  // namespace stipple::detail
