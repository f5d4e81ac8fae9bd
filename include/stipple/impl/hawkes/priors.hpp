#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <string>
#include <utility>
#include <vector>

#include <stipple/impl/hawkes/triggering.hpp>
#include <stipple/inference/family.hpp>
#include <stipple/numeric/linear_algebra.hpp>

namespace stipple::detail {

/// Stable branching only and, unless `laws` is empty, a prior on each entry of the total offspring.
/// The sampler moves the branching, in which the likelihood is concave, so the Jacobian comes in.
struct offspring_prior {
  std::size_t first_ratio;
  std::size_t types;
  std::vector<prior> laws;

  double operator()(const Eigen::VectorXd& values, Eigen::VectorXd& gradient) const {
    Eigen::MatrixXd ratios(types, types);
    std::copy_n(&values[first_ratio], ratios.size(), ratios.data());
    if (!positive_part_is_stable(ratios)) return -infinity;
    if (laws.empty()) return 0;
    const auto solved = inverse_of_identity_less(ratios);
    if (!solved) return -infinity;
    const Eigen::MatrixXd& totals = solved->inverse;
    const auto power = static_cast<double>(2 * types);
    double value = -power * solved->log_abs_determinant;

    // With G = (I - K)^-1 and the priors' slopes S, the gradient is G' S G' + 2 types G'.
    std::vector<double> right(types * types);
    for (std::size_t pair = 0; pair < right.size(); ++pair) {
      const std::size_t source = pair % types;
      const std::size_t target = pair / types;
      double slope = 0;
      value += laws[pair].log_density(totals(pair) - (source == target ? 1 : 0), slope);
      for (std::size_t k = 0; k < types; ++k)
        right[source + k * types] += slope * totals(k, target);
    }
    for (std::size_t pair = 0; pair < right.size(); ++pair) {
      gradient[first_ratio + pair] +=
          dot(&totals(0, pair % types), &right[pair / types * types], types) +
          power * totals(pair / types, pair % types);
    }
    return value;
  }
};

inline prior_model hawkes_priors(const triggering& layout, const fit_task& task, priors given) {
  prior_model result{task};
  const std::size_t pairs = layout.first_kernel - layout.first_ratio;
  const bool inhibits = pairs > 0 && !layout.link.is_identity();
  // A random matrix's spectral radius grows with the root of its size; so this keeps the paper's
  // share of stable values for two types.
  const double scale = std::min(std::sqrt(2 / static_cast<double>(layout.types())), 1.0);
  const prior usual = prior::normal(0, scale);
  std::vector<model_parameter> totals;
  for (std::size_t i = layout.first_ratio; i < layout.first_kernel; ++i) {
    result.single[i] = usual;
    result.effects.push_back(i);
    totals.push_back({real("total_offspring"), task.parameters[i].index});
  }

  offspring_prior joint{layout.first_ratio, layout.types(),
                        std::vector(pairs, prior::normal(0, scale / 2))};
  const std::size_t on_totals = std::erase_if(given, [&](const auto& entry) {
    if (!entry.first.starts_with("total_offspring")) return false;
    if (!inhibits)
      fail("a prior on total offspring needs a link; without one, set it on branching");
    for (const std::size_t pair : entries_named(totals, entry.first))
      joint.laws[pair] = entry.second;
    return true;
  });
  const bool on_ratios = std::ranges::any_of(
      given, [](const auto& entry) { return entry.first.starts_with("branching"); });
  if (on_totals > 0 && on_ratios)
    fail("give priors on branching or on total_offspring, not on both");
  result.set(given, task.parameters);
  if (!inhibits) return result;
  if (on_totals == 0) {
    joint.laws.clear();
  } else {
    for (const std::size_t i : result.effects) result.single[i].reset();
  }
  result.joint = std::move(joint);
  return result;
}

}  // namespace stipple::detail
