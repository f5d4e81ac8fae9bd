#include <algorithm>
#include <cmath>
#include <cstddef>
#include <map>
#include <numeric>
#include <string>
#include <vector>

#include <stipple/impl/sample/space.hpp>

#include "support/kernel_cases.hpp"

namespace {

st::posterior<st::any_hawkes> sampled(const st::any_hawkes& model, const st::events& data,
                                      const st::sample_options& options = {}) {
  st::random_engine random{7};
  return st::sample(model, data, options, random);
}

std::string joined(const std::vector<std::string>& warnings) {
  return std::accumulate(warnings.begin(), warnings.end(), std::string{});
}

void check_posterior_mean(const st::marginal& found, double wanted) {
  INFO(found.name);
  CHECK_THAT(found.mean, WithinAbs(wanted, 4 * found.deviation / std::sqrt(found.bulk_ess)));
}

}  // namespace

TEST_CASE("A Poisson rate has its conjugate posterior, and all that follows from it") {
  const st::any_hawkes model = st::hawkes{st::constant_baseline{1.0}};
  const st::events data = st::sequence{{1, 2, 4, 4.5, 6, 7}, st::window{0, 8}};
  // Gamma(2, 1), and 4 events in a time of 5, give Gamma(6, 6).
  const auto result = sampled(model, data.until(5),
                              {.priors = {{"baseline", st::prior::gamma(2, 1)}}, .draws = 5000});
  CHECK(result.warnings.empty());
  check_posterior_mean(result["baseline"], 1);
  CHECK_THAT(result["baseline"].deviation, WithinRel(1 / std::sqrt(6.0), 0.03));
  CHECK_THAT(result["baseline"].lower, WithinRel(0.36698, 0.06));
  const double mean_log = boost::math::digamma(6.0) - std::log(6.0);
  CHECK_THAT(result.dic, WithinAbs(-4 * (4 * mean_log - 5) + 2 * -5, 0.12));
  CHECK_THAT(st::predictive_log_likelihood(result, data.after(5)),
             WithinAbs(std::log(42 * std::pow(6.0, 6) / std::pow(9.0, 8)), 0.02));

  st::random_engine random{1};
  const st::forecast_result future =
      st::forecast(result, data.sequences()[0], {.horizon = 3}, random);
  CHECK_THAT(1 - future.chance_above(0), WithinAbs(std::pow(6.0 / 9, 6), 0.015));
}

TEST_CASE("The posterior under inhibition is the one that a grid gives") {
  const st::any_hawkes model = st::hawkes{st::constant_baseline{1.0}, st::branching{-0.4},
                                          st::exponential_kernel{{1}}, st::relu_link{}};
  const st::sequence run = simulated(model, 25);
  // The grid is in the total offspring, where the prior needs no Jacobian.
  Eigen::Array3d sums = Eigen::Array3d::Zero();
  for (int i = 0; i < 120; ++i) {
    for (int j = 0; j < 120; ++j) {
      const double rate = (i + 0.5) / 30;
      const double total = -1 + (j + 0.5) / 50;
      const double ratio = total / (1 + total);
      const double weight =
          std::exp(st::log_likelihood(model.with_values(Eigen::Vector3d{rate, ratio, 1}), run) -
                   2 * total * total - rate * rate / 18);
      sums += weight * Eigen::Array3d{1, rate, ratio};
    }
  }
  const auto result = sampled(model, run,
                              {.priors = {{"baseline", st::prior::normal(0, 3)},
                                          {"total_offspring", st::prior::normal(0, 0.5)}},
                               .fixed = {{"rate", 1}},
                               .draws = 4000});
  check_posterior_mean(result["baseline"], sums[1] / sums[0]);
  check_posterior_mean(result["branching"], sums[2] / sums[0]);
  CHECK(result["rate"].fixed());
}

