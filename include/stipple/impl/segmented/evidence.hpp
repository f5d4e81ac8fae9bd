#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <map>
#include <tuple>
#include <utility>
#include <vector>

#include <stipple/impl/segmented/heavy_tails.hpp>
#include <stipple/impl/segmented/sectors.hpp>
#include <stipple/numeric/special.hpp>

namespace stipple::detail {

/// The chance that a chi-square statistic passes a level at any of the places where a cut could be
/// (DeLong 1981). `share` is the least part of the time that either side gets.
inline double tail_of_maximum(double statistic, std::size_t freedom, double share) {
  const auto half = static_cast<double>(freedom) / 2;
  if (statistic <= 2 * half) return 1;
  const double density = std::exp(half * std::log(statistic / 2) - statistic / 2 - log_gamma(half));
  const double crossings = density * (1 - 2 * half / statistic) * 2 * std::log((1 - share) / share);
  return chi_square_tail(statistic, freedom) + crossings;
}

/// The sequences, or the turns of the cycle, dealt into some groups; none if there are few.
inline std::vector<events> replicates_of(const events& data, const step_grid& grid) {
  if (data.duration() < 6 * (grid.edges().back() - grid.edges()[0])) return {};
  const step_grid turns{{0, grid.period().value_or(1)}, grid.period(), grid.axis()};
  std::vector<std::vector<sequence>> groups(16);
  std::size_t next = 0;
  for (const sequence& run : data.sequences()) {
    std::vector<std::vector<interval>> pieces(groups.size());
    double turn_end = -infinity;
    for (const interval& piece : run.window().pieces()) {
      for (double from = piece.start; from < piece.end; from = turn_end) {
        if (from >= turn_end) ++next;
        turn_end = turns.at(from).until;
        pieces[next % groups.size()].push_back(
            {from, std::min(piece.end, std::nextafter(turn_end, from))});
      }
    }
    for (std::size_t k = 0; k < groups.size(); ++k) {
      if (!pieces[k].empty()) groups[k].push_back(run.scored_in(std::move(pieces[k])));
    }
  }
  std::vector<events> result;
  for (std::vector<sequence>& runs : groups) {
    if (!runs.empty()) result.emplace_back(std::move(runs), data.type_names());
  }
  return result;
}

/// Places and weighs cuts by the likelihood of a Hawkes process with a few bins of growing width.
///
/// Time is cut into fine cells, and a cut is the number of the cell that starts at it. On a cycle
/// the numbers go on past the last cell. Cuts are weighed with bins that reach far beyond the
/// support, so that slow triggering is no evidence of a change.
class cut_judge {
 public:
  using cut_list = std::vector<std::size_t>;

  cut_judge(const events& data, const sector_plan& plan)
      : data_{data},
        cyclic_{plan.grid.period().has_value()},
        sector_{2047 / plan.grid.size() + 1},
        grid_{
            even_edges(plan.grid.edges()[0], plan.grid.edges().back(), sector_ * plan.grid.size()),
            plan.grid.period(), plan.grid.axis()},
        design_{data, ladder_for(data, plan), 1, grid_},
        near_columns_(std::ranges::lower_bound(design_.edges(), plan.delays.support) -
                      design_.edges().begin()) {
    for (const events& group : replicates_of(data, grid_))
      replicates_.emplace_back(group, design_.edges(), 1, grid_);
  }

  [[nodiscard]] std::size_t cells() const { return design_.cells(); }
  /// The cells in a sector.
  [[nodiscard]] std::size_t sector() const { return sector_; }
  [[nodiscard]] double time_of(std::size_t cut) const { return grid_.edges()[cut % cells()]; }

  /// Moves each cut to its best place within so many cells of where it is.
  void refine(cut_list& cuts, std::size_t reach) {
    const cut_list homes = cuts;
    for (int round = 0; round < 4; ++round) {
      const cut_list before = cuts;
      for (std::size_t k = 0; k < cuts.size(); ++k)
        cuts[k] = best_place(sides_of(cuts, k), homes[k], reach);
      if (cuts == before) break;
    }
    for (std::size_t& cut : cuts) cut %= cells();
    std::ranges::sort(cuts);
  }

