#pragma once

#include <optional>
#include <string>

#include <stipple/io/read_events.hpp>
#include <stipple/models/spatial_hawkes.hpp>

#include "console.hpp"

namespace program {

/// A map is truest at its centre, so that goes to the middle of a given region.
std::optional<stipple::map_projection> map_of_region(const arguments& given);

/// The background, region and floor that the options ask for or the events suggest.
stipple::space_options chosen_space(const arguments& given, const stipple::event_file& file,
                                    console& out);

stipple::spatial_hawkes chosen_in_space(const std::string& family,
                                        const stipple::any_hawkes& in_time,
                                        const stipple::space_options& options,
                                        const stipple::events& data);

}  // namespace program
