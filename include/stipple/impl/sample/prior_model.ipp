#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include <stipple/inference/family.hpp>

namespace stipple {
namespace detail {

/// A wide prior that favours no unit of time.
inline prior default_prior(const model_parameter& each, const data_summary& data) {
  const parameter& about = each.description;
  const auto power = static_cast<double>(about.dimension);
  if (about.domain == domain::unit_interval || about.domain == domain::correlation)
    return prior::uniform(lowest_in(about.domain), 1);
  // Gamma variables over their sum are Dirichlet.
  if (about.domain == domain::simplex) return prior::gamma(1, 1);
  // Lengths have no unit of their own, so the prior is all but flat in the logarithm.
  if (about.is_width)
    return prior::lognormal(std::log(about.lowest > 0 ? about.lowest : about.initial), 20);
  if (about.domain == domain::positive) {
    return power == 0 ? prior::lognormal(std::log(about.initial), 1.5)
                      : prior::lognormal(power * std::log(data.mean_gap()), 3);
  }
  const double count = each.target ? data.counts[*each.target] : static_cast<double>(data.scored);
  const double typical = 5 * std::pow(data.duration / std::max(count, 1.0), power);
  return about.domain == domain::real ? prior::normal(0, typical) : prior::exponential(1 / typical);
}

}  // namespace detail

STIPPLE_INLINE prior_model::prior_model(const fit_task& task) {
  single.reserve(task.parameters.size());
  for (const model_parameter& each : task.parameters)
    single.emplace_back(detail::default_prior(each, task.summary));
}

STIPPLE_INLINE void prior_model::set(const priors& given,
                                     const std::vector<model_parameter>& parameters) {
  // A name sorts before its own entries, so these win.
  for (const auto& [name, law] : given) {
    for (const std::size_t entry : detail::entries_named(parameters, name)) {
      if (parameters[entry].description.domain == domain::simplex || law.family() == "cdp")
        detail::fail(
            "the prior ", law.text(), " does not suit ", name,
            ": the weights of an MTD model take one prior, as in weight=cdp(5,1,2), and nothing "
            "else takes that");
      single[entry] = law;
    }
  }
}

STIPPLE_INLINE prior_model family::priors(const fit_task& task,
                                          const stipple::priors& given) const {
  prior_model result{task};
  result.set(given, task.parameters);
  return result;
}

STIPPLE_INLINE std::optional<posterior_report> family::sample(const fit_task& /*task*/,
                                                              const prior_model& /*beliefs*/,
                                                              const sample_options& options,
                                                              std::uint64_t /*seed*/) const {
  if (options.method != sampling_method::automatic)
    detail::fail("Gibbs sampling is for MTD models; this one takes the No-U-Turn sampler");
  return {};
}

}  // namespace stipple
