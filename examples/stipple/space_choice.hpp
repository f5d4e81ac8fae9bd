#pragma once

#include <optional>

#include "console.hpp"

namespace program {

/// The map around the region, if that is given on the globe.
std::optional<st::map_projection> map_of_region(const arguments& given);

void choose_space(st::specification& wanted, const arguments& given, const st::event_file& file);

}  // namespace program
