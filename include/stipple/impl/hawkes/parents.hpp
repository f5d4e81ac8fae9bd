#pragma once

#include <algorithm>
#include <cstddef>
#include <functional>
#include <utility>
#include <vector>

#include <stipple/core/ancestry.hpp>
#include <stipple/models/any_hawkes.hpp>
#include <stipple/models/any_process.hpp>

namespace stipple::detail {

/// The terms of an intensity that is a sum over earlier events.
struct causes {
  std::function<double(const event& child)> background;
  /// What a parent of weight 1 adds.
  std::function<double(const event& parent, const event& child)> effect;
  /// The most that any parent of weight 1 adds, from this age on.
  std::function<double(const event& child, double age)> highest_effect;
  std::function<double(const event& parent)> weight;
};

/// They refer to the models that `model_at` gives for each time.
inline causes hawkes_causes(const std::function<const any_hawkes&(double time)>& model_at) {
  return {[=](const event& child) {
            return model_at(child.time).baseline().rate(child.type, child.time);
          },
          [=](const event& parent, const event& child) {
            const triggering& inside = *model_at(child.time).triggering();
            const double ratio = inside.ratios(parent.type, child.type);
            return ratio == 0
                       ? 0
                       : ratio *
                             inside.law(parent.type, child.type).density(child.time - parent.time);
          },
          [=](const event& child, double age) {
            const triggering& inside = *model_at(child.time).triggering();
            double highest = 0;
            for (std::size_t source = 0; source < inside.types(); ++source) {
              const double ratio = inside.ratios(source, child.type);
              if (ratio > 0)
                highest = std::max(highest, ratio * inside.law(source, child.type).bound(age));
            }
            return highest;
          },
          [=](const event& parent) { return model_at(0).triggering()->weight(parent); }};
}

[[noreturn]] inline void fail_at_impossible(const event& child) {
  fail<data_error>("the event at time ", child.time, " is impossible under this model");
}

inline std::vector<ancestry> parents_in_time(const any_process& model, const causes& terms,
                                             const sequence& run, double least_probability) {
  std::vector<double> weights(run.size());
  for (std::size_t i = 0; i < run.size(); ++i) weights[i] = terms.weight(run[i]);
  // For each event, the last one before it that weighs more. When an event is too old to matter,
  // so are all before it, back to that one.
  std::vector<std::size_t> heavier(run.size());
  for (std::size_t i = 0; i < run.size(); ++i) {
    for (heavier[i] = i; heavier[i] > 0 && weights[heavier[i] - 1] <= weights[i];)
      heavier[i] = heavier[heavier[i] - 1];
  }

  std::vector<ancestry> result;
  auto state = model.start(plan_for(run));
  std::size_t position = 0;
  std::size_t first_tied = 0;
  walk(state, run, [&](const event& child) {
    if (!result.empty()) ++position;
    while (run[position].time < child.time) ++position;
    while (run[first_tied].time < child.time) ++first_tied;
    const double rate = state.intensity(child.type);
    if (!(rate > 0)) fail_at_impossible(child);
    ancestry found{position, terms.background(child) / rate};
    double unexplained = 1 - found.background;
    for (std::size_t next = first_tied; next > 0 && unexplained + 1e-8 >= least_probability;) {
      const event parent = run[--next];
      const double age = child.time - parent.time;
      const double probability = weights[next] * terms.effect(parent, child) / rate;
      unexplained -= probability;
      if (probability >= least_probability && probability > 0) {
        found.parents.push_back({next, probability});
      } else if (weights[next] * terms.highest_effect(child, age) <= least_probability * rate) {
        next = heavier[next];
      }
    }
    std::ranges::stable_sort(found.parents, std::greater{}, &likely_parent::probability);
    result.push_back(std::move(found));
  });
  return result;
}

}  // namespace stipple::detail