  /// `movable` says whether the other cuts could move if this one went.
  cut_evidence weigh(const cut_list& cuts, std::size_t k, bool movable) {
    const sides around = sides_of(cuts, k);
    const auto& left = fit(around.first, around.cut, design_.columns());
    const auto& right = fit(around.cut, around.last, design_.columns());
    cut_list others = cuts;
    others.erase(others.begin() + static_cast<std::ptrdiff_t>(k));
    if (cyclic_ && others.size() == 1) others.clear();
    double without = total(others);
    // Two cuts on either side of one change would each seem needed.
    for (std::size_t i = 0; movable && i < others.size(); ++i) {
      const std::size_t apart = std::max(others[i], cuts[k]) - std::min(others[i], cuts[k]);
      if (std::min(apart, cells() - apart) > 2 * sector_) continue;
      cut_list moved = others;
      moved[i] = best_place(sides_of(others, i), others[i], 2 * sector_);
      without = std::max(without, total(moved));
    }
    const double gain = total(cuts) - without;
    std::size_t freedom = 0;
    for (std::size_t type = 0; type < design_.types(); ++type) {
      for (Eigen::Index i = 0; i < left[type].point.size(); ++i)
        freedom += left[type].point[i] + right[type].point[i] > 0 ? 1 : 0;
    }
    const double statistic = std::max(2 * gain, 0.0) / dispersion(around, left, right);
    const auto length = static_cast<double>(around.last - around.first);
    // A short stretch could have lain in many places, and a lone pair of cuts at any phase.
    const double places = static_cast<double>(cells()) /
                          (cyclic_ && cuts.size() == 2 ? static_cast<double>(sector_) : length);
    const double tail = tail_of_maximum(statistic, std::max<std::size_t>(freedom, 1),
                                        static_cast<double>(shortest()) / length);
    return {time_of(cuts[k]), statistic,
            std::min(places * std::max(tail, tail_among_durations(around,
                                                                  left[0].value + right[0].value)),
                     1.0)};
  }

 private:
  struct sides {
    std::size_t first;
    std::size_t cut;
    std::size_t last;
  };

  /// If heavy-tailed durations describe the two sides better than Hawkes models do, the cut must
  /// hold among those too. Otherwise 0.
  [[nodiscard]] double tail_among_durations(const sides& around, double hawkes) const {
    if (cyclic_ || design_.types() > 1) return 0;
    const auto value_in = [&](std::size_t first, std::size_t last) {
      return heavy_durations{data_, grid_.edges()[first], grid_.edges()[last]}.log_likelihood();
    };
    const double apart = value_in(around.first, around.cut) + value_in(around.cut, around.last);
    // The Hawkes models have about this much more to gain by chance.
    if (apart < hawkes - static_cast<double>(design_.columns())) return 0;
    return tail_of_maximum(
        2 * (apart - value_in(around.first, around.last)), heavy_durations::parameter_count,
        static_cast<double>(shortest()) / static_cast<double>(around.last - around.first));
  }

  static std::vector<double> ladder_for(const events& data, const sector_plan& plan) {
    std::vector<double> edges = ladder(finest_lag(data), plan.delays.support, 3, 6);
    const double reach = (plan.grid.edges().back() - plan.grid.edges()[0]) / 16;
    const std::vector<double> further = ladder(edges.back(), reach, 4, 5);
    edges.insert(edges.end(), further.begin() + 2, further.end());
    return edges;
  }

  [[nodiscard]] std::size_t shortest() const { return std::max<std::size_t>(sector_ / 2, 1); }

  /// On a cycle, from one turn on, so that a cut can move back past the start.
  [[nodiscard]] sides sides_of(const cut_list& cuts, std::size_t k) const {
    if (!cyclic_)
      return {k > 0 ? cuts[k - 1] : 0, cuts[k], k + 1 < cuts.size() ? cuts[k + 1] : cells()};
    const std::size_t cut = cuts[k] % cells() + cells();
    const auto ahead = [&](std::size_t from, std::size_t to) {
      return (to % cells() + cells() - from % cells()) % cells();
    };
    return {cut - ahead(cuts[(k + cuts.size() - 1) % cuts.size()], cut), cut,
            cut + ahead(cut, cuts[(k + 1) % cuts.size()])};
  }

  [[nodiscard]] std::vector<cell_run> runs_in(std::size_t first, std::size_t last) const {
    const std::size_t from = first % cells();
    const std::size_t to = from + last - first;
    if (to <= cells()) return {{from, to}};
    return {{from, cells()}, {0, to - cells()}};
  }

  /// A peak for each type.
  const std::vector<ascent>& fit(std::size_t first, std::size_t last, std::size_t columns) {
    std::vector<ascent>& peaks = fits_[{first % cells(), last - first, columns}];
    for (std::size_t type = peaks.size(); type < design_.types(); ++type) {
      const step_likelihood own{design_, type, runs_in(first, last), columns};
      peaks.push_back(own.maximise(own.start(), {.tolerance = 0.01}));
    }
    return peaks;
  }

