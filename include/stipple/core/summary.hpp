#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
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

/// A scored event, or the scored events of one type in one bin.
struct tally {
  /// Its bin; or twice its time.
  interval span;
  std::size_t type;
  double count;

  [[nodiscard]] double time() const { return span.start + (span.end - span.start) / 2; }
};

/// In the order of the sequences, and then of time.
template <std::invocable<const tally&> Visit>
void for_each_tally(const events& data, Visit visit) {
  for (const sequence& run : data.sequences()) {
    for (const interval& piece : run.window().pieces()) {
      if (const bin_counts* const bins = run.bins()) {
        for (const bin_count& cell : bins->cells_in(piece))
          visit({{bins->grid().edge(cell.bin), bins->grid().edge(cell.bin + 1)},
                 cell.type,
                 static_cast<double>(cell.count)});
        continue;
      }
      for (auto [i, last] = run.indices_in(piece); i < last; ++i) {
        const event next = run[i];
        visit({{next.time, next.time}, next.type, 1});
      }
    }
  }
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
  double bin_width = 0;  ///< 0 unless the events are counts in bins.
  /// Scored events, or the cells of bins that hold any. The work of a pass goes by this.
  std::size_t tallies = 0;

  data_summary(const events& data, std::size_t types) : counts(types), duration{data.duration()} {
    for (const sequence& run : data.sequences()) {
      window_assumed = window_assumed || run.window_assumed();
      longest_span = std::max(longest_span, run.window().end() - run.beginning());
      for (const interval& piece : run.window().pieces())
        data.in_bins() ? add(*run.bins(), piece) : add(run, piece);
    }
    if (data.in_bins()) shortest_gap = bin_width = data.resolution();
    shortest_gap = std::min(shortest_gap, longest_span);
    if (!data.knows_resolution() && ties >= 3 && 20 * ties >= scored && on_grid(data, shortest_gap))
      rounded_to = shortest_gap;
    if (rounded_to > 0) heaping = heaping_warning(data, rounded_to);
  }

  /// Between events; but no less than a bin.
  [[nodiscard]] double mean_gap() const {
    return std::max(duration / static_cast<double>(std::max<std::size_t>(scored, 1)), bin_width);
  }

  /// How much has been seen, as BIC counts it: the events, or the bins of all types if those are
  /// fewer.
  [[nodiscard]] std::size_t observations() const {
    const double cells = duration / bin_width * static_cast<double>(counts.size());
    return cells < static_cast<double>(scored) ? std::llround(cells) : scored;
  }

  /// The scored events in a usual bin; 0 for exact times.
  [[nodiscard]] double count_by_bin() const {
    return static_cast<double>(scored) * bin_width / duration;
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

  void add(const bin_counts& bins, const interval& piece) {
    for (const bin_count& cell : bins.cells_in(piece)) {
      counts[cell.type] += static_cast<double>(cell.count);
      scored += cell.count;
      ++tallies;
    }
  }

  void add(const sequence& run, const interval& piece) {
    const auto [first, last] = run.indices_in(piece);
    const auto times = run.times();
    scored += last - first;
    tallies += last - first;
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
