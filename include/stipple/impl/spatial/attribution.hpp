#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>

#include <stipple/impl/spatial/fit_likelihood.hpp>
#include <stipple/models/spatial_hawkes.hpp>

namespace stipple::detail {

inline attribution causes_of(const space& model, const events& data) {
  // The errors of single events cancel in these sums.
  constexpr double tolerance = 0.3;
  fit_likelihood likelihood{model, data};
  const auto runs = data.sequences();
  if (std::ranges::any_of(runs, [&](const sequence& run) { return model.tolerance_for(run) > 0; }))
    likelihood.focus(model, tolerance);
  attribution sums;
  double count = 0;
  likelihood.for_each_intensity(
      model, [&](const sequence& run, std::size_t index, double background,
                 std::span<const std::uint32_t> sources, std::span<const double> effects) {
        const double intensity = background + sum_of(effects);
        ++count;
        for (std::size_t i = 0; i < sources.size() && intensity > 0; ++i) {
          sums.triggered += effects[i] / intensity;
          if (run.xs()[sources[i]] == run.xs()[index] && run.ys()[sources[i]] == run.ys()[index])
            sums.same_place += effects[i] / intensity;
        }
      });
  return {count > 0 ? sums.triggered / count : 0,
          sums.triggered > 0 ? sums.same_place / sums.triggered : 0};
}

}  // namespace stipple::detail
