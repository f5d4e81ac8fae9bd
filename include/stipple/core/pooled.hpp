#pragma once

#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include <stipple/core/events.hpp>

namespace stipple {

/// The same times in the same windows, as events of one type without marks or places.
inline events pooled(const events& data) {
  if (data.type_count() == 1 && data.sequences()[0].marks().empty() &&
      data.sequences()[0].xs().empty())
    return data;
  std::vector<sequence> runs;
  for (const sequence& run : data.sequences()) {
    const bin_counts* const bins = run.bins();
    if (bins == nullptr) {
      runs.emplace_back(run.times(), run.window());
      continue;
    }
    event_columns rows;
    std::vector<std::size_t> counts;
    for (const bin_count& cell : bins->cells()) {
      rows.times.push_back(bins->grid().edge(cell.bin));
      counts.push_back(cell.count);
    }
    runs.emplace_back(std::make_shared<const bin_counts>(bins->grid(), rows, counts, bins->seed()),
                      run.window(), run.window_assumed());
  }
  return {std::move(runs),
          {},
          data.knows_resolution() ? std::optional{data.resolution()} : std::nullopt};
}

}  // namespace stipple
