#pragma once

// All that a log-linear model takes from the events before it is fitted, and where its features and
// values stand.

#include <algorithm>
#include <array>
#include <cstddef>
#include <span>
#include <string>
#include <vector>

#include <stipple/numeric/constants.hpp>

namespace stipple::detail::glm {

inline constexpr std::size_t most_cosines = 16;
inline constexpr std::size_t most_bins = 256;
inline constexpr std::size_t scale_count = 5;
inline constexpr std::size_t quantile_count = 33;
inline constexpr std::size_t gap_hats = 8;
inline constexpr std::size_t state_hats = 5;
/// The numbers of events over which the hats of the gaps are averaged.
inline constexpr std::array<double, 3> mean_spans{4, 16, 64};
/// Groups of features with one for each type: the decayed counts; the type before the last; and the
/// last type times each of the last two gaps, the earlier waits after that type, and how young the
/// sequence is.
inline constexpr std::size_t typed_groups = scale_count + 5;

inline constexpr std::array<const char*, 4> penalty_names{"level", "shape", "pair", "hazard"};
using penalties = std::array<double, penalty_names.size()>;
inline constexpr penalties usual_penalties{30, 30, 3, 30};

struct layout {
  std::vector<std::string> type_names{"event"};
  std::vector<std::string> state_names{};
  /// Between the bins of the wait. The first starts at 0, and the last has no end.
  std::vector<double> knots{};
  double grid = 0;
  /// The times over which counts decay.
  std::vector<double> scales = std::vector(scale_count, 1.0);
  std::vector<double> gap_quantiles = std::vector(quantile_count, 1.0);
  /// By state column, and then by quantile.
  std::vector<double> state_quantiles{};
  /// The highest value that each feature had. Capped there, no simulation can explode.
  std::vector<double> caps = std::vector(feature_count(), 0.0);
  /// The features' means after an event of each type, type by type.
  std::vector<double> centres = std::vector(feature_count(), 0.0);
  std::size_t commonest_type = 0;

  [[nodiscard]] std::size_t types() const { return type_names.size(); }
  [[nodiscard]] std::size_t bins() const { return knots.size() + 1; }
  [[nodiscard]] std::size_t cosines() const { return std::min(bins(), most_cosines); }
  [[nodiscard]] std::size_t feature_count() const {
    return typed_groups * types() + scale_count + (2 + mean_spans.size()) * gap_hats +
           state_hats * state_names.size();
  }
  /// The features drive each type's level, and each cosine but the constant one.
  [[nodiscard]] std::size_t drives() const { return types() + cosines() - 1; }

  [[nodiscard]] double start_of(std::size_t bin) const { return bin == 0 ? 0 : knots[bin - 1]; }
  [[nodiscard]] double end_of(std::size_t bin) const {
    if (bin < knots.size()) return knots[bin];
    return infinity;
  }
  [[nodiscard]] std::size_t bin_of(double wait) const {
    return std::ranges::lower_bound(knots, wait) - knots.begin();
  }

  // The values are the hazard by bin; the cosines' weights by pair of types; the features' weights
  // by drive; and the penalties.
  [[nodiscard]] std::size_t pair_at(std::size_t last, std::size_t next) const {
    return bins() + (last * types() + next) * cosines();
  }
  [[nodiscard]] std::size_t drive_at(std::size_t drive) const {
    return pair_at(types(), 0) + drive * feature_count();
  }
  [[nodiscard]] std::size_t weight_count() const { return drive_at(drives()); }
};

/// From 0 to 1, by evenly spaced quantiles. A value that several of them share takes their middle.
inline double rank_by(std::span<const double> quantiles, double value) {
  const auto [low, high] = std::equal_range(quantiles.begin(), quantiles.end(), value);
  const auto steps = static_cast<double>(quantiles.size() - 1);
  const auto below = static_cast<double>(low - quantiles.begin());
  if (low != high) return (below + static_cast<double>(high - low - 1) / 2) / steps;
  if (low == quantiles.begin()) return 0;
  if (low == quantiles.end()) return 1;
  return (below - (*low - value) / (*low - *(low - 1))) / steps;
}

/// Adds hat functions of a rank, which sum to `weight`.
inline void add_hats(double rank, double weight, std::span<double> hats) {
  const double place = rank * static_cast<double>(hats.size() - 1);
  const std::size_t left = std::min(static_cast<std::size_t>(place), hats.size() - 2);
  const double share = place - static_cast<double>(left);
  hats[left] += weight * (1 - share);
  hats[left + 1] += weight * share;
}

}  // namespace stipple::detail::glm
