#pragma once

#include <stipple/inference/prior.hpp>
#include <stipple/models/any_hawkes.hpp>
#include <stipple/models/mtd.hpp>

namespace stipple {

/// The priors of Deutsch and Ross, for those parameters that the model has. They were chosen for
/// orders that act over days to weeks; `day` is the length of a day in model time. Throws
/// `argument_error` unless that is positive.
inline priors deutsch_ross_priors(const any_hawkes& model, double day = 1) {
  detail::checked("the length of a day", domain::positive, day);
  priors chosen{{"baseline", prior::normal(0, 3 / day)}};
  for (const model_parameter& each : model.parameters()) {
    if (each.description.name == "rate")
      chosen.emplace("rate", prior::uniform(0.05 / day, 0.5 / day));
    if (each.description.name != "branching") continue;
    if (model.link().is_identity()) {
      chosen.emplace("branching", prior::uniform(0, 1));
    } else {
      chosen.emplace("total_offspring", prior::normal(0, 0.5));
    }
  }
  return chosen;
}

/// The priors of Zheng, Kottas and Sanso, where they differ from the default ones: Gamma(1, 1) for
/// scales, powers and the rate of immigration. They suit durations of about 1 in model time.
inline priors zheng_kottas_sanso_priors(const mtd& model) {
  priors chosen;
  for (const model_parameter& each : model.parameters()) {
    if (each.description.domain == domain::positive &&
        (each.description.dimension != dimension::none || each.description.name == "power"))
      chosen.emplace(each.name(), prior::gamma(1, 1));
  }
  return chosen;
}

}  // namespace stipple
