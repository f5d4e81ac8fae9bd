#pragma once

#include <concepts>
#include <utility>

#include <stipple/impl/families.hpp>
#include <stipple/inference/fit_result.hpp>
#include <stipple/inference/stability_warnings.hpp>

namespace stipple {
namespace detail {

fit_result<any_process> fit_any(const fittable& shape, const events& data,
                                const fit_options& options);

/// A fit with its model as the type of `shape`.
template <described_process Process>
fit_result<Process> typed_as(const Process& shape, fit_report report) {
  const Eigen::VectorXd values = estimated_values(report);
  return {std::move(report), shape.with_values(values)};
}

}  // namespace detail

/// Fits a model of the same shape as `model` by maximum likelihood. A doubtful fit does not throw:
/// see its `converged`, `explosive` and `warnings`, and each estimate's status.
///
/// Throws `data_error` for events that do not suit the model, a window without events or length, or
/// a start at which the likelihood is zero; and `argument_error` for an option out of its range, an
/// unknown parameter, or a model that cannot be fitted.
template <parametric_process Process>
fit_result<Process> fit(const Process& model, const events& data, const fit_options& options = {}) {
  return detail::typed_as(model, detail::fit_any(model, data, options));
}

/// Fits a model of the given type, with the types of the data. Throws as the fit of a given model
/// does.
template <parametric_process Process>
  requires requires(const events& data) {
    { Process::shaped_for(data) } -> std::same_as<Process>;
  }
fit_result<Process> fit(const events& data, const fit_options& options = {}) {
  return fit(Process::shaped_for(data), data, options);
}

}  // namespace stipple

#ifdef STIPPLE_HEADER_ONLY
#include <stipple/impl/fit/fit.ipp>
#endif
