// Written against the first release. A change that needs an edit here breaks users' programs.

#include <stipple/io/any_model_file.hpp>

#include "support/models.hpp"

TEST_CASE("A program of the first release still works: networks") {
  const st::sparse_hawkes saved =
      st::load_model<st::sparse_hawkes>(source_path("tests/data/models/v1_sparse.json")).model;
  st::random_engine random{1};
  const st::events data = st::simulate(saved, st::window{0, 1500}, random);
  const st::network_fit fitted = st::fit_network(
      saved, data, {.criterion = st::network_criterion::ebic, .fit = {.threads = 2}});
  CHECK(fitted.model.links().size() == saved.links().size());
  CHECK(fitted.log_likelihood > st::log_likelihood(saved, data));
  CHECK(st::moments{fitted.model}.stationary_rates().size() == 3);
  CHECK(st::simulate_into(fitted.model, {0, 100}, random, [](const st::event& /*next*/) {}) > 0);
}
