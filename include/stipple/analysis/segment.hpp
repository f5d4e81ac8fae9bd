#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <ostream>
#include <string>
#include <utility>
#include <vector>

#include <stipple/analysis/segment_options.hpp>
#include <stipple/inference/fit_histogram.hpp>
#include <stipple/models/segmented.hpp>

namespace stipple {

/// The cuts at every resolution, on the edges of the sectors.
struct cut_hierarchy {
  std::vector<double> sector_edges{};  ///< One more than there are sectors.
  /// Of the bins of the cumulants.
  std::vector<double> lag_edges{};
  /// Each sector's mean rate.
  std::vector<double> rates{};
  /// Each sector's excess rate in each bin after an event.
  std::vector<std::vector<double>> excess{};
  /// How far each sector differs from the one before: the paper's score for its methods, and
  /// otherwise the studentised one.
  std::vector<double> scores{};
  /// The cuts for 1, 2, ... segments. Optimal partitions need not be nested; they go up to 32
  /// segments, or to the number that was asked for.
  std::vector<std::vector<double>> cuts{};
};

/// A stretch of time between two cuts.
struct fitted_segment {
  /// On a cycle, the last segment may end before it starts.
  double start = 0;
  double end = 0;               ///< In model time.
  std::size_t event_count = 0;  ///< The scored events in it.
  step_effects effects{};       ///< Its kernels and its baseline.
};

/// What `stipple::segment` gives.
struct segmentation : fit_result<segmented_hawkes> {
  std::vector<cut_evidence> cuts{};  ///< Those that were kept, in the order of time.
  /// The last cut that was dropped for lack of evidence.
  std::optional<cut_evidence> dropped{};
  std::vector<fitted_segment> segments{};  ///< In the order of the model's.
  cut_hierarchy hierarchy{};               ///< The cuts for other numbers of segments.
};

/// The whole hierarchy of cuts from one pass over the events. No cut is refined or weighed. Throws
/// as `stipple::segment` does.
cut_hierarchy rank_cuts(const events& data, const segment_options& options = {});

/// Finds when a process changes, and fits a histogram kernel to each segment. Sequences are taken
/// as runs of one process on one clock. Marks and places play no part. Throws `argument_error` for
/// an option out of its range, and `data_error` for too few events or too short a record.
segmentation segment(const events& data, const segment_options& options = {});

namespace detail {

/// The segments and the cuts between them. `text_of` spells a time.
std::string segment_tables(const segmentation& found,
                           const std::function<std::string(double)>& text_of);

}  // namespace detail

/// Tables of the segments and the cuts, and the warnings.
std::ostream& operator<<(std::ostream& out, const segmentation& found);

}  // namespace stipple

#ifdef STIPPLE_HEADER_ONLY
#include <stipple/impl/segmented/segment.ipp>
#endif
