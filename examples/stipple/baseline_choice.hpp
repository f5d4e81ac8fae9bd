#pragma once

#include <stipple/baselines/any.hpp>
#include <stipple/io/read_events.hpp>

#include "arguments.hpp"

namespace program {

/// The baseline that the options ask for, ready to be suited to the events.
stipple::any_baseline chosen_baseline(const arguments& given, const stipple::event_file& file);

}  // namespace program