  /// The log-likelihood of all segments.
  double total(const cut_list& cuts) {
    double sum = 0;
    const auto add = [&](std::size_t first, std::size_t last) {
      for (const ascent& peak : fit(first, last, design_.columns())) sum += peak.value;
    };
    if (cuts.empty() || !cyclic_) add(0, cuts.empty() ? cells() : cuts[0]);
    for (std::size_t k = 0; k < cuts.size(); ++k)
      add(sides_of(cuts, k).cut, sides_of(cuts, k).last);
    return sum;
  }

  [[nodiscard]] double value_in(std::size_t cell, const std::vector<ascent>& peaks) const {
    double total = 0;
    Eigen::VectorXd gradient;
    for (std::size_t type = 0; type < peaks.size(); ++type) {
      Eigen::VectorXd values = peaks[type].point;
      values[0] = std::max(values[0], 1e-100);
      total +=
          step_likelihood{design_, type, runs_in(cell, cell + 1), near_columns_}.log_likelihood(
              values, gradient);
    }
    return total;
  }

  std::size_t best_place(const sides& around, std::size_t home, std::size_t reach) {
    const auto& left = fit(around.first, around.cut, near_columns_);
    const auto& right = fit(around.cut, around.last, near_columns_);
    while (cyclic_ && home + cells() / 2 < around.cut) home += cells();
    const std::size_t highest = std::min(home + reach, around.last - shortest());
    std::size_t best = around.cut;
    double best_gain = -infinity;
    double gain = 0;
    for (std::size_t cut = std::max(home, around.first + shortest() + reach) - reach;
         cut <= highest; ++cut) {
      if (gain > best_gain || (gain == best_gain && cut == around.cut))
        std::tie(best, best_gain) = std::pair{cut, gain};
      gain += value_in(cut, left) - value_in(cut, right);
    }
    return best % cells();
  }

  /// How much more the two segments vary within themselves than their own fits allow, in the
  /// direction in which they differ. It is what makes the test hold for a process that is no Hawkes
  /// process.
  [[nodiscard]] double dispersion(const sides& around, const std::vector<ascent>& left,
                                  const std::vector<ascent>& right) const {
    std::vector<Eigen::VectorXd> change;
    for (std::size_t type = 0; type < left.size(); ++type) {
      change.push_back(right[type].point);
      add_scaled(change[type].data(), -1, left[type].point.data(), change[type].size());
    }
    const std::size_t length = around.last - around.first;
    const auto [seen_left, expected_left] = scatter(around.first, around.cut, length, left, change);
    const auto [seen_right, expected_right] =
        scatter(around.cut, around.last, length, right, change);
    return expected_left + expected_right > 0
               ? std::max((seen_left + seen_right) / (expected_left + expected_right), 1.0)
               : 1;
  }

  /// The sum of squares of the scores in some blocks, and what the fit expects of it. The blocks
  /// are the replicates, if there are any: a drift that they all share is then no noise.
  [[nodiscard]] std::pair<double, double> scatter(
      std::size_t first, std::size_t last, std::size_t length, const std::vector<ascent>& peaks,
      const std::vector<Eigen::VectorXd>& change) const {
    const std::size_t steps =
        replicates_.empty() ? std::min(2 + 28 * (last - first) / length, last - first) : 1;
    std::vector<double> scores(std::max(steps, replicates_.size()));
    std::vector<double> durations(scores.size());
    double expected = 0;
    Eigen::VectorXd gradient;
    for (std::size_t type = 0; type < peaks.size(); ++type) {
      const Eigen::VectorXd& direction = change[type];
      if (peaks[type].curvature.size() > 0)
        expected +=
            dot(direction.data(), peaks[type].curvature.times(direction).data(), direction.size());
      for (std::size_t k = 0; k < scores.size(); ++k) {
        const std::size_t step = k % steps;
        const step_likelihood block{replicates_.empty() ? design_ : replicates_[k], type,
                                    runs_in(first + step * (last - first) / steps,
                                            first + (step + 1) * (last - first) / steps),
                                    design_.columns()};
        block.log_likelihood(peaks[type].point, gradient);
        scores[k] += dot(direction.data(), gradient.data(), direction.size());
        durations[k] = block.duration();
      }
    }
    const double whole = sum_of(durations);
    if (!(whole > 0)) return {0, 0};
    add_scaled(scores.data(), -sum_of(scores) / whole, durations.data(), scores.size());
    return {
        dot(scores.data(), scores.data(), scores.size()),
        expected * (1 - dot(durations.data(), durations.data(), scores.size()) / (whole * whole))};
  }

  events data_;
  bool cyclic_;
  std::size_t sector_;
  step_grid grid_;
  lag_design design_;
  std::size_t near_columns_;
  std::vector<lag_design> replicates_;
  std::map<std::tuple<std::size_t, std::size_t, std::size_t>, std::vector<ascent>> fits_;
};

}  // namespace stipple::detail
