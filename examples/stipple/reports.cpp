#include "reports.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>

#include <stipple/analysis/maps.hpp>
#include <stipple/analysis/stability.hpp>
#include <stipple/analysis/stationary_durations.hpp>
#include <stipple/inference/fit_warnings.hpp>
#include <stipple/io/model_file.hpp>

namespace program {
namespace st = stipple;

st::detail::json to_json(const st::test_result& test) {
  return {{"statistic", test.statistic}, {"p_value", test.p_value}};
}

st::detail::json to_json(double log_likelihood) {
  return log_likelihood == -st::detail::infinity ? st::detail::json("-inf")
                                                 : st::detail::json(log_likelihood);
}

st::detail::json to_json(const st::forecast_result& result) {
  st::detail::json object;
  object["types"] = result.type_names;
  object["mean"] = std::vector<double>(result.means.begin(), result.means.end());
  for (const double probability : {0.025, 0.05, 0.25, 0.5, 0.75, 0.95, 0.975}) {
    const std::string key = st::detail::to_text(probability);
    for (std::size_t type = 0; type < result.type_names.size(); ++type)
      object["quantiles"][key].push_back(result.quantile(probability, type));
    object["total_quantiles"][key] = result.quantile(probability);
    object["wait_quantiles"][key] = result.wait_quantile(probability);
  }
  object["chance_of_none"] = 1 - result.chance_above(0);
  return object;
}

st::detail::json to_json(const st::step_effects& effects) {
  const std::size_t types = effects.baseline.size();
  const auto rows = [&](const Eigen::MatrixXd& matrix) {
    return st::detail::matrix_json(st::sharing::pair, types, {matrix.data(), types * types});
  };
  st::detail::json object{{"edges", effects.edges},
                          {"baseline", effects.baseline},
                          {"branching", rows(effects.branching)}};
  for (const Eigen::MatrixXd& bin : effects.heights) object["heights"].push_back(rows(bin));
  return object;
}

st::detail::json to_json(const st::marginal& each) {
  return {
      {"name", each.name},   {"mean", each.mean},         {"deviation", each.deviation},
      {"lower", each.lower}, {"upper", each.upper},       {"chance_negative", each.chance_negative},
      {"r_hat", each.r_hat}, {"bulk_ess", each.bulk_ess}, {"tail_ess", each.tail_ess}};
}

st::detail::json fit_json(const st::fit_report& fitted, const st::any_process& model,
                          const st::event_file& file) {
  Eigen::VectorXd errors(fitted.estimates.size());
  std::ranges::transform(fitted.estimates, errors.data(), &st::estimate::standard_error);
  st::detail::json object{{"model", st::detail::file_json(model, file.axis, file.reading)},
                          {"standard_errors", st::detail::model_json(model, errors, file.axis)}};
  for (const st::estimate& each : fitted.estimates) {
    object["estimates"].push_back({{"name", each.name},
                                   {"value", each.value},
                                   {"standard_error", each.standard_error},
                                   {"lower", each.lower},
                                   {"upper", each.upper},
                                   {"status", st::detail::name_of(each.status)}});
  }
  object["log_likelihood"] = fitted.log_likelihood;
  object["converged"] = fitted.converged;
  object["explosive"] = fitted.explosive;
  object["aic"] = fitted.aic();
  object["bic"] = fitted.bic();
  return object;
}

st::detail::json posterior_json(const st::posterior_report& sampled, const st::any_process& model,
                                const std::optional<st::time_axis>& axis) {
  const auto shaped = [&](double st::marginal::*part) {
    Eigen::VectorXd values(sampled.marginals.size());
    std::ranges::transform(sampled.marginals, values.data(), [&](const st::marginal& each) {
      return each.fixed() ? each.mean : each.*part;
    });
    return st::detail::model_json(model, values, axis);
  };
  st::detail::json object{{"model", shaped(&st::marginal::mean)},
                          {"lower", shaped(&st::marginal::lower)},
                          {"upper", shaped(&st::marginal::upper)},
                          {"max_r_hat", sampled.max_r_hat},
                          {"min_ess", sampled.min_ess},
                          {"mixed", sampled.mixed()},
                          {"divergences", sampled.divergences()},
                          {"dic", sampled.dic}};
  for (const st::marginal& each : sampled.marginals) object["parameters"].push_back(to_json(each));
  return object;
}

std::vector<std::string> own_warnings(std::vector<std::string> warnings, const st::events& data) {
  for (const std::string& known : st::detail::warnings_about({data, data.type_count()}))
    std::erase(warnings, known);
  return warnings;
}

void report_long_run(const st::mtd& model, console& out) {
  using st::detail::rounded;
  out.object["spectral_radius"] = nullptr;
  out.object["endogenous_share"] = model.endogenous_share();
  if (model.order() > 0 && model.endogenous_share() < 1)
    out.text << "endogenous share " << rounded(model.endogenous_share(), 3)
             << ": so many of the durations follow from earlier ones\n";
  if (!st::stationary_durations::obstacle(model).empty()) return;
  const st::stationary_durations law{model};
  out.object["stationary_durations"] = {
      {"median", law.quantile(0.5)}, {"mean", law.mean()}, {"variance", law.variance()}};
  const auto figure = [](double value) {
    return std::isinf(value) ? "infinite" : rounded(value, 4);
  };
  out.text << "stationary durations"
           << (st::detail::access::mixture_of(model)->season ? ", without the season" : "")
           << ": median " << figure(law.quantile(0.5)) << ", mean " << figure(law.mean())
           << ", std. deviation " << figure(std::sqrt(law.variance())) << '\n';
}

void report_long_run(const st::any_hawkes& model, console& out) {
  out.object["spectral_radius"] = model.spectral_radius();
  if (!model.link().is_identity()) {
    const st::stability_criteria criteria = st::stability(model);
    out.object["stability"] = {{"c1", criteria.absolute_radius},
                               {"c2", criteria.largest_excitation},
                               {"c3", criteria.excitation_radius},
                               {"signed_radius", criteria.signed_radius},
                               {"stable", criteria.stable()}};
    out.text << (model.marked() ? "at the reference mark, " : "") << criteria;
  }
  if (model.marked() || ((model.type_count() > 1 || model.kernel_family() == "omori") &&
                         model.link().is_identity())) {
    out.text << "spectral radius " << st::detail::rounded(model.spectral_radius(), 4)
             << (model.marked() ? ", over the distribution of marks\n" : "\n");
  }
  report_b_value(model, out);
}

void report_b_value(const st::any_hawkes& model, console& out) {
  using st::detail::rounded;
  const st::exponential_marks* const marks = st::detail::access::inside(model).marks();
  const auto* const law =
      marks == nullptr ? nullptr : std::get_if<st::gutenberg_richter>(&marks->distribution());
  if (law == nullptr) return;
  out.object.update({{"b_value", law->values().b_value}, {"b_value_error", law->standard_error()}});
  out.text << "b-value " << rounded(law->values().b_value, 5) << " (std. error "
           << rounded(law->standard_error(), 3) << ")"
           << (law->values().bin_width > 0
                   ? ", for marks in bins of " + rounded(law->values().bin_width)
                   : "")
           << '\n';
}

st::check_result report_check(const st::any_process& model, const st::events& data, console& out) {
  st::check_result result = st::check(model, data);
  out.object["log_likelihood"] = result.log_likelihood;
  out.object["ks"] = to_json(result.ks);
  out.object["ljung_box"] = to_json(result.ljung_box);
  if (const std::size_t given = data.scored_count() - result.event_count; given > 0) {
    out.object["events"] = result.event_count;
    out.object[model.located() ? "events_outside" : "conditioning_events"] = given;
    if (model.located()) {
      out.warn({st::detail::counted(given, "event") +
                " outside the region taken as history, and not scored"});
    } else {
      out.text << "the likelihood is conditional on the first "
               << st::detail::counted(given, "event")
               << (data.sequences().size() > 1 ? ", over all sequences\n" : "\n");
      if (result.event_count == 0)
        out.warn({"there are too few events for the model's order, so none is scored"});
    }
  }
  out.text << result;
  if (const auto* const found = model.get_if<st::spatial_hawkes>();
      found != nullptr && result.event_count >= 50) {
    const st::test_result test = st::check_in_space(*found, data).chi_square;
    out.object["chi_square"] = to_json(test);
    if (!std::isnan(test.p_value))
      out.text << "chi-square on a grid " << st::detail::rounded(test.statistic, 4)
               << ", p = " << st::detail::rounded(test.p_value, 3)
               << (test.p_value < 0.05 ? ": the model misses where events fall\n"
                                       : ": no sign of misfit\n");
  }
  return result;
}

}  // namespace program
