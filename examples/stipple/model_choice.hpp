#pragma once

#include <string>

#include <stipple/inference/fit_options.hpp>
#include <stipple/io/read_events.hpp>
#include <stipple/models/any_process.hpp>

#include "console.hpp"

namespace program {

/// The model that the options ask for, ready to be fitted.
stipple::any_process chosen_model(const arguments& given, const stipple::event_file& file,
                                  console& out);

/// The Hawkes model with this kernel.
stipple::any_hawkes chosen_hawkes(const arguments& given, const std::string& kernel,
                                  const stipple::event_file& file);

stipple::fit_options chosen_options(const arguments& given, console& out);

}  // namespace program
