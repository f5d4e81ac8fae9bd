#include <algorithm>
#include <cmath>
#include <cstddef>
#include <string>
#include <utility>
#include <vector>

#include <Eigen/Core>

#include <stipple/numeric/knapsack.hpp>

#include "support/kernel_cases.hpp"
#include "support/reference.hpp"
#include "support/space_cases.hpp"

namespace {

st::hawkes<> random_network(std::size_t types, st::random_engine& random) {
  std::vector<double> rates(types);
  for (double& rate : rates) rate = 0.05 + 0.3 * random.uniform();
  Eigen::MatrixXd ratios(types, types);
  for (double& ratio : ratios.reshaped())
    ratio = random.uniform() < 0.4 ? 3.5 * random.uniform() / static_cast<double>(types) : 0;
  return {st::constant_baseline{rates}, st::branching{ratios},
          st::exponential_kernel{{0.2 + random.uniform()}}};
}

/// The errata's equations in the excess rate and the count, by Taylor steps. The result is linear
/// in the baselines and the past, so column i gives type i's baseline, and column types + i its
/// past.
std::pair<Eigen::RowVectorXd, Eigen::RowVectorXd> counts_and_rates(const st::hawkes<>& model,
                                                                   const st::sequence& history,
                                                                   double horizon) {
  const auto types = static_cast<Eigen::Index>(model.type_count());
  const double decay = model.value("rate");
  const Eigen::MatrixXd jumps = decay * model.branching().transpose();
  Eigen::MatrixXd base = Eigen::MatrixXd::Zero(types, 2 * types);
  Eigen::MatrixXd past = base;
  for (Eigen::Index i = 0; i < types; ++i) base(i, i) = model.values()[i];
  for (std::size_t i = 0; i < history.size(); ++i)
    past(history[i].type, types + history[i].type) +=
        std::exp(-decay * (history.window().end() - history[i].time));
  Eigen::MatrixXd excess = jumps * past;
  Eigen::RowVectorXd counts = horizon * base.colwise().sum();
  const double step = horizon / 20;
  for (int part = 0; part < 20; ++part) {
    Eigen::MatrixXd term = excess;
    for (int order = 1; order < 20; ++order) {
      counts += step / order * term.colwise().sum();
      term =
          (step / order * (jumps * (term + (order == 1 ? 1.0 : 0.0) * base) - decay * term)).eval();
      excess += term;
    }
  }
  return {counts, (excess + base).colwise().sum()};
}

}  // namespace

TEST_CASE("The reference cases of intervention hold") {
  REQUIRE(reference_cases("intervention").size() == 7);
  for (json example : reference_cases("intervention")) {
    INFO(example["name"]);
    example.update({{"events", example["history"]}, {"start", 0}, {"end", example["tau"]}});
    const st::intervention planner{model_from(example["model"]), events_of(example),
                                   example["horizon"].get<double>() - example["tau"].get<double>()};
    const st::treatment effect{example["p"], example["gamma"]};
    const json& expected = example["expected"];
    const st::outlook after =
        planner.expected(example["treated"].get<std::vector<std::size_t>>(), effect);
    check_list(after.counts, expected["count_by_type"]);
    check_list(after.rates, expected["rate_by_type"]);
    for (const auto& [name, aim] :
         {std::pair{std::string{"count"}, st::objective::count}, {"rate", st::objective::rate}}) {
      CHECK_THAT(planner.untreated(aim), near(expected["untreated_" + name]));
      check_list(planner.gains(effect, aim), expected[name + "_gain"]);
      if (!example.contains("budget")) continue;
      const st::plan best = planner.best({example["budget"], effect, aim, example["costs"]});
      CHECK(json(best.treated) == expected["best_for_" + name]);
      CHECK_THAT(best.expected, near(expected["best_" + name]));
    }
  }
}

namespace {

/// The least value and its set, as bits. `parts` holds what each type's baseline adds, and then
/// what its past does. If any type is required, it is type 0, and type 1 is forbidden.
std::pair<double, std::size_t> exhaustive_search(const Eigen::RowVectorXd& parts,
                                                 const st::plan_options& options) {
  const std::size_t types = options.costs.size();
  std::pair<double, std::size_t> least{st::detail::infinity, 0};
  for (std::size_t set = 0; set >> types == 0; ++set) {
    double cost = 0;
    double value = 0;
    for (std::size_t type = 0; type < types; ++type) {
      const bool treated = (set >> type & 1U) != 0;
      cost += treated ? options.costs[type] : 0;
      value += parts[type] * (treated ? options.effect.damping : 1) +
               parts[types + type] * (treated ? options.effect.survival : 1);
    }
    if (cost <= options.budget && (options.required.empty() || set % 4 == 1))
      least = std::min(least, {value, set});
  }
  return least;
}

}  // namespace

