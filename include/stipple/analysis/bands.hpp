#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <functional>
#include <iterator>
#include <vector>

#include <Eigen/Core>

#include <stipple/analysis/residuals.hpp>
#include <stipple/analysis/stationary_durations.hpp>
#include <stipple/inference/posterior.hpp>
#include <stipple/numeric/statistics.hpp>
#include <stipple/process/intensity.hpp>

namespace stipple {

/// Posterior means and credible intervals, point by point, at the posterior's level.
struct band {
  std::vector<double> mean{};   ///< One for each point.
  std::vector<double> lower{};  ///< The start of each central interval.
  std::vector<double> upper{};  ///< Its end.
};

/// Of any function from a model to some numbers, over up to 500 evenly spaced draws. Throws
/// `argument_error` unless it always gives as many.
template <described_process Process, std::invocable<const Process&> Function>
band credible_band(const posterior<Process>& sampled, Function function) {
  std::vector<std::vector<double>> by_point;
  for (const Process& model : detail::spaced_models(sampled)) {
    const auto values = function(model);
    const auto count =
        static_cast<std::size_t>(std::distance(std::begin(values), std::end(values)));
    if (!by_point.empty() && by_point.size() != count)
      detail::fail("a band needs as many values for every draw, got ", by_point.size(), " and ",
                   count);
    by_point.resize(count);
    for (std::size_t i = 0; const double value : values) by_point[i++].push_back(value);
  }
  band result;
  for (const std::vector<double>& values : by_point) {
    result.mean.push_back(detail::mean_of(values));
    result.lower.push_back(detail::quantile_of(values, (1 - sampled.level) / 2));
    result.upper.push_back(detail::quantile_of(values, (1 + sampled.level) / 2));
  }
  return result;
}

/// Of one type's intensity at some times. Throws `argument_error` for an unknown type.
template <described_process Process>
band intensity_band(const posterior<Process>& sampled, const sequence& run,
                    const std::vector<double>& times, std::size_t type = 0) {
  if (type >= sampled.model.type_count())
    detail::fail("got type ", type, ", but the model has ",
                 detail::counted(sampled.model.type_count(), "type"));
  return credible_band(sampled, [&](const Process& model) {
    const Eigen::MatrixXd all = intensity_at(model, run, times);
    return std::vector<double>(all.data() + type * times.size(),
                               all.data() + (type + 1) * times.size());
  });
}

/// Of the residuals as uniforms, in rising order: under the true model they follow the diagonal.
template <described_process Process>
band residual_band(const posterior<Process>& sampled, const events& data) {
  return credible_band(sampled, [&](const Process& model) {
    std::vector<double> uniforms = residuals(model, data);
    for (double& value : uniforms) value = -std::expm1(-value);
    std::ranges::sort(uniforms);
    return uniforms;
  });
}

/// Of a function of the stationary law, such as `&stationary_durations::density` or its `hazard`.
template <std::invocable<const stationary_durations&, double> Function>
band stationary_band(const posterior<mtd>& sampled, Function function,
                     const std::vector<double>& durations) {
  return credible_band(sampled, [&](const mtd& model) {
    const stationary_durations law{model};
    std::vector<double> values = durations;
    for (double& value : values) value = std::invoke(function, law, value);
    return values;
  });
}

}  // namespace stipple
