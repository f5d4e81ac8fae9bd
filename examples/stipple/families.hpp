#pragma once

#include <stipple/models/any_process.hpp>
#include <stipple/models/mtd.hpp>

namespace program {

/// Calls `visit` with the model as its own family, which has the fastest algorithms.
template <class Visit>
auto visit_family(const stipple::any_process& model, Visit visit) {
  if (const auto* const found = model.get_if<stipple::mtd>()) return visit(*found);
  return visit(*model.get_if<stipple::any_hawkes>());
}

}  // namespace program
