#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include <Eigen/Core>

#include <stipple/baselines/any.hpp>
#include <stipple/impl/hawkes/exponential_run.hpp>
#include <stipple/impl/hawkes/offspring.hpp>
#include <stipple/impl/hawkes/state.hpp>
#include <stipple/impl/process/paths.hpp>
#include <stipple/models/branching.hpp>
#include <stipple/models/dispersion.hpp>

namespace stipple {

/// A Hawkes process whose policies are chosen at run time. The intensity of each type is its
/// baseline plus, for every earlier event,
///
///     branching(source, target) * productivity(mark) * kernel density(age).
///
/// A link is applied to the whole sum, and allows negative branching. Models never change; `with`
/// and `named` give new ones. Every `hawkes` is one of these, though as such its compensator is
/// always the exact one.
class any_hawkes {
 public:
  using erased_type = any_hawkes;  ///< What the engine keeps of any `stipple::hawkes`.

  /// Throws `argument_error` if the parts do not agree, or a value is out of its range.
  any_hawkes(any_baseline background, const stipple::branching& ratios,
             const any_kernel_table& kernels, const any_marks& marks = {},
             const any_link& link = {});

  /// A model to be fitted, with the types of a data set. Policies take from the data the settings
  /// that they were not given, such as an Omori kernel's reach. Throws `limit_error` beyond 1,000
  /// types.
  static any_hawkes shaped_for(const events& data, const any_baseline& background,
                               const any_kernel_table& kernels, const any_marks& marks = {},
                               const any_link& link = {});

  /// At least 1.
  [[nodiscard]] std::size_t type_count() const { return triggering_->types(); }
  /// By type; see `named`.
  [[nodiscard]] const std::vector<std::string>& type_names() const { return *names_; }
  /// The rate of events that nothing triggers.
  [[nodiscard]] const any_baseline& baseline() const { return *baseline_; }
  /// Rows are sources and columns are targets.
  [[nodiscard]] const Eigen::MatrixXd& branching() const { return triggering_->ratios; }
  /// The law of the delay, for each pair of types.
  [[nodiscard]] const any_kernel_table& kernels() const { return triggering_->kernels; }
  /// Such as "exponential"; empty for a kernel that names none.
  [[nodiscard]] std::string kernel_family() const {
    return std::string{kernels().kernel().family()};
  }
  /// How marks scale the offspring.
  [[nodiscard]] const any_marks& marks() const { return triggering_->marks; }
  /// Whether events need marks.
  [[nodiscard]] bool marked() const { return triggering_->marked; }
  /// The identity, unless another was given.
  [[nodiscard]] const any_link& link() const { return triggering_->link; }
  /// Throws `argument_error` for a baseline with another number of types.
  [[nodiscard]] any_hawkes with_baseline(const any_baseline& other) const;
  /// The extra variance of counts in bins; by default none.
  [[nodiscard]] const stipple::dispersion& dispersion() const { return dispersion_; }
  /// Such a model is one of counts in bins. Throws `argument_error` unless it is linear, without a
  /// link, and the dispersion has a value for each type.
  [[nodiscard]] any_hawkes with_dispersion(stipple::dispersion given) const;
  /// Whether the intensity is the plain sum, as clusters and moments need: no link changes it, and
  /// the baseline never closes.
  [[nodiscard]] bool linear() const { return triggering_->additive && !baseline_->closes(); }

  /// The growth of one generation over the last, marks allowed for and inhibition left out. From 1
  /// on, it may explode. It is NaN for marks without a distribution. It counts offspring at all
  /// delays, unless those have no finite total: see `spectral_radius_horizon`.
  [[nodiscard]] double spectral_radius() const;
  /// The reason why the model cannot do something, or an empty text if it can.
  [[nodiscard]] std::string why_not(operation asked) const;

  /// With these names for its types. Throws `argument_error` unless each has one of its own.
  [[nodiscard]] any_hawkes named(const std::vector<std::string>& names) const;
  /// Those of the baseline, the branching, the kernel and the marks, and then any others.
  [[nodiscard]] const std::vector<model_parameter>& parameters() const { return *descriptions_; }
  /// In the order of `parameters`.
  [[nodiscard]] Eigen::VectorXd values() const;
  /// Throws `argument_error` for a wrong number of values, or one out of its range.
  [[nodiscard]] any_hawkes with_values(const Eigen::VectorXd& values) const;
  /// The value of one parameter, such as "rate" or "branching[a->b]". Throws `argument_error`
  /// unless the name is that of just one.
  [[nodiscard]] double value(std::string_view name) const {
    return values()[detail::entry_named(parameters(), name)];
  }
  /// Without an index, as in "branching", the name stands for all parameters of its kind. Throws
  /// `argument_error` for an unknown name, or a value out of its range.
  [[nodiscard]] any_hawkes with(std::string_view name, double value) const {
    return detail::with_named(*this, name, value);
  }

  /// @name What the algorithms ask of a process
  /// See `stipple::process`.
  ///@{
  [[nodiscard]] detail::hawkes_state<any_baseline, closed_form, false> start(
      const walk_plan& plan) const {
    return {baseline_, triggering_, {}, plan};
  }
  [[nodiscard]] std::optional<double> score_sequence(const sequence& run,
                                                     std::span<double> gradient) const;
  [[nodiscard]] bool scores_bins() const { return link().is_identity() && linear(); }
  /// Nothing unless the history is in bins, and the model needs them or is quicker by them.
  [[nodiscard]] std::optional<detail::future_sampler> futures_in_bins(const sequence& history,
                                                                      const window& open,
                                                                      std::size_t max_events) const;
  [[nodiscard]] double memory_length(double oldest) const {
    return triggering_->memory_length(oldest);
  }
  /// A hook for the engine, which may change in any release.
  [[nodiscard]] std::optional<detail::event_weigher> weigher() const;
  /// Nothing unless it is a long and stable run of one type, with one exponential.
  [[nodiscard]] std::optional<detail::exponential_run> quick_run(const window& span) const;
  /// See `stipple::cluster_process`.
  [[nodiscard]] detail::offspring_sampler offspring(double horizon) const {
    return {triggering_, horizon};
  }
  double draw_mark(random_engine& random, std::size_t type = 0) const {
    return marks().draw(random, type);
  }
  ///@}
  /// @name Hooks for the engine, which may change in any release
  ///@{
  [[nodiscard]] const detail::delay_law* heaviest_kernel() const;
  [[nodiscard]] const std::shared_ptr<const detail::triggering>& triggering() const {
    return triggering_;
  }
  ///@}

 protected:
  /// The baseline, for a derived class to keep alive.
  [[nodiscard]] const std::shared_ptr<const any_baseline>& shared_baseline() const {
    return baseline_;
  }

 private:
  void describe();
  [[nodiscard]] double score_bins(const sequence& run, std::span<double> gradient) const;
  void check_undispersed() const;

  std::shared_ptr<const any_baseline> baseline_;
  std::shared_ptr<const detail::triggering> triggering_;
  std::shared_ptr<const std::vector<std::string>> names_;
  std::shared_ptr<const std::vector<model_parameter>> descriptions_;
  stipple::dispersion dispersion_;
};

}  // namespace stipple

#ifdef STIPPLE_HEADER_ONLY
#include <stipple/impl/bins/model.ipp>
#include <stipple/impl/hawkes/model.ipp>
#endif
