
#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <vector>

#include <Eigen/Core>

#include "support/files.hpp"
#include "support/space_cases.hpp"

TEST_CASE("Users' case 21: repeated addresses hold the width at its floor, and the fit says so") {
  const st::sequence run{
      st::event_columns{.times = {1, 2, 4}, .xs = {50, 50, 51}, .ys = {50, 50, 50}},
      st::window{0, 5}};
  const st::space_options options{st::uniform_background{}, st::box{{0, 100}, {0, 100}}, {}, 0.001};
  const st::spatial_hawkes model{
      base_model(), st::spatial_gaussian{{1}}, {options.background, options.region}};
  CHECK_THAT(st::log_likelihood(model, run), near(-23.8563167483, 1e-11));
  CHECK_THAT(st::log_likelihood(model.with("space[sigma]", 0.01), run), WithinAbs(-18.36544, 5e-6));
  CHECK_THAT(st::log_likelihood(model.with("space[sigma]", 0.001), run),
             WithinAbs(-13.76027, 5e-6));

  const auto fitted = st::fit(st::spatial_hawkes::shaped_for(run, base_model(), {}, options), run);
  CHECK_THAT(fitted["space[sigma]"].value, near(0.001));
  CHECK(fitted["space[sigma]"].status == st::estimate_status::on_bound);
  check_mentions(all_warnings(fitted), {"space[sigma] is at its floor, 0.001", "1 event repeats",
                                        "100% of the triggering"});
  // Without a floor of its own, the model takes the least distance between two places.
  check_mentions(all_warnings(st::fit(model, run)), {"space[sigma] is at its floor, 1:"});
}

TEST_CASE("Fits in space find the truth without a start") {
  for (const auto& [name, truth] : space_cases()) {
    if (name == "density" || name == "growing Gaussian") continue;
    INFO(name);
    const st::sequence run = simulated(truth, name == "etas" ? 200 : 400);
    const auto fitted = st::fit(truth.with("branching", 0.01).with("baseline", 3), run);
    CHECK(fitted.converged);
    CHECK(fitted.log_likelihood > st::log_likelihood(truth, run));
    for (Eigen::Index i = 0; const st::estimate& each : fitted.estimates) {
      INFO(each.name);
      const double wanted = truth.values()[i++];
      if (each.status == st::estimate_status::estimated)
        CHECK_THAT(each.value, WithinAbs(wanted, 4 * each.standard_error));
    }
  }
}

TEST_CASE("EM in space never lowers the likelihood, and reaches Newton's maximum", "[.long]") {
  for (const auto& [name, truth] : space_cases()) {
    INFO(name);
    const st::sequence run = simulated(truth, name == "growing Gaussian" ? 80 : 200);
    const st::spatial_hawkes start = truth.with("branching", 0.1).with("baseline", 1);
    const auto by_em = st::fit_em(start, run, {.search = false});
    CHECK(std::ranges::is_sorted(by_em.path));
    CHECK(by_em.path.front() < by_em.log_likelihood - 1);
    CHECK_THAT(by_em.log_likelihood,
               WithinAbs(st::fit(start, run, {.search = false}).log_likelihood, 1e-3));
  }
}

TEST_CASE("A kernel density is fitted with the triggering, and does not collapse") {
  const st::spatial_hawkes truth{
      base_model(), st::spatial_gaussian{{0.05}}, {st::mixture_background{{{0, 0}, {4, 1}}, 1}}};
  const st::sequence run = simulated(truth, 600);
  const auto fitted = st::fit<st::spatial_hawkes>(run);
  for (const char* name : {"space[sigma]", "rate", "branching"})
    CHECK_THAT(fitted[name].value, WithinAbs(truth.value(name), 3 * fitted[name].standard_error));
  CHECK(fitted["background[sigma]"].value > 0.05);
  CHECK(st::log_likelihood(fitted.model, run) > fitted.log_likelihood);
  // At a maximum, the baseline accounts for just the events that are not triggered.
  CHECK_THAT(st::attribute(fitted.model, run).triggered,
             near(1 - 600 * fitted["baseline"].value / static_cast<double>(run.size()), 1e-6));
  CHECK(st::fit<st::spatial_hawkes>(run, {.threads = 2}).model.values() == fitted.model.values());
}

TEST_CASE("Edge correction removes the bias that the plane leaves on a unit square") {
  const st::box square{{0, 1}, {0, 1}};
  const st::hawkes<> in_time = base_model().with("branching", 0.6).with("baseline", 1);
  const st::spatial_hawkes truth{
      in_time, st::spatial_gaussian{{0.1}}, {st::uniform_background{}, square}};
  const st::spatial_hawkes uncorrected{
      in_time, st::spatial_gaussian{{0.1}}, {st::uniform_background{square}}};
  Eigen::Vector4d right = Eigen::Vector4d::Zero();
  Eigen::Vector4d wrong = right;
  for (std::uint64_t seed = 1; seed <= 20; ++seed) {
    const st::sequence run = simulated(truth, 500, seed);
    right += st::fit(truth, run, {.search = false}).model.values() / 20;
    wrong += st::fit(uncorrected, run, {.search = false}).model.values() / 20;
  }
  // The errata measure 0.595 and 0.101, against 0.465 and 0.087.
  CHECK_THAT(right[1], WithinAbs(0.6, 0.02));
  CHECK_THAT(right[3], WithinAbs(0.1, 0.002));
  CHECK_THAT(wrong[1], WithinAbs(0.465, 0.03));
  CHECK_THAT(wrong[3], WithinAbs(0.087, 0.003));
}

TEST_CASE("Busy addresses pass for triggering unless the background weighs them") {
  st::random_engine random{1};
  std::vector<st::point> addresses(60);
  for (st::point& each : addresses) each = st::region{test_box}.draw(random);
  st::event_columns columns;
  for (std::size_t i = 0; i < 500; ++i) {
    const st::point at = i % 5 < 2 ? addresses[i / 5 % 60] : st::region{test_box}.draw(random);
    columns.times.push_back(100 * random.uniform());
    columns.xs.push_back(at.x);
    columns.ys.push_back(at.y);
  }
  const st::sequence run{columns, st::window{0, 100}};
  const auto fit_with = [&](const st::spatial_background& background) {
    return st::fit(
        st::spatial_hawkes::shaped_for(run, base_model(), {}, {background, test_box, {}, 0.001}),
        run);
  };
  const auto plain = fit_with(st::uniform_background{});
  CHECK(st::attribute(plain.model, run).triggered > 0.2);
  check_mentions(all_warnings(plain), {"same address", "--background addresses"});
  const auto weighed = fit_with(st::kernel_density_background{.address_share = 0.2});
  CHECK(st::attribute(plain.model, run).same_place > 0.99);
  CHECK(st::attribute(weighed.model, run).same_place < 0.01);
  // The other events are even, which a wide kernel mimics better than a density of 500 points.
  check_mentions(all_warnings(weighed), {"may only stand in for a smooth background"});
}
