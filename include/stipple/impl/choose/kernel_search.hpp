#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <string>
#include <vector>

#include <Eigen/Core>

#include <stipple/impl/bins/starts.hpp>
#include <stipple/impl/choose/trial_bench.hpp>
#include <stipple/impl/fit/subsets.hpp>

namespace stipple::detail {

/// Starts from a fit with the same kernel, whatever its baseline.
inline trial_bench::starter starts_from(const trial& other) {
  return [&other](const any_hawkes& shape, const fit_task& task) {
    const triggering& layout = *shape.triggering();
    const Eigen::VectorXd known = other.model.values();
    Eigen::VectorXd values = task.values;
    if (std::ranges::equal(shape.parameters(), other.model.parameters(), {}, &model_parameter::name,
                           &model_parameter::name) &&
        shape.baseline().family() == other.model.baseline().family())
      return std::vector{known};
    values = task.data.in_bins() ? bin_peak_search{shape, task}.plain()
                                 : with_suited_baseline(shape.baseline(), task);
    const double untriggered = std::max(1 - other.layout().radius_at_reference(), 0.1);
    for (std::size_t i = 0; i < layout.first_ratio; ++i)
      values[i] *= is_level(task.parameters[i]) ? untriggered : 1;
    const bool disperses_alike = shape.dispersion().form == other.model.dispersion().form;
    std::copy(known.data() + other.layout().first_ratio,
              known.data() + (disperses_alike ? known.size() : other.layout().size()),
              values.data() + layout.first_ratio);
    return std::vector{values};
  };
}

/// Tries other kernels under the baseline of a fit with the exponential one.
class kernel_search {
 public:
  kernel_search(trial_bench& bench, const trial& exponential)
      : bench_{&bench}, base_{&exponential}, rate_{exponential.model.value("rate")} {}

  /// Whether the exponential kernel leaves nothing for another to gain.
  [[nodiscard]] bool is_needless() const {
    return !base_->task.data.in_bins() && !is_promising(scores_of(*base_, rate_), 0);
  }

  /// `behind` is how far the fit trails the best, in BIC.
  void run(double behind) {
    if (base_->layout().radius_at_reference() == 0) return;
    if (base_->task.data.in_bins()) return run_in_bins();
    const std::vector<lag_score> scores = scores_of(*base_, rate_);
    if (!is_promising(scores, behind)) return;
    // Pairs of types may each have their own scales, which no shared kernel shows.
    const bool has_pairs = base_->model.type_count() > 1;
    if (has_pairs) try_many_scales();

    const trial* sum = add_term(*base_, scores, "exponential_sum");
    // Omori's form of the power law is the easier to climb, and allows any power.
    if (is_worth_a_whole_fit("omori"))
      restate_as_lomax(bench_->attempt(base_->plan.with("omori"), near_exponential()));
    if (may_show_delay() && is_worth_a_whole_fit("gamma"))
      try_dead_time(bench_->attempt(base_->plan.with("gamma"), near_exponential()));
    for (const std::string kernel : {"exponential_sum_3", "exponential_sum_4"}) {
      if (sum == nullptr || sum->bic() > base_->bic()) break;
      const std::vector<lag_score> further = scores_of(*sum, 0);
      const double least = std::log(static_cast<double>(base_->task.summary.scored));
      sum = promising_terms(further, least).empty() ? nullptr : add_term(*sum, further, kernel);
      if (sum != nullptr && !has_pairs) try_many_scales();
    }
  }

 private:
  static constexpr std::size_t enough_events = 10'000;

  void try_many_scales() {
    if (bench_->is_plain() && bench_->options().fixed.empty() && bench_->options().freed.empty() &&
        base_->model.linear() && may_show_many_scales(base_->task.data))
      bench_->attempt(base_->plan.with(std::string{multi_scale_kernel::family}));
  }

