// Written against the first release. A change that needs an edit here breaks users' programs.

#include <stipple/io/any_model_file.hpp>

#include "support/models.hpp"

TEST_CASE("A program of the first release still works: segments and histograms") {
  const st::segmented_hawkes saved =
      st::load_model<st::segmented_hawkes>(source_path("tests/data/models/v1_segmented.json"))
          .model;
  st::random_engine random{1};
  const st::sequence run = st::simulate(saved, st::window{0, 10}, random);
  CHECK(st::check(saved, run).ks.p_value > 0.01);
  const st::segmentation found = st::segment(run, {.segments = 2, .period = 1});
  CHECK(found.model.cuts().size() == 2);
  const st::histogram_fit whole = st::fit_histogram(run, {.bins = {.support = 0.004, .count = 2}});
  CHECK_THAT(st::log_likelihood(whole.model, run), near(whole.log_likelihood, 1e-6));
}
