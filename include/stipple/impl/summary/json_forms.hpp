#pragma once

#include <algorithm>
#include <optional>
#include <string>
#include <vector>

#include <stipple/impl/files/model_json.hpp>
#include <stipple/impl/fit/fit_warnings.hpp>
#include <stipple/impl/hawkes/kernel_file.hpp>
#include <stipple/io/summary.hpp>

namespace stipple::detail {

inline json json_of(const test_result& test) {
  return {{"statistic", test.statistic}, {"p_value", test.p_value}};
}

/// Minus infinity, which JSON lacks, becomes a text.
inline json json_of(double log_likelihood) {
  return log_likelihood == -infinity ? json("-inf") : json(log_likelihood);
}

inline json json_of(const forecast_result& result) {
  json object;
  object["types"] = result.type_names;
  object["mean"] = std::vector<double>(result.means.begin(), result.means.end());
  for (const double probability : reported_quantiles) {
    const std::string key = to_text(probability);
    for (std::size_t type = 0; type < result.type_names.size(); ++type)
      object["quantiles"][key].push_back(result.quantile(probability, type));
    object["total_quantiles"][key] = result.quantile(probability);
    object["wait_quantiles"][key] = result.wait_quantile(probability);
  }
  object["chance_of_none"] = 1 - result.chance_above(0);
  object["next"] = {{"type_chances", result.next.type_chances},
                    {"mean_wait", result.next.mean_wait}};
  for (const auto& [mark, mean, chance] : result.above)
    object["above"].push_back({{"mark", mark}, {"mean", mean}, {"chance", chance}});
  if (result.mark_sums.empty()) return object;
  object["mark_sum_mean"] = result.expected_shortfall(0);
  for (const double probability : reported_quantiles)
    object["mark_sum_quantiles"][to_text(probability)] = result.mark_sum_quantile(probability);
  for (const double probability : {0.95, 0.975, 0.99, 0.995}) {
    object["mark_sum_quantiles"][to_text(probability)] = result.mark_sum_quantile(probability);
    object["expected_shortfall"][to_text(probability)] = result.expected_shortfall(probability);
  }

  return object;
}

inline json json_of(const step_effects& effects) {
  const std::size_t types = effects.baseline.size();
  const auto rows = [&](const Eigen::MatrixXd& matrix) {
    return matrix_json(sharing::pair, types, {matrix.data(), types * types});
  };
  json object{{"edges", effects.edges},
              {"baseline", effects.baseline},
              {"branching", rows(effects.branching)}};
  for (const Eigen::MatrixXd& bin : effects.heights) object["heights"].push_back(rows(bin));
  return object;
}

inline json json_of(const marginal& each) {
  return {
      {"name", each.name},   {"mean", each.mean},         {"deviation", each.deviation},
      {"lower", each.lower}, {"upper", each.upper},       {"chance_negative", each.chance_negative},
      {"r_hat", each.r_hat}, {"bulk_ess", each.bulk_ess}, {"tail_ess", each.tail_ess}};
}

inline json fit_json(const fit_report& fitted, const any_process& model, const event_file& file) {
  Eigen::VectorXd errors(fitted.estimates.size());
  std::ranges::transform(fitted.estimates, errors.data(), &estimate::standard_error);
  json object{{"model", file_json(model, file.axis, file.reading)},
              {"standard_errors", model_json(model, errors, file.axis)}};
  for (const estimate& each : fitted.estimates) {
    object["estimates"].push_back({{"name", each.name},
                                   {"value", each.value},
                                   {"standard_error", each.standard_error},
                                   {"lower", each.lower},
                                   {"upper", each.upper},
                                   {"status", status_name(each.status)}});
  }
  object["log_likelihood"] = fitted.log_likelihood;
  object["converged"] = fitted.converged;
  object["explosive"] = fitted.explosive;
  object["aic"] = fitted.aic();
  object["bic"] = fitted.bic();
  return object;
}

inline json posterior_json(const posterior_report& sampled, const any_process& model,
                           const std::optional<time_axis>& axis) {
  const auto shaped = [&](double marginal::*part) {
    Eigen::VectorXd values(sampled.marginals.size());
    std::ranges::transform(sampled.marginals, values.data(), [&](const marginal& each) {
      return each.fixed() ? each.mean : each.*part;
    });
    return model_json(model, values, axis);
  };
  json object{{"model", shaped(&marginal::mean)},     {"lower", shaped(&marginal::lower)},
              {"upper", shaped(&marginal::upper)},    {"max_r_hat", sampled.max_r_hat},
              {"min_ess", sampled.min_ess},           {"mixed", sampled.mixed()},
              {"divergences", sampled.divergences()}, {"dic", sampled.dic}};
  for (const marginal& each : sampled.marginals) object["parameters"].push_back(json_of(each));
  return object;
}

/// Without those about the data, which were given when it was read.
inline std::vector<std::string> own_warnings(std::vector<std::string> warnings,
                                             const events& data) {
  for (const std::string& known : warnings_about({data, data.type_count()}))
    std::erase(warnings, known);
  return warnings;
}

}  // namespace stipple::detail
