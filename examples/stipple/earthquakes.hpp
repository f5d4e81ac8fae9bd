#pragma once

#include <stipple/io/read_events.hpp>
#include <stipple/models/any_process.hpp>

#include "arguments.hpp"

namespace program {

/// Writes a declustered catalogue, if one was asked for.
void export_declustered(const arguments& given, const st::any_process& model,
                        const st::event_file& file);

}  // namespace program
