#pragma once

#include <algorithm>
#include <cstddef>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <Eigen/Core>

#include <stipple/core/events.hpp>
#include <stipple/impl/mtd/state.hpp>
#include <stipple/kernels/exponential.hpp>
#include <stipple/transitions/memoryless.hpp>

namespace stipple {

/// A mixture transition distribution process (Zheng, Kottas and Sanso): a model of the durations
/// between events of one type. The density of a duration x is
///
///     the sum over lags l of weight[l] * transition(x given the duration l steps back).
///
/// The transition's type is erased once for each block of durations, which costs nothing, so all
/// families are one class. Models never change; the `with` members give new ones.
class mtd {
 public:
  static constexpr std::size_t highest_order = 1000;  ///< The limit on the number of lags.

  /// The weights of lag 1, 2 and so on; they sum to 1. Throws `argument_error` if they do not, or
  /// there are none or more than `highest_order`.
  template <detail::explained_transition Transition>
  mtd(const std::vector<double>& weights, const Transition& transition)
      : mtd{{.order = checked_order(weights.size()), .transition = erased(transition)}} {
    std::vector<double> all = weights;
    for (const double value : detail::values_in(transition)) all.push_back(value);
    set(0, all);
  }

  /// With equal weights, as a model to be fitted. Throws `argument_error` unless the order is from
  /// 1 to `highest_order`.
  template <detail::explained_transition Transition>
  static mtd of_order(std::size_t order, const Transition& transition) {
    return {std::vector<double>(checked_order(order), 1 / static_cast<double>(order)), transition};
  }

  /// Independent durations: order 0.
  template <duration_law Law>
  static mtd renewal(const Law& law) {
    mtd result{{.immigration = erased(detail::memoryless{law})}};
    result.set(0, detail::values_in(law));
    return result;
  }

  /// The cluster process: with this probability a duration comes from `law`, whatever the past.
  /// Throws `argument_error` for a renewal process, or a probability outside [0, 1].
  template <duration_law Law = exponential_kernel>
  [[nodiscard]] mtd with_immigration(double probability = 0.5, const Law& law = {}) const {
    if (order() == 0) detail::fail("a renewal process has no memory to mix with immigration");
    mtd result = changed(
        [&](detail::mixture_plan& plan) { plan.immigration = erased(detail::memoryless{law}); });
    std::vector<double> given{probability};
    for (const double value : detail::values_in(law)) given.push_back(value);
    result.set(result.mixture_->probability.value_or(0), given);
    return result;
  }

  /// With durations that stretch and shrink over a cycle. Throws `argument_error` unless the period
  /// is positive, there are from 1 to 100 harmonics, and any coefficients match those.
  [[nodiscard]] mtd with_season(const season_values& given) const;

  /// Each lag gets parameters of its own, such as "shape[2]". A copula's marginal stays shared.
  [[nodiscard]] mtd by_lag() const {
    return changed([](detail::mixture_plan& plan) { plan.by_lag = plan.order > 1; });
  }

  /// How the likelihood treats the first durations: as given, or as drawn from the stationary law.
  [[nodiscard]] mtd with_start(mtd_start start) const {
    return changed([&](detail::mixture_plan& plan) { plan.start = start; });
  }

  /// Always 1.
  static constexpr std::size_t type_count() { return 1; }
  /// Always "event".
  [[nodiscard]] const std::vector<std::string>& type_names() const { return names_; }
  /// The number of lags; 0 for a renewal process.
  [[nodiscard]] std::size_t order() const { return mixture_->order; }
  /// Of lag 1, 2 and so on.
  [[nodiscard]] std::vector<double> weights() const {
    return {values_->data(), values_->data() + order()};
  }

  /// The share of durations that follow from earlier ones, and not from immigration.
  [[nodiscard]] double endogenous_share() const {
    return mixture_->immigration ? 1 - mixture_->chance(order(), detail::as_span(*values_)) : 1;
  }

  /// The paper's bound on the long-run rate: the weighted mean of each component's highest hazard.
  /// It is infinite if one has none. A season is left out.
  [[nodiscard]] double highest_rate() const;

  /// @name As a described process
  /// See `stipple::described_process`.
  ///@{
  [[nodiscard]] const std::vector<model_parameter>& parameters() const {
    return mixture_->parameters;
  }
  /// In the order of `parameters`.
  [[nodiscard]] Eigen::VectorXd values() const { return *values_; }

  [[nodiscard]] mtd with_values(const Eigen::VectorXd& values) const;

  /// The value of one parameter, such as "shape", "weight[1]" or "immigration[rate]".
  [[nodiscard]] double value(std::string_view name) const {
    return (*values_)[detail::entry_named(parameters(), name)];
  }
  [[nodiscard]] mtd with(std::string_view name, double value) const {
    return detail::with_named(*this, name, value);
  }
  ///@}

  /// @name What the algorithms ask of a process
  /// See `stipple::process`.
  ///@{
  [[nodiscard]] detail::mtd_state start(const walk_plan& plan) const {
    return {mixture_, values_, plan};
  }
  [[nodiscard]] std::optional<double> score_sequence(const sequence& run,
                                                     std::span<double> gradient) const;
  /// By the chance of each rounded duration.
  [[nodiscard]] bool scores_bins() const { return !mixture_->is_pseudo(); }
  [[nodiscard]] std::string why_not(operation asked) const;
  ///@}
  /// A hook for the engine, which may change in any release.
  [[nodiscard]] const std::shared_ptr<const detail::mixture>& mixture() const { return mixture_; }

 private:
  explicit mtd(detail::mixture_plan plan);

  static std::size_t checked_order(std::size_t order);

  template <class Transition>
  static std::shared_ptr<const detail::transition_law> erased(const Transition& transition) {
    return std::make_shared<const detail::policy_law<Transition>>(transition);
  }

  void set(std::size_t first, std::span<const double> given);

  /// Parameters keep their values, by name.
  [[nodiscard]] mtd changed(const std::function<void(detail::mixture_plan&)>& change) const;

  std::shared_ptr<const detail::mixture> mixture_;
  std::shared_ptr<const Eigen::VectorXd> values_;
  std::vector<std::string> names_ = detail::default_type_names(1);
};

}  // namespace stipple

#ifdef STIPPLE_HEADER_ONLY
#include <stipple/impl/mtd/model.ipp>
#endif
