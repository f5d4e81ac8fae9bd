#pragma once

#include <cstdint>
#include <optional>
#include <ostream>
#include <span>

#include <stipple/core/projection.hpp>
#include <stipple/core/time_axis.hpp>
#include <stipple/models/any_process.hpp>

namespace stipple {

/// The paths of a forecast as the simulated catalogues that pyCSEP reads: `lon,lat,M,time_string,
/// depth,catalog_id,event_id`. Times are in UTC, and the depth, which no model has, is 0.
void write_catalogs(std::ostream& out, std::span<const sequence> paths, const time_axis& axis,
                    const map_projection& projection);

/// A declustered catalogue: each scored event is kept with its chance of being untriggered, which
/// is the last column. With an axis, times are dates.
void write_declustered(std::ostream& out, const any_process& model, const events& data,
                       const std::optional<time_axis>& axis, std::uint64_t seed);

}  // namespace stipple

#ifdef STIPPLE_HEADER_ONLY
#include <stipple/impl/files/write_catalogs.ipp>
#endif
