#pragma once

#include <cmath>
#include <cstddef>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include <Eigen/Core>

#include <stipple/inference/fit_task.hpp>
#include <stipple/models/mtd.hpp>
#include <stipple/numeric/statistics.hpp>
#include <stipple/support/sort.hpp>

namespace stipple::detail {

inline void check_fittable(const mixture& model, const duration_table& table,
                           const fit_task& task) {
  if (table.tie)
    fail_at_tie(*table.tie,
                "a duration of 0 lets the likelihood of an MTD model grow without limit");
  if (table.event_count > 0) return;
  const std::size_t runs = task.data.sequences().size();
  fail<data_error>(
      "too few events for order ", model.order, ": the likelihood is conditional on the first ",
      counted(model.order, "duration"), runs > 1 ? " of each sequence" : "", ", and none of the ",
      counted(task.summary.scored, "event"), " ends a later one; lower the order");
}

/// The objective of a fit, on a table that is built once.
template <>
struct family_task<mtd> {
  static void prepare(const mtd& model, fit_task& task) {
    const std::shared_ptr<const mixture> inside = access::mixture_of(model);
    const auto table = std::make_shared<const duration_table>(*inside, task.data.sequences());
    check_fittable(*inside, *table, task);
    task.event_count = table->event_count;
    task.uses_threads = {};
    task.objective = [inside, table](const Eigen::VectorXd& values, Eigen::VectorXd& gradient) {
      return mtd_pass{*inside, *table, as_span(values)}
          .evaluate(as_span(gradient))
          .value_or(-infinity);
    };
  }
};

/// Up to some thousands of the positive gaps between events, evenly picked.
inline std::vector<double> some_gaps(const fit_task& task) {
  const std::size_t step = 1 + task.summary.scored / 5000;
  std::vector<double> gaps;
  for (const sequence& run : task.data.sequences()) {
    for (std::size_t i = 1; i < run.size(); i += step) {
      if (run[i].time > run[i - 1].time && run.window().contains(run[i].time))
        gaps.push_back(run[i].time - run[i - 1].time);
    }
  }
  if (gaps.empty()) gaps.push_back(task.summary.mean_gap());
  return gaps;
}

/// Starts for the parameters other than the weights. In the cluster form the immigration may take
/// the long durations, the short ones or a few tiny ones, and each choice can be a peak.
inline std::vector<Eigen::VectorXd> mtd_starts(const mixture& model, const fit_task& task) {
  struct roles {
    double transition;  ///< Quantiles of the gaps, as time scales.
    double immigration;
    double probability;
  };
  const std::vector<double> gaps = some_gaps(task);
  std::vector<Eigen::VectorXd> starts;
  for (const roles& choice : {roles{0.6, 0.6, 0.2}, roles{0.15, 0.8, 0.6}, roles{0.8, 0.15, 0.3},
                              roles{0.6, 0.01, 0.02}}) {
    Eigen::VectorXd& values = starts.emplace_back(task.values);
    for (const mixture::group& each : model.groups) {
      const double scale =
          quantile_of(gaps, each.first < model.order ? choice.transition : choice.immigration);
      for (const std::size_t i : each.entries) {
        const parameter& about = task.parameters[i].description;
        if (task.is_free[i])
          values[i] = about.initial * std::pow(scale, static_cast<double>(about.dimension));
      }
    }
    for (std::size_t i = model.first_season; i < task.parameters.size(); ++i)
      values[i] = task.is_free[i] ? 0 : values[i];
    if (!model.probability) break;
    if (task.is_free[*model.probability]) values[*model.probability] = choice.probability;
  }
  return starts;
}

/// The same task with the weights held.
inline fit_task with_weights_held(fit_task task, std::span<const double> weights) {
  for (std::size_t lag = 0; lag < weights.size(); ++lag) {
    task.values[lag] = weights[lag];
    task.is_free[lag] = false;
  }
  return task;
}

template <>
struct start_search<mtd> {
  /// A step costs as many passes as there are variables, so each start first climbs without the
  /// weights, and only distinct contenders go on.
  static std::vector<Eigen::VectorXd> starts(const mtd& model, const fit_task& task) {
    Eigen::VectorXd even = task.values;
    for (const free_shares& shares : free_shares_in(task.parameters, task.is_free, task.values)) {
      for (const std::size_t i : shares.entries)
        even[i] = 1 / std::sqrt(static_cast<double>(i + 1));
      shares.normalise(even);
    }
    const fit_task inner = with_weights_held(task, as_span(even).first(model.order()));
    const coordinates variables{inner.parameters, inner.is_free, inner.values, inner.summary};
    const box_problem problem = variables.problem(inner.objective);
    newton optimiser{problem,
                     {.max_iterations = 40, .tolerance = 0.01, .threads = task.options.threads}};
    std::vector<ascent> peaks;
    for (const Eigen::VectorXd& start : mtd_starts(*access::mixture_of(model), inner))
      peaks.push_back(optimiser.maximise(variables.point_of(start)));
    sort_highest_first(peaks, &ascent::value);
    const double margin = 10 + 0.02 * static_cast<double>(task.event_count);
    std::vector<Eigen::VectorXd> result;
    for (std::size_t i = 0; i < peaks.size(); ++i) {
      if (i == 0 ||
          (peaks[i - 1].value - peaks[i].value > 0.1 && peaks[0].value - peaks[i].value < margin))
        result.push_back(variables.values_of(peaks[i].point));
    }
    return result;
  }
};

template <>
struct family_doubts<mtd> {
  static std::vector<std::string> of(const mtd& model, const fit_task& task) {
    const std::shared_ptr<const mixture> inside = access::mixture_of(model);
    std::vector<std::string> doubts;
    if (inside->season && inside->season->form == season_form::pseudo_likelihood)
      doubts.emplace_back(
          "this is a pseudo-likelihood, which is no density: its value cannot be set beside those "
          "of other models, and the model cannot be simulated");
    if (model.order() == 0) return doubts;
    const duration_table table{*inside, task.data.sequences()};
    const auto count = static_cast<double>(table.event_count);
    const double gain =
        task.value_at(model.values()) - count * (std::log(count / table.exposure) - 1);
    if (inside->probability && model.endogenous_share() > 0.9 &&
        inside->groups.back().law->log_term(
            outcome::open, 0.01 * task.summary.mean_gap(), {},
            inside->groups.back().values_in(as_span(model.values())), nullptr) < -3) {
      doubts.emplace_back(
          "the immigration explains only a few tiny durations, such as ties that were broken with "
          "noise, so the endogenous share says little; sampling keeps it from them by its prior, "
          "and a lower peak may be the one of interest");
    }
    const std::string_view limit = inside->transition->limit;
    const std::size_t shape = inside->groups[0].entries[0];
    const bool may_run =
        !limit.empty() && task.is_free[shape] && task.parameters[shape].description.name == "shape";
    if (may_run && gain < 2.5 + std::log1p(static_cast<double>(model.order()))) {
      doubts.push_back(concat(
          "the events look like a Poisson process, which this model reaches only as its shape runs "
          "to infinity: the shape, the scale and the weights mean nothing here. The log-likelihood "
          "is ",
          rounded(std::abs(gain), 2), gain < 0 ? " below" : " above", " that of a constant rate"));
    } else if (may_run && !inside->by_lag && model.values()[shape] > 100) {
      doubts.push_back(concat("the shape runs to infinity, where the transition gives independent ",
                              limit,
                              " durations: the weights mean nothing here. Try a renewal process "
                              "(--order 0) or another transition"));
    }
    return doubts;
  }
};

}  // namespace stipple::detail
