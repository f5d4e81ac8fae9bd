// Hours, weekdays and dates are on the clock of the stamps or of a zone; elapsed time is exact.

#include <cmath>
#include <cstdint>
#include <sstream>
#include <string>
#include <vector>

#include <stipple/impl/histogram/design.hpp>
#include <stipple/io/any_model_file.hpp>
#include <stipple/io/read_for_model.hpp>
#include <stipple/io/zones.hpp>

#include "support/files.hpp"

namespace {

/// In hours from Saturday the 25th of March 2023 in Paris, where the next day has 23.
st::time_axis paris_weekend() {
  return {{1'679'698'800}, st::time_unit::h, st::zone_named("Europe/Paris")};
}

/// The hour that the clock shows, worked out by hand from the two changes of that year.
double paris_hour(double time) { return std::fmod(time + (time >= 26 && time < 5234 ? 1 : 0), 24); }

template <class Process>
st::model_file<st::any_process> saved_and_loaded(const Process& model, const st::event_file& file) {
  std::stringstream text;
  st::save_model(text, model, file.axis, file.reading);
  return st::load_model<st::any_process>(text);
}

st::event_file read_text_for(st::model_file<st::any_process>& saved, const std::string& text,
                             const st::read_options& options = {}) {
  std::istringstream in{text};
  return st::read_events_for(saved, in, options);
}

}  // namespace

TEST_CASE("Elapsed time is exact across daylight saving") {
  const st::read_options paris{.unit = st::time_unit::h, .zone = st::zone_named("Europe/Paris")};
  CHECK(times_in("time\n2023-03-26 01:30\n2023-03-26 03:30\n", paris) == std::vector{0.0, 1.0});
  CHECK_REFUSED(read_text("time\n2023-03-26 02:30\n", paris), {"line 2", "skip", "--zone"});
  for (const char* rows :
       {"2023-10-29 01:45\n2023-10-29 02:45\n2023-10-29 02:15\n2023-10-29 03:15\n",
        "2023-10-29 03:15\n2023-10-29 02:15\n2023-10-29 02:45\n2023-10-29 01:45\n"})
    CHECK(times_in(std::string{"time\n"} + rows, paris) == std::vector{0.0, 1.0, 1.5, 2.5});

  const std::string named = "time\n2023-10-29 02:15 CET\n2023-10-29 02:45 CEST\n";
  st::read_options by_name = paris;
  by_name.date_format = "%F %R %Z";
  CHECK(times_in(named, by_name) == std::vector{0.0, 0.5});
  CHECK_REFUSED(read_text(named + "2023-10-30 02:45 EST\n", by_name), {"line 4", "Europe/Paris"});
  CHECK_REFUSED(read_text(named, {.date_format = "%F %R %Z"}), {"line 3", "--zone"});
  for (const char* name :
       {"Mars/Olympus", "Europe", "localtime", "/etc/localtime", "../zoneinfo/UTC"})
    CHECK_REFUSED(st::zone_named(name), {"IANA", name});
  // Beyond the changes that a zone's file lists, its closing rule holds.
  CHECK(times_in("time\n2050-03-27 01:30\n2050-03-27 03:30\n", paris) == std::vector{0.0, 1.0});
  CHECK_REFUSED(read_text("time\n1\n2\n", paris), {"--zone", "plain numbers"});
}

TEST_CASE("Windows and closed hours are on the clock that the stamps show") {
  const st::events market =
      st::read_events(fault_file("offset_hours.csv"), {.start = "2024-10-07",
                                                       .end = "2024-10-12",
                                                       .unit = st::time_unit::h,
                                                       .closed_hours = {"16:00-09:30"}})
          .data;
  CHECK(market.scored_count() == 200);
  CHECK_THAT(market.duration(), near(5 * 6.5));
  CHECK(
      st::read_events(fault_file("offset_start.csv"), {.start = "2022-06-01", .end = "2022-06-03"})
          .data.scored_count() == 4);
  CHECK(st::read_events(fault_file("offset_start.csv"),
                        {.start = "2022-06-01", .end = "2022-06-03", .zone = st::zone_named("UTC")})
            .data.scored_count() == 3);

  const st::event_file day =
      read_text("time\n2024-10-07T09:45-04:00\n2024-10-07T15:00-04:00\n",
                {.start = "09:30", .end = "4:00 PM", .unit = st::time_unit::h});
  CHECK(day.data.duration() == 6.5);
  CHECK(day.time_of("12:00") == 2.5);
  CHECK(day.time_of("2024-10-07 12:00") == 2.5);
  CHECK(day.length_of("1.5 days") == 36);
}

TEST_CASE("Stamps that show no one clock need a zone") {
  CHECK_REFUSED(st::read_events(fault_file("some_offsets.csv")), {"line 3", "--zone"});
  const st::event_file mixed =
      st::read_events(fault_file("some_offsets.csv"), {.zone = st::zone_named("Etc/GMT+8")});
  CHECK(std::ranges::equal(mixed.data.sequences()[0].times(),
                           times_in(text_of(fault_file("fourteen_digits.csv")))));

  const std::string places =
      "time\n2021-03-01T12:00+09:00\n2021-03-01T12:00Z\n2021-03-02T12:00+09:00\n";
  CHECK(times_in(places) == std::vector{0.0, 0.375, 1.0});
  CHECK_REFUSED(read_text(places, {.days = {"Mon"}}), {"one clock", "--zone"});
  CHECK_REFUSED(read_text(places, {.start = "2021-03-01"}), {"one clock", "--zone"});
}

TEST_CASE("Calendars, pieces, harmonics and segments follow the clock through its changes") {
  const st::time_axis axis = paris_weekend();
  const auto by_day = [](double time) {
    return paris_hour(time) >= 2 && paris_hour(time) < 18 ? 3.0 : 1.0;
  };
  const auto wave = [](double time) {
    return std::exp(0.7 * std::sin(paris_hour(time) * std::numbers::pi / 12));
  };
  std::vector<double> factors(25, 1.0);
  std::fill(factors.begin() + 3, factors.begin() + 19, 3.0);
  const st::calendar_baseline hours{
      {.axis = axis, .by_weekday = false, .by_month = false, .by_hour = true}};
  const auto steady = [](double rate) {
    return st::any_hawkes{st::hawkes{st::constant_baseline{rate}}};
  };
  const std::vector<std::pair<st::any_process, double (*)(double)>> cases{
      {st::hawkes{hours.with_values(factors)}, by_day},
      {st::hawkes{st::piecewise_baseline{
           {.edges = {0, 2, 18, 24}, .rates = {{1, 3, 1}}, .period = 24, .axis = axis}}},
       by_day},
      {st::hawkes{
           st::harmonic_baseline{{.period = 24, .harmonics = 1, .sines = {{0.7}}, .axis = axis}}},
       wave},
      {st::segmented_hawkes{{steady(3), steady(1)}, {2, 18}, 24, axis}, by_day}};
  const std::vector<double> times{1.5, 2, 25.9, 26, 40.9, 41, 5232.9, 5233, 5233.9, 5234, 5250};
  const st::sequence run{times, st::window{0, 5300}};
  for (const auto& [model, rate] : cases) {
    double wanted = 0;
    for (const double time : times) wanted += std::log(rate(time));
    for (int step = 0; step < 530'000; ++step) wanted -= rate((step + 0.5) / 100) / 100;
    CHECK_THAT(st::log_likelihood(model, run), near(wanted, 1e-8));
    CHECK_THAT(st::log_likelihood(saved_and_loaded(model, {run, axis}).model, run),
               near(wanted, 1e-8));
  }

  const st::piecewise_baseline week{{.edges = {0, 120, 168}, .period = 168, .axis = axis}};
  CHECK_THAT(week.bound(0, 30).until, near(47));
  const st::piecewise_baseline tide{{.edges = {0, 6, 12.42}, .period = 12.42, .axis = axis}};
  CHECK(tide.bound(0, 0).until == 6);

  const st::piecewise_baseline halves{{.edges = {0, 2, 18, 24}, .period = 24, .axis = axis}};
  const st::detail::step_grid grid{halves.edges(), 24, axis};
  st::detail::cell_tally tally{grid};
  tally.add({0, 5233 + 24});
  // Of 219 days, one lacks the hour from two, and another has it twice.
  CHECK_THAT(tally.totals()[1], near(219 * 16));
}

TEST_CASE("A saved model keeps its clock, and learns its next change from new stamps") {
  const st::event_file winter = read_text("time\n2023-01-10T09:00+01:00\n2023-02-10T09:00+01:00\n",
                                          {.unit = st::time_unit::h});
  const st::hawkes model{st::piecewise_baseline{
      {.edges = {0, 9, 10, 24}, .rates = {{1, 5, 1}}, .period = 24, .axis = winter.axis}}};
  const auto rate_at = [&](const std::string& stamp, const st::read_options& options = {}) {
    auto saved = saved_and_loaded(model, winter);
    const st::sequence run =
        read_text_for(saved, "time\n" + stamp + "\n", options).data.sequences()[0];
    return st::intensity_at(saved.model, run, {run[0].time})(0, 0);
  };
  for (const char* stamp : {"2023-01-20T09:30+01:00", "2023-01-20T08:30Z", "2023-01-20T09:30",
                            "2023-07-20T09:30+02:00", "2023-03-01T17:30+09:00"}) {
    INFO(stamp);
    CHECK(rate_at(stamp) == 5);
  }
  CHECK(rate_at("2023-07-20T07:30Z", {.zone = st::zone_named("Europe/Paris")}) == 5);
  CHECK_REFUSED(rate_at("2023-07-20T07:30Z", {.zone = st::zone_named("Asia/Tokyo")}),
                {"+01:00", "--zone"});
}

TEST_CASE("A calendar of format version 1 keeps its hours in UTC") {
  std::istringstream file{
      R"({"format": "stipple-model", "version": 1, "model": "hawkes", "types": ["event"],
    "time": {"origin": "2021-03-01T00:00:00", "unit": "h"}, "branching": [[0]], "kernel": {"family": "none"},
    "baseline": {"family": "calendar", "rate": [2], "closed": ["12:00-00:00"]}})"};
  auto saved = st::load_model<st::any_process>(file);
  const st::events data = read_text_for(saved, "time\n2021-03-01T13:00+09:00\n",
                                        {.start = "2021-03-01", .end = "2021-03-02"})
                              .data;
  CHECK(data.sequences()[0][0].time == 4);
  CHECK_THAT(st::log_likelihood(saved.model, data), near(std::log(2) - 24));
}

TEST_CASE("Events for a saved model are read as its own were") {
  const std::string text =
      "time,mag\n2021-03-01,2.0\n2021-03-02,3.0\n2021-03-02,5.5\n2021-03-06,2.6\n2021-03-08,2.5\n";
  const st::event_file first =
      read_text(text, {.mark = "mag", .min_mark = 2.5, .resolution = "1day", .days = {"weekdays"}});
  auto saved = saved_and_loaded(base_model(), first);
  CHECK(saved.reading == first.reading);
  const st::events again = read_text_for(saved, text, {.mark = "mag"}).data;
  CHECK(again.scored_count() == 3);
  CHECK(st::log_likelihood(base_model(), again) == st::log_likelihood(base_model(), first.data));
  CHECK(read_text_for(saved, text, {.mark = "mag", .days = {"all"}}).data.scored_count() == 4);
  CHECK_REFUSED(read_text_for(saved, text), {"2.5", "--mark"});
  CHECK_REFUSED(read_text_for(saved, text, {.mark = "mag", .min_mark = 5}), {"2.5", "--min-mark"});
  CHECK_REFUSED(read_text_for(saved, text, {.mark = "mag", .resolution = "1h"}), {"--resolution"});
  const std::string exact = "time,mag\n2021-03-02T06:00,3\n2021-03-02T12:00,3\n";
  CHECK(read_text_for(saved, exact, {.mark = "mag"}).data.resolution() == 1);
  CHECK(
      read_text_for(saved, exact, {.mark = "mag", .resolution = "0"}).data.sequences()[0][1].time ==
      0.5);
}

TEST_CASE("Within open hours, a Poisson process has its rate times the open time") {
  const st::in_open_hours shop{
      st::hawkes{st::constant_baseline{2.0}}, paris_weekend(), {"18:00-08:00", "Sun"}, 0};
  CHECK(!st::in_open_hours(base_model(), paris_weekend(), {"Sun"}, 0).closes_before(24));
  CHECK(shop.closes_before(1));
  st::random_engine random{1};
  const st::sequence quiet{st::event_columns{}, st::window{0, 0}};
  const st::forecast_result three_days =
      st::forecast(shop, quiet, {.horizon = 71, .paths = 4000}, random);
  CHECK_THAT(three_days.mean(), WithinAbs(40, 4 * std::sqrt(40.0 / 4000)));
  const st::sequence run = st::simulate(shop, st::window{0, 71}, random);
  for (const double time : run.times())
    CHECK(((time >= 8 && time < 18) || (time >= 55 && time < 65)));
}
