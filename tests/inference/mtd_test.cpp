#include <cmath>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <numbers>
#include <string>
#include <utility>
#include <vector>

#include <Eigen/Core>

#include <stipple/impl/mtd/priors.hpp>

#include "support/mtd_cases.hpp"

namespace {

/// Posterior means by importance sampling from the prior, which shares nothing with the samplers
/// but the likelihood.
Eigen::VectorXd weighted_means(
    const st::mtd& shape, const st::events& data,
    const std::function<Eigen::VectorXd(st::random_engine&)>& from_prior) {
  st::random_engine random{7};
  Eigen::VectorXd sum = Eigen::VectorXd::Zero(shape.values().size());
  double total = 0;
  for (int i = 0; i < 60'000; ++i) {
    const Eigen::VectorXd values = from_prior(random);
    const double weight = std::exp(st::log_likelihood(shape.with_values(values), data));
    sum += weight * values;
    total += weight;
  }
  return sum / total;
}

}  // namespace

TEST_CASE("Maximum likelihood recovers every MTD family and form") {
  for (const mtd_case& each : mtd_cases()) {
    const st::sequence run = simulated(each.model, 3000, 5);
    const auto fitted = st::fit(each.model, run);
    INFO(each.name << "\n" << fitted);
    CHECK(fitted.converged);
    CHECK(fitted.event_count == run.size() - each.model.order());
    CHECK(fitted.free_count() == each.model.parameters().size() - (each.model.order() > 0 ? 1 : 0));
    // Twice the gain over the truth is chi-square.
    const double gain = fitted.log_likelihood - st::log_likelihood(each.model, run);
    CHECK(gain > 0);
    CHECK(st::detail::chi_square_tail(2 * gain, fitted.free_count()) > 0.001);
  }
}

TEST_CASE("The standard errors of weights are those of the curvature on the simplex") {
  const st::mtd truth{{0.5, 0.3, 0.2},
                      st::copula_transition{st::gaussian_copula{{0.9}}, st::exponential_kernel{}}};
  const st::sequence run = simulated(truth, 2000);
  const auto fitted = st::fit(truth, run, {.fixed = {{"correlation", 0.9}, {"rate", 1}}});
  const auto at = [&](double first, double second) {
    Eigen::VectorXd values = fitted.model.values();
    values.head(3) += 1e-3 * Eigen::Vector3d{first, second, -first - second};
    return (fitted.log_likelihood - st::log_likelihood(truth.with_values(values), run)) / 1e-6;
  };
  const double a = at(1, 0) + at(-1, 0);
  const double c = at(0, 1) + at(0, -1);
  const double b = (at(1, 1) + at(-1, -1) - a - c) / 2;
  for (std::size_t lag = 0; const double variance : {c, a, a + c - 2 * b})
    CHECK_THAT(fitted.estimates[lag++].standard_error,
               WithinRel(std::sqrt(variance / (a * c - b * b)), 1e-3));

  const auto partly = st::fit(truth, run, {.fixed = {{"weight[3]", 0.25}}});
  CHECK(partly["weight[3]"].value == 0.25);
  CHECK_THAT(partly["weight[1]"].value + partly["weight[2]"].value, near(0.75));
  CHECK_THAT(partly["weight[1]"].standard_error,
             WithinRel(partly["weight[2]"].standard_error, 1e-3));
  CHECK(st::fit(truth, run, {.fixed = {{"weight[1]", 0.1}, {"weight[3]", 0.2}}})["weight[2]"]
            .status == st::estimate_status::fixed);
  CHECK_REFUSED(st::fit(truth, run, {.fixed = {{"weight[1]", 0.7}, {"weight[3]", 0.7}}}),
                {"weight", "sum to 1"});
}

TEST_CASE("An MTD fit is the same in another unit and origin") {
  const st::mtd truth = mtd_cases()[13].model;
  const st::sequence run = simulated(truth, 1500);
  std::vector<double> times{run.times().begin(), run.times().end()};
  for (double& time : times) time = 1e4 + 60 * time;
  const auto first = st::fit(truth, run);
  const auto second = st::fit(truth, st::sequence{times, st::window{1e4, 1e5}});
  CHECK_THAT(second["scale"].value, WithinRel(60 * first["scale"].value, 1e-3));
  CHECK_THAT(second.model.endogenous_share(), WithinAbs(first.model.endogenous_share(), 1e-3));
  CHECK_THAT(second.log_likelihood,
             WithinAbs(first.log_likelihood - static_cast<double>(first.event_count) * std::log(60),
                       1e-5));
}

