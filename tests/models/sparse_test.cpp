#include <sstream>

#include "support/reference.hpp"

TEST_CASE("A sparse model scores, simulates, plans and is saved like its dense twin") {
  const st::constant_baseline background{0.5, 0.2, 0.1};
  const st::gamma_kernel kernel{{2.5, 0.4}};
  const st::hawkes dense{background, st::branching{{0.4, 0.1, 0}, {0, 0, 0.7}, {0.3, 0, 0}},
                         kernel};
  const st::sparse_hawkes sparse{
      background, {{2, 0, 0.3}, {0, 0, 0.4}, {1, 2, 0.7}, {0, 1, 0.1}}, kernel};
  const st::sequence run = simulated(sparse, 1000).observed_in({20, 1000});
  CHECK(st::check(dense, run).ks.p_value > 0.01);
  CHECK_THAT(st::log_likelihood(sparse, run), near(st::log_likelihood(dense, run)));
  CHECK_THAT(sparse.spectral_radius(), near(dense.spectral_radius()));
  CHECK(st::intervention(sparse, run, 5)
            .gains({0.1, 0.6})
            .isApprox(st::intervention(dense, run, 5).gains({0.1, 0.6}), 1e-10));

  std::stringstream file;
  st::save_model(file, sparse);
  CHECK(json::parse(file.str())["branching"]["ratio"].size() == 4);
  CHECK(st::load_model<st::sparse_hawkes>(file).model.values() == sparse.values());

  CHECK_REFUSED(st::sparse_hawkes(background, {{0, 3, 0.1}}, kernel), {"from 0 to 3", "3 types"});
  CHECK_REFUSED(st::sparse_hawkes(background, {{0, 1, 0.1}, {0, 1, 0.2}}, kernel), {"twice"});
  CHECK_REFUSED(st::sparse_hawkes(background, {{0, 1, -0.1}}, kernel), {"from 0 to 1", "-0.1"});
}
