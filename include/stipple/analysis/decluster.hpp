#pragma once

#include <algorithm>
#include <cstddef>
#include <functional>
#include <utility>
#include <vector>

#include <stipple/models/hawkes/triggering.hpp>
#include <stipple/process/walk.hpp>

namespace stipple {

/// Events go by their position in the sequence.
struct likely_parent {
  std::size_t position = 0;
  double probability = 0;
};

/// Where one scored event may have come from.
struct ancestry {
  std::size_t position = 0;
  /// The probability that no event triggered it.
  double background = 0;
  /// The most likely first.
  std::vector<likely_parent> parents{};
};

/// The ancestry of each scored event, with every parent that has at least `least_probability`.
template <detail::hawkes_process Process>
std::vector<ancestry> decluster(const Process& model, const sequence& run,
                                double least_probability = 0.01) {
  detail::check_suits(model, run);
  detail::checked("decluster: least_probability", domain::unit_interval, least_probability);
  const auto inside = detail::access::triggering_of(model);
  if (!inside->unbent)
    detail::fail("decluster: under inhibition or softplus, events have no parents");
  std::vector<double> weights(run.size());
  for (std::size_t i = 0; i < run.size(); ++i) weights[i] = inside->weight(run[i].mark);
  // For each event, the last one before it that weighs more. When an event is too old to matter,
  // so are all before it, back to that one.
  std::vector<std::size_t> heavier(run.size());
  for (std::size_t i = 0; i < run.size(); ++i) {
    for (heavier[i] = i; heavier[i] > 0 && weights[heavier[i] - 1] <= weights[i];)
      heavier[i] = heavier[heavier[i] - 1];
  }
  const auto highest_effect = [&](std::size_t target, double age) {
    double highest = 0;
    for (std::size_t source = 0; source < inside->types(); ++source) {
      const double ratio = inside->ratios(source, target);
      if (ratio > 0) highest = std::max(highest, ratio * inside->law(source, target).bound(age));
    }
    return highest;
  };

  std::vector<ancestry> result;
  auto state = model.start(detail::plan_for(run));
  std::size_t position = 0;
  std::size_t first_tied = 0;
  detail::walk(state, run, [&](const event& child) {
    if (!result.empty()) ++position;
    while (run[position].time < child.time) ++position;
    while (run[first_tied].time < child.time) ++first_tied;
    const double rate = state.intensity(child.type);
    if (!(rate > 0))
      detail::fail<data_error>("the event at time ", child.time, " is impossible under this model");
    ancestry found{position, model.baseline().rate(child.type, child.time) / rate};
    double unexplained = 1 - found.background;
    for (std::size_t next = inside->laws.empty() ? 0 : first_tied;
         next > 0 && unexplained + 1e-8 >= least_probability;) {
      const event parent = run[--next];
      const double age = child.time - parent.time;
      const double probability = inside->ratios(parent.type, child.type) * weights[next] *
                                 inside->law(parent.type, child.type).density(age) / rate;
      unexplained -= probability;
      if (probability >= least_probability && probability > 0) {
        found.parents.push_back({next, probability});
      } else if (weights[next] * highest_effect(child.type, age) < least_probability * rate) {
        next = heavier[next];
      }
    }
    std::ranges::stable_sort(found.parents, std::greater{}, &likely_parent::probability);
    result.push_back(std::move(found));
  });
  return result;
}

}  // namespace stipple
