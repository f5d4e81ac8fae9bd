#pragma once

#include <cmath>
#include <cstddef>
#include <deque>
#include <optional>
#include <vector>

#include <stipple/analysis/risk.hpp>
#include <stipple/impl/forecast/source.hpp>
#include <stipple/numeric/statistics.hpp>

namespace stipple {

namespace detail {

/// Paths that share their model are not independent, but their parts are.
inline simulated_mean with_error(const std::vector<double>& values, std::size_t parts) {
  std::vector<double> means(parts);
  for (std::size_t path = 0; path < values.size(); ++path) {
    const std::size_t earlier = path / parts;
    means[path % parts] += (values[path] - means[path % parts]) / static_cast<double>(earlier + 1);
  }
  return {mean_of(values), std::sqrt(variance_of(means) / static_cast<double>(parts))};
}

}  // namespace detail

STIPPLE_INLINE risk_result risk(const uncertain_model& model, const sequence& history,
                                const risk_options& options, random_engine& random) {
  const double start = history.window().end();
  detail::checked("risk: period", domain::positive, options.period);
  detail::checked("risk: threshold", domain::non_negative, options.threshold);
  if (options.type >= model.best().type_count()) {
    detail::fail("risk: got type ", options.type.value_or(0), ", but the model has ",
                 detail::counted(model.best().type_count(), "type"));
  }
  const double end = start + detail::checked("risk: horizon", domain::positive, options.horizon);
  const auto counts = [&](const event& next) {
    return options.type.value_or(next.type) == next.type;
  };
  std::deque<double> recent;
  for (auto [i, last] = history.indices_in({start - options.period, start}); i < last; ++i) {
    if (counts(history[i])) recent.push_back(history[i].time);
  }

  std::vector<double> passages(options.paths);
  const std::size_t parts = detail::for_each_future(
      detail::source_of(model, history, {start, end}), history,
      {end, options.paths, options.max_events, options.threads, options.on_progress}, random,
      [&](std::size_t path, const detail::future_sampler& futures, random_engine& own) {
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
  const simulated_mean times = detail::with_error(passages, parts);
  for (double& count : passages) count = std::fmin(count, 1);
  return {detail::with_error(passages, parts), times};
}

STIPPLE_INLINE risk_result risk(const any_process& model, const risk_options& options,
                                random_engine& random) {
  return risk(model, sequence{event_columns{}, window{0, 0}}, options, random);
}

}  // namespace stipple
