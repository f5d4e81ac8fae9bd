#pragma once

#include <cmath>
#include <cstddef>
#include <span>
#include <vector>

#include <stipple/core/events.hpp>
#include <stipple/impl/histogram/lag_counter.hpp>

namespace stipple::detail {

/// The pairs of events by source, target and bin of lags.
class pair_counts {
 public:
  pair_counts(const events& data, const std::vector<double>& edges)
      : origins(data.type_count()),
        edges_{edges},
        counts_(origins.size() * origins.size() * edges.size()) {
    for (const sequence& run : data.sequences())
      has_few_pairs(run) ? add_pairs(run) : add_by_pointers(run);
  }

  /// By type, the events that lags were counted from.
  std::vector<double> origins;

  [[nodiscard]] double in(std::size_t source, std::size_t target, std::size_t bin) const {
    return static_cast<double>(
        counts_[(source * origins.size() + target) * edges_.size() + bin + 1]);
  }

 private:
  /// Calls visit(index, counts), where the counts are the origin's type's.
  template <class Visit>
  void for_each_origin(const sequence& run, Visit visit) {
    const std::span<const std::uint32_t> types = run.types();
    for (const interval& piece : run.window().pieces()) {
      for (auto [i, last] = run.indices_in({piece.start, piece.end - edges_.back()}); i < last;
           ++i) {
        const std::size_t type = types.empty() ? 0 : types[i];
        ++origins[type];
        visit(i, &counts_[type * origins.size() * edges_.size()]);
      }
    }
  }

  /// Whether the bins are even, and a sample of events has no more pairs than pointers.
  [[nodiscard]] bool has_few_pairs(const sequence& run) const {
    const double width = edges_.back() / static_cast<double>(edges_.size() - 1);
    for (std::size_t k = 0; k < edges_.size(); ++k) {
      if (std::abs(edges_[k] - width * static_cast<double>(k)) > 1e-13 * edges_[k]) return false;
    }
    const std::size_t step = 1 + run.size() / 256;
    std::size_t pairs = 0;
    for (std::size_t i = 0; i < run.size(); i += step)
      pairs += step * (run.indices_in({0, run.times()[i] + edges_.back()}).second - i);
    return pairs < 2 * run.size() * edges_.size() * origins.size();
  }

  void add_pairs(const sequence& run) {
    // A little high, so that a lag's slot is the guess or the one before.
    const double scale = (1 + 1e-12) * static_cast<double>(edges_.size() - 1) / edges_.back();
    const auto add = [&](std::size_t i, std::size_t* counts, auto offset_of) {
      const std::span<const double> times = run.times();
      const double* const edges = edges_.data();
      for (std::size_t j = i + 1; j < times.size(); ++j) {
        const double lag = times[j] - times[i];
        if (lag > edges_.back()) break;
        const auto guess = static_cast<std::ptrdiff_t>(lag * scale);
        const std::size_t slot = offset_of(j) + guess;
        // As a branch, the count need not wait for the edge.
        if (lag > edges[guess]) [[likely]] {
          ++counts[slot + 1];
        } else {
          ++counts[slot];
        }
      }
    };
    if (run.type_count() == 1) {
      for_each_origin(run, [&](std::size_t i, std::size_t* counts) {
        add(i, counts, [](std::size_t /*j*/) { return 0; });
      });
      return;
    }
    for_each_origin(
        run, [&, types = run.types(), slots = edges_.size()](std::size_t i, std::size_t* counts) {
          add(i, counts, [&](std::size_t j) { return types[j] * slots; });
        });
  }

  void add_by_pointers(const sequence& run) {
    const auto lists = times_by_type(run, origins.size());
    std::vector<lag_counter> counters;
    counters.reserve(lists.size());
    for (const auto& times : lists)
      counters.emplace_back(times, edges_, lag_counter::looking::ahead);
    for_each_origin(run, [&](std::size_t i, std::size_t* counts) {
      for (lag_counter& counter : counters) {
        const std::span<const std::size_t> before = counter.at(run.times()[i]);
        for (std::size_t k = 1; k < before.size(); ++k) counts[k] += before[k] - before[k - 1];
        counts += before.size();
      }
    });
  }

  std::vector<double> edges_;
  std::vector<std::size_t> counts_;  // Each pair's first slot takes the lags that are in no bin.
};

}  // namespace stipple::detail
