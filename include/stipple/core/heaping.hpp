#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <optional>
#include <string>

#include <stipple/core/events.hpp>

namespace stipple::detail {

/// A warning if times that lie on the ticks of a clock favour every fifth one, as times of day do
/// when people write them down.
inline std::optional<std::string> heaping_warning(const events& data, double tick) {
  std::array<double, 5> counts{};
  std::optional<double> origin;
  double all = 0;
  for (const sequence& run : data.sequences()) {
    for (const double time : run.times()) {
      origin = origin.value_or(time);
      const double ticks = (time - *origin) / tick;
      if (!(std::abs(ticks) < 1e15)) return {};
      ++counts.at((std::llround(ticks) % 5 + 5) % 5);
      ++all;
    }
  }
  const double share = std::ranges::max(counts) / all;
  // Bursts at one time make counts vary more than chance alone, hence the wide margin.
  if (!(share > 0.3 && share > 0.2 + 8 * 0.4 / std::sqrt(all))) return {};
  return concat("the times are heaped, as on multiples of five minutes: ", decimals(100 * share, 0),
                "% of them fall on every fifth tick of the clock (", rounded(5 * tick, 4),
                " apart), where 20% would by chance. A kernel's shape at that scale shows the "
                "rounding; take bins that wide (--resolution)");
}

/// A warning if the times are finer than a resolution that was named for them, or heaped more
/// widely.
inline std::optional<std::string> resolution_warning(const events& data, double resolution) {
  std::size_t too_close = 0;
  for (const sequence& run : data.sequences()) {
    for (std::size_t i = 1; i < run.size(); ++i) {
      const double gap = run[i].time - run[i - 1].time;
      too_close += gap > 0 && gap < 0.9 * resolution ? 1 : 0;
    }
  }
  if (too_close == 0) return heaping_warning(data, resolution);
  return concat(counted(too_close, "gap"), " shorter than the resolution, ", rounded(resolution),
                ": the times are finer than that, and the bins blur them");
}

}  // namespace stipple::detail
