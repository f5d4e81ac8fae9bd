#pragma once

#include <cmath>
#include <cstddef>
#include <ostream>
#include <vector>

#include <stipple/analysis/durations.hpp>
#include <stipple/numeric/mixing.hpp>
#include <stipple/support/table.hpp>

namespace stipple {

namespace detail {

STIPPLE_INLINE std::vector<double> durations_in(const events& data,
                                                std::vector<std::size_t>& ends) {
  std::vector<double> all;
  for (const sequence& run : data.sequences()) {
    for (const interval& piece : run.window().pieces()) {
      for (auto [i, last] = run.indices_in(piece); i + 1 < last; ++i)
        all.push_back(run[i + 1].time - run[i].time);
      ends.push_back(all.size());
    }
  }
  return all;
}

inline std::vector<double> autocorrelations(std::vector<double> values,
                                            const std::vector<std::size_t>& ends,
                                            std::size_t lags) {
  as_array(values) -= mean_of(values);
  const double spread = dot(values.data(), values.data(), values.size());
  std::vector<double> result(lags);
  for (std::size_t first = 0; const std::size_t end : ends) {
    for (std::size_t lag = 1; lag <= lags && first + lag < end; ++lag)
      result[lag - 1] += dot(&values[first], &values[first + lag], end - first - lag) / spread;
    first = end;
  }
  return result;
}

/// Durbin and Levinson's recursion.
inline std::vector<double> partial_correlations(const std::vector<double>& correlations) {
  std::vector<double> partial;
  std::vector<double> coefficients;
  double variance = 1;
  for (std::size_t lag = 0; lag < correlations.size(); ++lag) {
    double rest = correlations[lag];
    for (std::size_t k = 0; k < lag; ++k) rest -= coefficients[k] * correlations[lag - 1 - k];
    const double last = partial.emplace_back(rest / variance);
    const std::vector<double> before = coefficients;
    for (std::size_t k = 0; k < lag; ++k) coefficients[k] -= last * before[lag - 1 - k];
    coefficients.push_back(last);
    variance *= 1 - last * last;
  }
  return partial;
}

}  // namespace detail

STIPPLE_INLINE duration_correlations correlate_durations(const events& data,
                                                         const correlation_options& options) {
  std::vector<std::size_t> ends;
  const std::vector<double> values = detail::durations_in(data, ends);
  if (options.lags == 0) detail::fail("correlations: lags must be at least 1, got 0");
  if (values.size() <= options.lags)
    detail::fail<data_error>("correlations up to lag ", options.lags, " need more than the ",
                             detail::counted(values.size(), "duration"), " that there are");
  if (std::ranges::max(values) <= std::ranges::min(values) * (1 + 1e-9))
    detail::fail<data_error>("all durations are equal, so they have no correlations");
  const double root = std::sqrt(static_cast<double>(values.size()));
  const std::vector<double> by_rank =
      detail::autocorrelations(detail::normal_scores(values), ends, options.lags);
  duration_correlations result{
      .count = values.size(),
      .autocorrelations =
          options.ranks ? by_rank : detail::autocorrelations(values, ends, options.lags),
      .band = 1.96 / root};
  result.partial = detail::partial_correlations(result.autocorrelations);
  const double threshold =
      -detail::normal_quantile(0.025 / static_cast<double>(options.lags)) / root;
  for (std::size_t lag = 1; const double partial : detail::partial_correlations(by_rank)) {
    if (std::abs(partial) > threshold) result.order = lag;
    ++lag;
  }
  return result;
}

STIPPLE_INLINE std::ostream& operator<<(std::ostream& out, const duration_correlations& found) {
  const auto cell = [&](double value) {
    return detail::decimals(value, 3) + (std::abs(value) > found.band ? " *" : "  ");
  };
  detail::text_table table{{"lag", "ACF  ", "PACF  "}};
  for (std::size_t k = 0; k < found.partial.size(); ++k)
    table.push_back(
        {detail::to_text(k + 1), cell(found.autocorrelations[k]), cell(found.partial[k])});
  return out << detail::concat(
             detail::aligned(table), "\n* beyond ", detail::decimals(found.band, 3),
             ", the 95% band of ", found.count, " independent durations\n",
             found.order == 0 ? "by ranks, no lag stands out: a renewal process (order 0) may do\n"
                              : detail::concat("by ranks, the last lag that stands out is ",
                                               found.order, ": take at least that order\n"));
}

}  // namespace stipple
