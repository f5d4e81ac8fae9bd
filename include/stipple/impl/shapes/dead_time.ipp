#pragma once

#include <algorithm>
#include <cstddef>
#include <optional>
#include <utility>

#include <Eigen/Core>

#include <stipple/impl/fit/climb.hpp>
#include <stipple/impl/fit/subsets.hpp>
#include <stipple/inference/fit_multi_scale.hpp>
#include <stipple/kernels/dead_time.hpp>
#include <stipple/kernels/gamma.hpp>
#include <stipple/models/branching.hpp>

namespace stipple::detail {

inline any_hawkes with_kernels(const any_hawkes& model, const any_kernel_table& kernels) {
  return any_hawkes{model.baseline(), branching{model.branching()}, kernels, model.marks(),
                    model.link()}
      .named(model.type_names())
      .with_dispersion(model.dispersion());
}

/// A Gamma kernel gives the mean delay. The dead time is then scanned, on ever finer grids.
STIPPLE_INLINE shaped_fit fit_dead_time(const any_hawkes& plain, const events& data,
                                        const fit_options& options) {
  constexpr int rounds = 4;
  constexpr int steps = 32;
  // The next grid spans so many steps to either side of the best.
  constexpr double margin = 2.5;
  const auto rough = fit(with_kernels(plain, any_kernel{gamma_kernel{}}), data,
                         {.max_iterations = 25,
                          .profile_up_to = 0,
                          .threads = options.threads,
                          .on_progress = options.on_progress});
  double mean_delay = rough["shape"].value * rough["scale"].value;
  any_hawkes guide = rough.model;
  const auto model_at = [&](double dead_time) {
    return with_kernels(guide, {dead_time_kernel{{dead_time, 1 / (mean_delay - dead_time)}},
                                plain.kernels().shared_by()});
  };
  interval range{0, mean_delay};
  std::optional<shaped_fit> found;
  for (int round = 0; round < rounds; ++round) {
    const double step = (range.end - range.start) / steps;
    std::pair best{-infinity, range.start};
    for (int k = 0; k < steps; ++k)
      best = std::max(
          best, {log_likelihood(model_at(range.start + k * step), data), range.start + k * step});
    const double dead_time = best.second;
    fit_task task = fittable{model_at(dead_time)}.task(data, options);
    fit_report report = climb_from({task.values}, task);
    guide = held_as<any_hawkes>(task.model).with_values(estimated_values(report));
    mean_delay = dead_time + 1 / guide.kernels().at(0, 0)[0];
    range = {std::max(dead_time - margin * step, 0.0),
             std::min(dead_time + margin * step, mean_delay)};
    // As a cut that was searched for.
    report.settings += 2;
    if (!found || report.log_likelihood > found->report.log_likelihood)
      found = {std::move(task), std::move(report)};
  }
  return *std::move(found);
}

}  // namespace stipple::detail