TEST_CASE("The posterior's gradient is right under every kind of prior") {
  const st::any_hawkes model = kernel_cases(st::relu_link{})[3].model.with("branching[b->a]", -0.1);
  const st::fit_task task = st::detail::fittable{model}.task(simulated(model, 30), {});
  const st::priors given{{"baseline[a]", st::prior::parse("gamma(2, 3)")},
                         {"baseline[b]", st::prior::parse("cauchy(0,1)")},
                         {"rate_1", st::prior::parse("uniform(1,9)")},
                         {"share_1", st::prior::parse("beta(2,3)")},
                         {"total_offspring[a->b]", st::prior::parse("exponential(2)")}};
  const st::detail::posterior_space space{task, task.methods->priors(task, given)};
  const Eigen::VectorXd point = space.point_of(model.values());
  CHECK(space.values_of(point).isApprox(model.values()));
  Eigen::VectorXd gradient = point;
  Eigen::VectorXd unused = point;
  space.log_density(point, gradient);
  for (Eigen::Index k = 0; k < point.size(); ++k) {
    const Eigen::VectorXd step = 1e-6 * Eigen::VectorXd::Unit(point.size(), k);
    CHECK_THAT(gradient[k], near((space.log_density(point + step, unused) -
                                  space.log_density(point - step, unused)) /
                                     2e-6,
                                 1e-6));
  }
}

TEST_CASE("With much data, the posterior of any Hawkes model is near the normal law of its fit") {
  for (const kernel_case& each : kernel_cases()) {
    if (each.name != "exponential" && each.name != "marks") continue;
    INFO(each.name);
    const st::sequence run = simulated(each.model, 1200);
    const st::fit_options held{.fixed = each.name == "marks"
                                            ? std::map<std::string, double>{{"shape", 0.8}}
                                            : std::map<std::string, double>{}};
    const auto fitted = st::fit(each.model, run, held);
    const auto result =
        sampled(each.model, run,
                {.fixed = held.fixed, .chains = 2, .warmup = 100, .draws = 150, .threads = 2});
    for (const st::estimate& found : fitted.estimates) {
      if (found.status == st::estimate_status::fixed) continue;
      INFO(found.name);
      CHECK_THAT(result[found.name].mean, WithinAbs(found.value, 0.7 * found.standard_error));
      CHECK_THAT(result[found.name].deviation, WithinRel(found.standard_error, 0.3));
    }
  }
}

TEST_CASE("With ten times the paper's events, signs are recovered and inhibition predicts best",
          "[.long]") {
  const bool four = GENERATE(false, true);
  const st::branching ratios =
      four ? st::branching{{0.2, 0, 0, 0}, {0, 0.25, 0, 0}, {0, -0.5, 0.2, 0}, {0, 0, -0.35, 0.25}}
           : st::branching{{0.2, -0.5}, {0.0, 0.2}};
  const st::any_baseline rates =
      four ? st::constant_baseline{0.15, 0.37, 0.15, 0.23} : st::constant_baseline{0.13, 0.18};
  const st::kernel_table kernels{st::exponential_kernel{{0.14}}, st::exponential_kernel{{0.33}}};
  using model = st::hawkes<st::any_baseline, st::exponential_kernel, st::any_link>;
  const st::events orders =
      simulated(st::any_hawkes{model{rates, ratios, kernels, st::relu_link{}}}, 5480);
  std::vector<st::posterior_candidate> models{
      {"inhibition", model::shaped_for(orders, rates, kernels, st::relu_link{})},
      {"excitation", model::shaped_for(orders, rates, kernels, {})},
      {"background", st::poisson<st::any_baseline>::shaped_for(orders, rates)}};
  for (auto& each : models)
    each.options = {.priors = st::deutsch_ross_priors(*each.model().get_if<st::any_hawkes>()),
                    .chains = 2,
                    .warmup = 150,
                    .draws = 200,
                    .threads = 2};
  st::random_engine random{1};
  const auto ranking = st::compare_posteriors(models, orders, 3650.0, random);
  REQUIRE(ranking[0].name == "inhibition");
  CHECK(ranking[0].test_log_likelihood > ranking[1].test_log_likelihood + 10);
  for (const st::interaction& pair : st::interactions(ranking[0].sampled.as<st::any_hawkes>())) {
    const double truth = ratios(std::stoul(pair.source), std::stoul(pair.target));
    INFO(pair.direct.name);
    if (truth != 0) CHECK_THAT(pair.direct.chance_negative, WithinAbs(truth < 0 ? 1 : 0, 0.025));
    CHECK_THAT(pair.direct.mean, WithinAbs(truth, 4 * pair.direct.deviation));
  }
}

TEST_CASE("Draws do not depend on the number of threads") {
  const st::sequence run = simulated(base_model(), 100);
  CHECK(sampled(base_model(), run, {.warmup = 60, .draws = 20}).draws ==
        sampled(base_model(), run, {.warmup = 60, .draws = 20, .threads = 3}).draws);
}

