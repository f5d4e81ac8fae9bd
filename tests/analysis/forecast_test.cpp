#include <boost/math/distributions/negative_binomial.hpp>

#include "support/brute_force.hpp"
#include "support/models.hpp"

namespace {

st::sequence poisson_events(const st::any_baseline& rates, double end, std::uint64_t seed = 1) {
  return simulated(st::poisson<st::any_baseline>{rates}, end, seed);
}

st::sequence with_marks(const st::sequence& run, const std::function<double()>& draw) {
  st::event_columns columns = run.columns();
  columns.marks.resize(run.size());
  std::ranges::generate(columns.marks, draw);
  return st::sequence{columns, run.window()};
}

std::vector<double> totals_of(const st::forecast_result& result) {
  const Eigen::VectorXd totals = result.counts.rowwise().sum();
  return {totals.begin(), totals.end()};
}

}  // namespace

TEST_CASE("A fitted Poisson rate forecasts a negative binomial count") {
  const st::sequence run = poisson_events(st::constant_baseline{2.0}, 100);
  st::random_engine random{1};
  const st::forecast_result result =
      st::forecast(st::fit<st::poisson<>>(run), run, {.horizon = 300, .paths = 20'000}, random);
  const boost::math::negative_binomial wanted{static_cast<double>(run.size()), 0.25};
  for (const double probability : {0.05, 0.5, 0.95})
    CHECK_THAT(result.quantile(probability), WithinAbs(quantile(wanted, probability), 9));
}

TEST_CASE("The compact doubt of a large model keeps each type's count as sure as it is") {
  const st::any_hawkes truth =
      st::hawkes{st::constant_baseline{std::vector<double>(9, 0.3)},
                 st::branching{Eigen::MatrixXd::Constant(9, 9, 0.05)}, st::exponential_kernel{{2}}};
  const st::sequence run = simulated(truth, 1500);
  const auto fitted = st::fit(truth, run);
  REQUIRE(fitted.spread.factor.empty());
  // As long a future as the record has as much variance from the estimates as from chance.
  st::random_engine random{1};
  const st::forecast_result result =
      st::forecast(fitted, run, {.horizon = 1500, .paths = 300}, random);
  CHECK_THAT(st::detail::variance_of(totals_of(result)),
             WithinRel(2 * st::moments{fitted.model}.stationary(1500).total_variance(), 0.3));
}

TEST_CASE("Many weak links that cannot fall below 0 do not raise a forecast") {
  for (const std::size_t types : {8, 16}) {
    const st::sequence run =
        poisson_events(st::constant_baseline{std::vector<double>(types, 1.0)}, 100);
    const auto fitted = st::fit<st::hawkes<>>(run, {.fixed = {{"rate", 1}}});
    st::random_engine random{1};
    CHECK_THAT(st::forecast(fitted, run, {.horizon = 100, .paths = 200}, random).mean(),
               WithinRel(static_cast<double>(run.size()), 0.05));
  }
}

TEST_CASE("A long history is merged without moving the mean, and a running past counts") {
  const st::hawkes model{st::constant_baseline{0.0}, st::branching{0.01},
                         st::lomax_kernel{{.shape = 0.3, .scale = 5}}};
  const brute::delay law = brute::lomax(0.3, 5);
  const st::sequence run = poisson_events(st::constant_baseline{100.0}, 200);
  const auto due_from = [&](double age) { return 0.01 * (law.cdf(age + 10) - law.cdf(age)); };
  double wanted = 0;
  for (const double time : run.times()) wanted += due_from(200 - time);
  for (int step = 0; step < 20'000; ++step) wanted += 50 * due_from(200.5 + step);

  const st::sequence history =
      st::observed_as(run, {.past = st::running_past{{50}, 20'000}}).sequences()[0];
  const st::detail::known_past past{history};
  CHECK(past.merged().size() < 250);
  double merged = 0;
  for (const st::detail::weighted_event& each : past.merged())
    merged += each.weight * due_from(200 - each.time);
  CHECK_THAT(merged, WithinRel(wanted, 1e-3));

  // The children's own children add under 0.3%.
  st::random_engine random{1};
  const st::forecast_result result = st::forecast(model, history, {.horizon = 10}, random);
  CHECK_THAT(result.mean(), WithinRel(wanted, 0.02));
}

TEST_CASE("A trend goes on with doubt, and never runs off") {
  const st::trend_baseline growth{{.span = {0, 120}, .rates = {100}, .coefficients = {{1.2}}}};
  const st::sequence run = poisson_events(growth, 100);
  const st::chosen_fit fitted = st::fit({.kernel = "none", .baseline = "trend"}, run);
  st::random_engine random{1};
  const st::forecast_result soon = st::forecast(fitted, run, {.horizon = 20, .paths = 400}, random);
  CHECK(soon.quantile(0.95) > growth.integral(0, 100, 120));
  CHECK(soon.quantile(0.05) < 20 * growth.rate(0, 100));
  const st::forecast_result late = st::forecast(fitted, run, {.horizon = 500, .paths = 20}, random);
  CHECK(late.quantile(1) < 4.2 * 500 * growth.rate(0, 100));
}

TEST_CASE("A rival takes its share of the paths") {
  const st::uncertain_model either{{{base_model().with("baseline", 0).with("branching", 0), {}, 3},
                                    {base_model().with("baseline", 100), {}, 1}}};
  st::random_engine random{1};
  CHECK(st::forecast(either, base_events(), {.horizon = 1, .paths = 400}, random).chance_above(0) ==
        0.25);
}

TEST_CASE("The gain of a treatment has the doubt of the rate behind it") {
  const st::sequence run = poisson_events(st::constant_baseline{1.0}, 400);
  st::random_engine random{1};
  const st::uncertain_model model = st::with_uncertainty(st::fit<st::poisson<>>(run));
  // An interval rests on few draws, so this is the mean of many.
  constexpr int repeats = 25;
  st::interval gain;
  for (int repeat = 0; repeat < repeats; ++repeat) {
    const st::interval one = st::gain_interval(model, run, 400, {0}, {.effect = {1, 0}}, random);
    gain = {gain.start + one.start / repeats, gain.end + one.end / repeats};
  }
  const auto count = static_cast<double>(run.size());
  CHECK_THAT(gain.start, WithinAbs(count - 1.645 * std::sqrt(count), 6));
  CHECK_THAT(gain.end, WithinAbs(count + 1.645 * std::sqrt(count), 6));
}

TEST_CASE("Marks that do not drive the intensity are forecast, past the largest seen") {
  // Pareto marks, of which a share of mark^-3 lie above a mark, with a mean of 1.5.
  st::random_engine random{1};
  const st::sequence run = with_marks(poisson_events(st::constant_baseline{5.0}, 4000),
                                      [&] { return std::exp(random.exponential() / 3); });
  const double largest = std::ranges::max(run.marks());
  const st::forecast_result result =
      st::forecast(st::poisson<>{st::constant_baseline{5.0}}, run,
                   {.horizon = 20, .above = {2, 10, 1.01 * largest}}, random);
  CHECK_THAT(result.above[0].mean, WithinRel(100.0 / 8, 0.05));
  CHECK_THAT(result.above[1].chance, WithinRel(-std::expm1(-0.1), 0.35));
  CHECK(result.above[2].chance > 0);
  CHECK_THAT(result.expected_shortfall(0), WithinRel(150, 0.015));

  std::vector<double> sums(20'000);
  for (double& sum : sums) {
    for (std::size_t left = st::detail::draw_poisson(100, 0, random); left > 0; --left)
      sum += std::exp(random.exponential() / 3);
  }
  std::ranges::sort(sums);
  CHECK_THAT(result.mark_sum_quantile(0.95), WithinRel(sums[19'000], 0.02));
  CHECK_THAT(result.expected_shortfall(0.99),
             WithinRel(st::detail::mean_of(std::span{sums}.last(200)), 0.04));
}

TEST_CASE("The mean wait runs through a closed time") {
  const st::piecewise_baseline rates{{.edges = {0, 6, 9, 10}, .rates = {{0.5, 0, 2}}}};
  st::random_engine random{1};
  const st::forecast_result result = st::forecast(
      st::poisson<st::any_baseline>{rates}, base_events(), {.horizon = 1, .paths = 2}, random);
  const double survives = std::exp(-0.5);
  CHECK_THAT(result.next.mean_wait, near(2 * (1 - survives) + survives * (3 + 0.5), 1e-3));
}

TEST_CASE("A simulation goes on from a history, and names its parents") {
  const st::any_hawkes model = base_model().with("baseline", 0).with("branching", 0.8);
  const st::sequence history{std::vector<double>(2000, 1.0), st::window{0, 1}};
  st::random_engine random{1};
  const auto [run, parents] = st::simulate_after(model, history, 60, random, true);
  CHECK_THAT(static_cast<double>(std::ranges::count(parents, st::earlier_parent)),
             WithinAbs(1600, 4 * 40));
  CHECK(std::ranges::count(parents, st::no_parent) == 0);
  std::vector<double> delays;
  for (std::size_t i = 0; i < run.size(); ++i)
    delays.push_back(run[i].time - (parents[i] < 0 ? 1 : run[parents[i]].time));
  CHECK_THAT(st::detail::mean_of(delays), WithinRel(0.5, 0.05));
}

TEST_CASE("Two covariates and a weekly cycle are recovered, and a scenario has its closed form") {
  constexpr int days = 700;
  st::random_engine random{1};
  st::covariate_table table{{"promotion", "price"}, {}, {{}, {}}, days};
  for (int day = 0; day < days; ++day) {
    table.times.push_back(day);
    table.values[0].push_back(random.uniform() < 0.2 ? 1 : 0);
    table.values[1].push_back(100 + 10 * random.uniform());
  }
  const st::piecewise_baseline week{{.edges = {0, 5, 7}, .rates = {{10, 4}}, .period = 7}};
  const st::sequence run =
      poisson_events(st::covariate_baseline{week, table, {{0.7, -0.05}}}, days);
  const st::chosen_fit fitted = st::fit({.covariates = table}, run);
  CHECK(fitted.model.spectral_radius() == 0);
  for (const auto& [name, truth] : {std::pair{"effect[promotion]", 0.7}, {"effect[price]", -0.05}})
    CHECK_THAT(fitted[name].value, WithinAbs(truth, 3 * fitted[name].standard_error));
  const st::covariate_baseline found = *st::covariates_of(fitted.model);
  CHECK_THAT(found.inner().rate(0, 2.5) / found.inner().rate(0, 6), WithinRel(2.5, 0.1));

  const st::covariate_table scenario{{"price", "promotion"}, {days}, {{90}, {1}}, days + 7};
  const double wanted = found.inner().integral(0, days, days + 7) *
                        std::exp(fitted["effect[promotion]"].value +
                                 fitted["effect[price]"].value * (90 - table.values[1][0]));
  const auto mean_under = [&](const auto& model) {
    return st::forecast(model, run, {.horizon = 7, .paths = 2000}, random).mean();
  };
  CHECK_THAT(mean_under(st::with_scenario(fitted.model, scenario)), WithinRel(wanted, 1e-6));
  CHECK_THAT(mean_under(st::with_scenario(st::with_uncertainty(fitted), scenario)),
             WithinRel(wanted, 0.03));
  CHECK_REFUSED(mean_under(fitted), {"covariates end at 700", "707"});
  CHECK_REFUSED(st::with_scenario(fitted.model, {{"price"}, {days}, {{90}}, days + 7}),
                {"lacks", "'promotion'"});
}

TEST_CASE("Changing later events changes no earlier forecast of a backtest") {
  st::random_engine marks{1};
  const st::sequence run =
      with_marks(simulated(base_model(), 400), [&] { return marks.uniform(); });
  for (const bool by_day : {false, true}) {
    const auto backtest_with = [&](bool changed) {
      st::event_columns columns = run.columns();
      for (std::size_t i = 0; i < run.size(); ++i) {
        double& time = columns.times[i];
        if (by_day) time = std::floor(time);
        if (!changed || time < 300) continue;
        time = 300 + (time - 300) / 7;
        columns.marks[i] *= 50;
      }
      st::random_engine random{1};
      return st::backtest({.marks = "exponential"}, st::sequence{columns, run.window()},
                          {.horizon = 25, .from = 200, .paths = 100}, random);
    };
    const st::backtest_result one = backtest_with(false);
    const st::backtest_result other = backtest_with(true);
    REQUIRE(one.spans.size() == 8);
    for (std::size_t k = 0; k < one.spans.size(); ++k) {
      const bool is_earlier = one.spans[k].start <= 300;
      CHECK((one.counts.forecasts[k].mean == other.counts.forecasts[k].mean) == is_earlier);
      CHECK((one.mark_sums.forecasts[k].mean == other.mark_sums.forecasts[k].mean) == is_earlier);
    }
    CHECK(one.counts.forecasts[0].observed == static_cast<double>(run.count_in({200, 225})));
  }
}

TEST_CASE("A backtest's Poisson score is the sum that defines it") {
  const st::sequence run = poisson_events(st::constant_baseline{1.0}, 110);
  st::random_engine random{1};
  const st::checked_forecast found =
      st::backtest({.kernel = "none", .baseline = "constant"}, run,
                   {.horizon = 10, .from = 100, .paths = 40'000}, random)
          .counts.forecasts.at(0);
  const double mean = (static_cast<double>(run.size()) - found.observed) / 10;
  double below = 0;
  double wanted = 0;
  for (int count = 0; count < 60; ++count) {
    below += std::exp(count * std::log(mean) - mean - std::lgamma(count + 1));
    wanted += std::pow(below - (count >= found.observed ? 1 : 0), 2);
  }
  CHECK_THAT(found.poisson.crps, WithinRel(wanted, 0.03));
  CHECK_REFUSED(st::backtest({}, run, {.horizon = 10, .from = 3}, random), {"too little past"});
  CHECK_REFUSED(st::backtest({}, run, {.horizon = 10, .from = 105}, random), {"no whole horizon"});
}
