#include <algorithm>
#include <cmath>
#include <cstddef>
#include <vector>

#include <boost/math/distributions/poisson.hpp>

#include "support/models.hpp"

TEST_CASE("Case 17: a forecast continues the history") {
  st::random_engine random{17};
  // Old events have no effect, but so many of them switch the forecast to thinning.
  std::vector<double> times(GENERATE(0, 6000), -1e4);
  times.insert(times.end(), {1, 2, 4});
  const st::sequence history{times, st::window{0, 4.1}};
  const st::forecast_result future =
      st::forecast(base_model(), history, {.horizon = 2, .paths = 40000}, random);
  const st::simulated_mean counts =
      mean_with_error({future.counts.col(0).begin(), future.counts.col(0).end()});
  CHECK_THAT(future.mean(), near(2.2903161596));
  CHECK_THAT(counts.value, WithinAbs(2.2903161596, 4 * counts.standard_error));
  CHECK_THAT(1 - future.chance_above(0),
             WithinAbs(0.2440885573, 4 * std::sqrt(0.244 * 0.756 / 40000)));
  CHECK(std::ranges::all_of(
      future.waits, [](double wait) { return wait > 0 && (wait <= 2 || std::isinf(wait)); }));
  const double median = 4.1 + future.wait_quantile(0.5);
  st::intensity live{base_model(), history};
  CHECK_THAT(live.compensator(median) - live.compensator(4.1), WithinAbs(std::log(2), 0.02));
  CHECK(std::isinf(future.wait_quantile(0.9)));
  CHECK_THAT(st::moments{base_model()}.from_empty(2).total_mean(), near(1.5676676416));
}

TEST_CASE("Forecast quantiles and risks of a Poisson process are the Poisson law's") {
  const st::any_hawkes model = st::hawkes{st::constant_baseline{2.0}};
  const st::sequence history{{-9.0, -0.001}, st::window{-10, 0}};
  const auto above = [](double count) { return cdf(complement(boost::math::poisson{10}, count)); };
  st::random_engine random{2};
  const st::forecast_result future =
      st::forecast(model, history, {.horizon = 5, .paths = 20000, .threads = 2}, random);
  CHECK(future.quantile(0.5) == 10);
  CHECK(future.quantile(0.9) == 14);
  CHECK_THAT(future.chance_above(12), WithinAbs(above(12), 0.012));
  random = st::random_engine{2};
  CHECK(st::forecast(model, history, {.horizon = 5, .paths = 20000}, random).counts ==
        future.counts);

  // With a period this long, one event of the history stays in it, and every 13th event passes.
  const st::risk_result risk =
      st::risk(model, history, {.horizon = 5, .period = 6, .threshold = 12}, random);
  CHECK_THAT(risk.chance.value, WithinAbs(above(11), 4 * risk.chance.standard_error));
  CHECK_THAT(risk.times.value, WithinAbs(above(11) + above(24), 4 * risk.times.standard_error));
  CHECK_THAT(risk.chance.standard_error,
             WithinRel(std::sqrt(above(11) * (1 - above(11)) / 10000), 0.03));
  CHECK_REFUSED(st::forecast(model, history, {}, random), {"horizon", "positive"});
  CHECK_REFUSED(st::risk(model, {.horizon = 1}, random), {"period", "positive"});
}

TEST_CASE("Old events leave the moving period") {
  // The chance of no two events within 0.1 in a unit of time, by the number of events.
  double none = 0;
  for (int count = 0; count <= 10; ++count)
    none += pdf(boost::math::poisson{2}, count) * std::pow(1 - 0.1 * (count - 1), count);
  st::random_engine random{4};
  const st::any_hawkes model = st::hawkes{st::constant_baseline{2.0}};
  const st::simulated_mean chance =
      st::risk(model, {.horizon = 1, .period = 0.1, .threshold = 1}, random).chance;
  CHECK_THAT(chance.value, WithinAbs(1 - none, 4 * chance.standard_error));
}

TEST_CASE("The Ljung-Box statistic matches one worked by hand") {
  // Deviations -2..2 have the correlations 0.4 and -0.1.
  const st::test_result result = st::ljung_box({1, 2, 3, 4, 5}, 2);
  CHECK_THAT(result.statistic, near(35 * (0.16 / 4 + 0.01 / 3)));
  CHECK_THAT(result.p_value, near(std::exp(-result.statistic / 2)));
}

TEST_CASE("Checks pass the true model, on many short sequences too, and fail a wrong one") {
  const st::sequence run = simulated(base_model(), 3000);
  const st::check_result right = st::check(base_model(), run);
  CHECK(std::min(right.ks.p_value, right.ljung_box.p_value) > 0.01);
  const st::check_result wrong =
      st::check(base_model().with("branching", 0).with("baseline", 1), run);
  CHECK(std::max(wrong.ks.p_value, wrong.ljung_box.p_value) < 1e-6);

  std::vector<st::sequence> runs;
  for (std::size_t seed = 0; seed < 2000; ++seed) runs.push_back(simulated(base_model(), 3, seed));
  CHECK(st::check(base_model(), runs).ks.p_value > 0.01);
}

TEST_CASE("The bootstrap p-value of a fitted Poisson process is Lilliefors's") {
  const st::sequence run = simulated(st::any_hawkes{base_model().with("branching", 0.1)}, 200, 3);
  const auto fitted = st::fit<st::any_hawkes>(st::poisson<>::shaped_for(run), run);
  st::random_engine random{1};
  const st::test_result result =
      st::bootstrap_ks(fitted, run, {.replicates = 999, .threads = 2}, random);

  double wanted = 0;
  for (int replicate = 0; replicate < 2000; ++replicate) {
    std::vector<double> gaps(run.size());
    for (double& gap : gaps) gap = random.exponential();
    st::detail::as_array(gaps) /= st::detail::as_array(gaps).mean();
    wanted += st::kolmogorov_smirnov(gaps).statistic >= result.statistic ? 1.0 / 2000 : 0;
  }
  CHECK_THAT(result.p_value, WithinAbs(wanted, 0.07));
  CHECK(result.p_value < st::check(fitted.model, run).ks.p_value - 0.1);
}

TEST_CASE("A comparison ranks the true kernel first, in and out of sample") {
  const st::events data{simulated(two_types<st::gamma_kernel>(st::gamma_kernel{{4, 0.2}}), 1500)};
  const std::vector<st::candidate> candidates{
      {"poisson", st::poisson<>::shaped_for(data)},
      {"gamma", model_of<st::gamma_kernel>::shaped_for(data)},
      {"exponential", st::hawkes<>::shaped_for(data)}};
  CHECK(st::compare(candidates, data)[0].name == "gamma");
  const auto ranking = st::compare(candidates, data, 1000);
  CHECK(ranking[0].name == "gamma");
  CHECK(ranking[2].name == "poisson");
  CHECK_THAT(ranking[0].fit.log_likelihood + ranking[0].test_log_likelihood,
             near(st::log_likelihood(ranking[0].fit.model, data)));
}
