#pragma once

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <stipple/analysis/intervention.hpp>
#include <stipple/impl/moments/response.hpp>
#include <stipple/impl/process/walk.hpp>
#include <stipple/models/sparse_hawkes.hpp>
#include <stipple/models/spatial_hawkes.hpp>
#include <stipple/numeric/knapsack.hpp>

namespace stipple {

namespace detail {

STIPPLE_INLINE std::vector<bool> marked_types(std::span<const std::size_t> listed,
                                              std::size_t types, std::string_view purpose) {
  std::vector<bool> result(types);
  for (const std::size_t type : listed) {
    if (type >= types)
      fail("got type ", type, " ", purpose, ", but the model has ", counted(types, "type"));
    result[type] = true;
  }
  return result;
}

STIPPLE_INLINE void check_treatment(const treatment& effect) {
  checked("the survival of earlier events' effect", domain::unit_interval, effect.survival);
  checked("the damping of the baseline", domain::unit_interval, effect.damping);
}

}  // namespace detail

struct intervention::problem {
  Eigen::VectorXd gains;
  std::vector<double> costs;
  double untreated = 0;
  /// The types that must be treated.
  choice fixed{};
  std::vector<bool> is_open{};
  /// 0 where there is no choice.
  std::vector<double> open_gains{};

  [[nodiscard]] choice with(std::span<const std::size_t> more) const {
    choice result{fixed.treated, 0, untreated};
    result.treated.insert(result.treated.end(), more.begin(), more.end());
    // In one order, so that one set always has the same figures.
    std::ranges::sort(result.treated);
    for (const std::size_t type : result.treated) {
      result.cost += costs[type];
      result.expected = std::max(result.expected - gains[type], 0.0);
    }
    return result;
  }

