#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <span>
#include <tuple>
#include <utility>
#include <vector>

#include <Eigen/Core>

#include <stipple/baselines/any.hpp>
#include <stipple/baselines/piecewise.hpp>
#include <stipple/core/summary.hpp>
#include <stipple/numeric/linear_algebra.hpp>
#include <stipple/numeric/vector_math.hpp>
#include <stipple/support/random.hpp>

namespace stipple::detail {

/// Each `tally`, weighted by its events that were not triggered. Sums of those weights show the
/// baseline as counts would without triggering.
struct weighted_events {
  std::vector<tally> tallies;
  std::vector<double> weights;
  /// What the variance of counts is multiplied by.
  double noise = 1;

  /// Exact times are moved within the shortest gap, so that the grid of a coarse clock is no cycle.
  weighted_events(const events& data, const data_summary& summary) {
    random_engine random{0};
    const double last = span_of(data).end;
    for_each_tally(data, [&](tally each) {
      if (!data.in_bins())
        each.span.start = each.span.end +=
            std::min(summary.shortest_gap, last - each.span.end) * random.uniform();
      tallies.push_back(each);
      weights.push_back(each.count);
    });
  }

  /// The variance of a sum of weights, over its mean.
  [[nodiscard]] double dispersion() const {
    double squares = 0;
    for (std::size_t i = 0; i < weights.size(); ++i)
      squares += weights[i] * weights[i] / tallies[i].count;
    return noise * squares / std::max(sum_of(weights), 1e-300);
  }
};

/// Takes a cell, and the share of something that falls into it.
using share_visitor = std::function<void(std::size_t, double)>;

/// Observed and expected counts, by cell and group. A group is a type, or all types together.
/// Counts are divided by their dispersion, so that Poisson's likelihood holds for them.
struct rate_table {
  Eigen::MatrixXd observed;
  Eigen::MatrixXd expected;

  /// `exposure(cell, group)` need only be in proportion to what is expected.
  rate_table(const weighted_events& seen, std::size_t cells, std::size_t groups,
             const std::function<void(const interval&, const share_visitor&)>& share_out,
             const std::function<double(std::size_t, std::size_t)>& exposure)
      : observed{Eigen::MatrixXd::Zero(cells, groups)}, expected{observed} {
    const double unit = 1 / std::max(seen.dispersion(), 1e-300);
    std::size_t i = 0;
    const share_visitor add = [&](std::size_t cell, double share) {
      observed(cell, groups > 1 ? seen.tallies[i].type : 0) += share * unit * seen.weights[i];
    };
    for (; i < seen.tallies.size(); ++i) share_out(seen.tallies[i].span, add);
    for (std::size_t group = 0; group < groups; ++group) {
      for (std::size_t cell = 0; cell < cells; ++cell) {
        expected(cell, group) = exposure(cell, group);
        if (expected(cell, group) == 0) observed(cell, group) = 0;
      }
      const double scale = fast_sum(&observed(0, group), cells) /
                           std::max(fast_sum(&expected(0, group), cells), 1e-300);
      for (double& each : std::span{&expected(0, group), cells}) each *= scale;
    }
  }

  [[nodiscard]] std::size_t cells() const { return observed.rows(); }
  [[nodiscard]] std::size_t groups() const { return observed.cols(); }

  /// With each `width` cells added into one, from `first` on and round the end.
  [[nodiscard]] rate_table merged(std::size_t width, std::size_t first = 0) const {
    rate_table result = *this;
    result.observed = result.expected = Eigen::MatrixXd::Zero(cells() / width, groups());
    for (std::size_t group = 0; group < groups(); ++group) {
      for (std::size_t cell = 0; cell < cells(); ++cell) {
        result.observed(cell / width, group) += observed((first + cell) % cells(), group);
        result.expected(cell / width, group) += expected((first + cell) % cells(), group);
      }
    }
    return result;
  }
};

/// The gain in log-likelihood from giving a run of cells a level of its own.
class level_gains {
 public:
  explicit level_gains(const rate_table& table)
      : observed_(table.groups(), table.cells() + 1), expected_(table.groups(), table.cells() + 1) {
    for (std::size_t group = 0; group < table.groups(); ++group) {
      observed_(group, 0) = expected_(group, 0) = 0;
      for (std::size_t cell = 0; cell < table.cells(); ++cell) {
        observed_(group, cell + 1) = observed_(group, cell) + table.observed(cell, group);
        expected_(group, cell + 1) = expected_(group, cell) + table.expected(cell, group);
      }
    }
  }

