#pragma once

#include <algorithm>
#include <cstddef>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <Eigen/Core>

#include <stipple/models/any_hawkes.hpp>
#include <stipple/models/sparse/state.hpp>

namespace stipple {

/// A linear Hawkes process on a large network, which keeps only the links that there are. All share
/// one kernel. Every operation costs by the links. `fit` estimates the given links, and
/// `fit_network` finds them.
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
    descriptions_ = describe();
  }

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
    const double radius = links_->radius() * links_->unit->laws[0]->counted_mass();
    return radius == 0 ? 0 : radius * links_->unit->productivity_moment(1);
  }

  [[nodiscard]] sparse_hawkes named(std::vector<std::string> names) const {
    detail::check_names(names, type_count());
    sparse_hawkes result = *this;
    result.names_ = std::make_shared<const std::vector<std::string>>(std::move(names));
    result.descriptions_ = result.describe();
    return result;
  }

  [[nodiscard]] sparse_hawkes with_links(std::vector<network_link> links) const {
    sparse_hawkes result = *this;
    result.links_ =
        std::make_shared<const detail::link_table>(type_count(), std::move(links), links_->unit);
    result.descriptions_ = result.describe();
    return result;
  }

  /// The baseline, the links in their order, the kernel and the marks.
  [[nodiscard]] const std::vector<model_parameter>& parameters() const { return *descriptions_; }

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
    sparse_hawkes result = *this;
    result.baseline_ = baseline_.with_values(given.first(baseline_.values().size()));
    result.like_ = like_.with_values(shared);
    result.links_ = std::make_shared<const detail::link_table>(
        type_count(), std::move(changed), detail::access::triggering_of(result.like_));
    return result;
  }

  [[nodiscard]] double value(std::string_view name) const {
    return values()[detail::entry_named(parameters(), name)];
  }
  [[nodiscard]] sparse_hawkes with(std::string_view name, double value) const {
    return detail::with_named(*this, name, value);
  }

  [[nodiscard]] detail::sparse_state start(const walk_plan& plan) const {
    return {baseline_, links_, plan};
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

  [[nodiscard]] std::shared_ptr<const std::vector<model_parameter>> describe() const {
    std::vector<model_parameter> all = baseline_.parameters(*names_);
    for (const auto& [source, target, ratio] : links())
      all.push_back({non_negative("branching"),
                     detail::concat((*names_)[source], "->", (*names_)[target]), target});
    for (const model_parameter& each : std::span{like_.parameters()}.last(shared_count()))
      all.push_back({each.description, each.index, {}, each.held});
    return std::make_shared<const std::vector<model_parameter>>(std::move(all));
  }

  any_baseline baseline_;
  any_hawkes like_;
  std::shared_ptr<const std::vector<std::string>> names_;
  std::shared_ptr<const detail::link_table> links_;
  std::shared_ptr<const std::vector<model_parameter>> descriptions_;
};

}  // namespace stipple
