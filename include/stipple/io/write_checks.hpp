#pragma once

#include <cstddef>
#include <ostream>
#include <string>
#include <vector>

#include <stipple/core/map_grid.hpp>
#include <stipple/inference/fit_network.hpp>
#include <stipple/models/any_process.hpp>
#include <stipple/models/spatial_hawkes.hpp>

namespace stipple {

// In these tables, times are in model time, and sequences and positions count from 0.

/// A row for each scored event: its intensity, and its gap as `residuals` gives it. Throws
/// `data_error` for events that do not suit the model.
void write_residuals(std::ostream& out, const any_process& model, const events& data);

/// Each type's intensity at so many even steps through each window. Throws `data_error` for events
/// that do not suit the model.
void write_intensities(std::ostream& out, const any_process& model, const events& data,
                       std::size_t steps = 1000);

/// For each scored event, a row without a parent that has the chance that nothing triggered it, and
/// a row for each parent with a chance of 1% or more. The event's mark and place, if it has any,
/// end the row. Throws `argument_error` for a model whose events have no parents.
void write_parents(std::ostream& out, const any_process& model, const events& data);

/// A row for each link, with its standard error if it has one.
void write_links(std::ostream& out, const network_fit& fitted);

/// A row for each cell of a `forecast_map`, with its middle.
void write_map(std::ostream& out, const Eigen::MatrixXd& counts, const map_grid& grid,
               const spatial_hawkes& model, const sequence& history);

}  // namespace stipple

#ifdef STIPPLE_HEADER_ONLY
#include <stipple/impl/files/write_checks.ipp>
#endif
