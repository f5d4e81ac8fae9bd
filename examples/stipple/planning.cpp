// The command that chooses where to act: intervene.

#include <algorithm>
#include <cstddef>
#include <numeric>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <tuple>
#include <utility>
#include <vector>

#include <Eigen/Core>

#include <stipple/analysis/intervention_draws.hpp>
#include <stipple/inference/stability_warnings.hpp>
#include <stipple/io/read_table.hpp>
#include <stipple/io/report.hpp>

#include "families.hpp"
#include "inputs.hpp"
#include "reports.hpp"

namespace program {

namespace st = stipple;
namespace {

using st::detail::rounded;

std::vector<std::size_t> types_named(const std::string& option,
                                     const std::vector<std::string>& given,
                                     const std::vector<std::string>& names) {
  std::vector<std::size_t> types;
  for (const std::string& name : given) {
    types.push_back(std::ranges::find(names, name) - names.begin());
    if (types.back() == names.size())
      throw usage_error{st::detail::concat(option, ": ", st::detail::shown(name),
                                           " is not a type of the model, which has ",
                                           st::detail::listed(names))};
  }
  return types;
}

st::plan_options chosen_planning(const arguments& given, const st::intervention& planner,
                                 const std::vector<std::string>& names) {
  st::plan_options options{
      .effect = {given.survival, given.damping},
      .objective = given.objective == "rate" ? st::objective::rate : st::objective::count,
      .costs = given.costs.empty() ? planner.costs()
                                   : st::read_costs(given.costs, names, given.encoding),
      .required = types_named("--require", given.required, names),
      .forbidden = types_named("--forbid", given.forbidden, names)};
  const bool is_share = given.budget.ends_with('%');
  const std::optional<double> amount = st::detail::parse_number(
      std::string_view{given.budget}.substr(0, given.budget.size() - (is_share ? 1 : 0)));
  if (!amount)
    throw usage_error{"--budget takes an amount, or a share such as 30%; got '" + given.budget +
                      "'"};
  options.budget = *amount * (is_share ? st::detail::sum_of(options.costs) / 100 : 1);
  return options;
}

class plan_report {
 public:
  plan_report(const st::intervention& planner, st::plan_options options,
              const std::vector<std::string>& names, console& out)
      : planner_{&planner},
        options_{std::move(options)},
        plan_{planner.best(options_)},
        names_{&names},
        out_{&out} {}

  [[nodiscard]] const st::plan_options& options() const { return options_; }
  [[nodiscard]] const st::plan& plan() const { return plan_; }

  void add_choice() {
    out_->object.update(choice_json(plan_));
    out_->object.update({{"untreated", plan_.untreated},
                         {"budget", options_.budget},
                         {"by_survival", plan_.by_survival},
                         {"by_damping", plan_.by_damping}});
    out_->object["heuristics"] = {{"baseline", choice_json(plan_.by_baseline)},
                                  {"events", choice_json(plan_.by_events)}};
    out_->text << "treat: "
               << (plan_.treated.empty() ? "nothing" : st::detail::listed(named(plan_.treated), 50))
               << "\n\n";
    st::detail::text_table table{
        {"budget " + rounded(options_.budget), "types", "cost",
         options_.objective == st::objective::count ? "expected count" : "expected rate", "fall"}};
    for (const auto& [name, each] :
         {std::pair<std::string, st::choice>{"no treatment", {.expected = plan_.untreated}},
          {"the best set", plan_},
          {"highest baselines first", plan_.by_baseline},
          {"most events first", plan_.by_events}})
      table.push_back({name, st::detail::to_text(each.treated.size()), rounded(each.cost),
                       rounded(each.expected), fall(each)});
    out_->text << st::detail::aligned(table) << "\n0.1 more of survival would add "
               << rounded(plan_.by_survival / 10, 3) << ", and 0.1 more of damping "
               << rounded(plan_.by_damping / 10, 3) << "\n\n";
    out_->warn(plan_.warnings);
  }

