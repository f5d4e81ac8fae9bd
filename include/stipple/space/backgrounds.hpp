#pragma once

// Where background events fall. Each is a density in the plane, for each type.

#include <cstddef>
#include <optional>
#include <variant>
#include <vector>

#include <stipple/core/region.hpp>

namespace stipple {

/// Background events fall evenly over a box or a polygon.
struct uniform_background {
  /// By default the model's region or, for a fit on the plane, the box around the events.
  region support{};
};

/// Gaussian bumps that are given, and not fitted.
struct mixture_background {
  std::vector<point> centres{};  ///< At least one.
  double sigma = 1;              ///< The standard deviation of each bump, along either axis.
  /// By type and then centre, or one row for all types. A row sums to 1. Equal by default.
  std::vector<std::vector<double>> weights{};
};

/// A Gaussian bump on every event, as in Das, Banerjee and Sun. A fit takes the centres from the
/// data, and finds the width and how much each type's events say about each type's background. It
/// leaves each event out of its own background, or the width would shrink to nothing.
struct kernel_density_background {
  double sigma = 1;  ///< The standard deviation of each bump, along either axis.
  /// With this, that share of the background falls on the centres themselves, in bumps of
  /// `address_sigma`. Addresses that simply see many events then do not pass for triggering.
  std::optional<double> address_share{};
  /// By default the floor of the widths.
  double address_sigma = 0;
  std::vector<point> centres{};  ///< `spatial_hawkes::shaped_for` takes them from the events.
  /// The type of each centre; all 0 by default.
  std::vector<std::size_t> types{};
  /// By source and then target: the share of the target's background that lies around the source's
  /// centres. A column sums to 1. By default, half is on a type's own centres.
  std::vector<std::vector<double>> shares{};
};

/// An event, as a bump of a `declustered_background`.
struct background_centre {
  point place{};  ///< The middle of the bump.
  /// The chance that nothing triggered it.
  double weight = 1;
  double bandwidth = 1;  ///< Its scale, a length in space.
  std::size_t type = 0;  ///< That of the event.
  /// A fit leaves all centres of an event's cluster out of that event's background.
  std::size_t cluster = 0;
};

/// A uniform share, and a bump on every event that is weighted by its chance of being untriggered.
/// It has no parameters: `choose_model` makes it, by fitting and declustering in turn.
struct declustered_background {
  std::vector<background_centre> centres{};  ///< One for each bump.
  /// A bump is a `spatial_power_law` of this shape, with the centre's bandwidth as its scale.
  double shape = 0.5;
  double uniform_share = 0.1;  ///< Of the background, the share that is spread evenly.
  /// Of that share; by default the model's region.
  region support{};
  /// Of a type's bumps, the share that is on its own events and not on those of all types.
  double own_share = 0;
  /// The share of the events that fall on the very place of a centre. Above 0, such places are
  /// point masses, and no event triggers one at its own address.
  double address_share = 0;
};

/// Where background events fall: a density in the plane, for each type.
using spatial_background = std::variant<kernel_density_background, uniform_background,
                                        mixture_background, declustered_background>;

}  // namespace stipple
