#pragma once

#include <cmath>
#include <cstddef>
#include <string>
#include <vector>

#include <stipple/core/summary.hpp>
#include <stipple/inference/fit_result.hpp>

namespace stipple::detail {

inline std::vector<std::string> warnings_about(const data_summary& data) {
  std::vector<std::string> warnings;
  if (data.window_assumed) {
    warnings.emplace_back(
        "no window was given, so it runs from the first event to the last; "
        "quiet time before or after them is not counted");
  }
  if (data.rounded_to > 0) {
    warnings.push_back(concat(
        "the times look rounded to ", rounded(data.rounded_to),
        ", which can hide or invent effects; count them in bins (in_bins, or --resolution)"));
  }
  if (data.heaping) warnings.push_back(*data.heaping);
  if (data.ties > 0) {
    warnings.push_back(
        concat(counted(data.ties, "event"),
               " tied in time with the one before; tied events do not excite each other"));
  }
  return warnings;
}

inline void warn_of_estimates(fit_report& fit) {
  std::vector<std::string> on_bound;
  std::vector<std::string> unknown;
  for (const estimate& each : fit.estimates) {
    if (each.status == estimate_status::on_bound)
      on_bound.push_back(concat(each.name, " = ", rounded(each.value, 4)));
    if (each.status == estimate_status::not_identified) unknown.push_back(each.name);
  }
  if (!on_bound.empty())
    fit.warnings.push_back(
        concat("on a bound, and so without a standard error: ", listed(on_bound)));
  if (!unknown.empty()) {
    fit.warnings.push_back(concat(
        "not identified, since very different values fit these events as well: ", listed(unknown)));
  }
}

inline void warn_of_rivals(fit_report& fit) {
  for (const rival_peak& rival : fit.rivals) {
    if (fit.log_likelihood - rival.log_likelihood > 5) break;
    std::vector<std::string> values;
    for (std::size_t i = 0; i < fit.estimates.size(); ++i) {
      const estimate& best = fit.estimates[i];
      if (std::abs(rival.values[i] - best.value) > 0.1 * std::abs(best.value)) {
        values.push_back(concat(best.name, " = ", rounded(rival.values[i], 4)));
      }
    }
    fit.warnings.push_back(concat("another peak fits almost as well (log-likelihood ",
                                  decimals(rival.log_likelihood, 4), ")",
                                  values.empty() ? "" : ": ", listed(values)));
  }
}

inline std::string explosive_warning(double radius) {
  if (std::isinf(radius)) {
    return "the model is explosive: productivity grows with the mark faster than large marks grow "
           "rare, so the mean number of offspring is infinite; give the marks a maximum";
  }
  return concat("the model is explosive (spectral radius ", rounded(radius, 4),
                "): its counts grow without limit; a trend in the data can cause this");
}

inline void add_warnings(fit_report& fit, const data_summary& data) {
  if (!fit.converged) {
    fit.warnings.push_back(
        concat("not converged after ", counted(fit.iterations, "iteration"),
               ": the estimates are not a maximum, and their errors do not hold"));
  }
  warn_of_estimates(fit);
  warn_of_rivals(fit);
  for (const std::string& warning : warnings_about(data)) fit.warnings.push_back(warning);
}

}  // namespace stipple::detail
