#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numeric>
#include <optional>
#include <vector>

#include <stipple/core/map_grid.hpp>
#include <stipple/models/spatial_hawkes.hpp>

namespace stipple::detail {

/// Between a model's plane and the coordinates of a map, which are the same or those of the globe.
struct map_frame {
  std::optional<map_projection> globe;

  [[nodiscard]] point from_plane(const point& at) const {
    if (!globe) return at;
    const auto [longitude, latitude] = globe->to_globe(at);
    return {globe->longitude + std::remainder(longitude - globe->longitude, 360.0), latitude};
  }

  [[nodiscard]] point to_plane(const point& at) const {
    return globe ? globe->to_plane(at.x, at.y) : at;
  }

  /// Closed, and with enough corners to bend.
  [[nodiscard]] std::vector<point> outline(const std::vector<point>& corners) const {
    const int steps = globe && corners.size() < 100 ? 8 : 1;
    std::vector<point> line;
    for (std::size_t i = 0; i < corners.size(); ++i) {
      const point& to = corners[(i + 1) % corners.size()];
      for (int k = 0; k < steps; ++k)
        line.push_back(from_plane({std::lerp(corners[i].x, to.x, 1.0 * k / steps),
                                   std::lerp(corners[i].y, to.y, 1.0 * k / steps)}));
    }
    if (!line.empty()) line.push_back(line[0]);
    return line;
  }
};

struct map_cells {
  map_frame frame;
  box bounds;
  std::size_t columns;
  std::size_t rows;

  map_cells(const map_grid& grid, const spatial_hawkes& model, const events& data)
      : frame{grid.on_globe ? model.projection() : std::nullopt},
        bounds{region{grid.bounds ? *grid.bounds : bounds_on_map(model, data)}.bounds()},
        columns{grid.columns},
        rows{grid.rows} {
    if (grid.on_globe && !frame.globe)
      fail("a map on the globe needs a model of longitudes and latitudes");
    if (columns == 0 || rows == 0 || columns > 10'000 || rows > 10'000)
      fail("a map needs from 1 to 10000 columns and rows, got ", columns, " and ", rows);
  }

  [[nodiscard]] Eigen::MatrixXd blank() const { return Eigen::MatrixXd::Zero(rows, columns); }

  /// Cells go by their place in a matrix.
  [[nodiscard]] box cell(std::size_t index) const {
    const auto part = [](const interval& side, std::size_t k, std::size_t count) {
      return interval{
          std::lerp(side.start, side.end, static_cast<double>(k) / static_cast<double>(count)),
          std::lerp(side.start, side.end, static_cast<double>(k + 1) / static_cast<double>(count))};
    };
    return {part(bounds.x, index / rows, columns), part(bounds.y, index % rows, rows)};
  }

  /// In the model's plane.
  [[nodiscard]] point middle(std::size_t index) const {
    const auto [x, y] = cell(index);
    return frame.to_plane({std::midpoint(x.start, x.end), std::midpoint(y.start, y.end)});
  }

  [[nodiscard]] std::optional<std::size_t> index_of(const event& next) const {
    const point at = frame.from_plane({next.x, next.y});
    const point share{(at.x - bounds.x.start) / (bounds.x.end - bounds.x.start),
                      (at.y - bounds.y.start) / (bounds.y.end - bounds.y.start)};
    if (!(share.x >= 0 && share.x <= 1 && share.y >= 0 && share.y <= 1)) return {};
    const auto place = [](double part, std::size_t count) {
      return std::min(static_cast<std::size_t>(part * static_cast<double>(count)), count - 1);
    };
    return place(share.x, columns) * rows + place(share.y, rows);
  }

 private:
  [[nodiscard]] box bounds_on_map(const spatial_hawkes& model, const events& data) const {
    if (!frame.globe) return bounds_for(model, data);
    box whole = no_box;
    for (const point& each :
         frame.outline(model.region().is_plane() ? corners_of(bounds_for(model, data))
                                                 : model.region().corners()))
      extend(whole, each);
    return whole;
  }

  static box bounds_for(const spatial_hawkes& model, const events& data) {
    if (!model.region().is_plane()) return model.region().bounds();
    box bounds = place_summary{data}.bounds;
    // Events on a line still get cells of some area.
    const double margin = model.space()->values[model.space()->width_entry(true)];
    for (interval* side : {&bounds.x, &bounds.y})
      *side = side->end > side->start ? *side : interval{side->start - margin, side->end + margin};
    return bounds;
  }
};

}  // namespace stipple::detail
