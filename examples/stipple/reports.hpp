#pragma once

#include <optional>
#include <string>
#include <vector>

#include <stipple/analysis/check.hpp>
#include <stipple/analysis/forecast.hpp>
#include <stipple/core/time_axis.hpp>
#include <stipple/inference/fit_result.hpp>
#include <stipple/inference/histogram/wiener_hopf.hpp>
#include <stipple/inference/posterior/result.hpp>
#include <stipple/io/read_events.hpp>
#include <stipple/models/any_process.hpp>
#include <stipple/models/mtd.hpp>

#include "console.hpp"

namespace program {

/// Runs the goodness-of-fit tests and reports them.
stipple::check_result report_check(const stipple::any_process& model, const stipple::events& data,
                                   console& out);

stipple::detail::json to_json(const stipple::test_result& test);
stipple::detail::json to_json(const stipple::forecast_result& result);
stipple::detail::json to_json(const stipple::step_effects& effects);
/// Minus infinity, which JSON lacks, becomes a text.
stipple::detail::json to_json(double log_likelihood);

stipple::detail::json to_json(const stipple::marginal& each);
stipple::detail::json fit_json(const stipple::fit_report& fitted, const stipple::any_process& model,
                               const stipple::event_file& file);
stipple::detail::json posterior_json(const stipple::posterior_report& sampled,
                                     const stipple::any_process& model,
                                     const std::optional<stipple::time_axis>& axis);

/// What a model says of the long run.
void report_long_run(const stipple::any_hawkes& model, console& out);
void report_long_run(const stipple::mtd& model, console& out);

/// If the marks follow a Gutenberg-Richter law.
void report_b_value(const stipple::any_hawkes& model, console& out);

/// Without those about the data, which were given when it was read.
std::vector<std::string> own_warnings(std::vector<std::string> warnings,
                                      const stipple::events& data);

}  // namespace program
