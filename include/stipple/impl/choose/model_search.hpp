#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

#include <stipple/impl/choose/closures.hpp>
#include <stipple/impl/choose/form_proposals.hpp>
#include <stipple/impl/choose/kernel_search.hpp>
#include <stipple/impl/choose/rounding.hpp>

namespace stipple::detail {

/// Ranks models by BIC. From a constant rate, it adds the closures and the shapes of the baseline
/// that pay, each with and without triggering. Then it tries other kernels, a running past, and
/// fewer links.
class model_search {
 public:
  /// `axis` is nothing unless the events are dated on one clock.
  model_search(trial_bench& bench, std::optional<time_axis> axis)
      : bench_{&bench},
        wanted_{&bench.wanted()},
        axis_{std::move(axis)},
        tied_{chooses_dispersion() && close_pairs{bench.data()}.came_together()} {}

  const trial& run() {
    trial_plan plain{chooses_kernel() ? "exponential" : wanted_->kernel,
                     named_form(),
                     {},
                     wanted_->past == "running",
                     first_dispersion()};
    // High counts show at once that the process did not begin with the record.
    if (wanted_->past == "auto" && plain.triggers() && bench_->summary().count_by_bin() > full_bin)
      plain.running = true;
    const bool tries_kernels = chooses_kernel() && wanted_->link == "identity";
    bench_->fit(plain);
    if (plain.triggers() && (chooses_kernel() || chooses_baseline()))
      bench_->attempt(plain.without_kernel());
    if (plain.dispersed == dispersion_form::batches && chooses_dispersion() && has_full_bins())
      bench_->attempt(best(true).plan.with(dispersion_form::noise));
    if (chooses_baseline()) {
      add_closures();
      // Under a wrong kernel, shapes would go on to trace the bursts that it misses.
      add_shapes(tries_kernels ? 2 : most_rounds,
                 bench_->effort_left() * (tries_kernels ? 0.75 : 0));
    }
    if (tries_kernels) try_kernels();
    if (tries_kernels && chooses_baseline()) {
      drop_needless_shapes();
      add_shapes(most_rounds, 0);
      // A long tail may have stood in for a shape that has now been found.
      if (best(false).plan.triggers()) bench_->attempt(best(false).plan.with("exponential"));
    }
    if (wanted_->past == "auto") bench_->data().in_bins() ? try_other_past() : try_running_past();
    try_dispersions();
    if (chooses_kernel() && chooses_baseline())
      bench_->rule_out([&](const trial& each) { return stands_in_for_drift(each); });
    if (chooses_kernel() && bench_->data().type_count() > 1 && bench_->is_plain() &&
        bench_->options().fixed.empty())
      weigh_links();

    const trial* const with_kernel = &best(true);
    if (bench_->is_plain()) return bench_->finish(allows_none() ? best(false) : *with_kernel);
    trial_plan whole =
        best(false).plan.triggers() ? with_kernel->plan : best(false).plan.with(plain.kernel);
    whole.running = plain.running || (whole.running && wanted_->link == "identity");
    whole.in_full = true;
    return bench_->finish(bench_->fit(whole));
  }

  /// Whether several types come in orders. Their fits in bins are dear, so the search is better run
  /// on `one_of_each`, and then followed.
  [[nodiscard]] bool needs_guide() const {
    return tied_ && bench_->data().type_count() > 1 && bench_->is_plain() &&
           bench_->options().fixed.empty();
  }

  const trial& follow(const trial& guide) {
    trial_plan plan = guide.plan;
    plan.dispersed = dispersion_form::ties;
    const trial& own = bench_->fit(plan, starts_from(guide));
    if (!plan.triggers() || !allows_none()) return bench_->finish(own);
    bench_->attempt(plan.without_kernel());
    return bench_->finish(best(false));
  }

  /// In place of `run`.
  std::vector<std::string> closures() {
    const closure_search search{
        bench_->data(), {bench_->data(), bench_->data().type_count()}, *axis_};
    if (search.hours().empty() && search.weekdays().empty() && search.dates().empty()) return {};
    bench_->fit({"exponential"});
    add_closures();
    return best(false).plan.closed;
  }

  /// Whether a candidate could have been the result.
  [[nodiscard]] bool may_win(const trial& each) const {
    return each.admissible && (each.plan.triggers() || allows_none());
  }

 private:
  static constexpr int most_rounds = 5;
  static constexpr double full_bin = 2;  // Events in it.

