#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include <stipple/concepts/operation.hpp>
#include <stipple/concepts/setting_lists.hpp>
#include <stipple/impl/log_linear/state.hpp>
#include <stipple/models/any_process.hpp>

namespace stipple {

namespace detail::glm {
class log_linear_family;
}  // namespace detail::glm

/// What one event does to a type, over a stretch of the wait that follows it.
struct lagged_effect {
  std::size_t source = 0;  ///< The type of the event.
  std::size_t target = 0;  ///< The type that it acts on.
  /// Counted from the event.
  interval lags{};
  /// The target's intensity, over what it would have been without the event.
  double factor = 1;
  /// The Poisson deviance between the counts that are expected with and without such events.
  double deviance = 0;
};

/// A point-process GLM. Each type's hazard restarts at every event, and is constant in each bin b
/// of the time since. With l the type of that event, and x some features of the past up to it,
///
///     log intensity_k = hazard_b + x.level_k + sum over m of phi_m(b) (pair_lkm + x.shape_m)
///
/// where the phi are up to 16 cosines over the bins. The features are decayed counts, recent gaps
/// and types, and the events' state columns. The likelihood is conditional on the first event of a
/// sequence, and on the first after each gap in its window. Tied events follow each other after a
/// wait of 0, in the order of their types.
///
/// `fit` maximises the likelihood less ridge penalties, which it chooses on held-out events unless
/// they are fixed: "penalty[level]", "penalty[shape]", "penalty[pair]" and "penalty[hazard]". The
/// cost is linear in the events, and quadratic in the types.
class log_linear {
 public:
  /// Its name in files and specifications.
  static constexpr std::string_view family = "log_linear";
  using family_type = detail::glm::log_linear_family;  ///< How it is fitted; see `stipple::family`.
  static constexpr bool gradient_by_pass = true;       ///< See `stipple::parametric_process`.
  /// The limit on types, each pair of which has weights.
  static constexpr std::size_t most_types = 40;
  static constexpr std::size_t most_states = 20;  ///< The limit on state columns.

  /// One type, at a rate of 1.
  log_linear();

  /// With the types and state columns of the events, and with bins and features that suit them. Its
  /// hazard is theirs, and depends on nothing but the wait. Throws `limit_error` for too many types
  /// or state columns, and `data_error` for too few events.
  static log_linear shaped_for(const events& data);
  /// The same as `shaped_for`.
  [[nodiscard]] static log_linear suited_to(const events& data) { return shaped_for(data); }

  /// At most `most_types`.
  [[nodiscard]] std::size_t type_count() const { return type_names().size(); }
  /// By type.
  [[nodiscard]] const std::vector<std::string>& type_names() const;
  /// The state columns that events must have.
  [[nodiscard]] const std::vector<std::string>& state_names() const;
  /// The waits at which one bin ends and the next begins.
  [[nodiscard]] const std::vector<double>& knots() const;
  /// The step of the grid on which the gaps were found to lie, or 0.
  [[nodiscard]] double grid() const;

  /// Which type acts on which, and when; the clearest effect first. A pair has at most one stretch
  /// in which it is raised, and one in which it is lowered. Effects that chance could explain are
  /// left out. It looks at up to 20,000 of the events, evenly spread.
  [[nodiscard]] std::vector<lagged_effect> effects(const events& data) const;

  /// "hazard", "pair", "level", "shape" and "penalty".
  [[nodiscard]] std::vector<model_parameter> parameters() const;
  /// In the order of `parameters`.
  [[nodiscard]] Eigen::VectorXd values() const;
  /// Throws `argument_error` for values that do not fit the parameters, or that make a hazard
  /// infinite.
  [[nodiscard]] log_linear with_values(const Eigen::VectorXd& values) const;

  /// Its bins and features, for a model file; see `setting_lists`.
  [[nodiscard]] setting_lists lists() const;
  /// A model of that shape. Throws `argument_error` for a list that is missing or does not fit the
  /// others.
  [[nodiscard]] static log_linear with_lists(const std::vector<std::string>& types,
                                             const setting_lists& given);

  /// From an empty past, the first wait is that after a usual event of the commonest type. An event
  /// without a state, as a simulated one is, leaves the state as it was.
  [[nodiscard]] detail::glm::state start(const walk_plan& plan) const {
    return {weights_, plan.start};
  }
  /// Nothing unless the gradient is asked for.
  [[nodiscard]] std::optional<double> score_sequence(const sequence& run,
                                                     std::span<double> gradient) const;
  /// An empty text, except for `operation::sample`.
  [[nodiscard]] static std::string why_not(operation asked);
  /// A hook for the engine, which may change in any release.
  [[nodiscard]] const detail::glm::weights& weights() const { return *weights_; }

 private:
  log_linear(std::shared_ptr<const detail::glm::layout> shape, const Eigen::VectorXd& values);

  std::shared_ptr<const detail::glm::weights> weights_;
};

namespace detail {
STIPPLE_COMPILED_ELSEWHERE(erased_model::pointer erase(const log_linear&))
}  // namespace detail

}  // namespace stipple

#ifdef STIPPLE_HEADER_ONLY
#include <stipple/impl/log_linear/family.ipp>
#include <stipple/impl/log_linear/model.ipp>
#include <stipple/impl/log_linear/state.ipp>
#endif
