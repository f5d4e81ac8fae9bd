#pragma once

// How much a bounded region slows the growth of generations, by losing the offspring that leave it.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <map>
#include <utility>
#include <variant>
#include <vector>

#include <stipple/impl/spatial/layout.hpp>
#include <stipple/marks/exponential.hpp>

namespace stipple::detail {

/// Parents whose offspring spread alike, with their part of the mean productivity.
struct spread_class {
  point widths;
  double productivity;
};

/// None if the marks' law is not known, or gives infinitely many offspring even inside a region.
inline std::vector<spread_class> spread_classes(const space& model) {
  constexpr double log_area_step = 0.4;
  const auto inside = model.in_time.triggering();
  const double growth = model.layout->growth ? model.values[*model.layout->growth] : 0;
  if (growth == 0) {
    const double mean = inside->marks.moment(1);
    if (!std::isfinite(mean)) return {};
    return {{model.widths(model.reference), mean}};
  }
  // Of a kernel far wider than the region, the share inside falls as its area grows.
  const auto* const marks = model.in_time.marks().get_if<exponential_marks>();
  if (marks == nullptr ||
      !std::isfinite(marks->productivity_moment(1, {model.in_time.value("alpha") - growth})))
    return {};
  std::map<double, std::pair<double, double>> sums;  // Of productivity, and of that times the mark.
  const auto add = [&](double mark, double chance) {
    auto& [productivity, moment] = sums[std::floor(growth * mark / log_area_step)];
    productivity += chance * inside->weight({.mark = mark});
    moment += chance * inside->weight({.mark = mark}) * mark;
  };
  if (const auto* law = std::get_if<gutenberg_richter>(&marks->distribution()))
    law->for_each_mark(add);
  if (const auto* seen = std::get_if<observed_marks>(&marks->distribution())) {
    for (const double mark : seen->values())
      add(mark, 1 / static_cast<double>(seen->values().size()));
  }
  std::vector<spread_class> classes;
  for (const auto& [step, sum] : sums) {
    if (sum.first > 0) classes.push_back({model.widths(sum.second / sum.first), sum.first});
  }
  return classes;
}

/// The middles of some 400 equal cells of a region.
inline std::vector<point> grid_in(const region& area) {
  constexpr double wanted = 400;
  constexpr double least_across = 8;
  const auto& [x, y] = area.bounds();
  const double width = x.end - x.start;
  const double height = y.end - y.start;
  const double cells = wanted * std::min(width * height / area.area(), wanted);
  const auto columns = static_cast<int>(
      std::clamp(std::sqrt(cells * width / height), least_across, cells / least_across));
  const auto rows = static_cast<int>(cells / columns);
  std::vector<point> points;
  for (int column = 0; column < columns; ++column) {
    for (int row = 0; row < rows; ++row) {
      const point middle{x.start + width * (column + 0.5) / columns,
                         y.start + height * (row + 0.5) / rows};
      if (area.contains(middle)) points.push_back(middle);
    }
  }
  return points;
}

/// Adds the offspring that go from the cell of each point to that of each other, by Nystrom's
/// method. A kernel too narrow for that leaves the rest of its mass in the parent's own cell.
inline void add_transfers(const space& model, const spread_class& parents,
                          const std::vector<point>& points, Eigen::MatrixXd& transfers) {
  constexpr double negligible = 1e-9;
  // What a cell holds of a Gaussian that is two cells wide.
  constexpr double resolved = 0.04;
  const auto [x_width, y_width] = parents.widths;
  const double cell =
      model.observed().area() / static_cast<double>(points.size()) / (x_width * y_width);
  const double peak = cell * std::exp(model.steps->log_density(0));
  if (parents.productivity * peak < negligible) return;
  for (std::size_t from = 0; from < points.size(); ++from) {
    double elsewhere = 0;
    for (std::size_t to = 0; to < points.size(); ++to) {
      if (to == from) continue;
      const double x = (points[to].x - points[from].x) / x_width;
      const double y = (points[to].y - points[from].y) / y_width;
      const double share = cell * std::exp(model.steps->log_density(x * x + y * y));
      transfers(to, from) += parents.productivity * share;
      elsewhere += share;
    }
    const double own =
        peak < resolved
            ? peak
            : model.steps->mass_in(model.observed(), points[from], parents.widths, false).value -
                  elsewhere;
    transfers(from, from) += parents.productivity * own;
  }
}

/// Of a symmetric matrix that is negative on its diagonal at most, to about three digits:
/// Rayleigh's quotient in the power method.
inline double largest_eigenvalue(const Eigen::MatrixXd& matrix) {
  constexpr int most_steps = 400;
  const std::size_t size = matrix.rows();
  double shift = 0;  // It leaves no eigenvalue negative.
  for (std::size_t k = 0; k < size; ++k)
    shift = std::max(shift, fast_sum(&matrix(0, k), size) - 2 * matrix(k, k));
  std::vector<double> direction(size, 1 / std::sqrt(static_cast<double>(size)));
  double quotient = 0;
  for (int step = 0; step < most_steps; ++step) {
    std::vector<double> image(size);
    for (std::size_t k = 0; k < size; ++k) image[k] = dot(&matrix(0, k), direction.data(), size);
    const double before = std::exchange(quotient, dot(image.data(), direction.data(), size));
    if (quotient - before <= 1e-7 * quotient) break;
    add_scaled(image.data(), shift, direction.data(), size);
    const double length = std::sqrt(dot(image.data(), image.data(), size));
    for (std::size_t k = 0; k < size; ++k) direction[k] = image[k] / length;
  }
  return quotient;
}

/// All types share the spatial kernel and the marks, so the growth is that by types times that by
/// places. Where the second cannot be found, it is the radius on the plane.
inline double radius_in_region(const space& model) {
  const double on_plane = model.in_time.spectral_radius();
  if (model.observed().is_plane() || on_plane == 0) return on_plane;
  const std::vector<spread_class> classes = spread_classes(model);
  const std::vector<point> points = grid_in(model.observed());
  if (classes.empty() || points.empty()) return on_plane;
  Eigen::MatrixXd transfers = Eigen::MatrixXd::Zero(points.size(), points.size());
  for (const spread_class& each : classes) add_transfers(model, each, points, transfers);
  return std::min(
      on_plane, model.in_time.triggering()->radius_at_reference() * largest_eigenvalue(transfers));
}

}  // namespace stipple::detail
