#pragma once

#include <cmath>
#include <cstddef>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <stipple/impl/hawkes/kernel_file.hpp>
#include <stipple/models/spatial_hawkes.hpp>

namespace stipple::detail {

inline json places_json(json part, const std::vector<point>& places) {
  for (const auto& [x, y] : places) {
    part["x"].push_back(x);
    part["y"].push_back(y);
  }
  return part;
}

/// Adds a box as `x` and `y`, or a polygon as `polygon`.
inline json region_json(json part, const region& area) {
  if (area.is_box()) {
    const auto& [x, y] = area.bounds();
    return places_json(std::move(part), {{x.start, y.start}, {x.end, y.end}});
  }
  part["polygon"] = places_json({}, area.corners());
  return part;
}

inline json declustered_json(const declustered_background& given) {
  json part{{"family", "declustered"},
            {"shape", given.shape},
            {"uniform_share", given.uniform_share},
            {"own_share", given.own_share},
            {"address_share", given.address_share},
            {"support", region_json({}, given.support)}};
  const auto column = [&](auto member) {
    json values = json::array();
    for (const background_centre& each : given.centres) values.push_back(each.*member);
    return values;
  };
  part.update({{"weight", column(&background_centre::weight)},
               {"bandwidth", column(&background_centre::bandwidth)},
               {"type", column(&background_centre::type)},
               {"cluster", column(&background_centre::cluster)}});
  return places_json(std::move(part), bump_tree::places_of(given.centres));
}

inline json background_json(const spatial_layout& layout, std::span<const double> numbers) {
  if (layout.declustered) return declustered_json(layout.declustered->given());
  if (const uniform_background* const uniform = layout.uniform())
    return region_json({{"family", "uniform"}}, uniform->support);
  if (const auto* const given = std::get_if<mixture_background>(&layout.options.background))
    return places_json(
        {{"family", "mixture"},
         {"sigma", given->sigma},
         {"weights", given->weights.size() == 1 ? json(given->weights[0]) : json(given->weights)}},
        given->centres);
  const kernel_density_background& density = *layout.kernel_density();
  json part{{"family", "kernel_density"}, {"sigma", numbers[layout.bandwidth.value_or(0)]}};
  if (layout.address_share) {
    part["address_share"] = numbers[*layout.address_share];
    part["address_sigma"] = density.address_sigma;
  }
  if (layout.first_share) {
    part["shares"] = matrix_json(sharing::pair, layout.centres.members.size(),
                                 numbers.subspan(*layout.first_share));
    part["type"] = density.types;
  }
  return places_json(std::move(part), density.centres);
}

/// With `numbers` in the place of the model's parameters.
inline json space_json(const space& model, std::span<const double> numbers) {
  const spatial_layout& layout = *model.layout;
  json part{{"kernel", {{"family", name_to_save(model.steps->family, "spatial kernel")}}}};
  for (std::size_t i = layout.first_step; const parameter& about : model.steps->parameters)
    part["kernel"][std::string{about.name}] = numbers[i++];
  if (layout.growth) part["kernel"]["area_growth"] = numbers[*layout.growth];
  if (!model.observed().is_plane()) part["region"] = region_json({}, model.observed());
  if (layout.options.floor > 0) part["floor"] = layout.options.floor;
  if (layout.options.tolerance > 0) part["tolerance"] = layout.options.tolerance;
  if (const auto& map = layout.options.projection)
    part["projection"] = {{"longitude", map->longitude}, {"latitude", map->latitude}};
  part["background"] = background_json(layout, numbers);
  return part;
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

inline declustered_background read_declustered(const json_view& part) {
  part.allow_only({"family", "shape", "uniform_share", "own_share", "address_share", "support",
                   "weight", "bandwidth", "type", "cluster", "x", "y"});
  declustered_background found{{},
                               part["shape"].number(domain::positive),
                               part["uniform_share"].number(domain::unit_interval),
                               read_region(part["support"]),
                               part["own_share"].number(domain::unit_interval),
                               part["address_share"].number(domain::unit_interval)};
  const std::vector<point> places = read_places(part);
  const std::vector<double> weights = part["weight"].numbers(domain::unit_interval, places.size());
  const std::vector<double> bandwidths = part["bandwidth"].numbers(domain::positive, places.size());
  const std::vector<json_view> types = part["type"].entries(places.size());
  const std::vector<json_view> clusters = part["cluster"].entries(places.size());
  for (std::size_t i = 0; i < places.size(); ++i)
    found.centres.push_back(
        {places[i], weights[i], bandwidths[i], types[i].index(), clusters[i].index()});
  return found;
}

inline spatial_background read_background(const json_view& part, std::size_t types) {
  const std::string family =
      part["family"].one_of({"uniform", "mixture", "kernel_density", "declustered"});
  if (family == "declustered") return read_declustered(part);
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

inline spatial_hawkes read_space(const json_view& part, const any_hawkes& in_time,
                                 const registry& known) {
  part.allow_only({"kernel", "background", "region", "floor", "projection", "tolerance"});
  space_options options{.background = read_background(part["background"], in_time.type_count())};
  if (part.has("region")) options.region = read_region(part["region"]);
  if (part.has("floor")) options.floor = part["floor"].number(domain::non_negative);
  if (part.has("tolerance")) options.tolerance = part["tolerance"].number(domain::unit_interval);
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
  const registry::spatial_entry& make =
      known.spatial_kernels[family_among(kernel, known.spatial_kernels.names())];
  const spatial_hawkes shape = part.made_by([&] { return make(in_time, options); });
  Eigen::VectorXd values = shape.values();
  std::vector<std::string> keys{"family", "area_growth"};
  for (std::size_t i = in_time.parameters().size();
       const parameter& about : shape.space()->steps->parameters)
    values[i++] = kernel[keys.emplace_back(about.name)].number(about.domain);
  kernel.allow_only(keys);
  return shape.with_values(values);
}

}  // namespace stipple::detail
