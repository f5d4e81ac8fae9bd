#pragma once

#include <algorithm>
#include <cstddef>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <Eigen/Core>

#include <stipple/impl/sparse/state.hpp>
#include <stipple/models/hawkes.hpp>

namespace stipple {

/// A linear Hawkes process on a large network, which keeps only the links that there are. All share
/// one kernel. Every operation costs by the links. `fit` estimates the given links, and
/// `fit_network` finds them.
class sparse_hawkes {
 public:
  /// Throws `argument_error` for a link that is negative, given twice or of an unknown type, and
  /// for a baseline that closes.
  template <kernel Kernel, mark_policy... Marks>
  sparse_hawkes(any_baseline background, std::vector<network_link> links, const Kernel& kernel,
                const Marks&... marks)
      : sparse_hawkes{
            std::move(background), std::move(links),
            any_hawkes{hawkes{constant_baseline{0.0}, branching{0.0}, kernel, marks...}}} {}

  /// With the kernel and the marks of a model of one type. It also throws `argument_error` if that
  /// has several types, no kernel, or a link other than the identity.
  sparse_hawkes(any_baseline background, std::vector<network_link> links, any_hawkes unit);

  /// A model without links, with the types of a data set: what `fit_network` starts from.
  template <kernel Kernel = exponential_kernel, mark_policy... Marks>
  static sparse_hawkes shaped_for(const events& data, const any_baseline& background,
                                  const Kernel& kernel = {}, const Marks&... marks) {
    return sparse_hawkes{background.suited_to(data),
                         {},
                         detail::suited_to(kernel, data),
                         detail::suited_to(marks, data)...}
        .named(data.type_names());
  }

  /// That of the baseline.
  [[nodiscard]] std::size_t type_count() const { return baseline_.type_count(); }
  /// By type; see `named`.
  [[nodiscard]] const std::vector<std::string>& type_names() const { return *names_; }
  /// The rate of events that nothing triggers.
  [[nodiscard]] const any_baseline& baseline() const { return baseline_; }
  /// By source and then target.
  [[nodiscard]] const std::vector<network_link>& links() const { return links_->links; }
  /// A model of one type with the same kernel and marks.
  [[nodiscard]] const any_hawkes& unit_model() const { return unit_; }
  /// Whether events need marks.
  [[nodiscard]] bool marked() const { return unit_.marked(); }
  /// By iteration, which is good to about 0.01 at worst.
  [[nodiscard]] double spectral_radius() const;

  /// With these names for its types. Throws `argument_error` unless each has one of its own.
  [[nodiscard]] sparse_hawkes named(std::vector<std::string> names) const;

  /// A copy with this part replaced. Throws as the constructor does.
  [[nodiscard]] sparse_hawkes with_baseline(const any_baseline& other) const {
    return sparse_hawkes{other, links(), unit_}.named(*names_);
  }
  /// A copy with this part replaced. Throws as the constructor does.
  [[nodiscard]] sparse_hawkes with_links(std::vector<network_link> links) const;

  /// The baseline, the links in their order, the kernel and the marks.
  [[nodiscard]] const std::vector<model_parameter>& parameters() const { return *descriptions_; }

  /// @name As a described process
  /// See `stipple::described_process`.
  ///@{
  [[nodiscard]] Eigen::VectorXd values() const;

  [[nodiscard]] sparse_hawkes with_values(const Eigen::VectorXd& values) const;

  [[nodiscard]] double value(std::string_view name) const {
    return values()[detail::entry_named(parameters(), name)];
  }
  [[nodiscard]] sparse_hawkes with(std::string_view name, double value) const {
    return detail::with_named(*this, name, value);
  }
  ///@}

  /// @name What the algorithms ask of a process and a cluster process
  /// See `stipple::process` and `stipple::cluster_process`.
  ///@{
  [[nodiscard]] detail::sparse_state start(const walk_plan& plan) const {
    return {baseline_, links_, plan};
  }
  [[nodiscard]] std::optional<double> score_sequence(const sequence& run,
                                                     std::span<double> gradient) const;
  [[nodiscard]] detail::sparse_offspring offspring(double horizon) const {
    return {links_, horizon};
  }
  double draw_mark(random_engine& random) const { return unit_.draw_mark(random); }
  [[nodiscard]] double memory_length(double oldest) const { return unit_.memory_length(oldest); }
  ///@}
  /// @name Hooks for the engine, which may change in any release
  ///@{
  [[nodiscard]] const detail::delay_law* heaviest_kernel() const {
    return links().empty() ? nullptr : links_->unit->laws[0].get();
  }
  [[nodiscard]] const std::shared_ptr<const detail::link_table>& link_table() const {
    return links_;
  }
  ///@}

 private:
  [[nodiscard]] std::ptrdiff_t shared_count() const {
    return static_cast<std::ptrdiff_t>(links_->unit->kernel_size + links_->unit->marks_size);
  }

  [[nodiscard]] std::shared_ptr<const std::vector<model_parameter>> describe() const;

  any_baseline baseline_;
  any_hawkes unit_;
  std::shared_ptr<const std::vector<std::string>> names_;
  std::shared_ptr<const detail::link_table> links_;
  std::shared_ptr<const std::vector<model_parameter>> descriptions_;
};

}  // namespace stipple

#ifdef STIPPLE_HEADER_ONLY
#include <stipple/impl/sparse/model.ipp>
#endif
