#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <vector>

#include <stipple/analysis/durations.hpp>
#include <stipple/core/time_axis.hpp>
#include <stipple/io/figure.hpp>

namespace stipple {

/// The hazard of the durations as counted, beside the model's stationary one where it has one.
figure plot_hazard(const mtd& model, const events& data, const std::optional<time_axis>& axis = {});

/// The ACF and the PACF by lag, over the band that chance explains.
figure plot_correlations(const duration_correlations& found);

}  // namespace stipple

#ifdef STIPPLE_HEADER_ONLY
#include <stipple/impl/mtd/plots.ipp>
#endif
