#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <memory>
#include <utility>
#include <vector>

#include <stipple/impl/hawkes/excitation.hpp>
#include <stipple/impl/hawkes/linear_state.hpp>
#include <stipple/impl/hawkes/offspring.hpp>
#include <stipple/impl/spatial/background.hpp>

namespace stipple::detail {

/// A process in space on its walk along time. Its rates are totals over the region, and as fast as
/// those of a process in time. What needs a place goes through the whole past: that is the plain
/// path, which the pass over neighbours is tested against.
class spatial_state : public linear_state<excitation> {
 public:
  spatial_state(std::shared_ptr<const space> model, const walk_plan& plan)
      : linear_state{model->in_time.baseline(),
                     masses_of(*model),
                     {model->in_time.triggering(), {plan.start, plan.end}},
                     plan.start},
        model_{std::move(model)},
        inside_{model_->in_time.triggering()} {}

  [[nodiscard]] bool covers(const event& next) const {
    return model_->observed().contains({next.x, next.y});
  }

  void record(event next) {
    next.time = time();
    past_.emplace_back(
        next, model_->steps
                  ->mass_in(model_->observed(), {next.x, next.y}, model_->widths(next.mark), false)
                  .value);
    linear_state::record(next, past_.back().second);
  }

  [[nodiscard]] double score(const event& next) const {
    const auto [density, address_term] = background_at(next);
    double sum = model_->in_time.baseline().rate(next.type, time()) * density;
    for (const auto& [source, mass] : past_) {
      if (model_->layout->has_addresses() && source.x == next.x && source.y == next.y) continue;
      sum += effect_of(source, next.type) *
             density_at(*model_->steps, {source.x, source.y}, model_->widths(source.mark), next);
    }
    return std::log(sum) + address_term;
  }

  /// Picks the event's cause, and a place around that inside the region.
  void draw_place(event& next, random_engine& random) {
    double level = random.uniform() * intensity(next.type) - background_rate(next.type);
    const event* parent = nullptr;
    for (auto each = past_.rbegin(); each != past_.rend() && level >= 0; ++each) {
      const double rate = effect_of(each->first, next.type) * each->second;
      if (rate > 0) parent = &each->first;
      level -= rate;
    }
    do {
      const point place = parent == nullptr
                              ? draw_background(*model_, next.type, random)
                              : model_->steps->draw_near({parent->x, parent->y},
                                                         model_->widths(parent->mark), random);
      next.x = place.x;
      next.y = place.y;
    } while (!covers(next));
  }

 private:
  static std::vector<double> masses_of(const space& model) {
    std::vector<double> masses;
    for (const background_reading& mass : background_masses(model, false))
      masses.push_back(mass.value);
    return masses;
  }

  static double density_at(const step_law& law, const point& centre, const point& widths,
                           const event& at) {
    return std::exp(law.log_density(std::pow((at.x - centre.x) / widths.x, 2) +
                                    std::pow((at.y - centre.y) / widths.y, 2))) /
           (widths.x * widths.y);
  }

  [[nodiscard]] background_value background_at(const event& at) const {
    if (const auto& density = model_->layout->declustered)
      return density->value_of(density->parts_at(at));
    if (const uniform_background* const uniform = model_->layout->uniform())
      return {uniform->support.contains({at.x, at.y}) ? 1 / uniform->support.area() : 0};
    const centre_table& centres = model_->layout->centres;
    double sum = 0;
    for (const auto& [sigma, share] : model_->bumps()) {
      for (std::size_t k = 0; k < centres.xs.size(); ++k)
        sum += share * model_->shares(at.type)[centres.classes[k]] /
               static_cast<double>(centres.members[centres.classes[k]].size()) *
               density_at(normal_law(), {centres.xs[k], centres.ys[k]}, {sigma, sigma}, at);
    }
    return {sum};
  }

  [[nodiscard]] double effect_of(const event& source, std::size_t target) const {
    if (inside_->laws.empty() || source.time >= time()) return 0;
    return inside_->ratios(source.type, target) * inside_->weight(source) *
           inside_->law(source.type, target).density(time() - source.time);
  }

  std::shared_ptr<const space> model_;
  std::shared_ptr<const triggering> inside_;

  std::vector<std::pair<event, double>> past_;  // Each with its kernel's mass in the region.
};

/// Offspring with their places. One that falls outside the region never happens.
class spatial_offspring {
 public:
  spatial_offspring(std::shared_ptr<const space> model, double horizon)
      : model_{std::move(model)}, in_time_{model_->in_time.offspring(horizon)} {}

  std::size_t draw_count(const event& parent, random_engine& random) const {
    return in_time_.draw_count(parent, random);
  }

  event draw_child(const event& parent, random_engine& random) const {
    return settle_child(parent, in_time_.draw_child(parent, random), random);
  }

  [[nodiscard]] std::pair<double, double> mean_counts(const event& parent,
                                                      const interval& times) const {
    return in_time_.mean_counts(parent, times);
  }

  [[nodiscard]] children_within within(const event& parent, const interval& times) const {
    return in_time_.within(parent, times);
  }

  /// Gives a child its place.
  event settle_child(const event& parent, event child, random_engine& random) const {
    const point place =
        model_->steps->draw_near({parent.x, parent.y}, model_->widths(parent.mark), random);
    if (!model_->observed().contains(place)) return {infinity};
    child.x = place.x;
    child.y = place.y;
    return child;
  }

 private:
  std::shared_ptr<const space> model_;
  offspring_sampler in_time_;
};

}  // namespace stipple::detail
