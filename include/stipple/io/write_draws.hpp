#pragma once

#include <cstddef>
#include <ostream>
#include <string>

#include <stipple/impl/read/cell_text.hpp>
#include <stipple/inference/posterior.hpp>

namespace stipple {

/// Writes a row for each draw, as R's posterior package takes it: `.chain`, `.iteration` and
/// `.draw` from 1, the No-U-Turn sampler's columns under Stan's names, the log-likelihood, and the
/// free parameters.
inline void write_draws(std::ostream& out, const posterior_report& sampled) {
  out << ".chain,.iteration,.draw,";
  if (!sampled.transitions.empty())
    out << "lp__,accept_stat__,stepsize__,treedepth__,n_leapfrog__,divergent__,energy__,";
  out << "log_likelihood";
  for (const marginal& each : sampled.marginals) {
    if (!each.fixed()) out << ',' << detail::csv_field(each.name);
  }
  const std::size_t length = sampled.draw_count() / sampled.chains;
  for (std::size_t draw = 0; draw < sampled.draw_count(); ++draw) {
    std::string row =
        detail::concat("\n", draw / length + 1, ",", draw % length + 1, ",", draw + 1, ",");
    if (!sampled.transitions.empty()) {
      const nuts_transition& step = sampled.transitions[draw];
      row += detail::concat(step.log_density, ",", step.acceptance, ",", step.step_size, ",",
                            step.depth, ",", step.leapfrogs, step.divergent ? ",1," : ",0,",
                            step.energy, ",");
    }
    row += detail::to_text(sampled.log_likelihoods[draw]);
    for (std::size_t i = 0; i < sampled.marginals.size(); ++i) {
      if (!sampled.marginals[i].fixed()) row += detail::concat(",", sampled.draws(draw, i));
    }
    out << row;
  }
  out << '\n';
}

}  // namespace stipple
