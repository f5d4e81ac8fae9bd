#pragma once

#include <cmath>
#include <cstddef>
#include <deque>
#include <optional>
#include <vector>

#include <stipple/analysis/risk.hpp>
#include <stipple/numeric/statistics.hpp>

namespace stipple {

namespace detail {

inline simulated_mean with_error(const std::vector<double>& values) {
  return {mean_of(values), std::sqrt(variance_of(values) / static_cast<double>(values.size()))};
}

}  // namespace detail

STIPPLE_INLINE risk_result risk(const any_process& model, const sequence& history,
                                const risk_options& options, random_engine& random) {
  const double start = history.window().end();
  detail::checked("risk: period", domain::positive, options.period);
  detail::checked("risk: threshold", domain::non_negative, options.threshold);
  if (options.type >= model.type_count()) {
    detail::fail("risk: got type ", options.type.value_or(0), ", but the model has ",
                 detail::counted(model.type_count(), "type"));
  }
  const detail::future_sampler futures = model.erased().futures(
      history, start + detail::checked("risk: horizon", domain::positive, options.horizon),
      options.max_events);
  futures.check_budget({options.paths, options.max_events}, random);
  const auto counts = [&](const event& next) {
    return options.type.value_or(next.type) == next.type;
  };
  std::deque<double> recent;
  for (auto [i, last] = history.indices_in({start - options.period, start}); i < last; ++i) {
    if (counts(history[i])) recent.push_back(history[i].time);
  }

  std::vector<double> passages(options.paths);
  detail::for_each_path(
      options.paths, options.threads, options.on_progress, random,
      [&](std::size_t path, random_engine& own) {
        std::deque<double> in_period = recent;
        futures.draw(own, [&](const event& next) {
          if (!counts(next)) return;
          while (!in_period.empty() && in_period.front() <= next.time - options.period)
            in_period.pop_front();
          in_period.push_back(next.time);
          if (static_cast<double>(in_period.size()) <= options.threshold) return;
          ++passages[path];
          in_period.clear();
        });
      });
  const simulated_mean times = detail::with_error(passages);
  for (double& count : passages) count = std::fmin(count, 1);
  return {detail::with_error(passages), times};
}

STIPPLE_INLINE risk_result risk(const any_process& model, const risk_options& options,
                                random_engine& random) {
  return risk(model, sequence{event_columns{}, window{0, 0}}, options, random);
}

}  // namespace stipple
