#pragma once

// What every family with a baseline and a kernel does before its search.

#include <algorithm>
#include <cstddef>
#include <vector>

#include <stipple/baselines/any.hpp>
#include <stipple/inference/family.hpp>

namespace stipple::detail {

/// Refuses a baseline with far more free parameters than its events could settle, which would take
/// minutes to fit. A step without events just rests at 0, but a smooth curve chases every empty
/// stretch, and so needs more events.
inline void check_baseline_size(std::size_t parameters, std::size_t types, std::size_t event_count,
                                bool stepwise) {
  // These are always allowed: a level for each day of a year, and ten harmonics.
  constexpr std::size_t usual_steps = 400;
  constexpr std::size_t usual_coefficients = 21;
  constexpr std::size_t events_by_coefficient = 10;
  const std::size_t most =
      stepwise ? std::max(usual_steps, event_count / types)
               : std::max(usual_coefficients, event_count / types / events_by_coefficient);
  if (parameters / types <= most) return;
  fail<data_error>("the baseline has ", parameters / types, " free parameters",
                   types > 1 ? " for each type" : "", ", which is too many for these events; use ",
                   stepwise
                       ? concat("at most ", most, " pieces (--pieces), or let them share levels")
                       : concat("at most ", (most - 1) / 2, " harmonics (--harmonics)"));
}

/// For a model whose parameters begin with those of the baseline.
inline void check_baseline_size(const any_baseline& background, const fit_task& task,
                                std::size_t event_count) {
  // A climb without a search is often a refit of an accepted model, to fewer events.
  constexpr std::size_t refit_allowance = 2;
  check_baseline_size(std::count(task.is_free.begin(),
                                 task.is_free.begin() + std::ssize(background.values()), true),
                      background.type_count(),
                      event_count * (task.options.search ? 1 : refit_allowance),
                      background.stepwise());
}

/// Whether a parameter of a baseline is a rate, and so scales with the baseline.
inline bool is_level(const model_parameter& each) {
  return each.description.dimension == dimension::per_time;
}

/// The task's values, with a baseline that fits the events without any triggering. A search starts
/// from it, so that a cycle which the baseline can explain does not pass for branching.
inline Eigen::VectorXd with_suited_baseline(const any_baseline& background, const fit_task& task) {
  // Of the mean rate. A level of 0 could not be scaled up.
  constexpr double lowest_share = 0.001;
  const any_baseline suited = background.suited_to(task.data);
  const std::size_t size = background.values().size();
  const bool shaped = suited.values().size() == size && size > background.type_count();
  Eigen::VectorXd values = task.values;
  for (std::size_t i = 0; i < size; ++i) {
    if (!task.is_free[i]) continue;
    if (shaped) values[i] = suited.values()[i];
    if (!is_level(task.parameters[i])) continue;
    const double count = task.summary.counts[task.parameters[i].target.value_or(0)];
    const double mean = std::max(count, 1.0) / task.summary.duration;
    values[i] = shaped ? std::max(values[i], lowest_share * mean) : mean;
  }
  return values;
}

/// Values that were found on a part of the events must still allow the types that it lacks.
inline void allow_for_all_types(Eigen::VectorXd& values, const fit_task& task,
                                const data_summary& whole) {
  constexpr double lowest_share = 0.02;
  for (std::size_t i = 0; i < task.parameters.size(); ++i) {
    const model_parameter& each = task.parameters[i];
    if (task.is_free[i] && is_level(each) && each.target)
      values[i] = std::max(values[i], lowest_share * whole.counts[*each.target] / whole.duration);
  }
}

/// The free parameters of a kernel that set its time scale.
struct time_scales {
  /// Among the parameters from `first` up to `last`.
  time_scales(const fit_task& task, std::size_t first, std::size_t last) {
    guessed = true;
    for (std::size_t i = first; i < last; ++i)
      guessed = guessed && task.parameters[i].description.dimension == dimension::none;
    for (std::size_t i = first; i < last; ++i) {
      const parameter& about = task.parameters[i].description;
      const bool is_scale =
          guessed ? entries.empty() || about.name == task.parameters[entries[0]].description.name
                  : about.dimension != dimension::none;
      if (task.is_free[i] && about.domain == domain::positive && is_scale) entries.push_back(i);
    }
    guessed = guessed && !entries.empty();
  }

  std::vector<std::size_t> entries;
  /// The kernel declares no dimensions, so its first positive parameter may be a time or a rate.
  bool guessed;
};

}  // namespace stipple::detail
