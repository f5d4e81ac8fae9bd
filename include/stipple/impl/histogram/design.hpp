#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numeric>
#include <span>
#include <utility>
#include <vector>

#include <stipple/baselines/step_grid.hpp>
#include <stipple/core/events.hpp>
#include <stipple/impl/histogram/lag_counter.hpp>

namespace stipple::detail {

/// Adds up stretches of time by the cells of a grid, in constant time however many cells they
/// cover.
class cell_tally {
 public:
  explicit cell_tally(const step_grid& grid)
      : grid_{&grid}, parts_(grid.size()), ends_(grid.size()) {}

  void add(std::size_t cell, double length) { parts_[cell] += length; }

  void add(const interval& stretch) {
    const step_grid::place from = grid_->at(stretch.start);
    if (stretch.end <= from.until) return add(from.piece, stretch.end - stretch.start);
    if (stretch.end >= from.steady_until) {
      add({stretch.start, std::nextafter(from.steady_until, -infinity)});
      return add({from.steady_until, stretch.end});
    }
    const step_grid::place to = grid_->at(stretch.end);
    parts_[from.piece] -= stretch.start - from.origin - grid_->edges()[from.piece];
    parts_[to.piece] += stretch.end - to.origin - grid_->edges()[to.piece];
    --ends_[from.piece];
    ++ends_[to.piece];
    cycles_ += std::round((to.origin - from.origin) / grid_->period().value_or(1));
  }

  [[nodiscard]] std::vector<double> totals() const {
    std::vector<double> result = parts_;
    double covering = cycles_;
    for (std::size_t cell = result.size(); cell-- > 0; covering += ends_[cell])
      result[cell] = std::max(
          result[cell] + covering * (grid_->edges()[cell + 1] - grid_->edges()[cell]), 0.0);
    return result;
  }

 private:
  const step_grid* grid_;
  std::vector<double> parts_;
  std::vector<double> ends_;
  double cycles_ = 0;
};

/// A histogram kernel makes the intensity linear in the number of earlier events in each bin of
/// lags. This holds those numbers at each scored event, and their integrals over each cell of time.
/// There is a column for each source and bin; rows go by type and then by cell.
class lag_design {
 public:
  /// With one source, events of all types count alike as sources.
  lag_design(const events& data, std::vector<double> edges, std::size_t sources,
             const step_grid& grid)
      : edges_{std::move(edges)},
        sources_{sources},
        cells_{grid.size()},
        firsts_(data.type_count() * cells_ + 1) {
    for (const sequence& run : data.sequences())
      for_each_scored(run, grid, [&](double /*time*/, std::size_t group) { ++firsts_[group + 1]; });
    std::partial_sum(firsts_.begin(), firsts_.end(), firsts_.begin());
    if (firsts_.back() * columns() > most_counts)
      fail<limit_error>(firsts_.back(), " events with ", columns(),
                        " bins over all types are past the limit of EM, ", most_counts,
                        " counts; use fewer bins, or the Wiener-Hopf method");
    counts_.resize(firsts_.back() * columns());

    std::vector<std::size_t> next = firsts_;
    std::vector<cell_tally> tallies(columns(), cell_tally{grid});
    cell_tally observed{grid};
    for (const sequence& run : data.sequences()) {
      count_lags(run, grid, next);
      add_exposures(run, grid, tallies);
      for (const interval& piece : run.window().pieces()) observed.add(piece);
    }
    durations_ = observed.totals();
    for (const cell_tally& tally : tallies) exposures_.push_back(tally.totals());
  }

  [[nodiscard]] const std::vector<double>& edges() const { return edges_; }
  [[nodiscard]] std::size_t bins() const { return edges_.size() - 1; }
  [[nodiscard]] std::size_t columns() const { return sources_ * bins(); }
  [[nodiscard]] std::size_t cells() const { return cells_; }
  [[nodiscard]] std::size_t types() const { return (firsts_.size() - 1) / cells_; }

  /// The cell may be one past the last.
  [[nodiscard]] std::size_t first_row(std::size_t type, std::size_t cell) const {
    return firsts_[type * cells_ + cell];
  }
  [[nodiscard]] const float* counts(std::size_t column) const {
    return counts_.data() + column * firsts_.back();
  }
  [[nodiscard]] double duration(std::size_t cell) const { return durations_[cell]; }
  [[nodiscard]] double exposure(std::size_t column, std::size_t cell) const {
    return exposures_[column][cell];
  }

 private:
  static constexpr std::size_t most_counts = 2'000'000'000;

  template <class Visit>
  void for_each_scored(const sequence& run, const step_grid& grid, Visit visit) const {
    step_grid::place here{.until = -infinity};
    for (const interval& piece : run.window().pieces()) {
      for (auto [i, last] = run.indices_in(piece); i < last; ++i) {
        const event scored = run[i];
        if (scored.time >= here.until) here = grid.at(scored.time);
        visit(scored.time, scored.type * cells_ + here.piece);
      }
    }
  }

  void count_lags(const sequence& run, const step_grid& grid, std::vector<std::size_t>& next) {
    const std::size_t rows = firsts_.back();
    std::vector<lag_counter> counters;
    const auto lists = times_by_type(run, sources_);
    counters.reserve(sources_);
    for (const auto& times : lists)
      counters.emplace_back(times, edges_, lag_counter::looking::back);
    for_each_scored(run, grid, [&](double time, std::size_t group) {
      std::size_t place = next[group]++;
      for (lag_counter& counter : counters) {
        const std::span<const std::size_t> older = counter.at(time);
        for (std::size_t k = 1; k < older.size(); ++k, place += rows)
          counts_[place] = static_cast<float>(static_cast<std::ptrdiff_t>(older[k - 1] - older[k]));
      }
    });
  }

  void add_exposures(const sequence& run, const step_grid& grid,
                     std::vector<cell_tally>& tallies) const {
    for (const interval& piece : run.window().pieces()) {
      step_grid::place here{.until = -infinity};
      for (auto [i, last] = run.indices_in({piece.start - edges_.back(), piece.end}); i < last;
           ++i) {
        const double time = run.times()[i];
        cell_tally* const own = &tallies[sources_ == 1 ? 0 : run[i].type * bins()];
        if (time >= here.until) here = grid.at(time);
        // Widths are exact, where a difference of two late times is not.
        const double room = time < piece.start ? -infinity : std::min(here.until, piece.end) - time;
        for (std::size_t k = 0; k < bins(); ++k) {
          if (edges_[k + 1] <= room) {
            own[k].add(here.piece, edges_[k + 1] - edges_[k]);
            continue;
          }
          const interval part{std::max(time + edges_[k], piece.start),
                              std::min(time + edges_[k + 1], piece.end)};
          if (part.start < part.end) own[k].add(part);
        }
      }
    }
  }

  std::vector<double> edges_;
  std::size_t sources_;
  std::size_t cells_;
  std::vector<std::size_t> firsts_;
  std::vector<float> counts_;
  std::vector<double> durations_;
  std::vector<std::vector<double>> exposures_;
};

}  // namespace stipple::detail
