#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <utility>
#include <vector>

#include <stipple/analysis/segment_options.hpp>
#include <stipple/impl/histogram/bins.hpp>
#include <stipple/impl/histogram/errors.hpp>
#include <stipple/impl/histogram/pair_counts.hpp>
#include <stipple/impl/histogram/step_effects.hpp>
#include <stipple/inference/cumulants.hpp>
#include <stipple/numeric/linear_algebra.hpp>

namespace stipple::detail {

/// What one sector's events show. Variances are those of the estimates.
struct sector_figures {
  double duration = 0;
  std::vector<double> counts{};  ///< By type; the rest takes all types as one.
  double rate = 0;
  double rate_variance = 0;
  std::vector<double> excess{};
  /// Infinite where no event could be an origin.
  std::vector<double> excess_variances{};
};

/// The sums over a part of a sector. Parts are near enough independent to give variances.
struct sector_part {
  double duration = 0;
  double count = 0;
  double origins = 0;
  std::vector<std::size_t> within{};  ///< For each edge, the events up to it from all origins.

  [[nodiscard]] double pairs(std::size_t bin) const {
    return static_cast<double>(within[bin + 1] - within[bin]);
  }
};

inline void add_estimates(sector_figures& figures, std::vector<sector_part> parts,
                          const std::vector<double>& edges) {
  std::erase_if(parts, [](const sector_part& part) { return part.duration == 0; });
  figures.excess.assign(edges.size() - 1, 0);
  figures.excess_variances.assign(edges.size() - 1, infinity);
  double origins = 0;
  for (const sector_part& part : parts) {
    figures.duration += part.duration;
    origins += part.origins;
  }
  if (parts.empty()) return;
  figures.rate = sum_of(figures.counts) / figures.duration;
  const auto groups = static_cast<double>(parts.size());
  const double correction = groups / std::max(groups - 1, 1.0);
  const auto rate_residual = [&](const sector_part& part) {
    return (part.count - figures.rate * part.duration) / figures.duration;
  };
  for (const sector_part& part : parts)
    figures.rate_variance += correction * std::pow(rate_residual(part), 2);
  for (std::size_t k = 0; origins > 0 && k < figures.excess.size(); ++k) {
    const double time = origins * (edges[k + 1] - edges[k]);
    double pairs = 0;
    for (const sector_part& part : parts) pairs += part.pairs(k);
    double variance = 0;
    for (const sector_part& part : parts)
      variance += correction * std::pow((part.pairs(k) - pairs * part.origins / origins) / time -
                                            rate_residual(part),
                                        2);
    figures.excess[k] = pairs / time - figures.rate;
    // A few parts can agree by chance, but not by much more than counts of pairs would.
    figures.excess_variances[k] = std::max(variance, (pairs + 1) / (2 * time * time));
  }
}

/// Gathers every sector's cumulants in one pass. The parts of a sector are its stretches in
/// different sequences or cycles, each cut into blocks if they are fewer than ten.
class sector_scan {
 public:
  sector_scan(const events& data, const step_grid& grid, std::vector<double> edges)
      : edges_{std::move(edges)},
        figures_(grid.size(), {.counts = std::vector<double>(data.type_count())}),
        parts_(grid.size(), std::vector<sector_part>(
                                most_parts, {.within = std::vector<std::size_t>(edges_.size())})),
        next_part_(grid.size()),
        blocks_{static_cast<std::size_t>(
            std::clamp(std::ceil(10 * (grid.edges().back() - grid.edges()[0]) / data.duration()),
                       1.0, 10.0))} {
    for (const sequence& run : data.sequences()) {
      const auto times = times_by_type(run, 1);
      lag_counter counter{times[0], edges_, lag_counter::looking::ahead};
      for (const interval& piece : run.window().pieces()) {
        auto [next, last] = run.indices_in(piece);
        for (double from = piece.start; from < piece.end;) {
          const step_grid::place here = grid.at(from);
          const interval stretch{from, std::min(here.until, piece.end)};
          const std::size_t end =
              stretch.end == piece.end ? last : run.indices_in({stretch.end, stretch.end}).first;
          add_stretch(run, std::exchange(next, end), end, stretch, here.piece, counter);
          from = stretch.end;
        }
      }
    }
    for (std::size_t k = 0; k < figures_.size(); ++k) add_estimates(figures_[k], parts_[k], edges_);
  }

