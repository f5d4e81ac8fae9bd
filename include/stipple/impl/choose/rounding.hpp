#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <span>

#include <stipple/core/counts.hpp>
#include <stipple/core/observation.hpp>
#include <stipple/core/pooled.hpp>
#include <stipple/core/summary.hpp>
#include <stipple/models/specification.hpp>

namespace stipple::detail {

/// The events in bins, if their times are rounded so that it matters.
inline events with_rounding_found(const specification& wanted, const events& data) {
  const double resolution =
      data.knows_resolution() ? 0 : find_resolution(data, wanted.axis, wanted.process == "mtd");
  return resolution > 0 ? in_bins(data, resolution, wanted.axis, wanted.seed) : data;
}

/// Pairs of events, by how many bins lie between them. A pair in one bin counts in both orders, so
/// that all three are alike if nothing happens faster than ten bins.
struct close_pairs {
  double tied = 0;
  double adjacent = 0;
  /// The mean over some lags near ten.
  double apart = 0;

  explicit close_pairs(const events& data) {
    constexpr std::int64_t nearest = 5;
    constexpr std::int64_t lags = 10;
    const events together = pooled(data);
    for (const sequence& run : together.sequences()) {
      const std::span<const bin_count> cells = run.bins()->cells();
      for (std::size_t i = 0; i < cells.size(); ++i) {
        tied += static_cast<double>(cells[i].count) * static_cast<double>(cells[i].count - 1);
        for (std::size_t j = i + 1;
             j < cells.size() && cells[j].bin < cells[i].bin + nearest + lags; ++j) {
          const double pairs =
              static_cast<double>(cells[i].count) * static_cast<double>(cells[j].count);
          if (cells[j].bin == cells[i].bin + 1) adjacent += pairs;
          if (cells[j].bin >= cells[i].bin + nearest) apart += pairs / lags;
        }
      }
    }
  }

  /// Whether one number of pairs is over `times` another, beyond chance.
  static bool exceeds(double count, double times, double other) {
    return count > times * other + 3 * std::sqrt(2 * count);
  }

  /// No kernel that reaches the next bin makes so many ties.
  [[nodiscard]] bool came_together() const { return exceeds(tied, 5, adjacent); }
};

/// Each type at most once in a bin, at a random time that the bin's types share. Of orders with
/// several lines, this leaves the orders.
inline events one_of_each(const events& data) {
  std::vector<sequence> runs;
  for (const sequence& run : data.sequences()) {
    const bin_counts& bins = *run.bins();
    event_columns rows;
    for (const bin_count& cell : bins.cells())
      column_set{.marked = bins.marked()}.add(rows, {bins.grid().edge(cell.bin), cell.type,
                                                     bins.marked() ? bins.marks_of(cell)[0] : 0});
    runs.emplace_back(std::make_shared<const bin_counts>(
                          bins.grid(), rows, std::span<const std::size_t>{}, bins.seed()),
                      run.window());
  }
  return data.with(std::move(runs)).spread(true);
}

/// Whether the specification's model has a likelihood for counts in bins.
inline bool suits_bins(const specification& wanted) {
  if (wanted.spread || !wanted.space.empty()) return false;
  if (wanted.process == "mtd") return wanted.season != season_form::pseudo_likelihood;
  return wanted.process == "hawkes" && wanted.link == "identity" && wanted.closed.empty() &&
         wanted.kernel != histogram_kernel::family;
}

/// Says whether counts in bins are to be spread. Bins are always right; but where few events share
/// one and all effects are far slower, spread times are as good, and their passes are quicker.
inline observation with_spreading(observation seen, const specification& wanted,
                                  const events& data) {
  constexpr std::size_t many_events = 2000;
  constexpr std::size_t many_types = 8;
  constexpr double sparse_share = 0.8;
  const bool dispersed = wanted.dispersion != "auto" && wanted.dispersion != "none";
  if (dispersed && !(data.in_bins() && suits_bins(wanted) && wanted.process == "hawkes"))
    fail(
        "dispersion (--dispersion) is for a linear Hawkes model in time, of rounded times or "
        "counts in bins");
  if (!data.in_bins() || dispersed) return seen;
  const close_pairs pairs{data};
  const data_summary summary{data, data.type_count()};
  const bool is_sparse =
      static_cast<double>(summary.tallies) > sparse_share * static_cast<double>(summary.scored);
  const bool is_slow =
      !close_pairs::exceeds(std::max(pairs.tied, pairs.adjacent), 1.25, pairs.apart);
  const bool is_quicker =
      wanted.process == "hawkes" && is_sparse &&
      ((is_slow && summary.scored > many_events && summary.count_by_bin() < 1 - sparse_share) ||
       data.type_count() > many_types);
  seen.spread = is_quicker || !suits_bins(wanted);
  seen.keep_ties = seen.spread && (wanted.process == "hawkes" || wanted.process == "sparse") &&
                   pairs.came_together();
  return seen;
}

}  // namespace stipple::detail
