#pragma once

#include <vector>

#include <stipple/impl/families.hpp>
#include <stipple/impl/hawkes/parents.hpp>
#include <stipple/models/segmented.hpp>

namespace stipple::detail {

/// Its fit is `segment`, which also finds the cuts.
class segmented_family final : public family {
 public:
  [[nodiscard]] std::vector<ancestry> parents(const any_process& any, const sequence& run,
                                              double least_probability) const override {
    const auto& model = held_as<segmented_hawkes>(any);
    const auto model_at = [&](double time) -> const any_hawkes& {
      return model.segments()[model.segment_at(time)];
    };
    return parents_in_time(any, hawkes_causes(model_at), run, least_probability);
  }
};

STIPPLE_INLINE const family& built_in_family(const segmented_hawkes* /*model*/) {
  static const segmented_family instance;
  return instance;
}

}  // namespace stipple::detail
