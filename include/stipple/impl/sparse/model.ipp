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

#include <stipple/baselines/constant.hpp>
#include <stipple/impl/sparse/pass.hpp>
#include <stipple/models/sparse_hawkes.hpp>

namespace stipple {

STIPPLE_INLINE sparse_hawkes::sparse_hawkes(any_baseline background,
                                            std::vector<network_link> links, any_hawkes unit)
    : baseline_{std::move(background)},
      unit_{std::move(unit)},
      names_{std::make_shared<const std::vector<std::string>>(
          detail::default_type_names(type_count()))} {
  if (unit_.type_count() != 1 || unit_.kernel_family() == "none" || !unit_.link().is_identity() ||
      baseline_.closes())
    detail::fail(
        "a sparse model needs one kernel for all links, the identity link, and a baseline "
        "without closures");
  links_ = std::make_shared<const detail::link_table>(type_count(), std::move(links),
                                                      unit_.triggering());
  descriptions_ = describe();
}

STIPPLE_INLINE double sparse_hawkes::spectral_radius() const {
  const double radius = links_->radius() * links_->unit->laws[0]->counted_mass();
  return radius == 0 ? 0 : radius * links_->unit->marks.moment(1);
}

STIPPLE_INLINE sparse_hawkes sparse_hawkes::named(std::vector<std::string> names) const {
  detail::check_names(names, type_count());
  sparse_hawkes result = *this;
  result.names_ = std::make_shared<const std::vector<std::string>>(std::move(names));
  result.descriptions_ = result.describe();
  return result;
}

STIPPLE_INLINE sparse_hawkes sparse_hawkes::with_links(std::vector<network_link> links) const {
  sparse_hawkes result = *this;
  result.links_ =
      std::make_shared<const detail::link_table>(type_count(), std::move(links), links_->unit);
  result.descriptions_ = result.describe();
  return result;
}

STIPPLE_INLINE Eigen::VectorXd sparse_hawkes::values() const {
  Eigen::VectorXd all(baseline_.values().size() + links().size() + shared_count());
  double* const last =
      std::ranges::transform(links(), std::ranges::copy(baseline_.values(), all.data()).out,
                             &network_link::ratio)
          .out;
  std::ranges::copy(detail::as_span(unit_.values()).last(shared_count()), last);
  return all;
}

STIPPLE_INLINE sparse_hawkes sparse_hawkes::with_values(const Eigen::VectorXd& values) const {
  const std::span<const double> given = detail::as_span(values);
  detail::check_values(parameters(), given);
  std::vector<network_link> changed = links();
  for (std::size_t i = baseline_.values().size(); network_link & each : changed)
    each.ratio = given[i++];
  Eigen::VectorXd shared = unit_.values();
  std::ranges::copy(given.last(shared_count()), shared.data() + shared.size() - shared_count());
  sparse_hawkes result = *this;
  result.baseline_ = baseline_.with_values(given.first(baseline_.values().size()));
  result.unit_ = unit_.with_values(shared);
  result.links_ = std::make_shared<const detail::link_table>(type_count(), std::move(changed),
                                                             result.unit_.triggering());
  return result;
}

STIPPLE_INLINE std::optional<double> sparse_hawkes::score_sequence(
    const sequence& run, std::span<double> gradient) const {
  const auto* const constant = baseline_.get_if<constant_baseline>();
  if (constant == nullptr || !links_->unit->plain_exponential) return {};
  return detail::sparse_pass{constant->values(), *links_, run.beginning()}.evaluate(run, gradient);
}

STIPPLE_INLINE std::shared_ptr<const std::vector<model_parameter>> sparse_hawkes::describe() const {
  std::vector<model_parameter> all = baseline_.parameters(*names_);
  for (const auto& [source, target, ratio] : links())
    all.push_back({non_negative("branching"),
                   detail::concat((*names_)[source], "->", (*names_)[target]), target});
  for (const model_parameter& each : std::span{unit_.parameters()}.last(shared_count()))
    all.push_back({each.description, each.index, {}, each.held});
  return std::make_shared<const std::vector<model_parameter>>(std::move(all));
}

}  // namespace stipple
