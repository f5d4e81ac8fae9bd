#pragma once

#include <cmath>
#include <cstddef>
#include <memory>
#include <utility>
#include <vector>

#include <stipple/core/sequence.hpp>
#include <stipple/impl/hawkes/children_within.hpp>
#include <stipple/impl/hawkes/triggering.hpp>
#include <stipple/numeric/discrete.hpp>

namespace stipple::detail {

/// Draws the direct offspring of events, up to at least `horizon` after each.
class offspring_sampler {
 public:
  offspring_sampler(std::shared_ptr<const triggering> model, double horizon)
      : model_{std::move(model)}, horizon_{horizon} {
    for (const auto& law : model_->laws) masses_.push_back(law->drawn_mass(horizon));
    const std::size_t types = model_->types();
    std::vector<double> means(types);
    for (std::size_t source = 0; source < types; ++source) {
      for (std::size_t target = 0; target < types && !masses_.empty(); ++target) {
        means[target] = model_->ratios(source, target) * masses_[group(source, target)];
      }
      targets_.emplace_back(means);
      chance_of_none_.push_back(std::exp(-targets_.back().total()));
    }
  }

  std::size_t draw_count(const event& parent, random_engine& random) const {
    const double mean = targets_[parent.type].total();
    if (model_->marks_size == 0) return draw_poisson(mean, chance_of_none_[parent.type], random);
    const double scaled = mean * model_->weight(parent);
    return draw_poisson(scaled, std::exp(-scaled), random);
  }

  /// A child's time and type; its mark is left to the caller.
  event draw_child(const event& parent, random_engine& random) const {
    const std::size_t target = targets_[parent.type].draw(random);
    const std::size_t index = group(parent.type, target);
    return {parent.time + model_->laws[index]->draw(random, masses_[index], horizon_), target};
  }

  /// Of all children, and of those within some times.
  [[nodiscard]] std::pair<double, double> mean_counts(const event& parent,
                                                      const interval& times) const {
    const double weight = model_->weight(parent);
    const double all = weight * targets_[parent.type].total();
    if (all == 0) return {};
    if (masses_.size() == 1)
      return {all, all * mass_within(*model_->laws[0], parent, times) / masses_[0]};
    double due = 0;
    for (std::size_t target = 0; target < model_->types(); ++target)
      due += model_->ratios(parent.type, target) *
             mass_within(model_->law(parent.type, target), parent, times);
    return {all, weight * due};
  }

  [[nodiscard]] children_within within(const event& parent, const interval& times) const {
    std::vector<children_within::link> links;
    for (std::size_t target = 0; target < model_->types(); ++target) {
      const std::size_t index = group(parent.type, target);
      if (const double ratio = model_->ratios(parent.type, target); ratio > 0)
        links.push_back({target, ratio, model_->laws[index].get(), masses_[index]});
    }
    return {std::move(links), parent.time, times};
  }

 private:
  [[nodiscard]] std::size_t group(std::size_t source, std::size_t target) const {
    return group_of(model_->grouping, model_->types(), source, target);
  }

  std::shared_ptr<const triggering> model_;
  double horizon_;
  std::vector<double> masses_;
  std::vector<alias_table> targets_;
  std::vector<double> chance_of_none_;
};

}  // namespace stipple::detail
