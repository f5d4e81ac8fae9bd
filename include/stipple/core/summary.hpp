#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include <stipple/core/events.hpp>
#include <stipple/core/heaping.hpp>
#include <stipple/numeric/constants.hpp>

namespace stipple::detail {

/// From the earliest start of a window to the latest end.
inline interval span_of(const events& data) {
  interval span{infinity, -infinity};
  for (const sequence& run : data.sequences())
    span = {std::min(span.start, run.window().start()), std::max(span.end, run.window().end())};
  return span;
}

/// The sizes and time scales of a data set, from which a fit takes its starts and limits.
struct data_summary {
  std::vector<double> counts;  ///< Scored events by type.
  std::size_t scored = 0;
  std::size_t ties = 0;  ///< Scored events at the same time as the one before.
  double duration = 0;
  double longest_span = 0;
  double shortest_gap = infinity;
  double rounded_to = 0;  ///< The tick of a clock that is coarse enough to cause many ties.
  bool window_assumed = false;
  std::optional<std::string> heaping;

  data_summary(const events& data, std::size_t types) : counts(types), duration{data.duration()} {
    for (const sequence& run : data.sequences()) {
      window_assumed = window_assumed || run.window_assumed();
      longest_span = std::max(longest_span, run.window().end() - run.beginning());
      for (const interval& piece : run.window().pieces()) add(run, piece);
    }
    shortest_gap = std::min(shortest_gap, longest_span);
    if (ties >= 3 && 20 * ties >= scored && on_grid(data, shortest_gap)) rounded_to = shortest_gap;
    if (rounded_to > 0) heaping = heaping_warning(data, rounded_to);
  }

  [[nodiscard]] double mean_gap() const {
    return duration / static_cast<double>(std::max<std::size_t>(scored, 1));
  }

 private:
  static bool on_grid(const events& data, double tick) {
    for (const sequence& run : data.sequences()) {
      for (std::size_t i = 1; i < run.size(); ++i) {
        const double ticks = (run[i].time - run[i - 1].time) / tick;
        if (ticks < 1000 && std::abs(ticks - std::round(ticks)) > 0.01) return false;
      }
    }
    return true;
  }

  void add(const sequence& run, const interval& piece) {
    const auto [first, last] = run.indices_in(piece);
    const auto times = run.times();
    scored += last - first;
    if (run.type_count() == 1) {
      counts[0] += static_cast<double>(last - first);
    } else {
      for (std::size_t i = first; i < last; ++i) ++counts[run.types()[i]];
    }
    for (std::size_t i = std::max<std::size_t>(first, 1); i < last; ++i) {
      const double gap = times[i] - times[i - 1];
      if (gap == 0) {
        ++ties;
      } else {
        shortest_gap = std::min(shortest_gap, gap);
      }
    }
  }
};

}  // namespace stipple::detail
