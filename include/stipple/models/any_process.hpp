#pragma once

#include <concepts>
#include <cstddef>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <typeinfo>
#include <vector>

#include <Eigen/Core>

#include <stipple/impl/process/erased_model.hpp>

namespace stipple {

/// A model of any family. It can be fitted, sampled, scored, simulated, forecast, saved and drawn,
/// as fast as the model inside it, or else `why_not` gives the reason.
class any_process {
 public:
  static constexpr bool gradient_by_pass = true;  ///< See `stipple::parametric_process`.

  /// Holds a copy of any `stipple::process`.
  template <class Process>
    requires(!std::same_as<Process, any_process>) &&
            requires(const Process& model) { model.start(walk_plan{}); } && process<Process>
  any_process(const Process& model) : held_{detail::erase<detail::scored_as<Process>>(model)} {}

  /// The model inside, or null if it is of another type. Every Hawkes model is an `any_hawkes`.
  template <class Process>
  [[nodiscard]] const Process* get_if() const {
    return static_cast<const Process*>(held_->target(typeid(Process)));
  }

  /// The reason why the model cannot do something, or an empty text if it can.
  [[nodiscard]] std::string why_not(operation asked) const { return held_->why_not(asked); }
  /// Throws that reason, as an `argument_error`.
  void check_supports(operation asked) const {
    if (const std::string reason = why_not(asked); !reason.empty()) detail::fail(reason);
  }

  /// @name As a process
  /// See `stipple::process`.
  ///@{
  [[nodiscard]] std::size_t type_count() const { return type_names().size(); }
  [[nodiscard]] const std::vector<std::string>& type_names() const { return held_->type_names(); }
  [[nodiscard]] bool marked() const { return held_->marked; }
  [[nodiscard]] bool located() const { return held_->located; }
  ///@}
  /// The state columns that events must have.
  [[nodiscard]] const std::vector<std::string>& state_names() const { return held_->state_names; }
  /// Whether it has a likelihood for counts in bins. If not, it sees their events spread.
  [[nodiscard]] bool scores_bins() const { return held_->scores_bins; }
  /// NaN for a model without generations.
  [[nodiscard]] double spectral_radius() const { return held_->spectral_radius(false); }
  /// Without the offspring that leave the region of a model in space.
  [[nodiscard]] double spectral_radius_in_region() const { return held_->spectral_radius(true); }

  /// @name As a described process
  /// See `stipple::described_process`.
  ///@{
  [[nodiscard]] std::vector<model_parameter> parameters() const { return held_->parameters(); }
  /// In the order of `parameters`.
  [[nodiscard]] Eigen::VectorXd values() const { return held_->values(); }
  [[nodiscard]] any_process with_values(const Eigen::VectorXd& values) const {
    return any_process{held_->with_values(values)};
  }
  [[nodiscard]] double value(std::string_view name) const {
    return values()[detail::entry_named(parameters(), name)];
  }
  [[nodiscard]] any_process with(std::string_view name, double value) const {
    return detail::with_named(*this, name, value);
  }
  ///@}

  /// @name What the algorithms ask of a process
  /// See `stipple::process`.
  ///@{
  [[nodiscard]] detail::any_state start(const walk_plan& plan) const { return held_->start(plan); }
  [[nodiscard]] double score_sequence(const sequence& run, std::span<double> gradient) const {
    return held_->log_likelihood(run, gradient);
  }
  [[nodiscard]] double memory_length(double oldest) const { return held_->memory_length(oldest); }
  /// A hook for the engine, which may change in any release.
  [[nodiscard]] std::optional<detail::event_weigher> weigher() const { return held_->weigher(); }
  double draw_mark(random_engine& random, std::size_t type = 0) const {
    return held_->draw_mark(random, type);
  }
  ///@}
  /// @name Hooks for the engine, which may change in any release
  ///@{
  [[nodiscard]] const detail::erased_model& erased() const { return *held_; }
  explicit any_process(std::shared_ptr<const detail::erased_model> held) : held_{std::move(held)} {}
  ///@}

 private:
  std::shared_ptr<const detail::erased_model> held_;
};

}  // namespace stipple
