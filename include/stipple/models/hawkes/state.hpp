#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <memory>
#include <span>
#include <utility>
#include <vector>

#include <stipple/concepts/policies.hpp>
#include <stipple/models/hawkes/excitation.hpp>

namespace stipple::detail {

/// A linear Hawkes process on its walk along time.
///
/// In closed form the compensator is a difference of two readings of the integral, so it is only
/// touched where observation starts or stops. A quadrature rule has to work at every step.
template <baseline Baseline, integrator Integrator>
class hawkes_state {
  static constexpr bool exact = std::same_as<Integrator, closed_form>;

 public:
  using integrator_type = Integrator;

  hawkes_state(std::shared_ptr<const Baseline> background,
               const std::shared_ptr<const triggering>& model, Integrator rule,
               const walk_plan& plan)
      : baseline_{std::move(background)},
        excitation_{model, plan},
        rule_{std::move(rule)},
        time_{plan.start},
        banked_(model->types()),
        gradient_(plan.gradient ? model->size() : 0) {}

  [[nodiscard]] double time() const { return time_; }

  void advance(double time) {
    if constexpr (exact) {
      observe(true);
    } else if (time > time_) {
      rule_.for_each_node(time_, time,
                          [&](double node, double weight) { integrate(node, weight); });
    }
    time_ = time;
  }

  void skip(double time) {
    observe(false);
    time_ = time;
  }

  void record(const event& next) { excitation_.record({time_, next.type, next.mark}); }

  double intensity(std::size_t type) { return rate(quantity::density, time_, type); }

  double compensator(std::size_t type) {
    if (!observing_) return banked_[type];
    return banked_[type] + baseline_->integral(type, since_, time_) +
           excitation_.sum(quantity::integral, time_, type);
  }

  double score(const event& next) {
    const double value = intensity(next.type);
    add_rate_gradient(quantity::density, time_, next.type, 1 / value);
    return std::log(value);
  }

  rate_bound bound() {
    rate_bound total{.rate = 0};
    for (std::size_t type = 0; type < banked_.size(); ++type) {
      const rate_bound part = baseline_->bound(type, time_);
      total.rate += part.rate + excitation_.sum(quantity::ceiling, time_, type);
      total.until = std::min(total.until, part.until);
    }
    return total;
  }

  void add_gradient(std::span<double> gradient) {
    observe(false);
    for (std::size_t i = 0; i < gradient_.size(); ++i) gradient[i] += gradient_[i];
  }

 private:
  double rate(quantity asked, double time, std::size_t type) {
    return baseline_->rate(type, time) + excitation_.sum(asked, time, type);
  }

  void add_rate_gradient(quantity asked, double time, std::size_t type, double factor) {
    if (gradient_.empty()) return;
    baseline_->add_rate_gradient(type, time, factor, gradient_);
    excitation_.add_gradient(asked, time, type, factor, gradient_);
  }

  void observe(bool wanted) {
    if (observing_ == wanted) return;
    observing_ = wanted;
    if (wanted) since_ = time_;
    const double sign = wanted ? -1 : 1;
    for (std::size_t type = 0; type < banked_.size(); ++type) {
      banked_[type] += baseline_->integral(type, since_, time_) +
                       sign * excitation_.sum(quantity::integral, time_, type);
      if (gradient_.empty()) continue;
      baseline_->add_integral_gradient(type, since_, time_, -1, gradient_);
      excitation_.add_gradient(quantity::integral, time_, type, -sign, gradient_);
    }
  }

  void integrate(double node, double weight) {
    const quantity asked = node == time_ ? quantity::density_after : quantity::density;
    for (std::size_t type = 0; type < banked_.size(); ++type) {
      const double value = rate(asked, node, type);
      if (!std::isfinite(value)) {
        fail("the intensity is not finite at time ", node,
             ", so a quadrature rule cannot integrate it; use the closed form");
      }
      banked_[type] += weight * value;
      add_rate_gradient(asked, node, type, -weight);
    }
  }

  std::shared_ptr<const Baseline> baseline_;
  excitation excitation_;
  Integrator rule_;
  double time_;
  bool observing_ = false;
  double since_ = 0;
  std::vector<double> banked_;
  std::vector<double> gradient_;
};

}  // namespace stipple::detail
