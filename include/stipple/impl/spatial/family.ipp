#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include <Eigen/Core>

#include <stipple/impl/families.hpp>
#include <stipple/impl/hawkes/baseline_start.hpp>
#include <stipple/impl/hawkes/parents.hpp>
#include <stipple/impl/hawkes/warnings.hpp>
#include <stipple/impl/spatial/attribution.hpp>
#include <stipple/impl/spatial/em.hpp>
#include <stipple/impl/spatial/scale_scan.hpp>

namespace stipple::detail {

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

class spatial_family final : public family {
 public:
  /// A fit leaves each event out of its own kernel density.
  void prepare(fit_task& task) const override {
    const auto& model = held_as<spatial_hawkes>(task.model);
    task.event_count = scored_count(model, task.data);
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
    task.objective = [model, data = task.data, threads = task.options.threads](
                         const Eigen::VectorXd& values, Eigen::VectorXd& gradient) {
      return spatial_log_likelihood(*model.with_values(values).space(), data, as_span(gradient),
                                    true, threads);
    };
  }

  void check_size(const fit_task& task, std::size_t event_count) const override {
    check_baseline_size(held_as<spatial_hawkes>(task.model).baseline(), task, event_count);
  }

  /// With several types, EM sorts out who triggers whom at a fraction of the cost of Newton's
  /// steps.
  [[nodiscard]] std::vector<Eigen::VectorXd> starts(const fit_task& task) const override {
    const auto& model = held_as<spatial_hawkes>(task.model);
    const space& inside = *model.space();
    const spatial_scan scan{inside, task};
    std::vector<spatial_scales> peaks = scan.peaks();
    peaks.resize(std::min<std::size_t>(peaks.size(), 4));
    if (model.type_count() == 1) {
      const double least = peaks[0].score - 10 - 0.1 * static_cast<double>(scan.sample_size());
      std::erase_if(peaks, [&](const spatial_scales& peak) { return peak.score < least; });
    } else {
      // The scan is blind to types. It can misrank the peaks, or miss a sharper one.
      const spatial_scales best = peaks[0];
      peaks.push_back(
          {std::max(best.bandwidth, best.width / 2), best.width / 4, best.delay / 16, 0.1, 0.1});
    }
    const expectation_maximisation method{em_model_of(model, task), task};
    std::vector<std::pair<double, Eigen::VectorXd>> found;
    for (const spatial_scales& peak : peaks) {
      Eigen::VectorXd start = start_at(peak, inside, task);
      // The sample may have missed an event that lies far from all others.
      for (int attempt = 0;
           attempt < 12 && inside.layout->bandwidth && task.is_free[*inside.layout->bandwidth] &&
           !std::isfinite(task.value_at(start));
           ++attempt)
        start[*inside.layout->bandwidth] *= 3;
      std::vector<double> path{0};
      if (model.type_count() > 1) start = method.climb(std::move(start), 60, 0.05, path);
      found.emplace_back(path.back(), std::move(start));
    }
    std::ranges::stable_sort(found, std::greater{}, [](const auto& each) { return each.first; });
    std::vector<Eigen::VectorXd> result;
    for (std::size_t i = 0; i < found.size() && found[i].first > found[0].first - 10; ++i) {
      if (i == 0 || model.type_count() == 1 || found[i - 1].first - found[i].first > 1)
        result.push_back(found[i].second);
    }
    if (result.empty()) result.push_back(found[0].second);
    return result;
  }

  [[nodiscard]] std::vector<std::string> warnings(const any_process& fitted,
                                                  const fit_task& task) const override {
    const auto& model = held_as<spatial_hawkes>(fitted);
    std::vector<std::string> found;
    const Eigen::VectorXd values = model.values();
    const space& inside = *model.space();
    const spatial_layout& layout = *inside.layout;
    const auto at_floor = [&](std::size_t i) {
      const parameter& about = task.parameters[i].description;
      return task.is_free[i] && about.is_width && values[i] < 1.01 * about.lowest;
    };
    for (std::size_t i = 0; i < task.parameters.size(); ++i) {
      if (at_floor(i))
        found.push_back(concat(task.parameters[i].name(), " is at its floor, ",
                               rounded(task.parameters[i].description.lowest, 4),
                               ": the likelihood would rise at a smaller width, so the results "
                               "follow from the floor; try others (--floor)"));
    }
    const auto [triggered, same_place] = causes_of(inside, task.data);
    if (layout.bandwidth && triggered > 0.1 &&
        values[inside.width_entry(true)] >
            std::ranges::max(inside.bumps(), {}, &std::pair<double, double>::second).first)
      found.emplace_back(
          "the spatial kernel is wider than most of the background's bumps, so the triggering may "
          "only stand in for a smooth background; see whether it stays when the times are "
          "shuffled");
    if (const std::size_t repeats = place_summary{task.data}.repeats; repeats > 0) {
      const bool misled = same_place > 0.2 || (layout.bandwidth && at_floor(*layout.bandwidth));
      found.push_back(concat(counted(repeats, "event"), repeats == 1 ? " repeats" : " repeat",
                             " the place of another, and ", decimals(100 * same_place, 0),
                             "% of the triggering is at the same address",
                             misled && !layout.address_share
                                 ? "; busy addresses can mislead a fit, so give them a "
                                   "weight in the background (--background addresses)"
                                 : ""));
    }
    const std::vector<std::string> in_time = hawkes_warnings(model.in_time(), task);
    found.insert(found.end(), in_time.begin(), in_time.end());
    return found;
  }

  [[nodiscard]] std::vector<ancestry> parents(const any_process& any, const sequence& run,
                                              double least_probability) const override {
    const spatial_pass pass{*held_as<spatial_hawkes>(any).space(), false, true};
    std::vector<ancestry> result;
    pass.for_each_intensity(
        run, run.size(), run.window().end(), [&](std::size_t i) { return pass.scored(run, i); },
        [&](std::size_t index, double background, std::span<const std::uint32_t> sources,
            std::span<const double> effects) {
          const double intensity = background + sum_of(effects);
          if (!(intensity > 0)) fail_at_impossible(run[index]);
          ancestry& found = result.emplace_back(ancestry{index, background / intensity});
          for (std::size_t i = 0; i < sources.size(); ++i) {
            if (effects[i] > 0 && effects[i] >= least_probability * intensity)
              found.parents.push_back({sources[i], effects[i] / intensity});
          }
          std::ranges::stable_sort(found.parents, std::greater{}, &likely_parent::probability);
        });
    std::ranges::sort(result, {}, &ancestry::position);
    return result;
  }
};

STIPPLE_INLINE const family& built_in_family(const spatial_hawkes* /*model*/) {
  static const spatial_family instance;
  return instance;
}

}  // namespace stipple::detail
