#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <memory>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include <stipple/concepts/process.hpp>
#include <stipple/impl/hawkes/memory.hpp>
#include <stipple/impl/hawkes/triggering.hpp>

namespace stipple::detail {

/// What past events add to each type's intensity: one memory for each group of pairs, read through
/// the branching ratios. A memory has a channel for each of its sources, and as many again for the
/// slope of the weights by each mark parameter.
class excitation {
 public:
  excitation(std::shared_ptr<const triggering> model, const walk_plan& plan)
      : model_{std::move(model)},
        types_{model_->types()},
        sources_{model_->grouping == sharing::pair ? 1 : types_},
        weights_(plan.gradient ? 1 + model_->marks_size : 1, 1.0) {
    double start = plan.start - (plan.past != nullptr ? plan.past->length : 0);
    const condensed_past* const far = plan.condensed;
    if (far != nullptr && !far->times.empty()) start = std::min(start, far->times[0]);
    auto rules = std::make_shared<std::vector<recurrence>>();
    rules->reserve(model_->laws.size());
    memories_.reserve(model_->laws.size());
    for (const auto& law : model_->laws) {
      rules->emplace_back(*law, plan.end - start, plan.gradient ? 1 + model_->kernel_size : 1);
      if (!model_->additive) rules->back().find_peak(plan.end - start);
      memories_.emplace_back(rules->back(), sources_ * weights_.size(), start);
    }
    rules_ = std::move(rules);
    if (plan.past != nullptr && !memories_.empty()) remember(*plan.past, plan.start);
    for (std::size_t i = 0; far != nullptr && i < far->times.size(); ++i) {
      std::copy_n(&far->weights[i * far->channels], weights_.size(), weights_.begin());
      add({far->times[i], far->types[i]}, 1);
    }
    if (far != nullptr) weights_[0] = 1;
  }

  /// Its effect is multiplied by `share`.
  void record(const event& next, double share = 1) {
    if (model_->marks_size > 0) model_->marks.weigh(next.type, next.mark, weights_);
    add(next, share);
  }

  double sum(quantity asked, double time, std::size_t target) {
    double total = 0;
    for_each_run(asked, time, target, [&](const run& part) {
      if (asked == quantity::ceiling) {
        // A source without effect may have no bound, and zero times infinity is no number.
        for (std::size_t i = 0; i < part.count; ++i)
          total += part.ratios[i] > 0 ? part.ratios[i] * part.sums[i] : 0;
      } else {
        total += dot(part.ratios, part.sums, part.count);
      }
    });
    return total;
  }

  /// A bound on what inhibition takes from a type's drive from now on.
  double most_inhibition(double time, std::size_t target) {
    double total = 0;
    for_each_run(quantity::ceiling, time, target, [&](const run& part) {
      for (std::size_t i = 0; i < part.count; ++i)
        total -= part.ratios[i] < 0 ? part.ratios[i] * part.sums[i] : 0;
    });
    return total;
  }

  /// The age by which an event has gone into every expansion. Bounds are tighter from then on.
  [[nodiscard]] double settling_age() const {
    double age = 0;
    for (const recurrence& rule : *rules_)
      age = std::max(age, rule.terms() > 0 ? 2 * rule.valid_from() : 0);
    return age;
  }

  void trace(double time, std::size_t target, effect_curve& curve) {
    curve.clear();
    for_each_group(target, [&](const run& part) {
      memories_[part.group].trace(time, first_channel(part), {part.ratios, part.count}, curve);
    });
  }

  /// The sum for each source, before the branching ratios.
  void by_source(quantity asked, double time, std::size_t target, std::span<double> out) {
    for_each_run(asked, time, target, [&](const run& part) {
      std::copy_n(part.sums, part.count, out.begin() + part.first_source);
    });
  }

  /// Adds `factor` times the gradient of `sum` by the model's parameters.
  void add_gradient(quantity asked, double time, std::size_t target, double factor,
                    std::span<double> gradient) {
    for_each_run(asked, time, target,
                 [&](const run& part) { add_gradient_of(part, target, factor, gradient); });
  }

  /// Nothing, unless there is one type whose kernel can go through several events at once.
  [[nodiscard]] std::optional<stage_sweep> sweep() const {
    if (types_ > 1 || memories_.empty() ||
        !stage_sweep::suits(memories_[0].rule(), weights_.size()))
      return {};
    return stage_sweep{memories_[0].rule(), weights_.size()};
  }

