#pragma once

#include <optional>
#include <string>

#include <stipple/io/model_file.hpp>
#include <stipple/io/read_events.hpp>
#include <stipple/io/read_for_model.hpp>

#include "console.hpp"

namespace program {

using saved_model = st::model_file<st::any_process>;

/// A length in model time, from a number that may have a unit.
double length_of(const std::string& option, const std::string& text,
                 std::optional<st::time_unit> unit);

double positive_length_of(const std::string& option, const std::string& text,
                          std::optional<st::time_unit> unit);

/// A typed length in words, such as "6 days", with its unit if that is known.
std::string length_text(const std::string& text, std::optional<st::time_unit> unit);

/// The events up to --test-from. Settings that come from the data must not see the rest.
st::event_file training_part(const arguments& given, st::event_file file);

/// With the closed hours, days and covariates that the options put in the place of its own.
saved_model load_model(const arguments& given);

/// What the options say of reading.
st::read_options chosen_reading(const arguments& given);

/// The doubt about a saved model, unless the options take it as known.
st::uncertain_model chosen_uncertainty(const arguments& given, const saved_model& saved);

/// For a command that says what was read once it has chosen how that was observed.
st::event_file read_silently(const arguments& given, saved_model* saved = nullptr);

/// Reads the events, for a saved model if there is one, and says what was read.
st::event_file read_events(const arguments& given, console& out, saved_model* saved = nullptr);

/// The model, within its open hours if any time of the span is closed. Its covariates must cover
/// the span.
st::any_process model_over(const saved_model& saved, const st::interval& span);

/// Refuses closed time in the span, for a command that takes all of it as open.
void check_stays_open(const saved_model& saved, const st::interval& span, const arguments& given);

/// Writes a model file, if there is a path.
void save_model(const arguments& given, const std::string& path, const st::uncertain_model& model,
                const st::event_file& file);

/// Writes the tables of residuals, intensities and parents that were asked for.
void export_tables(const arguments& given, const st::any_process& model, const st::events& data);

}  // namespace program
