#pragma once

#include <stipple/inference/sample.hpp>
#include <stipple/io/read_events.hpp>
#include <stipple/models/any_process.hpp>

#include "console.hpp"

namespace program {

stipple::sample_options chosen_sampling(const arguments& given, const stipple::any_process& model,
                                        const stipple::event_file& file, console& out);

}  // namespace program
