#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <ostream>
#include <utility>
#include <vector>

#include <stipple/analysis/residuals.hpp>
#include <stipple/inference/fit_result.hpp>

namespace stipple {

/// The outcome of a test. Both are NaN when there are too few values to test.
struct test_result {
  double statistic = detail::not_a_number;  ///< As the test defines it.
  /// The chance of one as extreme, if the hypothesis holds.
  double p_value = detail::not_a_number;
};

/// Tests whether gaps are exponential with mean 1.
test_result kolmogorov_smirnov(std::vector<double> gaps);

/// Tests whether values are uncorrelated with the `lags` before them.
test_result ljung_box(std::vector<double> values, std::size_t lags);

/// A test of fit that is valid on the events that the model was fitted to, by maximum likelihood.
/// It sets the rescaled gaps against their exponential law at four scales, less the part that
/// fitting has taken out of them. The statistic is chi-square with 4 degrees of freedom. It needs
/// 20 events. For counts in bins it tests the law of their `residuals`, and their dependence,
/// with 5.
test_result misfit_test(const fit_report& fit, const any_process& fitted, const events& data);

/// For `stipple::check`.
struct check_options {
  /// Of the Ljung-Box test; no more than a fifth of the events are used.
  std::size_t lags = 10;
};

/// What `stipple::check` gives.
struct check_result {
  double log_likelihood = 0;        ///< Of the events under the model.
  std::size_t event_count = 0;      ///< Those that were scored.
  std::vector<double> residuals{};  ///< As `stipple::residuals` gives them.
  test_result ks{};         ///< Kolmogorov-Smirnov: whether they are exponential with mean 1.
  test_result ljung_box{};  ///< Whether they are uncorrelated.
};

/// Whether a model fits. On the events that it was fitted to, the p-values are too high: use
/// `misfit_test` there. Throws `data_error` for events that do not suit the model.
check_result check(const any_process& model, const events& data, const check_options& options = {});

/// The share of the scored events whose type had the highest intensity at their time; types that
/// tie share the credit. NaN for one type, for counts in bins, and where the events times the types
/// pass a billion.
double type_accuracy(const any_process& model, const events& data);

/// Both tests, in words.
std::ostream& operator<<(std::ostream& out, const check_result& result);

}  // namespace stipple

#ifdef STIPPLE_HEADER_ONLY
#include <stipple/impl/analysis/check.ipp>
#include <stipple/impl/analysis/misfit.ipp>
#endif
