#pragma once

#include <utility>
#include <vector>

#include <stipple/inference/fit.hpp>

namespace stipple {

/// What `fit_em` gives.
template <parametric_process Process>
struct em_result : fit_result<Process> {
  /// The log-likelihood at the start and after each iteration. It never falls.
  std::vector<double> path{};
};

namespace detail {

em_result<any_process> fit_any_by_em(const fittable& shape, const events& data,
                                     const fit_options& options);

}  // namespace detail

/// Like `fit`, by expectation-maximisation, for a linear Hawkes model in time or in space. It
/// reaches the same maximum, more slowly. Throws `argument_error` for any other model, and as
/// `stipple::fit` does.
template <parametric_process Process>
em_result<Process> fit_em(const Process& model, const events& data,
                          const fit_options& options = {}) {
  em_result<any_process> fitted = detail::fit_any_by_em(model, data, options);
  return {detail::typed_as(model, fitted), std::move(fitted.path)};
}

}  // namespace stipple

#ifdef STIPPLE_HEADER_ONLY
#include <stipple/impl/hawkes/fit_em.ipp>
#endif
