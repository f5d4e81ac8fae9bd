#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>
#include <optional>
#include <set>
#include <span>
#include <utility>
#include <vector>

#include <Eigen/Core>

#include <stipple/impl/fit/climb.hpp>
#include <stipple/impl/hawkes/baseline_start.hpp>
#include <stipple/impl/shapes/scale_design.hpp>
#include <stipple/impl/shapes/term_selection.hpp>
#include <stipple/inference/fit_multi_scale.hpp>
#include <stipple/models/hawkes.hpp>

namespace stipple {

namespace detail {

/// The terms that one target keeps, on a grid of rates.
struct target_scales {
  std::vector<double> rates;
  /// The baseline, the terms by source and rate, and a constant.
  Eigen::VectorXd weights;
  /// By source, of its branching.
  std::vector<double> errors;
  /// Of the model's baseline.
  double multiplier = 0;
  /// The log-likelihood, less the price of the terms.
  double score = 0;

  /// `is_tried(source, rate)` says which terms may be kept.
  target_scales(const any_hawkes& model, const fit_task& task, std::size_t target,
                std::vector<double> grid, const std::function<bool(std::size_t, double)>& is_tried)
      : rates{std::move(grid)} {
    const std::size_t types = model.type_count();
    const linear_design design = scale_design(
        model, task.data, rates, target, static_cast<std::size_t>(task.summary.counts[target]));
    Eigen::VectorXd held = filled(design.integrals.size(), not_a_number);
    const Eigen::Index constant = held.size() - 1;
    if (model.baseline().get_if<constant_baseline>() != nullptr) held[constant] = 0;
    for (std::size_t k = 0; k < types * rates.size(); ++k) {
      if (!is_tried(k / rates.size(), rates[k % rates.size()])) held[1 + k] = 0;
    }
    // Each term was also picked from among the rates of all sources.
    const double price = std::log(static_cast<double>(task.summary.scored * types));
    const term_selection best{design, held, price};
    weights = best.weights();
    multiplier = weights[0];
    if (design.integrals[0] > 0)
      multiplier += weights[constant] * design.integrals[constant] / design.integrals[0];
    score = best.log_likelihood() -
            price / 2 *
                static_cast<double>(std::ranges::count_if(
                    as_span(weights), [](double weight) { return weight > 0; }));
    for (std::size_t first = 1; errors.size() < types; first += rates.size())
      errors.push_back(best.standard_error(static_cast<Eigen::Index>(first),
                                           static_cast<Eigen::Index>(first + rates.size())));
  }

  [[nodiscard]] std::span<const double> of(std::size_t source) const {
    return as_span(weights).subspan(1 + source * rates.size(), rates.size());
  }

  /// A source's rates in use, and those halfway between two that are at most `step` apart.
  [[nodiscard]] std::vector<double> finer_rates(std::size_t source, double step) const {
    std::vector<double> finer;
    for (std::size_t k = 0; k < rates.size(); ++k) {
      if (of(source)[k] == 0) continue;
      if (!finer.empty() && rates[k] < 1.01 * step * finer.back())
        finer.push_back(std::sqrt(finer.back() * rates[k]));
      finer.push_back(rates[k]);
    }
    return finer;
  }
};

/// One time scale between two rates of the grid takes both, and still fits a little badly. So the
/// grid is halved there, as long as that makes it no larger.
inline target_scales scales_for(const any_hawkes& model, const fit_task& task, std::size_t target,
                                const std::vector<bool>& unlinked) {
  constexpr int halvings = 2;
  const std::size_t types = model.type_count();
  target_scales best{model, task, target, rate_grid(task.summary),
                     [&](std::size_t source, double /*rate*/) {
                       return unlinked.empty() || !unlinked[target * types + source];
                     }};
  const std::size_t most_rates = best.rates.size();
  double step = rate_step;
  for (int round = 0; round < halvings; ++round, step = std::sqrt(step)) {
    std::vector<std::vector<double>> by_source;
    std::set<double> all;
    bool has_new = false;
    for (std::size_t source = 0; source < types; ++source) {
      const std::vector<double>& own = by_source.emplace_back(best.finer_rates(source, step));
      all.insert(own.begin(), own.end());
      has_new =
          has_new || own.size() + std::ranges::count(best.of(source), 0.0) > best.rates.size();
    }
    if (!has_new || all.size() > most_rates) break;
    target_scales finer{
        model, task, target, {all.begin(), all.end()}, [&](std::size_t source, double rate) {
          return std::ranges::binary_search(by_source[source], rate);
        }};
    if (!(finer.score > best.score)) break;
    best = std::move(finer);
  }
  return best;
}

/// The terms of every pair, under the baseline's shape and the marks of a model.
struct found_scales {
  std::vector<std::vector<multi_scale_kernel>> kernels;
  Eigen::MatrixXd ratios;
  Eigen::MatrixXd errors;
  /// By target, of the model's baseline.
  std::vector<double> multipliers;

  found_scales(const any_hawkes& model, const fit_task& task, const std::vector<bool>& unlinked)
      : kernels(model.type_count(), std::vector<multi_scale_kernel>(model.type_count())),
        ratios{Eigen::MatrixXd::Zero(model.type_count(), model.type_count())},
        errors{ratios},
        multipliers(model.type_count()) {
    const std::size_t types = model.type_count();
    const auto fit_target = [&](std::size_t target) {
      const target_scales best = scales_for(model, task, target, unlinked);
      multipliers[target] = best.multiplier;
      for (std::size_t source = 0; source < types; ++source) {
        ratios(source, target) = sum_of(best.of(source));
        errors(source, target) = best.errors[source];
        kernels[source][target] = kernel_of(best.rates, best.of(source).data(), task.summary);
      }
    };
    parallel_for(types, task.options.threads, fit_target, task.options.on_progress, "fitting");
  }

