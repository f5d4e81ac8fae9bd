#pragma once

#include <algorithm>
#include <cstddef>
#include <numeric>
#include <span>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

#include <stipple/impl/summary/json_forms.hpp>
#include <stipple/io/report.hpp>

namespace stipple {
namespace detail {

class plan_report {
 public:
  plan_report(const intervention& planner, plan_options options,
              const std::vector<std::string>& names, summary& out)
      : planner_{&planner},
        options_{std::move(options)},
        plan_{planner.best(options_)},
        names_{&names},
        out_{&out} {}

  void add_choice() {
    out_->object().update(choice_json(plan_));
    out_->object().update({{"untreated", plan_.untreated},
                           {"budget", options_.budget},
                           {"by_survival", plan_.by_survival},
                           {"by_damping", plan_.by_damping}});
    out_->object()["heuristics"] = {{"baseline", choice_json(plan_.by_baseline)},
                                    {"events", choice_json(plan_.by_events)}};
    out_->text << "treat: "
               << (plan_.treated.empty() ? "nothing" : listed(named(plan_.treated), 50)) << "\n\n";
    text_table table{{"budget " + rounded(options_.budget), "types", "cost",
                      options_.objective == objective::count ? "expected count" : "expected rate",
                      "fall"}};
    for (const auto& [name, each] :
         {std::pair<std::string, choice>{"no treatment", {.expected = plan_.untreated}},
          {"the best set", plan_},
          {"highest baselines first", plan_.by_baseline},
          {"most events first", plan_.by_events}})
      table.push_back({name, to_text(each.treated.size()), rounded(each.cost),
                       rounded(each.expected), fall(each)});
    out_->text << aligned(table) << "\n0.1 more of survival would add "
               << rounded(plan_.by_survival / 10, 3) << ", and 0.1 more of damping "
               << rounded(plan_.by_damping / 10, 3) << "\n\n";
    out_->warn(plan_.warnings);
  }

  /// `chances` may be empty.
  void add_types(const std::vector<double>& chances) {
    const auto part = options_.objective == objective::count ? &outlook::counts : &outlook::rates;
    const Eigen::VectorXd before = planner_->expected().*part;
    const Eigen::VectorXd after = planner_->expected(plan_.treated, options_.effect).*part;
    const Eigen::VectorXd gains = planner_->gains(options_.effect, options_.objective);
    std::vector<std::size_t> order(names_->size());
    std::iota(order.begin(), order.end(), 0);
    double spillover = 0;
    for (const std::size_t type : order) {
      spillover += is_treated(type) ? 0 : before[type] - after[type];
      out_->object()["types"].push_back({{"name", (*names_)[type]},
                                         {"cost", options_.costs[type]},
                                         {"gain", gains[type]},
                                         {"untreated", before[type]},
                                         {"expected", after[type]}});
      if (!chances.empty()) out_->object()["types"].back()["chance_chosen"] = chances[type];
    }
    out_->object()["spillover"] = spillover;
    std::ranges::sort(order, {}, [&](std::size_t type) {
      return std::tuple{!is_treated(type), -gains[type], type};
    });
    text_table table{{"type", "treated", "cost", "gain from treating it", "its own fall"}};
    if (!chances.empty()) table[0].emplace_back("chosen in refits");
    for (const std::size_t type : std::span{order}.first(std::min<std::size_t>(order.size(), 30))) {
      table.push_back(
          {(*names_)[type], is_treated(type) ? "yes" : "", rounded(options_.costs[type]),
           rounded(gains[type], 4),
           rounded(
               before[type] - after[type] > 1e-9 * before[type] ? before[type] - after[type] : 0,
               4)});
      if (!chances.empty()) table.back().push_back(decimals(100 * chances[type], 0) + "%");
    }
    out_->text << aligned(table) << (order.size() > 30 ? "--json lists all types\n" : "")
               << "spillover to the types that are not treated: "
               << rounded(std::max(spillover, 0.0), 4) << "\n\n";
  }

  void add_curve() {
    text_table table{{"budget"}, {"fall"}};
    for (std::size_t k = 0; const auto& [budget, best] : planner_->curve(options_)) {
      out_->object()["curve"].push_back({{"budget", budget}, {"expected", best.expected}});
      if (k++ % 20 != 10) continue;
      table[0].push_back(rounded(budget));
      table[1].push_back(fall(best));
    }
    out_->text << aligned(table);
  }

 private:
  [[nodiscard]] bool is_treated(std::size_t type) const {
    return std::ranges::binary_search(plan_.treated, type);
  }
  [[nodiscard]] std::string fall(const choice& each) const {
    return rounded(plan_.untreated > 0 ? 100 * (1 - each.expected / plan_.untreated) : 0, 3) + "%";
  }

  [[nodiscard]] std::vector<std::string> named(const std::vector<std::size_t>& types) const {
    std::vector<std::string> result(types.size());
    std::ranges::transform(types, result.begin(),
                           [&](std::size_t type) { return (*names_)[type]; });
    return result;
  }

  [[nodiscard]] json choice_json(const choice& each) const {
    return {{"treated", named(each.treated)}, {"cost", each.cost}, {"expected", each.expected}};
  }

  const intervention* planner_;
  plan_options options_;
  stipple::plan plan_;
  const std::vector<std::string>* names_;
  summary* out_;
};

}  // namespace detail

STIPPLE_INLINE void describe_plan(summary& out, const intervention& planner,
                                  const plan_options& options,
                                  const std::vector<std::string>& type_names,
                                  const std::vector<double>& chances) {
  detail::plan_report report{planner, options, type_names, out};
  report.add_choice();
  report.add_types(chances);
  report.add_curve();
  if (out.with_figures) out.figures.push_back(plot_benefit(planner, options));
}

STIPPLE_INLINE void describe_gain(summary& out, const interval& gain) {
  out.object()["gain_interval"] = {gain.start, gain.end};
  out.text << "\nwith the doubt about the model, the best set gains "
           << text::rounded(gain.start, 3) << " to " << text::rounded(gain.end, 3)
           << " nine times in ten\n";
}

STIPPLE_INLINE void describe_treated_future(summary& out, const forecast_result& future) {
  out.object()["simulated"] = detail::json_of(future);
  out.text << "\nsimulated count under the plan: mean " << text::rounded(future.mean()) << ", and "
           << future.quantile(0.05) << " to " << future.quantile(0.95) << " nine times in ten\n";
}

}  // namespace stipple
