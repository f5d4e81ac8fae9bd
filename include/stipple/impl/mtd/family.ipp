#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include <stipple/impl/families.hpp>
#include <stipple/impl/mtd/gibbs.hpp>
#include <stipple/impl/mtd/pass.hpp>
#include <stipple/impl/mtd/priors.hpp>
#include <stipple/impl/mtd/starts.hpp>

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

class mtd_family final : public family {
 public:
  /// For exact times, the objective works on a table that is built once.
  void prepare(fit_task& task) const override {
    const mtd& model = held_as<mtd>(task.model);
    const std::shared_ptr<const mixture> inside = model.mixture();
    const auto table = std::make_shared<const duration_table>(*inside, task.data.sequences());
    check_fittable(*inside, *table, task);
    task.event_count = table->event_count;
    task.uses_threads = {};
    if (task.data.in_bins()) return;
    const std::size_t threads = thread_count(task.options.threads);
    if (mtd_pass::part_count(*inside, *table) >= 2 * threads)
      task.uses_threads = [](const Eigen::VectorXd& /*values*/) { return true; };
    task.objective = [inside, table, threads](const Eigen::VectorXd& values,
                                              Eigen::VectorXd& gradient) {
      return mtd_pass{*inside, *table, as_span(values)}
          .evaluate(as_span(gradient), threads)
          .value_or(-infinity);
    };
  }

  /// A step costs as many passes as there are variables, so each start first climbs without the
  /// weights, and only distinct contenders go on.
  [[nodiscard]] std::vector<Eigen::VectorXd> starts(const fit_task& task) const override {
    const mtd& model = held_as<mtd>(task.model);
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
    for (const Eigen::VectorXd& start : mtd_starts(*model.mixture(), inner))
      peaks.push_back(optimiser.maximise(variables.point_of(start)));
    std::ranges::stable_sort(peaks, std::greater{}, &ascent::value);
    const double margin = 10 + 0.02 * static_cast<double>(task.event_count);
    std::vector<Eigen::VectorXd> result;
    for (std::size_t i = 0; i < peaks.size(); ++i) {
      if (i == 0 ||
          (peaks[i - 1].value - peaks[i].value > 0.1 && peaks[0].value - peaks[i].value < margin))
        result.push_back(variables.values_of(peaks[i].point));
    }
    return result;
  }

  [[nodiscard]] std::vector<std::string> warnings(const any_process& fitted,
                                                  const fit_task& task) const override {
    const mtd& model = held_as<mtd>(fitted);
    const std::shared_ptr<const mixture> inside = model.mixture();
    std::vector<std::string> found;
    if (inside->season && inside->season->form == season_form::pseudo_likelihood)
      found.emplace_back(
          "this is a pseudo-likelihood, which is no density: its value cannot be set beside those "
          "of other models, and the model cannot be simulated");
    if (model.order() == 0) return found;
    const duration_table table{*inside, task.data.sequences()};
    const auto count = static_cast<double>(table.event_count);
    // A bin of this width gives a constant rate the chance of the rounded durations, near enough.
    const double unit = task.data.in_bins() ? task.summary.bin_width : 1;
    const double gain =
        task.value_at(model.values()) - count * (std::log(unit * count / table.exposure) - 1);
    if (inside->probability && model.endogenous_share() > 0.9 &&
        inside->groups.back().law->log_term(
            outcome::open, 0.01 * task.summary.mean_gap(), {},
            inside->groups.back().values_in(as_span(model.values())), nullptr) < -3) {
      found.emplace_back(
          "the immigration explains only a few tiny durations, such as ties that were broken with "
          "noise, so the endogenous share says little; sampling keeps it from them by its prior, "
          "and a lower peak may be the one of interest");
    }
    const std::string_view limit = inside->transition->limit;
    const std::size_t shape = inside->groups[0].entries[0];
    const bool may_run =
        !limit.empty() && task.is_free[shape] && task.parameters[shape].description.name == "shape";
    if (may_run && gain < 2.5 + std::log1p(static_cast<double>(model.order()))) {
      found.push_back(concat(
          "the events look like a Poisson process, which this model reaches only as its shape runs "
          "to infinity: the shape, the scale and the weights mean nothing here. The log-likelihood "
          "is ",
          rounded(std::abs(gain), 2), gain < 0 ? " below" : " above", " that of a constant rate"));
    } else if (may_run && !inside->by_lag && model.values()[shape] > 100) {
      found.push_back(concat("the shape runs to infinity, where the transition gives independent ",
                             limit,
                             " durations: the weights mean nothing here. Try a renewal process "
                             "(--order 0) or another transition"));
    }
    return found;
  }

  [[nodiscard]] prior_model priors(const fit_task& task,
                                   const stipple::priors& given) const override {
    return mtd_priors(held_as<mtd>(task.model), task, given);
  }

  [[nodiscard]] std::optional<posterior_report> sample(const fit_task& task,
                                                       const prior_model& beliefs,
                                                       const sample_options& options,
                                                       std::uint64_t seed) const override {
    return sample_by_gibbs(*held_as<mtd>(task.model).mixture(), task, beliefs, options, seed);
  }
};

STIPPLE_INLINE const family& built_in_family(const mtd* /*model*/) {
  static const mtd_family instance;
  return instance;
}

}  // namespace stipple::detail