TEST_CASE("Ties, too few events and Poisson data each get their message") {
  const st::mtd lomax = st::mtd::of_order(3, st::lomax_transition{});
  st::random_engine random{1};
  const st::sequence tied{{1, 2, 3.5, 4, 4, 6, 7}, st::window{0, 8}};
  CHECK_REFUSED(st::fit(lomax, tied), {"tied at time 4", "--resolution"});
  CHECK_REFUSED(st::sample(lomax, tied, {}, random), {"tied at time 4", "--resolution"});
  CHECK_REFUSED(st::fit(lomax, base_events()),
                {"too few events for order 3", "3 events", "lower the order"});
  CHECK_REFUSED(st::compare({{"mtd", lomax}}, base_events().observed_in({0, 3})),
                {"too few events", "mtd"});
  for (std::uint64_t seed = 1; seed <= 5; ++seed) {
    const st::sequence run = simulated(st::hawkes{st::constant_baseline{2.0}}, 500, seed);
    for (const st::mtd& shape : {lomax, st::mtd::of_order(15, st::scaled_lomax_transition{}),
                                 st::mtd::of_order(2, st::burr_transition{})}) {
      const auto fitted = st::fit(shape, run);
      CHECK(fitted.converged);
      check_mentions(all_warnings(fitted), {"Poisson", "shape runs to infinity"});
    }
  }
  const st::sequence steady = simulated(st::mtd::renewal(st::weibull_law{{2, 1}}), 2000, 3);
  check_mentions(all_warnings(st::fit(st::mtd::of_order(1, st::burr_transition{}), steady)),
                 {"shape runs to infinity", "Weibull"});

  const st::mtd pseudo =
      lomax.with_season({.period = 50, .form = st::season_form::pseudo_likelihood});
  check_mentions(all_warnings(st::fit(pseudo, steady)), {"pseudo-likelihood"});
  CHECK_REFUSED(simulated(pseudo, 10), {"pseudo-likelihood", "simulated"});
  CHECK_REFUSED(simulated(pseudo, 10, 1, st::simulation_method::thinning), {"pseudo-likelihood"});
  CHECK_REFUSED(st::compare({{"pseudo", pseudo}}, steady), {"pseudo-likelihood", "ranked"});
  CHECK_REFUSED(
      st::sample(lomax, steady, {.priors = {{"weight", st::prior::uniform(0, 1)}}}, random),
      {"cdp"});
  CHECK_REFUSED(st::sample(base_model(), steady, {.method = st::sampling_method::gibbs}, random),
                {"MTD"});
}

TEST_CASE("The CDP prior has the errata's Dirichlet parameters") {
  const std::vector<double> shapes = st::detail::dirichlet_shapes(5.0, 1.0, 6.0, 15);
  CHECK_THAT(shapes[0], near(5 * (1 - std::pow(14.0 / 15, 6))));
  CHECK_THAT(shapes[14], WithinRel(5 / std::pow(15.0, 6), 1e-10));
  CHECK(st::prior::parse("cdp(5, 1, 6)").text() == "cdp(5,1,6)");
}

