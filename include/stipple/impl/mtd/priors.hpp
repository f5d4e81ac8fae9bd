#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <vector>

#include <stipple/inference/family.hpp>
#include <stipple/models/mtd.hpp>
#include <stipple/numeric/special.hpp>

namespace stipple::detail {

/// The Dirichlet parameters that a CDP prior gives the weights.
inline std::vector<double> dirichlet_shapes(double precision, double first_shape,
                                            double second_shape, std::size_t order) {
  const auto tail = [&](std::size_t lag) {
    return beta_tail(first_shape, second_shape,
                     static_cast<double>(lag) / static_cast<double>(order));
  };
  std::vector<double> shapes(order);
  for (std::size_t lag = 0; lag < order; ++lag)
    shapes[lag] = std::max(precision * (tail(lag) - tail(lag + 1)), 1e-10);
  return shapes;
}

/// The paper's choices at orders 3 and 15, and the line through them.
inline prior default_weight_prior(std::size_t order) {
  return prior::cdp(5, 1, 1 + static_cast<double>(order) / 3);
}

/// Whether a parameter is the shape of a Lomax or Burr transition, which the paper keeps above 1.
inline bool is_tail_shape(const model_parameter& each) {
  return each.description.name == "shape" && each.description.lowest > 1;
}

inline prior_model mtd_priors(const mtd& model, const fit_task& task, priors given) {
  prior_model result{task};
  for (std::size_t i = model.order(); i < task.parameters.size(); ++i) {
    const parameter& about = task.parameters[i].description;
    if (is_tail_shape(task.parameters[i])) result.single[i] = prior::gamma(6, 1);
    // The paper's prior, with the mean gap as the unit. Under a heavier tail, a few tiny
    // durations would claim the immigration for themselves.
    if (about.domain == domain::positive && about.dimension != dimension::none)
      result.single[i] = prior::exponential(
          1 / std::pow(task.summary.mean_gap(), static_cast<double>(about.dimension)));
  }
  const auto chosen = given.find("weight");
  const bool is_given =
      chosen != given.end() && chosen->second.family() == "cdp" && model.order() > 0;
  const std::vector<double> cdp =
      (is_given ? chosen->second : default_weight_prior(model.order())).arguments();
  if (is_given) given.erase(chosen);
  result.set(given, task.parameters);
  const auto shapes = dirichlet_shapes(cdp[0], cdp[1], cdp[2], model.order());
  for (std::size_t lag = 0; lag < shapes.size(); ++lag)
    result.single[lag] = prior::gamma(shapes[lag], 1);
  return result;
}

}  // namespace stipple::detail
