#include <cmath>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "support/kernel_cases.hpp"

TEST_CASE("The vectorised pass equals the general walk") {
  for (const std::size_t types : {1, 2, 8, 19}) {
    st::random_engine random{types};
    const auto uniform = [&] { return random.uniform() / static_cast<double>(types); };
    std::vector<double> rates(types);
    for (double& rate : rates) rate = 0.01 + uniform();
    const st::hawkes model{
        st::constant_baseline{rates},
        st::branching{Eigen::MatrixXd::NullaryExpr(types, types, uniform).eval()},
        st::exponential_kernel{{.rate = 1.3}}};
    // Rounding makes runs of ties, some of them across the edge of a block.
    st::event_columns columns;
    for (int i = 0; i < 3000; ++i) {
      columns.times.push_back(std::round(900 * random.uniform()) + (i % 50 == 0 ? 4000 : 0));
      columns.types.push_back(static_cast<std::uint32_t>(random() % types));
    }
    const st::sequence run{columns, st::window{{20, 500}, {530, 4800}}};

    Eigen::VectorXd walked = Eigen::VectorXd::Zero(model.values().size());
    const auto [value, gradient] = st::likelihood{run}.with_gradient(model);
    CHECK_THAT(
        value,
        near(st::detail::walked_log_likelihood(model, run, st::detail::as_span(walked)), 1e-12));
    for (Eigen::Index i = 0; i < walked.size(); ++i)
      CHECK_THAT(gradient[i], near(walked[i], 1e-10));
  }
}

TEST_CASE("Simpson's rule approaches the closed form with the fourth power of the step") {
  const auto by_simpson = [](std::size_t panels) {
    return st::hawkes{st::constant_baseline{0.5}, st::branching{0.5},
                      st::exponential_kernel{{.rate = 2}}, st::simpson{{.panels = panels}}};
  };
  const auto error = [&](std::size_t panels) {
    return st::log_likelihood(by_simpson(panels), base_events()) + 5.7300748039;
  };
  CHECK_THAT(error(8) / error(16), WithinAbs(16, 0.2));
  CHECK_THAT(error(200), near(0));
  check_gradient(by_simpson(2), base_events());

  const st::hawkes steep{st::constant_baseline{0.5}, st::branching{0.5},
                         st::gamma_kernel{{.shape = 0.5}}, st::simpson{}};
  CHECK_REFUSED(st::log_likelihood(steep, base_events()), {"not finite at time 1", "closed form"});
}

TEST_CASE("Case 16: intensities at any times, online, and residuals") {
  const std::vector<double> wanted{0.6381494980, 0.5, 0.6536509221, 0.6353352832};
  const Eigen::MatrixXd got = st::intensity_at(base_model(), base_events(), {5, 0, 3, 2});
  for (std::size_t i = 0; i < wanted.size(); ++i) CHECK_THAT(got(i, 0), near(wanted[i]));

  st::intensity live{base_model()};
  live.add({.time = 1});
  live.add({.time = 2});
  CHECK_THAT(live.at(3), near(wanted[2]));
  CHECK_THAT(live.at(2), near(wanted[3]));
  CHECK_THAT(live.at(std::nextafter(2.0, 3.0)), near(1.6353352832));
  live.add({.time = 4});
  CHECK_THAT(live.at(5), near(wanted[0]));
  CHECK_REFUSED(live.add({.time = 3}), {"not before 4", "got 3"});

  const st::check_result checked = st::check(base_model(), base_events());
  const std::vector<double> gaps{0.5, 0.9323323584, 1.5572704461};
  for (std::size_t i = 0; i < gaps.size(); ++i) CHECK_THAT(checked.residuals.at(i), near(gaps[i]));
  CHECK_THAT(checked.ks.statistic, near(0.3934693403));
}

TEST_CASE("An online intensity without an end stays exact for every kernel") {
  for (const auto& [name, model, twin] : kernel_cases()) {
    INFO(name);
    const st::sequence run = simulated(model, 40);
    st::intensity live{model, run};
    for (const double time : {40.0, 41.0, 1e5}) {
      CHECK_THAT(live.at(time, 1), near(twin.intensity(run, time, 1)));
      CHECK_THAT(live.compensator(time, 1), near(twin.compensator(run, time, 1)));
    }
  }
}
