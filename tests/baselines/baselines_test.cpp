#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include <boost/math/special_functions/bessel.hpp>

#include <stipple/impl/hawkes/plain_cycle.hpp>
#include <stipple/io/read_events.hpp>

#include "support/kernel_cases.hpp"
#include "support/reference.hpp"

namespace {

/// Monday the 27th of December 2021, half an hour before eight.
const st::time_axis late_december{st::detail::parse_iso("2021-12-27T07:30")->moment(),
                                  st::time_unit::h};

st::any_hawkes on_baseline(const st::any_baseline& background) {
  return st::hawkes{background, st::branching{{0.3, 0.1}, {0.2, 0.2}}, st::exponential_kernel{{2}},
                    st::any_link{}};
}

st::any_hawkes shop() {
  const st::calendar_baseline calendar{{.axis = late_december,
                                        .by_hour = true,
                                        .holidays = {"12-31..01-01"},
                                        .closed = {"Sun", "20:30-06:00", "2022-01-05"}},
                                       {0.5, 0.2}};
  return on_baseline(calendar)
      .with("weekday[Tue]", 2)
      .with("month[Jan]", 0.5)
      .with("hour[08]", 3)
      .with("holiday", 0.1);
}

std::vector<st::any_hawkes> seasonal_models() {
  return {
      on_baseline(st::piecewise_baseline{{{0, 100, 250, 300}, {{0.5, 1.5, 0.2}, {0.3, 0.1, 0.4}}}}),
      on_baseline(
          st::piecewise_baseline{{{0, 0.1, 0.3, 0.7}, {{0.2, 1.5}, {0.6, 0.1}}, 0.7, {0, 1, 0}}}),
      on_baseline(st::piecewise_baseline{{.edges = {0, 3, 5, 9},
                                          .rates = {{0.5}, {0.3}},
                                          .period = 9,
                                          .covariate = {-1, 0.5, 2},
                                          .effects = {0.4, -0.3}}}),
      on_baseline(st::harmonic_baseline{
          {24, 2, {0.5, 0.3}, {{1, 0.2}, {0, -0.4}}, {{-0.5, 0}, {0.7, 0.3}}}}),
      shop()};
}

st::events daily_cycle() {
  return st::read_events(source_path("tests/data/daily_cycle.csv"), {.start = "0", .end = "336"})
      .data;
}

}  // namespace