  /// If a Gamma kernel shows a delay. One that spans many events stands in for a trend, and is
  /// slow.
  void try_dead_time(const trial* gamma) {
    constexpr double most_gaps = 20;
    if (gamma == nullptr) return;
    const double shape = gamma->model.value("shape");
    if (shape > 1 && gamma->bic() < base_->bic() &&
        shape * gamma->model.value("scale") < most_gaps * base_->task.summary.mean_gap() &&
        bench_->is_plain() && bench_->options().fixed.empty())
      bench_->attempt(base_->plan.with(std::string{dead_time_kernel::family}));
  }

  /// Bins have no score by time scale, and so each kernel is fitted, if the first shows anything.
  void run_in_bins() {
    const auto is_plain = [](const estimate& each) {
      return each.name.starts_with("branching") && !(each.value < 3 * each.standard_error) &&
             each.value > 0;
    };
    if (std::ranges::none_of(base_->report.estimates, is_plain)) return;
    const trial* sum = add_best_term(*base_, "exponential_sum");
    restate_as_lomax(bench_->attempt(base_->plan.with("omori"), near_exponential()));
    // A sum of exponentials that pays shows that there is no delay.
    if (sum == nullptr || sum->bic() > base_->bic())
      bench_->attempt(base_->plan.with("gamma"), near_exponential());
    const trial* fewer = base_;
    for (const std::string kernel : {"exponential_sum_3", "exponential_sum_4"}) {
      if (sum == nullptr || sum->bic() > fewer->bic()) break;
      sum = add_best_term(*(fewer = sum), kernel);
    }
  }

  /// From the time scale to which a share of the kernel is best moved.
  const trial* add_best_term(const trial& fewer, const std::string& kernel) {
    constexpr double share = 0.15;
    constexpr double step_factor = 4;
    return bench_->attempt(
        fewer.plan.with(kernel), [&](const any_hawkes& shape, const fit_task& task) {
          exponential_terms terms = terms_of(fewer.model);
          for (auto& [rate, weight] : terms) weight *= 1 - share;
          scored_values best{shape.values()};
          for (double rate = 2 / task.summary.bin_width;
               rate * task.summary.longest_span > step_factor; rate /= step_factor) {
            if (std::ranges::any_of(terms, [&](const auto& term) {
                  return rate < 2.5 * term.first && term.first < 2.5 * rate;
                }))
              continue;
            exponential_terms more = terms;
            more.emplace_back(rate, share);
            const Eigen::VectorXd values =
                with_terms(but_for_kernel(fewer, shape), *shape.triggering(), more);
            if (const double score = task.value_at(values); score > best.score)
              best = {values, score};
          }
          return std::vector{best.values};
        });
  }

  static std::vector<lag_score> scores_of(const trial& done, double own_rate) {
    return lag_scores(done.model, done.task.data, done.task.summary, {done.model, done.task.data},
                      own_rate);
  }

  /// With few events, a kernel that loses by little matters too, since it widens the interval.
  [[nodiscard]] bool is_promising(const std::vector<lag_score>& scores, double behind) const {
    constexpr double few_events = 2000;
    const auto count = static_cast<double>(base_->task.summary.scored);
    // A fit may gain this many times what the score promises.
    constexpr double most_extra = 4;
    constexpr double usual_by_chance = 4;
    const double least =
        std::max({std::log(count) - close_rival * std::min(few_events / count, 1.0),
                  usual_by_chance, behind / most_extra});
    return std::ranges::any_of(scores,
                               [&](const lag_score& each) { return each.statistic > least; });
  }

  /// The values of a fit, in a model that differs from it in the kernel alone.
  static Eigen::VectorXd but_for_kernel(const trial& done, const any_hawkes& shape) {
    const Eigen::VectorXd known = done.model.values();
    Eigen::VectorXd values = shape.values();
    std::copy_n(known.data(), done.layout().first_kernel, values.data());
    std::copy(known.data() + done.layout().first_mark, known.data() + known.size(),
              values.data() + shape.triggering()->first_mark);
    return values;
  }

