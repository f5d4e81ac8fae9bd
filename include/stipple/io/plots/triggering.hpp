#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numeric>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include <stipple/analysis/segment.hpp>
#include <stipple/io/figure.hpp>
#include <stipple/io/plots/places.hpp>

namespace stipple {

/// The strongest triggering functions, up to a delay of `longest`. Throws `argument_error` unless
/// that is positive.
figure plot_kernels(const any_hawkes& model, double longest,
                    const std::optional<time_axis>& axis = {});

/// The same, among those of all segments.
figure plot_kernels(const segmented_hawkes& model, double longest,
                    const std::optional<time_axis>& axis = {});

/// Of many types, the thirty with the strongest links.
figure plot_branching(const any_hawkes& model);

/// The sectors' rates, with the cuts and each segment's baseline.
figure plot_segments(const segmentation& found, const std::optional<time_axis>& axis = {});

/// The cuts for each number of segments, up to ten.
figure plot_hierarchy(const segmentation& found, const std::optional<time_axis>& axis = {});

}  // namespace stipple

#ifdef STIPPLE_HEADER_ONLY
#include <stipple/impl/plots/triggering.ipp>
#endif
