#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include <stipple/analysis/intervention_draws.hpp>
#include <stipple/models/sparse_hawkes.hpp>
#include <stipple/models/spatial_hawkes.hpp>

namespace stipple {

namespace detail {

/// A model after an intervention, as far as cluster simulation looks at it.
template <cluster_process Process>
struct treated_process {
  Process model;
  std::vector<bool> treated;
  treatment effect;
  double from;

  struct weakened {
    decltype(std::declval<const Process&>().offspring(1.0)) whole;
    std::vector<bool> treated;
    double survival;
    double from;

    /// An earlier event goes on triggering as before, or is stopped altogether.
    std::size_t draw_count(const event& parent, random_engine& random) const {
      if (parent.time <= from && treated[parent.type] && random.uniform() >= survival) return 0;
      return whole.draw_count(parent, random);
    }
    event draw_child(const event& parent, random_engine& random) const {
      return whole.draw_child(parent, random);
    }
    [[nodiscard]] children_within within(const event& parent, const interval& times) const {
      return whole.within(parent, times);
    }
    event settle_child(const event& parent, const event& child, random_engine& random) const {
      return detail::settle_child(whole, parent, child, random);
    }
  };

  [[nodiscard]] std::size_t type_count() const { return model.type_count(); }
  [[nodiscard]] const std::vector<std::string>& type_names() const { return model.type_names(); }
  [[nodiscard]] state_of<Process> start(const walk_plan& plan) const { return model.start(plan); }
  [[nodiscard]] const auto& baseline() const { return model.baseline(); }
  [[nodiscard]] weakened offspring(double horizon) const {
    return {model.offspring(horizon), treated, effect.survival, from};
  }
  double draw_mark(random_engine& random) const { return detail::draw_mark(model, random); }
  bool settle_root(event& root, random_engine& random) const {
    return (!treated[root.type] || random.uniform() < effect.damping) &&
           detail::settle_root(model, root, random);
  }
};

STIPPLE_INLINE std::vector<double> shares_holding(const std::vector<std::vector<std::size_t>>& sets,
                                                  std::size_t types) {
  std::vector<double> shares(types);
  for (const std::vector<std::size_t>& each : sets) {
    for (const std::size_t type : each) ++shares[type];
  }
  for (double& share : shares) share /= static_cast<double>(sets.size());
  return shares;
}

template <cluster_process Process>
forecast_result treated_futures(const Process& model, const sequence& history,
                                const std::vector<std::size_t>& treated, const treatment& effect,
                                const forecast_options& options, random_engine& random) {
  check_suits(model, history);
  check_treatment(effect);
  const double start = history.window().end();
  const treated_process<Process> after{model, marked_types(treated, model.type_count(), "to treat"),
                                       effect, start};
  const std::size_t limit = event_limit(model, options.max_events);
  forecast_result result = blank_forecast(model.type_names(), options);
  const auto draw = [&](random_engine& own, const auto& visit) {
    cluster future{after, history, start + options.horizon, own, limit};
    while (const std::optional<event> next = future.next(own)) visit(*next);
  };
  const path_budget budget{options.paths, options.max_events};
  // Background events are drawn before the damping drops them.
  budget.check(least_expected_count(after, {start, start + options.horizon}));
  budget.try_first_paths(random, draw);
  for_each_path(options.paths, options.threads, options.on_progress, random,
                [&](std::size_t path, random_engine& own) {
                  draw(own, [&](const event& next) { add_event(result, path, next, start); });
                });
  result.means = mean_counts(result);
  return result;
}

STIPPLE_INLINE std::vector<double> chances_chosen(const fittable& shape, const sequence& history,
                                                  double horizon, const plan_options& options,
                                                  const bootstrap_options& refits,
                                                  random_engine& random) {
  if (refits.replicates == 0) fail("replicates must be at least 1, got 0");
  std::vector<std::vector<std::size_t>> chosen(refits.replicates);
  for_each_path(
      refits.replicates, refits.threads, refits.on_progress, random,
      [&](std::size_t replicate, random_engine& own) {
        const any_process again =
            fit_any(shape, resimulated(shape.model, history, own), {.search = false}).model;
        chosen[replicate] = intervention{again, history, horizon}.best(options).treated;
      });
  return shares_holding(chosen, shape.model.type_count());
}

}  // namespace detail

STIPPLE_INLINE forecast_result simulate_intervention(
    const any_process& model, const sequence& history, const std::vector<std::size_t>& treated,
    const treatment& effect, const forecast_options& options, random_engine& random) {
  model.check_supports(operation::intervene);
  const auto futures = [&](const auto& inside) {
    return detail::treated_futures(inside, history, treated, effect, options, random);
  };
  if (const auto* const sparse = model.get_if<sparse_hawkes>()) return futures(*sparse);
  if (const auto* const in_space = model.get_if<spatial_hawkes>()) return futures(*in_space);
  return futures(detail::held_as<any_hawkes>(model));
}

}  // namespace stipple