  [[nodiscard]] bool chooses_kernel() const {
    return wanted_->kernel == "auto" || wanted_->kernel == "any";
  }
  [[nodiscard]] bool chooses_baseline() const { return wanted_->baseline == "auto"; }
  [[nodiscard]] bool allows_none() const {
    return (wanted_->kernel == "auto" && !triggers_diffusely_) ||
           wanted_->kernel == no_kernel::family;
  }
  [[nodiscard]] bool chooses_dispersion() const {
    return wanted_->dispersion == "auto" && bench_->data().in_bins();
  }

  /// The search allows for dispersion, so that it adds nothing to explain that; and drops it last.
  [[nodiscard]] dispersion_form first_dispersion() const {
    if (wanted_->dispersion != "auto") return dispersion::form_named(wanted_->dispersion);
    if (tied_) return dispersion_form::ties;
    return chooses_dispersion() ? dispersion_form::batches : dispersion_form::none;
  }

  /// Among low counts, a noisy rate looks like batches.
  [[nodiscard]] bool has_full_bins() const { return bench_->summary().count_by_bin() > full_bin; }

  [[nodiscard]] baseline_form named_form() const {
    if (chooses_baseline()) return {};
    const any_baseline named =
        without_covariates(make_baseline(*wanted_, bench_->data(), bench_->known()));
    if (named.get_if<constant_baseline>() != nullptr) return {};
    return {{{.causes = moved_by::trend,
              .name = wanted_->baseline + " baseline",
              .factor = named,
              .searched = searched_cuts(named) * 2,
              .named = true}}};
  }

  [[nodiscard]] std::size_t searched_cuts(const any_baseline& named) const {
    if (wanted_->baseline.find("steps") == std::string::npos || !wanted_->edges.empty()) return 0;
    std::size_t cuts = 0;
    for (const any_baseline& factor : factors_of(named)) {
      const auto* const pieces = factor.get_if<piecewise_baseline>();
      if (pieces != nullptr && !pieces->period()) cuts += pieces->levels().size() - 1;
    }
    return cuts;
  }

  /// An admissible one if there is any; and, if asked for, one with a kernel.
  [[nodiscard]] const trial& best(bool with_kernel) const {
    return *std::ranges::min_element(bench_->trials(), {}, [&](const trial& each) {
      return std::tuple{with_kernel && !each.plan.triggers(), !each.admissible, each.bic()};
    });
  }

  /// In bins, with the past of the best model that has a kernel.
  [[nodiscard]] trial_plan with_exponential(const trial_plan& plan) const {
    return plan.with("exponential")
        .with_past(bench_->data().in_bins() ? best(true).plan.running : plan.running);
  }

  /// The best with a kernel and the best without, and any that come close.
  [[nodiscard]] std::vector<const trial*> leaders() const {
    constexpr std::size_t most = 4;
    std::vector<const trial*> ranked;
    for (const trial& each : bench_->trials()) ranked.push_back(&each);
    std::ranges::stable_sort(ranked, {}, [](const trial* each) {
      return std::pair{!each->admissible, each->bic()};
    });
    std::vector<const trial*> found;
    for (const trial* const each : ranked) {
      const bool is_first = std::ranges::none_of(found, [&](const trial* other) {
        return other->plan.triggers() == each->plan.triggers();
      });
      if (is_first || (found.size() < most && each->bic() < ranked[0]->bic() + 2 * close_rival))
        found.push_back(each);
    }
    return found;
  }

  void try_other_past() {
    for (const trial* const each : leaders()) {
      if (each->plan.triggers() && (each->plan.running || events_owed_to_past(*each) > 1))
        bench_->attempt(each->plan.with_past(!each->plan.running), starts_from(*each));
    }
  }

  void try_dispersions() {
    if (!chooses_dispersion() || tied_) return;
    for (const trial* const each : leaders()) {
      const bool searches =
          each->plan.kernel == "exponential" || each->plan.kernel == wanted_->kernel;
      for (const dispersion_form form :
           {dispersion_form::none, dispersion_form::batches, dispersion_form::noise}) {
        if (form != dispersion_form::noise || has_full_bins())
          bench_->attempt(each->plan.with(form),
                          searches ? trial_bench::starter{} : starts_from(*each));
      }
    }
  }

  /// With the kernel of the best model that has one, and without.
  void try_baseline(const baseline_form& form, const std::vector<std::string>& closed) {
    constexpr double beyond_doubt = 8;
    const trial& guide = best(true);
    const trial_plan plan{guide.plan.kernel, form, closed, guide.plan.running,
                          guide.plan.dispersed};
    const bool searches = plan.kernel == "exponential" || plan.kernel == wanted_->kernel;
    const trial* const done =
        bench_->attempt(plan, searches ? trial_bench::starter{} : starts_from(guide));
    const auto is_sure = [](const estimate& each) {
      return each.name.starts_with("branching") && each.value > beyond_doubt * each.standard_error;
    };
    if (done == nullptr || done->observations() < 1000 ||
        std::ranges::none_of(done->report.estimates, is_sure))
      bench_->attempt(plan.without_kernel());
  }

