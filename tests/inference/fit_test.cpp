#include <cmath>
#include <cstddef>
#include <string>
#include <vector>

#include "support/files.hpp"

namespace {

/// Every estimate must lie within four standard errors of the truth.
void check_recovered(const st::any_hawkes& truth, const st::any_hawkes& shape, double end,
                     const st::fit_options& options = {}) {
  const st::events data{simulated(truth, end), truth.type_names()};
  const auto fitted = st::fit(shape, data, options);
  INFO(fitted);
  CHECK(fitted.converged);
  CHECK(fitted.log_likelihood >= st::log_likelihood(truth, data));
  for (std::size_t i = 0; const st::estimate& each : fitted.estimates) {
    const double wanted = truth.values()[i++];
    CHECK_THAT(
        each.value,
        WithinAbs(wanted, each.status == st::estimate_status::fixed ? 0 : 4 * each.standard_error));
  }
}

}  // namespace

TEST_CASE("Case 13: a fit says when it is on a bound, explosive or not converged") {
  const auto regular =
      st::fit<st::hawkes<>>(st::sequence{{1, 2, 3, 4, 5, 6, 7, 8, 9, 10}, st::window{0, 10.5}});
  CHECK_THAT(regular.log_likelihood, WithinAbs(-10.48790, 1e-5));
  CHECK_THAT(regular["baseline"].value, near(0.95238, 1e-4));
  CHECK(regular["branching"].value == 0);
  CHECK(regular["branching"].status == st::estimate_status::on_bound);
  CHECK(regular["rate"].status == st::estimate_status::not_identified);
  CHECK(std::isnan(regular["rate"].standard_error));

  const auto burst = st::fit<st::hawkes<>>(st::sequence{
      {1, 4, 8, 8.2, 8.3, 8.4, 8.5, 8.6, 8.7, 8.8, 8.85, 8.9, 8.95}, st::window{0, 9}});
  CHECK_THAT(burst.log_likelihood, WithinAbs(3.42517, 1e-5));
  CHECK_THAT(burst["branching"].value, near(1.0924, 1e-3));
  CHECK(burst.explosive);
  check_mentions(all_warnings(burst), {"explosive"});

  const st::events data = st::read_events(source_path("tests/data/rounded.csv"),
                                          {.time = "exact", .start = "0", .end = "400"})
                              .data;
  const auto hasty = st::fit<st::hawkes<>>(data, {.max_iterations = 1});
  CHECK_FALSE(hasty.converged);
  check_mentions(all_warnings(hasty), {"not converged after 1 iteration"});
  CHECK_THAT(st::fit<st::hawkes<>>(data).log_likelihood, WithinAbs(-325.9360, 1e-4));
}

TEST_CASE("Case 14: the higher of two peaks is found, and the other is named") {
  const st::sequence run{
      {10, 10.01, 11, 12.5, 13, 40, 41, 41.01, 42, 44, 70, 71.5, 72, 72.01, 73, 90, 90.01},
      st::window{0, 100}};
  const auto fitted = st::fit<st::hawkes<>>(run);
  CHECK_THAT(fitted.log_likelihood, WithinAbs(-34.82965, 1e-5));
  CHECK_THAT(fitted["rate"].value, near(100, 1e-3));
  REQUIRE(fitted.rivals.size() == 1);
  CHECK_THAT(fitted.rivals[0].log_likelihood, WithinAbs(-36.82587, 1e-5));
  check_mentions(all_warnings(fitted), {"another peak", "rate = 1.097"});
  CHECK_THAT(st::fit(base_model(), run, {.search = false}).log_likelihood,
             WithinAbs(-36.82587, 1e-5));
}

TEST_CASE("Decays are recovered when shared, by self and cross, and by pair") {
  const st::exponential_kernel fast{{.rate = 30}};
  const st::exponential_kernel slow{{.rate = 0.5}};
  using table = st::kernel_table<st::exponential_kernel>;
  check_recovered(two_types(table{fast}), two_types(table{}), 30000);
  check_recovered(two_types(table{fast, slow}), two_types(table{{}, st::sharing::self_cross}),
                  4000);
  check_recovered(two_types(table{{{fast, fast}, {slow, slow}}}),
                  two_types(table{{}, st::sharing::pair}), 4000);
}

TEST_CASE("Other kernels are recovered without starting values") {
  using sum = st::exponential_sum_kernel<2>;
  check_recovered(two_types<sum>(sum{{{40, 0.5}, {0.3, 0.7}}}), two_types<sum>({}), 3000);
  for (const double shape : {0.4, 3.0})
    check_recovered(two_types<st::gamma_kernel>(st::gamma_kernel{{shape, 0.2}}),
                    two_types<st::gamma_kernel>({}), 2000);
  check_recovered(two_types<st::lomax_kernel>(st::lomax_kernel{{0.8, 0.02}}),
                  two_types<st::lomax_kernel>({}), 2000);
  check_recovered(two_types<rayleigh_kernel>({}).with("scale", 0.02),
                  two_types<rayleigh_kernel>({}), 2000);
}

