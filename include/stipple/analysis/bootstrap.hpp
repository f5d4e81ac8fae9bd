#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <utility>
#include <vector>

#include <stipple/analysis/check.hpp>
#include <stipple/inference/fit.hpp>

namespace stipple {

/// For the methods that fit a model again to simulated data sets.
struct bootstrap_options {
  std::size_t replicates = 199;  ///< The number of those; at least 1.
  /// 0 means every core. The result does not depend on it.
  std::size_t threads = 1;
  progress_callback on_progress{};  ///< If it returns false, `cancelled` is thrown.
};

namespace detail {

/// Another run in the same window, after the same history.
sequence resimulated(const any_process& model, const sequence& run, random_engine& random);

events resimulated(const any_process& model, const events& data, random_engine& random);

/// Options to fit the same free parameters again, from the fitted values.
fit_options refit_options(const fit_report& fitted);

/// A Monte Carlo test, in which the data count as one more replicate.
test_result rank_among(double observed, const std::vector<double>& replicates);

test_result bootstrap_ks(const fittable& shape, const fit_report& fitted, const events& data,
                         const bootstrap_options& options, random_engine& random);

}  // namespace detail

/// The Kolmogorov-Smirnov test of a model on the events that it was fitted to. A fit pulls the
/// residuals toward their law, so the plain p-value is too high. This one is the share of data
/// sets, simulated from the fit and fitted again, that lie as far from theirs. Throws
/// `argument_error` for 0 replicates.
template <parametric_process Process>
test_result bootstrap_ks(const fit_result<Process>& fitted, const events& data,
                         const bootstrap_options& options, random_engine& random) {
  return detail::bootstrap_ks(fitted.model, fitted, data, options, random);
}

}  // namespace stipple

#ifdef STIPPLE_HEADER_ONLY
#include <stipple/impl/analysis/bootstrap.ipp>
#endif
