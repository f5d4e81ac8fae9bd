#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

#include <stipple/impl/spatial/cell_grid.hpp>
#include <stipple/impl/spatial/source_table.hpp>

namespace stipple::detail {

/// For a function that falls off, how far out it has fallen by each whole number of e-folds.
class fall_table {
 public:
  static constexpr std::size_t deepest = 760;

  /// The function is a logarithm. It is read at 0 if `from_zero`, and from `nearest` to `farthest`.
  template <class Function>
  fall_table(Function function, double nearest, double farthest, bool from_zero)
      : reaches_(deepest + 1, nearest) {
    std::vector<std::pair<double, double>> readings;
    for (double x = nearest; readings.empty() || readings.back().first < farthest; x *= 1.04)
      readings.emplace_back(x, function(x));
    if (from_zero) peak_ = function(0.0);
    for (const auto& [x, value] : readings) peak_ = std::fmax(peak_, value);
    for (const auto& [x, value] : readings) {
      if (peak_ - value < deepest)
        reaches_[static_cast<std::size_t>(peak_ - value) + 1] =
            x == readings.back().first ? infinity : 1.04 * x;
    }
    for (std::size_t k = 1; k <= deepest; ++k) reaches_[k] = std::max(reaches_[k], reaches_[k - 1]);
  }

  [[nodiscard]] double peak() const { return peak_; }
  /// Beyond this, the function has fallen by at least `depth`.
  [[nodiscard]] double reach(double depth) const {
    return reaches_[static_cast<std::size_t>(
        static_cast<int>(std::min(std::max(0.0, depth) + 1, double{deepest})))];
  }

 private:
  double peak_ = -infinity;
  std::vector<double> reaches_;
};

/// Finds the earlier events that matter at a time and place, through a cell grid. A term is left
/// out only if it is below `neighbour_tolerance` times the background there.
struct nearby_cells {
  fall_table steps;
  fall_table ages;
  cell_grid grid;
  double log_peak;                  // The highest term there can be, over the tolerance.
  std::array<double, 256> falls{};  // Of the kernel in space, at whole squared steps.

  nearby_cells(const space& model, const sequence& run, const source_table& sources,
               double last_time)
      : steps{[&](double q) { return model.steps->log_density(q); }, 0.01, 1e16, true},
        ages{[&](double age) { return highest_log_density(*model.in_time.triggering(), age); },
             1e-3 * least_gap(run, last_time), last_time - run.beginning(), false},
        grid{run.xs(),
             run.ys(),
             run.times(),
             {sources.widest.x * std::sqrt(steps.reach(32)) / 2,
              sources.widest.y * std::sqrt(steps.reach(32)) / 2},
             std::fmin(ages.reach(32) / (last_time - run.beginning()), 1)},
        // The gradient by a ratio needs its terms, however small the ratio is.
        log_peak{
            std::log(std::max(model.in_time.branching().maxCoeff(), 1.0) / neighbour_tolerance) +
            sources.log_height + steps.peak() + ages.peak()} {
    for (std::size_t q = 0; q < falls.size(); ++q)
      falls[q] = steps.peak() - model.steps->log_density(static_cast<double>(q));
  }

  static double least_gap(const sequence& run, double last_time) {
    double least = std::max(last_time - run.beginning(), 1e-200);
    for (std::size_t i = 1; i < run.size(); ++i) {
      const double gap = run.times()[i] - run.times()[i - 1];
      least = gap > 0 ? std::min(least, gap) : least;
    }
    return least;
  }

  static double highest_log_density(const triggering& inside, double age) {
    double highest = 0;
    for (const auto& law : inside.laws) highest = std::max(highest, law->density(age));
    return std::log(highest);
  }
};

}  // namespace stipple::detail
