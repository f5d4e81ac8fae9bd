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

#include <Eigen/Core>

#include <stipple/core/places.hpp>
#include <stipple/impl/spatial/state.hpp>
#include <stipple/marks/exponential.hpp>
#include <stipple/models/hawkes.hpp>

namespace stipple {

/// How much of a data set in space was triggered; see `stipple::attribute`.
struct attribution {
  /// The share of the events that others triggered.
  double triggered = 0;
  /// The share of that triggering which comes from the very same place.
  double same_place = 0;
};

/// A Hawkes process in time and space. Each type's baseline is spread by a background density, and
/// each event's effect by a spatial kernel around it. Its parameters are those of the model in
/// time, and then "space[sigma]" and the like.
class spatial_hawkes {
 public:
  static constexpr bool gradient_by_pass = true;  ///< See `stipple::parametric_process`.

  /// Throws `argument_error` for a model in time with a link, closures or marks by type, and for a
  /// background or options that do not suit it.
  template <spatial_kernel Kernel>
  spatial_hawkes(const any_hawkes& in_time, const Kernel& steps, space_options options) {
    const detail::values_of<Kernel> own = detail::values_in(steps);
    const auto law = std::make_shared<const detail::kernel_steps<Kernel>>(steps, own);
    const auto layout =
        std::make_shared<const detail::spatial_layout>(in_time, *law, own, std::move(options));
    const auto* const marks = in_time.marks().get_if<exponential_marks>();
    detail::check_values(layout->parameters, detail::as_span(layout->initial));
    space_ = std::make_shared<const detail::space>(detail::space{
        layout, in_time, law, layout->initial, marks == nullptr ? 0 : marks->reference()});
  }

  /// A model to be fitted. It takes from the events what the options leave open: the centres of a
  /// kernel density, the support of a uniform background, and the floor of the widths. Throws
  /// `data_error` if the events have no places, or too few that differ.
  template <spatial_kernel Kernel = spatial_gaussian>
  static spatial_hawkes shaped_for(const events& data, const any_hawkes& in_time,
                                   const Kernel& steps = {}, const space_options& options = {}) {
    return shaped_by(
        [&](const space_options& suited) {
          return spatial_hawkes{in_time, steps, suited};
        },
        data, options);
  }

  /// The same for the model that `make` gives, once the options are complete.
  static spatial_hawkes shaped_by(const std::function<spatial_hawkes(const space_options&)>& make,
                                  const events& data, space_options options);

  /// With an exponential kernel in time, a Gaussian in space, and a kernel density on the plane.
  template <std::same_as<hawkes<>> InTime = hawkes<>>
  static spatial_hawkes shaped_for(const events& data) {
    return shaped_for(data, InTime::shaped_for(data));
  }

  /// The process that is left when places are ignored, if the region is the whole plane.
  [[nodiscard]] const any_hawkes& in_time() const { return space_->in_time; }
  /// Where events are observed. One outside excites, and is not scored.
  [[nodiscard]] const stipple::region& region() const { return space_->observed(); }
  /// The least width that a fit may give.
  [[nodiscard]] double floor() const { return space_->layout->options.floor; }
  /// Nothing unless it is a model of longitudes and latitudes.
  [[nodiscard]] const std::optional<map_projection>& projection() const {
    return space_->layout->options.projection;
  }

  /// @name Those of the model in time
  ///@{
  [[nodiscard]] std::size_t type_count() const { return in_time().type_count(); }
  [[nodiscard]] const std::vector<std::string>& type_names() const {
    return in_time().type_names();
  }
  [[nodiscard]] const any_baseline& baseline() const { return in_time().baseline(); }
  [[nodiscard]] const Eigen::MatrixXd& branching() const { return in_time().branching(); }
  [[nodiscard]] bool marked() const { return in_time().marked(); }
  ///@}
  /// Always true: events need places.
  static constexpr bool located() { return true; }
  /// On the plane. Offspring that leave a bounded region are lost, so the growth there is lower.
  [[nodiscard]] double spectral_radius() const { return in_time().spectral_radius(); }
  /// Without the offspring that leave the region, to about 1%. The model's stability goes by this.
  [[nodiscard]] double spectral_radius_in_region() const;

  /// Those of the model in time, and then those in space.
  [[nodiscard]] const std::vector<model_parameter>& parameters() const {
    return space_->layout->parameters;
  }
  /// In the order of `parameters`.
  [[nodiscard]] Eigen::VectorXd values() const { return space_->values; }

  /// For a model with a declustered background on the same support.
  [[nodiscard]] spatial_hawkes with_background(
      std::shared_ptr<const detail::declustered_density> density) const;
  /// With the same parts in space.
  [[nodiscard]] spatial_hawkes with_in_time(const any_hawkes& temporal) const;
  /// With another baseline in time.
  [[nodiscard]] spatial_hawkes with_baseline(const any_baseline& other) const;
  /// @name As a described process
  /// See `stipple::described_process`.
  ///@{
  [[nodiscard]] spatial_hawkes with_values(const Eigen::VectorXd& values) const;

  [[nodiscard]] double value(std::string_view name) const {
    return space_->values[detail::entry_named(parameters(), name)];
  }
  [[nodiscard]] spatial_hawkes with(std::string_view name, double value) const {
    return detail::with_named(*this, name, value);
  }
  ///@}

  /// @name What the algorithms ask of a process and a cluster process
  /// See `stipple::process` and `stipple::cluster_process`.
  ///@{
  [[nodiscard]] detail::spatial_state start(const walk_plan& plan) const { return {space_, plan}; }
  [[nodiscard]] detail::spatial_offspring offspring(double horizon) const {
    return {space_, horizon};
  }
  double draw_mark(random_engine& random) const { return in_time().draw_mark(random); }

  /// Gives a background event its place, and says whether that is in the region.
  bool settle_root(event& root, random_engine& random) const;
  [[nodiscard]] double score_sequence(const sequence& run, std::span<double> gradient) const;
  [[nodiscard]] std::string why_not(operation asked) const;
  ///@}
  /// @name Hooks for the engine, which may change in any release
  ///@{
  [[nodiscard]] const detail::delay_law* heaviest_kernel() const {
    return in_time().heaviest_kernel();
  }
  [[nodiscard]] const std::shared_ptr<const detail::space>& space() const { return space_; }
  ///@}

 private:
  static void suit_background(const events& data, const detail::place_summary& places,
                              space_options& options);

  std::shared_ptr<const detail::space> space_;
};

}  // namespace stipple

#ifdef STIPPLE_HEADER_ONLY
#include <stipple/impl/spatial/model.ipp>
#endif
