#pragma once

#include <algorithm>
#include <cstddef>
#include <deque>
#include <functional>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

#include <Eigen/Core>

#include <stipple/baselines/open_hours.hpp>
#include <stipple/core/observation.hpp>
#include <stipple/impl/choose/effort.hpp>
#include <stipple/impl/fit/climb.hpp>
#include <stipple/impl/hawkes/further_starts.hpp>
#include <stipple/inference/fit_multi_scale.hpp>
#include <stipple/models/specification.hpp>

namespace stipple::detail {

/// Fits candidates to one data set, each only once.
class trial_bench {
 public:
  /// Gives the values at which a climb may start. Without one, the family searches.
  using starter =
      std::function<std::vector<Eigen::VectorXd>(const any_hawkes& shape, const fit_task& task)>;

  trial_bench(specification wanted, events data, fit_options options, const registry& known)
      : wanted_{std::move(wanted)},
        data_{std::move(data)},
        options_{std::move(options)},
        known_{&known} {}

  [[nodiscard]] const specification& wanted() const { return wanted_; }
  [[nodiscard]] const events& data() const { return data_; }
  [[nodiscard]] const data_summary& summary() const { return summary_; }
  [[nodiscard]] const fit_options& options() const { return options_; }
  [[nodiscard]] const registry& known() const { return *known_; }
  [[nodiscard]] const std::deque<trial>& trials() const { return trials_; }
  [[nodiscard]] bool is_plain() const {
    return wanted_.link == "identity" && wanted_.decay == sharing::shared;
  }

  [[nodiscard]] events data_for(const trial_plan& plan) const {
    const events open = plan.closed.empty() ? data_ : outside_of(data_, *wanted_.axis, plan.closed);
    return plan.running ? observed_as(open, {.past = steady_past(open)}) : open;
  }

  /// Throws if the events cannot be fitted so.
  const trial& fit(const trial_plan& plan, const starter& starts = {}) {
    const auto known = std::ranges::find(keys_, plan.key());
    if (known != keys_.end()) return trials_[known - keys_.begin()];
    constexpr double usual_count = 12;
    const auto done = static_cast<double>(trials_.size());
    report(options_.on_progress, "trying " + plan.name(), done / (done + usual_count));
    trials_.push_back(fitted(plan, data_for(plan), starts));
    keys_.push_back(plan.key());
    constexpr double usual_iterations = 8;
    effort_left_ -= effort_for(plan) * static_cast<double>(trials_.back().report.iterations + 1) /
                    usual_iterations;
    return trials_.back();
  }

  /// Null for a candidate that does not suit the events, such as one with too many parameters, or
  /// that would take the search past its effort.
  const trial* attempt(const trial_plan& plan, const starter& starts = {}) {
    if (std::ranges::count(keys_, plan.key()) == 0 && plan.triggers() && plan.unlinked.empty() &&
        effort_for(plan) > effort_left_) {
      cut_short_ = true;
      return nullptr;
    }
    try {
      return &fit(plan, starts);
    } catch (const data_error&) {
      return nullptr;
    }
  }

  [[nodiscard]] double effort_for(const trial_plan& plan) const {
    return effort_of(plan, data_, summary_, !wanted_.marks.empty());
  }
  [[nodiscard]] double effort_left() const { return effort_left_; }
  [[nodiscard]] bool was_cut_short() const { return cut_short_; }

  /// Takes a climb that was broken off to its end.
  const trial& finish(const trial& done) {
    trial& own = trials_[std::ranges::find(keys_, done.plan.key()) - keys_.begin()];
    if (own.report.converged || own.task.options.max_iterations == options_.max_iterations)
      return own;
    own.task.options.max_iterations = options_.max_iterations;
    if (is_searched(own.plan.kernel)) return own;
    const std::pair searched{own.report.settings, own.report.search_price};
    own.report = climb_from({own.model.values()}, own.task);
    std::tie(own.report.settings, own.report.search_price) = searched;
    own.model = own.model.with_values(estimated_values(own.report));
    return own;
  }

  void rule_out(const std::function<bool(const trial&)>& test) {
    for (trial& each : trials_) each.admissible = each.admissible && !test(each);
  }

  /// To any events, and not kept.
  [[nodiscard]] trial fitted(const trial_plan& plan, const events& data,
                             const starter& starts = {}) const {
    auto [task, report] =
        is_searched(plan.kernel) ? with_searched_kernel(plan, data) : climbed(plan, data, starts);
    report.settings += plan.form.searched();
    const std::size_t seen = task.summary.observations();
    for (const rate_shape& each : plan.form.shapes)
      report.search_price +=
          each.parameters * (price_of_shape(seen) - std::log(static_cast<double>(seen)));
    // Closed hours have two edges that were searched for.
    for (const std::string& closure : plan.closed)
      report.settings += closure.find(':') == std::string::npos ? 1 : 4;
    any_hawkes model = held_as<any_hawkes>(task.model).with_values(estimated_values(report));
    trial result{plan, std::move(task), report, std::move(model)};
    result.admissible = plan.kernel == wanted_.kernel || !stands_in(result);
    return result;
  }

 private:
  [[nodiscard]] shaped_fit climbed(const trial_plan& plan, const events& data,
                                   const starter& starts) const {
    const any_hawkes shape = shape_for(plan, data);
    const triggering& layout = *shape.triggering();
    fit_task task = fittable{shape}.task(data, options_for(plan, shape));
    task.methods->check_size(task, task.event_count);
    if (plan.kernel != wanted_.kernel)
      limit_kernel(task, layout, plan.dispersed == dispersion_form::ties);
    for (std::size_t pair = 0; pair < plan.unlinked.size(); ++pair) {
      if (plan.unlinked[pair]) task.is_free[layout.first_ratio + pair] = false;
    }
    fit_report report =
        starts ? climb_from(held_in(starts(shape, task), task), task) : search_for_peak(task);
    return {std::move(task), std::move(report)};
  }

