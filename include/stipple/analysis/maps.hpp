#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <mutex>
#include <numeric>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include <Eigen/Core>

#include <stipple/analysis/check.hpp>
#include <stipple/analysis/forecast.hpp>
#include <stipple/core/map_grid.hpp>
#include <stipple/models/spatial_hawkes.hpp>

namespace stipple {

/// The intensity for each time and area, of each point's type at its time and place. Every strictly
/// earlier event counts, whatever the window. Throws `argument_error` for an unknown type.
std::vector<double> intensity_in_space(const spatial_hawkes& model, const sequence& run,
                                       const std::vector<event>& points);

/// The intensity at the middle of each cell, of one type or of all together. Throws
/// `argument_error` for an unknown type, or a grid that is out of range or does not suit the model.
Eigen::MatrixXd intensity_map(const spatial_hawkes& model, const sequence& run, double time,
                              const map_grid& grid = {}, std::optional<std::size_t> type = {});

/// Square cells whose edges are multiples of `side`, over the model's region or around the events.
/// For a model with a projection they are on the globe, and `side` is in degrees. Throws
/// `argument_error` unless it is positive.
[[nodiscard]] map_grid grid_of_squares(const spatial_hawkes& model, const events& data,
                                       double side);

/// The mean count in each cell over the horizon after the history's window, by simulation.
Eigen::MatrixXd forecast_map(const spatial_hawkes& model, const sequence& history,
                             const map_grid& grid, const forecast_options& options,
                             random_engine& random);

/// The same with the doubt about the model, and within its open hours. Its best is in space.
Eigen::MatrixXd forecast_map(const uncertain_model& model, const sequence& history,
                             const map_grid& grid, const forecast_options& options,
                             random_engine& random);

/// Counts in each cell, of all types together, beside the integral of the intensity there.
struct space_check {
  box bounds{};                ///< Of the grid.
  Eigen::MatrixXd observed{};  ///< A map; see `map_grid`.
  Eigen::MatrixXd expected{};  ///< Laid out in the same way.
  /// Pearson's test, with the cells that expect fewer than 5 events taken as one.
  test_result chi_square{};

  /// The excess of each cell, in standard deviations.
  [[nodiscard]] Eigen::MatrixXd residuals() const {
    return (observed - expected).array() / expected.array().max(1e-300).sqrt();
  }
};

/// Whether a model puts its events in the right places. On the events that it was fitted to, the
/// p-value is too high, the more so under a kernel density. Throws `data_error` for events that do
/// not suit the model.
space_check check_in_space(const spatial_hawkes& model, const events& data,
                           const map_grid& grid = {});

/// The two parts of a log-likelihood.
struct space_time_score {
  /// Of the times and types, under the intensity over the whole region.
  double time = 0;
  /// Of the places, given those.
  double space = 0;
};

/// Splits the log-likelihood into what the times and what the places give. Throws `data_error` for
/// events that do not suit the model.
[[nodiscard]] space_time_score score_apart(const spatial_hawkes& model, const events& data);

/// What a fitted model makes of the events that it was fitted to. Each is left out of its own
/// kernel density, as in the fit.
attribution attribute(const spatial_hawkes& model, const events& data);

}  // namespace stipple

#ifdef STIPPLE_HEADER_ONLY
#include <stipple/impl/spatial/maps.ipp>
#endif
