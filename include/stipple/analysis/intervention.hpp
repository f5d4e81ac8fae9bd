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

#include <Eigen/Core>

#include <stipple/models/sparse_hawkes.hpp>
#include <stipple/models/spatial_hawkes.hpp>
#include <stipple/numeric/knapsack.hpp>
#include <stipple/process/moments/response.hpp>
#include <stipple/process/walk.hpp>

namespace stipple {

/// What treating a type does, from the end of the history's window on. Later events trigger as
/// before.
struct treatment {
  /// The chance that each of its earlier events goes on triggering: the paper's p.
  double survival = 0;
  /// The share of its baseline that is left: the paper's gamma.
  double damping = 1;
};

/// What is to be lowered, over all types: the count over the horizon, or the rate at its end.
enum class objective { count, rate };

/// By type.
struct outlook {
  Eigen::VectorXd counts{};
  Eigen::VectorXd rates{};
};

struct plan_options {
  double budget = 0;
  treatment effect{};
  stipple::objective objective = objective::count;
  /// By type. By default, 1 plus the type's events in the history's window.
  std::vector<double> costs{};
  /// Types that must be treated, and types that must not.
  std::vector<std::size_t> required{};
  std::vector<std::size_t> forbidden{};
};

/// A set of types to treat.
struct choice {
  std::vector<std::size_t> treated{};
  double cost = 0;
  /// The objective after the treatment.
  double expected = 0;
};

struct plan : choice {
  double untreated = 0;
  /// The slopes of `expected`, in which it is linear.
  double by_survival = 0;
  double by_damping = 0;
  /// The paper's two heuristics. They go down the types by baseline, or by events so far, and take
  /// each that the budget still allows.
  choice by_baseline{};
  choice by_events{};
  std::vector<std::string> warnings{};
};

namespace detail {

template <class Process>
concept treatable = hawkes_process<Process> || std::same_as<Process, spatial_hawkes> ||
                    std::same_as<Process, sparse_hawkes>;

template <treatable Process>
network network_of(const Process& model) {
  if constexpr (std::same_as<Process, spatial_hawkes>) {
    return network_of(model.in_time());
  } else {
    if (!is_linear(model))
      fail(
          "an intervention needs a linear model: under inhibition, softplus or closures the gains "
          "of treating two types do not add up; fit it with the identity link");
    return links_in(model);
  }
}

inline std::vector<bool> marked_types(std::span<const std::size_t> listed, std::size_t types,
                                      std::string_view purpose) {
  std::vector<bool> result(types);
  for (const std::size_t type : listed) {
    if (type >= types)
      fail("got type ", type, " ", purpose, ", but the model has ", counted(types, "type"));
    result[type] = true;
  }
  return result;
}

inline void check_treatment(const treatment& effect) {
  checked("the survival of earlier events' effect", domain::unit_interval, effect.survival);
  checked("the damping of the baseline", domain::unit_interval, effect.damping);
}

}  // namespace detail

/// What treating some types would prevent (Das, Banerjee and Sun), for any kernel, to about nine
/// digits. The gains of the types add up, and one solve gives them all at a cost that follows the
/// links; the best set is then a knapsack problem.
class intervention {
 public:
  template <detail::treatable Process>
  intervention(const Process& model, const sequence& history, double horizon)
      : names_{model.type_names()}, counts_(model.type_count()) {
    detail::network links = detail::network_of(model);
    links.check_mean("intervention");
    if (history.type_count() > model.type_count() || detail::uses_marks(model))
      detail::check_suits(model, history);
    response_ = std::make_shared<const detail::network_response>(
        std::move(links), model.baseline(), history,
        detail::checked("intervention: horizon", domain::positive, horizon));
    for (std::size_t i = 0; i < history.size(); ++i)
      counts_[history[i].type] += history.window().contains(history[i].time) ? 1 : 0;
    if constexpr (std::same_as<Process, spatial_hawkes>) {
      if (!model.region().is_plane())
        notes_.emplace_back(
            "these figures are for the whole plane: they also count events beyond the model's "
            "region, and so are too high");
    }
  }

  /// The fall in the objective from treating each type alone.
  [[nodiscard]] Eigen::VectorXd gains(const treatment& effect,
                                      objective aim = objective::count) const {
    detail::check_treatment(effect);
    Eigen::VectorXd result(names_.size());
    for (std::size_t type = 0; type < names_.size(); ++type) {
      const auto [from_baseline, from_history] = parts(type, aim);
      result[type] = (1 - effect.damping) * from_baseline + (1 - effect.survival) * from_history;
    }
    return result;
  }

  [[nodiscard]] double untreated(objective aim = objective::count) const {
    return detail::sum_of(detail::as_span(gains({0, 0}, aim)));
  }

  /// What each type then does. Against that of no treatment, it shows the spillover.
  [[nodiscard]] outlook expected(const std::vector<std::size_t>& treated = {},
                                 const treatment& effect = {}) const {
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

  /// The costs that the options give or imply.
  [[nodiscard]] std::vector<double> costs(const plan_options& options = {}) const {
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

  /// The best set within the budget.
  [[nodiscard]] plan best(const plan_options& options) const {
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

  /// The best set at each of so many evenly spaced budgets, from the least to the cost of all
  /// types. Each is given with its budget.
  [[nodiscard]] std::vector<std::pair<double, choice>> curve(const plan_options& options,
                                                             std::size_t points = 101) const {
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

 private:
  struct problem {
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

  /// What comes from a type's baseline and from its past. The second is 0 where it is lost in
  /// rounding.
  [[nodiscard]] std::pair<double, double> parts(std::size_t type, objective aim) const {
    const auto member =
        aim == objective::count ? &detail::count_and_rate::count : &detail::count_and_rate::rate;
    const double from_history = (response_->from_history.*member)[type];
    const double noise = aim == objective::count ? 0 : 1e-11 * response_->from_baseline.rate[type];
    return {std::max((response_->from_baseline.*member)[type], 0.0),
            from_history > noise ? from_history : 0};
  }

  [[nodiscard]] problem problem_for(const plan_options& options) const {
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

  [[nodiscard]] std::string why_nothing(const problem& task, const plan_options& options) const {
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

  std::vector<std::string> names_;
  std::vector<double> counts_;
  std::vector<std::string> notes_;
  std::shared_ptr<const detail::network_response> response_;
};

}  // namespace stipple