  static multi_scale_kernel kernel_of(const std::vector<double>& rates, const double* weights,
                                      const data_summary& summary) {
    const double total = sum_of({weights, rates.size()});
    if (total == 0) return multi_scale_kernel{{{1 / summary.mean_gap()}}};
    multi_scale_values terms{{}, {}};
    for (std::size_t k = rates.size(); k-- > 0;) {
      if (weights[k] == 0) continue;
      terms.rates.push_back(rates[k]);
      terms.weights.push_back(weights[k] / total);
    }
    return multi_scale_kernel{std::move(terms)};
  }

  [[nodiscard]] any_hawkes in_place_of(const any_hawkes& model) const {
    std::vector<double> values{model.baseline().values().begin(), model.baseline().values().end()};
    for (std::size_t i = 0; i < values.size(); ++i) {
      if (is_level(model.parameters()[i]))
        values[i] *= multipliers[model.parameters()[i].target.value_or(0)];
    }
    return any_hawkes{model.baseline().with_values(values), branching{ratios},
                      kernel_table<multi_scale_kernel>{kernels}, model.marks()}
        .named(model.type_names());
  }

  /// A climb holds the kernels' shapes, and so is too sure of the branching and counts too few
  /// parameters. Each term's rate was picked from the events, and counts as in a sum of
  /// exponentials.
  void complete(fit_report& report, std::size_t first_ratio) const {
    const double quantile = normal_quantile((1 + report.level) / 2);
    for (std::size_t pair = 0; pair < kernels.size() * kernels.size(); ++pair) {
      const std::size_t terms =
          kernels[pair % kernels.size()][pair / kernels.size()].rates().size();
      if (ratios(static_cast<Eigen::Index>(pair)) > 0) report.settings += 2 * terms - 1;
      estimate& total = report.estimates[first_ratio + pair];
      if (total.status != estimate_status::estimated) continue;
      total.standard_error = std::fmax(total.standard_error, errors(pair));
      total.lower = std::max(total.value - quantile * total.standard_error, 0.0);
      total.upper = total.value + quantile * total.standard_error;
    }
  }
};

inline void check_scales_fit(const any_hawkes& plain, const events& data,
                             const fit_options& options) {
  constexpr std::size_t most_scanned_types = 30;
  constexpr double most_bytes = 8e9;
  if (!plain.link().is_identity() || !plain.linear() || data.in_bins())
    fail(
        "a multi-scale kernel needs the identity link, a baseline without closures, and single "
        "events");
  if (!options.fixed.empty() || !options.freed.empty())
    fail("a multi-scale fit holds no parameter (--fix, --free)");
  if (plain.type_count() > most_scanned_types)
    fail<limit_error>(
        "there are ", plain.type_count(), " types, past the limit of ", most_scanned_types,
        " for a multi-scale kernel on every pair; learn a sparse network, whose links share one");
  const data_summary summary{data, plain.type_count()};
  check_fittable(summary, options.level);
  const double bytes = 8 * std::ranges::max(summary.counts) *
                       static_cast<double>(plain.type_count() * rate_grid(summary).size());
  if (bytes > most_bytes)
    fail<limit_error>("a multi-scale fit of these events would take ", rounded(bytes / 1e9, 2),
                      " GB, past the limit of ", most_bytes / 1e9, "; fit a part of them");
}

/// The weights of the terms and the other parameters are fitted in turn.
STIPPLE_INLINE shaped_fit fit_scales(const any_hawkes& plain, const events& data,
                                     const fit_options& options,
                                     const std::vector<bool>& unlinked) {
  constexpr int most_rounds = 4;
  constexpr double least_gain = 1;
  check_scales_fit(plain, data, options);
  const fit_task first = fittable{plain}.task(data, options);
  first.methods->check_size(first, first.event_count);
  const bool is_concave =
      plain.baseline().get_if<constant_baseline>() != nullptr && !plain.marked();
  Eigen::VectorXd values = with_suited_baseline(plain.baseline(), first);
  std::optional<shaped_fit> best;
  for (int round = 0; round < (is_concave ? 1 : most_rounds); ++round) {
    const any_hawkes guide = plain.with_values(values);
    const found_scales found{guide, first, unlinked};
    const any_hawkes model = found.in_place_of(guide);
    const triggering& layout = *model.triggering();
    fit_task task = fittable{model}.task(data, options);
    for (Eigen::Index pair = 0; pair < found.ratios.size(); ++pair)
      task.is_free[layout.first_ratio + pair] = found.ratios(pair) > 0;
    fit_report report = climb_from({model.values()}, task);
    found.complete(report, layout.first_ratio);
    const Eigen::VectorXd fitted = estimated_values(report);
    const double gain = best ? (best->report.bic() - report.bic()) / 2 : infinity;
    if (gain > 0) best = {std::move(task), std::move(report)};
    if (gain < least_gain) break;
    values.head(layout.first_ratio) = fitted.head(layout.first_ratio);
    values.tail(layout.marks_size) = fitted.tail(layout.marks_size);
    allow_for_all_types(values, first, first.summary);
  }
  return *std::move(best);
}

}  // namespace detail

STIPPLE_INLINE fit_result<any_hawkes> fit_multi_scale(const events& data,
                                                      const fit_options& options) {
  const events exact = data.spread();
  auto [task, report] = detail::fit_scales(hawkes<>::shaped_for(exact), exact, options);
  return detail::result_of(std::move(report), task).as<any_hawkes>();
}

}  // namespace stipple
