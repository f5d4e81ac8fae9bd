// Written against the first release. A change that needs an edit here breaks users' programs.

#include <cstddef>
#include <vector>

#include <stipple/io/any_model_file.hpp>

#include "support/models.hpp"

TEST_CASE("A program of the first release still works: space") {
  const st::spatial_hawkes saved =
      st::load_model<st::spatial_hawkes>(source_path("tests/data/models/v1_space_polygon.json"))
          .model;
  st::random_engine random{1};
  const st::sequence run = st::simulate(saved, st::window{0, 150}, random);
  const auto fitted = st::fit(saved, run, {.search = false});
  CHECK(fitted.log_likelihood > st::log_likelihood(saved, run));
  const st::plan plan = st::intervention{fitted.model, run, 7}.best(
      {.budget = 1, .effect = {.survival = 0.1, .damping = 0.6}, .costs = {1, 2}});
  CHECK(plan.treated == std::vector<std::size_t>{0});
  CHECK(plan.expected < plan.untreated);
}
