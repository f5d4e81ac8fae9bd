#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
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

}  // namespace stipple::detail
