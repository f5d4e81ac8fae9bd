#pragma once

#include <stipple/analysis/check.hpp>
#include <stipple/io/model_file.hpp>
#include <stipple/io/read_events.hpp>

#include "console.hpp"

namespace program {

using saved_model = stipple::model_file<stipple::any_hawkes>;

saved_model load_model(const arguments& given);

/// Reads the events, for a saved model if there is one, and says what was read.
stipple::event_file read_events(const arguments& given, console& out,
                                const saved_model* saved = nullptr);

/// Runs the goodness-of-fit tests and reports them.
stipple::check_result report_check(const stipple::any_hawkes& model, const stipple::events& data,
                                   console& out);

stipple::detail::json to_json(const stipple::test_result& test);

}  // namespace program
