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

/// What is to be lowered, over all types.
enum class objective {
  count,  ///< The expected count over the horizon.
  rate    ///< The expected rate at its end.
};

/// What is expected of each type.
struct outlook {
  Eigen::VectorXd counts{};  ///< Over the horizon.
  Eigen::VectorXd rates{};   ///< At its end.
};

/// For `intervention::best`.
struct plan_options {
  double budget = 0;   ///< The most that the treated types may cost together.
  treatment effect{};  ///< Of treating a type.
  stipple::objective objective = objective::count;  ///< What is to be lowered.
  /// By type. By default, 1 plus the type's events in the history's window.
  std::vector<double> costs{};
  /// Types that must be treated.
  std::vector<std::size_t> required{};
  std::vector<std::size_t> forbidden{};  ///< Types that must not.
};

/// A set of types to treat.
struct choice {
  std::vector<std::size_t> treated{};  ///< The types, counted from 0.
  double cost = 0;                     ///< Of all of them.
  /// The objective after the treatment.
  double expected = 0;
};

/// The best choice within a budget, beside simpler ones.
struct plan : choice {
  double untreated = 0;  ///< The objective with no treatment.
  /// The slope of `expected` by the treatment's survival, in which it is linear.
  double by_survival = 0;
  double by_damping = 0;  ///< The same by its damping.
  /// The paper's two heuristics. They go down the types by baseline, or by events so far, and take
  /// each that the budget still allows.
  choice by_baseline{};
  choice by_events{};                   ///< The second of those.
  std::vector<std::string> warnings{};  ///< In words, every reason for doubt.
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
  /// Throws `argument_error` for a model that is not a linear Hawkes process or a horizon that is
  /// not positive, and `data_error` for a history that does not suit the model.
  intervention(const any_process& model, const sequence& history, double horizon);

  /// The fall in the objective from treating each type alone. Throws `argument_error` for a
  /// treatment outside [0, 1].
  [[nodiscard]] Eigen::VectorXd gains(const treatment& effect,
                                      objective aim = objective::count) const;

  /// The objective with no treatment.
  [[nodiscard]] double untreated(objective aim = objective::count) const {
    return detail::sum_of(detail::as_span(gains({0, 0}, aim)));
  }

  /// What each type then does. Against that of no treatment, it shows the spillover. Throws
  /// `argument_error` for an unknown type.
  [[nodiscard]] outlook expected(const std::vector<std::size_t>& treated = {},
                                 const treatment& effect = {}) const;

  /// The costs that the options give or imply. Throws `argument_error` unless each type has one,
  /// from 0 up.
  [[nodiscard]] std::vector<double> costs(const plan_options& options = {}) const;

  /// The best set within the budget. Throws `argument_error` if the required types cost more, or
  /// one of them is forbidden.
  [[nodiscard]] plan best(const plan_options& options) const;

  /// The best set at each of so many evenly spaced budgets, from the least to the cost of all
  /// types. Each is given with its budget. Throws `argument_error` for fewer than 2 points.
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
