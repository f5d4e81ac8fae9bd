#pragma once

#include <vector>

#include <stipple/impl/families.hpp>

namespace stipple {

/// The ancestry of each scored event, with every parent that has at least `least_probability`.
/// Throws `argument_error` for a model whose events have no parents.
template <process Process>
std::vector<ancestry> decluster(const Process& model, const sequence& run,
                                double least_probability = 0.01) {
  const detail::fittable any{model};
  any.model.check_supports(operation::parents);
  detail::check_suits(any.model, run);
  return any.methods->parents(
      any.model, run,
      detail::checked("decluster: least_probability", domain::unit_interval, least_probability));
}

}  // namespace stipple
