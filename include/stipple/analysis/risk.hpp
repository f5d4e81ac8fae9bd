#pragma once

#include <cmath>
#include <cstddef>
#include <deque>
#include <optional>
#include <vector>

#include <stipple/analysis/paths.hpp>
#include <stipple/numeric/statistics.hpp>

namespace stipple {

struct risk_options {
  double horizon = 0;
  /// The length of the moving period.
  double period = 0;
  /// The count in one period that must be exceeded.
  double threshold = 0;
  /// The type to count; all of them by default.
  std::optional<std::size_t> type{};
  std::size_t paths = 10'000;
  /// As in `forecast_options`.
  std::size_t max_events = 0;
  /// 0 means every core. The result does not depend on it.
  std::size_t threads = 1;
  progress_callback on_progress{};
};

/// A mean over simulated paths.
struct simulated_mean {
  double value = 0;
  double standard_error = 0;
};

struct risk_result {
  /// That the threshold is passed at least once.
  simulated_mean chance{};
  /// How often it is passed. No event counts toward two passages, so a count that hovers at the
  /// threshold does not pass it again and again.
  simulated_mean times{};
};

namespace detail {

inline simulated_mean with_error(const std::vector<double>& values) {
  return {mean_of(values), std::sqrt(variance_of(values) / static_cast<double>(values.size()))};
}

}  // namespace detail

/// The risk that the count in a moving period passes a threshold, in the `horizon` after a history.
/// The history's last events count toward the first periods.
template <process Process>
risk_result risk(const Process& model, const sequence& history, const risk_options& options,
                 random_engine& random) {
  const double start = history.window().end();
  detail::checked("risk: period", domain::positive, options.period);
  detail::checked("risk: threshold", domain::non_negative, options.threshold);
  if (options.type >= model.type_count()) {
    detail::fail("risk: got type ", options.type.value_or(0), ", but the model has ",
                 detail::counted(model.type_count(), "type"));
  }
  const detail::future_sampler<Process> futures{
      model, history, start + detail::checked("risk: horizon", domain::positive, options.horizon),
      options.max_events};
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

/// The same from an empty past at time 0.
template <process Process>
risk_result risk(const Process& model, const risk_options& options, random_engine& random) {
  return risk(model, sequence{event_columns{}, window{0, 0}}, options, random);
}

}  // namespace stipple
