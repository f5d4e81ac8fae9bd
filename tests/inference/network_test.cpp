#include <cmath>
#include <cstddef>
#include <numbers>
#include <string>
#include <vector>

#include <stipple/impl/sparse/path.hpp>

#include "support/networks.hpp"

TEST_CASE("A sparse fit is the dense fit with the other links held at zero") {
  const st::sparse_hawkes truth = random_network(3);
  const st::events data = simulated(truth, 3000);
  const st::any_hawkes dense = st::hawkes<>::shaped_for(data);
  st::fit_options options{.fixed = {{truth.parameters()[3].name(), 0.2}}};
  const auto sparse_fit = st::fit(truth.with("rate", 1e-3), data, options);
  for (std::size_t pair = 0; pair < 9; ++pair) {
    if (matrix_of(truth).matrix()(pair) == 0)
      options.fixed[dense.parameters()[3 + pair].name()] = 0;
  }
  const auto dense_fit = st::fit(dense, data, options);
  CHECK(sparse_fit.converged);
  for (const st::estimate& each : sparse_fit.estimates) {
    INFO(each.name);
    CHECK_THAT(each.value, near(dense_fit[each.name].value, 1e-7));
    if (each.status != st::estimate_status::fixed)
      CHECK_THAT(each.standard_error, WithinRel(dense_fit[each.name].standard_error, 1e-4));
  }
}

TEST_CASE("The penalised estimate meets the conditions of an optimum over all links") {
  const std::size_t types = 24;
  const st::sparse_hawkes truth = random_network(types);
  const st::events data = simulated(truth, 1500);
  const st::detail::data_summary summary{data, types};
  for (const double share : {1.0, 0.5}) {
    const st::network_options options{.l1_share = share, .penalties = {1.5}};
    const st::detail::link_mask all;
    st::detail::penalty_path path{truth, data, all, options};
    path.follow({});
    const st::sparse_hawkes found = st::detail::with_inflows(truth, path.candidates());
    const Eigen::MatrixXd ratios = matrix_of(found).matrix();
    const st::any_hawkes dense = st::hawkes{*found.baseline().get_if<st::constant_baseline>(),
                                            matrix_of(found), st::exponential_kernel{{2}}};
    const Eigen::VectorXd gradient = st::likelihood{data}.with_gradient(dense).gradient;
    for (std::size_t pair = 0; pair < types * types; ++pair) {
      // The square of this kernel integrates to 1.
      const double unit =
          std::sqrt(summary.counts[pair % types] * 1500 / summary.counts[pair / types]);
      const double excess =
          gradient[types + pair] / unit - 1.5 * (share + (1 - share) * unit * ratios(pair));
      CHECK((ratios(pair) > 0 ? std::abs(excess) : excess) < 0.06);
    }
  }
}

TEST_CASE(
    "A network and its kernel are learned, by each criterion and penalty, in any unit of time") {
  const st::sparse_hawkes truth = random_network(30);
  const st::sequence run = simulated(truth, 4000);
  const st::network_fit fitted = st::fit_network(run);
  CHECK(f1_of(fitted.model, truth) > 0.97);
  CHECK(std::abs(fitted["rate"].value - 2) < 4 * fitted["rate"].standard_error);
  CHECK(fitted.warnings.empty());
  CHECK(fitted.path.front().links == 0);
  CHECK(fitted.path.back().links >= fitted.model.links().size());
  CHECK_THAT(fitted.log_likelihood, near(st::log_likelihood(fitted.model, run)));
  CHECK(f1_of(st::fit_network(run, {.criterion = st::network_criterion::held_out}).model, truth) >
        0.9);
  CHECK(f1_of(st::fit_network(run, {.l1_share = 0.5}).model, truth) > 0.95);

  st::event_columns columns = run.columns();
  for (double& time : columns.times) time = 1e6 + 3600 * time;
  const st::network_fit in_seconds =
      st::fit_network(st::sequence{columns, st::window{1e6, 1e6 + 3600 * 4000}});
  CHECK(matrix_of(in_seconds.model).matrix().isApprox(matrix_of(fitted.model).matrix(), 1e-6));
}

TEST_CASE("A network is learned with a delayed kernel, and under a rhythm that all types share") {
  const std::size_t types = 20;
  const st::sparse_hawkes delayed{even_baseline(types, 0.1), random_links(types, 2, 0.5),
                                  st::gamma_kernel{{3, 0.2}}};
  const st::network_fit fitted = st::fit_network<st::gamma_kernel>(simulated(delayed, 1500));
  CHECK(f1_of(fitted.model, delayed) > 0.95);
  CHECK(std::abs(fitted["shape"].value - 3) < 4 * fitted["shape"].standard_error);

  const st::piecewise_baseline shifts{
      {.edges = {0, 12, 24}, .rates = std::vector(types, std::vector{0.02, 0.3}), .period = 24}};
  const st::sparse_hawkes daily{shifts, random_links(types, 2, 0.5), st::exponential_kernel{{2}}};
  const st::events data = simulated(daily, 2400);
  CHECK(f1_of(st::fit_network(daily.with("baseline", 1).with("rate", 1), data).model, daily) >
        0.95);
  check_mentions(all_warnings(st::fit_network(data)), {"cycle", "period of about 24"});
}

TEST_CASE("A window that is short beside the kernel draws a warning") {
  const st::sparse_hawkes slow = random_network(10).with("baseline", 10).with("rate", 0.1);
  check_mentions(all_warnings(st::fit_network(simulated(slow, 60))), {"too short", "trend"});
}

TEST_CASE("Unrelated types get no links, and a mask is kept to") {
  const st::sparse_hawkes truth = random_network(30);
  CHECK(st::fit_network(simulated(truth.with_links({}), 4000)).model.links().size() <= 1);

  std::vector<std::string> names = truth.type_names();
  names.emplace_back("silent");
  const st::events data{{simulated(truth, 1500), simulated(truth, 1500, 2)}, names};
  const st::network_link real = truth.links()[0];
  const st::network_fit fitted =
      st::fit_network(data, {.allowed = {{{real.source, real.target}, {30, 0}, {0, 30}}}});
  REQUIRE(fitted.model.links().size() == 1);
  CHECK(fitted.model.links()[0].target == real.target);
  CHECK(fitted["baseline[silent]"].value == 0);

  CHECK_REFUSED(st::fit_network(data, {.allowed = {{{31, 0}}}}), {"from 31 to 0", "31 types"});
  CHECK_REFUSED(st::fit_network(data, {.l1_share = 0}), {"l1_share", "got 0"});
  CHECK_REFUSED(st::fit_network(data, {.penalties = {-1}}), {"penalty", "-1"});
  CHECK_REFUSED(st::fit_network(data, {.test_from = 5}), {"held-out"});
  CHECK_REFUSED(st::fit_network(data, {.fit = {.fixed = {{"branching", 0}}}}), {"allowed"});
}
