#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <vector>

#include <Eigen/Core>

#include <stipple/core/pooled.hpp>
#include <stipple/impl/bins/starts.hpp>
#include <stipple/impl/choose/trial_bench.hpp>
#include <stipple/impl/fit/profile.hpp>

namespace stipple::detail {

/// By the profile of the likelihood, for a model whose spectral radius is its one branching ratio.
inline interval profile_of_branching(const trial& done, double quantile) {
  constexpr std::size_t many_events = 5000;
  const fit_task& task = done.task;
  const std::size_t entry = done.layout().first_ratio;
  const estimate& branching = done.report.estimates[entry];
  if (!task.is_free[entry] || quantile == 0) return {branching.value, branching.value};
  const bool has_error = branching.status == estimate_status::estimated;
  const double reach =
      quantile * (has_error ? branching.standard_error
                            : 3 / std::sqrt(static_cast<double>(done.observations())));
  if (has_error && done.observations() > many_events)
    return {std::max(branching.value - reach, 0.0), branching.value + reach};
  const coordinates variables{task.parameters, task.is_free, task.values, task.summary};
  Eigen::Index variable = 0;
  while (variables.entry(variable) != entry) ++variable;
  const box_problem problem = variables.problem(task.objective);
  const ascent peak{variables.point_of(done.model.values()), done.report.log_likelihood};
  return {profile_limit(problem, peak, variable, -reach, quantile),
          profile_limit(problem, peak, variable, reach, quantile)};
}

/// By the delta method. NaN for a model with too many parameters, or without a finite radius.
inline double error_of_radius(const trial& done) {
  constexpr std::size_t most_variables = 20'000;
  constexpr double step = 1e-4;
  const fit_task& task = done.task;
  const coordinates variables{task.parameters, task.is_free, task.values, task.summary};
  const double radius = done.model.spectral_radius();
  const bool is_settled = std::ranges::count(done.report.estimates, estimate_status::estimated,
                                             &estimate::status) > 0 ||
                          variables.size() == 0;
  if (variables.size() > most_variables || !std::isfinite(radius) || !is_settled)
    return not_a_number;
  const box_problem problem = variables.problem(task);
  ascent peak{variables.point_of(done.model.values())};
  peak.gradient = peak.point;
  problem.objective(peak.point, peak.gradient);
  const arrow_matrix curvature = curvature_at(problem, peak, task.options.threads);
  Eigen::VectorXd kept = filled(variables.size(), 0);
  Eigen::VectorXd slopes = kept;
  for (std::size_t k = 0; k < variables.size(); ++k) {
    if (done.report.estimates[variables.entry(k)].status != estimate_status::estimated) continue;
    kept[k] = 1;
    if (variables.entry(k) < done.layout().first_ratio) continue;
    Eigen::VectorXd moved = peak.point;
    moved[k] += moved[k] + step > problem.upper[k] ? -step : step;
    slopes[k] = (done.model.with_values(variables.values_of(moved)).spectral_radius() - radius) /
                (moved[k] - peak.point[k]);
  }
  const auto factors = arrow_factors::of(curvature, kept, filled(variables.size(), 0));
  return factors ? std::sqrt(dot(slopes.data(), factors->solve(slopes).data(), slopes.size()))
                 : not_a_number;
}

/// From the errors of the branching ratios, as if those were independent.
inline double error_by_ratios(const trial& done) {
  constexpr double step = 1e-3;
  double variance = 0;
  for (std::size_t i = done.layout().first_ratio; i < done.layout().first_kernel; ++i) {
    const estimate& ratio = done.report.estimates[i];
    if (ratio.status != estimate_status::estimated) continue;
    variance += std::pow(
        (done.model.with(ratio.name, ratio.value + step * ratio.standard_error).spectral_radius() -
         done.model.spectral_radius()) /
            step,
        2);
  }
  return std::sqrt(variance);
}

/// Of one model with a kernel, at a quantile of the normal law.
inline interval radius_interval(const trial& done, double quantile) {
  const triggering& layout = done.layout();
  // Its likelihood holds the terms' shares, about which only its estimates' errors know.
  const bool has_scales = done.model.kernel_family() == multi_scale_kernel::family;
  if (!has_scales && layout.types() == 1 && !layout.marked && layout.link.is_identity() &&
      layout.laws[0]->mass() == 1)
    return profile_of_branching(done, quantile);
  const double radius = done.model.spectral_radius();
  const double reach = quantile * (has_scales ? error_by_ratios(done) : error_of_radius(done));
  return {reach > radius ? 0 : radius - reach, radius + reach};
}

/// No record rules out triggering that is slow enough. A fit without any is held against this mean
/// delay: ten gaps between events, or a twentieth of the record.
inline double delay_ruled_on(const data_summary& summary) {
  return std::min(10 * summary.mean_gap(), summary.longest_span / 20);
}

/// The most branching that a fit without triggering leaves room for, with all types together.
inline double room_for_branching(const trial_bench& bench, const trial& done, double quantile) {
  const events together = pooled(done.task.data);
  if (done.model.baseline().family().empty() && done.model.type_count() > 1) return not_a_number;
  const double delay = delay_ruled_on(done.task.summary);
  const trial_bench held{{.kernel = "exponential", .covariates = bench.wanted().covariates},
                         together,
                         {.fixed = {{"rate", 1 / delay}}, .threads = bench.options().threads},
                         bench.known()};
  const auto from_poisson = [](const any_hawkes& shape, const fit_task& task) {
    return std::vector{task.data.in_bins() ? bin_peak_search{shape, task}.plain()
                                           : with_suited_baseline(shape.baseline(), task)};
  };
  const trial_plan plan{"exponential", done.plan.form, {}, together.in_bins(), done.plan.dispersed};
  return profile_of_branching(held.fitted(plan, held.data_for(plan), from_poisson), quantile).end;
}

}  // namespace stipple::detail
