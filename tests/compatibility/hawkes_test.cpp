// Written against the first release. A change that needs an edit here breaks users' programs.

#include <stipple/io/any_model_file.hpp>

#include "support/models.hpp"

TEST_CASE("A program of the first release still works: Hawkes models") {
  const auto saved = st::load_model<st::hawkes<st::constant_baseline, st::gamma_kernel>>(
      source_path("tests/data/models/v1_gamma.json"));
  st::random_engine random{1};
  const st::sequence run = st::simulate(saved.model, st::window{0, 600}, random);
  const auto fitted = st::fit<st::hawkes<>>(run, {.fixed = {{"rate", 0.5}}, .threads = 2});
  CHECK(fitted.converged);
  CHECK(fitted["rate"].status == st::estimate_status::fixed);
  CHECK_THAT(st::likelihood{run}.with_gradient(fitted.model).value, near(fitted.log_likelihood));
  CHECK(st::check(saved.model, run).ks.p_value > 0.01);
  CHECK_THAT(st::forecast(fitted.model, run, {.horizon = 5, .paths = 100}, random).mean(),
             near(st::moments{fitted.model}.after(run, 5).total_mean()));
  st::intensity live{fitted.model, run};
  live.add({.time = 601, .type = 1});
  CHECK(live.at(601.5, 1) > fitted.model.baseline().rate(1));
}
