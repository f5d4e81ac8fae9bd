#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <stipple/impl/spatial/confinement.hpp>
#include <stipple/impl/spatial/pass.hpp>
#include <stipple/models/spatial_hawkes.hpp>

namespace stipple {

STIPPLE_INLINE spatial_hawkes
spatial_hawkes::shaped_by(const std::function<spatial_hawkes(const space_options&)>& make,
                          const events& data, space_options options) {
  const detail::place_summary places{data};
  if (options.floor == 0 || places.extent() == 0) options.floor = places.usual_floor();
  suit_background(data, places, options);
  const double usual = std::max(places.extent() / 30, 2 * options.floor);
  const spatial_hawkes given = make(options);
  Eigen::VectorXd values = given.values();
  for (Eigen::Index i = 0; i < values.size(); ++i)
    values[i] = given.parameters()[i].description.is_width ? usual : values[i];
  return given.with_values(values);
}

STIPPLE_INLINE double spatial_hawkes::spectral_radius_in_region() const {
  if (std::isnan(space_->known_radius->load()))
    space_->known_radius->store(detail::radius_in_region(*space_));
  return space_->known_radius->load();
}

STIPPLE_INLINE spatial_hawkes spatial_hawkes::with_values(const Eigen::VectorXd& values) const {
  detail::check_values(parameters(), detail::as_span(values));
  const std::size_t first = space_->layout->first_step;
  spatial_hawkes result = *this;
  result.space_ = std::make_shared<const detail::space>(
      detail::space{space_->layout, in_time().with_values(values.head(first)),
                    space_->steps->with_values(detail::as_span(values).subspan(first)), values,
                    space_->reference});
  return result;
}

STIPPLE_INLINE spatial_hawkes spatial_hawkes::with_baseline(const any_baseline& other) const {
  return with_in_time(in_time().with_baseline(other));
}

STIPPLE_INLINE spatial_hawkes spatial_hawkes::with_in_time(const any_hawkes& temporal) const {
  const std::span<const double> own =
      detail::as_span(space_->values).subspan(space_->layout->first_step);
  const auto layout = std::make_shared<const detail::spatial_layout>(
      temporal, *space_->steps, own.first(space_->steps->parameters.size()),
      space_->layout->options, space_->layout->declustered);
  Eigen::VectorXd all = layout->initial;
  std::ranges::copy(own, all.data() + layout->first_step);
  spatial_hawkes result = *this;
  result.space_ = std::make_shared<const detail::space>(
      detail::space{layout, temporal, space_->steps, all, space_->reference});
  return result;
}

STIPPLE_INLINE spatial_hawkes
spatial_hawkes::with_background(std::shared_ptr<const detail::declustered_density> density) const {
  const auto layout = std::make_shared<detail::spatial_layout>(*space_->layout);
  layout->declustered = std::move(density);
  spatial_hawkes result = *this;
  result.space_ = std::make_shared<const detail::space>(
      detail::space{layout, in_time(), space_->steps, space_->values, space_->reference});
  return result;
}

STIPPLE_INLINE bool spatial_hawkes::settle_root(event& root, random_engine& random) const {
  const point place = detail::draw_background(*space_, root.type, random);
  root.x = place.x;
  root.y = place.y;
  return region().contains(place);
}

STIPPLE_INLINE double spatial_hawkes::score_sequence(const sequence& run,
                                                     std::span<double> gradient) const {
  const detail::spatial_pass pass{*space_, !gradient.empty(), false};
  return pass.evaluate(run, gradient);
}

STIPPLE_INLINE std::string spatial_hawkes::why_not(operation asked) const {
  if (asked == operation::moments && !region().is_plane())
    return "the moments of counts are known on the whole plane, not in a region; a forecast "
           "simulates them";
  return in_time().why_not(asked);
}

STIPPLE_INLINE void spatial_hawkes::suit_background(const events& data,
                                                    const detail::place_summary& places,
                                                    space_options& options) {
  auto* const uniform = std::get_if<uniform_background>(&options.background);
  if (uniform != nullptr && uniform->support.is_plane() && options.region.is_plane())
    uniform->support = places.bounds;
  auto* const declustered = std::get_if<declustered_background>(&options.background);
  if (declustered != nullptr && declustered->support.is_plane() && options.region.is_plane())
    declustered->support = places.bounds;
  auto* const density = std::get_if<kernel_density_background>(&options.background);
  if (density == nullptr || !density->centres.empty()) return;
  for (const sequence& run : data.sequences()) {
    for (std::size_t i = 0; i < run.size(); ++i) {
      if (!run.window().contains(run[i].time) || !options.region.contains({run[i].x, run[i].y}))
        continue;
      density->centres.push_back({run[i].x, run[i].y});
      density->types.push_back(run[i].type);
    }
  }
  if (density->centres.size() < 2)
    detail::fail<data_error>(
        "a kernel density needs at least 2 events inside the window and the region, got ",
        density->centres.size());
}

}  // namespace stipple
