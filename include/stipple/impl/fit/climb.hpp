#pragma once

// The steps of a fit, for the methods that put them together in other ways.

#include <vector>

#include <stipple/impl/fit/coordinates.hpp>
#include <stipple/inference/fit_result.hpp>

namespace stipple::detail {

std::vector<Eigen::VectorXd> starts_for(const fit_task& task);
fit_report climb_from(const std::vector<Eigen::VectorXd>& starts, const fit_task& task);
/// The report on the highest of some peaks.
fit_report report_on(std::vector<ascent> peaks, const coordinates& variables, const fit_task& task);
/// With the fitted model, and the warnings that go by it.
fit_result<any_process> result_of(fit_report report, const fit_task& task);

/// Climbs from the family's starts, and then from those that the best peak suggests.
fit_report search_for_peak(fit_task& task);

/// Puts profile intervals in the place of the fit's own, if it has few parameters.
void profile_intervals(fit_report& fit, const fit_task& task);

}  // namespace stipple::detail
