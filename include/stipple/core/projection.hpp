#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <numbers>
#include <span>
#include <utility>
#include <vector>

#include <stipple/core/region.hpp>

namespace stipple {

/// Lays longitude and latitude out in kilometres east and north of a centre, on a sphere. It is
/// Lambert's azimuthal projection, which keeps areas, and so densities. Distances are off by at
/// most 0.3% at 1,000 km from the centre, and 3% at 3,000 km.
struct map_projection {
  static constexpr double earth_radius = 6371;  ///< The mean radius, in kilometres.

  /// Of the centre, in degrees.
  double longitude = 0;
  double latitude = 0;  ///< Of the centre, in degrees north.

  /// At the mean direction of some places, whose x is the longitude and y the latitude.
  static map_projection centred_on(std::span<const point> places) {
    std::array<double, 3> sum{};
    for (const auto& [east, north] : places) {
      sum[0] += std::cos(north * degree) * std::cos(east * degree);
      sum[1] += std::cos(north * degree) * std::sin(east * degree);
      sum[2] += std::sin(north * degree);
    }
    // Rounded, so that the order of the rows leaves no trace.
    const auto in_degrees = [](double angle) { return std::round(angle / degree * 1e4) / 1e4; };
    return {in_degrees(std::atan2(sum[1], sum[0])),
            in_degrees(std::atan2(sum[2], std::hypot(sum[0], sum[1])))};
  }

  /// Kilometres on the map, from a longitude and a latitude in degrees.
  [[nodiscard]] point to_plane(double east, double north) const {
    const double turned = std::remainder(east - longitude, 360.0) * degree;
    const double ring = std::cos(north * degree);
    const double toward = std::sin(latitude * degree) * std::sin(north * degree) +
                          std::cos(latitude * degree) * ring * std::cos(turned);
    const double stretch = earth_radius * std::sqrt(2 / std::max(1 + toward, 1e-30));
    return {stretch * ring * std::sin(turned),
            stretch * (std::cos(latitude * degree) * std::sin(north * degree) -
                       std::sin(latitude * degree) * ring * std::cos(turned))};
  }

  /// The longitude, from -180 to 180, as x, and the latitude as y.
  [[nodiscard]] point to_globe(const point& at) const {
    const double distance = std::hypot(at.x, at.y);
    const double angle = 2 * std::asin(std::min(distance / (2 * earth_radius), 1.0));
    const double shrink = distance > 0 ? std::sin(angle) / distance : 0;
    const double up =
        std::cos(angle) * std::sin(latitude * degree) + at.y * shrink * std::cos(latitude * degree);
    const double out =
        std::cos(angle) * std::cos(latitude * degree) - at.y * shrink * std::sin(latitude * degree);
    return {std::remainder(longitude + std::atan2(at.x * shrink, out) / degree, 360.0),
            std::atan2(up, std::hypot(out, at.x * shrink)) / degree};
  }

  /// A polygon whose edges are straight in longitude and latitude. They bend on the map, so each is
  /// cut into steps of at most two degrees. An edge goes the short way round. Throws
  /// `argument_error` for a corner that is not on the globe, and as `region::polygon` does.
  [[nodiscard]] region to_plane(std::span<const point> corners) const {
    std::vector<point> outline;
    for (std::size_t i = 0; i < corners.size(); ++i) {
      const point& from = corners[i];
      const point& to = corners[(i + 1) % corners.size()];
      if (!(std::abs(from.y) <= 90 && std::abs(from.x) <= 360))
        detail::fail("corner ", i + 1, " of the region, at longitude ", from.x, " and latitude ",
                     from.y, ", is not on the globe");
      const point along{std::remainder(to.x - from.x, 360.0), to.y - from.y};
      const double steps = std::ceil(std::hypot(along.x, along.y) / 2);
      for (int k = 0; k < steps && k < 200; ++k)
        outline.push_back(to_plane(from.x + along.x * k / steps, from.y + along.y * k / steps));
    }
    return region::polygon(std::move(outline));
  }

  /// Whether the centres are the same.
  bool operator==(const map_projection&) const = default;

 private:
  static constexpr double degree = std::numbers::pi / 180;
};

}  // namespace stipple
