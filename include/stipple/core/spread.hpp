#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <string>
#include <utility>
#include <vector>

#include <stipple/core/events.hpp>
#include <stipple/core/heaping.hpp>
#include <stipple/core/parameter.hpp>
#include <stipple/support/random.hpp>

namespace stipple {

/// For `stipple::spread`.
struct spread_options {
  /// The times were rounded down to multiples of this.
  double resolution = 0;
  /// Events that are stamped alike, such as the lines of an order, move together.
  bool keep_ties = false;
};

/// What `stipple::spread` gives.
struct spread_result {
  events data;                          ///< With the new times.
  std::vector<std::string> warnings{};  ///< In words, every reason for doubt.
};

namespace detail {

/// The window with the whole bin of every scored event in it.
inline window widened(const sequence& run, double resolution) {
  std::vector<interval> pieces{run.window().pieces().begin(), run.window().pieces().end()};
  for (interval& piece : pieces) {
    const auto [first, last] = run.indices_in(piece);
    if (last > first) piece.end = std::max(piece.end, run[last - 1].time + resolution);
  }
  return window{std::move(pieces)};
}

inline sequence spread_one(const sequence& run, const spread_options& options,
                           random_engine& random) {
  const window observed = widened(run, options.resolution);
  event_columns columns = run.columns();
  columns.times.clear();
  auto next_piece = observed.pieces().begin();
  for (std::size_t i = 0; i < run.size(); ++i) {
    const double time = run[i].time;
    while (next_piece != observed.pieces().end() && next_piece->start <= time) ++next_piece;
    // History must stay history.
    const double room = next_piece == observed.pieces().end() ? infinity : next_piece->start - time;
    const bool follows = options.keep_ties && i > 0 && run[i - 1].time == time;
    columns.times.push_back(follows ? columns.times.back()
                                    : time + random.uniform() * std::min(options.resolution, room));
  }
  return sequence{std::move(columns), observed};
}

}  // namespace detail

/// Moves each event to a random time in its bin. A window that ends inside the bin of a scored
/// event grows to hold it. Throws `argument_error` unless the resolution is positive.
inline spread_result spread(const events& data, const spread_options& options,
                            random_engine& random) {
  detail::checked("the resolution", domain::positive, options.resolution);
  std::vector<sequence> runs;
  std::size_t across_types = 0;
  for (const sequence& run : data.sequences()) {
    runs.push_back(detail::spread_one(run, options, random));
    for (std::size_t i = 1; i < run.size(); ++i)
      across_types += run[i].time == run[i - 1].time && run[i].type != run[i - 1].type ? 1 : 0;
  }
  spread_result result{{std::move(runs), data.type_names(), options.resolution}};
  if (across_types > 0 && !options.keep_ties) {
    result.warnings.push_back(
        detail::concat(detail::counted(across_types, "tie"),
                       " across types spread apart: if those events came together, like the lines "
                       "of an order, they "
                       "now seem to excite each other; keep the ties (keep_ties)"));
  }
  if (const auto doubt = detail::resolution_warning(data, options.resolution))
    result.warnings.push_back(*doubt);
  return result;
}

}  // namespace stipple