  /// Gives `sum` at up to `most` events from `first` on, and records them. It says how many it
  /// took.
  std::size_t sum_and_record(stage_sweep& sweep, const sequence& events, std::size_t first,
                             std::size_t most, double* sums) {
    const std::size_t count = memories_[0].count_for_sweep(events.times().subspan(first, most));
    if (count == 0) return 0;
    std::array<double, 2 * stage_sweep::most_events> weights{};
    weights.fill(1);
    for (std::size_t i = 0; i < count && model_->marks_size > 0; ++i)
      model_->marks.weigh(0, events.marks()[first + i],
                          {&weights[i * weights_.size()], weights_.size()});
    memories_[0].read_and_add(sweep, events.times().subspan(first, count), weights.data(), sums);
    for (double& each : std::span{sums, count}) each *= model_->ratios(0);
    return count;
  }

  /// Adds the gradient of those sums, each times its factor.
  void add_gradient(stage_sweep& sweep, const double* factors, std::span<double> gradient) {
    add_gradient_of(
        {0, 0, 1, model_->ratios.data(), memories_[0].weighted_readings(sweep, factors).data()}, 0,
        1, gradient);
  }

 private:
  /// Neighbouring sources that reach a target through the same kernel.
  struct run {
    std::size_t group;
    std::size_t first_source;
    std::size_t count;
    const double* ratios;
    const double* sums;
  };

  void add_gradient_of(const run& part, std::size_t target, double factor,
                       std::span<double> gradient) const {
    const triggering& model = *model_;
    add_scaled(&gradient[model.first_ratio + target * types_ + part.first_source], factor,
               part.sums, part.count);
    for (std::size_t p = 0; p < model.kernel_size; ++p) {
      gradient[model.kernel_entries[part.group * model.kernel_size + p]] +=
          factor * dot(part.ratios, part.sums + (p + 1) * sources_ * weights_.size(), part.count);
    }
    for (std::size_t p = 0; p < model.marks_size; ++p)
      gradient[model.first_mark + p] +=
          factor * dot(part.ratios, part.sums + (p + 1) * sources_, part.count);
  }

  /// At the present `weights_`.
  void add(const event& next, double share) {
    const bool by_pair = model_->grouping == sharing::pair;
    for (std::size_t group = by_pair ? next.type : 0; group < memories_.size();
         group += by_pair ? types_ : 1) {
      for (std::size_t i = 0; i < weights_.size(); ++i)
        memories_[group].add(next.time, i * sources_ + (by_pair ? 0 : next.type),
                             share * weights_[i]);
    }
  }

  /// The past's effect is an integral over the ages of its events. The trapezoid rule in the
  /// logarithm of the age turns that into a few dozen weighted events.
  void remember(const running_past& past, double start) {
    constexpr double step = 0.4;
    // The youngest node stands for less than this many events.
    constexpr double negligible_count = 0.003;
    check_past(past, *model_);
    if (model_->marks_size > 0 && !past.marks.empty()) {
      std::vector<double> mean(weights_.size());
      for (const double mark : past.marks) {
        model_->marks.weigh(0, mark, weights_);
        add_scaled(mean.data(), 1 / static_cast<double>(past.marks.size()), weights_.data(),
                   mean.size());
      }
      weights_ = mean;
    }
    const double total = sum_of(past.rates);
    for (double age = past.length * std::exp(-step / 2); age * total > 0; age *= std::exp(-step)) {
      const bool youngest = age * total < negligible_count;
      const double length = step * age / (youngest ? -std::expm1(-step) : 1);
      for (std::size_t type = 0; type < types_; ++type)
        add({start - age, type}, past.rates[type] * length);
      if (youngest) break;
    }
  }

  [[nodiscard]] std::size_t first_channel(const run& part) const {
    return model_->grouping == sharing::pair ? 0 : part.first_source;
  }

  template <class Visit>
  void for_each_run(quantity asked, double time, std::size_t target, Visit visit) {
    for_each_group(target, [&](run part) {
      part.sums = memories_[part.group].read(time, asked).data() + first_channel(part);
      visit(part);
    });
  }

  /// The runs without their sums.
  template <class Visit>
  void for_each_group(std::size_t target, Visit visit) {
    if (memories_.empty()) return;
    const sharing grouping = model_->grouping;
    for (std::size_t first = 0, last = 0; first < types_; first = last) {
      if (grouping == sharing::shared) {
        last = types_;
      } else if (grouping == sharing::pair || first == target) {
        last = first + 1;
      } else {
        last = first < target ? target : types_;
      }
      const std::size_t group = group_of(grouping, types_, first, target);
      visit(run{group, first, last - first, model_->ratios.data() + target * types_ + first,
                nullptr});
    }
  }

  std::shared_ptr<const triggering> model_;
  std::shared_ptr<const std::vector<recurrence>> rules_;
  std::size_t types_;
  std::size_t sources_;
  std::vector<double> weights_;
  std::vector<memory> memories_;
};

}  // namespace stipple::detail
