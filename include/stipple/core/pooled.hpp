#pragma once

#include <utility>
#include <vector>

#include <stipple/core/events.hpp>

namespace stipple {

/// The same times in the same windows, as events of one type without marks or places.
inline events pooled(const events& data) {
  if (data.type_count() == 1 && data.sequences()[0].marks().empty()) return data;
  std::vector<sequence> runs;
  for (const sequence& run : data.sequences()) runs.emplace_back(run.times(), run.window());
  return {std::move(runs), {}, data.resolution()};
}

}  // namespace stipple
