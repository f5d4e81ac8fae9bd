// The kernels whose shape is searched for.

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "support/files.hpp"
#include "support/kernel_cases.hpp"

namespace {

/// A reacts to itself at once and slowly, and B to A in between. Nothing leads from B to A.
st::any_hawkes three_scales(const st::any_baseline& background = st::constant_baseline{0.5, 0.2}) {
  const st::multi_scale_kernel both{{{2000, 0.4}, {0.5, 0.5}}};
  const st::multi_scale_kernel between{{{30}, {1}}};
  return {background, st::branching{{0.5, 0.4}, {0.0, 0.3}},
          st::kernel_table<st::multi_scale_kernel>{{{both, between}, {between, both}}}};
}

}  // namespace

TEST_CASE("Multi-scale and dead-time kernels agree with brute force and with differences") {
  const auto check = [](const st::any_hawkes& model, const brute::delay& self,
                        const brute::delay& cross) {
    const brute::hawkes twin{{0.5, 0.2}, model.branching(), self, cross};
    for (const auto method : {st::simulation_method::cluster, st::simulation_method::thinning}) {
      const st::sequence run = simulated(model, 200, 1, method);
      CHECK_THAT(st::log_likelihood(model, run), near(twin.log_likelihood(run)));
      CHECK(st::kolmogorov_smirnov(twin.residuals(run)).p_value > 0.001);
      check_gradient(model.with("branching[1->0]", 0.1), run);
    }
    const st::sequence empty{st::event_columns{}, st::window{0, 0}};
    st::random_engine random{1};
    const Eigen::VectorXd totals =
        st::forecast(model, empty, {.horizon = 4, .paths = 20'000}, random).counts.rowwise().sum();
    const auto [mean, error] = mean_with_error({totals.begin(), totals.end()});
    CHECK_THAT(st::moments{model}.from_empty(4).total_mean(), WithinAbs(mean, 4 * error));
  };
  check(three_scales(), brute::mixture(0.5, brute::exponential(2000), brute::exponential(0.4)),
        brute::exponential(30));
  const brute::delay late{[](double age) { return age < 0.25 ? 0 : 3 * std::exp(0.75 - 3 * age); },
                          [](double age) { return age < 0.25 ? 0 : 1 - std::exp(0.75 - 3 * age); }};
  check(two_types<st::dead_time_kernel>(st::dead_time_kernel{{0.25, 3}}).named({"0", "1"}), late,
        late);
}

TEST_CASE("Three time scales between two types are found without any setting") {
  const st::any_hawkes truth = three_scales();
  const st::sequence run = simulated(truth, 6000);
  const auto fitted = st::fit_multi_scale(run);
  CHECK(fitted.converged);
  CHECK_THAT(fitted.log_likelihood, near(st::log_likelihood(fitted.model, run)));
  CHECK(fitted.model.branching()(1, 0) == 0);
  for (const char* name : {"branching[0->0]", "branching[0->1]", "branching[1->1]"})
    CHECK_THAT(fitted[name].value, WithinAbs(truth.value(name), 3 * fitted[name].standard_error));
  for (const std::size_t target : {0, 1}) {
    for (const double age : {5e-4, 0.01, 0.1, 2.5})
      CHECK_THAT(fitted.model.triggering()->law(0, target).cdf(age),
                 WithinAbs(truth.triggering()->law(0, target).cdf(age), 0.06));
  }
  // No scale takes more than the two rates of the grid on either side of it, and each of those
  // counts with its weight.
  CHECK(fitted.free_count() >= 2 + 2 * 5);
  CHECK(fitted.free_count() <= 2 + 2 * 2 * 5);
  CHECK(st::fit_multi_scale(run, {.threads = 2}).model.values() == fitted.model.values());

  const st::chosen_fit chosen = st::fit(run);
  CHECK(chosen.choice.named.kernel == "multi_scale");
  CHECK(chosen.spectral_radius_interval.start < 0.5);
  CHECK(chosen.spectral_radius_interval.end > 0.5);
}

TEST_CASE("Slow bursts pass for no cycle, and rates between those of the grid still fit") {
  const st::multi_scale_kernel kernel{{{500, 0.05}, {0.5, 0.5}}};
  const st::hawkes truth{st::constant_baseline{0.1}, st::branching{0.8}, kernel};
  for (const std::uint64_t seed : {1, 2, 3, 4}) {
    INFO(seed);
    const st::chosen_fit chosen = st::fit(simulated(truth, 20'000, seed));
    CHECK(chosen.choice.named.baseline == "constant");
    CHECK(chosen.misfit.p_value > 0.001);
    CHECK(chosen.spectral_radius_interval.start < 0.8);
    CHECK(chosen.spectral_radius_interval.end > 0.8);
  }
}

TEST_CASE("A multi-scale kernel goes with a cycle, and refuses too many types at once") {
  const st::any_hawkes truth = three_scales(st::piecewise_baseline{
      {.edges = {0, 25, 50}, .rates = {{0.9, 0.1}, {0.1, 0.3}}, .period = 50}});
  const st::chosen_fit fitted = st::fit({.kernel = "multi-scale",
                                         .baseline = "piecewise",
                                         .past = "empty",
                                         .period = 50,
                                         .pieces = 2},
                                        simulated(truth, 4000));
  for (Eigen::Index i = 0; const st::estimate& each : fitted.estimates) {
    INFO(each.name);
    CHECK_THAT(each.value, WithinAbs(truth.values()[i++], std::fmax(4 * each.standard_error, 0)));
  }
  CHECK_REFUSED(st::fit_multi_scale(
                    st::sequence{std::vector{1.0, 2.0}, std::vector{0, 30}, st::window{0, 3}}),
                {"31 types", "sparse"});
}

TEST_CASE("A dead time is found by default") {
  const st::event_file file =
      st::read_events(fault_file("latency.csv"), {.start = "0", .end = "500"});
  const st::chosen_fit fitted = st::fit(file.data);
  REQUIRE(fitted.choice.named.kernel == "dead_time");
  CHECK_THAT(fitted.model.get_if<st::any_hawkes>()
                 ->kernels()
                 .kernel()
                 .get_if<st::dead_time_kernel>()
                 ->dead_time(),
             WithinAbs(0.25, 0.01));
  // The truth has this, and a Gamma kernel -195.7.
  CHECK(fitted.log_likelihood > -182.2);
}
