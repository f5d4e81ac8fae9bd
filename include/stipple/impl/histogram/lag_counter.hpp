#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <span>
#include <utility>
#include <vector>

#include <stipple/core/sequence.hpp>
#include <stipple/numeric/constants.hpp>
#include <stipple/numeric/vectors.hpp>

namespace stipple::detail {

/// A sequence's times by type, or all as one, each list padded for a `lag_counter`.
inline std::vector<std::vector<double>> times_by_type(const sequence& run, std::size_t types) {
  std::vector<std::vector<double>> lists(types);
  if (types == 1) {
    lists[0].reserve(run.size() + 8);
    lists[0].assign(run.times().begin(), run.times().end());
  }
  for (std::size_t i = 0; types > 1 && i < run.size(); ++i)
    lists[run[i].type].push_back(run[i].time);
  for (std::vector<double>& times : lists) times.insert(times.end(), 8, infinity);
  return lists;
}

/// Counts the events in each bin of lags from a time that only moves forward. There is one pointer
/// for each edge, so the cost does not grow with the number of events in a bin.
class lag_counter {
 public:
  enum class looking { back, ahead };

  /// It refers to the times. Bin k holds the lags in (edges[k], edges[k + 1]].
  lag_counter(const std::vector<double>& padded_times, std::vector<double> edges, looking way)
      : times_{padded_times}, ages_{std::move(edges)}, older_(ages_.size()) {
    for (double& age : ages_) age = way == looking::back ? age : std::nextafter(-age, -infinity);
  }

  /// For each edge, the number of events that come before it in time.
  std::span<const std::size_t> at(double time) {
    in_vectors<4>([this, time]<class>() { move_to(time); });
    return older_;
  }

 private:
  static constexpr std::size_t stride = 8;

  void move_to(double time) {
    for (std::size_t k = 0; k < ages_.size(); ++k) {
      const double age = ages_[k];
      const double* const next = &times_[older_[k]];
      // A pointer moves by about one event, and a branch on that could not be guessed. GCC makes
      // this one vector comparison only if it is not unrolled first.
      std::size_t passed = 0;
#pragma GCC unroll 1
      for (std::size_t i = 0; i < stride; ++i) passed += time - next[i] > age ? 1 : 0;
      older_[k] = passed < stride ? older_[k] + passed : leap(older_[k], time, age);
    }
  }

  [[nodiscard]] std::size_t leap(std::size_t from, double time, double age) const {
    const auto older = [&](double other) { return time - other > age; };
    std::size_t step = stride;
    for (; from + step < times_.size() && older(times_[from + step]); step *= 2) from += step;
    const double* const first = times_.data();
    return std::partition_point(first + from, first + std::min(from + step, times_.size()), older) -
           first;
  }

  std::span<const double> times_;
  std::vector<double> ages_;
  std::vector<std::size_t> older_;
};

}  // namespace stipple::detail
