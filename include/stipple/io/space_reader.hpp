#pragma once

#include <cmath>
#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include <Eigen/Core>

#include <stipple/io/space_json.hpp>
#include <stipple/space/anisotropic.hpp>
#include <stipple/space/power_law.hpp>

namespace stipple::detail {

/// Calls make(kernel) with a spatial kernel of a family that a model file knows.
template <class Make>
spatial_hawkes with_spatial_kernel(std::string_view family, Make make) {
  if (family == "anisotropic") return make(spatial_anisotropic{});
  if (family == "power_law") return make(spatial_power_law{});
  return make(spatial_gaussian{});
}

inline std::vector<point> read_places(const json_view& part, std::size_t count = 0) {
  const std::vector<double> xs = part["x"].numbers(domain::real, count);
  if (xs.empty()) part["x"].refuse("must not be empty");
  std::vector<point> places;
  for (const double y : part["y"].numbers(domain::real, xs.size()))
    places.push_back({xs[places.size()], y});
  return places;
}

inline region read_region(const json_view& part, std::vector<std::string> keys = {}) {
  if (part.has("polygon")) {
    keys.emplace_back("polygon");
    part.allow_only(keys);
    part["polygon"].allow_only({"x", "y"});
    return part.made_by([&] { return region::polygon(read_places(part["polygon"])); });
  }
  keys.insert(keys.end(), {"x", "y"});
  part.allow_only(keys);
  const std::vector<point> ends = read_places(part, 2);
  return part.made_by([&] { return region{box{{ends[0].x, ends[1].x}, {ends[0].y, ends[1].y}}}; });
}

inline spatial_background read_background(const json_view& part, std::size_t types) {
  const std::string family = part["family"].one_of({"uniform", "mixture", "kernel_density"});
  if (family == "uniform") return uniform_background{read_region(part, {"family"})};
  const std::vector<point> centres = read_places(part);
  const double sigma = part["sigma"].number(domain::positive);
  if (family == "mixture") {
    part.allow_only({"family", "x", "y", "sigma", "weights"});
    const json_view weights = part["weights"];
    const bool by_type = !weights.entries().empty() && weights.entries()[0].is_list();
    return mixture_background{centres, sigma,
                              by_type ? weights.rows(domain::non_negative, types, centres.size())
                                      : std::vector<std::vector<double>>{
                                            weights.numbers(domain::non_negative, centres.size())}};
  }
  part.allow_only(
      {"family", "x", "y", "sigma", "address_share", "address_sigma", "shares", "type"});
  kernel_density_background density{.sigma = sigma, .centres = centres};
  if (part.has("address_share") || part.has("address_sigma")) {
    density.address_share = part["address_share"].number(domain::unit_interval);
    density.address_sigma = part["address_sigma"].number(domain::positive);
  }
  if (types > 1 || part.has("shares") || part.has("type")) {
    density.shares = part["shares"].rows(domain::simplex, types, types);
    for (const json_view& type : part["type"].entries(centres.size()))
      density.types.push_back(type.index());
  }
  return density;
}

inline spatial_hawkes read_space(const json_view& part, const any_hawkes& in_time) {
  part.allow_only({"kernel", "background", "region", "floor", "projection"});
  space_options options{.background = read_background(part["background"], in_time.type_count())};
  if (part.has("region")) options.region = read_region(part["region"]);
  if (part.has("floor")) options.floor = part["floor"].number(domain::non_negative);
  if (part.has("projection")) {
    part["projection"].allow_only({"longitude", "latitude"});
    options.projection = {part["projection"]["longitude"].number(),
                          part["projection"]["latitude"].number()};
    if (std::abs(options.projection->latitude) > 90)
      part["projection"]["latitude"].refuse("must be from -90 to 90, got ",
                                            options.projection->latitude);
  }
  const json_view kernel = part["kernel"];
  if (kernel.has("area_growth"))
    options.area_growth = kernel["area_growth"].number(domain::non_negative);
  return with_spatial_kernel(
      kernel["family"].one_of({"gaussian", "anisotropic", "power_law"}), [&](const auto& steps) {
        const spatial_hawkes shape = part.made_by([&] {
          return spatial_hawkes{in_time, steps, options};
        });
        Eigen::VectorXd values = shape.values();
        std::vector<std::string> keys{"family", "area_growth"};
        for (std::size_t i = in_time.parameters().size(); const parameter& about : steps.parameters)
          values[i++] = kernel[keys.emplace_back(about.name)].number(about.domain);
        kernel.allow_only(keys);
        return shape.with_values(values);
      });
}

}  // namespace stipple::detail
