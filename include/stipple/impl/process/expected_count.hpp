#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

#include <stipple/impl/process/abilities.hpp>
#include <stipple/numeric/vector_math.hpp>

namespace stipple::detail {

inline double count_of_generations(std::vector<double> parents, const Eigen::MatrixXd& ratios,
                                   int generations) {
  double total = sum_of(parents);
  std::vector<double> children(parents.size());
  for (; generations > 0 && total < 1e30; --generations, parents.swap(children)) {
    for (std::size_t type = 0; type < parents.size(); ++type)
      total += children[type] = dot(&ratios(0, type), parents.data(), parents.size());
  }
  return total;
}

/// A lower bound on the mean number of events in a span, from an empty past. The last tenth of the
/// span is split evenly among some generations, and children count only if they come in their
/// share.
template <process Process>
double least_expected_count([[maybe_unused]] const Process& model,
                            [[maybe_unused]] const interval& span) {
  double least = 0;
  if constexpr (cluster_process<Process>) {
    if (!is_linear(model)) return 0;
    const double tenth = (span.end - span.start) / 10;
    std::vector<double> roots(model.type_count());
    for (std::size_t type = 0; type < roots.size(); ++type)
      roots[type] = model.baseline().integral(type, span.start, span.end - tenth);
    least = sum_of(roots);
    if constexpr (requires { model.triggering(); }) {
      const auto& inside = model.triggering();
      const std::vector<double> weights = inside->mean_weights();
      // With few roots, the mean may lie far above any likely count.
      if (inside->laws.empty() || least < 100 || !std::isfinite(sum_of(weights)) ||
          roots.size() > 100)
        return least;
      for (const int generations : {4, 32, 256}) {
        Eigen::MatrixXd ratios = inside->ratios;
        for (std::size_t pair = 0; pair < roots.size() * roots.size(); ++pair)
          ratios(pair) *=
              weights[pair % roots.size()] *
              inside->law(pair % roots.size(), pair / roots.size()).cdf(tenth / generations);
        least = std::max(least, count_of_generations(roots, ratios, generations));
      }
    }
  }
  return least;
}

/// Refuses at once what would take long to reach its limit.
template <process Process>
void check_expected_count(const Process& model, const interval& span, std::size_t limit) {
  if (limit <= 1'000'000) return;
  const double least = least_expected_count(model, span);
  if (least > static_cast<double>(limit))
    fail<limit_error>("the simulation is expected to give over ", rounded(least, 2),
                      " events, which is past its limit of ", limit,
                      is_explosive(model) ? "; the model is explosive" : "",
                      "; shorten the time or raise the limit on events");
}

inline constexpr std::size_t events_that_show_pace = 200'000;

/// For a model whose mean count is not known ahead: refuses a run whose pace is far too high.
inline void check_pace(std::size_t count, double done, std::size_t limit) {
  if (count >= events_that_show_pace &&
      static_cast<double>(count) > 4 * done * static_cast<double>(limit))
    fail<limit_error>("at the pace of its first ", count,
                      " events, the simulation would pass its limit of ", limit,
                      " events; shorten the time or raise the limit on events");
}

}  // namespace stipple::detail
