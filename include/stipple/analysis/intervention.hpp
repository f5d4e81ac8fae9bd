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

#include <stipple/models/any_process.hpp>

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

class network_response;

std::vector<bool> marked_types(std::span<const std::size_t> listed, std::size_t types,
                               std::string_view purpose);

void check_treatment(const treatment& effect);

}  // namespace detail

/// What treating some types would prevent (Das, Banerjee and Sun), for any kernel, to about nine
/// digits. The gains of the types add up, and one solve gives them all at a cost that follows the
/// links; the best set is then a knapsack problem.
class intervention {
 public:
  /// Throws `argument_error` for a model that is not a linear Hawkes process.
  intervention(const any_process& model, const sequence& history, double horizon);

  /// The fall in the objective from treating each type alone.
  [[nodiscard]] Eigen::VectorXd gains(const treatment& effect,
                                      objective aim = objective::count) const;

  [[nodiscard]] double untreated(objective aim = objective::count) const {
    return detail::sum_of(detail::as_span(gains({0, 0}, aim)));
  }

  /// What each type then does. Against that of no treatment, it shows the spillover.
  [[nodiscard]] outlook expected(const std::vector<std::size_t>& treated = {},
                                 const treatment& effect = {}) const;

  /// The costs that the options give or imply.
  [[nodiscard]] std::vector<double> costs(const plan_options& options = {}) const;

  /// The best set within the budget.
  [[nodiscard]] plan best(const plan_options& options) const;

  /// The best set at each of so many evenly spaced budgets, from the least to the cost of all
  /// types. Each is given with its budget.
  [[nodiscard]] std::vector<std::pair<double, choice>> curve(const plan_options& options,
                                                             std::size_t points = 101) const;

 private:
  struct problem;

  /// What comes from a type's baseline and from its past. The second is 0 where it is lost in
  /// rounding.
  [[nodiscard]] std::pair<double, double> parts(std::size_t type, objective aim) const;

  [[nodiscard]] problem problem_for(const plan_options& options) const;

  [[nodiscard]] std::string why_nothing(const problem& task, const plan_options& options) const;

  std::vector<std::string> names_;
  std::vector<double> counts_;
  std::vector<std::string> notes_;
  std::shared_ptr<const detail::network_response> response_;
};

}  // namespace stipple

#ifdef STIPPLE_HEADER_ONLY
#include <stipple/impl/analysis/intervention.ipp>
#endif
