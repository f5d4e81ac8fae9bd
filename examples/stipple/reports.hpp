#pragma once

#include <string>
#include <vector>

#include <stipple/analysis/check.hpp>
#include <stipple/analysis/forecast.hpp>
#include <stipple/models/any_hawkes.hpp>

#include "console.hpp"

namespace program {

/// Runs the goodness-of-fit tests and reports them.
stipple::check_result report_check(const stipple::any_hawkes& model, const stipple::events& data,
                                   console& out);

stipple::detail::json to_json(const stipple::test_result& test);
stipple::detail::json to_json(const stipple::forecast_result& result);
/// Minus infinity, which JSON lacks, becomes a text.
stipple::detail::json to_json(double log_likelihood);

void report_stability(const stipple::any_hawkes& model, console& out);

/// Without those about the data, which were given when it was read.
std::vector<std::string> own_warnings(std::vector<std::string> warnings,
                                      const stipple::events& data);

}  // namespace program
