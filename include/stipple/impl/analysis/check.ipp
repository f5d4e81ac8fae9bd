#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <ostream>
#include <utility>
#include <vector>

#include <stipple/analysis/bins.hpp>
#include <stipple/analysis/check.hpp>
#include <stipple/numeric/special.hpp>
#include <stipple/process/likelihood.hpp>

namespace stipple {

STIPPLE_INLINE test_result kolmogorov_smirnov(std::vector<double> gaps) {
  if (gaps.empty()) return {};
  std::ranges::sort(gaps);
  const auto count = static_cast<double>(gaps.size());
  double distance = 0;
  for (double below = 0; const double gap : gaps) {
    const double expected = -std::expm1(-gap);
    distance = std::max({distance, expected - below / count, (below + 1) / count - expected});
    ++below;
  }
  return {distance, detail::kolmogorov_tail(distance, count)};
}

STIPPLE_INLINE test_result ljung_box(std::vector<double> values, std::size_t lags) {
  if (lags == 0 || values.size() <= lags + 1) return {};
  const auto count = static_cast<double>(values.size());
  detail::as_array(values) -= detail::sum_of(values) / count;
  const double spread = detail::dot(values.data(), values.data(), values.size());
  if (!(spread > 0)) return {};
  double statistic = 0;
  for (std::size_t lag = 1; lag <= lags; ++lag) {
    const double correlation =
        detail::dot(values.data(), &values[lag], values.size() - lag) / spread;
    statistic +=
        count * (count + 2) * correlation * correlation / (count - static_cast<double>(lag));
  }
  return {statistic, detail::chi_square_tail(statistic, lags)};
}

STIPPLE_INLINE check_result check(const any_process& model, const events& data,
                                  const check_options& options) {
  check_result result{.log_likelihood = log_likelihood(model, data),
                      .residuals = residuals(model, data)};
  result.event_count =
      detail::by_bins(model, data) != nullptr ? data.scored_count() : result.residuals.size();
  result.ks = kolmogorov_smirnov(result.residuals);
  // As uniforms, so that one long gap cannot drown the correlations.
  std::vector<double> uniforms = result.residuals;
  for (double& value : uniforms) value = -std::expm1(-value);
  result.ljung_box =
      ljung_box(std::move(uniforms), std::min(options.lags, result.residuals.size() / 5));
  return result;
}

STIPPLE_INLINE double type_accuracy(const any_process& model, const events& data) {
  constexpr std::size_t most_readings = 1'000'000'000;
  std::vector<double> rates(model.type_count());
  if (rates.size() == 1 || data.in_bins() || data.scored_count() > most_readings / rates.size())
    return detail::not_a_number;
  detail::check_suits(model, data);
  double right = 0;
  double count = 0;
  for (const sequence& run : data.sequences()) {
    auto state = model.start(detail::plan_for(run));
    detail::walk(state, run, [&](const event& scored) {
      for (std::size_t type = 0; type < rates.size(); ++type) rates[type] = state.intensity(type);
      const double highest = std::ranges::max(rates);
      if (rates[scored.type] == highest)
        right += 1 / static_cast<double>(std::ranges::count(rates, highest));
      ++count;
    });
  }
  return count > 0 ? right / count : detail::not_a_number;
}

STIPPLE_INLINE std::ostream& operator<<(std::ostream& out, const check_result& result) {
  const auto line = [&](const char* name, const test_result& test, const char* failure) {
    if (std::isnan(test.p_value)) {
      out << name << ": too few events\n";
      return;
    }
    out << detail::concat(
        name, " ", detail::rounded(test.statistic, 4), ", p = ", detail::rounded(test.p_value, 3),
        ": ",
        test.p_value < 0.05
            ? failure
            : "not rejected, which proves little if the model was fitted to these events",
        "\n");
  };
  line("Kolmogorov-Smirnov", result.ks, "the gaps between events do not follow the model");
  line("Ljung-Box", result.ljung_box, "the model misses some dependence between gaps");
  return out;
}

}  // namespace stipple
