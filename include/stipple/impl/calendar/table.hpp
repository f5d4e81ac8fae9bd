#pragma once

#include <algorithm>
#include <cstddef>
#include <numeric>
#include <string_view>
#include <vector>

#include <stipple/core/events.hpp>
#include <stipple/impl/calendar/layout.hpp>

namespace stipple::detail {

/// Observed time and counts of events by the cells of a calendar.
class calendar_table {
 public:
  /// By factor.
  std::vector<double> counts;
  std::vector<double> exposures;

  calendar_table(const calendar_layout& layout, const events& data)
      : counts(layout.one() + 1), exposures(counts), layout_{&layout} {
    std::vector<double> lengths(width() * width() * width());
    for (const sequence& run : data.sequences()) {
      for (const auto& [from, to] : run.window().pieces()) {
        layout.for_each_exposure(from, to, [&](const calendar_layout::cell& at, double length) {
          lengths[(at[0] * width() + at[1]) * width() + at[2]] += length;
        });
      }
    }
    for (std::size_t i = 0; i < lengths.size(); ++i) {
      if (lengths[i] == 0) continue;
      cells_.push_back({{i / width() / width(), i / width() % width(), i % width()}, lengths[i]});
      for (const std::size_t factor : cells_.back().factors) exposures[factor] += lengths[i];
    }
  }

  void add(double time, double count = 1) {
    const calendar_layout::place here = layout_->at(time);
    if (!here.open) return;
    for (const std::size_t factor : here.factors) counts[factor] += count;
    total_ += count;
  }

  /// The integral of the product of factors over the observed time.
  [[nodiscard]] double integral(const std::vector<double>& factors) const {
    double sum = 0;
    for (const observed& each : cells_) sum += each.expected(factors);
    return sum;
  }

  /// The factors of the best Poisson fit, by iterative proportional fitting, with mean 1 in each
  /// set. A factor counts as having at least `least` events. One that was never observed is 1.
  [[nodiscard]] std::vector<double> fitted_factors(double least) const {
    std::vector<double> factors(width(), 1.0);
    for (std::size_t round = 0; round < 150 && total_ > 0; ++round) {
      std::vector<double> expected(width());
      for (const observed& each : cells_)
        expected[each.factors.at(round % 3)] += each.expected(factors);
      const double level = total_ / std::reduce(expected.begin(), expected.end());
      for (std::size_t k = 0; k + 1 < width(); ++k) {
        if (expected[k] > 0) factors[k] *= std::max(counts[k], least) / (level * expected[k]);
      }
    }
    scale_set("holiday", 1 / (normalise("weekday", factors) * normalise("month", factors)),
              factors);
    normalise("hour", factors);
    return factors;
  }

  /// The factors of one set that were observed.
  [[nodiscard]] std::vector<std::size_t> set(std::string_view kind) const {
    std::vector<std::size_t> members;
    for (std::size_t k = 0; k + 1 < width(); ++k) {
      if (layout_->factors()[k].description.name == kind && exposures[k] > 0) members.push_back(k);
    }
    return members;
  }

 private:
  struct observed {
    calendar_layout::cell factors;
    double length;

    [[nodiscard]] double expected(const std::vector<double>& values) const {
      return length * values[factors[0]] * values[factors[1]] * values[factors[2]];
    }
  };

  [[nodiscard]] std::size_t width() const { return counts.size(); }

  void scale_set(std::string_view kind, double by, std::vector<double>& factors) const {
    for (const std::size_t k : set(kind)) factors[k] *= by;
  }

  /// Gives the mean that the set had.
  double normalise(std::string_view kind, std::vector<double>& factors) const {
    const std::vector<std::size_t> members = set(kind);
    double mean = 0;
    for (const std::size_t k : members) mean += factors[k] / static_cast<double>(members.size());
    if (mean == 0) return 1;
    scale_set(kind, 1 / mean, factors);
    return mean;
  }

  const calendar_layout* layout_;
  std::vector<observed> cells_;
  double total_ = 0;
};

}  // namespace stipple::detail