TEST_CASE("Every sampler gives the posterior means of importance sampling") {
  // History, a gap, open durations, first durations and a season: every kind of term.
  const st::events data{
      {st::sequence{{0.3, 0.5, 0.55, 2.5, 2.6, 2.9, 6, 6.2, 6.25}, st::window{1.5, 8}},
       st::sequence{{1, 1.1, 1.15, 4, 11, 11.4}, st::window{{0, 4.5}, {10, 13}}}}};
  const st::mtd shape = st::mtd::of_order(3, st::lomax_transition{})
                            .with_immigration()
                            .with_season({5, 1})
                            .with_start(st::mtd_start::stationary);
  const st::priors beliefs{{"weight", st::prior::cdp(3, 1, 2)},
                           {"shape", st::prior::gamma(3, 1)},
                           {"scale", st::prior::gamma(2, 2)},
                           {"immigration[probability]", st::prior::beta(2, 3)},
                           {"immigration[rate]", st::prior::lognormal(0, 0.5)},
                           {"sin", st::prior::normal(0, 0.4)},
                           {"cos", st::prior::normal(0, 0.4)}};
  const Eigen::VectorXd wanted = weighted_means(shape, data, [](st::random_engine& random) {
    const auto gamma = [&](double order) {
      return boost::random::gamma_distribution<double>{order}(random);
    };
    Eigen::VectorXd values{{gamma(5.0 / 3), gamma(1), gamma(1.0 / 3), 0, gamma(2) / 2,
                            1 / (1 + gamma(3) / gamma(2)), std::exp(random.normal() / 2),
                            0.4 * random.normal(), 0.4 * random.normal()}};
    values.head(3) /= values.head(3).sum();
    while (values[3] <= 1.001) values[3] = gamma(3);
    return values;
  });
  for (const auto method :
       {st::sampling_method::gibbs, st::sampling_method::plain_gibbs, st::sampling_method::nuts}) {
    st::random_engine random{1};
    const auto sampled = st::sample(shape, data,
                                    {.priors = beliefs,
                                     .method = method,
                                     .warmup = 400,
                                     .draws = method == st::sampling_method::nuts ? 800U : 3000U,
                                     .threads = 2},
                                    random);
    INFO(sampled);
    CHECK(sampled.mixed());
    for (Eigen::Index i = 0; const st::marginal& each : sampled.marginals) {
      INFO(each.name);
      CHECK_THAT(each.mean,
                 WithinAbs(wanted[i++], 4 * each.deviation * std::sqrt(1 / each.bulk_ess + 1e-4)));
    }
  }
}

TEST_CASE("A lag that the prior all but rules out is found, at its right probability") {
  const st::mtd truth{{0.8, 0.2},
                      st::copula_transition{st::gaussian_copula{{0.8}}, st::exponential_kernel{}}};
  const st::sequence run = simulated(truth, 100, 7);
  // The second weight is Beta(0.001, 1). By the midpoint rule above 0.01, and in closed form below.
  const auto likelihood = [&](double weight) {
    return std::exp(
        st::log_likelihood(truth.with_values(Eigen::Vector4d{1 - weight, weight, 0.8, 1}), run) -
        st::log_likelihood(truth, run));
  };
  double slab = 0;
  double spike = std::pow(1e-12, 0.001) * likelihood(0);
  for (int i = 0; i < 1200; ++i) {
    const double weight = std::pow(10, -(i + 0.5) / 100);
    (weight > 0.01 ? slab : spike) +=
        0.001 * std::pow(weight, 0.001) * likelihood(weight) * std::numbers::ln10 / 100;
  }
  REQUIRE_THAT(slab / (slab + spike), WithinAbs(0.5, 0.45));
  st::random_engine random{1};
  const auto sampled =
      st::sample(truth, run,
                 {.priors = {{"weight", st::prior::cdp(1.001, 1, std::log2(1001))}},
                  .fixed = {{"correlation", 0.8}, {"rate", 1}},
                  .draws = 2500},
                 random);
  CHECK_THAT((sampled.draws.col(1).array() > 0.01).cast<double>().mean(),
             WithinAbs(slab / (slab + spike), 0.03));
}

