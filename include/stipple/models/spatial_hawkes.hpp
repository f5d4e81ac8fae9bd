#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <Eigen/Core>

#include <stipple/core/places.hpp>
#include <stipple/models/spatial/confinement.hpp>
#include <stipple/models/spatial/pass.hpp>
#include <stipple/models/spatial/state.hpp>

namespace stipple {

/// A Hawkes process in time and space. Each type's baseline is spread by a background density, and
/// each event's effect by a spatial kernel around it. Its parameters are those of the model in
/// time, and then "space[sigma]" and the like.
class spatial_hawkes {
 public:
  static constexpr bool gradient_by_pass = true;

  template <spatial_kernel Kernel>
  spatial_hawkes(const any_hawkes& in_time, const Kernel& steps, space_options options) {
    const detail::values_of<Kernel> own = detail::values_in(steps);
    const auto law = std::make_shared<const detail::kernel_steps<Kernel>>(steps, own);
    const auto layout =
        std::make_shared<const detail::spatial_layout>(in_time, *law, own, std::move(options));
    const exponential_marks* const marks = detail::access::inside(in_time).marks();
    detail::check_values(layout->parameters, detail::as_span(layout->initial));
    space_ = std::make_shared<const detail::space>(detail::space{
        layout, in_time, law, layout->initial, marks == nullptr ? 0 : marks->reference()});
  }

  /// A model to be fitted. It takes from the events what the options leave open: the centres of a
  /// kernel density, the support of a uniform background, and the floor of the widths.
  template <spatial_kernel Kernel = spatial_gaussian>
  static spatial_hawkes shaped_for(const events& data, const any_hawkes& in_time,
                                   const Kernel& steps = {}, space_options options = {}) {
    const detail::place_summary places{data};
    if (options.floor == 0 || places.extent() == 0) options.floor = places.usual_floor();
    suit_background(data, places, options);
    const double usual = std::max(places.extent() / 30, 2 * options.floor);
    const spatial_hawkes given{in_time, steps, std::move(options)};
    Eigen::VectorXd values = given.values();
    for (Eigen::Index i = 0; i < values.size(); ++i)
      values[i] = given.parameters()[i].description.is_width ? usual : values[i];
    return given.with_values(values);
  }

  /// With an exponential kernel in time, a Gaussian in space, and a kernel density on the plane.
  template <std::same_as<hawkes<>> InTime = hawkes<>>
  static spatial_hawkes shaped_for(const events& data) {
    return shaped_for(data, InTime::shaped_for(data));
  }

  /// The process that is left when places are ignored, if the region is the whole plane.
  [[nodiscard]] const any_hawkes& in_time() const { return space_->in_time; }
  [[nodiscard]] const stipple::region& region() const { return space_->observed(); }
  [[nodiscard]] double floor() const { return space_->layout->options.floor; }
  [[nodiscard]] const std::optional<map_projection>& projection() const {
    return space_->layout->options.projection;
  }

  [[nodiscard]] std::size_t type_count() const { return in_time().type_count(); }
  [[nodiscard]] const std::vector<std::string>& type_names() const {
    return in_time().type_names();
  }
  [[nodiscard]] const any_baseline& baseline() const { return in_time().baseline(); }
  [[nodiscard]] const Eigen::MatrixXd& branching() const { return in_time().branching(); }
  [[nodiscard]] bool marked() const { return in_time().marked(); }
  static constexpr bool located() { return true; }
  /// On the plane. Offspring that leave a bounded region are lost, so the growth there is lower.
  [[nodiscard]] double spectral_radius() const { return in_time().spectral_radius(); }
  /// Without the offspring that leave the region, to about 1%. The model's stability goes by this.
  [[nodiscard]] double spectral_radius_in_region() const {
    if (std::isnan(space_->known_radius->load()))
      space_->known_radius->store(detail::radius_in_region(*space_));
    return space_->known_radius->load();
  }

  [[nodiscard]] const std::vector<model_parameter>& parameters() const {
    return space_->layout->parameters;
  }
  /// In the order of `parameters`.
  [[nodiscard]] Eigen::VectorXd values() const { return space_->values; }

  [[nodiscard]] spatial_hawkes with_values(const Eigen::VectorXd& values) const {
    detail::check_values(parameters(), detail::as_span(values));
    const std::size_t first = space_->layout->first_step;
    spatial_hawkes result = *this;
    result.space_ = std::make_shared<const detail::space>(
        detail::space{space_->layout, in_time().with_values(values.head(first)),
                      space_->steps->with_values(detail::as_span(values).subspan(first)), values,
                      space_->reference});
    return result;
  }

  [[nodiscard]] double value(std::string_view name) const {
    return space_->values[detail::entry_named(parameters(), name)];
  }
  [[nodiscard]] spatial_hawkes with(std::string_view name, double value) const {
    return detail::with_named(*this, name, value);
  }

  [[nodiscard]] detail::spatial_state start(const walk_plan& plan) const { return {space_, plan}; }
  [[nodiscard]] detail::spatial_offspring offspring(double horizon) const {
    return {space_, horizon};
  }
  double draw_mark(random_engine& random) const { return in_time().draw_mark(random); }

  /// Gives a background event its place, and says whether that is in the region.
  bool settle_root(event& root, random_engine& random) const {
    const point place = detail::draw_background(*space_, root.type, random);
    root.x = place.x;
    root.y = place.y;
    return region().contains(place);
  }

 private:
  friend struct detail::access;

  static void suit_background(const events& data, const detail::place_summary& places,
                              space_options& options) {
    auto* const uniform = std::get_if<uniform_background>(&options.background);
    if (uniform != nullptr && uniform->support.is_plane() && options.region.is_plane())
      uniform->support = places.bounds;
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

  std::shared_ptr<const detail::space> space_;
};

namespace detail {

template <>
struct likelihood_shortcut<spatial_hawkes> {
  static std::optional<double> evaluate(const spatial_hawkes& model, const sequence& run,
                                        std::span<double> gradient) {
    return spatial_pass{*access::space_of(model), !gradient.empty(), false}.evaluate(run, gradient);
  }
};

}  // namespace detail

}  // namespace stipple
