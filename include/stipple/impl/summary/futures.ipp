#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <stipple/impl/plots/chart.hpp>
#include <string>
#include <vector>

#include <stipple/impl/summary/long_run.hpp>
#include <stipple/io/report.hpp>

namespace stipple {
namespace detail {

inline std::vector<double> as_list(const Eigen::VectorXd& values) {
  return {values.begin(), values.end()};
}

inline void draw_moments(const any_hawkes& model, const count_moments& counts, double horizon,
                         const std::optional<time_axis>& axis, summary& out) {
  std::vector<interval> spans;
  for (Eigen::Index type = 0; type < counts.mean.size(); ++type) {
    const double deviation = std::sqrt(counts.covariance(type, type));
    spans.push_back({std::max(counts.mean[type] - deviation, 0.0), counts.mean[type] + deviation});
  }
  out.figures.push_back(
      dot_chart("events", model.type_names(), as_list(counts.mean), spans)
          .finish("Counts", "The mean of each type, and one standard deviation to either side."));
  if (model.kernel_family() != "none" && horizon > 0)
    out.figures.push_back(plot_kernels(model, horizon, axis));
}

/// Of a model with too many pairs of types for their covariances.
inline void report_totals(const any_process& model, double horizon, summary& out) {
  const sequence empty{event_columns{}, window{0, 0}};
  const any_moments solved{model};
  const std::vector<double> means = as_list(solved.mean_after(empty, horizon));
  const count_moments total = solved.total_after(empty, horizon);
  out.object().update({{"types", model.type_names()},
                       {"mean", means},
                       {"total_mean", total.total_mean()},
                       {"total_variance", total.total_variance()}});
  text_table table{{"type", "mean", "variance"}};
  for (std::size_t type = 0; type < means.size(); ++type)
    table.push_back({model.type_names()[type], rounded(means[type], 7)});
  table.push_back({"(all)", rounded(total.total_mean(), 7), rounded(total.total_variance(), 7)});
  out.text << aligned(table);
  if (out.with_figures)
    out.figures.push_back(dot_chart("events", model.type_names(), means, {})
                              .finish("Counts", "The mean of each of the first types."));
}

}  // namespace detail

STIPPLE_INLINE void describe(summary& out, const forecast_result& result, const std::string& key) {
  (key.empty() ? out.object() : out.object()[key]).update(detail::json_of(result));
  out.text << result;
}

STIPPLE_INLINE void describe(summary& out, const risk_result& result, double threshold,
                             const std::string& period) {
  const auto& [chance, times] = result;
  out.object()["risk"] = {{"chance", chance.value},
                          {"chance_error", chance.standard_error},
                          {"times", times.value},
                          {"times_error", times.standard_error}};
  out.text << "chance of more than " << threshold << " events in some period of " << period << ": "
           << text::rounded(chance.value, 3) << " (std. error "
           << text::rounded(chance.standard_error, 2) << "); mean number of times "
           << text::rounded(times.value, 3) << " (" << text::rounded(times.standard_error, 2)
           << ")\n";
}

STIPPLE_INLINE void describe_moments(summary& out, const any_process& model, double horizon,
                                     const std::optional<time_axis>& axis) {
  constexpr std::size_t most_paired_types = 64;
  model.check_supports(operation::moments);
  out.warn(stability_warnings(model));
  const any_hawkes* const dense = detail::dense_part(model);
  if (dense == nullptr || model.type_count() > most_paired_types)
    return detail::report_totals(model, horizon, out);
  const count_moments counts = any_moments{model}.from_empty(horizon);
  out.object()["types"] = model.type_names();
  out.object()["mean"] = detail::as_list(counts.mean);
  out.object()["variance"] = detail::as_list(counts.covariance.diagonal());
  detail::text_table table{{"type", "mean", "variance", "std. deviation"}};
  const auto add_row = [&](const std::string& name, double mean, double variance) {
    table.push_back({name, text::rounded(mean, 7), text::rounded(variance, 7),
                     text::rounded(std::sqrt(variance), 4)});
  };
  for (std::size_t type = 0; type < model.type_count(); ++type) {
    out.object()["covariance"].push_back(detail::as_list(counts.covariance.col(type)));
    add_row(model.type_names()[type], counts.mean[type], counts.covariance(type, type));
  }
  if (model.type_count() > 1) add_row("(all)", counts.total_mean(), counts.total_variance());
  out.text << text::aligned(table);
  if (out.with_figures) detail::draw_moments(*dense, counts, horizon, axis, out);
}

}  // namespace stipple