TEST_CASE("Posterior bands, residuals and the next event follow the truth") {
  const st::mtd truth = stationary_cases()[2].model;
  const st::sequence run = simulated(truth, 300);
  st::random_engine random{1};
  st::sample_options options{.chains = 2, .warmup = 300, .draws = 400, .level = 0.99};
  const auto sampled = st::sample(truth, run, options, random);
  options.threads = 2;
  random = st::random_engine{1};
  CHECK((st::sample(truth, run, options, random).draws - sampled.draws).norm() == 0);
  INFO(sampled);

  const auto check_covers = [](const st::band& found,
                               const std::function<double(std::size_t)>& wanted) {
    for (std::size_t i = 0; i < found.mean.size(); ++i) {
      CHECK((found.lower[i] < wanted(i) && wanted(i) < found.upper[i]));
      CHECK(found.upper[i] < 1.6 * found.lower[i]);
    }
  };
  const std::vector<double> at{0.2, 0.5, 0.8};
  const st::stationary_durations law{truth};
  check_covers(st::stationary_band(sampled, &st::stationary_durations::density, at),
               [&](std::size_t i) { return law.density(at[i]); });
  check_covers(st::stationary_band(sampled, &st::stationary_durations::hazard, at),
               [&](std::size_t i) { return law.hazard(at[i]); });
  const std::vector<double> times{run[100].time, run[200].time};
  check_covers(st::intensity_band(sampled, run, times),
               [&](std::size_t i) { return st::intensity_at(truth, run, times)(i, 0); });
  const st::band uniforms = st::residual_band(sampled, run);
  REQUIRE(uniforms.mean.size() == run.size() - 3);
  CHECK_THAT(uniforms.mean[uniforms.mean.size() / 4], WithinAbs(0.25, 0.04));

  const double median = st::next_event{sampled, run}.quantile(0.5);
  CHECK_THAT(median, WithinRel(st::next_event{truth, run}.quantile(0.5), 0.15));
  CHECK_THAT(st::forecast(sampled, run, {.horizon = 5, .paths = 20'000}, random).wait_quantile(0.5),
             WithinRel(median, 0.04));
  // Case 17 of the users, for a Hawkes model.
  CHECK_THAT((st::next_event{base_model(), base_events().observed_in({0, 4.1})}.survival(2)),
             near(0.2440885573));
}

TEST_CASE("Sequences are fitted together or each alone") {
  const st::mtd truth = stationary_cases()[5].model;
  const st::events data{{simulated(truth, 300, 1), base_events(), simulated(truth, 200, 2)}};
  const auto alone = st::fit_each(truth, data, {.threads = 2});
  CHECK(alone[2].result->model.values() == st::fit(truth, data.sequences()[2]).model.values());
  check_mentions(alone[1].refusal, {"too few events"});
  const auto together = st::fit(truth, data);
  double sum = 0;
  for (const st::sequence& run : data.sequences()) sum += st::log_likelihood(together.model, run);
  CHECK_THAT(together.log_likelihood, near(sum));
}

TEST_CASE("MTD and Hawkes models are ranked on the same events, and the true family wins") {
  const st::mtd lomax{{0.5, 0.3, 0.2}, st::lomax_transition{{3, 1}}};
  for (const auto& [winner, run] :
       {std::pair{"mtd", simulated(lomax, 3000)}, {"hawkes", simulated(base_model(), 3000)}}) {
    const std::vector<st::candidate> candidates{
        {"poisson", st::poisson<>::shaped_for(run)},
        {"hawkes", base_model()},
        {"mtd", lomax},
        {"short", st::mtd::of_order(1, st::lomax_transition{})}};
    const auto ranking = st::compare(candidates, run);
    CHECK(ranking[0].name == winner);
    for (const st::ranked_model& each : ranking) CHECK(each.fit.event_count == run.size() - 3);
    const auto count = static_cast<double>(run.size() - 3);
    CHECK_THAT(ranking[3].fit.log_likelihood,
               near(count * (std::log(count / (3000 - run[2].time)) - 1)));
    CHECK(st::compare(candidates, run, 1500)[0].name == winner);
  }
}

TEST_CASE("The ACF and PACF of durations are those of their definitions") {
  // The durations 1, 3, 2, 6 have the mean 3 and the sum of squares 14.
  const auto small = st::correlate_durations(st::sequence{{0, 1, 4, 6, 12}}, {.lags = 2});
  CHECK_THAT(small.autocorrelations[0], near(-3.0 / 14));
  CHECK_THAT(small.autocorrelations[1], near(2.0 / 14));
  CHECK_THAT(small.partial[1], near((2.0 / 14 - 9.0 / 196) / (1 - 9.0 / 196)));
  // Under a Gaussian copula, normal scores are an autoregression with coefficients 0.8 * weight.
  const st::mtd model{{0.5, 0, 0, 0.5},
                      st::copula_transition{st::gaussian_copula{{0.8}}, st::weibull_law{}}};
  const auto found = st::correlate_durations(simulated(model, 20'000), {.lags = 10, .ranks = true});
  CHECK_THAT(found.partial[3], WithinAbs(0.4, 0.03));
  CHECK(found.order == 4);
  CHECK_REFUSED(st::correlate_durations(base_events()), {"lag 20", "2 durations"});
}
