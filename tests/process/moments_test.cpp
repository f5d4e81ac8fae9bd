#include <array>
#include <cmath>
#include <cstddef>
#include <functional>
#include <numbers>

#include "support/kernel_cases.hpp"
#include "support/reference.hpp"

namespace {

const st::sequence& no_past() {
  static const st::sequence empty{st::event_columns{}, st::window{0, 0}};
  return empty;
}

/// The mean of some function of simulated counts must lie within four standard errors.
void check_simulated(const Eigen::ArrayXd& draws, double wanted) {
  const st::simulated_mean found = mean_with_error({draws.begin(), draws.end()});
  CHECK_THAT(found.value, WithinAbs(wanted, 4 * found.standard_error));
}

struct box_kernel {
  static constexpr std::array<st::parameter, 0> parameters{};
  static double density(double t, const auto& /*p*/) { return t < 1 ? 1 : 0; }
  static double cdf(double t, const auto& /*p*/) { return std::fmin(t, 1); }
};

st::any_hawkes lesage_model() {
  return st::hawkes{st::constant_baseline{0.26}, st::branching{0.92},
                    st::gamma_kernel{{.shape = 2, .scale = 8.77}}};
}

}  // namespace

TEST_CASE("The reference moments hold, in closed form and numerically") {
  for (const json& example : reference_cases("count_moments")) {
    INFO(example["name"]);
    const st::moments moments{model_from(example["model"])};
    const double horizon = example["horizon"];
    const auto check_key = [&](const char* key, const std::function<double()>& got) {
      if (example["expected"].contains(key)) CHECK_THAT(got(), near(example["expected"][key]));
    };
    for (const st::count_moments& counts :
         {moments.from_empty(horizon), moments.after(no_past(), horizon)}) {
      check_key("mean", [&] { return counts.total_mean(); });
      check_key("variance", [&] { return counts.total_variance(); });
      for (std::size_t type = 0;
           const double mean : example["expected"].value("mean_by_type", json::array()))
        CHECK_THAT(counts.mean[type++], near(mean));
    }
    check_key("stationary_mean", [&] { return moments.stationary(horizon).total_mean(); });
    check_key("stationary_variance", [&] { return moments.stationary(horizon).total_variance(); });
    check_key("stationary_variance", [&] { return moments.autocovariance(horizon, 0).sum(); });
  }
}

TEST_CASE("Simulation agrees with the moments of Lesage's model") {
  st::random_engine random{3};
  const Eigen::ArrayXd counts =
      st::forecast(lesage_model(), no_past(), {.horizon = 1825, .paths = 2000}, random).counts;
  check_simulated(counts, 5275.826);
  check_simulated((counts - 5275.826).square(), 667903.9);
  CHECK_THAT(st::moments{lesage_model()}.central_limit(1825).total_variance(), near(926757.8125));
}

TEST_CASE("Means and covariances after a history agree with simulation, for every kernel") {
  st::random_engine random{11};
  const st::sequence history{st::event_columns{{0.5, 2.7, 2.9, 3}, {0, 1, 0, 0}, {0, 2, 1, 0.5}},
                             st::window{0, 3}};
  for (const kernel_case& each : kernel_cases()) {
    INFO(each.name);
    const st::count_moments wanted = st::moments{each.model}.after(history, 15);
    const st::forecast_result future =
        st::forecast(each.model, history, {.horizon = 15, .paths = 20000}, random);
    const Eigen::ArrayXd first = future.counts.col(0).array() - wanted.mean[0];
    const Eigen::ArrayXd second = future.counts.col(1).array() - wanted.mean[1];
    check_simulated(first, 0);
    check_simulated(second, 0);
    check_simulated(first * first, wanted.covariance(0, 0));
    check_simulated(first * second, wanted.covariance(0, 1));
  }
}

TEST_CASE("The autocovariance of the exponential model is Hawkes's") {
  // The covariance density is 1.5 exp(-lag) for the base model.
  const double wanted = 1.5 * std::exp(-3.0) * (std::exp(2.0) + std::exp(-2.0) - 2);
  CHECK_THAT(st::moments{base_model()}.autocovariance(2, 3)(0, 0), near(wanted));

  // With only a->b, an early a goes with a late b by the chance of that delay, and not the reverse.
  const st::hawkes chain{st::constant_baseline{1, 1}, st::branching{{0, 0.5}, {0, 0}},
                         st::exponential_kernel{}};
  const Eigen::MatrixXd lagged = st::moments{chain}.autocovariance(2, 3);
  CHECK_THAT(lagged(0, 1), near(wanted / 3));
  CHECK_THAT(lagged(1, 0), near(0));
}

TEST_CASE("Stationary covariances with marks grow into the central limit") {
  const st::moments moments{st::any_hawkes{st::hawkes{
      st::constant_baseline{0.5, 0.2}, st::branching{{0.3, 0.1}, {0.2, 0.2}},
      st::exponential_kernel{},
      st::exponential_marks{{.alpha = 0.5, .distribution = st::observed_marks{{0, 0, 2}}}}}}};
  CHECK(moments.stationary(1e7).covariance.isApprox(moments.central_limit(1e7).covariance, 1e-5));
  CHECK(moments.from_empty(1e7).covariance.isApprox(moments.central_limit(1e7).covariance, 1e-5));
}

TEST_CASE("Regimes end where the exponential model's closed forms say") {
  const st::regimes found =
      st::moments{base_model().with("baseline", 0.3).with("branching", 0.9).with("rate", 1.0 / 9)}
          .regimes();
  CHECK_THAT(found.transient_until, near(90 * std::log(0.9 / 0.005), 1e-6));
  CHECK_THAT(81 * -std::expm1(-found.intermediate_until / 90) / found.intermediate_until,
             near(0.05, 1e-8));
}

TEST_CASE("A user's kernel with a jump gets its moments too") {
  // A cluster's mean size is exp(u / 2) up to age 1, then (exp(1/2) - x / 2) exp(x / 2) at 1 + x.
  const st::any_hawkes model =
      st::hawkes{st::constant_baseline{1}, st::branching{0.5}, box_kernel{}};
  CHECK_THAT(st::moments{model}.from_empty(2).total_mean(),
             near(2 * std::numbers::e + std::exp(0.5) - 4, 1e-8));
}

TEST_CASE("Moments that do not exist are refused") {
  CHECK_REFUSED(st::moments{base_model().with("branching", 1.2)}.stationary(1),
                {"no stationary state", "1.2"});
  CHECK_REFUSED(st::moments{base_model().with("branching", 3)}.from_empty(1e4),
                {"overflow", "explosive"});
  CHECK_REFUSED(st::moments{base_model()}.from_empty(-1), {"horizon", "positive", "-1"});
  const st::any_hawkes endless = two_types<st::omori_kernel>(st::omori_kernel{{0.9, 1, 10}});
  CHECK_REFUSED(st::moments{endless}.stationary_rates(), {"no stationary state"});
}
