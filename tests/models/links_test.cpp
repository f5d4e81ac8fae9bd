#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numbers>
#include <string>
#include <vector>

#include "support/kernel_cases.hpp"

namespace {

/// Both types excite themselves, and each is often silenced by the other.
st::any_hawkes inhibiting(const st::any_hawkes& model) {
  return model.with_values([&] {
    Eigen::VectorXd values = model.values();
    values.segment(model.baseline().values().size(), 4) << 0.3, -0.9, -0.6, 0.4;
    return values;
  }());
}

/// The integral of a link of the brute-force drive, by the midpoint rule in a variable that crowds
/// toward each event.
double brute_compensator(const brute::hawkes& twin, const st::any_link& link,
                         const st::sequence& run, std::size_t type) {
  constexpr int steps = 1500;
  double total = 0;
  for (std::size_t i = 0; i <= run.size(); ++i) {
    const double from = i == 0 ? 0 : run[i - 1].time;
    const double length = (i == run.size() ? run.window().end() : run[i].time) - from;
    for (int step = 0; step < steps; ++step) {
      const double x = (step + 0.5) / steps;
      total += 3 * x * x * length / steps *
               link.value(twin.intensity(run, from + length * x * x * x, type));
    }
  }
  return total;
}

struct squared_link {
  static double value(double drive) { return drive > 0 ? drive * drive + 0.01 : 0.01; }
  static double derivative(double drive) { return std::max(2 * drive, 0.0); }
};

void check_against_walk(const st::any_hawkes& model, const st::sequence& run) {
  const auto [value, gradient] = st::likelihood{run}.with_gradient(model);
  Eigen::VectorXd walked = Eigen::VectorXd::Zero(gradient.size());
  REQUIRE(std::isfinite(value));
  CHECK_THAT(value,
             near(st::detail::walked_log_likelihood(model, run, st::detail::as_span(walked))));
  CHECK_THAT(st::log_likelihood(model, run), near(value, 1e-12));
  for (Eigen::Index i = 0; i < gradient.size(); ++i) {
    INFO(model.parameters()[i].name());
    CHECK_THAT(gradient[i], near(walked[i], 1e-6));
  }
}

}  // namespace

TEST_CASE("Under a link, every kernel's compensator and gradient agree with brute force") {
  const st::any_link link =
      GENERATE(st::any_link{st::relu_link{}}, st::any_link{st::softplus_link{{0.05}}});
  for (kernel_case& each : kernel_cases(link)) {
    INFO(each.name << ", " << link.family());
    const st::any_hawkes model = inhibiting(each.model);
    each.twin.branching = model.branching();
    const st::sequence run = simulated(model, 16, 3);
    REQUIRE(run.size() >= 3);
    // The rule itself is this rough at a pole.
    const double tolerance = each.name.starts_with("gamma 0.3") ? 2e-3 : 2e-6;
    for (std::size_t type = 0; type < 2; ++type) {
      CHECK_THAT(st::compensator(model, run)[type],
                 near(brute_compensator(each.twin, link, run, type), tolerance));
      CHECK_THAT(st::intensity_at(model, run, {9.0})(0, type),
                 near(link.value(each.twin.intensity(run, 9, type))));
    }
    check_gradient(model, run.observed_in({{1, 7}, {8, 16}}));
  }
}

TEST_CASE("Inhibiting models of every kernel pass the test of their own residuals") {
  for (const kernel_case& each : kernel_cases(st::relu_link{})) {
    INFO(each.name);
    const st::any_hawkes model = inhibiting(each.model);
    CHECK(st::check(model, simulated(model, 400)).ks.p_value > 0.002);
  }
  const st::any_hawkes smooth = inhibiting(kernel_cases(st::softplus_link{{0.2}})[1].model);
  CHECK(st::check(smooth, simulated(smooth, 3000)).ks.p_value > 0.002);
}

TEST_CASE("The pass for two rates agrees with the walk") {
  const st::any_link link =
      GENERATE(st::any_link{}, st::any_link{st::relu_link{}},
               st::any_link{st::softplus_link{{0.05}}}, st::any_link{squared_link{}});
  const std::size_t types = GENERATE(1, 2, 6);
  const st::exponential_kernel fast{{.rate = 3}};
  const st::exponential_kernel slow{{.rate = 0.4}};
  Eigen::MatrixXd ratios =
      Eigen::MatrixXd::Constant(types, types, 0.1 / static_cast<double>(types));
  for (std::size_t type = 0; type < types && !link.is_identity(); ++type) {
    ratios(type, type) = type % 2 == 0 ? 0.2 : -0.3;
    ratios(type, (type + 1) % types) = -0.7;
  }
  const std::vector<double> rates(types, 0.4);
  const std::vector<st::any_baseline> baselines{
      st::constant_baseline{rates},
      st::piecewise_baseline{{{0, 1, 2.5, 4}, std::vector(types, std::vector{0.7, 0.0, 0.3}), 4}},
      st::calendar_baseline{{.by_hour = true, .closed = {"Sun", "22:30-05:00"}}, rates}};
  for (const st::any_baseline& background : baselines) {
    for (const auto& kernels :
         {st::kernel_table{fast}, st::kernel_table{fast, slow}, st::kernel_table{slow, fast}}) {
      INFO(link.family() << ", " << types << " types, baseline " << &background - baselines.data()
                         << ", self rate " << kernels(0, 0)[0]);
      const st::any_hawkes model = st::hawkes{background, st::branching{ratios}, kernels, link};
      check_against_walk(model, simulated(model, 60).observed_in({{5, 20}, {25, 60}}));
    }
  }
}

