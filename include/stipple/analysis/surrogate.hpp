#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <ostream>
#include <utility>
#include <vector>

#include <stipple/analysis/bootstrap.hpp>
#include <stipple/analysis/stability.hpp>
#include <stipple/process/simulate.hpp>

namespace stipple {

/// Each p-value is the share of surrogate data sets that reach the statistic.
struct surrogate_result {
  /// The spectral radius of the absolute branching ratios.
  test_result branching{};
  /// The log-likelihood gained over the baseline alone. This is the sharper test, since chance
  /// gives large ratios at time scales that the data say little about.
  test_result gain{};
  std::size_t replicates = 0;  ///< The number of surrogate data sets.
};

namespace detail {

/// Gives the scored events new times, independently of each other, from a model without branching.
/// Events that are stamped alike stay together, and all keep their types and marks.
events surrogate_of(const events& data, const any_process& background, random_engine& random);

surrogate_result surrogate_test(const fittable& shape, const fit_report& fitted, const events& data,
                                const bootstrap_options& options, random_engine& random);

}  // namespace detail

/// Is the branching real? Fits the model again, search and all, to surrogate data sets that have
/// the same baseline and no interaction, and says how often chance gives as much. Throws
/// `argument_error` for 0 replicates, counts in bins, or a model that is no Hawkes process in time
/// with branching.
template <parametric_process Process>
surrogate_result surrogate_test(const fit_result<Process>& fitted, const events& data,
                                const bootstrap_options& options, random_engine& random) {
  return detail::surrogate_test(fitted.model, fitted, data, options, random);
}

/// Both statistics with their p-values, in words.
std::ostream& operator<<(std::ostream& out, const surrogate_result& result);

}  // namespace stipple

#ifdef STIPPLE_HEADER_ONLY
#include <stipple/impl/analysis/surrogate.ipp>
#endif
