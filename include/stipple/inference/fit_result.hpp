#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <ostream>
#include <stipple/core/value_spread.hpp>
#include <string>
#include <string_view>
#include <vector>

#include <Eigen/Core>

#include <stipple/impl/process/abilities.hpp>
#include <stipple/support/table.hpp>

namespace stipple {

enum class estimate_status {
  estimated,
  fixed,
  on_bound,        ///< At the edge of its range, or of the search.
  not_identified,  ///< The data say next to nothing about it.
  penalised        ///< One of many that a penalty holds together; tables leave it out.
};

/// The standard error and the interval are NaN unless the status is `estimated` and the method
/// gives them.
struct estimate {
  std::string name{};
  double value = 0;
  double standard_error = detail::not_a_number;
  double lower = detail::not_a_number;
  double upper = detail::not_a_number;
  estimate_status status = estimate_status::fixed;
};

/// A lower peak of the likelihood. `model.with_values(values)` gives its model.
struct rival_peak {
  double log_likelihood = 0;
  Eigen::VectorXd values{};
};

/// All that a fit says, apart from the model itself.
struct fit_report {
  /// In the order of the model's `parameters`.
  std::vector<estimate> estimates{};
  double level = 0.95;
  double log_likelihood = 0;
  std::size_t event_count = 0;
  std::size_t iterations = 0;
  bool converged = false;
  bool explosive = false;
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
  interval record{};

  [[nodiscard]] const estimate& operator[](std::string_view name) const {
    return detail::named_in(estimates, name, "the fit");
  }

  [[nodiscard]] std::size_t free_count() const {
    return estimates.size() + settings - constraints -
           std::ranges::count(estimates, estimate_status::fixed, &estimate::status);
  }
  [[nodiscard]] double aic() const {
    return 2 * static_cast<double>(free_count()) - 2 * log_likelihood;
  }
  [[nodiscard]] double bic() const {
    return static_cast<double>(free_count()) *
               std::log(static_cast<double>(observations.value_or(event_count))) +
           search_price - 2 * log_likelihood;
  }
};

template <described_process Process>
struct fit_result : fit_report {
  Process model;

  /// For an `any_process`: the same result with the model as its own type.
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

std::ostream& operator<<(std::ostream& out, const fit_report& fit);

}  // namespace stipple

#ifdef STIPPLE_HEADER_ONLY
#include <stipple/impl/fit/fit_result.ipp>
#endif
