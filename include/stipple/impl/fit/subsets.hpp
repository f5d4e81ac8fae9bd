#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <stipple/impl/fit/coordinates.hpp>
#include <utility>
#include <vector>

#include <stipple/core/events.hpp>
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

/// Moves a start to the peak of the leading part of a large data set, if that suits the whole
/// better. The climb on the whole then needs few steps.
inline Eigen::VectorXd climbed_on_part(const Eigen::VectorXd& start, const fit_task& task) {
  constexpr std::size_t parts = 16;
  constexpr std::size_t least_events = 10'000;
  constexpr std::size_t events_by_variable = 200;
  const std::size_t size = task.summary.scored / parts;
  if (size < std::max(least_events, events_by_variable * task.parameters.size())) return start;
  const coordinates variables{task.parameters, task.is_free, task.values, task.summary};
  const box_problem problem =
      variables.problem(objective_for(task.model, leading_part(task.data, size)));
  const ascent peak =
      newton{problem, {.max_iterations = 20, .tolerance = 0.05, .threads = task.options.threads}}
          .maximise(variables.point_of(start));
  const Eigen::VectorXd moved = variables.values_of(peak.point);
  return task.value_at(moved) > task.value_at(start) ? moved : start;
}

}  // namespace stipple::detail
