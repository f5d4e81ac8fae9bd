#include <cmath>
#include <cstddef>
#include <sstream>
#include <vector>

#include <stipple/io/any_model_file.hpp>

#include "support/kernel_cases.hpp"

namespace {

/// Lots of shares, whose size matters, and numbers of followers, of which some are 0.
st::any_hawkes volumes_and_followers() {
  const st::power_marks lots{{0.5, 100, 0, st::observed_marks{{25, 100, 100, 400}}}};
  const st::power_marks followers{{0.25, 15, 1, st::observed_marks{{0, 15, 255}}}};
  return {st::constant_baseline{0.5, 0.2}, st::branching{{0.4, 0.1}, {0.2, 0.3}},
          st::any_kernel{st::exponential_kernel{{2}}}, st::any_marks::by_type({lots, followers})};
}

}  // namespace

TEST_CASE("Powers of marks by type agree with brute force, and with their closed forms") {
  const st::any_hawkes model = volumes_and_followers();
  const st::sequence run = simulated(model, 150);
  // The twin weighs an event by exp(mark).
  st::event_columns logs = run.columns();
  for (std::size_t i = 0; i < run.size(); ++i)
    logs.marks[i] =
        run[i].type == 0 ? std::log(run[i].mark / 100) / 2 : std::log((run[i].mark + 1) / 16) / 4;
  const brute::hawkes twin{
      {0.5, 0.2}, model.branching(), brute::exponential(2), brute::exponential(2), 1};
  CHECK_THAT(st::log_likelihood(model, run),
             near(twin.log_likelihood(st::sequence{logs, run.window()})));
  check_gradient(model, run);
  check_gradient(model, st::in_bins(run, 0.5));

  const double lots = (0.5 + 1 + 1 + 2) / 4;
  const double followers = (0.5 + 1 + 2) / 3;
  const double trace = 0.4 * lots + 0.3 * followers;
  CHECK_THAT(model.spectral_radius(),
             near((trace + std::sqrt(trace * trace - 4 * 0.1 * lots * followers)) / 2, 1e-7));
  st::random_engine random{1};
  const st::forecast_result next =
      st::forecast(model, run, {.horizon = 3, .paths = 20'000}, random);
  const Eigen::VectorXd totals = next.counts.rowwise().sum();
  const auto [mean, error] = mean_with_error({totals.begin(), totals.end()});
  CHECK_THAT(next.mean(), WithinAbs(mean, 4 * error));

  std::stringstream file;
  st::save_model(file, model);
  const st::any_process loaded = st::load_model<st::any_process>(file).model;
  CHECK(st::log_likelihood(loaded, run) == st::log_likelihood(model, run));
  CHECK(loaded.spectral_radius() == model.spectral_radius());
}

TEST_CASE("Each type's power of its marks is recovered") {
  const st::any_hawkes truth = volumes_and_followers();
  for (const auto method : {st::simulation_method::cluster, st::simulation_method::thinning}) {
    const st::chosen_fit fitted = st::fit(
        {.kernel = "exponential", .baseline = "constant", .marks = "power", .marks_by_type = true},
        simulated(truth, 2000, 1, method));
    for (const char* name : {"alpha[0]", "alpha[1]", "branching[0->0]", "branching[1->1]"})
      CHECK_THAT(fitted[name].value,
                 WithinAbs(truth.value(name), 3.5 * fitted[name].standard_error));
  }
  CHECK_REFUSED(
      st::power_marks{}.suited_to(st::sequence{st::event_columns{.times = {1}, .marks = {-2}}}),
      {"0 or more", "-2"});
}
