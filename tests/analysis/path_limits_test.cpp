#include <cmath>
#include <cstddef>
#include <vector>

#include "support/models.hpp"

namespace {

void check_mean_of_paths(const Eigen::ArrayXd& counts, double wanted) {
  const st::simulated_mean found = mean_with_error({counts.begin(), counts.end()});
  CHECK_THAT(found.value, WithinAbs(wanted, 4 * found.standard_error));
}

}  // namespace

TEST_CASE("Paths that would hold too many events together are refused at once") {
  // Each of the 10,000 paths would hold 2 million events.
  const st::forecast_options options{.horizon = 2e6};
  const st::any_hawkes model = base_model();
  st::random_engine random{1};
  CHECK_REFUSED(st::forecast(model, base_events(), options, random),
                {"10000 paths", "in all", "--paths", "--max-events"});
  CHECK_THROWS_AS(st::risk(model, {.horizon = 2e6, .period = 1}, random), st::limit_error);
  CHECK_THROWS_AS(st::simulate_intervention(model, base_events(), {0}, {}, options, random),
                  st::limit_error);
  const st::spatial_hawkes in_space{
      model,
      st::spatial_gaussian{{0.01}},
      {.background = st::uniform_background{}, .region = st::box{{0, 1}, {0, 1}}}};
  CHECK_THROWS_AS(st::forecast_map(in_space, simulated(in_space, 5), {}, options, random),
                  st::limit_error);

  // No formula gives the count of these: the first paths show it.
  const st::any_hawkes inhibited = st::hawkes{st::constant_baseline{2}, st::branching{-0.5},
                                              st::exponential_kernel{}, st::relu_link{}};
  CHECK_REFUSED(st::forecast(inhibited, base_events(), options, random), {"in all"});
  const auto sampled =
      st::sample(model, simulated(model, 100), {.chains = 1, .warmup = 50, .draws = 20}, random);
  CHECK_REFUSED(st::forecast(sampled, base_events(), options, random), {"in all"});

  CHECK_NOTHROW(st::detail::path_budget{10'000, 30'000'000'000}.check(2e6));
}

TEST_CASE("Children beyond the horizon cost nothing") {
  // One by one, there would be trillions of children.
  const double ratio = GENERATE(2330.0, 2.33e9);
  const double rate = 1.4e-4 / ratio;
  const st::any_hawkes model =
      st::hawkes{st::constant_baseline{0.1}, st::branching{ratio}, st::exponential_kernel{{rate}}};
  const st::sequence history = simulated(model, 1000);
  // The excess intensity y obeys y' = (ratio - 1) rate y + ratio rate baseline.
  double excess = 0;
  for (const double time : history.times()) excess += ratio * rate * std::exp(rate * (time - 1000));
  const double growth = (ratio - 1) * rate;
  const double level = 0.1 * ratio / (ratio - 1);
  const double wanted = (0.1 - level) * 400 + (excess + level) * std::expm1(400 * growth) / growth;

  st::random_engine random{2};
  const st::forecast_options options{.horizon = 400, .paths = 2000};
  const st::forecast_result future = st::forecast(model, history, options, random);
  CHECK_THAT(future.mean(), near(wanted));
  check_mean_of_paths(future.counts, wanted);
  const st::sparse_hawkes sparse{
      st::constant_baseline{0.1}, {{0, 0, ratio}}, st::exponential_kernel{{rate}}};
  check_mean_of_paths(st::simulate_intervention(sparse, history, {}, {}, options, random).counts,
                      wanted);
}

TEST_CASE("The few children that fall within the horizon have their types, times and places") {
  // An event of type 0 at time 0 is the only parent.
  const st::any_hawkes in_time =
      st::hawkes{st::constant_baseline{0, 0, 0}, st::branching{{0, 1e9, 2e5}, {0, 0, 0}, {0, 0, 0}},
                 st::kernel_table{st::gamma_kernel{{2, 1}}, st::sharing::pair}}
          .with("scale[0->1]", 1e5)
          .with("scale[0->2]", 0.5);
  const st::spatial_hawkes model{
      in_time,
      st::spatial_gaussian{{0.01}},
      {.background = st::uniform_background{}, .region = st::box{{0, 1}, {0, 1}}}};
  // It is on an edge, and so loses half of its children.
  const st::sequence history{st::event_columns{.times = {0}, .xs = {0}, .ys = {0.5}},
                             st::window{0, 7}};
  const auto mean_until = [](double ratio, double scale, double end) {
    const auto survival = [&](double age) { return (1 + age / scale) * std::exp(-age / scale); };
    return ratio * (survival(7) - survival(end)) / 2;
  };
  st::random_engine random{3};
  const st::forecast_result future =
      st::forecast(model, history, {.horizon = 3, .paths = 4000}, random);
  check_mean_of_paths(future.counts.col(1), mean_until(1e9, 1e5, 10));
  check_mean_of_paths(future.counts.col(2), mean_until(2e5, 0.5, 10));
  const Eigen::ArrayXd waits = Eigen::ArrayXd::Map(future.waits.data(), future.counts.rows());
  check_mean_of_paths((waits > 0.3).cast<double>(),
                      std::exp(-mean_until(1e9, 1e5, 7.3) - mean_until(2e5, 0.5, 7.3)));
}
