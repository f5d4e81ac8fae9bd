#pragma once

#include <algorithm>

#include <stipple/analysis/scenario.hpp>
#include <stipple/baselines/constant.hpp>
#include <stipple/baselines/piecewise.hpp>

namespace stipple {

STIPPLE_INLINE std::optional<covariate_baseline> covariates_of(const any_process& model) {
  const any_baseline* const background = model.erased().baseline();
  if (background == nullptr) return {};
  if (const auto* const found = background->get_if<covariate_baseline>()) return *found;
  const auto* const pieces = background->get_if<piecewise_baseline>();
  if (pieces == nullptr || pieces->covariate().empty() || pieces->period()) return {};
  const std::vector<double>& edges = pieces->edges();
  const std::vector<double> rates(std::ranges::max(pieces->levels()) + 1, 1.0);
  const piecewise_baseline plain{{.edges = edges,
                                  .rates = std::vector(pieces->type_count(), rates),
                                  .levels = pieces->levels()}};
  return covariate_baseline{
      plain,
      {{"value"}, {edges.begin(), edges.end() - 1}, {pieces->covariate()}, edges.back()},
      {},
      {0}}
      .with_values(pieces->values());
}

STIPPLE_INLINE any_process with_scenario(const any_process& model,
                                         const covariate_table& scenario) {
  const std::optional<covariate_baseline> own = covariates_of(model);
  if (!own) detail::fail("a scenario (--covariate) needs a model that was fitted with covariates");
  if (scenario.times.empty() || scenario.values.size() != scenario.names.size())
    detail::fail<data_error>(
        "a scenario needs at least one time, and a list of values for each name");
  covariate_table table = own->table();
  // After a gap, nothing is known of the time between.
  const bool joins = scenario.times[0] <= table.until + 1e-9 * std::abs(table.until);
  const std::size_t kept =
      joins ? std::ranges::lower_bound(table.times, scenario.times[0]) - table.times.begin() : 0;
  const auto splice = [&](std::vector<double>& old, const std::vector<double>& fresh) {
    old.resize(kept);
    old.insert(old.end(), fresh.begin(), fresh.end());
  };
  splice(table.times, scenario.times);
  for (std::size_t column = 0; column < table.names.size(); ++column) {
    const auto found = std::ranges::find(scenario.names, table.names[column]);
    if (found == scenario.names.end())
      detail::fail<data_error>("the scenario lacks the covariate '", table.names[column],
                               "'; it has ", detail::listed(scenario.names));
    splice(table.values[column], scenario.values[found - scenario.names.begin()]);
  }
  table.until = scenario.until;
  return any_process{model.erased().with_baseline(
      covariate_baseline{own->inner(), std::move(table), own->effects(), own->references()})};
}

STIPPLE_INLINE uncertain_model with_scenario(uncertain_model model,
                                             const covariate_table& scenario) {
  for (weighted_model& each : model.models) each.model = with_scenario(each.model, scenario);
  return model;
}

STIPPLE_INLINE void check_covariates(const any_process& model, const interval& span,
                                     const std::optional<time_axis>& axis) {
  const std::optional<covariate_baseline> own = covariates_of(model);
  if (!own) return;
  const auto shown = [&](double time) {
    return axis ? axis->text_at(time) : detail::rounded(time, 12);
  };
  const covariate_table& table = own->table();
  const double slack = 1e-9 * std::max(std::abs(span.start), std::abs(span.end));
  if (table.times[0] > span.start + slack)
    detail::fail<data_error>("the covariates start at ", shown(table.times[0]),
                             ", but are needed from ", shown(span.start),
                             "; give a table (--covariate) that starts by then");
  if (table.until < span.end - slack)
    detail::fail<data_error>("the covariates end at ", shown(table.until),
                             ", but are needed up to ", shown(span.end),
                             "; give a scenario (--covariate) with rows up to that time");
}

}  // namespace stipple
