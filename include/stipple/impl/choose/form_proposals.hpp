#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>
#include <optional>
#include <utility>
#include <vector>

#include <stipple/analysis/bins.hpp>
#include <stipple/impl/choose/shape_search.hpp>
#include <stipple/impl/choose/trial_bench.hpp>
#include <stipple/models/hawkes.hpp>

namespace stipple::detail {

/// With more types than this, all share one shape.
inline constexpr std::size_t most_types_apart = 12;

/// The baselines that may beat that of a fit. Its background events show what it lacks. But a slow
/// kernel can hide a shape from those, and so the events themselves are searched too.
class form_proposals {
 public:
  form_proposals(const trial& current, std::optional<time_axis> axis)
      : current_{&current},
        data_{&current.task.data},
        axis_{std::move(axis)},
        seen_{*data_, current.task.summary},
        price_{price_of_shape(current.observations()) / 2} {
    // A refit gains more than a shape promises, since the triggering gives way to it.
    constexpr double usual_extra = 1.5;
    // A shape that is hidden in a kernel gains, by itself, at least this share of what the kernel
    // does.
    constexpr double hidden_share = 0.2;
    seen_.noise = mean_dispersion(current);
    take_out_covariates();
    if (!current.plan.triggers()) {
      add_forms(1, 0);
      return;
    }
    const any_baseline alone =
        current.model.baseline().get_if<constant_baseline>() != nullptr
            ? constant_baseline::with_values(mean_rates(current.task.summary))
            : current.model.baseline().suited_to(*data_);
    add_forms(
        1,
        hidden_share *
            (current.report.log_likelihood -
             log_likelihood(
                 poisson<any_baseline>{alone}.with_dispersion(current.model.dispersion()), *data_)),
        false);
    const std::vector<double> shares = untriggered_shares(current.model, *data_);
    for (std::size_t i = 0; i < shares.size(); ++i) seen_.weights[i] *= shares[i];
    add_forms(usual_extra, 0);
  }

  [[nodiscard]] const std::vector<baseline_form>& forms() const { return forms_; }

 private:
  static constexpr unsigned drift = moved_by::trend | moved_by::steps;

  static std::vector<double> mean_rates(const data_summary& summary) {
    std::vector<double> rates = summary.counts;
    for (double& rate : rates) rate /= summary.duration;
    return rates;
  }

  /// Weighs the events down where the covariates raise the rate, so that no shape traces those.
  void take_out_covariates() {
    const auto* const found = current_->model.baseline().get_if<covariate_baseline>();
    if (found == nullptr) return;
    const double before = sum_of(seen_.weights);
    for (std::size_t i = 0; i < seen_.weights.size(); ++i)
      seen_.weights[i] /= found->multiplier(seen_.tallies[i].type, seen_.tallies[i].time());
    as_array(seen_.weights) *= before / sum_of(seen_.weights);
  }

