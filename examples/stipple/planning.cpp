// The command that chooses where to act: intervene.

#include <algorithm>
#include <numeric>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include <stipple/analysis/intervention_draws.hpp>
#include <stipple/io/read_table.hpp>

#include "inputs.hpp"

namespace program {
namespace {

std::vector<std::size_t> types_named(const std::string& option,
                                     const std::vector<std::string>& given,
                                     const std::vector<std::string>& names) {
  std::vector<std::size_t> types;
  for (const std::string& name : given) {
    types.push_back(std::ranges::find(names, name) - names.begin());
    if (types.back() == names.size())
      throw usage_error{st::text::concat(option, ": '", name,
                                         "' is not a type of the model, which has ",
                                         st::text::listed(names))};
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
  const std::optional<double> amount = st::text::parse_number(
      std::string_view{given.budget}.substr(0, given.budget.size() - (is_share ? 1 : 0)));
  if (!amount)
    throw usage_error{"--budget takes an amount, or a share such as 30%; got '" + given.budget +
                      "'"};
  options.budget =
      *amount * (is_share ? std::reduce(options.costs.begin(), options.costs.end()) / 100 : 1);
  return options;
}

}  // namespace

void intervene(const arguments& given) {
  console out{given};
  saved_model saved = load_model(given);
  saved.model.check_supports(st::operation::intervene);
  const st::event_file file = read_events(given, out, &saved);
  const st::sequence history = file.history();
  const double horizon = length_of("--horizon", given.horizon, file.unit());
  check_stays_open(saved, {history.window().end(), history.window().end() + horizon}, given);
  const st::any_process& model = saved.model;
  const st::intervention planner{model, history, horizon};
  const st::plan_options options = chosen_planning(given, planner, model.type_names());
  const st::plan best = planner.best(options);

  st::random_engine random{given.seed};
  std::vector<double> chances;
  if (given.resamples > 0)
    chances = st::chances_chosen(model, history, horizon, options,
                                 {given.resamples, given.threads, out.progress()}, random);
  st::describe_plan(out, planner, options, model.type_names(), chances);
  const st::uncertain_model doubtful = chosen_uncertainty(given, saved);
  if (!doubtful.is_known() && !best.treated.empty())
    st::describe_gain(out, st::gain_interval(doubtful, history, horizon, best.treated, options,
                                             random, given.threads));
  if (given.check_paths > 0) {
    const st::forecast_options ahead{horizon, given.check_paths, 0, given.threads, out.progress()};
    st::describe_treated_future(out, st::simulate_intervention(doubtful, history, best.treated,
                                                               options.effect, ahead, random));
  }
  out.warn(st::stability_warnings(model));
  out.warn(
      {"these gains rest on the fitted model, and on the effect of treatment that you have assumed "
       "(--survival, --damping), which the data do not show. Recorded crime also reflects where "
       "police already look, so acting on it can deepen that bias"});
  out.finish();
}

}  // namespace program
