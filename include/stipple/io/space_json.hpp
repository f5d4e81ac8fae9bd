#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <stipple/io/json_view.hpp>
#include <stipple/io/kernel_json.hpp>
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

inline json background_json(const spatial_layout& layout, std::span<const double> numbers) {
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
  const std::string_view family = model.steps->family;
  if (family != "gaussian" && family != "anisotropic" && family != "power_law")
    fail("a model file cannot hold a spatial kernel of your own");
  json part{{"kernel", {{"family", family}}}};
  for (std::size_t i = layout.first_step; const parameter& about : model.steps->parameters)
    part["kernel"][std::string{about.name}] = numbers[i++];
  if (layout.growth) part["kernel"]["area_growth"] = numbers[*layout.growth];
  if (!model.observed().is_plane()) part["region"] = region_json({}, model.observed());
  if (layout.options.floor > 0) part["floor"] = layout.options.floor;
  if (const auto& map = layout.options.projection)
    part["projection"] = {{"longitude", map->longitude}, {"latitude", map->latitude}};
  part["background"] = background_json(layout, numbers);
  return part;
}

}  // namespace stipple::detail
