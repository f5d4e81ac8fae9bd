#pragma once

#include <concepts>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <Eigen/Core>

#include <stipple/baselines/constant.hpp>
#include <stipple/impl/hawkes/extras.hpp>
#include <stipple/kernels/exponential.hpp>
#include <stipple/kernels/none.hpp>
#include <stipple/models/any_hawkes.hpp>

namespace stipple {

/// A Hawkes process whose policies are known by their types; `any_hawkes` has the formula and the
/// other members. `Extras` may hold a mark policy, a link and an integrator, in any order.
template <baseline Baseline = constant_baseline,
          detail::explained_kernel Kernel = exponential_kernel, class... Extras>
  requires detail::hawkes_extras<Extras...>
class hawkes : public any_hawkes {
 public:
  using baseline_type = Baseline;                               ///< A `stipple::baseline`.
  using kernel_type = Kernel;                                   ///< A `stipple::kernel`.
  using marks_type = detail::marks_among<Extras...>;            ///< By default `no_marks`.
  using link_type = detail::link_among<Extras...>;              ///< By default `identity_link`.
  using integrator_type = detail::integrator_among<Extras...>;  ///< By default `closed_form`.
  /// What `start` gives.
  using state_type =
      detail::hawkes_state<Baseline, integrator_type,
                           std::same_as<link_type, identity_link> && !detail::may_close<Baseline>>;
  /// A rule of integration is all that an `any_hawkes` would lose.
  static constexpr bool exact = std::same_as<integrator_type, closed_form>;

  /// Throws `argument_error` if the parts do not agree, or a value is out of its range.
  hawkes(Baseline background, const stipple::branching& ratios, const kernel_table<Kernel>& kernels,
         const Extras&... extras)
      : hawkes{any_hawkes{std::move(background), ratios, kernels,
                          detail::pick<detail::is_marks, no_marks>(extras...),
                          detail::pick<detail::is_link, identity_link>(extras...)},
               detail::pick<detail::is_integrator, closed_form>(extras...)} {}

  /// A Poisson process.
  explicit hawkes(const Baseline& background, const Extras&... extras)
    requires std::same_as<Kernel, no_kernel>
      : hawkes{background, detail::no_branching(background.type_count()), no_kernel{}, extras...} {}

  /// The model must have policies of these types.
  hawkes(const any_hawkes& model, integrator_type rule)
      : any_hawkes{model},
        baseline_{shared_baseline(), detail::baseline_as<Baseline>(model.baseline())},
        rule_{std::move(rule)} {}

  /// As `any_hawkes::shaped_for`.
  static hawkes shaped_for(const events& data, const Baseline& background,
                           const kernel_table<Kernel>& kernels, const Extras&... extras) {
    return {any_hawkes::shaped_for(
                data, background, kernels, detail::pick<detail::is_marks, no_marks>(extras...),
                detail::suited_to(detail::pick<detail::is_link, identity_link>(extras...), data)),
            detail::pick<detail::is_integrator, closed_form>(extras...)};
  }

  /// With the default kernel and extras.
  static hawkes shaped_for(const events& data, const Baseline& background)
    requires(std::default_initializable<Extras> && ...)
  {
    return shaped_for(data, background, {}, Extras{}...);
  }

  /// With a constant baseline, and the default extras.
  static hawkes shaped_for(const events& data, const kernel_table<Kernel>& kernels = {})
    requires std::constructible_from<Baseline, constant_baseline> &&
             (std::default_initializable<Extras> && ...)
  {
    return shaped_for(data, constant_baseline{std::vector<double>(data.type_count(), 1.0)}, kernels,
                      Extras{}...);
  }

  /// @name As in any_hawkes, with the types known
  ///@{
  [[nodiscard]] const Baseline& baseline() const { return *baseline_; }
  [[nodiscard]] kernel_table<Kernel> kernels() const {
    return kernel_table<Kernel>{any_hawkes::kernels()};
  }
  [[nodiscard]] const marks_type& marks() const {
    return detail::held_as<marks_type>(any_hawkes::marks());
  }
  [[nodiscard]] static constexpr bool marked() { return !std::same_as<marks_type, no_marks>; }

  [[nodiscard]] hawkes named(const std::vector<std::string>& names) const {
    return {any_hawkes::named(names), rule_};
  }
  [[nodiscard]] hawkes with_values(const Eigen::VectorXd& values) const {
    return {any_hawkes::with_values(values), rule_};
  }
  [[nodiscard]] hawkes with(std::string_view name, double value) const {
    return {any_hawkes::with(name, value), rule_};
  }
  ///@}

  /// @name What the algorithms ask of a process
  /// See `stipple::process`.
  ///@{
  [[nodiscard]] state_type start(const walk_plan& plan) const {
    return {baseline_, triggering(), rule_, plan};
  }
  [[nodiscard]] std::optional<double> score_sequence(const sequence& run,
                                                     std::span<double> gradient) const {
    return exact ? any_hawkes::score_sequence(run, gradient) : std::nullopt;
  }
  [[nodiscard]] bool scores_bins() const { return exact && any_hawkes::scores_bins(); }
  ///@}

  /// A rule's result changes where time is cut.
  [[nodiscard]] double memory_length(double oldest) const {
    return exact ? any_hawkes::memory_length(oldest) : detail::infinity;
  }
  /// A hook for the engine, which may change in any release.
  [[nodiscard]] std::optional<detail::event_weigher> weigher() const {
    return exact ? any_hawkes::weigher() : std::nullopt;
  }

 private:
  std::shared_ptr<const Baseline> baseline_;
  integrator_type rule_;
};

/// Takes the policies' types from the arguments, which hold a kernel or a table of kernels.
template <baseline Baseline, class Kernels, class... Extras>
hawkes(Baseline, branching, Kernels, Extras...)
    -> hawkes<Baseline, typename detail::kernel_in<Kernels>::type, Extras...>;

/// A baseline alone makes a Poisson process.
template <baseline Baseline>
hawkes(Baseline) -> hawkes<Baseline, no_kernel>;

/// A process in which no event triggers another.
template <baseline Baseline = constant_baseline>
using poisson = hawkes<Baseline, no_kernel>;

}  // namespace stipple
