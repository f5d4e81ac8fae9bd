#include "reports.hpp"

#include <cstddef>

#include <stipple/inference/fit_warnings.hpp>
#include <stipple/models/hawkes/stability.hpp>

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

std::vector<std::string> own_warnings(std::vector<std::string> warnings, const st::events& data) {
  for (const std::string& known : st::detail::warnings_about({data, data.type_count()}))
    std::erase(warnings, known);
  return warnings;
}

void report_stability(const st::any_hawkes& model, console& out) {
  out.object["spectral_radius"] = model.spectral_radius();
  if (!model.link().is_identity()) {
    const st::stability_criteria criteria = st::stability(model.branching());
    out.object["stability"] = {{"c1", criteria.absolute_radius},
                               {"c2", criteria.largest_excitation},
                               {"c3", criteria.excitation_radius},
                               {"signed_radius", criteria.signed_radius},
                               {"stable", criteria.stable()}};
    out.text << (model.marked() ? "at the reference mark, " : "") << criteria;
  }
  if (model.marked() || (model.type_count() > 1 && model.link().is_identity())) {
    out.text << "spectral radius " << st::detail::rounded(model.spectral_radius(), 4)
             << (model.marked() ? ", over the distribution of marks\n" : "\n");
  }
}

st::check_result report_check(const st::any_hawkes& model, const st::events& data, console& out) {
  st::check_result result = st::check(model, data);
  out.object["log_likelihood"] = result.log_likelihood;
  out.object["ks"] = to_json(result.ks);
  out.object["ljung_box"] = to_json(result.ljung_box);
  out.text << result;
  return result;
}

}  // namespace program
