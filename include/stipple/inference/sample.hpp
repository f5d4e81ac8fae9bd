#pragma once

#include <utility>

#include <stipple/inference/fit.hpp>
#include <stipple/inference/posterior.hpp>

namespace stipple {
namespace detail {

posterior<any_process> sample_any(const team& workers, const fittable& shape, const events& data,
                                  const sample_options& options, random_engine& random);

template <described_process Process>
posterior<Process> typed_as(const Process& shape, posterior<any_process> sampled) {
  Process model = shape.with_values(sampled.model.values());
  return {std::move(sampled), std::move(model)};
}

}  // namespace detail

/// Draws from the posterior of a model of the same shape as `model`: by the No-U-Turn sampler, or
/// by Gibbs sampling for an MTD model. A doubtful run does not throw: see its `mixed` and
/// `warnings`.
///
/// Throws as `stipple::fit` does; and `argument_error` for a prior or a method that does not suit
/// the model, or if every parameter is fixed.
template <parametric_process Process>
posterior<Process> sample(const Process& model, const events& data, const sample_options& options,
                          random_engine& random) {
  return detail::typed_as(model, detail::sample_any({}, model, data, options, random));
}

}  // namespace stipple

#ifdef STIPPLE_HEADER_ONLY
#include <stipple/impl/sample/sample.ipp>
#endif
