#pragma once

#include <algorithm>
#include <cstddef>
#include <ostream>
#include <string>
#include <vector>

#include <stipple/analysis/check.hpp>
#include <stipple/analysis/forecast.hpp>
#include <stipple/core/observation.hpp>
#include <stipple/inference/fit.hpp>
#include <stipple/models/specification.hpp>
#include <stipple/support/table.hpp>

namespace stipple {

/// A model that was fitted on the way to a choice.
struct tried_model {
  /// Such as "exponential kernel, 1 step".
  std::string name{};
  double bic = 0;                   ///< Lower is better.
  double log_likelihood = 0;        ///< At its estimates.
  std::size_t parameter_count = 0;  ///< The free ones.
  double spectral_radius = 0;       ///< The growth of one generation over the last.
};

/// What the data chose, where a specification left it open.
struct model_choice {
  /// Nothing in it is left open.
  specification named;
  /// The events as they were found to be observed. Use these to check, sample or score the model.
  events data;
  observation observed{};  ///< What was found of the windows, the past and the spreading.
  /// When nothing happens, spelled as a calendar's closures. `data` leaves those times out.
  std::vector<std::string> closed{};
  /// The best first, by BIC.
  std::vector<tried_model> candidates{};
  /// The parameters that BIC counts for cuts, periods and closures that were searched for.
  std::size_t searched = 0;
  /// In words: what moves the rate, and how the events were observed.
  std::vector<std::string> notes{};
  /// What is doubtful about the places.
  std::vector<std::string> warnings{};
};

/// The fit of a model that the data chose.
struct chosen_fit : fit_result<any_process> {
  model_choice choice;  ///< What was chosen, and among what.
  /// At the fit's level. It spans the candidates that the data cannot tell from this one. NaN for a
  /// model that has none.
  interval spectral_radius_interval{detail::not_a_number, detail::not_a_number};
  /// What triggering inside a bin could add to the branching, were it the cause of the dispersion.
  double fast_branching_bound = 0;
  test_result misfit{};  ///< The result of `misfit_test`.
  /// The models that the data cannot tell from this one, whose weight is 1.
  std::vector<weighted_model> close_rivals{};
  /// The result in plain sentences.
  std::vector<std::string> finding{};
  /// For the forecasts of ETAS: an Omori kernel, with magnitudes as marks.
  std::optional<aftershock_posterior> aftershocks{};
};

/// Fits the model that a specification names, and chooses by BIC what it leaves open: the baseline,
/// the kernel or none, the past, the windows of sequences that have none, and the rounding of the
/// times with the dispersion of their counts. Give it the `axis` of dated events, so that days,
/// weeks and closed hours are found.
///
/// In space, the kernels and the background are chosen. Any model but a Hawkes one is made by
/// `make_model`. If the data plainly reject what is named, the finding says what beats it. Throws
/// as `make_model` and `fit` do.
chosen_fit fit(const specification& wanted, const events& data, const fit_options& options = {},
               const registry& known = built_in_registry());

/// The choice alone, for a model that is then sampled, compared or made sparse. Parameters in
/// `options.fixed` and `options.freed` narrow it to the models that have them. Throws as
/// `make_model` and `stipple::fit` do.
model_choice choose_model(const specification& wanted, const events& data,
                          const fit_options& options = {},
                          const registry& known = built_in_registry());

/// The windows and the closed times alone, without shapes or kernels. Rounded times are spread.
model_choice choose_observation(const specification& wanted, const events& data,
                                const fit_options& options = {},
                                const registry& known = built_in_registry());

/// Other events as a choice would see them, such as the whole of a record whose first part it was
/// made on.
events observed_as(const events& data, const model_choice& choice);

/// The chosen model with the doubt about it, its close rivals and its closed times.
[[nodiscard]] uncertain_model with_uncertainty(const chosen_fit& fitted);

/// Continues a history under those, and with the chosen past.
forecast_result forecast(const chosen_fit& fitted, const sequence& history,
                         const forecast_options& options, random_engine& random);

/// The finding, the test of fit, the candidates, and then the estimates.
std::ostream& operator<<(std::ostream& out, const chosen_fit& fitted);

namespace detail {

chosen_fit fit_in_time(const specification& wanted, const events& data, const fit_options& options,
                       const registry& known);
/// Completes an ETAS fit with its posterior; any other is left as it is.
void add_aftershocks(chosen_fit& fitted, const specification& wanted, const fit_options& options);

text_table table_of(const std::vector<tried_model>& candidates);
/// The verdict of `misfit_test`, as a line.
std::string verdict_of(const test_result& misfit, bool in_bins);

/// With the rounding and the past that a choice has found, and its window whole.
[[nodiscard]] sequence as_history(const sequence& run, const model_choice& choice);

/// In the bins that the choice has found, if any.
events rounded_as(const events& data, const model_choice& choice);

}  // namespace detail

/// Chooses the whole model from the events, and fits it. Marks are weighed if the events have any.
/// Throws `data_error` for a window without events or length.
template <class Registry = registry>
chosen_fit fit(const events& data, const fit_options& options = {}) {
  const bool marked = std::ranges::any_of(data.sequences(), [](const sequence& run) {
    return !run.marks().empty() && std::ranges::min(run.marks()) < std::ranges::max(run.marks());
  });
  return detail::fit_in_time({.marks = marked ? "exponential" : ""}, data, options,
                             built_in_kernels<Registry>());
}

}  // namespace stipple

#ifdef STIPPLE_HEADER_ONLY
#include <stipple/impl/choose/choose.ipp>
#include <stipple/impl/quakes/finding.ipp>
#include <stipple/impl/spatial/choice.ipp>
#endif
