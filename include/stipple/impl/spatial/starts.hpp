#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <tuple>
#include <utility>
#include <vector>

#include <Eigen/Core>

#include <stipple/impl/hawkes/baseline_start.hpp>
#include <stipple/impl/spatial/rough_climb.hpp>
#include <stipple/impl/spatial/scale_scan.hpp>

namespace stipple::detail {

/// Counts the events in the region, and keeps the widths between their floor and far beyond the
/// events.
inline void limit_to_places(fit_task& task) {
  const auto& model = held_as<spatial_hawkes>(task.model);
  task.event_count = scored_events(task.data, model.region()).size();
  if (task.event_count == 0)
    fail<data_error>(
        "none of the ", counted(task.summary.scored, "event"),
        " is inside the region; are its coordinates those of the events, with x before y?");
  const place_summary places{task.data};
  for (std::size_t i = 0; i < task.parameters.size(); ++i) {
    parameter& about = task.parameters[i].description;
    if (!about.is_width || !task.is_free[i]) continue;
    if (model.floor() == 0) about.lowest = places.usual_floor();
    about.highest = 1000 * std::max(places.extent(), about.lowest);
    task.values[i] = std::max(task.values[i], about.lowest);
  }
}

inline Eigen::VectorXd start_at(const spatial_scales& scales, const space& model,
                                const fit_task& task) {
  const auto inside = model.in_time.triggering();
  const std::vector<double>& counts = task.summary.counts;
  const double share = inside->laws.empty() ? 0 : std::clamp(scales.share, 0.02, 0.9);
  Eigen::VectorXd values = with_suited_baseline(model.in_time.baseline(), task);
  for (std::size_t i = 0; i < task.parameters.size(); ++i) {
    if (!task.is_free[i]) continue;
    const auto& [about, index, target, held] = task.parameters[i];
    const auto power = static_cast<double>(about.dimension);
    if (i < inside->first_ratio) {
      if (is_level(task.parameters[i])) values[i] *= 1 - share;
    } else if (i < inside->first_kernel) {
      const auto [source, to] = member_of(sharing::pair, inside->types(), i - inside->first_ratio);
      values[i] = std::clamp(scales.ratio, 0.02, 0.9) *
                  ((source == to ? 1 : 0) + counts[to] / static_cast<double>(task.summary.scored)) /
                  2;
    } else if (about.is_width) {
      values[i] =
          std::max(i == model.layout->bandwidth ? scales.bandwidth : scales.width, about.lowest);
    } else if (power != 0) {
      values[i] = about.initial * std::pow(scales.delay, power);
    } else if (i == model.layout->address_share) {
      values[i] = 0.2;
    }
  }
  return values;
}

/// The scales that are worth a climb, the best first.
inline std::vector<spatial_scales> likely_scales(const space& model, const fit_task& task) {
  const spatial_scan scan{model, task};
  std::vector<spatial_scales> peaks = scan.peaks();
  peaks.resize(std::min<std::size_t>(peaks.size(), 4));
  const double least = peaks[0].score - 10 - 0.1 * static_cast<double>(scan.sample_size());
  if (model.in_time.type_count() == 1)
    std::erase_if(peaks, [&](const spatial_scales& peak) { return peak.score < least; });
  return peaks;
}

/// The highest that a rough climb gets from those scales. Many events take the best scale alone.
inline spatial_hawkes rough_peak(const spatial_hawkes& shape, const fit_task& task,
                                 fit_likelihood& likelihood) {
  constexpr std::size_t many_events = 10'000;
  std::vector<spatial_scales> peaks = likely_scales(*shape.space(), task);
  peaks.resize(std::min<std::size_t>(peaks.size(), task.event_count > many_events ? 1 : 2));
  spatial_hawkes best = shape;
  double highest = -infinity;
  for (const spatial_scales& peak : peaks) {
    rough_climb climb{task, likelihood};
    const spatial_hawkes found =
        climb.settle(shape.with_values(start_at(peak, *shape.space(), task)));
    if (climb.height() > highest || &peak == peaks.data())
      std::tie(best, highest) = std::pair{found, climb.height()};
  }
  return best;
}

}  // namespace stipple::detail