TEST_CASE("Sampling says what went wrong") {
  const st::any_hawkes model = base_model();
  const st::sequence run = simulated(model, 400);
  const auto hasty = sampled(model, run, {.warmup = 0, .draws = 10, .max_depth = 1});
  CHECK_FALSE(hasty.mixed());
  check_mentions(joined(hasty.warnings), {"have not mixed", "median by chain", "greatest depth"});

  const auto narrow =
      sampled(model, run, {.priors = {{"rate", st::prior::uniform(0.01, 0.1)}}, .draws = 200});
  check_mentions(joined(narrow.warnings), {"prior excludes the best fit (rate = "});
  const auto stubborn =
      sampled(model, run, {.priors = {{"branching", st::prior::normal(0, 0.01)}}, .draws = 200});
  check_mentions(joined(stubborn.warnings), {"prior excludes the best fit"});

  const st::sequence burst = simulated(model.with("branching", 1.3), 12);
  check_mentions(joined(sampled(model, burst, {.draws = 200}).warnings), {"draws are unstable"});
  const st::any_hawkes linked = st::hawkes{st::constant_baseline{0.5}, st::branching{-2.0},
                                           st::exponential_kernel{{2}}, st::relu_link{}};
  check_mentions(joined(sampled(linked, burst, {.draws = 200}).warnings), {"which is unstable"});
  CHECK_REFUSED(sampled(linked, run, {.search = false}),
                {"sampling cannot start", "likelihood is zero", "at time"});
  CHECK_REFUSED(sampled(linked, run, {.fixed = {{"branching", 1.2}}}), {"stable branching only"});

  CHECK_REFUSED(sampled(model, run, {.priors = {{"decay", st::prior::normal(0, 1)}}}),
                {"no parameter 'decay'"});
  CHECK_REFUSED(sampled(model, run, {.priors = {{"rate", st::prior::uniform(-2, -1)}}}),
                {"uniform(-2,-1)", "rate"});
  CHECK_REFUSED(sampled(model, run, {.priors = {{"total_offspring", st::prior::normal(0, 1)}}}),
                {"needs a link"});
  CHECK_REFUSED(st::prior::parse("normal(1)"), {"'normal(1)' is not a prior"});
  CHECK_REFUSED(st::prior::normal(0, -1), {"must be positive"});
}

TEST_CASE("Chains that start in rival modes report them") {
  // Equal bursts at two time scales, of which one kernel can explain only one.
  std::vector<double> times;
  st::random_engine random{2};
  for (int i = 0; i < 60; ++i) {
    const double time = 1e4 * random.uniform();
    times.insert(times.end(), {time, time + random.exponential() * (i < 2 ? 1e-7 : 10)});
  }
  const st::sequence run{times, st::window{0, 1e4}};
  const auto fitted = st::fit(st::any_hawkes{base_model()}, run);
  REQUIRE(fitted.rivals.size() == 1);
  // A prior whose slope makes up for the gap between the peaks.
  const double fast = std::log(fitted["rate"].value);
  const double slow = std::log(fitted.rivals[0].values[2]);
  const double centre =
      (fast + slow) / 2 -
      9 * (fitted.log_likelihood - fitted.rivals[0].log_likelihood) / (fast - slow);
  const auto result = sampled(
      base_model(), run, {.priors = {{"rate", st::prior::lognormal(centre, 3)}}, .draws = 200});
  CHECK(result.max_r_hat > 1.5);
  check_mentions(joined(result.warnings), {"have not mixed", "rival modes"});
}

TEST_CASE("Surrogates tell real branching from chance, and keep the lines of an order together") {
  st::random_engine random{1};
  const st::any_hawkes model = base_model();
  const st::events real = simulated(model, 300);
  const st::surrogate_result result =
      st::surrogate_test(st::fit(model, real), real, {.replicates = 19}, random);
  CHECK(result.gain.p_value == 0.05);

  const st::events orders =
      st::sequence{{-1, 1, 1, 2, 3, 3, 3}, {0, 0, 1, 1, 0, 0, 1}, st::window{0, 50}};
  const st::events moved = st::detail::surrogate_of(
      orders, st::any_hawkes{st::hawkes{st::constant_baseline{0.1, 0.1}}}, random);
  const st::detail::data_summary summary{moved, 2};
  CHECK(summary.ties == 3);
  CHECK(summary.counts == std::vector<double>{3, 3});
  CHECK(moved.sequences()[0][0].time == -1);
  CHECK(moved.sequences()[0][6].time > 3);
}
