#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include <stipple/core/events.hpp>
#include <stipple/core/time_axis.hpp>

namespace stipple {

/// The events of one type from `start` up to `end`.
struct counted_bin {
  double start = 0;      ///< In model time.
  double end = 0;        ///< It must be after the start.
  double count = 0;      ///< A whole number from 0.
  std::size_t type = 0;  ///< From 0.
};

/// A sequence of counts. Time that lies in no bin was not observed, and a type that has no count
/// for a bin had no event in it. Throws `data_error` for a count that is no whole number from 0,
/// and for bins that overlap.
sequence from_counts(std::vector<counted_bin> bins);

/// Counts of one type, in bins of one width from time 0 on. Throws as the other does.
sequence from_counts(const std::vector<double>& counts, double width);

/// The events as counts in bins of a width to which their times were rounded down. With an axis,
/// bins of days follow its clock, and those of twelfths of a year its months. A window grows to
/// hold the whole bin of each scored event. `seed` is for a model that needs the events spread.
/// Throws `argument_error` if the events are in bins already, or the width is not positive.
events in_bins(const events& data, double resolution, const std::optional<time_axis>& axis = {},
               std::uint64_t seed = 1);

/// The width to which the times are rounded, or on whose multiples they are heaped. It is 0 if
/// there are too few ties for that to move any estimate, unless `any_tie_matters`.
double find_resolution(const events& data, const std::optional<time_axis>& axis = {},
                       bool any_tie_matters = false);

namespace detail {

/// The most events in a data set of counts. Doubles hold whole numbers well beyond it.
inline constexpr double most_counted = 1e14;

/// The step of some rising stamps; or 0 if they are all alike.
double tick_of(std::span<const double> stamps, const std::optional<time_axis>& axis);

/// Bins on whose edges the stamps lie, if there are such.
bin_grid grid_for(std::span<const double> stamps, double resolution,
                  const std::optional<time_axis>& axis);

/// The bins of a window that hold any of its rising stamps, or that lie wholly inside it.
window bins_observed(const window& given, std::span<const double> stamps, const bin_grid& grid);

}  // namespace detail

}  // namespace stipple

#ifdef STIPPLE_HEADER_ONLY
#include <stipple/impl/core/counts.ipp>
#endif
