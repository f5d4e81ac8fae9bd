#include <sstream>

#include "support/kernel_cases.hpp"
#include "support/networks.hpp"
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

TEST_CASE(
    "A sparse likelihood and its gradient hold for every kernel, with ties, gaps and history") {
  const std::vector<st::network_link> links{{0, 0, 0.3}, {1, 0, 0.2}, {0, 1, 0.1}};
  const st::exponential_marks marks{
      {.alpha = 0.8, .distribution = st::gutenberg_richter{{.maximum = 4}}}};
  const auto check = [&](const auto& kernel, const auto&... extras) {
    const st::constant_baseline background{0.5, 0.2};
    const st::sparse_hawkes sparse{background, links, kernel, extras...};
    const st::any_hawkes dense = st::hawkes{background, matrix_of(sparse), kernel, extras...};
    st::event_columns columns = simulated(sparse, 400).columns();
    for (double& time : columns.times) time = std::round(time * 4) / 4;
    const st::sequence run{columns, st::window{{10, 80}, {120, 400}}};
    CHECK_THAT(st::log_likelihood(sparse, run), near(st::log_likelihood(dense, run)));
    check_gradient(sparse, run);
    CHECK(st::check(dense, simulated(sparse, 1000, 2, st::simulation_method::thinning)).ks.p_value >
          0.01);
  };
  // The origin of the sums moves after every event, now and then, and never.
  for (const double rate : {900.0, 2.0, 0.01}) check(st::exponential_kernel{{rate}});
  check(st::gamma_kernel{{2.5, 0.4}});
  check(st::lomax_kernel{{0.8, 0.2}}, marks);
}

TEST_CASE("The moments of a sparse model are those of its dense twin") {
  for (const std::size_t types : {3, 20, 70}) {
    INFO(types);
    const st::sparse_hawkes sparse = random_network(types);
    const st::any_hawkes dense =
        st::hawkes{even_baseline(types, 0.1), matrix_of(sparse), st::exponential_kernel{{2}}};
    const st::moments solved{sparse};
    CHECK(solved.stationary_rates().isApprox(st::moments{dense}.stationary_rates(), 1e-12));
    const st::sequence history = simulated(sparse, 30);
    const st::count_moments total = solved.total_after(history, 3);
    CHECK_THAT(solved.mean_after(history, 3).sum(), near(total.total_mean(), 1e-8));
    if (types > 64) CHECK_REFUSED(solved.after(history, 3), {"64 types", "totals"});
    if (types > 20) continue;
    const st::count_moments all = st::moments{dense}.after(history, 3);
    CHECK(solved.mean_after(history, 3).isApprox(all.mean, 1e-8));
    CHECK_THAT(total.total_variance(), near(all.total_variance(), 1e-8));
  }
  CHECK_REFUSED(st::moments{random_network(70).with("branching", 0.6)}.stationary_rates(),
                {"no stationary state"});
}
