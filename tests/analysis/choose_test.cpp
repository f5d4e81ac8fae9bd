#include <cmath>
#include <cstddef>
#include <cstdint>
#include <sstream>
#include <string>
#include <vector>

#include <stipple/io/any_model_file.hpp>

#include "support/files.hpp"

namespace {

st::events drawn(const st::any_baseline& background, double branching, double end,
                 std::uint64_t seed = 1) {
  return simulated(
      st::hawkes{background, st::branching{branching}, st::exponential_kernel{{.rate = 3}}}, end,
      seed);
}

void check_covers(const st::chosen_fit& fitted, double truth, double most_error = 0.1) {
  INFO(fitted);
  CHECK(fitted.spectral_radius_interval.start <= truth);
  CHECK(fitted.spectral_radius_interval.end >= truth);
  CHECK_THAT(fitted.model.spectral_radius(), WithinAbs(truth, most_error));
}

/// Runs of the base model that start anywhere up to `stagger`, without their windows.
st::events without_windows(std::size_t count, double length, double stagger) {
  std::vector<st::sequence> runs;
  st::random_engine random{1};
  while (runs.size() < count) {
    const double start = stagger * random.uniform();
    const st::sequence run = st::simulate(base_model(), st::window{start, start + length}, random);
    if (run.size() > 0) runs.emplace_back(run.times());
  }
  return runs;
}

}  // namespace

TEST_CASE("A cycle, a trend or a step is found, and is not taken for triggering") {
  const st::harmonic_baseline cycle{
      {.period = 17, .harmonics = 1, .rates = {0.8}, .sines = {{0.9}}}};
  const st::trend_baseline trend{{.span = {0, 1000}, .rates = {0.8}, .coefficients = {{0.7}}}};
  const st::piecewise_baseline step{{.edges = {0, 400, 1000}, .rates = {{1.5, 0.5}}}};
  for (const st::any_baseline& truth :
       std::vector<st::any_baseline>{st::constant_baseline{1.0}, cycle, trend, step}) {
    for (const double branching : {0.0, 0.4}) {
      INFO(truth.family() << ", " << branching);
      const st::chosen_fit fitted = st::fit(drawn(truth, branching, 1000));
      CHECK(fitted.choice.named.baseline == truth.family());
      CHECK(fitted.choice.named.kernel == (branching > 0 ? "exponential" : "none"));
      check_covers(fitted, branching);
      CHECK(fitted.choice.candidates[0].bic == fitted.bic());
      const st::any_baseline& found = fitted.model.get_if<st::any_hawkes>()->baseline();
      for (const double time : {110.0, 700.0})
        CHECK_THAT(found.rate(0, time), WithinRel(truth.rate(0, time), 0.3));
    }
  }
}

TEST_CASE("A trend is found under a sharp cycle") {
  const st::product_baseline shifts{std::vector<st::any_baseline>{
      st::trend_baseline{{.span = {0, 1500}, .rates = {1}, .coefficients = {{0.55}}}},
      st::piecewise_baseline{{.edges = {0, 10, 31}, .rates = {{2, 0.2}}, .period = 31}}}};
  for (std::uint64_t seed = 1; seed <= 4; ++seed) {
    const st::chosen_fit fitted = st::fit(drawn(shifts, 0.3, 1500, seed), {.level = 0.999});
    check_mentions(fitted.choice.candidates[0].name, {"trend", "cycle of 3"});
    check_covers(fitted, 0.3);
  }
}

TEST_CASE("The slow term of a multi-scale kernel does not stand in for a step") {
  const st::hawkes truth{st::piecewise_baseline{{.edges = {0, 700, 1500}, .rates = {{0.35, 0.7}}}},
                         st::branching{0.5}, st::lomax_kernel{{.shape = 1.2, .scale = 0.1}}};
  for (std::uint64_t seed = 1; seed <= 6; ++seed)
    check_covers(st::fit(simulated(truth, 1500, seed), {.level = 0.999}), 0.5, 0.15);
}

TEST_CASE("The kernel's family is found") {
  const st::constant_baseline level{0.4};
  const st::branching half{0.5};
  for (const st::any_hawkes& truth : std::vector<st::any_hawkes>{
           st::hawkes{level, half, st::gamma_kernel{{.shape = 5, .scale = 0.2}}},
           st::hawkes{level, half, st::lomax_kernel{{.shape = 0.7, .scale = 0.02}}},
           st::hawkes{level, half, st::exponential_sum_kernel<2>{{{300, 1}, {0.5, 0.5}}}}}) {
    const st::chosen_fit fitted = st::fit(simulated(truth, 2500), {.level = 0.999});
    CHECK(fitted.choice.named.kernel == truth.kernel_family());
    check_covers(fitted, 0.5);
  }
}

