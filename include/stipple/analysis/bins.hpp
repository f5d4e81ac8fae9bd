#pragma once

#include <cmath>
#include <vector>

#include <stipple/core/events.hpp>
#include <stipple/models/any_hawkes.hpp>
#include <stipple/models/any_process.hpp>

namespace stipple {

/// What a model expected of a bin, and what came. All types are taken together.
struct bin_fit {
  std::size_t sequence = 0;  ///< Its position in the data set.
  interval span{};           ///< The bin's edges.
  double count = 0;          ///< What came.
  /// The mean count given the earlier bins.
  double mean = 0;
  double baseline = 0;  ///< The part of the mean that the baseline gives directly.
  /// The events that were expected to start a cluster in the bin. With the mean, they give the
  /// count's generalised Poisson law.
  double arrivals = 0;
  /// Those that were expected in the empty bins that were passed over before it.
  double arrivals_passed = 0;
  /// The log chance of the events' types, given their number.
  double log_split = 0;

  /// The standard deviation of the count.
  [[nodiscard]] double deviation() const {
    return arrivals > 0 ? std::sqrt(mean) * mean / arrivals : 0;
  }
  /// The chance of a count below this one.
  [[nodiscard]] double chance_below(double number) const;
  /// The log chance of just this count.
  [[nodiscard]] double log_chance(double number) const;
};

/// A row for each scored bin; or, without `empty_too`, for those that hold events. Throws
/// `argument_error` unless the events are in bins and the model is linear, without a link.
std::vector<bin_fit> fit_by_bin(const any_hawkes& model, const events& data, bool empty_too = true);

/// Counts in the bins of a grid that lie in a window, from an empty past. It allows for dispersion,
/// and takes a linear Hawkes model, which may be `in_open_hours`. Throws `limit_error` beyond
/// `max_events`.
sequence simulate_counts(const any_process& model, const bin_grid& grid, const window& span,
                         random_engine& random, std::size_t max_events = 0);

namespace detail {

/// The model, if it is a Hawkes one that scores these events by their bins; or else null.
inline const any_hawkes* by_bins(const any_process& model, const events& data) {
  return data.in_bins() && model.scores_bins() ? model.get_if<any_hawkes>() : nullptr;
}

/// One for each bin with events. See `residuals`.
std::vector<double> residuals_of(const std::vector<bin_fit>& rows);

/// For each `tally`, the share of its events that were not triggered.
std::vector<double> background_shares(const any_hawkes& model, const events& data);

/// The mean count of each type over the windows, bin by bin.
std::vector<double> expected_counts(const any_hawkes& model, const events& data);

/// New counts in the window of a history in bins, after those that lie before it.
sequence recounted(const any_process& model, const sequence& run, random_engine& random,
                   std::size_t max_events);

}  // namespace detail

}  // namespace stipple

#ifdef STIPPLE_HEADER_ONLY
#include <stipple/impl/bins/checks.ipp>
#endif
