#pragma once

#include <cstddef>
#include <ostream>
#include <string>
#include <vector>

#include <stipple/analysis/interactions.hpp>

namespace stipple {

namespace detail {

STIPPLE_INLINE std::vector<interaction> interactions(const posterior_report& sampled,
                                                     const any_process& model) {
  const auto layout = held_as<any_hawkes>(model).triggering();
  if (layout->laws.empty()) return {};
  const std::size_t types = layout->types();
  Eigen::MatrixXd ratios(types, types);
  Eigen::MatrixXd totals(sampled.draw_count(), types * types);
  for (std::size_t draw = 0; draw < sampled.draw_count(); ++draw) {
    for (Eigen::Index pair = 0; pair < ratios.size(); ++pair)
      ratios(pair) = sampled.draws(draw, layout->first_ratio + pair);
    const Eigen::MatrixXd total = total_offspring(ratios);
    for (Eigen::Index pair = 0; pair < ratios.size(); ++pair) totals(draw, pair) = total(pair);
  }
  const std::vector<std::string>& names = model.type_names();
  std::vector<interaction> result;
  for (std::size_t source = 0; source < types; ++source) {
    for (std::size_t target = 0; target < types; ++target) {
      const std::size_t pair = source + types * target;
      result.push_back(
          {names[source], names[target], sampled.marginals[layout->first_ratio + pair],
           marginal_of(concat("total_offspring[", names[source], "->", names[target], "]"),
                       {&totals(0, pair), sampled.draw_count()}, sampled.chains, sampled.level)});
    }
  }
  return result;
}

}  // namespace detail

STIPPLE_INLINE std::ostream& operator<<(std::ostream& out, const std::vector<interaction>& pairs) {
  using detail::rounded;
  detail::text_table table{
      {"source -> target", "branching", "interval", "P(inhibits)", "total offspring", "interval"}};
  for (const auto& [source, target, direct, total] : pairs) {
    table.push_back({detail::concat(source, " -> ", target), rounded(direct.mean, 3),
                     detail::interval_text(direct),
                     direct.fixed() ? "" : detail::decimals(direct.chance_negative, 3),
                     rounded(total.mean, 3), detail::interval_text(total)});
  }
  return out << detail::aligned(table);
}

}  // namespace stipple
