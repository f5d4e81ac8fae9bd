#pragma once

#include <stipple/impl/families.hpp>
#include <stipple/models/any_hawkes.hpp>
#include <stipple/models/mtd.hpp>
#include <stipple/models/segmented.hpp>
#include <stipple/models/sparse_hawkes.hpp>
#include <stipple/models/spatial_hawkes.hpp>

namespace stipple::detail {

STIPPLE_INLINE const family& built_in_family(const any_process* model) {
#define STIPPLE_TRY_FAMILY(MODEL) \
  if (const auto* const found = model->get_if<MODEL>()) return built_in_family(found);
  STIPPLE_FOR_EACH_FAMILY(STIPPLE_TRY_FAMILY)
#undef STIPPLE_TRY_FAMILY
  return own_family_of(*model);
}

}  // namespace stipple::detail
