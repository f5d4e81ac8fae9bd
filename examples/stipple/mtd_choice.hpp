#pragma once

#include <stipple/io/read_events.hpp>
#include <stipple/models/mtd.hpp>

#include "arguments.hpp"

namespace program {

/// The MTD model that the options ask for, ready to be fitted.
stipple::mtd chosen_mtd(const arguments& given, const stipple::event_file& file);

}  // namespace program
