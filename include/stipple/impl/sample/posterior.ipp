#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <ostream>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include <stipple/inference/posterior.hpp>
#include <stipple/numeric/mixing.hpp>
#include <stipple/numeric/nuts.hpp>

namespace stipple {

namespace detail {

STIPPLE_INLINE marginal marginal_of(const std::string& name, std::span<const double> draws,
                                    std::size_t chains, double level) {
  const std::vector<double> values{draws.begin(), draws.end()};
  const auto negative = std::ranges::count_if(draws, [](double value) { return value < 0; });
  const mixing mixed = mixing_of(draws, chains);
  return {name,
          mean_of(draws),
          std::sqrt(variance_of(draws)),
          quantile_of(values, (1 - level) / 2),
          quantile_of(values, (1 + level) / 2),
          static_cast<double>(negative) / static_cast<double>(draws.size()),
          mixed.r_hat,
          mixed.bulk_ess,
          mixed.tail_ess};
}

STIPPLE_INLINE std::string interval_text(const marginal& each) {
  return each.fixed() ? "fixed" : concat(rounded(each.lower, 3), " to ", rounded(each.upper, 3));
}

STIPPLE_INLINE std::string summary_of(const posterior_report& result) {
  text_table table{{"parameter", "mean", "std. deviation",
                    concat(rounded(100 * result.level), "% interval"), "R-hat", "bulk ESS",
                    "tail ESS"}};
  const auto figure = [](double value, int places) {
    return std::isnan(value) ? "" : decimals(value, places);
  };
  for (const marginal& each : result.marginals) {
    if (each.fixed()) {
      table.push_back({each.name, rounded(each.mean, 4), "", "fixed", "", "", ""});
      continue;
    }
    table.push_back({each.name, rounded(each.mean, 4), rounded(each.deviation, 3),
                     interval_text(each), figure(each.r_hat, 3), figure(each.bulk_ess, 0),
                     figure(each.tail_ess, 0)});
  }
  return concat(
      aligned(table), "\n", counted(result.chains, "chain"), " of ",
      result.draw_count() / result.chains, " draws, ", result.mixed() ? "mixed; " : "not mixed; ",
      result.transitions.empty() ? "" : counted(result.divergences(), "divergence") + "; ", "DIC ",
      decimals(result.dic, 2), " with ", decimals(result.effective_parameters, 1),
      " effective parameters\n");
}

}  // namespace detail

STIPPLE_INLINE std::ostream& operator<<(std::ostream& out, const posterior_report& result) {
  out << detail::summary_of(result);
  for (const std::string& warning : result.warnings) out << "warning: " << warning << '\n';
  return out;
}

}  // namespace stipple
