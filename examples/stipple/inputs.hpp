#pragma once

#include <optional>
#include <string>

#include <stipple/io/model_file.hpp>
#include <stipple/io/read_events.hpp>

#include "console.hpp"

namespace program {

using saved_model = stipple::model_file<stipple::any_process>;

/// A length in model time; with dates it may have a unit, as in "1min".
double length_of(const std::string& option, const std::string& text,
                 const std::optional<stipple::time_axis>& axis);

const stipple::sequence& only_sequence(const stipple::event_file& file);

/// The events up to --test-from. Settings that come from the data must not see the rest.
stipple::event_file training_part(const arguments& given, stipple::event_file file);

saved_model load_model(const arguments& given);

/// Reads the events, for a saved model if there is one, and says what was read.
stipple::event_file read_events(const arguments& given, console& out,
                                const saved_model* saved = nullptr);

}  // namespace program
