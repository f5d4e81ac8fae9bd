#pragma once

// Where a model finds its family. Without separate compilation, a program compiles only the
// families of the models that it names, or all of them for an `any_process`.

#include <concepts>
#include <utility>

#include <stipple/inference/family.hpp>

namespace stipple::detail {

#define STIPPLE_DECLARE_FAMILY(MODEL) const family& built_in_family(const MODEL*);
STIPPLE_FOR_EACH_FAMILY(STIPPLE_DECLARE_FAMILY)
#undef STIPPLE_DECLARE_FAMILY
const family& built_in_family(const any_process* model);

inline const family& own_family_of(const any_process& model) {
  static const family plain;
  return model.erased().own_family == nullptr ? plain : *model.erased().own_family;
}

/// All that the engines need of a model, so that they are compiled once.
struct fittable {
  template <class Process>
    requires requires(const Process& given) { given.start(walk_plan{}); } && process<Process>
  fittable(const Process& shape) : model{shape} {
    if constexpr (requires { built_in_family(&shape); }) {
      methods = &built_in_family(&shape);
    } else {
      methods = &own_family_of(model);
    }
  }
  fittable(any_process shape, const family& its_family)
      : model{std::move(shape)}, methods{&its_family} {}

  [[nodiscard]] fit_task task(const events& data, const fit_options& options) const {
    return {model, *methods, data, options};
  }

  any_process model;
  const family* methods = nullptr;
};

}  // namespace stipple::detail

#ifdef STIPPLE_HEADER_ONLY
#include <stipple/impl/families.ipp>
#include <stipple/impl/hawkes/family.ipp>
#include <stipple/impl/mtd/family.ipp>
#include <stipple/impl/segmented/family.ipp>
#include <stipple/impl/sparse/family.ipp>
#include <stipple/impl/spatial/family.ipp>
#endif
