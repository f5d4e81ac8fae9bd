#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

#include <stipple/impl/spatial/pass.hpp>
#include <stipple/models/spatial_hawkes.hpp>

namespace stipple::detail {

inline attribution causes_of(const space& model, const events& data) {
  const spatial_pass pass{model, false, true};
  attribution sums;
  double count = 0;
  for (const sequence& run : data.sequences()) {
    pass.for_each_intensity(
        run, run.size(), run.window().end(), [&](std::size_t i) { return pass.scored(run, i); },
        [&](std::size_t index, double background, std::span<const std::uint32_t> sources,
            std::span<const double> effects) {
          const double intensity = background + sum_of(effects);
          ++count;
          for (std::size_t i = 0; i < sources.size() && intensity > 0; ++i) {
            sums.triggered += effects[i] / intensity;
            if (run.xs()[sources[i]] == run.xs()[index] && run.ys()[sources[i]] == run.ys()[index])
              sums.same_place += effects[i] / intensity;
          }
        });
  }
  return {count > 0 ? sums.triggered / count : 0,
          sums.triggered > 0 ? sums.same_place / sums.triggered : 0};
}

}  // namespace stipple::detail
