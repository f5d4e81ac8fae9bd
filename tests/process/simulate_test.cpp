#include <algorithm>
#include <cmath>
#include <cstddef>
#include <vector>

#include "support/models.hpp"

TEST_CASE("Case 18: a long run goes to its end, an explosive one stops with the cause") {
  const auto method = GENERATE(st::simulation_method::cluster, st::simulation_method::thinning);
  const st::sequence run = simulated(base_model(), 2e6, 18, method);
  CHECK_THAT(static_cast<double>(run.size()), WithinAbs(1999999.5, 4 * 2830));
  CHECK(run.times().back() > 2e6 - 30);
  CHECK_REFUSED(simulated(base_model().with("branching", 1.5), 1000, 1, method),
                {"limit of 1000000 events", "explosive"});
  CHECK(std::ranges::equal(simulated(base_model(), 50, 3, method).times(),
                           simulated(base_model(), 50, 3, method).times()));
  CHECK_FALSE(std::ranges::equal(simulated(base_model(), 50, 3, method).times(),
                                 simulated(base_model(), 50, 4, method).times()));
}

TEST_CASE("Parents come first, and have the offspring and delays of the model") {
  const auto model = two_types<st::exponential_kernel>(st::exponential_kernel{{.rate = 2}});
  st::random_engine random{5};
  const auto [run, parents] = st::simulate_with_parents(model, st::window{0, 20000}, random);
  Eigen::Matrix2d children = Eigen::Matrix2d::Zero();
  Eigen::Vector2d counts = Eigen::Vector2d::Zero();
  std::vector<double> delays;
  for (std::size_t i = 0; i < run.size(); ++i) {
    ++counts[run[i].type];
    if (parents[i] == st::no_parent) continue;
    ++children(run[parents[i]].type, run[i].type);
    delays.push_back(2 * (run[i].time - run[parents[i]].time));
  }
  CHECK(std::ranges::min(delays) > 0);
  CHECK(st::kolmogorov_smirnov(delays).p_value > 0.01);
  for (Eigen::Index pair = 0; pair < 4; ++pair) {
    const double mean = model.branching()(pair) * counts[pair % 2];
    CHECK_THAT(children(pair), WithinAbs(mean, 4 * std::sqrt(mean)));
  }
}

TEST_CASE("A Poisson process is the model without a kernel") {
  const st::hawkes model{st::constant_baseline{2.0}};
  const st::sequence run = simulated(model, 500);
  const auto count = static_cast<double>(run.size());
  CHECK_THAT(st::log_likelihood(model, run), near(count * std::log(2) - 1000));
  const auto fitted = st::fit<st::poisson<>>(run);
  CHECK(fitted.free_count() == 1);
  CHECK_THAT(fitted["baseline"].value, near(count / 500, 1e-5));
  CHECK_THAT(fitted["baseline"].standard_error, WithinRel(std::sqrt(count) / 500, 1e-4));
  CHECK(simulated(model.with("baseline", 0), 10).size() == 0);
}

TEST_CASE("A bound that is too low is reported, and not used") {
  struct careless_kernel : rayleigh_kernel {
    static double bound(double t, const std::array<double, 1>& p) { return density(t, p); }
  };
  const st::any_hawkes model =
      st::hawkes{st::constant_baseline{0.5}, st::branching{0.5}, careless_kernel{}};
  CHECK_REFUSED(simulated(model, 100, 1, st::simulation_method::thinning), {"above its bound"});
}
