#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <optional>
#include <ostream>
#include <string>
#include <utility>
#include <vector>

#include <stipple/analysis/compare.hpp>
#include <stipple/analysis/forecast.hpp>
#include <stipple/inference/sample.hpp>

namespace stipple {

namespace detail {

double predictive_log_likelihood(const posterior<any_process>& sampled, const events& data);

forecast_result forecast_over_draws(const posterior<any_process>& sampled, const sequence& history,
                                    const forecast_options& options, random_engine& random);

}  // namespace detail

/// The logarithm of the likelihood of other events, averaged over the draws. For held-out time,
/// give `data.after(time)`.
template <described_process Process>
double predictive_log_likelihood(const posterior<Process>& sampled, const events& data) {
  return detail::predictive_log_likelihood({sampled, sampled.model}, data);
}

/// A forecast that allows for doubt about the parameters. The paths are shared among up to 500
/// evenly spaced draws.
template <described_process Process>
forecast_result forecast(const posterior<Process>& sampled, const sequence& history,
                         const forecast_options& options, random_engine& random) {
  return detail::forecast_over_draws({sampled, sampled.model}, history, options, random);
}

/// A model to be sampled, of any family.
class posterior_candidate {
 public:
  /// A model of this shape, for `stipple::sample`. Throws `argument_error` for one that cannot be
  /// simulated, as under a pseudo-likelihood.
  template <parametric_process Process>
  posterior_candidate(std::string label, const Process& shape, sample_options chosen = {})
      : name{std::move(label)}, options{std::move(chosen)}, shape_{shape} {
    detail::check_is_process(shape, "ranked");
  }

  /// The shape that was given.
  [[nodiscard]] const any_process& model() const { return shape_.model; }
  /// Draws from its posterior, with its own options.
  [[nodiscard]] posterior<any_process> sample_on(const events& data, random_engine& random) const {
    return detail::sample_any({}, shape_, data, options, random);
  }

  std::string name;        ///< As it is shown in a ranking.
  sample_options options;  ///< With its priors.

 private:
  detail::fittable shape_;
};

/// A row of what `compare_posteriors` gives.
struct ranked_posterior {
  std::string name;                ///< That of its candidate.
  posterior<any_process> sampled;  ///< On the training events.
  /// NaN unless some time was held out.
  double test_log_likelihood = detail::not_a_number;
};

/// Like `compare`, by sampling: ranks by DIC, or by the predictive log-likelihood after
/// `test_from`. Throws as `stipple::compare` and `stipple::sample` do.
std::vector<ranked_posterior> compare_posteriors(const std::vector<posterior_candidate>& candidates,
                                                 const events& data,
                                                 std::optional<double> test_from,
                                                 random_engine& random);

/// A table with a row for each model.
std::ostream& operator<<(std::ostream& out, const std::vector<ranked_posterior>& ranking);

}  // namespace stipple

#ifdef STIPPLE_HEADER_ONLY
#include <stipple/impl/analysis/predictive.ipp>
#endif