TEST_CASE("Every baseline's integral is that of its rate, and its gradient is right") {
  for (const st::any_hawkes& model : seasonal_models()) {
    INFO(model.parameters()[0].name());
    double sum = 0;
    for (int step = 0; step < 200'000; ++step)
      sum += 0.002 * model.baseline().rate(1, -20 + (step + 0.5) * 0.002);
    CHECK_THAT(model.baseline().integral(1, -20, 380), near(sum, 1e-8));
    check_gradient(model, simulated(model, 300).observed_in({{10, 100}, {130, 300}}));
  }
}

TEST_CASE("Every baseline is simulated, saved and fitted again") {
  for (const st::any_hawkes& model : seasonal_models()) {
    INFO(model.parameters()[0].name());
    for (const auto method : {st::simulation_method::automatic, st::simulation_method::thinning})
      CHECK(st::check(model, simulated(model, 3000, 2, method)).ks.p_value > 0.002);
    const st::sequence run = simulated(model, 2000);
    const st::any_hawkes loaded = model_from(st::detail::model_json(model, model.values(), {}));
    CHECK(st::log_likelihood(loaded, run) == st::log_likelihood(model, run));

    const st::any_hawkes blank = on_baseline(model.baseline().suited_to(run));
    const auto fitted = st::fit(blank, run);
    CHECK(fitted.converged);
    CHECK(fitted.log_likelihood > st::log_likelihood(model, run));
    for (const std::string name : {"rate", "branching[0->0]", "branching[1->0]"})
      CHECK_THAT(fitted[name].value, WithinAbs(model.value(name), 4 * fitted[name].standard_error));
    CHECK_THAT(st::fit_em(blank, run).log_likelihood, WithinAbs(fitted.log_likelihood, 0.01));
  }
}

TEST_CASE("A harmonic baseline's mean is a Bessel function") {
  const double size = GENERATE(0.1, 3.0, 25.0);
  const st::harmonic_baseline wave{{7, 1, {2}, {{0.6 * size}}, {{0.8 * size}}}};
  CHECK_THAT(wave.integral(0, 1.3, 1.3 + 21),
             WithinRel(42 * boost::math::cyl_bessel_i(0, size), 1e-13));
}

TEST_CASE("The mean count on a piecewise baseline is right") {
  // A step of height h at time s adds h (2 u - (1 - exp(-u))) by u later, for the base kernel.
  const auto added = [](double time) { return 2 * time - 1 + std::exp(-time); };
  const st::any_hawkes model = st::hawkes{st::piecewise_baseline{{{0, 2, 5}, {{0.5, 2.0}}}},
                                          st::branching{0.5}, st::exponential_kernel{{2}}};
  CHECK_THAT(st::moments{model}.from_empty(7).total_mean(), near(0.5 * added(7) + 1.5 * added(5)));
  CHECK_REFUSED(st::moments{model}.stationary(7), {"constant baseline"});
}

TEST_CASE("A calendar knows its days, hours, holidays and closures") {
  const st::any_hawkes model = shop();
  const auto rate_at = [&](const std::string& stamp) {
    return model.baseline().rate(0, late_december.time_of(st::detail::parse_iso(stamp)->moment()));
  };
  CHECK(rate_at("2021-12-27T07:59:59.9") == 0.5);
  CHECK(rate_at("2021-12-27T08:00") == 1.5);
  CHECK(rate_at("2021-12-28T08:30") == 3);
  CHECK(rate_at("2022-01-04T12:00") == 0.5);
  CHECK(rate_at("2022-01-01T12:00") == 0.05);
  CHECK(rate_at("1964-12-31T12:00") == 0.05);
  CHECK(rate_at("2021-12-27T20:29") == 0.5);
  for (const char* closed :
       {"2021-12-27T20:30", "2022-01-02T12:00", "2022-01-05T12:00", "2061-03-06T12:00"})
    CHECK(rate_at(closed) == 0);

  const st::sequence run = simulated(model.with("rate", 0.05), 3000);
  CHECK(std::ranges::all_of(run.times(),
                            [&](double time) { return model.baseline().opening(time).open; }));
  const st::sequence at_night{{1.0, 14.0}, st::window{0, 30}};
  CHECK(st::log_likelihood(model, at_night) == -st::detail::infinity);
  CHECK_REFUSED(st::fit(model, at_night), {"time 14", "closure"});
}

TEST_CASE("A plug-in calendar is not led by the busiest type, and is held in the fit") {
  const st::calendar_baseline week{{.by_month = false}};
  st::event_columns columns;
  // Day 0 is a Thursday. A busy type comes on Thursdays alone, and a quiet one on Fridays.
  for (std::uint32_t i = 0; i < 1100; ++i) {
    columns.times.push_back(7.0 * (i % 10) + (i < 1000 ? 0 : 1) + i / 1200.0);
    columns.types.push_back(i < 1000 ? 0 : 1);
  }
  const st::events data = st::sequence{columns, st::window{0, 70}};
  st::random_engine random{1};
  const auto fitted = st::fit(st::any_hawkes{st::poisson<st::any_baseline>::shaped_for(
                                  data, week.plugged_in(data, random))},
                              data);
  CHECK(fitted.free_count() == 2);
  CHECK_THAT(fitted["weekday[Thu]"].value, near(7 * 100 / 202.5));
  CHECK_THAT(fitted["weekday[Fri]"].value, near(7 * 100 / 202.5));
  CHECK_THAT(fitted["baseline[0]"].value, near(1000.0 / 70, 1e-5));
  CHECK(st::fit(model_from(st::detail::model_json(fitted.model, fitted.model.values(), {})), data)
            .free_count() == 2);
}

TEST_CASE("A daily cycle looks like excitation, and the fit says so") {
  const st::events data = daily_cycle();
  const auto constant = st::fit<st::hawkes<>>(data);
  CHECK_THAT(constant["branching"].value, WithinAbs(0.678, 5e-4));
  CHECK_THAT(constant.log_likelihood, WithinAbs(-257.819, 5e-4));
  check_mentions(all_warnings(constant), {"cycle with a period of about 24"});

  const st::piecewise_baseline day_and_night{
      {.edges = {0, 8, 18, 24}, .period = 24, .levels = {0, 1, 0}}};
  const auto ranking =
      st::compare({{"constant", constant.model},
                   {"both", st::hawkes<st::any_baseline>::shaped_for(data, day_and_night)},
                   {"cycle", st::poisson<st::any_baseline>::shaped_for(data, day_and_night)}},
                  data);
  CHECK(ranking[0].name == "cycle");
  CHECK_THAT(ranking[0].fit.log_likelihood, WithinAbs(-185.575, 5e-4));
  CHECK_THAT(ranking[1].fit.log_likelihood, WithinAbs(-184.897, 5e-4));
  CHECK_THAT(ranking[1].fit["branching"].value, WithinAbs(0.050, 5e-4));
  st::random_engine random{1};
  CHECK(st::surrogate_test(ranking[1].fit.as<st::any_hawkes>(), data, {.replicates = 19}, random)
            .gain.p_value > 0.2);
}

TEST_CASE("Branching alone, gaps and a coarse clock are not taken for a cycle") {
  for (std::uint64_t seed = 0; seed < 100; ++seed) {
    const st::sequence run =
        simulated(base_model().with("branching", seed % 2 == 0 ? 0.5 : 0.9), 500, seed);
    std::vector<st::interval> shifts(50);
    for (int day = 0; day < 50; ++day) shifts[day] = {10.0 * day, 10.0 * day + 4};
    std::vector<double> ticks(run.size());
    std::ranges::transform(run.times(), ticks.begin(),
                           [](double time) { return std::floor(time); });
    for (const st::events& data : {st::events{run}, st::events{run.observed_in(st::window{shifts})},
                                   st::events{st::sequence{ticks, run.window()}}})
      CHECK_FALSE(st::detail::plain_cycle(data, {data, 1}));
  }
}

TEST_CASE("Bad baselines are refused with the cause") {
  CHECK_REFUSED((st::piecewise_baseline{{{0, 2, 1}}}), {"must rise", "1 follows 2"});
  CHECK_REFUSED((st::piecewise_baseline{{{0, 1, 2}, {{1.0}}}}), {"2 rates", "got 1"});
  CHECK_REFUSED((st::piecewise_baseline{{.edges = {1, 24}, .period = 24}}),
                {"from 0 to the period"});
  CHECK_REFUSED((st::piecewise_baseline{{.edges = {0, 1, 2}, .levels = {0, 7}}}),
                {"no piece has level 1"});
  CHECK_REFUSED((st::harmonic_baseline{{}}), {"period must be positive"});
  CHECK_REFUSED((st::calendar_baseline{{.holidays = {"02-30"}}}), {"'02-30' is not a date"});
  CHECK_REFUSED((st::calendar_baseline{{.closed = {"Saturday"}}}), {"'Saturday'", "Sat"});
}