  [[nodiscard]] choice down(const std::vector<double>& merits, double left) const {
    std::vector<std::pair<double, std::size_t>> order;
    for (std::size_t type = 0; type < merits.size(); ++type)
      order.emplace_back(-merits[type], type);
    std::ranges::sort(order);
    std::vector<std::size_t> taken;
    left *= 1 + 1e-12;
    for (const auto& [merit, type] : order) {
      if (is_open[type] && costs[type] <= left) left -= costs[taken.emplace_back(type)];
    }
    return with(taken);
  }
};

STIPPLE_INLINE intervention::intervention(const any_process& model, const sequence& history,
                                          double horizon)
    : names_{model.type_names()}, counts_(model.type_count()) {
  auto [in_time, background, links] = detail::linear_parts(model, operation::intervene);
  links.check_mean("intervention");
  detail::check_suits(in_time, history);
  response_ = std::make_shared<const detail::network_response>(
      std::move(links), background, history,
      detail::checked("intervention: horizon", domain::positive, horizon));
  for (std::size_t i = 0; i < history.size(); ++i)
    counts_[history[i].type] += history.window().contains(history[i].time) ? 1 : 0;
  if (const auto* const in_space = model.get_if<spatial_hawkes>();
      in_space != nullptr && !in_space->region().is_plane())
    notes_.emplace_back(
        "these figures are for the whole plane: they also count events beyond the model's "
        "region, and so are too high");
}

STIPPLE_INLINE Eigen::VectorXd intervention::gains(const treatment& effect, objective aim) const {
  detail::check_treatment(effect);
  Eigen::VectorXd result(names_.size());
  for (std::size_t type = 0; type < names_.size(); ++type) {
    const auto [from_baseline, from_history] = parts(type, aim);
    result[type] = (1 - effect.damping) * from_baseline + (1 - effect.survival) * from_history;
  }
  return result;
}

STIPPLE_INLINE outlook intervention::expected(const std::vector<std::size_t>& treated,
                                              const treatment& effect) const {
  detail::check_treatment(effect);
  std::vector<double> of_baseline;
  std::vector<double> of_history;
  for (const bool is_treated : detail::marked_types(treated, names_.size(), "to treat")) {
    of_baseline.push_back(is_treated ? effect.damping : 1);
    of_history.push_back(is_treated ? effect.survival : 1);
  }
  auto [counts, rates] = response_->expected(of_baseline, of_history);
  return {std::move(counts), std::move(rates)};
}

STIPPLE_INLINE std::vector<double> intervention::costs(const plan_options& options) const {
  std::vector<double> result = options.costs;
  for (std::size_t type = 0; options.costs.empty() && type < names_.size(); ++type)
    result.push_back(1 + counts_[type]);
  if (result.size() != names_.size())
    detail::fail("got ", detail::counted(result.size(), "cost"), " for ",
                 detail::counted(names_.size(), "type"));
  for (std::size_t type = 0; type < names_.size(); ++type) {
    if (const char* rule = detail::broken_rule(domain::non_negative, result[type]))
      detail::fail("the cost of ", names_[type], " must be ", rule, ", got ", result[type]);
  }
  return result;
}

STIPPLE_INLINE plan intervention::best(const plan_options& options) const {
  problem task = problem_for(options);
  detail::checked("the budget", domain::non_negative, options.budget);
  if (task.fixed.cost > options.budget * (1 + 1e-12))
    detail::fail("the types that must be treated cost ", task.fixed.cost,
                 ", which is over the budget of ", options.budget);
  const double left = std::max(options.budget - task.fixed.cost, 0.0);
  const detail::packing packed = detail::knapsack{task.open_gains, task.costs}.solve(left);
  plan result{task.with(packed.items), untreated(options.objective)};
  for (const std::size_t type : result.treated) {
    result.by_damping += parts(type, options.objective).first;
    result.by_survival += parts(type, options.objective).second;
  }
  std::vector<double> baselines(names_.size());
  for (std::size_t type = 0; type < names_.size(); ++type)
    baselines[type] = response_->mean_baseline(type);
  result.by_baseline = task.down(baselines, left);
  result.by_events = task.down(counts_, left);
  result.warnings = notes_;
  if (packed.gap > 0)
    result.warnings.push_back(detail::concat(
        "so many sets are nearly as good that the search stopped; the best gains at most ",
        detail::rounded(packed.gap, 2), " more"));
  if (result.treated.empty()) result.warnings.push_back(why_nothing(task, options));
  return result;
}

STIPPLE_INLINE std::vector<std::pair<double, choice>> intervention::curve(
    const plan_options& options, std::size_t points) const {
  if (points < 2) detail::fail("a curve needs at least 2 points, got ", points);
  const problem task = problem_for(options);
  detail::knapsack solver{task.open_gains, task.costs};
  std::vector<std::pair<double, choice>> result;
  for (std::size_t k = 0; k < points; ++k) {
    const double left = (detail::sum_of(task.costs) - task.fixed.cost) * static_cast<double>(k) /
                        static_cast<double>(points - 1);
    result.emplace_back(task.fixed.cost + left, task.with(solver.solve(left).items));
  }
  return result;
}

STIPPLE_INLINE std::pair<double, double> intervention::parts(std::size_t type,
                                                             objective aim) const {
  const auto member =
      aim == objective::count ? &detail::count_and_rate::count : &detail::count_and_rate::rate;
  const double from_history = (response_->from_history.*member)[type];
  const double noise = aim == objective::count ? 0 : 1e-11 * response_->from_baseline.rate[type];
  return {std::max((response_->from_baseline.*member)[type], 0.0),
          from_history > noise ? from_history : 0};
}

STIPPLE_INLINE intervention::problem intervention::problem_for(const plan_options& options) const {
  problem task{gains(options.effect, options.objective), costs(options),
               untreated(options.objective)};
  const std::vector<bool> required =
      detail::marked_types(options.required, names_.size(), "that must be treated");
  const std::vector<bool> forbidden =
      detail::marked_types(options.forbidden, names_.size(), "that must not be treated");
  std::vector<std::size_t> fixed;
  for (std::size_t type = 0; type < names_.size(); ++type) {
    if (required[type] && forbidden[type])
      detail::fail(names_[type], " both must and must not be treated");
    if (required[type]) fixed.push_back(type);
    task.is_open.push_back(!required[type] && !forbidden[type]);
    task.open_gains.push_back(task.is_open[type] ? task.gains[type] : 0);
  }
  task.fixed = task.with(fixed);
  return task;
}

STIPPLE_INLINE std::string intervention::why_nothing(const problem& task,
                                                     const plan_options& options) const {
  std::optional<std::size_t> cheapest;
  for (std::size_t type = 0; type < names_.size(); ++type) {
    if (task.open_gains[type] > 0 && (!cheapest || task.costs[type] < task.costs[*cheapest]))
      cheapest = type;
  }
  if (cheapest)
    return detail::concat("the budget of ", detail::rounded(options.budget),
                          " buys nothing: the cheapest type worth treating, ", names_[*cheapest],
                          ", costs ", detail::rounded(task.costs[*cheapest]));
  return "no treatment gains anything: without damping of the baseline, only the effect of "
         "earlier events is lowered, and none of it reaches the objective";
}

}  // namespace stipple
