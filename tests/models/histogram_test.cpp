#include <algorithm>
#include <cmath>
#include <sstream>
#include <vector>

#include "support/brute_force.hpp"
#include "support/reference.hpp"
#include "support/regimes.hpp"

namespace {

/// Steps on (0, 0.5], (0.5, 1] and (1, 3].
brute::delay brute_steps(double first, double second, double third) {
  return {[=](double t) {
            if (t <= 1) return 2 * (t <= 0.5 ? first : second);
            return t <= 3 ? third / 2 : 0;
          },
          [=](double t) {
            return first * std::min(2 * t, 1.0) + second * std::clamp(2 * t - 1, 0.0, 1.0) +
                   third * std::clamp((t - 1) / 2, 0.0, 1.0);
          }};
}

model_of<st::histogram_kernel> stepped_model() {
  return two_types<st::histogram_kernel>({st::histogram_kernel{{{0, 0.5, 1, 3}, {0.6, 0, 0.4}}},
                                          st::histogram_kernel{{{0, 0.5, 1, 3}, {0.1, 0.7, 0.2}}}});
}

}  // namespace

TEST_CASE("A histogram kernel scores as its definition does, with lags on its edges too") {
  const auto model = stepped_model();
  const brute::hawkes plain{
      {0.5, 0.2}, model.branching(), brute_steps(0.6, 0, 0.4), brute_steps(0.1, 0.7, 0.2)};
  st::event_columns columns = simulated(model, 150).columns();
  for (const bool rounded : {false, true}) {
    for (double& time : columns.times) time = rounded ? std::floor(2 * time) / 2 : time;
    const st::sequence run{columns, st::window{{10, 60}, {62, 150}}};
    CHECK_THAT(st::log_likelihood(model, run), near(plain.log_likelihood(run)));
  }
}

TEST_CASE("A histogram kernel is simulated either way, has its moments, and is saved whole") {
  const auto model = stepped_model();
  for (const auto method : {st::simulation_method::cluster, st::simulation_method::thinning})
    CHECK(st::check(model, simulated(model, 5000, 1, method)).ks.p_value > 0.01);
  const st::count_moments exact = st::moments{model}.from_empty(6);
  const double mean = static_cast<double>(replicated(model, 20'000, 6).scored_count()) / 20'000;
  CHECK_THAT(mean, WithinAbs(exact.total_mean(), 4 * std::sqrt(exact.total_variance() / 20'000)));

  std::stringstream file;
  st::save_model(file, model);
  const st::sequence run = simulated(model, 100);
  CHECK(st::log_likelihood(st::load_model<st::any_process>(file).model, run) ==
        st::log_likelihood(model, run));

  CHECK_REFUSED(st::histogram_kernel({{0, 1, 2}, {0.5, 0.4}}), {"sum to 1", "0.9"});
  CHECK_REFUSED(st::histogram_kernel({{0, 2, 1}, {0.5, 0.5}}), {"1 follows 2"});
  CHECK_REFUSED(st::histogram_kernel({{0, 1}, {0.5, 0.5}}), {"2 weights for 1 bin"});
  CHECK_REFUSED(st::hawkes(st::constant_baseline{1}, st::branching{0.5}, model.kernels().kernel(),
                           st::relu_link{}),
                {"identity link"});
}

TEST_CASE("A segmented model takes each segment's intensity over the whole past") {
  const st::segmented_hawkes line{{regime(1), regime(3)}, {7}};
  const st::segmented_hawkes cycle{{regime(1), regime(3)}, {2, 7}, 10};
  const brute::hawkes first{{2}, Eigen::MatrixXd::Constant(1, 1, 0.5), brute::exponential(2)};
  const brute::hawkes third{{1}, Eigen::MatrixXd::Constant(1, 1, 0.75), brute::exponential(4)};
  const st::sequence run = simulated(cycle, 25).observed_in({{1, 8}, {13, 25}});
  CHECK_THAT(st::log_likelihood(line, run),
             near(first.log_likelihood(run.observed_in({1, 7})) +
                  third.log_likelihood(run.observed_in({{7, 8}, {13, 25}}))));
  CHECK_THAT(st::log_likelihood(cycle, run),
             near(first.log_likelihood(run.observed_in({{2, 7}, {13, 17}, {22, 25}})) +
                  third.log_likelihood(run.observed_in({{1, 2}, {7, 8}, {17, 22}}))));
  CHECK(cycle.segment_at(-8) == 0);
  CHECK(cycle.segment_at(7) == 1);
  CHECK(st::check(cycle, simulated(cycle, 2000)).ks.p_value > 0.01);
  CHECK(cycle.value("branching[2]") == 0.75);

  for (const st::segmented_hawkes& model : {line, cycle}) {
    std::stringstream file;
    st::save_model(file, model);
    CHECK(st::log_likelihood(st::load_model<st::any_process>(file).model, run) ==
          st::log_likelihood(model, run));
  }
  CHECK_REFUSED(st::segmented_hawkes({regime(1)}, {1}), {"1 cut", "2 segments, got 1"});
  CHECK_REFUSED(st::segmented_hawkes({regime(1), regime(2)}, {1, 10}, 10), {"below the period"});
}
