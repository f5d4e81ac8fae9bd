#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <ostream>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include <stipple/impl/process/abilities.hpp>
#include <stipple/numeric/nuts_transition.hpp>
#include <stipple/support/table.hpp>

namespace stipple {

/// The posterior of one quantity. For a fixed one, all but the name and the mean are NaN.
struct marginal {
  std::string name{};                             ///< Such as "rate" or "branching[a->b]".
  double mean = 0;                                ///< Over the draws of all chains.
  double deviation = detail::not_a_number;        ///< The standard deviation.
  double lower = detail::not_a_number;            ///< The start of the central credible interval.
  double upper = detail::not_a_number;            ///< Its end.
  double chance_negative = detail::not_a_number;  ///< The share of the draws below 0.
  double r_hat = detail::not_a_number;            ///< Near 1 if the chains agree.
  double bulk_ess = detail::not_a_number;         ///< The effective sample size for the centre.
  double tail_ess = detail::not_a_number;         ///< That for the tails.

  /// Whether it was held, and not sampled.
  [[nodiscard]] bool fixed() const { return std::isnan(deviation); }
};

/// All that sampling says, apart from the model itself.
struct posterior_report {
  /// In the order of the model's `parameters`.
  std::vector<marginal> marginals{};
  double level = 0.95;  ///< The probability of the intervals.
  /// A column for each parameter. Rows are draws, one chain after another.
  Eigen::MatrixXd draws{};
  std::size_t chains = 0;  ///< Each has as many rows of `draws`.
  /// One for each draw.
  std::vector<double> log_likelihoods{};
  /// One for each draw of the No-U-Turn sampler; empty after Gibbs sampling.
  std::vector<nuts_transition> transitions{};
  /// The deviance information criterion; lower is better.
  double dic = 0;
  double effective_parameters = 0;  ///< The number of parameters, as the DIC counts them.
  double max_r_hat = 0;             ///< The worst of any parameter.
  /// The least effective sample size, in the bulk or the tails.
  double min_ess = detail::infinity;
  /// In words, every reason for doubt.
  std::vector<std::string> warnings{};

  /// Of all chains together.
  [[nodiscard]] std::size_t draw_count() const { return draws.rows(); }
  /// Whether every R-hat is below 1.01.
  [[nodiscard]] bool mixed() const { return max_r_hat < 1.01; }
  /// How many draws ended a path that diverged.
  [[nodiscard]] std::size_t divergences() const {
    return std::ranges::count(transitions, true, &nuts_transition::divergent);
  }

  /// By its full name, such as "branching[a->b]". Throws `argument_error` for an unknown one.
  [[nodiscard]] const marginal& operator[](std::string_view name) const {
    return detail::named_in(marginals, name, "the posterior");
  }
};

/// A sampled model, with its draws.
template <described_process Process>
struct posterior : posterior_report {
  /// At the posterior means.
  Process model;

  /// For an `any_process`: the same result with the model as its own type. Throws `argument_error`
  /// if it is of another.
  template <described_process Own>
  [[nodiscard]] posterior<Own> as() const {
    return {*this, detail::held_as<Own>(model)};
  }

  /// The model at one row of `draws`. Throws `argument_error` beyond the last.
  [[nodiscard]] Process model_at(std::size_t draw) const {
    if (draw >= draw_count()) detail::fail("got draw ", draw, ", but there are ", draw_count());
    Eigen::VectorXd values(draws.cols());
    for (Eigen::Index i = 0; i < values.size(); ++i) values[i] = draws(draw, i);
    return model.with_values(values);
  }
};

namespace detail {

/// Where each draw costs a walk through the events, no more than so many are used, evenly spaced.
inline constexpr std::size_t most_draws_used = 500;

template <described_process Process>
std::vector<Process> spaced_models(const posterior<Process>& sampled) {
  const std::size_t used = std::min(sampled.draw_count(), most_draws_used);
  std::vector<Process> models;
  models.reserve(used);
  for (std::size_t k = 0; k < used; ++k)
    models.push_back(sampled.model_at(k * sampled.draw_count() / used));
  return models;
}

marginal marginal_of(const std::string& name, std::span<const double> draws, std::size_t chains,
                     double level);

std::string interval_text(const marginal& each);

/// The table and the figures, without the warnings.
std::string summary_of(const posterior_report& result);

}  // namespace detail

/// A table of the marginals, the figures of the run, and the warnings.
std::ostream& operator<<(std::ostream& out, const posterior_report& result);

}  // namespace stipple

#ifdef STIPPLE_HEADER_ONLY
#include <stipple/impl/sample/posterior.ipp>
#endif
