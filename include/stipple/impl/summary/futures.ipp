#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include <stipple/impl/files/uncertainty_json.hpp>
#include <stipple/impl/plots/chart.hpp>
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

inline json json_of(const checked_forecast& each) {
  json object{{"observed", each.observed},
              {"mean", each.mean},
              {"rank", each.rank},
              {"crps", each.scores.crps},
              {"poisson_crps", each.poisson.crps}};
  for (const auto& [probability, value] : each.quantiles)
    object["quantiles"][to_text(probability)] = value;
  return object;
}

inline json json_of(const forecast_record& record) {
  json object;
  for (const double level : {0.5, 0.9, 0.95})
    object["coverage"][to_text(level)] = record.coverage(level);
  object.update({{"crps", record.mean_scores().crps},
                 {"poisson_crps", record.poisson_scores().crps},
                 {"interval_score", record.mean_scores().interval_score},
                 {"poisson_interval_score", record.poisson_scores().interval_score}});
  return object;
}

}  // namespace detail

STIPPLE_INLINE void describe_uncertainty(summary& out, const uncertain_model& model,
                                         const std::optional<time_axis>& axis) {
  if (!model.is_known())
    out.object()["model"]["uncertainty"] = detail::uncertainty_json(model, axis);
}

STIPPLE_INLINE void describe(summary& out, const forecast_result& result, const std::string& key) {
  (key.empty() ? out.object() : out.object()[key]).update(detail::json_of(result));
  out.text << result;
}

STIPPLE_INLINE void describe(summary& out, const backtest_result& result,
                             const std::optional<time_axis>& axis) {
  constexpr std::size_t most_listed = 12;
  const bool marked = !result.mark_sums.forecasts.empty();
  detail::text_table table{{"origin", "observed", "5%", "median", "95%", "model"}};
  for (std::size_t k = 0; k < result.spans.size(); ++k) {
    const double time = result.spans[k].start;
    const checked_forecast& each = result.counts.forecasts[k];
    detail::json entry{{"time", time}, {"model", result.models[k]}};
    if (axis) entry["date"] = axis->text_at(time);
    entry.update(detail::json_of(each));
    if (marked) entry["mark_sum"] = detail::json_of(result.mark_sums.forecasts[k]);
    out.object()["origins"].push_back(std::move(entry));
    if (k + most_listed < result.spans.size()) continue;
    table.push_back(
        {axis ? axis->text_at(time) : text::rounded(time, 8), text::decimals(each.observed, 0)});
    for (const double probability : {0.05, 0.5, 0.95})
      table.back().push_back(text::decimals(each.quantiles.at(probability), 0));
    table.back().push_back(result.models[k]);
  }
  out.object().update(detail::json_of(result.counts));
  if (marked) out.object()["mark_sum"] = detail::json_of(result.mark_sums);
  out.text << result << '\n'
           << (result.spans.size() > most_listed ? "the last origins; --json lists all\n" : "")
           << text::aligned(table);
  for (const auto& [what, record] :
       {std::pair{"events", &result.counts}, {"total of the marks", &result.mark_sums}}) {
    if (!out.with_figures || record->forecasts.empty()) continue;
    out.figures.push_back(plot_backtest(result.spans, *record, what, axis));
    out.figures.push_back(plot_calibration(*record, what));
  }
}

STIPPLE_INLINE void describe_stationary(summary& out, const any_process& model, double horizon) {
  const any_moments solved{model};
  const std::vector<double> rates = detail::as_list(solved.stationary_rates());
  const count_moments counts = solved.stationary(horizon);
  const regimes times = solved.regimes();
  detail::json& part =
      out.object()["stationary"] = {{"rate", rates},
                                    {"mean", detail::as_list(counts.mean)},
                                    {"variance", detail::as_list(counts.covariance.diagonal())}};
  detail::text_table table{{"type", "rate", "mean", "variance"}};
  for (std::size_t type = 0; type < rates.size(); ++type) {
    part["covariance"].push_back(detail::as_list(counts.covariance.col(type)));
    table.push_back({model.type_names()[type], text::rounded(rates[type], 7),
                     text::rounded(counts.mean[type], 7),
                     text::rounded(counts.covariance(type, type), 7)});
  }
  out.object()["regimes"] = {{"transient_until", times.transient_until},
                             {"intermediate_until", times.intermediate_until}};
  const auto when = [](double time) {
    return std::isinf(time) ? "never" : "from " + text::rounded(time, 4);
  };
  out.text << "\nover the same length, long after the start\n"
           << text::aligned(table) << "the mean intensity is within 0.5% of that rate "
           << when(times.transient_until) << ", and the mean count within 5% of rate times time "
           << when(times.intermediate_until) << '\n';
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