  [[nodiscard]] shaped_fit with_searched_kernel(const trial_plan& plan, const events& data) const {
    trial_plan plain = plan;
    plain.kernel = exponential_kernel::family;
    const any_hawkes shape = shape_for(plain, data);
    fit_options options = options_for(plan, shape);
    if (names(plan.kernel, multi_scale_kernel::family))
      return fit_scales(shape, data, options, plan.unlinked);
    for (std::size_t pair = 0; pair < plan.unlinked.size(); ++pair) {
      if (plan.unlinked[pair])
        options.fixed[shape.parameters()[shape.triggering()->first_ratio + pair].name()] = 0;
    }
    return fit_dead_time(shape, data, options);
  }

  [[nodiscard]] any_hawkes shape_for(const trial_plan& plan, const events& data) const {
    specification parts = wanted_;
    parts.kernel = plan.kernel;
    parts.dispersion = dispersion{plan.dispersed}.name();
    if (!plan.in_full) std::tie(parts.link, parts.decay) = std::pair{"identity", sharing::shared};
    return make_hawkes(parts, times_covariates(plan.form.baseline(data.type_count()), parts), data,
                       *known_);
  }

  /// What is held goes only for the models that it was meant for.
  [[nodiscard]] fit_options options_for(const trial_plan& plan, const any_hawkes& shape) const {
    // A climb that is still going after this runs along a ridge, where it gains next to nothing.
    constexpr std::size_t enough_iterations = 25;
    fit_options own = options_;
    if (plan.kernel != wanted_.kernel || wanted_.baseline == "auto")
      own.max_iterations = std::min(own.max_iterations, enough_iterations);
    if (options_.on_progress)
      own.on_progress = [told = options_.on_progress,
                         stage = "trying " + plan.name()](const progress& now) {
        return told({stage, now.fraction});
      };
    if (plan.in_full || (is_plain() && (plan.triggers() || plan.kernel == wanted_.kernel)))
      return own;
    own.freed.clear();
    std::erase_if(own.fixed, [&](const auto& entry) {
      return !(entry.first.starts_with("baseline") || entry.first.starts_with("effect") ||
               entry.first.starts_with("dispersion") || entry.first.starts_with("rate_noise")) ||
             std::ranges::count(shape.parameters(), entry.first, &model_parameter::name) == 0;
    });
    return own;
  }

  /// No time scale may be finer than the closest two events, or a kernel could peak on a clock's
  /// tick. One that hardly reaches the next bin is dispersion.
  static void limit_kernel(fit_task& task, const triggering& layout, bool tied) {
    constexpr double sharpest_shape = 100;
    constexpr double finest_share_of_bin = 0.2;
    limit_time_scales(
        task, layout,
        task.summary.shortest_gap * (task.data.in_bins() && !tied ? finest_share_of_bin : 1));
    for (std::size_t i = layout.first_kernel; i < layout.first_mark; ++i) {
      parameter& about = task.parameters[i].description;
      if (about.name == "shape") about.highest = std::min(about.highest, sharpest_shape);
    }
  }

  static std::vector<Eigen::VectorXd> held_in(std::vector<Eigen::VectorXd> starts,
                                              const fit_task& task) {
    for (Eigen::VectorXd& start : starts) {
      for (Eigen::Index i = 0; i < start.size(); ++i)
        start[i] = task.is_free[i] ? start[i] : task.values[i];
      allow_for_all_types(start, task, task.summary);
    }
    return starts;
  }

  static bool stands_in(const trial& done) {
    // So much of the fastest exponential that is allowed comes within half a bin.
    constexpr double most_in_bin = 0.92;
    if (done.plan.triggers() && done.task.data.in_bins() &&
        done.layout().radius_at_reference() > 0) {
      const delay_law& law = *done.layout().laws[0];
      if (law.cdf(done.task.summary.bin_width / 2) >
          most_in_bin * law.cdf(done.task.summary.longest_span))
        return true;
    }

    const Eigen::VectorXd values = done.model.values();
    for (std::size_t i = done.layout().first_kernel; i < done.layout().first_mark; ++i) {
      const parameter& about = done.task.parameters[i].description;
      const double slowness =
          about.dimension == dimension::time ? values[i] / about.highest : about.lowest / values[i];
      const double speed =
          about.dimension == dimension::time ? about.lowest / values[i] : values[i] / about.highest;
      // A power law is slow at any scale.
      const bool is_too_fast =
          done.task.data.in_bins() && speed > 0.999 &&
          (about.dimension == dimension::per_time || done.plan.kernel == "gamma");
      if (about.dimension != dimension::none && (slowness > 0.999 || is_too_fast) &&
          done.layout().radius_at_reference() > 0)
        return true;
    }
    return share_within_record(done.model, done.task.summary) < 0.5 ||
           (done.plan.running && !(done.model.spectral_radius() < 1));
  }

  specification wanted_;
  events data_;
  fit_options options_;
  const registry* known_;
  data_summary summary_{data_, data_.type_count()};
  double effort_left_ = effort_allowed(summary_);
  bool cut_short_ = false;
  std::deque<trial> trials_;
  std::vector<std::string> keys_;
};

}  // namespace stipple::detail
