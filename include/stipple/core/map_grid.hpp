#pragma once

#include <cstddef>
#include <optional>

#include <stipple/core/region.hpp>

namespace stipple {

/// Equal cells over a box. A map is a matrix with a row for each y and a column for each x, rising.
struct map_grid {
  /// By default the box around the model's region or, on the plane, around the events.
  std::optional<box> bounds{};
  std::size_t columns = 10;  ///< Cells along x, from 1 to 10,000.
  std::size_t rows = 10;     ///< Cells along y, likewise.
  /// Whether x is the longitude and y the latitude, for a model with a projection. Longitudes run
  /// on past the 180th meridian.
  bool on_globe = false;
};

}  // namespace stipple