  [[nodiscard]] trial_bench::starter near_exponential() const {
    return [this](const any_hawkes& shape, const fit_task& /*task*/) {
      Eigen::VectorXd values = but_for_kernel(*base_, shape);
      // Each is then near the exponential at short delays.
      for (std::size_t i = shape.triggering()->first_kernel; i < shape.triggering()->first_mark;
           ++i) {
        const dimension unit = shape.parameters()[i].description.dimension;
        values[i] = unit == dimension::none ? shape.parameters()[i].description.initial + 0.5
                                            : std::pow(rate_, -static_cast<double>(unit));
      }
      return std::vector{values};
    };
  }

  const trial* add_term(const trial& fewer, const std::vector<lag_score>& scores,
                        const std::string& kernel) {
    const std::vector<lag_score> added = promising_terms(scores, 1);
    if (added.empty()) return nullptr;
    return bench_->attempt(
        fewer.plan.with(kernel), [&](const any_hawkes& shape, const fit_task& /*task*/) {
          std::vector<Eigen::VectorXd> starts;
          for (const lag_score& each : added) {
            if (each.statistic < added[0].statistic / 2) continue;
            exponential_terms terms = terms_of(fewer.model);
            terms.emplace_back(each.rate, std::clamp(each.weight, 0.02, 0.5));
            starts.push_back(with_terms(but_for_kernel(fewer, shape), *shape.triggering(), terms));
          }
          return starts;
        });
  }

  /// A power law that lies mostly within the record is a Lomax density, whose branching counts all
  /// offspring.
  void restate_as_lomax(const trial* omori) {
    constexpr double most_mass = 1.5;
    if (omori == nullptr || !(omori->layout().laws[0]->mass() < most_mass)) return;
    const auto same_law = [&](const any_hawkes& shape, const fit_task& /*task*/) {
      Eigen::VectorXd values = but_for_kernel(*omori, shape);
      const triggering& layout = *shape.triggering();
      for (std::size_t i = layout.first_ratio; i < layout.first_kernel; ++i)
        values[i] *= omori->layout().laws[0]->mass();
      values[layout.first_kernel] = omori->model.value("power") - 1;
      values[layout.first_kernel + 1] = omori->model.value("scale");
      return std::vector{values};
    };
    if (bench_->attempt(omori->plan.with("lomax"), same_law) != nullptr)
      bench_->rule_out([&](const trial& each) { return &each == omori; });
  }

  /// Tied events do not excite each other, so a coarse clock looks like a delay.
  [[nodiscard]] bool may_show_delay() const {
    constexpr double fewest_ticks = 20;
    const data_summary& summary = base_->task.summary;
    return summary.rounded_to == 0 &&
           (!is_on_grid() || rate_ * summary.shortest_gap * fewest_ticks < 1);
  }

  /// Among many events, a kernel must first keep up with the exponential on a leading part.
  [[nodiscard]] bool is_worth_a_whole_fit(const std::string& kernel) const {
    const trial_plan plan = base_->plan.with(kernel);
    if (base_->task.summary.scored < 5 * enough_events ||
        bench_->effort_for(plan) > bench_->effort_left())
      return true;
    const events part = leading_part(base_->task.data, enough_events);
    return bench_->fitted(plan, part, near_exponential()).bic() <
           bench_->fitted(base_->plan, part, starts_from(*base_)).bic() + close_rival;
  }

  /// Whether the shortest gap recurs.
  [[nodiscard]] bool is_on_grid() const {
    std::size_t shortest = 0;
    for (const sequence& run : base_->task.data.sequences()) {
      for (std::size_t i = 1; i < run.size(); ++i)
        shortest +=
            run.times()[i] - run.times()[i - 1] < 1.001 * base_->task.summary.shortest_gap ? 1 : 0;
    }
    return shortest > 2;
  }

  trial_bench* bench_;
  const trial* base_;
  double rate_;
};

}  // namespace stipple::detail