TEST_CASE("An ETAS sequence with power 0.9 is recovered") {
  const st::exponential_marks marks{
      {.alpha = 1.2, .reference = 3, .distribution = st::gutenberg_richter{{1, 3, 8}}}};
  const st::etas truth{st::constant_baseline{1}, st::branching{0.35},
                       st::omori_kernel{{.power = 0.9, .scale = 0.005, .reach = 3000}}, marks};
  check_recovered(truth, truth.with("power", 1.1).with("alpha", 0), 3000);
}

TEST_CASE("A faint, slow effect in a large data set is not missed") {
  check_recovered(base_model().with("baseline", 5).with("rate", 2e-4), base_model(), 1e5);
  check_recovered(base_model().with("branching", 0.02), base_model(), 6e5);
}

TEST_CASE("Any parameter can be held") {
  const auto truth = two_types<st::exponential_kernel>(st::exponential_kernel{{.rate = 2}});
  check_recovered(truth, truth.with("rate", 9), 1000,
                  {.fixed = {{"rate", 2}, {"branching[a->b]", 0.1}, {"baseline[b]", 0.2}}});

  const auto held = st::fit(base_model(), base_events(),
                            {.fixed = {{"baseline", 0.5}, {"branching", 0.5}, {"rate", 2}}});
  CHECK(held.converged);
  CHECK_THAT(held.aic(), near(2 * 5.7300748039));
  CHECK_REFUSED(st::fit(base_model(), base_events(), {.fixed = {{"rate", -2}}}),
                {"rate", "positive", "-2"});
  CHECK_REFUSED(st::fit(base_model(), base_events(), {.fixed = {{"baseline", 0}}}),
                {"intensity is zero"});
  CHECK_REFUSED(st::fit(base_model(), base_events().observed_in({6, 7})),
                {"no event inside the window"});
}

TEST_CASE("A fit does not depend on threads, keeps to a small cache, and can be cancelled") {
  const st::sequence run = simulated(two_types<st::exponential_kernel>({}), 2000);
  const auto plain = st::fit<st::hawkes<>>(run);
  CHECK(st::fit<st::hawkes<>>(run, {.threads = 3}).model.values() == plain.model.values());
  CHECK_THAT(st::fit<st::hawkes<>>(run, {.cache_bytes = 20'000}).log_likelihood,
             near(plain.log_likelihood));
  CHECK_THROWS_AS(
      st::fit<st::hawkes<>>(run, {.on_progress = [](const st::progress&) { return false; }}),
      st::cancelled);
  CHECK_THAT(plain.bic(),
             near(7 * std::log(static_cast<double>(run.size())) - 2 * plain.log_likelihood));
}

TEST_CASE("A baseline with far too many parameters for the events is refused") {
  const st::events data = simulated(base_model(), 200);
  const auto pieces = [](std::size_t count) {
    std::vector<double> edges(count + 1);
    for (std::size_t k = 0; k <= count; ++k)
      edges[k] = 200 * static_cast<double>(k) / static_cast<double>(count);
    return st::piecewise_baseline{{.edges = edges}};
  };
  const auto shape = [&](const st::any_baseline& background) -> st::any_hawkes {
    return st::hawkes<st::any_baseline>::shaped_for(data, background);
  };
  const st::any_hawkes many = shape(pieces(100'000));
  st::random_engine random{1};
  CHECK_REFUSED(st::fit(many, data), {"100000 free parameters", "at most 400", "--pieces"});
  CHECK_REFUSED(st::fit_em(many, data), {"--pieces"});
  CHECK_REFUSED(st::sample(many, data, {}, random), {"--pieces"});
  CHECK_REFUSED(st::fit_histogram(data, {.baseline = pieces(100'000)}), {"--pieces"});
  CHECK_REFUSED(st::fit_network(st::sparse_hawkes::shaped_for(data, pieces(100'000)), data),
                {"--pieces"});
  const st::any_hawkes wavy = shape(st::harmonic_baseline{{.period = 24, .harmonics = 30}});
  CHECK_REFUSED(st::fit(wavy, data), {"61 free parameters", "at most 10", "--harmonics"});

  CHECK_NOTHROW(st::fit(wavy, data, {.fixed = {{"sin", 0}, {"cos", 0}}}));
  CHECK_NOTHROW(st::fit(shape(pieces(168)), data));
  CHECK_NOTHROW(st::fit(shape(st::calendar_baseline{{.by_hour = true}}), data));
}
