#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <ostream>
#include <string>
#include <string_view>
#include <vector>

#include <stipple/inference/fit_result.hpp>

namespace stipple {

namespace detail {

STIPPLE_INLINE std::string_view status_name(estimate_status status) {
  if (status == estimate_status::estimated) return "estimated";
  if (status == estimate_status::fixed) return "fixed";
  if (status == estimate_status::penalised) return "penalised";
  return status == estimate_status::on_bound ? "on a bound" : "not identified";
}

STIPPLE_INLINE Eigen::VectorXd estimated_values(const fit_report& fit) {
  Eigen::VectorXd values(fit.estimates.size());
  std::ranges::transform(fit.estimates, values.data(), &estimate::value);
  return values;
}

STIPPLE_INLINE text_table rows_of(const std::vector<estimate>& estimates, double level) {
  text_table table{
      {"parameter", "estimate", "std. error", concat(rounded(100 * level), "% interval")}};
  // A network's table would be mostly links that are not there.
  const auto is_absent = [&](const estimate& each) {
    return estimates.size() > 60 && each.value == 0;
  };
  for (const estimate& each : estimates) {
    if (is_absent(each) || each.status == estimate_status::penalised) continue;
    if (each.status == estimate_status::estimated && std::isnan(each.standard_error)) {
      table.push_back({each.name, rounded(each.value)});
    } else if (each.status == estimate_status::estimated) {
      table.push_back({each.name, rounded(each.value), rounded(each.standard_error, 3),
                       concat(rounded(each.lower, 4), " to ", rounded(each.upper, 4))});
    } else {
      table.push_back({each.name, rounded(each.value), "", concat(status_name(each.status))});
    }
  }
  return table;
}

STIPPLE_INLINE std::string table_of(const std::vector<estimate>& estimates, double level) {
  const text_table table = rows_of(estimates, level);
  const std::size_t absent = estimates.size() + 1 - table.size();
  if (std::ranges::count(estimates, estimate_status::penalised, &estimate::status) > 0)
    return concat(aligned(table), "and ", counted(absent, "penalised weight"), "\n");
  return concat(aligned(table),
                absent > 0 ? concat("and ", counted(absent, "parameter"), " at 0\n") : "");
}

STIPPLE_INLINE std::string figures_of(const fit_report& fit) {
  return concat("\nlog-likelihood ", decimals(fit.log_likelihood, 4), ", AIC ",
                decimals(fit.aic(), 2), ", BIC ", decimals(fit.bic(), 2), " on ",
                counted(fit.event_count, "event"),
                fit.converged ? "; converged\n" : "; not converged\n");
}

STIPPLE_INLINE std::string summary_of(const fit_report& fit) {
  return table_of(fit.estimates, fit.level) + figures_of(fit);
}

}  // namespace detail

STIPPLE_INLINE std::ostream& operator<<(std::ostream& out, const fit_report& fit) {
  out << detail::summary_of(fit);
  for (const std::string& warning : fit.warnings) out << "warning: " << warning << '\n';
  return out;
}

}  // namespace stipple
