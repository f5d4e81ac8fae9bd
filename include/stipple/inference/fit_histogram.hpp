#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <ostream>
#include <string>
#include <utility>
#include <vector>

#include <stipple/inference/cumulants.hpp>
#include <stipple/inference/fit.hpp>
#include <stipple/inference/histogram_options.hpp>
#include <stipple/kernels/histogram.hpp>
#include <stipple/models/hawkes.hpp>

namespace stipple {

/// A Hawkes process with a histogram for each pair of types.
using histogram_hawkes = hawkes<any_baseline, histogram_kernel>;

/// What `fit_histogram` gives.
struct histogram_fit : fit_result<histogram_hawkes> {
  /// As estimated. The model keeps their integrals, and leaves out any negative part of a shape.
  step_effects effects{};
};

namespace detail {

struct delay_range;

estimate estimate_with(double value, double error, double level);

delay_range delays_for(const events& data, const histogram_options& options);

void check_histogram_options(const histogram_options& options);

/// Fewer events than this cannot settle so many bins.
std::size_t least_events_for(std::size_t bins, std::size_t types);

histogram_fit fit_on_edges(const events& data, const std::vector<double>& edges,
                           const histogram_options& options);

std::string effects_table(const step_effects& effects, const std::vector<std::string>& names);

}  // namespace detail

/// Fits a Hawkes process without assuming a shape for its kernel: each pair of types gets a
/// histogram of its own. The cost is linear in the events. Throws `argument_error` for options that
/// are out of range or do not go together, `data_error` for too few events, and `limit_error` for
/// more events and bins than EM can hold.
histogram_fit fit_histogram(const events& data, const histogram_options& options = {});

/// The heights, with a row for each bin and a column for each pair of types.
std::ostream& operator<<(std::ostream& out, const step_effects& effects);

}  // namespace stipple

#ifdef STIPPLE_HEADER_ONLY
#include <stipple/impl/histogram/fit.ipp>
#endif
