#pragma once

#include <algorithm>
#include <cstddef>

#include <stipple/concepts/policies.hpp>
#include <stipple/inference/fit_task.hpp>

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

/// For a model whose parameters begin with those of a baseline.
template <class Process>
void check_baseline_size([[maybe_unused]] const Process& model,
                         [[maybe_unused]] const fit_task& task,
                         [[maybe_unused]] std::size_t event_count) {
  if constexpr (requires { model.baseline().values(); }) {
    // A climb without a search is often a refit of an accepted model, to fewer events.
    constexpr std::size_t refit_allowance = 2;
    check_baseline_size(
        std::count(task.is_free.begin(),
                   task.is_free.begin() + std::ssize(model.baseline().values()), true),
        model.type_count(), event_count * (task.options.search ? 1 : refit_allowance),
        is_stepwise(model.baseline()));
  }
}

}  // namespace stipple::detail