  [[nodiscard]] std::size_t cells() const { return observed_.cols() - 1; }

  /// Of the cells from `first` up to `last`; or, if not `inside`, of all the others.
  [[nodiscard]] double of(std::size_t first, std::size_t last, bool inside = true) const {
    double gain = 0;
    for (Eigen::Index group = 0; group < observed_.rows(); ++group) {
      double count = observed_(group, last) - observed_(group, first);
      double mean = expected_(group, last) - expected_(group, first);
      if (!inside)
        std::tie(count, mean) =
            std::pair{observed_(group, cells()) - count, expected_(group, cells()) - mean};
      if (count > 0 && mean > 0) gain += count * std::log(count / mean);
    }
    return gain;
  }

 private:
  Eigen::MatrixXd observed_;  // Running sums, by group and cell.
  Eigen::MatrixXd expected_;
};

struct step_fit {
  /// The cells at which a new level begins.
  std::vector<std::size_t> cuts{};
  double gain = 0;
};

/// The best partition with one to `most` cuts, each of which costs `price`. Dynamic programming
/// finds it on every `stride`-th cell, and each cut then moves to its best cell nearby.
inline step_fit best_steps(const level_gains& gains, std::size_t stride, std::size_t most,
                           double price) {
  const std::size_t size = gains.cells() / stride;
  Eigen::MatrixXd pieces(size, size + 1);
  for (std::size_t last = 1; last <= size; ++last) {
    for (std::size_t first = 0; first < last; ++first)
      pieces(first, last) = gains.of(first * stride, last * stride);
  }
  std::vector<step_fit> ending(size + 1);
  for (std::size_t last = 1; last <= size; ++last) ending[last].gain = pieces(0, last);
  step_fit best{.gain = -infinity};
  for (std::size_t count = 1; count <= std::min(most, size - 1); ++count) {
    for (std::size_t last = size; last > count; --last) {
      std::size_t cut = count;
      for (std::size_t first = count; first < last; ++first) {
        if (ending[first].gain + pieces(first, last) > ending[cut].gain + pieces(cut, last))
          cut = first;
      }
      ending[last] = {ending[cut].cuts, ending[cut].gain + pieces(cut, last)};
      ending[last].cuts.push_back(cut * stride);
    }
    if (ending[size].gain - price * static_cast<double>(count - best.cuts.size()) > best.gain)
      best = ending[size];
  }
  for (std::size_t k = 0; k < best.cuts.size(); ++k) {
    const std::size_t first = k > 0 ? best.cuts[k - 1] : 0;
    const std::size_t last = k + 1 < best.cuts.size() ? best.cuts[k + 1] : gains.cells();
    const auto gain_at = [&](std::size_t cut) {
      return gains.of(first, cut) + gains.of(cut, last);
    };
    const std::size_t home = best.cuts[k];
    for (std::size_t cut = std::max(first + 1, home - stride); cut < std::min(last, home + stride);
         ++cut) {
      if (gain_at(cut) > gain_at(best.cuts[k])) best.cuts[k] = cut;
    }
    best.gain += gain_at(best.cuts[k]) - gain_at(home);
  }
  return best;
}

/// The gain from a log-linear curve for each group, in the first `terms` columns of a basis whose
/// first is constant.
inline double curve_gain(const rate_table& table, const Eigen::MatrixXd& basis, std::size_t terms) {
  constexpr int most_steps = 12;
  const std::size_t cells = table.cells();
  double total = 0;
  for (std::size_t group = 0; group < table.groups(); ++group) {
    std::vector<double> logs(cells);
    std::vector<double> means(cells);
    std::vector<double> weighted(cells);
    std::vector<double> step(terms);
    double best = 0;
    for (int round = 0; round < most_steps; ++round) {
      double gain = 0;
      for (std::size_t cell = 0; cell < cells; ++cell) {
        means[cell] = table.expected(cell, group) * std::exp(logs[cell]);
        gain +=
            table.observed(cell, group) * logs[cell] - means[cell] + table.expected(cell, group);
      }
      const bool settled = round > 0 && std::abs(gain - best) < 0.01;
      best = std::max(best, gain);
      if (settled) break;
      Eigen::MatrixXd information = Eigen::MatrixXd::Zero(terms, terms);
      for (std::size_t k = 0; k < terms; ++k) {
        for (std::size_t cell = 0; cell < cells; ++cell)
          weighted[cell] = means[cell] * basis(cell, k);
        for (std::size_t j = 0; j <= k; ++j)
          information(k, j) = dot(weighted.data(), &basis(0, j), cells);
        // The ridge holds the curve where nothing was observed.
        information(k, k) += 0.01;
        step[k] = dot(&table.observed(0, group), &basis(0, k), cells) - sum_of(weighted);
      }
      if (!factorise(information)) break;
      solve_factored(information, step.data());
      std::ranges::fill(weighted, 0.0);
      for (std::size_t k = 0; k < terms; ++k)
        add_scaled(weighted.data(), step[k], &basis(0, k), cells);
      // Newton's method overshoots where a count is far above its mean.
      add_scaled(logs.data(), 1 / std::max(std::ranges::max(weighted) / 1.5, 1.0), weighted.data(),
                 cells);
    }
    total += best;
  }
  return total;
}

/// The time that was observed in each of so many even cells, over all sequences.
inline std::vector<double> observed_lengths(const events& data, const interval& span,
                                            std::size_t cells) {
  const double width = (span.end - span.start) / static_cast<double>(cells);
  std::vector<double> lengths(cells);
  std::vector<double> opened(cells + 1);  // Its running sum: the windows that cover a cell's start.
  const auto switch_at = [&](double time, double sign) {
    const double place = (time - span.start) / width;
    const std::size_t cell = std::min(static_cast<std::size_t>(place), cells - 1);
    opened[cell + 1] += sign;
    lengths[cell] += sign * (static_cast<double>(cell + 1) - place);
  };
  for (const sequence& run : data.sequences()) {
    for (const interval& piece : run.window().pieces()) {
      switch_at(piece.start, 1);
      switch_at(piece.end, -1);
    }
  }
  double open = 0;
  for (std::size_t cell = 0; cell < cells; ++cell) {
    lengths[cell] += open += opened[cell];
    lengths[cell] = lengths[cell] > 1e-9 ? width * lengths[cell] : 0;
  }
  return lengths;
}

/// Even cells over the whole record. What is expected follows `known`, a baseline of one type or of
/// the groups.
inline rate_table table_along_time(const events& data, const weighted_events& seen,
                                   std::size_t cells, std::size_t groups,
                                   const any_baseline& known) {
  const interval span = span_of(data);
  const double width = (span.end - span.start) / static_cast<double>(cells);
  const std::vector<double> lengths = observed_lengths(data, span, cells);
  return {seen, cells, groups,
          [&](const interval& bin, const share_visitor& add) {
            const interval place{(bin.start - span.start) / width, (bin.end - span.start) / width};
            const std::size_t first = std::min(static_cast<std::size_t>(place.start), cells - 1);
            const std::size_t last = std::min(static_cast<std::size_t>(place.end), cells - 1);
            if (first == last) return add(first, 1);
            for (std::size_t cell = first; cell <= last; ++cell) {
              const auto edge = static_cast<double>(cell);
              add(cell, (std::min(edge + 1, place.end) - std::max(edge, place.start)) /
                            (place.end - place.start));
            }
          },
          [&](std::size_t cell, std::size_t group) {
            const double from = span.start + width * static_cast<double>(cell);
            double mean = 0;
            for (std::size_t type = 0; type < known.type_count() && lengths[cell] > 0; ++type) {
              if (groups == 1 || known.type_count() == 1 || type == group)
                mean += known.integral(type, from, from + width);
            }
            return mean * lengths[cell];
          }};
}

/// Even cells over one turn of a cycle.
inline rate_table table_of_cycle(const events& data, const weighted_events& seen,
                                 const step_grid& grid, std::size_t groups) {
  std::vector<double> lengths(grid.size());
  for (const sequence& run : data.sequences()) {
    for (const auto& [from, to] : run.window().pieces())
      grid.for_each_exposure(from, to,
                             [&](std::size_t cell, double length) { lengths[cell] += length; });
  }
  return {seen, grid.size(), groups,
          [&](const interval& bin, const share_visitor& add) {
            if (bin.start == bin.end) return add(grid.at(bin.start).piece, 1);
            grid.for_each_exposure(bin.start, bin.end, [&](std::size_t cell, double length) {
              add(cell, length / (bin.end - bin.start));
            });
          },
          [&](std::size_t cell, std::size_t /*group*/) { return lengths[cell]; }};
}

}  // namespace stipple::detail
