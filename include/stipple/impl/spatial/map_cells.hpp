#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numeric>
#include <optional>

#include <stipple/core/map_grid.hpp>
#include <stipple/models/spatial_hawkes.hpp>

namespace stipple::detail {

struct map_cells {
  box bounds;
  std::size_t columns;
  std::size_t rows;

  map_cells(const map_grid& grid, const spatial_hawkes& model, const events& data)
      : bounds{region{grid.bounds ? *grid.bounds : bounds_for(model, data)}.bounds()},
        columns{grid.columns},
        rows{grid.rows} {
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

  [[nodiscard]] point middle(std::size_t index) const {
    const auto [x, y] = cell(index);
    return {std::midpoint(x.start, x.end), std::midpoint(y.start, y.end)};
  }

  [[nodiscard]] std::optional<std::size_t> index_of(const event& at) const {
    const point share{(at.x - bounds.x.start) / (bounds.x.end - bounds.x.start),
                      (at.y - bounds.y.start) / (bounds.y.end - bounds.y.start)};
    if (!(share.x >= 0 && share.x <= 1 && share.y >= 0 && share.y <= 1)) return {};
    const auto place = [](double part, std::size_t count) {
      return std::min(static_cast<std::size_t>(part * static_cast<double>(count)), count - 1);
    };
    return place(share.x, columns) * rows + place(share.y, rows);
  }

 private:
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