  /// `chances` may be empty.
  void add_types(const std::vector<double>& chances) {
    const auto part =
        options_.objective == st::objective::count ? &st::outlook::counts : &st::outlook::rates;
    const Eigen::VectorXd before = planner_->expected().*part;
    const Eigen::VectorXd after = planner_->expected(plan_.treated, options_.effect).*part;
    const Eigen::VectorXd gains = planner_->gains(options_.effect, options_.objective);
    std::vector<std::size_t> order(names_->size());
    std::iota(order.begin(), order.end(), 0);
    double spillover = 0;
    for (const std::size_t type : order) {
      spillover += is_treated(type) ? 0 : before[type] - after[type];
      out_->object["types"].push_back({{"name", (*names_)[type]},
                                       {"cost", options_.costs[type]},
                                       {"gain", gains[type]},
                                       {"untreated", before[type]},
                                       {"expected", after[type]}});
      if (!chances.empty()) out_->object["types"].back()["chance_chosen"] = chances[type];
    }
    out_->object["spillover"] = spillover;
    std::ranges::sort(order, {}, [&](std::size_t type) {
      return std::tuple{!is_treated(type), -gains[type], type};
    });
    st::detail::text_table table{
        {"type", "treated", "cost", "gain from treating it", "its own fall"}};
    if (!chances.empty()) table[0].emplace_back("chosen in refits");
    for (const std::size_t type : std::span{order}.first(std::min<std::size_t>(order.size(), 30))) {
      table.push_back(
          {(*names_)[type], is_treated(type) ? "yes" : "", rounded(options_.costs[type]),
           rounded(gains[type], 4),
           rounded(
               before[type] - after[type] > 1e-9 * before[type] ? before[type] - after[type] : 0,
               4)});
      if (!chances.empty())
        table.back().push_back(st::detail::decimals(100 * chances[type], 0) + "%");
    }
    out_->text << st::detail::aligned(table)
               << (order.size() > 30 ? "--json lists all types\n" : "")
               << "spillover to the types that are not treated: "
               << rounded(std::max(spillover, 0.0), 4) << "\n\n";
  }

  void add_curve() {
    st::detail::text_table table{{"budget"}, {"fall"}};
    for (std::size_t k = 0; const auto& [budget, best] : planner_->curve(options_)) {
      out_->object["curve"].push_back({{"budget", budget}, {"expected", best.expected}});
      if (k++ % 20 != 10) continue;
      table[0].push_back(rounded(budget));
      table[1].push_back(fall(best));
    }
    out_->text << st::detail::aligned(table);
  }

 private:
  [[nodiscard]] bool is_treated(std::size_t type) const {
    return std::ranges::binary_search(plan_.treated, type);
  }
  [[nodiscard]] std::string fall(const st::choice& each) const {
    return rounded(plan_.untreated > 0 ? 100 * (1 - each.expected / plan_.untreated) : 0, 3) + "%";
  }

  [[nodiscard]] std::vector<std::string> named(const std::vector<std::size_t>& types) const {
    std::vector<std::string> result(types.size());
    std::ranges::transform(types, result.begin(),
                           [&](std::size_t type) { return (*names_)[type]; });
    return result;
  }

  [[nodiscard]] st::detail::json choice_json(const st::choice& each) const {
    return {{"treated", named(each.treated)}, {"cost", each.cost}, {"expected", each.expected}};
  }

  const st::intervention* planner_;
  st::plan_options options_;
  st::plan plan_;
  const std::vector<std::string>* names_;
  console* out_;
};

template <class Process>
void plan_for(const arguments& given, const Process& model, const st::sequence& history,
              double horizon, console& out) {
  const st::intervention planner{model, history, horizon};
  plan_report report{planner, chosen_planning(given, planner, model.type_names()),
                     model.type_names(), out};
  st::random_engine random{given.seed};
  std::vector<double> chances;
  if constexpr (st::parametric_process<Process>) {
    if (given.resamples > 0)
      chances = st::chances_chosen(model, history, horizon, report.options(),
                                   {given.resamples, given.threads, out.progress()}, random);
  } else if (given.resamples > 0) {
    throw usage_error{"--resamples needs a model that can be fitted, which a sparse one cannot"};
  }
  report.add_choice();
  report.add_types(chances);
  report.add_curve();
  if (out.reporting()) out.figures.push_back(st::plot_benefit(planner, report.options()));
  if (given.check_paths > 0) {
    const st::forecast_result future = st::simulate_intervention(
        model, history, report.plan().treated, report.options().effect,
        {horizon, given.check_paths, 0, given.threads, out.progress()}, random);
    out.object["simulated"] = to_json(future);
    out.text << "\nsimulated count under the plan: mean " << rounded(future.mean()) << ", and "
             << future.quantile(0.05) << " to " << future.quantile(0.95) << " nine times in ten\n";
  }
  out.warn(st::stability_warnings(model));
}

}  // namespace

void intervene(const arguments& given) {
  console out{given};
  saved_model saved = load_model(given);
  if (saved.model.get_if<st::mtd>() != nullptr)
    throw st::data_error{
        "an intervention needs a Hawkes model; an MTD model has no types to treat"};
  if (saved.model.get_if<st::segmented_hawkes>() != nullptr)
    throw st::data_error{
        "an intervention needs a model that does not change; fit the last segment alone (--start)"};
  const st::event_file file = read_events(given, out, &saved);
  const st::sequence history = file.history();
  const double horizon = length_of("--horizon", given.horizon, file.unit());
  check_stays_open(saved, {history.window().end(), history.window().end() + horizon}, given);
  visit_among<st::any_hawkes, st::spatial_hawkes, st::sparse_hawkes>(
      saved.model, [&](const auto& model) { plan_for(given, model, history, horizon, out); });
  out.warn(
      {"these gains rest on the fitted model, and on the effect of treatment that you have assumed "
       "(--survival, --damping), which the data do not show. Recorded crime also reflects where "
       "police already look, so acting on it can deepen that bias"});
  out.finish();
}

}  // namespace program
