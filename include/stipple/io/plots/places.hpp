#pragma once

#include <Eigen/Core>

#include <stipple/analysis/catalog.hpp>
#include <stipple/analysis/maps.hpp>
#include <stipple/io/figure.hpp>

namespace stipple {

// A model with a projection is drawn in longitude and latitude.

/// The events and the region, over the intensity at the end of the first sequence's window.
figure plot_map(const spatial_hawkes& model, const events& data);

/// The same over the result of `forecast_map`.
figure plot_forecast_map(const spatial_hawkes& model, const sequence& history, const map_grid& grid,
                         const Eigen::MatrixXd& counts);

/// The counts by magnitude, with the completeness and the Gutenberg-Richter law.
figure plot_magnitudes(const catalog_summary& found);

}  // namespace stipple

#ifdef STIPPLE_HEADER_ONLY
#include <stipple/impl/plots/places.ipp>
#endif
