// Clocks, lengths and what a saved model remembers, through the program.

#include <string>

#include "support/program.hpp"

namespace {

constexpr const char* poisson = " --kernel none --baseline constant";

}  // namespace

TEST_CASE("The program takes hours on the file's own clock") {
  const workplace here;
  const json market =
      here.result_of(std::string{"stipple fit faults/offset_hours.csv"} + poisson +
                     " --unit h --closed-hours 16:00-09:30 --start 2024-10-07 --end 2024-10-12");
  CHECK(market["events"] == 200);
  CHECK_THAT(market["model"]["baseline"]["rate"][0].get<double>(), near(200 / 32.5, 1e-6));

  const auto branching = [&](const std::string& source, const std::string& baseline) {
    return here
        .result_of(source + " | stipple fit - --kernel exponential " + baseline)["spectral_radius"]
        .get<double>();
  };
  const std::string stripped = "sed 's/+0.:00//' faults/clock_change.csv";
  for (const char* baseline : {"--baseline daily", "--baseline daily --period 1day"}) {
    const double wanted = branching(stripped, baseline);
    CHECK_THAT(wanted, WithinAbs(0.002, 5e-4));
    CHECK_THAT(branching("cat faults/clock_change.csv", baseline), WithinAbs(wanted, 1e-4));
    CHECK_THAT(branching(stripped, std::string{"--zone Europe/Paris "} + baseline),
               WithinAbs(wanted, 1e-4));
  }
}

TEST_CASE("The edges of a cycle are times of day, and weeks begin on Monday") {
  const workplace here;
  const std::string fit =
      "stipple fit faults/day_and_night.csv --kernel none --unit h --baseline piecewise ";
  const auto rates = [&](const std::string& options) {
    return here.result_of(fit + options)["model"]["baseline"]["rate"][0];
  };
  // Counted in the file: 580 events in 294.63 hours of day, and 39 in 410.75 of night.
  const json given = rates("--period 24 --edges 0,8,18,24 --levels 0,1,0");
  CHECK_THAT(given[0].get<double>(), WithinRel(39 / 410.7458, 1e-5));
  CHECK_THAT(given[1].get<double>(), WithinRel(580 / 294.6272, 1e-5));
  for (const char* options :
       {"--period 24 --edges 08:00,18:00", "--edges 08:00,18:00", "--period 1day --edges 8h,18h"}) {
    CHECK_THAT(rates(options)[0].get<double>(), WithinRel(given[1].get<double>(), 1e-6));
    CHECK_THAT(rates(options)[1].get<double>(), WithinRel(given[0].get<double>(), 1e-6));
  }
  const double weekend =
      here.result_of(std::string{"stipple fit faults/day_and_night.csv --unit h --days weekends"} +
                     poisson)["model"]["baseline"]["rate"][0];
  for (const char* options : {"--edges Mon,Sat", "--period 1week --edges 0,120,168"})
    CHECK_THAT(rates(options)[1].get<double>(), WithinRel(weekend, 1e-6));
  here.check_refused(fit + "--edges 2021-03-01,2021-03-10,2021-03-20",
                     {"--edges", "cover the window"});
}

TEST_CASE("A date in six columns gives the known fit") {
  const json fitted = workplace{}.result_of(
      "stipple fit faults/split_date.tsv --time yr,mon,dy,hr,min,sec --kernel exponential "
      "--baseline constant");
  CHECK(fitted["events"] == 130);
  CHECK_THAT(fitted["log_likelihood"].get<double>(), WithinAbs(-147.8155, 5e-5));
}

