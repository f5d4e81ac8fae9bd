#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numeric>
#include <utility>
#include <vector>

#include <stipple/impl/segmented/sectors.hpp>
#include <stipple/numeric/linear_algebra.hpp>

namespace stipple::detail {

/// Cuts by the sector that starts at each, ascending, and how badly their segments fit.
struct sector_partition {
  std::vector<std::size_t> cuts{};
  double cost = not_a_number;
};

/// How far the counts vary beyond a Poisson process's, in the typical sector.
inline double dispersion_of(const std::vector<sector_figures>& sectors) {
  std::vector<double> ratios;
  for (const sector_figures& each : sectors) {
    if (each.rate > 0) ratios.push_back(each.rate_variance * each.duration / each.rate);
  }
  return ratios.empty() ? 1 : std::max(quantile_of(std::move(ratios), 0.5), 0.1);
}

/// The cost of taking some sectors as one segment: the Poisson deviance of their counts over the
/// dispersion, plus the mean over the bins of their cumulants' studentised squared errors.
class segment_cost {
 public:
  segment_cost(const sector_figures& like, double dispersion)
      : dispersion_{dispersion},
        counts_(like.counts.size()),
        weights_(like.excess.size()),
        means_(like.excess.size()) {}

  double add(const sector_figures& next) {
    duration_ += next.duration;
    double pooled = 0;
    for (std::size_t type = 0; type < counts_.size(); ++type) {
      own_ += fit_of(next.counts[type], next.duration);
      pooled += fit_of(counts_[type] += next.counts[type], duration_);
    }
    for (std::size_t k = 0; k < means_.size(); ++k) {
      const double weight = 1 / next.excess_variances[k];
      if (weight == 0) continue;
      const double step = next.excess[k] - means_[k];
      means_[k] += step * weight / (weights_[k] += weight);
      squares_ += weight * step * (next.excess[k] - means_[k]);
    }
    return 2 * (own_ - pooled) / dispersion_ + squares_ / static_cast<double>(means_.size());
  }

 private:
  static double fit_of(double count, double duration) {
    return count > 0 ? count * std::log(count / duration) : 0;
  }

