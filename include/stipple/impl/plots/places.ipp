#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <map>
#include <numbers>
#include <numeric>
#include <string_view>
#include <utility>
#include <vector>

#include <Eigen/Core>

#include <stipple/impl/plots/chart.hpp>
#include <stipple/impl/quakes/completeness.hpp>
#include <stipple/impl/spatial/map_cells.hpp>
#include <stipple/io/plots/places.hpp>
#include <stipple/marks/magnitudes.hpp>

namespace stipple {

namespace detail {

inline std::pair<std::vector<double>, std::vector<double>> coordinates_of(
    const std::vector<point>& places) {
  std::pair<std::vector<double>, std::vector<double>> both;
  for (const auto& [x, y] : places) {
    both.first.push_back(x);
    both.second.push_back(y);
  }
  return both;
}

/// A sample of the events. The largest marks are all there, as larger dots.
inline void draw_events(chart& plot, const map_frame& frame, const sequence& run) {
  constexpr std::size_t most_drawn = 3000;
  constexpr std::size_t sizes = 3;
  const std::size_t count = run.indices_in({-infinity, run.window().end()}).second;
  std::vector<double> limits;
  if (has_magnitudes(run)) {
    const auto [least, largest] = std::ranges::minmax(run.marks().first(count));
    for (double limit = std::floor(largest); limit > least + 0.5 && limits.size() < sizes; --limit)
      limits.insert(limits.begin(), limit);
  }
  std::vector<std::vector<point>> by_size(limits.size() + 1);
  for (std::size_t i = 0; i < count; ++i) {
    const std::size_t size = std::ranges::upper_bound(limits, run[i].mark) - limits.begin();
    if (size > 0 || i % (1 + count / most_drawn) == 0)
      by_size[size].push_back(frame.from_plane({run[i].x, run[i].y}));
  }
  constexpr std::array<std::string_view, sizes + 1> colours{ink, "#009e73", "#0072b2", "#6a3d9a"};
  for (std::size_t size = 0; size < by_size.size(); ++size) {
    const auto [xs, ys] = coordinates_of(by_size[size]);
    if (xs.empty()) continue;
    plot.dots(xs, ys, colours.at(size), 2 + 3.5 * static_cast<double>(size));
    if (size > 0) plot.key(concat("magnitude ", limits[size - 1], "+"), colours.at(size));
    if (size == 0) plot.key(count < most_drawn ? "events" : "a sample of the events", ink);
  }
}

inline chart map_chart(const spatial_hawkes& model, const sequence& run, const map_cells& cells,
                       const Eigen::MatrixXd& values, std::string_view what) {
  constexpr double decades = 3;
  const auto& [xs, ys] = cells.bounds;
  const bool on_globe = cells.frame.globe.has_value();
  const double narrowing =
      on_globe ? std::cos(std::midpoint(ys.start, ys.end) * std::numbers::pi / 180) : 1;
  const double aspect = (ys.end - ys.start) / (xs.end - xs.start) / narrowing;
  const double width = std::clamp(520 / aspect, 280.0, 650.0);
  chart plot{{on_globe ? "longitude" : "x", xs},
             {on_globe ? "latitude" : "y", ys},
             {width + 70 + chart::right, std::clamp(width * aspect, 150.0, 800.0) + 46}};
  const double highest = values.maxCoeff();
  for (Eigen::Index i = 0; i < values.size(); ++i) {
    const double shade = 1 + std::log10(values(i) / highest) / decades;
    if (shade > 0.01) plot.block(cells.cell(i).x, cells.cell(i).y, colour_of(1), 0.9 * shade);
  }
  plot.key(concat(what, " ", rounded(highest, 2)), colour_of(1), 0.9);
  plot.key(rounded(highest / 10, 2), colour_of(1), 0.6);
  plot.key(rounded(highest / 100, 2), colour_of(1), 0.3);
  if (!model.region().is_plane()) {
    const auto [east, north] = coordinates_of(cells.frame.outline(model.region().corners()));
    plot.line(east, north, "#777", 2);
    plot.key("region", "#777");
  }
  draw_events(plot, cells.frame, run);
  return plot;
}

}  // namespace detail

STIPPLE_INLINE figure plot_map(const spatial_hawkes& model, const events& data) {
  const sequence& run = data.sequences()[0];
  map_grid grid{.columns = 60, .rows = 60, .on_globe = model.projection().has_value()};
  const auto [xs, ys] = detail::map_cells{grid, model, data}.bounds;
  grid.bounds = box{detail::range_around({xs.start, xs.end}, false),
                    detail::range_around({ys.start, ys.end}, false)};
  const detail::map_cells cells{grid, model, data};
  Eigen::MatrixXd rates = intensity_map(model, run, run.window().end(), grid);
  for (Eigen::Index i = 0; i < rates.size(); ++i)
    rates(i) *= model.region().contains(cells.middle(i)) ? 1 : 0;
  return detail::map_chart(model, run, cells, rates, "intensity")
      .finish("Map", detail::concat(
                         "The intensity at the end of the window, in events per unit of time and ",
                         grid.on_globe ? "square km." : "area."));
}

STIPPLE_INLINE figure plot_forecast_map(const spatial_hawkes& model, const sequence& history,
                                        const map_grid& grid, const Eigen::MatrixXd& counts) {
  return detail::map_chart(model, history, {grid, model, history}, counts, "mean count")
      .finish("Forecast map",
              "The mean count in each cell over the horizon, under the events so far.");
}

STIPPLE_INLINE figure plot_magnitudes(const catalog_summary& found) {
  const double step = detail::magnitude_step(found.bin_width);
  const std::vector<double>& all = found.magnitudes;
  std::map<double, double> by_step;
  for (const double magnitude : all)
    ++by_step[step * std::floor(magnitude / step + detail::bin_slack)];
  std::vector<double> edges;
  std::vector<double> counts;
  std::vector<double> above;
  for (auto left = static_cast<double>(all.size()); const auto& [edge, count] : by_step) {
    edges.push_back(edge);
    counts.push_back(count);
    above.push_back(std::exchange(left, left - count));
  }
  detail::chart plot{{"magnitude", detail::range_around({edges.front(), all.back()}, false)},
                     {"events", detail::positive_range_around({0.8, above[0]}), true},
                     {.height = 340}};
  const auto complete = static_cast<double>(found.complete_count);
  plot.upright(found.completeness, detail::colour_of(2));
  plot.line(
      {found.completeness, all.back()},
      {complete, complete * std::pow(10.0, -found.b_value * (all.back() - found.completeness))},
      detail::colour_of(1));
  plot.dots(edges, counts, "#999", 5);
  plot.dots(edges, above, detail::colour_of(0), 6);
  plot.key("of this magnitude or more", detail::colour_of(0));
  plot.key(detail::concat("in each step of ", detail::rounded(step)), "#999");
  plot.key("b-value " + detail::decimals(found.b_value, 2), detail::colour_of(1));
  plot.key("complete from " + detail::rounded(found.completeness, 4), detail::colour_of(2));
  return plot.finish("Magnitudes and their frequency",
                     "Where the catalogue is complete, the counts follow the straight line of "
                     "Gutenberg and Richter.");
}

}  // namespace stipple
