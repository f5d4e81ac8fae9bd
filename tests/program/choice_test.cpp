#include <string>

#include "support/program.hpp"

TEST_CASE("Coal: one fall of the rate near 1890, and no triggering") {
  const workplace here;
  const json found = here.result_of(
      "stipple fit examples/data/coal.csv --start 1851 --end 1963 --report coal.html");
  CHECK(found["spectral_radius"] == 0);
  CHECK(found["spectral_radius_interval"][0] == 0);
  CHECK_THAT(found["model"]["baseline"]["edges"][1].get<double>(), WithinAbs(1890, 2));
  CHECK(found["candidates"][0]["bic"] == found["bic"]);
  CHECK(found["misfit"]["p_value"] > 0.05);
  check_mentions(text_of(here / "coal.html"), {"<p>No triggering is found", "<th>estimate</th>"});
}

TEST_CASE("A sum of exponentials finds the higher of two peaks") {
  const json found = workplace{}.result_of(
      "stipple fit faults/two_peaks.csv --start 0 --end 600 --kernel exponential-sum --baseline "
      "constant");
  CHECK(found["log_likelihood"] >= -184.79);
}

TEST_CASE("Independent events get no triggering, and a named kernel does not run off") {
  const workplace here;
  const std::string fit = "stipple fit faults/no_triggering.csv --start 0 --end 365";
  CHECK(here.result_of(fit)["spectral_radius"] == 0);
  const json named = here.result_of(fit + " --kernel exponential --baseline constant");
  CHECK(named["spectral_radius"] < 1);
  CHECK(named["spectral_radius_interval"][0] == 0);
}

TEST_CASE("The first event of a cascade is history, in the fit and for its saved model") {
  const workplace here;
  const std::string events = " faults/cascades.csv --time time --sequence post";
  for (const std::string more : {"", " --start 0 --end 60 --fix baseline=0"}) {
    const json found = here.result_of(st::text::concat("stipple fit -o model.json", events, more));
    // 138 children of 198 events.
    CHECK_THAT(found["spectral_radius"].get<double>(), WithinAbs(138.0 / 198, 0.005));
    if (more.empty())
      CHECK_THAT(here.result_of("stipple score --model model.json" + events)["log_likelihood"]
                     .get<double>(),
                 near(found["log_likelihood"]));
  }
}

TEST_CASE("A running past and chosen closed hours are saved with the model") {
  const workplace here;
  for (const std::string more :
       {"faults/no_triggering.csv --start 0 --end 365", "faults/offset_hours.csv"}) {
    const json found =
        here.result_of("stipple fit -o model.json --kernel exponential --past running " + more);
    CHECK(found["model"]["reading"].contains("past"));
    CHECK_THAT(
        here.result_of("stipple score --model model.json " + more)["log_likelihood"].get<double>(),
        near(found["log_likelihood"]));
  }
}

TEST_CASE("The default prior under a link leaves strong branching to the data") {
  const json found = workplace{}.result_of(
      "stipple sample faults/strong_branching.csv --start 0 --end 500 --link relu --draws 300");
  CHECK(found["lower"]["branching"][0][0] < 0.9);
  CHECK(found["upper"]["branching"][0][0] > 0.9);
}

TEST_CASE("Heavy-tailed durations get no cut") {
  CHECK(workplace{}.result_of("stipple segment faults/heavy_durations.csv")["cuts"].empty());
}

TEST_CASE("Baselines are multiplied by name") {
  const workplace here;
  const std::string fit =
      "stipple fit examples/data/usgs_week_2018_02.csv --time time --kernel none --baseline ";
  const json product = here.result_of(fit + "daily,trend");
  CHECK(product["model"]["baseline"]["factors"].size() == 2);
  CHECK(product["log_likelihood"] >= here.result_of(fit + "daily")["log_likelihood"]);
  here.check_refused(fit + "daily,drift", {"'drift' is no baseline"});
}