  double dispersion_;
  double duration_ = 0;
  double own_ = 0;
  double squares_ = 0;
  std::vector<double> counts_;
  std::vector<double> weights_;
  std::vector<double> means_;
};

/// Improves the partitions, by their number of segments from 1, with those that start at a sector.
/// `costs` go by first sector and then by length, from 1.
inline void improve_from(std::size_t start, const std::vector<std::vector<double>>& costs,
                         std::vector<sector_partition>& best) {
  const std::size_t size = costs.size();
  // By the number of segments and then of sectors covered.
  std::vector least(best.size() + 1, std::vector(size + 1, infinity));
  std::vector last_cut(best.size() + 1, std::vector<std::size_t>(size + 1));
  least[0][0] = 0;
  for (std::size_t segments = 1; segments <= best.size(); ++segments) {
    for (std::size_t cut = segments - 1; cut < size; ++cut) {
      const std::vector<double>& onward = costs[(start + cut) % size];
      for (std::size_t end = cut + 1; end <= size; ++end) {
        const double cost = least[segments - 1][cut] + onward[end - cut - 1];
        if (cost >= least[segments][end]) continue;
        least[segments][end] = cost;
        last_cut[segments][end] = cut;
      }
    }
    sector_partition& entry = best[segments - 1];
    if (least[segments][size] >= entry.cost) continue;
    entry = {.cost = least[segments][size]};
    for (std::size_t left = segments, end = size; left > 0; --left)
      entry.cuts.push_back((start + (end = last_cut[left][end])) % size);
    std::ranges::sort(entry.cuts);
  }
}

/// The partition of least cost for each number of segments, from 1 to `most`.
inline std::vector<sector_partition> optimal_partitions(const std::vector<sector_figures>& sectors,
                                                        std::size_t most, bool cyclic) {
  const double dispersion = dispersion_of(sectors);
  std::vector<std::vector<double>> costs(sectors.size());
  for (std::size_t first = 0; first < sectors.size(); ++first) {
    segment_cost cost{sectors[0], dispersion};
    for (std::size_t k = 0; k < sectors.size(); ++k)
      costs[first].push_back(cost.add(sectors[(first + k) % sectors.size()]));
  }
  std::vector<sector_partition> best(most);
  for (std::size_t start = 0; start < (cyclic ? sectors.size() : 1); ++start)
    improve_from(start, costs, best);
  for (sector_partition& each : best) {
    if (!cyclic || each.cuts.size() == 1) each.cuts.erase(each.cuts.begin());
  }
  return best;
}

/// The posterior means of a Gaussian process. The paper's constants go with a support of 6, so the
/// length is scaled to that; one factor serves all sectors.
inline void smooth_cumulants(std::vector<sector_figures>& sectors,
                             const std::vector<double>& edges) {
  constexpr double noise = 0.01;
  const std::size_t bins = edges.size() - 1;
  Eigen::MatrixXd covariance(bins, bins);
  for (std::size_t k = 0; k < bins * bins; ++k) {
    const double apart =
        3 * (edges[k % bins] + edges[k % bins + 1] - edges[k / bins] - edges[k / bins + 1]) /
        edges.back();
    covariance(k) = std::exp(-apart * apart / 2) + (k % bins == k / bins ? noise : 0);
  }
  factorise(covariance);
  for (sector_figures& each : sectors) {
    std::vector<double> solved = each.excess;
    solve_factored(covariance, solved.data());
    add_scaled(each.excess.data(), -noise, solved.data(), bins);
  }
}

/// The paper's equation 7.
inline double shape_difference(const sector_figures& first, const sector_figures& second,
                               const std::vector<double>& edges) {
  const std::size_t bins = edges.size() - 1;
  const auto area = [&](const sector_figures& each) {
    return 2 *
           (dot(each.excess.data(), &edges[1], bins) - dot(each.excess.data(), edges.data(), bins));
  };
  const double left = area(first);
  const double right = area(second);
  double total = 0;
  for (std::size_t k = 0; k < bins; ++k)
    total += std::pow(first.excess[k] / left - second.excess[k] / right, 2);
  return total / static_cast<double>(bins);
}

inline double studentised_difference(const sector_figures& first, const sector_figures& second) {
  double total = 0;
  for (std::size_t k = 0; k < first.excess.size(); ++k)
    total += std::pow(first.excess[k] - second.excess[k], 2) /
             (first.excess_variances[k] + second.excess_variances[k]);
  return total / static_cast<double>(first.excess.size()) +
         std::pow(first.rate - second.rate, 2) / (first.rate_variance + second.rate_variance);
}

/// Partitions that add cuts in the order of their scores. A score goes by the sector after the cut.
inline std::vector<sector_partition> nested_partitions(const std::vector<double>& scores,
                                                       bool cyclic) {
  std::vector<std::size_t> order(scores.size() - (cyclic ? 0 : 1));
  std::iota(order.begin(), order.end(), cyclic ? 0 : 1);
  std::ranges::stable_sort(order, {}, [&](std::size_t cut) { return -scores[cut]; });
  std::vector<sector_partition> result(scores.size());
  for (std::size_t k = 1; k < result.size(); ++k) {
    result[k].cuts.assign(order.data(), order.data() + k + (cyclic ? 1 : 0));
    std::ranges::sort(result[k].cuts);
  }
  return result;
}

struct sector_hierarchy {
  std::vector<double> lag_edges;
  std::vector<sector_figures> sectors;
  /// Between each sector and the one before.
  std::vector<double> scores{};
  std::vector<sector_partition> partitions{};
};

inline sector_hierarchy ranked_cuts(const events& data, const sector_plan& plan,
                                    const segment_options& options) {
  bin_options bins = options.bins;
  if (bins.count == 0) bins.count = 8;
  const std::vector<double> edges = edges_for(data, bins, plan.delays);
  sector_hierarchy result{edges, sector_scan{data, plan.grid, edges}.figures()};
  std::vector<sector_figures>& sectors = result.sectors;
  const bool cyclic = options.period.has_value();
  if (options.method == segment_method::gp_mrs) smooth_cumulants(sectors, edges);
  const bool by_shape =
      options.method == segment_method::mrs || options.method == segment_method::gp_mrs;
  for (std::size_t k = 0; k < sectors.size(); ++k) {
    const sector_figures& before = sectors[(k + sectors.size() - 1) % sectors.size()];
    const double score = by_shape ? shape_difference(before, sectors[k], edges)
                                  : studentised_difference(before, sectors[k]);
    // An empty sector has no shape.
    result.scores.push_back(std::isfinite(score) && (cyclic || k > 0) ? score : 0);
  }
  const std::size_t most = std::min(sectors.size(), std::max<std::size_t>(options.segments, 32));
  result.partitions = options.method == segment_method::optimal
                          ? optimal_partitions(sectors, most, cyclic)
                          : nested_partitions(result.scores, cyclic);
  return result;
}

}  // namespace stipple::detail
