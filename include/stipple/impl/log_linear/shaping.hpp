#pragma once

// The layout that suits some events, and the values from which a fit starts.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <limits>
#include <span>
#include <vector>

#include <stipple/impl/log_linear/knots.hpp>
#include <stipple/impl/log_linear/waits.hpp>

namespace stipple::detail::glm {

/// So many waits, evenly spread, settle the bins and the quantiles.
inline constexpr std::size_t enough_waits = 200'000;

inline void add_quantiles(std::span<const double> rising, std::vector<double>& quantiles) {
  for (std::size_t k = 0; k < quantile_count; ++k)
    quantiles.push_back(rising[k * (rising.size() - 1) / (quantile_count - 1)]);
}

/// Sets the grid, the knots, the quantiles of the gaps and the scales.
inline void suit_to_gaps(layout& shape, const events& data, std::span<const wait> waits) {
  constexpr std::size_t fewest_gaps = 10;
  constexpr double mean_gaps_in_longest_scale = 100;
  std::vector<double> gaps;
  double latest = 0;
  for (std::size_t i = 0; i < waits.size(); i += 1 + waits.size() / enough_waits) {
    if (!waits[i].has_event()) continue;
    gaps.push_back(waits[i].to);
    latest = std::max(
        latest, std::abs(data.sequences()[waits[i].run].times()[waits[i].last]) + waits[i].to);
  }
  std::ranges::sort(gaps);
  const double rounding_error = 8 * std::numeric_limits<double>::epsilon() * latest;
  const std::span<const double> positive{std::ranges::upper_bound(gaps, rounding_error),
                                         gaps.end()};
  if (positive.size() < fewest_gaps)
    fail<data_error>("a log-linear process needs at least ", fewest_gaps,
                     " gaps between events at different times, got ", positive.size());
  const double shortest = positive[positive.size() / 10];
  const double longest =
      mean_gaps_in_longest_scale * sum_of(positive) / static_cast<double>(positive.size());
  for (std::size_t k = 0; k < scale_count; ++k)
    shape.scales[k] =
        shortest * std::pow(longest / shortest, static_cast<double>(k) / (scale_count - 1));
  shape.grid = grid_of(positive, rounding_error);
  shape.knots = knots_for(gaps, shape.grid, rounding_error);
  shape.gap_quantiles.clear();
  add_quantiles(gaps, shape.gap_quantiles);
  for (double& each : shape.gap_quantiles)
    each = shape.grid > 0 ? shape.grid * std::round(each / shape.grid) : each;
}

inline void suit_to_states(layout& shape, const events& data, std::span<const wait> waits) {
  for (std::size_t column = 0; column < shape.state_names.size(); ++column) {
    std::vector<double> values;
    for (std::size_t i = 0; i < waits.size(); i += 1 + waits.size() / enough_waits)
      values.push_back(data.sequences()[waits[i].run][waits[i].last].state[column]);
    std::ranges::sort(values);
    add_quantiles(values, shape.state_quantiles);
  }
}

/// Sets the caps, the centres and the commonest type.
inline void suit_to_features(layout& shape, const events& data, std::span<const wait> waits) {
  // A rare type's centre leans on that of all types, as if by so many events.
  constexpr double borrowed = 10;
  const std::size_t size = shape.feature_count();
  shape.caps.assign(size, 0);
  shape.centres.assign(shape.types() * size, 0);
  std::vector<double> counts(shape.types());
  std::vector<double> features(size);
  replay source{shape, data};
  for (const wait& each : waits) {
    const memory& past = source.past_of(each);
    past.write_raw(features.data());
    for (std::size_t i = 0; i < size; ++i) shape.caps[i] = std::max(shape.caps[i], features[i]);
    add_scaled(&shape.centres[past.last_type() * size], 1, features.data(), size);
    ++counts[past.last_type()];
  }
  std::vector<double> mean(size);
  for (std::size_t type = 0; type < counts.size(); ++type)
    add_scaled(mean.data(), 1 / static_cast<double>(waits.size()), &shape.centres[type * size],
               size);
  for (std::size_t i = 0; i < shape.centres.size(); ++i)
    shape.centres[i] =
        (shape.centres[i] + borrowed * mean[i % size]) / (counts[i / size] + borrowed);
  shape.commonest_type = std::ranges::max_element(counts) - counts.begin();
}

/// The logarithm of a type's mean hazard in each bin. Bins that do not plainly differ are pooled.
inline std::vector<double> counted_hazard(const layout& shape, std::span<const wait> waits) {
  constexpr double least_count = 0.5;
  std::vector<double> counts(shape.bins());
  std::vector<double> exposures(shape.bins());
  for (const wait& each : waits) {
    for_each_bin(shape, each, [&](std::size_t bin, double time) { exposures[bin] += time; });
    counts[shape.bin_of(each.to)] += each.has_event() ? 1 : 0;
  }
  std::vector<cut> cuts{{}};
  for (std::size_t bin = 0; bin < counts.size(); ++bin)
    cuts.push_back({shape.end_of(bin), cuts.back().count + counts[bin],
                    cuts.back().exposure + exposures[bin]});
  std::vector<std::size_t> ends = best_cuts(cuts, std::log(1 + cuts.back().count));
  ends.push_back(shape.bins());
  std::vector<double> logs;
  for (const std::size_t end : ends) {
    const cut& start = cuts[logs.size()];
    const double exposure = cuts[end].exposure - start.exposure;
    const double hazard = exposure > 0
                              ? std::max(cuts[end].count - start.count, least_count) / exposure
                              : cuts.back().count / cuts.back().exposure;
    logs.resize(end, std::log(hazard / static_cast<double>(shape.types())));
  }
  return logs;
}

/// The weights with that hazard, and with the counted chances of each type after each.
inline Eigen::VectorXd counted_weights(const layout& shape, const events& data,
                                       std::span<const wait> waits) {
  Eigen::VectorXd values = filled(shape.weight_count(), 0);
  std::ranges::copy(counted_hazard(shape, waits), values.data());
  const std::size_t types = shape.types();
  std::vector<double> counts(types * types, 1 / static_cast<double>(types));
  for (const wait& each : waits) {
    if (each.has_event()) ++counts[last_type_of(each, data) * types + each.next];
  }
  for (std::size_t pair = 0; pair < counts.size(); ++pair)
    values[shape.pair_at(0, pair)] = std::log(static_cast<double>(types) * counts[pair] /
                                              sum_of({&counts[pair / types * types], types}));
  return values;
}

}  // namespace stipple::detail::glm