  /// A shape's gain is taken `extra` times, and must reach `least_gain`.
  void add_forms(double extra, double least_gain, bool may_replace = true) {
    constexpr std::size_t most_proposals = 5;
    const data_summary& summary = current_->task.summary;
    // An integral may cost this much more than the events themselves.
    const double most_readings = (20 * static_cast<double>(summary.tallies) + 50'000) /
                                 summary.duration / static_cast<double>(summary.counts.size());
    const baseline_form& form = current_->plan.form;
    std::vector<std::pair<double, baseline_form>> found;
    double best_promise = -infinity;
    for (const rate_shape& shape : shapes()) {
      if (shape.gain < least_gain || (form.has(shape.causes) && !may_replace)) continue;
      const double surplus = extra * (shape.gain - present_gain(shape.causes)) -
                             price_ * (shape.parameters - form.parameters_for(shape.causes));
      if (surplus < (form.has(shape.causes) || extra > 1 ? 0.5 : -close_rival / 2)) continue;
      std::vector<baseline_form> ways{form.with(shape)};
      // Steps and a trend can stand in for each other, and both for a slow cycle.
      if (form.has(drift & ~shape.causes)) ways.push_back(form.without(drift).with(shape));
      for (const baseline_form& way : ways) {
        if (!way.is_affordable(most_readings)) continue;
        found.emplace_back(surplus, way);
        if (!may_echo(shape)) best_promise = std::max(best_promise, surplus);
      }
    }
    std::ranges::stable_sort(found, std::greater{}, &std::pair<double, baseline_form>::first);
    for (std::size_t k = 0; k < std::min(found.size(), most_proposals); ++k) {
      if (found[k].first > best_promise / 2 - close_rival) forms_.push_back(found[k].second);
    }
  }

  /// A cycle is measured on folded events, in which a known cycle of nearly its period shows again.
  /// So its promise may be false, and must not crowd out that of a trend.
  [[nodiscard]] bool may_echo(const rate_shape& shape) const {
    return (shape.causes & (moved_by::cycle | moved_by::second_cycle)) != 0 &&
           current_->plan.form.has(~(drift | shape.causes));
  }

  /// The fitted baseline, without the factors for some causes.
  [[nodiscard]] any_baseline known_but_for(unsigned causes) const {
    const std::vector<rate_shape>& shapes = current_->plan.form.shapes;
    const std::vector<any_baseline> fitted = factors_of(current_->model.baseline());
    std::vector<any_baseline> kept;
    for (std::size_t k = 0; k < shapes.size(); ++k) {
      if ((shapes[k].causes & causes) == 0)
        kept.push_back(fitted[k + fitted.size() - shapes.size()]);
    }
    if (kept.size() > 1) return product_baseline{kept};
    return kept.empty() ? constant_baseline{1.0} : kept[0];
  }

  /// What the fit's own factors for some causes gain on the weighted events.
  [[nodiscard]] double present_gain(unsigned causes) const {
    if (!current_->plan.form.has(causes)) return 0;
    const auto value_of = [&](const any_baseline& background) {
      std::vector<double> totals(background.type_count());
      for (const sequence& run : data_->sequences()) {
        for (const auto& [from, to] : run.window().pieces()) {
          for (std::size_t type = 0; type < totals.size(); ++type)
            totals[type] += background.integral(type, from, to);
        }
      }
      double value = 0;
      for (std::size_t i = 0; i < seen_.tallies.size(); ++i) {
        const std::size_t type = totals.size() > 1 ? seen_.tallies[i].type : 0;
        const double rate = background.rate(type, seen_.tallies[i].time());
        if (rate > 0) value += seen_.weights[i] * std::log(rate / totals[type]);
      }
      return value;
    };
    return (value_of(known_but_for(0)) - value_of(known_but_for(causes))) / seen_.dispersion();
  }

  [[nodiscard]] std::vector<rate_shape> shapes() const {
    const std::size_t types = current_->model.type_count();
    std::vector<std::size_t> groupings{1};
    if (types > 1 && types <= most_types_apart) groupings.push_back(types);
    std::vector<rate_shape> found;
    const auto append = [&](const std::vector<rate_shape>& more) {
      found.insert(found.end(), more.begin(), more.end());
    };
    for (const std::size_t groups : groupings) {
      const shape_search search{*data_, current_->task.summary, seen_, groups, axis_};
      found.push_back(search.trend(known_but_for(moved_by::trend)));
      found.push_back(search.steps(known_but_for(moved_by::steps)));
      append(search.calendar_cycles());
      for (const unsigned cause : {moved_by::cycle, moved_by::second_cycle}) {
        if (cause == moved_by::cycle || current_->plan.form.has(moved_by::cycle))
          append(search.found_cycle(known_but_for(cause), cause));
      }
    }
    return found;
  }

  const trial* current_;
  const events* data_;
  std::optional<time_axis> axis_;
  weighted_events seen_;
  double price_;
  std::vector<baseline_form> forms_;
};

}  // namespace stipple::detail
