#pragma once

// What an intervention needs random draws for: its futures, and the doubt about its choice.

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include <stipple/analysis/bootstrap.hpp>
#include <stipple/analysis/forecast.hpp>
#include <stipple/analysis/intervention.hpp>
#include <stipple/inference/posterior.hpp>

namespace stipple {

namespace detail {

std::vector<double> shares_holding(const std::vector<std::vector<std::size_t>>& sets,
                                   std::size_t types);

std::vector<double> chances_chosen(const fittable& shape, const sequence& history, double horizon,
                                   const plan_options& options, const bootstrap_options& refits,
                                   random_engine& random);

}  // namespace detail

/// A forecast after treating some types. A model in space keeps to its region. Throws as
/// `stipple::intervention` and `stipple::forecast` do.
forecast_result simulate_intervention(const uncertain_model& model, const sequence& history,
                                      const std::vector<std::size_t>& treated,
                                      const treatment& effect, const forecast_options& options,
                                      random_engine& random);

/// The same with the model's parameters taken as known.
[[nodiscard]] inline forecast_result simulate_intervention(
    const any_process& model, const sequence& history, const std::vector<std::size_t>& treated,
    const treatment& effect, const forecast_options& options, random_engine& random) {
  return simulate_intervention(uncertain_model::known(model), history, treated, effect, options,
                               random);
}

/// The 90% interval, over the doubt about the model, of the fall in the objective from treating
/// some types.
[[nodiscard]] interval gain_interval(const uncertain_model& model, const sequence& history,
                                     double horizon, const std::vector<std::size_t>& treated,
                                     const plan_options& options, random_engine& random,
                                     std::size_t threads = 1);

/// For each type, the share of the draws in which the best set holds it.
template <described_process Process>
std::vector<double> chances_chosen(const posterior<Process>& sampled, const sequence& history,
                                   double horizon, const plan_options& options) {
  std::vector<std::vector<std::size_t>> chosen;
  for (const Process& model : detail::spaced_models(sampled))
    chosen.push_back(intervention{model, history, horizon}.best(options).treated);
  return detail::shares_holding(chosen, sampled.model.type_count());
}

/// The same for a model that was fitted to the history. Its doubt is that of fits to data sets that
/// are simulated from it, in the same window. Throws `argument_error` for 0 replicates.
template <parametric_process Process>
std::vector<double> chances_chosen(const Process& fitted, const sequence& history, double horizon,
                                   const plan_options& options, const bootstrap_options& refits,
                                   random_engine& random) {
  return detail::chances_chosen(fitted, history, horizon, options, refits, random);
}

}  // namespace stipple

#ifdef STIPPLE_HEADER_ONLY
#include <stipple/impl/analysis/intervention_draws.ipp>
#endif
