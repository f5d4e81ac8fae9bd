#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <ostream>
#include <string>
#include <string_view>
#include <vector>

#include <Eigen/Core>

#include <stipple/core/value_spread.hpp>
#include <stipple/impl/process/abilities.hpp>
#include <stipple/support/table.hpp>

namespace stipple {

/// How far a `stipple::estimate` can be trusted.
enum class estimate_status {
  estimated,       ///< Free, and settled by the data.
  fixed,           ///< Held at a given value.
  on_bound,        ///< At the edge of its range, or of the search.
  not_identified,  ///< The data say next to nothing about it.
  penalised        ///< One of many that a penalty holds together; tables leave it out.
};

/// The standard error and the interval are NaN unless the status is `estimated` and the method
/// gives them.
struct estimate {
  std::string name{};                            ///< Such as "rate" or "branching[a->b]".
  double value = 0;                              ///< At the best peak, or as it was fixed.
  double standard_error = detail::not_a_number;  ///< In the parameter's own unit.
  double lower = detail::not_a_number;           ///< The start of the interval, at the fit's level.
  double upper = detail::not_a_number;           ///< Its end.
  estimate_status status = estimate_status::fixed;  ///< Whether the data settle it.
};

/// A lower peak of the likelihood. `model.with_values(values)` gives its model.
struct rival_peak {
  double log_likelihood = 0;  ///< At that peak.
  Eigen::VectorXd values{};   ///< In the order of the model's `parameters`.
};

/// All that a fit says, apart from the model itself.
struct fit_report {
  /// In the order of the model's `parameters`.
  std::vector<estimate> estimates{};
  double level = 0.95;          ///< The confidence level of the intervals.
  double log_likelihood = 0;    ///< At the estimates.
  std::size_t event_count = 0;  ///< The events that the likelihood scores.
  std::size_t iterations = 0;   ///< Of the climb to the best peak.
  bool converged = false;       ///< Whether that climb met its tolerance.
  bool explosive = false;       ///< Whether the fitted model's generations grow.
  /// How many estimates follow from the others, as one of some weights that sum to 1 does.
  std::size_t constraints = 0;
  /// The best first.
  std::vector<rival_peak> rivals{};
  /// In words, every reason for doubt.
  std::vector<std::string> warnings{};
  /// How many more values were estimated that are no parameters, such as a histogram's bins.
  std::size_t settings = 0;
  /// What BIC takes beyond that for shapes that were searched for among few events.
  double search_price = 0;
  /// For counts in bins, what BIC counts in the place of the events: the bins, if those are fewer.
  std::optional<std::size_t> observations{};
  /// What a forecast needs: the joint doubt about the estimates, and the time that was fitted.
  value_spread spread{};
  interval record{};  ///< From the earliest start of a window to the latest end.

  /// By its full name, such as "branching[a->b]". Throws `argument_error` for an unknown one.
  [[nodiscard]] const estimate& operator[](std::string_view name) const {
    return detail::named_in(estimates, name, "the fit");
  }

  /// How many values were estimated, as AIC and BIC count them.
  [[nodiscard]] std::size_t free_count() const {
    return estimates.size() + settings - constraints -
           std::ranges::count(estimates, estimate_status::fixed, &estimate::status);
  }
  /// Akaike's information criterion; lower is better.
  [[nodiscard]] double aic() const {
    return 2 * static_cast<double>(free_count()) - 2 * log_likelihood;
  }
  /// The Bayesian information criterion, with `search_price`; lower is better.
  [[nodiscard]] double bic() const {
    return static_cast<double>(free_count()) *
               std::log(static_cast<double>(observations.value_or(event_count))) +
           search_price - 2 * log_likelihood;
  }
};

/// A fitted model, with all that the fit says of it.
template <described_process Process>
struct fit_result : fit_report {
  Process model;  ///< At the estimates.

  /// For an `any_process`: the same result with the model as its own type. Throws `argument_error`
  /// if it is of another.
  template <described_process Own>
  [[nodiscard]] fit_result<Own> as() const {
    return {*this, detail::held_as<Own>(model)};
  }
};

namespace detail {

std::string_view status_name(estimate_status status);

Eigen::VectorXd estimated_values(const fit_report& fit);

text_table rows_of(const std::vector<estimate>& estimates, double level);

std::string table_of(const std::vector<estimate>& estimates, double level);

std::string figures_of(const fit_report& fit);

/// Without the warnings.
std::string summary_of(const fit_report& fit);

}  // namespace detail

/// A table of the estimates, the figures of the fit, and the warnings.
std::ostream& operator<<(std::ostream& out, const fit_report& fit);

}  // namespace stipple

#ifdef STIPPLE_HEADER_ONLY
#include <stipple/impl/fit/fit_result.ipp>
#endif
