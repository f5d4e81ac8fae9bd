#pragma once

#include <algorithm>
#include <cstddef>
#include <memory>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include <Eigen/Core>

#include <stipple/models/any_hawkes.hpp>
#include <stipple/models/hawkes/linear_state.hpp>
#include <stipple/models/sparse/links.hpp>

namespace stipple {

/// A linear Hawkes process on a large network, which keeps only the links that there are. All share
/// one kernel. Scoring, simulating and planning cost by the links; it cannot be fitted.
class sparse_hawkes {
 public:
  template <kernel Kernel, mark_policy... Marks>
  sparse_hawkes(any_baseline background, std::vector<network_link> links, const Kernel& kernel,
                const Marks&... marks)
      : sparse_hawkes{
            std::move(background), std::move(links),
            any_hawkes{hawkes{constant_baseline{0.0}, branching{0.0}, kernel, marks...}}} {}

  /// With the kernel and the marks of a model of one type.
  sparse_hawkes(any_baseline background, std::vector<network_link> links, any_hawkes like)
      : baseline_{std::move(background)},
        like_{std::move(like)},
        names_{std::make_shared<const std::vector<std::string>>(
            detail::default_type_names(type_count()))} {
    if (like_.type_count() != 1 || like_.kernel_family() == "none" || !like_.link().is_identity() ||
        baseline_.closes())
      detail::fail(
          "a sparse model needs one kernel for all links, the identity link, and a baseline "
          "without closures");
    links_ = std::make_shared<const detail::link_table>(type_count(), std::move(links),
                                                        detail::access::triggering_of(like_));
  }

  [[nodiscard]] std::size_t type_count() const { return baseline_.type_count(); }
  [[nodiscard]] const std::vector<std::string>& type_names() const { return *names_; }
  [[nodiscard]] const any_baseline& baseline() const { return baseline_; }
  /// By source and then target.
  [[nodiscard]] const std::vector<network_link>& links() const { return links_->links; }
  /// A model of one type with the same kernel and marks.
  [[nodiscard]] const any_hawkes& like() const { return like_; }
  [[nodiscard]] bool marked() const { return like_.marked(); }
  /// By iteration, which is good to about 0.01 at worst.
  [[nodiscard]] double spectral_radius() const {
    return links_->radius == 0 ? 0 : links_->radius * links_->unit->productivity_moment(1);
  }

  [[nodiscard]] sparse_hawkes named(std::vector<std::string> names) const {
    detail::check_names(names, type_count());
    sparse_hawkes result = *this;
    result.names_ = std::make_shared<const std::vector<std::string>>(std::move(names));
    return result;
  }

  /// The baseline, the links in their order, the kernel and the marks.
  [[nodiscard]] std::vector<model_parameter> parameters() const {
    std::vector<model_parameter> all = baseline_.parameters(*names_);
    for (const auto& [source, target, ratio] : links())
      all.push_back({non_negative("branching"),
                     detail::concat((*names_)[source], "->", (*names_)[target]), target});
    all.insert(all.end(), like_.parameters().end() - shared_count(), like_.parameters().end());
    return all;
  }

  [[nodiscard]] Eigen::VectorXd values() const {
    Eigen::VectorXd all(baseline_.values().size() + links().size() + shared_count());
    double* const last =
        std::ranges::transform(links(), std::ranges::copy(baseline_.values(), all.data()).out,
                               &network_link::ratio)
            .out;
    std::ranges::copy(detail::as_span(like_.values()).last(shared_count()), last);
    return all;
  }

  [[nodiscard]] sparse_hawkes with_values(const Eigen::VectorXd& values) const {
    const std::span<const double> given = detail::as_span(values);
    detail::check_values(parameters(), given);
    std::vector<network_link> changed = links();
    for (std::size_t i = baseline_.values().size(); network_link & each : changed)
      each.ratio = given[i++];
    Eigen::VectorXd shared = like_.values();
    std::ranges::copy(given.last(shared_count()), shared.data() + shared.size() - shared_count());
    return sparse_hawkes{baseline_.with_values(given.first(baseline_.values().size())),
                         std::move(changed), like_.with_values(shared)}
        .named(*names_);
  }

  [[nodiscard]] detail::linear_state<detail::sparse_excitation> start(const walk_plan& plan) const {
    return {baseline_, std::vector<double>(type_count(), 1.0), {links_, plan}, plan.start};
  }
  [[nodiscard]] detail::sparse_offspring offspring(double horizon) const {
    return {links_, horizon};
  }
  double draw_mark(random_engine& random) const { return like_.draw_mark(random); }

 private:
  friend struct detail::access;

  [[nodiscard]] std::ptrdiff_t shared_count() const {
    return static_cast<std::ptrdiff_t>(links_->unit->kernel_size + links_->unit->marks_size);
  }

  any_baseline baseline_;
  any_hawkes like_;
  std::shared_ptr<const std::vector<std::string>> names_;
  std::shared_ptr<const detail::link_table> links_;
};

}  // namespace stipple
