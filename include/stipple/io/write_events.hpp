#pragma once

#include <algorithm>
#include <cstddef>
#include <ostream>
#include <string>
#include <vector>

#include <stipple/core/events.hpp>
#include <stipple/io/csv.hpp>

namespace stipple {

/// Writes CSV that `read_events` reads back exactly: `time,type`, then `sequence` (from 0) if there
/// are several, and `mark` if there are marks. Times are in model time.
inline void write_events(std::ostream& out, const events& data) {
  const auto runs = data.sequences();
  const bool marked =
      std::ranges::any_of(runs, [](const sequence& run) { return !run.marks().empty(); });
  std::vector<std::string> names(data.type_count());
  std::ranges::transform(data.type_names(), names.begin(), detail::csv_field);
  out << "time,type" << (runs.size() > 1 ? ",sequence" : "") << (marked ? ",mark" : "") << '\n';
  for (std::size_t run = 0; run < runs.size(); ++run) {
    const std::string label = runs.size() > 1 ? detail::concat(",", run) : "";
    for (std::size_t i = 0; i < runs[run].size(); ++i) {
      const event row = runs[run][i];
      out << detail::concat(row.time, ",", names[row.type], label,
                            marked ? detail::concat(",", row.mark) : "", "\n");
    }
  }
}

}  // namespace stipple
