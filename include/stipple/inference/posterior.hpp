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
  std::string name{};
  double mean = 0;
  double deviation = detail::not_a_number;
  double lower = detail::not_a_number;
  double upper = detail::not_a_number;
  double chance_negative = detail::not_a_number;
  double r_hat = detail::not_a_number;
  double bulk_ess = detail::not_a_number;
  double tail_ess = detail::not_a_number;

  [[nodiscard]] bool fixed() const { return std::isnan(deviation); }
};

/// All that sampling says, apart from the model itself.
struct posterior_report {
  /// In the order of the model's `parameters`.
  std::vector<marginal> marginals{};
  double level = 0.95;
  /// A column for each parameter. Rows are draws, one chain after another.
  Eigen::MatrixXd draws{};
  std::size_t chains = 0;
  /// One for each draw.
  std::vector<double> log_likelihoods{};
  /// One for each draw of the No-U-Turn sampler; empty after Gibbs sampling.
  std::vector<nuts_transition> transitions{};
  /// The deviance information criterion; lower is better.
  double dic = 0;
  double effective_parameters = 0;
  double max_r_hat = 0;
  /// The least effective sample size, in the bulk or the tails.
  double min_ess = detail::infinity;
  /// In words, every reason for doubt.
  std::vector<std::string> warnings{};

  [[nodiscard]] std::size_t draw_count() const { return draws.rows(); }
  [[nodiscard]] bool mixed() const { return max_r_hat < 1.01; }
  [[nodiscard]] std::size_t divergences() const {
    return std::ranges::count(transitions, true, &nuts_transition::divergent);
  }

  [[nodiscard]] const marginal& operator[](std::string_view name) const {
    return detail::named_in(marginals, name, "the posterior");
  }
};

template <described_process Process>
struct posterior : posterior_report {
  /// At the posterior means.
  Process model;

  /// For an `any_process`: the same result with the model as its own type.
  template <described_process Own>
  [[nodiscard]] posterior<Own> as() const {
    return {*this, detail::held_as<Own>(model)};
  }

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

std::ostream& operator<<(std::ostream& out, const posterior_report& result);

}  // namespace stipple

#ifdef STIPPLE_HEADER_ONLY
#include <stipple/impl/sample/posterior.ipp>
#endif