TEST_CASE("Closed hours and days are found from dates, and a forecast keeps to them") {
  // Day 4 is a Monday.
  const st::time_axis axis{};
  const st::calendar_baseline market{
      {.by_weekday = false, .by_month = false, .closed = {"16:00-09:30", "Sat", "Sun"}}, {300.0}};
  st::random_engine random{1};
  const st::sequence trades =
      st::simulate(st::hawkes{market, st::branching{0.5}, st::exponential_kernel{{.rate = 3000}}},
                   st::window{4, 22.9}, random);
  const st::chosen_fit fitted = st::fit({.axis = axis}, trades);
  CHECK(fitted.choice.closed == market.options().closed);
  check_covers(fitted, 0.5);
  CHECK(st::forecast(fitted, trades, {.horizon = 2, .paths = 10}, random).mean() == 0);
}

TEST_CASE("Sequences without a window share one, unless they plainly start at their own times") {
  const st::chosen_fit shared = st::fit(without_windows(150, 12, 0));
  CHECK(shared.choice.observed == st::observation{.shared_start = true, .shared_end = true});
  check_covers(shared, 0.5);
  const st::chosen_fit staggered = st::fit(without_windows(20, 80, 1000));
  CHECK(staggered.choice.observed == st::observation{.from_first = true});
  check_covers(staggered, 0.5);
}

TEST_CASE("A running past adds the branching times its rate times the kernel's survival") {
  const st::running_past past{{2.0}, 1e4};
  const st::events data = st::observed_as(base_events(), {.past = past});
  const auto by_hand = [](double rate) {
    const auto extra = [&](double time) { return 0.5 * 2 * std::exp(-rate * time); };
    const st::hawkes<> model = base_model().with("rate", rate);
    double value = -st::compensator(model, base_events())[0] - (extra(0) - extra(5)) / rate;
    for (const double time : {1.0, 2.0, 4.0})
      value += std::log(st::intensity_at(model, base_events(), {time})(0) + extra(time));
    return value;
  };
  const auto [value, gradient] = st::likelihood{data}.with_gradient(base_model());
  CHECK_THAT(value, near(by_hand(2), 1e-5));
  CHECK_THAT(gradient[2], near((by_hand(2 + 1e-5) - by_hand(2 - 1e-5)) / 2e-5, 1e-5));
}

TEST_CASE("Short records of a process that was already running are taken as such") {
  const st::hawkes slow{st::constant_baseline{0.4}, st::branching{0.6},
                        st::exponential_kernel{{.rate = 0.2}}};
  std::vector<st::sequence> runs;
  for (std::uint64_t seed = 0; seed < 150; ++seed) {
    const st::sequence whole = simulated(slow, 125, seed);
    runs.emplace_back(whole.times().subspan(whole.indices_in({100, 125}).first),
                      st::window{100, 125});
  }
  const st::chosen_fit fitted = st::fit(runs);
  CHECK(fitted.choice.named.past == "running");
  check_covers(fitted, 0.6);
  CHECK(
      st::fit({.kernel = "exponential", .baseline = "constant", .past = "empty"}, runs)["branching"]
          .upper < 0.6);
}

TEST_CASE("Among many types, only the links that the data support count") {
  const std::size_t types = 6;
  const st::hawkes truth{
      st::constant_baseline{std::vector(types, 0.15)},
      st::branching{Eigen::MatrixXd{0.3 * Eigen::MatrixXd::Identity(types, types)}},
      st::exponential_kernel{{.rate = 2}}};
  const st::chosen_fit fitted = st::fit(simulated(truth, 1000));
  const Eigen::MatrixXd& found = fitted.model.get_if<st::any_hawkes>()->branching();
  CHECK((found.array() > 0).count() == types);
  CHECK(found.diagonal().minCoeff() > 0.15);
}

TEST_CASE("What is named is obeyed, and the finding says what plainly beats it") {
  const st::events data =
      drawn(st::harmonic_baseline{{.period = 24, .harmonics = 1, .sines = {{1.5}}}}, 0, 500);
  const st::chosen_fit named =
      st::fit({.kernel = "exponential", .baseline = "constant", .past = "empty"}, data);
  CHECK_THAT(named.log_likelihood, near(st::fit<st::hawkes<>>(data).log_likelihood));
  check_mentions(named.finding.back(), {"plainly prefer", "no triggering, cycle of 24"});

  CHECK(st::fit(data, {.fixed = {{"rate", 2}}}).model.value("rate") == 2);
  CHECK(st::choose_model({}, data, {.fixed = {{"shape", 2}}}).named.kernel == "gamma");
  CHECK(st::choose_model({.link = "relu"}, data).named.kernel == "exponential");
  CHECK(st::choose_model({.kernel = "any"}, data).named.kernel != "none");
  CHECK_REFUSED(st::fit({.past = "long"}, data), {"'long' is no past"});
  CHECK_REFUSED(st::fit({.process = "mtd", .past = "running"}, data), {"running past"});
}