TEST_CASE("The pass for two rates handles ties, and runs of many blocks") {
  const st::any_hawkes model = inhibiting(kernel_cases(st::relu_link{})[GENERATE(0, 1)].model);
  check_against_walk(model, simulated(model, 3000));
  check_against_walk(model,
                     st::sequence{{1, 1, 1, 9, 9, 20}, {0, 0, 1, 1, 0, 1}, st::window{1, 20}});
}

TEST_CASE("A smooth baseline is clipped exactly") {
  // The drive is exp(sin t) - 0.5 for a long time after the event.
  const st::hawkes model{st::harmonic_baseline{{2 * std::numbers::pi, 1, {1}, {{1}}}},
                         st::branching{-50}, st::exponential_kernel{{.rate = 0.01}},
                         st::relu_link{}};
  double wanted = 0;
  for (int step = 0; step < 400'000; ++step) {
    const double time = (step + 0.5) * 5e-5;
    wanted += 5e-5 * std::max(std::exp(std::sin(time)) - 0.5 * std::exp(-0.01 * time), 0.0);
  }
  const st::sequence run{{0.0}, st::window{0, 20}};
  CHECK_THAT(st::compensator(model, run)[0], near(wanted));
  check_gradient(model, run);
}

TEST_CASE("The 3/8 rule is cut at the baseline's jumps") {
  const st::piecewise_baseline steps{{{0, 1, 3}, {{2.0, 0.5}}, 3}};
  const st::exponential_kernel kernel{{.rate = 0.2}};
  const st::hawkes by_rule{steps, st::branching{-0.5}, kernel, st::relu_link{},
                           st::simpson_three_eighths{}};
  const st::sequence run{{0.5, 9.2}, st::window{0, 12}};
  // Nothing is clipped, so the integral is that of the steps less that of the kernels.
  CHECK_THAT(st::compensator(by_rule, run)[0],
             near(12 - 0.5 * (2 - std::exp(-2.3) - std::exp(-0.56)), 1e-6));
  CHECK_THAT(st::compensator(by_rule, st::sequence{st::event_columns{}, st::window{0, 12}})[0],
             near(12, 1e-14));
  check_gradient(by_rule, run);
}

TEST_CASE("A fit finds inhibition, and its time scale") {
  for (const kernel_case& each : kernel_cases(st::relu_link{})) {
    if (each.name != "self and cross" && each.name != "exponential") continue;
    INFO(each.name);
    const st::any_hawkes truth = inhibiting(each.model);
    const st::sequence run = simulated(truth, 4000);
    const auto fitted = st::fit(truth.with("branching", 0).with("rate", 500), run);
    CHECK(fitted.converged);
    for (const st::estimate& found : fitted.estimates)
      CHECK_THAT(found.value, WithinAbs(truth.value(found.name), 4 * found.standard_error));
  }
}

TEST_CASE("Softplus holds its scale in a fit, unless it is freed") {
  const st::hawkes truth{st::constant_baseline{1.0}, st::branching{-0.8},
                         st::exponential_kernel{{2}}, st::softplus_link{{0.3}}};
  const st::any_hawkes& model = truth;
  const st::sequence run = simulated(model, 2000);
  CHECK(st::fit(model, run, {.search = false})["link_scale"].status == st::estimate_status::fixed);
  const st::estimate scale =
      st::fit(model, run, {.freed = {"link_scale"}, .search = false})["link_scale"];
  CHECK_THAT(scale.value, WithinAbs(0.3, 3 * scale.standard_error));
}

TEST_CASE("What needs a linear model says so") {
  const st::any_hawkes model = inhibiting(kernel_cases(st::relu_link{})[0].model);
  const st::sequence run = simulated(model, 50);
  CHECK_REFUSED(st::moments{model}, {"moments needs a linear model", "forecast"});
  CHECK_REFUSED(simulated(model, 50, 1, st::simulation_method::cluster), {"use thinning"});
  CHECK_REFUSED(st::fit_em(model, run), {"identity link"});
  CHECK_REFUSED(st::decluster(model, run), {"no parents"});
  CHECK_REFUSED(
      (st::hawkes{st::constant_baseline{1}, st::branching{-0.5}, st::exponential_kernel{}}),
      {"-0.5", "relu_link"});
  CHECK_REFUSED(
      st::fit(model, st::sequence{{1.0, 1.01}, {0, 1}, st::window{0, 5}}, {.search = false}),
      {"likelihood is zero", "time 1.01, of type 1"});
}

TEST_CASE("A forecast under inhibition waits out the silence") {
  const st::any_hawkes model = st::hawkes{st::constant_baseline{1.0}, st::branching{-2.0},
                                          st::exponential_kernel{{1}}, st::relu_link{}};
  st::random_engine random{1};
  const st::forecast_result future =
      st::forecast(model, st::sequence{{1.0}, st::window{0, 1}}, {.horizon = 2}, random);
  // The intensity is 1 - 2 exp(-t) from t = log 2 on.
  CHECK(future.wait_quantile(0) > std::log(2.0));
  const double none = std::exp(-(2 - std::log(2.0) - 1 + 2 * std::exp(-2.0)));
  CHECK_THAT(future.chance_above(0), WithinAbs(1 - none, 0.015));
}
