#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

#include <stipple/baselines/piecewise.hpp>
#include <stipple/core/summary.hpp>
#include <stipple/impl/fit/subsets.hpp>
#include <stipple/impl/histogram/em.hpp>
#include <stipple/inference/histogram_options.hpp>
#include <stipple/kernels/histogram.hpp>
#include <stipple/numeric/statistics.hpp>

namespace stipple::detail {

/// Choices are made on no more events than this.
inline constexpr std::size_t screen_size = 100'000;

/// The shortest lag that the events can resolve: one gap in twenty is shorter.
inline double finest_lag(const events& data) {
  std::vector<double> gaps;
  for (const sequence& run : data.sequences()) {
    for (std::size_t i = 1; i < run.size() && gaps.size() < screen_size; ++i) {
      if (run[i].time > run[i - 1].time) gaps.push_back(run[i].time - run[i - 1].time);
    }
  }
  if (gaps.empty()) return infinity;
  return std::max(quantile_of(std::move(gaps), 0.05), data.resolution());
}

/// Edges that grow by about `ratio`, or faster if there would be over `most` bins.
inline std::vector<double> ladder(double first, double last, double ratio, std::size_t most) {
  if (!(first * std::sqrt(ratio) < last)) return {0, last};
  const auto steps = static_cast<std::size_t>(std::round(std::log(last / first) / std::log(ratio)));
  return logarithmic_edges(first, last, std::clamp<std::size_t>(steps + 1, 2, most));
}

struct delay_range {
  double median = infinity;
  double support = 0;
};

/// How far triggering reaches, up to `limit`. Bins that double in width are fitted, and dropped
/// from the far end for as long as that costs little likelihood.
inline delay_range find_delays(const events& data, const piecewise_baseline& background,
                               double limit) {
  const events screen = leading_part(data, screen_size);
  const lag_design design{screen,
                          ladder(finest_lag(screen), limit, 2, 24),
                          1,
                          {background.edges(), background.period(), background.axis()}};
  const double price = 1 + static_cast<double>(design.types()) / 2;
  std::vector<ascent> peaks(design.types());
  delay_range best;
  double best_score = -infinity;
  for (std::size_t kept = design.bins() + 1; kept-- > 0;) {
    double value = 0;
    std::vector<double> masses(kept);
    for (std::size_t type = 0; type < design.types(); ++type) {
      const step_likelihood own{design, type, runs_of(background.levels()), kept};
      ascent& peak = peaks[type];
      if (kept == design.bins()) {
        peak = own.maximise(own.start(), {.tolerance = 0.01});
      } else if (peak.point[own.size()] > 0) {
        Eigen::VectorXd from(own.size());
        for (std::size_t k = 0; k < own.size(); ++k)
          from[k] = std::max(peak.point[k], k < own.levels() ? 0.01 * own.mean_rate() : 0);
        peak = own.maximise(from, {.tolerance = 0.01});
      }
      value += peak.value;
      for (std::size_t k = 0; k < kept; ++k)
        masses[k] += peak.point[own.levels() + k] * own.exposures()[own.levels() + k];
    }
    if (value < best_score) break;
    if (value - price * static_cast<double>(kept) < best_score) continue;
    best_score = value - price * static_cast<double>(kept);
    // The tail that is too faint to be seen still holds some children.
    best = {.support = kept > 0 ? 1.5 * design.edges()[kept]
                                : data_summary{screen, design.types()}.mean_gap()};
    double left = sum_of(masses) / 2;
    for (std::size_t k = 0; k < kept && left > 0; left -= masses[k++])
      best.median = design.edges()[k + 1];
  }
  best.support = std::min(best.support, limit);
  return best;
}

inline void check_bin_options(const bin_options& options) {
  checked("the support", domain::non_negative, options.support);
  if (options.count > most_bins)
    fail("the number of bins must be at most ", most_bins, ", got ", options.count);
  if (options.edges.empty()) return;
  check_lag_edges(options.edges);
  if (options.support > 0 || options.count > 0 || options.spacing != bin_spacing::automatic)
    fail("give the edges of the bins, or their support, number and spacing, not both");
}

/// The delays that were given, or else those that the data show.
inline delay_range delays_for(const events& data, const bin_options& options,
                              const piecewise_baseline& background, double limit) {
  if (!options.edges.empty()) return {.support = options.edges.back()};
  return options.support > 0 ? delay_range{.support = options.support}
                             : find_delays(data, background, limit);
}

inline std::vector<double> edges_for(const events& data, const bin_options& options,
                                     const delay_range& delays) {
  if (!options.edges.empty()) return options.edges;
  const auto per_pair = static_cast<double>(data.scored_count()) /
                        std::pow(static_cast<double>(data.type_count()), 2);
  const std::size_t bins =
      options.count > 0 ? options.count
                        : static_cast<std::size_t>(std::clamp(std::cbrt(per_pair), 1.0, 30.0));
  const double width = delays.support / static_cast<double>(bins);
  if (options.spacing == bin_spacing::even || bins == 1 ||
      (options.spacing == bin_spacing::automatic && delays.median > width))
    return even_edges(0, delays.support, bins);
  return logarithmic_edges(std::min(finest_lag(data), width / 2), delays.support, bins);
}

}  // namespace stipple::detail
