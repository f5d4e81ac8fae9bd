#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <stipple/analysis/compare.hpp>
#include <stipple/analysis/intervention.hpp>
#include <stipple/inference/posterior.hpp>
#include <stipple/io/figure.hpp>

namespace stipple {

namespace detail {

class chart;

/// A named row for each value, with any interval around it.
chart dot_chart(std::string title, const std::vector<std::string>& names,
                const std::vector<double>& values, const std::vector<interval>& spans);

}  // namespace detail

/// One parameter's draws in order, for up to six chains. Throws `argument_error` for an unknown
/// name.
figure plot_trace(const posterior_report& sampled, std::string_view name);

/// A histogram of one parameter's draws. Throws `argument_error` for an unknown name.
figure plot_posterior(const posterior_report& sampled, std::string_view name);

/// How far each model is behind the best, in BIC or in held-out log-likelihood.
figure plot_ranking(const std::vector<ranked_model>& ranking);

/// What the best set prevents at each budget, beside a plan's two heuristics.
figure plot_benefit(const intervention& planner, const plan_options& options);

}  // namespace stipple

#ifdef STIPPLE_HEADER_ONLY
#include <stipple/impl/plots/results.ipp>
#endif
