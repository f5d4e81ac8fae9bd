#pragma once

#include <stipple/marks/exponential.hpp>
#include <stipple/models/any_process.hpp>
#include <stipple/models/sparse_hawkes.hpp>
#include <stipple/models/spatial_hawkes.hpp>

namespace stipple::detail {

/// Those of a dense, spatial or sparse Hawkes model; or null.
inline const exponential_marks* exponential_marks_of(const any_process& model) {
  const auto* in_time = model.get_if<any_hawkes>();
  if (const auto* const found = model.get_if<spatial_hawkes>()) in_time = &found->in_time();
  if (const auto* const found = model.get_if<sparse_hawkes>()) in_time = &found->unit_model();
  return in_time == nullptr ? nullptr : in_time->marks().get_if<exponential_marks>();
}

}  // namespace stipple::detail
