// Written against the first release. A change that needs an edit here breaks users' programs.

#include <stipple/io/any_model_file.hpp>

#include "support/models.hpp"

TEST_CASE("A program of the first release still works: durations") {
  const st::mtd saved =
      st::load_model<st::mtd>(source_path("tests/data/models/v1_mtd_cluster.json")).model;
  st::random_engine random{1};
  const st::sequence run = st::simulate(saved, st::window{0, 600}, random);
  CHECK(st::check(saved, run).ks.p_value > 0.01);
  const auto fitted = st::fit(st::mtd::of_order(2, st::burr_transition{}), run);
  CHECK_THAT(st::log_likelihood(fitted.model, run), near(fitted.log_likelihood));
  CHECK(st::next_event{fitted.model, run}.quantile(0.9) >
        st::next_event{fitted.model, run}.quantile(0.5));
}