  void add_closures() {
    if (!axis_) return;
    const closure_search search{bench_->data(), best(false).task.summary, *axis_,
                                best(true).layout().radius_at_reference()};
    for (const std::vector<std::string>& more :
         {search.hours(), search.weekdays(), search.dates()}) {
      if (more.empty()) continue;
      std::vector<std::string> closed = best(false).plan.closed;
      closed.insert(closed.end(), more.begin(), more.end());
      try_baseline({}, closed);
    }
  }

  /// It leaves `reserve` of the effort to the other steps.
  void add_shapes(int rounds, double reserve) {
    for (int round = 0; round < rounds && bench_->effort_left() > reserve; ++round) {
      const trial& current = best(false);
      if (std::ranges::count(searched_, &current) > 0) return;
      searched_.push_back(&current);
      const form_proposals proposals{current, axis_};
      for (const baseline_form& form : proposals.forms()) {
        if (bench_->effort_left() > reserve) try_baseline(form, current.plan.closed);
      }
      drop_needless_shapes();
      if (best(false).bic() > current.bic() - 1) return;
    }
  }

  /// A later shape, or a better kernel, may explain what an earlier shape was found for.
  void drop_needless_shapes() {
    for (const trial* found = nullptr; found != &best(false);) {
      found = &best(false);
      for (const rate_shape& each : found->plan.form.shapes)
        try_baseline(found->plan.form.without(each.causes), found->plan.closed);
    }
  }

  /// First without steps or a trend, since a long tail passes for those. Then under the best
  /// baseline: all kernels again or, if that is dear, the best of them.
  void try_kernels() {
    const trial_plan chosen = with_exponential(best(false).plan);
    const auto search_under = [&](const trial_plan& plan) {
      if (const trial* const base = bench_->attempt(plan))
        kernel_search{*bench_, *base}.run(base->bic() - best(false).bic());
    };
    const bool is_dear = bench_->effort_for(chosen.with("gamma")) > bench_->effort_left() / 10;
    baseline_form plainer = chosen.form.without(
        is_dear ? ~0U : moved_by::trend | moved_by::steps | moved_by::second_cycle);
    if (plainer.name() == chosen.form.name()) plainer = {};
    if (!chooses_baseline() || chosen.form.shapes.empty()) return search_under(chosen);
    // No kernel keeps the phase of a cycle, so where that is plain, a constant rate needs no trial.
    constexpr double plain_lead = 100;
    const trial* const shaped = bench_->attempt(chosen);
    if (shaped != nullptr && !chosen.form.has(moved_by::trend | moved_by::steps) &&
        shaped->layout().radius_at_reference() > 0 &&
        shaped->bic() + plain_lead < bench_->fit(chosen.with(baseline_form{})).bic() &&
        kernel_search{*bench_, *shaped}.is_needless())
      return;
    search_under(chosen.with(plainer));
    const trial* leader = nullptr;
    for (const trial& each : bench_->trials()) {
      if (each.admissible && each.plan.triggers() && each.plan.form.key() == plainer.key() &&
          (leader == nullptr || each.bic() < leader->bic()))
        leader = &each;
    }
    if (!is_dear || leader == nullptr || leader->plan.kernel == "exponential")
      return search_under(chosen);
    bench_->attempt(chosen.with(leader->plan.kernel), starts_from(*leader));
  }

  /// For the best fits of a steady process, if a past would trigger a noticeable number of events.
  void try_running_past() {
    constexpr double noticeable_share = 0.002;
    constexpr std::size_t most_tried = 3;
    std::vector<const trial*> steady;
    for (const trial& each : bench_->trials()) {
      if (each.plan.triggers() &&
          (!chooses_baseline() || !each.plan.form.has(moved_by::trend | moved_by::steps)))
        steady.push_back(&each);
    }
    std::ranges::stable_sort(steady, {}, &trial::bic);
    for (std::size_t k = 0; k < std::min(steady.size(), most_tried); ++k) {
      const trial& each = *steady[k];
      const double owed = events_owed_to_past(each);
      // The gain is of the order of that number.
      if (owed > std::max(noticeable_share * static_cast<double>(each.report.event_count), 1.0) &&
          each.bic() - 2 * owed < best(false).bic() + close_rival)
        bench_->attempt(each.plan.with_past(true), starts_from(each));
    }
  }

