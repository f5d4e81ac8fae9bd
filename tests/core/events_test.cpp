#include <cmath>
#include <vector>

#include "support/models.hpp"

TEST_CASE("Case 1: neither the origin, the unit nor the order of rows matters") {
  CHECK_THAT(st::log_likelihood(base_model(), base_events()), near(-5.7300748039));
  const st::sequence late{{1700000004, 1700000001, 1700000002}, st::window{1700000000, 1700000005}};
  CHECK_THAT(st::log_likelihood(base_model(), late), near(-5.7300748039));
  const auto slow = base_model().with("baseline", 0.5 / 60).with("rate", 2.0 / 60);
  CHECK_THAT(st::log_likelihood(slow, st::sequence{{60, 120, 240}, st::window{0, 300}}),
             near(-18.0131084905));

  const st::sequence run = simulated(base_model(), 300);
  const auto plain = st::fit<st::hawkes<>>(run);
  for (const double factor : {1e-9, 60.0, 1e12}) {
    std::vector<double> times;
    for (const double time : run.times()) times.push_back((time + 1000) * factor);
    const auto scaled =
        st::fit<st::hawkes<>>(st::sequence{times, st::window{1000 * factor, 1300 * factor}});
    CHECK(scaled.converged);
    CHECK_THAT(scaled["branching"].value, near(plain["branching"].value, 1e-5));
    CHECK_THAT(scaled["rate"].standard_error * factor,
               WithinRel(plain["rate"].standard_error, 1e-4));
  }
}

TEST_CASE("Case 5: bad times, windows and parameters are refused with their place") {
  CHECK_REFUSED(st::sequence({1, std::nan(""), 4}), {"event 1", "finite", "nan"});
  CHECK_REFUSED(st::window(5, 0), {"end (0)", "start (5)"});
  CHECK_REFUSED(st::exponential_kernel({.rate = -2}), {"rate", "positive", "-2"});
  CHECK_REFUSED(st::sequence({1, 2}, {0, -1}, st::window{0, 5}), {"event 1", "-1"});
  CHECK_REFUSED(st::sequence({1, 2}, {0, 0, 1}, st::window{0, 5}), {"2 times", "3 types"});
  CHECK_REFUSED(base_model().with("branching", -0.1), {"branching", "zero or positive", "-0.1"});
  CHECK_REFUSED(base_model().with("decay", 1), {"'decay'", "baseline, branching, rate"});
  CHECK_REFUSED(
      st::hawkes(st::constant_baseline{1, 1}, st::branching{0.5}, st::exponential_kernel{}),
      {"2 types", "has 1"});
  CHECK_REFUSED(st::log_likelihood(base_model(), st::sequence({1}, {2}, st::window{0, 5})),
                {"type 2", "1 type"});
  CHECK_REFUSED(st::log_likelihood(two_types<st::exponential_kernel>({}),
                                   st::events(base_events(), {"b", "a"})),
                {"b, a", "a, b"});
}

TEST_CASE("Case 6: quiet time counts, and an assumed window is declared") {
  CHECK_THAT(st::log_likelihood(base_model(), base_events().observed_in({0, 50})),
             near(-28.2991495529));
  const st::sequence bare{{1, 2, 4}};
  CHECK_THAT(st::log_likelihood(base_model(), bare), near(-4.2887523574));
  check_mentions(all_warnings(st::fit<st::hawkes<>>(bare)), {"no window was given"});
}

TEST_CASE("Case 7: a held-out part keeps its history") {
  const st::events all{base_events()};
  CHECK_THAT(st::log_likelihood(base_model(), all.until(2.5)), near(-3.1879163401));
  CHECK_THAT(st::log_likelihood(base_model(), all.after(2.5)), near(-2.5421584637));
  CHECK(all.until(2).scored_count() + all.after(2).scored_count() == 3);
  CHECK_REFUSED(all.after(5), {"nothing was observed after 5"});
}

TEST_CASE("Case 8: a gap in observation is not quiet time") {
  const st::sequence run{{1, 2, 4, 21, 22, 24}, st::window{{0, 5}, {20, 25}}};
  CHECK_THAT(st::log_likelihood(base_model(), run), near(-11.4601496077));
  CHECK_THAT(st::log_likelihood(base_model(), run.observed_in({0, 25})), near(-19.0292243568));
}

TEST_CASE("Case 9: empty sequences and silent types count") {
  const st::sequence empty{st::event_columns{}, st::window{0, 5}};
  CHECK_THAT(st::log_likelihood(base_model(), empty), near(-2.5));
  CHECK_THAT(st::log_likelihood(base_model(), st::events{{empty, base_events()}}),
             near(-8.2300748039));
  const st::hawkes pair{st::constant_baseline{0.5, 0.2}, st::branching{{0.5, 0.1}, {0, 0.3}},
                        st::exponential_kernel{{.rate = 2}}};
  CHECK_THAT(st::log_likelihood(pair, base_events()), near(-7.0162598541));

  const auto fitted = st::fit<st::hawkes<>>({simulated(base_model(), 200), {"a", "b"}});
  CHECK(fitted.converged);
  CHECK(fitted["baseline[b]"].value == 0);
  CHECK(fitted["branching[b->a]"].status == st::estimate_status::not_identified);
  CHECK(fitted["branching[a->a]"].status == st::estimate_status::estimated);
}

TEST_CASE("Case 10: tied events do not excite each other, and are counted") {
  const st::sequence tied{{1, 2, 2, 4}, st::window{0, 5}};
  CHECK_THAT(st::log_likelihood(base_model(), tied), near(-6.6478734758));
  check_mentions(all_warnings(st::fit<st::hawkes<>>(tied)), {"1 event tied"});
}

TEST_CASE("Case 12: rows of the branching matrix are sources") {
  const st::sequence run{{1, 1.2, 4}, {0, 1, 0}, st::window{0, 5}};
  const auto model = st::hawkes{
      st::constant_baseline{0.5, 0.2}, st::branching{{0.5, 0.1}, {0, 0.3}},
      st::exponential_kernel{
          {.rate = 2}}}.named({"a", "b"});
  CHECK_THAT(st::log_likelihood(model, run), near(-7.3962191818));
  CHECK(model.value("branching[a->b]") == 0.1);
  CHECK_THAT(st::log_likelihood(model.with("branching[a->b]", 0).with("branching[b->a]", 0.1), run),
             near(-7.8212806970));
}
