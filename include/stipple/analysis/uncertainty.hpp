#pragma once

#include <stipple/inference/fit.hpp>
#include <stipple/models/uncertain_model.hpp>

namespace stipple {

/// A model that was estimated from the events in any way, with the doubt that the curvature of
/// their likelihood gives.
[[nodiscard]] inline uncertain_model with_uncertainty(const any_process& estimated,
                                                      const events& data) {
  const fit_report report =
      detail::fit_any(estimated, data, {.search = false, .max_iterations = 0});
  return {{{estimated, report.spread}}, report.record};
}

/// A fit's model with the doubt about its estimates, for `forecast`, `risk` or `save_model`.
template <described_process Process>
[[nodiscard]] uncertain_model with_uncertainty(const fit_result<Process>& fitted) {
  if (fitted.spread.errors.empty()) return uncertain_model::known(fitted.model);
  return {{{fitted.model, fitted.spread}}, fitted.record};
}

}  // namespace stipple
