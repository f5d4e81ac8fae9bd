#pragma once

#include <stipple/io/read_events.hpp>
#include <stipple/models/any_process.hpp>

#include "console.hpp"

namespace program {

/// For a report: the events under a model, how it triggers, and its residuals.
void draw_model(const stipple::any_process& model, const stipple::event_file& file, console& out);

/// Writes the tables that --residuals, --intensities and --parents ask for.
void export_tables(const arguments& given, const stipple::any_process& model,
                   const stipple::events& data);

}  // namespace program