TEST_CASE("Later commands use the threshold, the rounding and the map of a saved model") {
  const workplace here;
  const std::string quakes = " examples/data/usgs_week_2018_02.csv --mark mag";
  const json fitted =
      here.result_of("stipple fit" + quakes + " --min-mark 2.5 --kernel exponential -o large.json");
  const json scored = here.result_of("stipple score" + quakes + " --model large.json");
  CHECK(scored["events"] == fitted["events"]);
  CHECK(scored["log_likelihood"] == fitted["log_likelihood"]);
  here.check_refused("stipple forecast" + quakes + " --model large.json --horizon 1 --min-mark 5",
                     {"2.5", "--min-mark"});
  here.check_refused("stipple fit" + quakes + " --min-mark 9", {"no row is left", "--min-mark"});

  const std::string days = " faults/counts_unnamed.csv --count cases";
  (void)here.result_of("stipple fit" + days +
                       " --resolution 1day --kernel exponential -o days.json");
  const std::string forecast =
      "stipple forecast" + days + " --model days.json --horizon 2 --paths 10";
  CHECK(here.result_of(forecast)["mean"] ==
        here.result_of(forecast + " --resolution 1day")["mean"]);

  const std::string north = " examples/data/usgs_week_2018_02.csv --where net=nm";
  (void)here.result_of(
      "stipple fit" + north +
      " --lon longitude --lat latitude --kernel none --background uniform -o map.json");
  here.check_refused("stipple score" + north + " --model map.json --x longitude --y latitude",
                     {"--lon"});
}

TEST_CASE("Nothing is forecast or simulated in a model's closed hours") {
  const workplace here;
  const double rate = here.result_of(
      std::string{
          "stipple fit faults/day_and_night.csv --unit h --closed-hours 18:00-08:00 -o shop.json"} +
      poisson)["model"]["baseline"]["rate"][0];
  const auto mean = [&](const std::string& options) {
    return here
        .result_of("stipple forecast faults/day_and_night.csv --model shop.json " +
                   options)["mean"][0]
        .get<double>();
  };
  CHECK(mean("--end '2021-03-30 18:00' --horizon 12") == 0);
  CHECK_THAT(mean("--end '2021-03-30 23:00' --horizon 12"), WithinRel(3 * rate, 0.02));
  CHECK_THAT(mean("--end '2021-03-30 18:00' --horizon 12 --closed-hours none --known-parameters"),
             near(12 * rate, 1e-6));
  CHECK(mean("--end '2021-03-30 18:00' --horizon 1day --closed-hours 03-31,18:00-08:00") == 0);
  const json simulated = here.result_of(
      "stipple simulate --model shop.json --end 30day | stipple score - --model shop.json");
  CHECK(simulated["warnings"].dump().find("closed hours") == std::string::npos);
  here.check_refused("stipple moments --model shop.json --horizon 1day", {"--closed-hours none"});
}

TEST_CASE("Empty runs of a simulation count in a fit") {
  const json fitted = workplace{}.result_of(
      "stipple simulate --model faults/empty_runs.json --end 10 --runs 2000 | stipple fit - "
      "--sequence sequence "
      "--start 0 --end 10 --kernel exponential --baseline constant");
  CHECK_THAT(fitted["model"]["baseline"]["rate"][0].get<double>(), WithinAbs(0.05, 0.005));
}

TEST_CASE("Every length takes a unit") {
  const workplace here;
  const std::string events = " faults/day_and_night.csv ";
  (void)here.result_of("stipple fit" + events + "--unit h --kernel exponential -o hours.json");
  for (const std::string& command :
       {"forecast" + events + "--model hours.json --paths 50 --horizon",
        std::string{"moments --model hours.json --horizon"},
        "forecast" + events +
            "--model hours.json --paths 50 --horizon 48 --threshold 30 --moving-period",
        "intervene" + events +
            "--model hours.json --budget 100% --survival 0.5 --damping 0.5 --horizon",
        "sample" + events + "--unit h --kernel none --draws 20 --warmup 20 --horizon",
        std::string{
            "fit examples/data/coal.csv --unit h --kernel none --baseline harmonic --period"}})
    CHECK(here.result_of("stipple " + command + " 1day") ==
          here.result_of("stipple " + command + " 24"));
  CHECK(here.run("stipple simulate --model hours.json --end 1day").out ==
        here.run("stipple simulate --model hours.json --end 24").out);
  here.check_refused("stipple moments --model base.json --horizon 1day",
                     {"--horizon", "plain numbers"});
  here.check_refused("stipple forecast" + events + "--model hours.json --unit day --horizon 1",
                     {"--horizon 1day"});
}

TEST_CASE("A model that rules an event out gives no score") {
  const workplace here;
  st::save_model(here / "none.json", base_model().with("baseline", 0));
  here.check_refused("stipple score base.csv --model none.json", {"rules out the event at 1"});
}