TEST_CASE("The choice depends neither on the unit of time nor on the threads") {
  const st::sequence run =
      drawn(st::piecewise_baseline{{.edges = {0, 300, 600}, .rates = {{1.5, 0.5}}}}, 0.4, 600)
          .sequences()[0];
  std::vector<double> times(run.times().begin(), run.times().end());
  for (double& time : times) time = 5000 + 64 * time;
  const st::chosen_fit one = st::fit(run);
  const st::chosen_fit other =
      st::fit(st::sequence{times, st::window{5000, 5000 + 64 * 600}}, {.threads = 2});
  CHECK(one.choice.candidates[0].name == other.choice.candidates[0].name);
  CHECK_THAT(other.model.spectral_radius(), near(one.model.spectral_radius(), 1e-5));
}

TEST_CASE(
    "A profile interval ends where the likelihood has fallen by half the chi-square quantile") {
  const st::events few = simulated(base_model(), 40);
  const auto fitted = st::fit<st::hawkes<>>(few);
  for (const double limit : {fitted["branching"].lower, fitted["branching"].upper}) {
    const double held =
        st::fit<st::hawkes<>>(few, {.fixed = {{"branching", limit}}}).log_likelihood;
    CHECK_THAT(std::sqrt(2 * (fitted.log_likelihood - held)), WithinRel(1.96, 0.025));
  }
}

TEST_CASE("The test of fit holds its size after fitting, and sees a wrong kernel") {
  const auto rejections = [](double shape) {
    const st::hawkes truth{st::constant_baseline{0.5}, st::branching{0.5},
                           st::gamma_kernel{{.shape = shape, .scale = 0.5 / shape}}};
    int count = 0;
    for (std::uint64_t seed = 0; seed < 200; ++seed) {
      const st::events data = simulated(truth, 600, seed);
      const auto fitted = st::fit(base_model(), data, {.search = false});
      count += st::misfit_test(fitted, fitted.model, data).p_value < 0.05 ? 1 : 0;
    }
    return count;
  };
  // Of 200 at 5%, fewer than 3 or more than 19 have a chance of 0.5%.
  const int under_truth = rejections(1);
  CHECK(under_truth >= 3);
  CHECK(under_truth <= 19);
  CHECK(rejections(2) > 150);
}

TEST_CASE(
    "Trends and products integrate their rates, have the right gradient, and are saved whole") {
  const st::trend_baseline trend{
      {.span = {2, 20}, .degree = 3, .rates = {0.7}, .coefficients = {{0.5, -0.8, 0.3}}}};
  const st::harmonic_baseline cycle{
      {.period = 3, .harmonics = 1, .rates = {1.2}, .sines = {{0.6}}, .cosines = {{-0.2}}}};
  const st::piecewise_baseline steps{{.edges = {0, 7, 25}, .rates = {{0.5, 1.5}}}};
  const st::piecewise_baseline halves{{.edges = {0, 1, 2}, .rates = {{1, 0.4}}, .period = 2}};
  const st::constant_baseline two{0.5, 0.2};
  CHECK_THAT(
      st::trend_baseline({.span = {0, 10}, .rates = {2}, .coefficients = {{1}}}).integral(0, 0, 10),
      near(20 * std::sinh(1)));
  for (const st::any_baseline& background : std::vector<st::any_baseline>{
           trend, st::product_baseline{{cycle, trend}}, st::product_baseline{{steps, cycle, cycle}},
           st::product_baseline{{two, halves, steps}}, st::product_baseline{{two, steps, trend}}}) {
    const std::size_t type = background.type_count() - 1;
    double sum = 0;
    for (int k = 0; k < 240'000; ++k) {
      const double time = (k + 0.5) / 10'000;
      sum += background.rate(type, time) / 10'000;
      if (k % 997 == 0) CHECK(background.rate(type, time) <= background.bound(type, time).rate);
    }
    CHECK_THAT(background.integral(type, 0, 24), near(sum, 1e-7));

    const st::poisson<st::any_baseline> model{background};
    const st::sequence run = simulated(model, 24);
    const Eigen::VectorXd gradient = st::likelihood{run}.with_gradient(model).gradient;
    for (Eigen::Index i = 0; i < gradient.size(); ++i) {
      const Eigen::VectorXd step = 1e-6 * Eigen::VectorXd::Unit(gradient.size(), i);
      CHECK_THAT(gradient[i],
                 near((st::log_likelihood(model.with_values(model.values() + step), run) -
                       st::log_likelihood(model.with_values(model.values() - step), run)) /
                          2e-6,
                      1e-6));
    }
    std::stringstream file;
    st::save_model(file, model);
    CHECK(st::log_likelihood(st::load_model<st::any_process>(file).model, run) ==
          st::log_likelihood(model, run));
  }
  CHECK_REFUSED(st::product_baseline({trend, two}), {"only the first factor"});
}