TEST_CASE("The chosen set equals exhaustive search on 200 random networks") {
  st::random_engine random{1};
  for (std::size_t trial = 0; trial < 200; ++trial) {
    INFO(trial);
    const std::size_t types = 2 + trial % 14;
    const st::hawkes<> model = random_network(types, random);
    const st::sequence history =
        st::simulate(model, st::window{0, 8}, random, {.max_events = 100'000});
    const st::intervention planner{model, history, 3};
    st::plan_options options{0,
                             {random.uniform(), random.uniform()},
                             trial % 3 == 0 ? st::objective::rate : st::objective::count,
                             planner.costs()};
    for (double& cost : options.costs) cost *= trial % 4 < 2 ? 1 : random.uniform();
    options.budget = random.uniform() * st::detail::sum_of(options.costs);
    if (trial % 5 == 0) {
      options.required = {0};
      options.forbidden = {1};
      options.budget += options.costs[0];
    }
    const auto [counts, rates] = counts_and_rates(model, history, 3);
    auto [least, least_set] = exhaustive_search(trial % 3 == 0 ? rates : counts, options);
    const st::plan best = planner.best(options);
    for (const std::size_t type : best.treated) least_set ^= std::size_t{1} << type;
    CHECK(least_set == 0);
    CHECK_THAT(best.expected, near(least));
    CHECK(best.expected <= std::min(best.by_baseline.expected, best.by_events.expected));
  }
}

TEST_CASE("The knapsack equals a table over whole budgets, on hard items too") {
  st::random_engine random{1};
  for (const double noise : {50.0, 1.0, 0.0}) {
    std::vector<double> costs(300);
    std::vector<double> gains(300);
    std::vector<double> best(5001);
    for (std::size_t i = 0; i < costs.size(); ++i) {
      costs[i] = std::floor(60 * random.uniform());
      gains[i] = costs[i] + 5 + noise * random.uniform();
      for (auto left = static_cast<std::ptrdiff_t>(best.size()) - 1,
                cost = static_cast<std::ptrdiff_t>(costs[i]);
           left >= cost; --left)
        best[left] = std::max(best[left], best[left - cost] + gains[i]);
    }
    st::detail::knapsack solver{gains, costs};
    for (const std::size_t budget : {0, 7, 333, 5000}) {
      const st::detail::packing packed = solver.solve(static_cast<double>(budget));
      double total = 0;
      for (const std::size_t item : packed.items) total += gains[item];
      CHECK_THAT(total, near(best[budget], 1e-12));
      CHECK(packed.gap == 0);
    }
  }
}

TEST_CASE("Expected counts after an intervention agree with simulations of it, for every kernel") {
  const auto check_model = [](const auto& model) {
    const st::sequence history = simulated(model, 150);
    const st::treatment effect{0.2, 0.6};
    const st::intervention planner{model, history, 4};
    const st::outlook after = planner.expected({0}, effect);
    st::random_engine random{1};
    const st::forecast_result future = st::simulate_intervention(
        model, history, {0}, effect, {.horizon = 4, .paths = 20'000}, random);
    for (Eigen::Index type = 0; type < 2; ++type) {
      const Eigen::ArrayXd counts = future.counts.col(type).template cast<double>();
      CHECK_THAT(counts.mean(),
                 WithinAbs(after.counts[type],
                           4 * std::sqrt((counts - counts.mean()).square().mean() / 20'000)));
    }
    // The adjoint and the forward equation share no solve.
    CHECK_THAT(planner.untreated() - planner.gains(effect)[0], near(after.counts.sum(), 1e-8));
    CHECK_THAT(
        planner.untreated(st::objective::rate) - planner.gains(effect, st::objective::rate)[0],
        near(after.rates.sum(), 1e-7));
  };
  for (const kernel_case& each : kernel_cases()) {
    INFO(each.name);
    check_model(each.model);
  }
  check_model(space_cases()[1].model);
  for (const st::any_baseline& varying :
       {st::any_baseline{
            st::piecewise_baseline{{{0, 151, 152.5, 160}, {{0.5, 2, 0.1}, {0.2, 0, 1}}}}},
        st::any_baseline{
            st::harmonic_baseline{{3, 1, {0.5, 0.2}, {{0.6}, {0.1}}, {{0.3}, {-0.5}}}}}})
    check_model(st::any_hawkes{
        st::hawkes{varying, st::branching{{0.4, 0.1}, {0.2, 0.3}}, st::gamma_kernel{{2, 0.5}}}});
}

TEST_CASE("A plan gives its slopes, its curve, and how sure its choice is") {
  const st::hawkes<> model = two_types<st::exponential_kernel>({});
  const st::sequence history = simulated(model, 500);
  const st::intervention planner{model, history, 5};
  const st::plan_options options{.budget = 1, .effect = {0.1, 0.6}, .costs = {1, 1}};
  const st::plan best = planner.best(options);
  REQUIRE(best.treated == std::vector<std::size_t>{0});
  CHECK_THAT(planner.expected({0}, {0.3, 0.9}).counts.sum(),
             near(best.expected + 0.2 * best.by_survival + 0.3 * best.by_damping));
  const auto curve = planner.curve(options, 3);
  CHECK(curve[0].second.expected == best.untreated);
  CHECK(curve[1].second.treated == best.treated);
  CHECK_THAT(curve[2].second.expected, near(planner.expected({0, 1}, options.effect).counts.sum()));

  st::random_engine random{1};
  const st::plan_options close{.budget = 1, .effect = {1, 0}, .costs = {1, 1}};
  CHECK(st::chances_chosen(model, history, 5, close, {.replicates = 20}, random)[0] > 0.9);
  const st::hawkes<> even = model.with("baseline", 0.4).with("branching", 0.2);
  CHECK_THAT(st::chances_chosen(even, history, 5, close, {.replicates = 60}, random)[0],
             WithinAbs(0.5, 0.2));
}

TEST_CASE("A plan refuses what has no answer, and says when it buys nothing") {
  const st::hawkes<> model = two_types<st::exponential_kernel>({});
  const st::intervention planner{model, base_events(), 5};
  CHECK_REFUSED(planner.best({.budget = 1, .costs = {1, -2}}), {"cost of b", "-2"});
  CHECK_REFUSED(planner.best({.budget = 1, .costs = {1}}), {"1 cost for 2 types"});
  CHECK_REFUSED(planner.best({.budget = -1}), {"budget", "-1"});
  CHECK_REFUSED(planner.best({.budget = 1, .required = {0}}), {"cost 4", "over the budget"});
  CHECK_REFUSED(planner.best({.budget = 9, .required = {1}, .forbidden = {1}}),
                {"b both must and must not"});
  CHECK_REFUSED(planner.gains({1.5, 1}), {"survival", "1.5"});
  CHECK_REFUSED(planner.expected({2}), {"type 2", "2 types"});
  CHECK_REFUSED(st::intervention(model, base_events(), 0), {"horizon"});
  CHECK_REFUSED(
      st::intervention(kernel_cases(st::relu_link{})[0].model.with("branching[a->b]", -0.3),
                       base_events(), 5),
      {"inhibition", "do not add up"});
  check_mentions(planner.best({.budget = 0.5}).warnings.at(0), {"buys nothing", "a, costs 4"});
  check_mentions(planner.best({.budget = 9, .effect = {1, 1}}).warnings.at(0),
                 {"no treatment gains"});
}

TEST_CASE("A treated event is stopped or kept whole") {
  const st::any_hawkes model = st::hawkes{st::constant_baseline{0, 0},
                                          st::branching{{0, 20}, {0, 0}}, st::exponential_kernel{}};
  st::random_engine random{1};
  const st::forecast_result future =
      st::simulate_intervention(model, st::sequence{{1.0}, st::window{0, 1}}, {0},
                                {.survival = 0.5}, {.horizon = 50, .paths = 20'000}, random);
  // Half of the paths are empty, and the others Poisson with a mean of 20.
  CHECK_THAT(future.chance_above(0), WithinAbs(0.5, 4 * 0.5 / std::sqrt(20'000)));
  CHECK_THAT(future.mean(), WithinAbs(10, 4 * std::sqrt(110.0 / 20'000)));
  CHECK(future.quantile(0.05) == 0);
  CHECK(future.quantile(0.95) == 26);
}
