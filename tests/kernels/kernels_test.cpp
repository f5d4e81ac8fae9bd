#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <numbers>

#include "support/kernel_cases.hpp"

TEST_CASE("A table refuses kernels of two families") {
  CHECK_REFUSED((st::any_kernel_table{st::gamma_kernel{}, st::any_kernel{st::lomax_kernel{}}}),
                {"one family", "gamma and lomax"});
}

namespace {

/// Bursts whose gaps span ten orders of magnitude, with ties, history and a gap in the window.
st::sequence bursty_events() {
  st::random_engine random{7};
  st::event_columns columns;
  double time = 0;
  for (int i = 0; i < 300; ++i) {
    time += i % 17 == 0 ? 0 : std::pow(10.0, i % 40 == 1 ? 1.5 : -9 + 9 * random.uniform());
    columns.times.push_back(time);
    columns.types.push_back(static_cast<std::uint32_t>(random() % 2));
    columns.marks.push_back(2 * random.uniform());
  }
  return st::sequence{
      columns, st::window{{columns.times[50], columns.times[150]}, {columns.times[190], time + 1}}};
}

}  // namespace

TEST_CASE("Every kernel's likelihood is the double sum, on calm and on bursty events") {
  for (const auto& [name, model, twin] : kernel_cases()) {
    INFO(name);
    for (const st::sequence& run : {simulated(model, 250), bursty_events()}) {
      const double allowed = 1e-9 * static_cast<double>(run.size());
      const double wanted = twin.log_likelihood(run);
      CHECK_THAT(st::log_likelihood(model, run), WithinAbs(wanted, allowed));
      CHECK_THAT(st::likelihood{run}.with_gradient(model).value, WithinAbs(wanted, allowed));
    }
  }
}

TEST_CASE("Every kernel's gradient matches differences") {
  for (const kernel_case& each : kernel_cases()) {
    INFO(each.name);
    check_gradient(each.model, bursty_events(), 2e-5);
  }
}

TEST_CASE("Both simulators pass the residual test under a brute-force compensator") {
  std::uint64_t seed = 100;
  for (const auto& [name, model, twin] : kernel_cases()) {
    for (const auto method : {st::simulation_method::cluster, st::simulation_method::thinning}) {
      INFO(name << (method == st::simulation_method::cluster ? " by clusters" : " by thinning"));
      // 34 tests at this level all pass 97 times in 100.
      CHECK(st::kolmogorov_smirnov(twin.residuals(simulated(model, 700, ++seed, method))).p_value >
            0.001);
    }
  }
}

TEST_CASE("A tighter tolerance gives a smaller error") {
  const st::sequence run = bursty_events();
  const double wanted =
      brute::hawkes{
          {0.5, 0.2}, two_types<st::lomax_kernel>({}).branching(), brute::lomax(0.4, 0.01)}
          .log_likelihood(run);
  for (const double tolerance : {1e-3, 1e-7, 1e-13}) {
    const auto model = two_types<st::lomax_kernel>(st::lomax_kernel{{0.4, 0.01, tolerance}});
    CHECK_THAT(st::log_likelihood(model, run), WithinAbs(wanted, 300 * tolerance));
  }
}

TEST_CASE("Case 19: a kernel that rises first is simulated in full by every method") {
  const st::hawkes model{st::constant_baseline{0.01}, st::branching{0.8},
                         st::gamma_kernel{{.shape = 3, .scale = 0.5}}};
  const st::sequence history{{0}, st::window{0, 0}};
  const st::thinning present{model, history, 2};
  st::random_engine random{19};
  constexpr double runs = 20000;
  double by_thinning = 0;
  double by_clusters = 0;
  for (int run = 0; run < runs; ++run) {
    by_thinning += st::thinning{present}.next(random) ? 1 / runs : 0;
    by_clusters += st::cluster{model, history, 2, random}.next(random) ? 1 / runs : 0;
  }
  const auto wanted = WithinAbs(0.4671510845, 4 * 0.5 / std::sqrt(runs));
  CHECK_THAT(by_thinning, wanted);
  CHECK_THAT(by_clusters, wanted);
  CHECK_THAT(st::forecast(model, history, {.horizon = 2, .paths = 20000}, random).chance_above(0),
             wanted);
  CHECK_THAT(1 - std::exp(-st::intensity{model, history}.compensator(2)), near(0.4671510845));
}

TEST_CASE("Children whose delay vanishes in rounding still come after their parents") {
  const st::hawkes model{st::constant_baseline{1}, st::branching{0.7},
                         st::gamma_kernel{{.shape = 0.02}}};
  const st::sequence run = simulated(model, 300);
  CHECK(std::ranges::adjacent_find(run.times()) == run.times().end());
  CHECK_THAT(static_cast<double>(run.size()), WithinAbs(1000, 4 * std::sqrt(300 / 0.027)));
}

TEST_CASE("Impossible kernel parameters are refused") {
  CHECK_REFUSED(st::gamma_kernel({.shape = 0}), {"Gamma kernel: shape", "positive", "0"});
  CHECK_REFUSED(st::lomax_kernel({.scale = -1}), {"Lomax kernel: scale", "positive", "-1"});
  CHECK_REFUSED(st::omori_kernel({.power = 0.9}), {"reach", "positive"});
  CHECK_REFUSED(st::lomax_kernel({.tolerance = 0}), {"tolerance", "1e-14"});
  CHECK_REFUSED(st::exponential_sum_kernel<2>({{1, 2}, {0.5, 0.6}}), {"sum to 1", "1.1"});
}

TEST_CASE("Extreme values give the library's own error, and never Boost's") {
  CHECK_THROWS_AS(st::gamma_kernel({.shape = 1e11, .scale = 1e-11}), st::limit_error);
  const st::hawkes narrow{st::constant_baseline{0.5}, st::branching{0.5},
                          st::gamma_kernel{{.shape = 1, .scale = 1e-11}}};
  CHECK_REFUSED(st::log_likelihood(narrow.with("shape", 1e11), base_events()),
                {"Gamma shape", "1e+11"});
  CHECK_THROWS_AS(st::moments{narrow.with("shape", 1e11)}.from_empty(3), st::limit_error);
  CHECK_THROWS_AS(st::gamma_transition::log_survival(1.0, 1.0, {1e11, 1e-11, 0}), st::limit_error);
  // At the largest shape, the law is normal but for its skewness.
  CHECK_THAT(st::gamma_kernel{}.cdf(1, std::array{1e7, 1e-7}),
             near(0.5 + 1 / (3 * std::sqrt(2e7 * std::numbers::pi))));

  CHECK_THROWS_AS(st::detail::log_gamma(0.0), st::error);
  CHECK_THROWS_AS(st::detail::digamma(0.0), st::error);
  CHECK_THROWS_AS(st::detail::normal_quantile(1.5), st::error);
  CHECK_THROWS_AS(st::detail::root_between([](double x) { return x; }, 1, 2), st::error);
}
