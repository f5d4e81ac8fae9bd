#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <utility>
#include <vector>

#include <stipple/core/events.hpp>
#include <stipple/inference/fit_task.hpp>
#include <stipple/support/random.hpp>

namespace stipple::detail {

/// The first `count` scored events or so, which show the short time scales of a large data set.
inline events leading_part(const events& data, std::size_t count) {
  if (data.in_bins()) return leading_part(data.spread(), count);
  std::vector<sequence> kept;
  for (const sequence& run : data.sequences()) {
    for (const interval& piece : run.window().pieces()) {
      const auto [first, last] = run.indices_in(piece);
      if (last - first > count && run[first + count].time > piece.start) {
        kept.push_back(
            run.scored_in(run.window().pieces_within(-infinity, run[first + count].time)));
        return {std::move(kept), data.type_names()};
      }
      count -= std::min(count, last - first);
    }
    kept.push_back(run);
  }
  return data;
}

/// A random share of the events, which still shows the long time scales.
inline events thinned(const events& data, double share) {
  random_engine random{0};
  std::vector<sequence> kept;
  for (const sequence& run : data.sequences()) {
    event_columns columns;
    const auto skipped = [&] {
      return static_cast<std::size_t>(random.exponential() / -std::log1p(-share));
    };
    for (std::size_t i = skipped(); i < run.size(); i += 1 + skipped())
      columns_in(run.columns()).add(columns, run[i]);
    kept.emplace_back(std::move(columns), run.window());
  }
  return {std::move(kept), data.type_names()};
}

/// The likelihood of the leading part of a large data set, scaled up to the whole; or nothing.
inline model_objective likeness_of(const fit_task& task) {
  constexpr std::size_t parts = 16;
  constexpr std::size_t least_events = 10'000;
  constexpr std::size_t most_parameters = 30;
  const std::size_t size = task.summary.scored / parts;
  if (size < least_events || task.parameters.size() > most_parameters) return {};
  return [part = objective_for(task.model, leading_part(task.data, size))](
             const Eigen::VectorXd& values, Eigen::VectorXd& gradient) {
    const double value = part(values, gradient);
    gradient *= parts;
    return parts * value;
  };
}

}  // namespace stipple::detail
