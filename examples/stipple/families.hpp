#pragma once

#include <stipple/models/any_process.hpp>
#include <stipple/models/mtd.hpp>
#include <stipple/models/segmented.hpp>
#include <stipple/models/sparse_hawkes.hpp>
#include <stipple/models/spatial_hawkes.hpp>

namespace program {

/// Calls `visit` with the model as its own family, which has the fastest algorithms.
template <class First, class... Rest, class Visit>
auto visit_among(const stipple::any_process& model, Visit visit) {
  if constexpr (sizeof...(Rest) > 0) {
    if (model.get_if<First>() == nullptr) return visit_among<Rest...>(model, visit);
  }
  return visit(stipple::detail::held_as<First>(model));
}

template <class Visit>
auto visit_fittable(const stipple::any_process& model, Visit visit) {
  return visit_among<stipple::any_hawkes, stipple::mtd, stipple::spatial_hawkes>(model, visit);
}

template <class Visit>
auto visit_family(const stipple::any_process& model, Visit visit) {
  return visit_among<stipple::any_hawkes, stipple::mtd, stipple::spatial_hawkes,
                     stipple::sparse_hawkes, stipple::segmented_hawkes>(model, visit);
}

}  // namespace program
