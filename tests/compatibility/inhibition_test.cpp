// Written against the first release. A change that needs an edit here breaks users' programs.

#include <stipple/io/any_model_file.hpp>

#include "support/models.hpp"

TEST_CASE("A program of the first release still works: inhibition") {
  const st::any_hawkes saved =
      st::load_model<st::any_hawkes>(source_path("tests/data/models/v1_inhibition.json")).model;
  st::random_engine random{1};
  const st::events data = st::simulate(saved, st::window{0, 400}, random);
  const auto sampled = st::sample(
      saved, data,
      {.priors = {{"rate", st::prior::lognormal(0, 1)}}, .chains = 2, .warmup = 150, .draws = 100},
      random);
  CHECK(sampled["branching[a->b]"].chance_negative > 0.95);
  CHECK(st::stability(saved.branching()).stable());
}
