#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include <Eigen/Core>

#include <stipple/impl/families.hpp>
#include <stipple/impl/hawkes/parents.hpp>
#include <stipple/impl/hawkes/warnings.hpp>
#include <stipple/impl/spatial/attribution.hpp>
#include <stipple/impl/spatial/em.hpp>
#include <stipple/impl/spatial/starts.hpp>

namespace stipple::detail {

class spatial_family final : public family {
 public:
  /// A fit leaves each event out of its own background. A tree's terms are picked near the peak.
  void prepare(fit_task& task) const override {
    limit_to_places(task);
    spatial_hawkes model = held_as<spatial_hawkes>(task.model).with_values(task.values);
    const auto likelihood =
        std::make_shared<fit_likelihood>(*model.space(), task.data, task.options.threads);
    if (climbs_roughly(task)) {
      model = task.options.search ? rough_peak(model, task, *likelihood)
                                  : rough_climb{task, *likelihood}.settle(model);
      task.values = model.values();
    }
    likelihood->focus(*model.space(), {}, task.options.on_progress);
    task.objective = [model, likelihood](const Eigen::VectorXd& values, Eigen::VectorXd& gradient) {
      return (*likelihood)(*model.with_values(values).space(), as_span(gradient));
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
    if (climbs_roughly(task)) return {task.values};
    std::vector<spatial_scales> peaks = likely_scales(inside, task);
    if (model.type_count() > 1) {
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
    if (const std::size_t repeats = place_summary{task.data}.repeats;
        repeats > 0 && !layout.has_addresses() && !inside.in_time.triggering()->laws.empty()) {
      const bool misled = same_place > 0.2 || (layout.bandwidth && at_floor(*layout.bandwidth));
      found.push_back(
          concat(counted(repeats, "event"), repeats == 1 ? " repeats" : " repeat",
                 " the place of another, and ", decimals(100 * same_place, 0),
                 "% of the triggering is at the same address",
                 misled && !layout.address_share
                     ? "; busy addresses can mislead a fit, so give them a "
                       "weight in the background (--background addresses, or declustered)"
                     : ""));
    }
    const std::vector<std::string> in_time = hawkes_warnings(model.in_time(), task);
    found.insert(found.end(), in_time.begin(), in_time.end());
    return found;
  }

  [[nodiscard]] std::vector<ancestry> parents(const any_process& any, const sequence& run,
                                              double least_probability) const override {
    const space& model = *held_as<spatial_hawkes>(any).space();
    const spatial_pass pass{model, false, true};
    const sequence_plan plan = fit_likelihood{model, run}.plan_of(0);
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
        },
        plan, least_probability);
    std::ranges::sort(result, {}, &ancestry::position);
    return result;
  }

 private:
  static bool climbs_roughly(const fit_task& task) {
    const space& model = *held_as<spatial_hawkes>(task.model).space();
    const auto needs_tree = [&](const sequence& run) { return model.tolerance_for(run) > 0; };
    const bool gains_time = model.is_power_law() && task.options.search &&
                            !model.layout->bandwidth && task.model.type_count() == 1 &&
                            task.event_count >= fewest_for_tree;
    return task.options.max_iterations > 0 &&
           (gains_time || std::ranges::any_of(task.data.sequences(), needs_tree));
  }
};

STIPPLE_INLINE const family& built_in_family(const spatial_hawkes* /*model*/) {
  static const spatial_family instance;
  return instance;
}

}  // namespace stipple::detail
