#pragma once

#include <algorithm>
#include <cstddef>
#include <utility>
#include <vector>

#include <stipple/baselines/piecewise.hpp>
#include <stipple/core/summary.hpp>
#include <stipple/models/any_process.hpp>

namespace stipple::detail {

/// Counts, observed time and the model's compensator in even bins, over all sequences and types.
struct binned_events {
  std::vector<double> edges;
  std::vector<double> counts;
  std::vector<double> durations;
  std::vector<double> expected;

  binned_events(const events& data, std::size_t bins, const any_process* model)
      : edges{even_edges(span_of(data).start, span_of(data).end, bins)},
        counts(bins),
        durations(bins),
        expected(bins) {
    for (const sequence& run : data.sequences()) {
      for (const interval& piece : run.window().pieces()) {
        for (auto [i, last] = run.indices_in(piece); i < last; ++i)
          ++counts[bin_of(run.times()[i])];
        for (std::size_t bin = bin_of(piece.start); bin <= bin_of(piece.end); ++bin)
          durations[bin] += std::min(piece.end, edges[bin + 1]) - std::max(piece.start, edges[bin]);
      }
      if (model != nullptr) add_expected(*model, run);
    }
  }

  [[nodiscard]] std::size_t bin_of(double time) const {
    return std::upper_bound(edges.begin() + 1, edges.end() - 1, time) - edges.begin() - 1;
  }

 private:
  /// Stops at each edge on the way, to read the compensator.
  struct reading_state {
    any_state state;
    binned_events* bins;
    std::size_t types;
    std::size_t bin = 0;
    double read = 0;

    void skip(double time) {
      if (bins->bin_of(time) != bin) settle();
      bin = bins->bin_of(time);
      state.skip(time);
    }
    void advance(double time) {
      for (; bin + 1 < bins->counts.size() && bins->edges[bin + 1] < time; ++bin) {
        state.advance(std::max(bins->edges[bin + 1], state.time()));
        settle();
      }
      state.advance(time);
    }
    void settle() {
      const double now = total_compensator(state, types);
      bins->expected[bin] += now - std::exchange(read, now);
    }
    void record(const event& next) { state.record(next); }
    void restart(double time) { state.restart(time); }
    [[nodiscard]] bool scores(double time) const { return state.scores(time); }
  };

  void add_expected(const any_process& model, const sequence& run) {
    reading_state reader{model.start(plan_for(run)), this, model.type_count()};
    walk(reader, run, [](const event& /*scored*/) {});
    reader.settle();
  }
};

}  // namespace stipple::detail
