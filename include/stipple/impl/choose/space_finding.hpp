#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <string>
#include <utility>
#include <vector>

#include <stipple/analysis/maps.hpp>
#include <stipple/impl/choose/finding.hpp>

namespace stipple::detail {

/// By the delta method, from the fit's own spread. NaN if that has no correlations.
inline interval radius_interval_of(const chosen_fit& fitted) {
  constexpr double step = 1e-3;
  const std::vector<model_parameter> parameters = fitted.model.parameters();
  const double radius = fitted.model.spectral_radius();
  if (fitted.spread.factor.empty() || !std::isfinite(radius)) return {not_a_number, not_a_number};
  std::vector<double> slopes(fitted.spread.factor.size());
  for (std::size_t i = 0, row = 0; i < parameters.size(); ++i) {
    const double error = fitted.spread.errors[i];
    if (error == 0) continue;
    Eigen::VectorXd moved = fitted.model.values();
    const domain range = parameters[i].description.domain;
    if (range == domain::positive) moved[i] *= std::exp(step * error);
    if (range == domain::real || range == domain::non_negative) moved[i] += step * error;
    const std::vector<double>& correlations = fitted.spread.factor[row++];
    add_scaled(slopes.data(), (fitted.model.with_values(moved).spectral_radius() - radius) / step,
               correlations.data(), correlations.size());
  }
  const double reach = normal_quantile((1 + fitted.level) / 2) *
                       std::sqrt(dot(slopes.data(), slopes.data(), slopes.size()));
  return {std::max(radius - reach, 0.0), radius + reach};
}

/// The candidates were fitted roughly, and to all types together. They keep their distance from the
/// best, whose figures become those of the fit.
inline void align_candidates(chosen_fit& fitted) {
  std::vector<tried_model>& candidates = fitted.choice.candidates;
  if (candidates.empty()) return;
  const tried_model best = candidates[0];
  for (tried_model& each : candidates) {
    each.bic += fitted.bic() - best.bic;
    each.log_likelihood += fitted.log_likelihood - best.log_likelihood;
  }
  candidates[0] = {best.name, fitted.bic(), fitted.log_likelihood, fitted.free_count(),
                   fitted.model.spectral_radius()};
}

inline void add_finding_in_space(chosen_fit& fitted, const specification& wanted,
                                 const fit_task& task) {
  const auto& model = held_as<spatial_hawkes>(fitted.model);
  const trial done{{.kernel = model.in_time().kernel_family(), .closed = fitted.choice.closed},
                   task,
                   fitted,
                   model.in_time()};
  align_candidates(fitted);
  interval& range = fitted.spectral_radius_interval;
  if (done.plan.triggers()) range = radius_interval_of(fitted);
  if (wanted.kernel != no_kernel::family)
    fitted.finding =
        words_for_triggering(done, range, wording{wanted.axis},
                             done.plan.triggers() ? attribute(model, task.data).triggered : 0);
  if (done.plan.triggers() && model.spectral_radius() > 0) {
    const space& inside = *model.space();
    const point widths = inside.widths(inside.reference);
    const double median = positive_root(
        [&](double q) { return std::log(0.5) - inside.steps->log_survival(q, {}); }, 1);
    fitted.finding.push_back(
        concat("Half of it falls within ", model.projection() ? "" : "a distance of ",
               rounded(std::sqrt(median * widths.x * widths.y), 3), model.projection() ? " km" : "",
               inside.layout->growth
                   ? concat(" of an event of mark ", rounded(inside.reference, 4), ", and ",
                            rounded(std::exp(inside.values[*inside.layout->growth] / 2), 3),
                            " times as far for each step of 1 above that")
                   : "",
               "."));
  }
  for (std::string& note : notes_on(done, {}, wording{wanted.axis}))
    fitted.finding.push_back(std::move(note));
  fitted.finding.insert(fitted.finding.end(), fitted.choice.notes.begin(),
                        fitted.choice.notes.end());
  fitted.warnings.insert(fitted.warnings.begin(), fitted.choice.warnings.begin(),
                         fitted.choice.warnings.end());
}

}  // namespace stipple::detail