  [[nodiscard]] const std::vector<sector_figures>& figures() const { return figures_; }

 private:
  static constexpr std::size_t most_parts = 40;

  void add_stretch(const sequence& run, std::size_t next, std::size_t last, const interval& stretch,
                   std::size_t sector, lag_counter& counter) {
    const double length = (stretch.end - stretch.start) / static_cast<double>(blocks_);
    for (std::size_t block = 1; block <= blocks_; ++block) {
      sector_part& part = parts_[sector][next_part_[sector]++ % most_parts];
      part.duration += length;
      const double end = stretch.start + static_cast<double>(block) * length;
      for (; next < last && (block == blocks_ || run.times()[next] < end); ++next) {
        const event origin = run[next];
        ++part.count;
        ++figures_[sector].counts[origin.type];
        if (origin.time > stretch.end - edges_.back()) continue;
        ++part.origins;
        const std::span<const std::size_t> counts = counter.at(origin.time);
        for_each_index(counts.size(), [sums = part.within.data(), counts](std::size_t k) {
          sums[k] += counts[k];
        });
      }
    }
  }

  std::vector<double> edges_;
  std::vector<sector_figures> figures_;
  std::vector<std::vector<sector_part>> parts_;
  std::vector<std::size_t> next_part_;
  std::size_t blocks_;
};

inline constexpr std::size_t most_sectors = 500;
inline constexpr std::size_t least_events_in_sector = 10;

/// The noise of a sector's cumulants wants thousands of events; but fewer than twelve sectors would
/// miss short segments. The choices divide a day evenly.
inline std::size_t chosen_sectors(std::size_t events, double length,
                                  const segment_options& options) {
  const double support =
      options.bins.edges.empty() ? options.bins.support : options.bins.edges.back();
  std::size_t sectors = 2;
  for (const std::size_t more : {3, 4, 6, 8, 12, 24, 48, 96}) {
    const bool wanted = events >= more * (more <= 12 ? 15 : 3000) || sectors < 2 * options.segments;
    if (wanted && events >= more * least_events_in_sector &&
        2 * support * static_cast<double>(more) <= length)
      sectors = more;
  }
  return std::max(sectors, options.segments);
}

/// The sectors and the delays, as given or as chosen.
struct sector_plan {
  step_grid grid;
  delay_range delays;
};

inline sector_plan plan_sectors(const events& data, const segment_options& options) {
  check_bin_options(options.bins);
  const interval span = options.period
                            ? interval{0, checked("the period", domain::positive, *options.period)}
                            : span_of(data);
  if (!(data.duration() > 0))
    fail<data_error>("the window has no length; give a start and an end to segment");
  if (options.period && data.duration() < *options.period)
    fail<data_error>("the period, ", rounded(*options.period),
                     ", is longer than the observed time, ", rounded(data.duration()));
  if (options.period && data.duration() > 1e6 * *options.period)
    fail<limit_error>("the period repeats over a million times; is it in the right unit?");
  const std::size_t count = data.scored_count();
  const std::size_t sectors =
      options.sectors > 0 ? options.sectors : chosen_sectors(count, span.end - span.start, options);
  if (sectors < 2 || sectors > most_sectors)
    fail("the number of sectors must be from 2 to ", most_sectors, ", got ", sectors);
  if (options.segments > sectors)
    fail(options.segments, " segments cannot be made of ", sectors,
         " sectors; ask for fewer segments, or more sectors (--sectors)");
  if (count < sectors * least_events_in_sector)
    fail<data_error>(
        "too few events for ", sectors, " sectors: there are ", count, ", and it takes at least ",
        least_events_in_sector, " in each",
        count >= 2 * least_events_in_sector
            ? concat("; use at most ", count / least_events_in_sector, " sectors (--sectors)")
            : "");
  const double width = (span.end - span.start) / static_cast<double>(sectors);
  // With a rate for each sector, a change does not pass for slow triggering.
  const piecewise_baseline levels{{.edges = even_edges(span.start, span.end, sectors),
                                   .period = options.period,
                                   .axis = options.axis}};
  const delay_range delays = delays_for(data, options.bins, levels, width / 4);
  if (delays.support >= width)
    fail("the support, ", rounded(delays.support), ", must be shorter than a sector, ",
         rounded(width), "; shorten it (--support), or use fewer sectors (--sectors)");
  return {{levels.edges(), options.period, options.axis}, delays};
}

}  // namespace stipple::detail