  /// The branching, times the mean rate, times the mean delay within the record.
  static double events_owed_to_past(const trial& done) {
    const data_summary& summary = done.task.summary;
    double delay = 0;
    for (double age = summary.longest_span; age > summary.mean_gap() / 100; age /= 2)
      delay += age / 2 * std::max(1 - done.layout().laws[0]->cdf(age * 0.7), 0.0);
    return std::min(done.layout().radius_at_reference(), 1.0) * delay *
           static_cast<double>(summary.scored) / summary.duration *
           static_cast<double>(done.task.data.sequences().size());
  }

  /// Whether much of the kernel lies beyond a hundredth of the record, and beyond ten gaps.
  static bool is_slow(const trial& done) {
    if (!done.plan.triggers()) return false;
    const data_summary& summary = done.task.summary;
    const delay_law& law = *done.layout().laws[0];
    return law.cdf(std::max(summary.longest_span / 100, 10 * summary.mean_gap())) <
           0.9 * law.cdf(summary.longest_span);
  }

  /// A slow kernel follows any drift with two parameters, and so BIC favours it over the drift's
  /// own curve. But were the kernel true, no curve would fit significantly better.
  [[nodiscard]] bool stands_in_for_drift(const trial& slow) const {
    constexpr double level = 0.01;
    return is_slow(slow) && std::ranges::any_of(bench_->trials(), [&](const trial& curve) {
             const baseline_form& form = curve.plan.form;
             if (!curve.admissible || is_slow(curve) ||
                 curve.report.free_count() <= slow.report.free_count() ||
                 form.parameters_for(moved_by::trend) <=
                     slow.plan.form.parameters_for(moved_by::trend) ||
                 form.without(moved_by::trend).name() !=
                     slow.plan.form.without(moved_by::trend).name() ||
                 curve.plan.closed != slow.plan.closed)
               return false;
             const double statistic =
                 2 * (curve.report.log_likelihood - slow.report.log_likelihood);
             return statistic > 0 &&
                    chi_square_tail(statistic,
                                    curve.report.free_count() - slow.report.free_count()) < level;
           });
  }

  /// Among several types, most links are absent as a rule. Fitted all the same, they would add up
  /// to a false branching, and cost more in BIC than the true ones gain.
  void weigh_links() {
    constexpr std::size_t few_types = 3;
    // Shapes that were searched for may have won only because every link was counted.
    if (!best(false).plan.triggers()) drop_weak_links(best(true));
    const trial* const under_best = best(false).plan.triggers()
                                        ? &best(true)
                                        : bench_->attempt(with_exponential(best(false).plan));
    if (under_best == nullptr) return;
    if (under_best->model.type_count() > few_types || !best(false).plan.triggers())
      triggers_diffusely_ = !drop_weak_links(*under_best);
  }

  /// False if the links that are too weak to stand alone are plain together.
  bool drop_weak_links(const trial& dense) {
    const std::size_t types = dense.model.type_count();
    if (!dense.admissible || !dense.plan.unlinked.empty()) return true;
    trial_plan plan = dense.plan;
    const double least = std::sqrt(std::log(static_cast<double>(dense.observations() * types)));
    for (std::size_t pair = 0; pair < types * types; ++pair) {
      const estimate& link = dense.report.estimates[dense.layout().first_ratio + pair];
      plan.unlinked.push_back(!(link.value > least * link.standard_error));
    }
    const auto dropped = static_cast<double>(std::ranges::count(plan.unlinked, true));
    if (dropped == 0) return true;
    const bool keeps_any = dropped < static_cast<double>(types * types);
    const trial* const sparse = keeps_any ? bench_->attempt(plan, starts_from(dense))
                                          : bench_->attempt(plan.without_kernel());
    // By chance, half of the absent links gain a chi-square with one degree of freedom.
    const double chance = dropped / 2 + 4 * std::sqrt(1.25 * dropped) + close_rival;
    if (sparse == nullptr ||
        2 * (dense.report.log_likelihood - sparse->report.log_likelihood) < chance)
      return true;
    if (keeps_any) bench_->rule_out([&](const trial& each) { return &each == sparse; });
    return false;
  }

  trial_bench* bench_;
  const specification* wanted_;
  std::optional<time_axis> axis_;
  bool tied_;  // Whether the events of a bin came together.

  std::vector<const trial*> searched_;  // The fits that shapes have been proposed for.
  /// Whether many links that are too weak to stand alone are plain together.
  bool triggers_diffusely_ = false;
};

}  // namespace stipple::detail
