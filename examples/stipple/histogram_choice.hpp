#pragma once

#include <stipple/analysis/segment/options.hpp>
#include <stipple/io/read_events.hpp>

#include "console.hpp"

namespace program {

stipple::histogram_options chosen_histogram(const arguments& given, const stipple::event_file& file,
                                            console& out);
stipple::segment_options chosen_segments(const arguments& given, const stipple::event_file& file,
                                         console& out);

}  // namespace program
