#pragma once

#include <optional>

#include <stipple/baselines/covariate.hpp>
#include <stipple/models/uncertain_model.hpp>

namespace stipple {

/// A model's baseline, if it follows covariates. A piecewise one names its covariate "value".
[[nodiscard]] std::optional<covariate_baseline> covariates_of(const any_process& model);

/// The model with other covariates from the scenario's first time on, and the same effects. Throws
/// `data_error` if the scenario lacks one of them, and `argument_error` for a model without any.
[[nodiscard]] any_process with_scenario(const any_process& model, const covariate_table& scenario);
/// The same for a model with its doubt and its rivals.
[[nodiscard]] uncertain_model with_scenario(uncertain_model model, const covariate_table& scenario);

/// Throws `data_error` if the model has covariates that are not known over the whole span. With an
/// axis, the message has dates.
void check_covariates(const any_process& model, const interval& span,
                      const std::optional<time_axis>& axis = {});

}  // namespace stipple

#ifdef STIPPLE_HEADER_ONLY
#include <stipple/impl/forecast/scenario.ipp>
#endif
