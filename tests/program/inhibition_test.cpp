#include <cmath>
#include <string>

#include "support/program.hpp"

TEST_CASE("The program fits each baseline, and scores it again from its file") {
  const workplace here;
  here.write("day.csv", "time,value\n0,0\n8,1\n18,0\n32,1\n42,0\n");
  const std::string events =
      " " + source_path("tests/data/daily_cycle.csv").string() + " --start 0 --end 336";
  const auto fitted = [&](const std::string& data, const std::string& choice) {
    INFO(choice);
    json result =
        here.result_of("stipple fit" + data +
                       " -o fit.json --kernel exponential --past empty --baseline " + choice);
    CHECK_THAT(here.result_of("stipple score" + data + " --model fit.json")["log_likelihood"]
                   .get<double>(),
               near(result["log_likelihood"]));
    return result;
  };
  check_mentions(fitted(events, "constant")["warnings"].dump(), {"cycle"});
  CHECK_THAT(
      fitted(events, "piecewise --period 24 --edges 0,8,18,24 --levels 0,1,0")["log_likelihood"]
          .get<double>(),
      WithinAbs(-184.897, 5e-4));
  CHECK(fitted(events, "daily --period 24")["model"]["branching"][0][0] < 0.1);
  CHECK(fitted(events, "weekly --period 168")["model"]["baseline"]["rate"][0].size() == 7);
  CHECK(fitted(events, "harmonic --period 24 --harmonics 4")["model"]["branching"][0][0] < 0.2);
  CHECK(fitted(events, "covariate --covariate day.csv")["model"]["baseline"]["effect"][0] > 0);

  const std::string quakes = " examples/data/usgs_week_2018_02.csv --time time";
  CHECK(fitted(quakes, "daily")["model"]["baseline"]["hour"].size() == 24);
  CHECK(fitted(quakes, "harmonic --period 24h")["model"]["baseline"]["period"] == 1);
  CHECK(fitted(quakes, "calendar --holiday 02-02 --plug-in")["model"]["baseline"]["held"].size() ==
        20);
}

TEST_CASE("The program samples an inhibiting model, and ranks it above the other two") {
  const workplace here;
  const std::string model = source_path("tests/data/models/v1_calendar.json").string();
  REQUIRE(here.run("stipple simulate --model " + model + " --end 900 -o orders.csv").status == 0);
  const std::string orders =
      " orders.csv --type type --start 0 --end 900 --link relu --baseline daily --period 1";
  const json ranking = here.result_of("stipple compare" + orders)["models"];
  REQUIRE(ranking.size() == 3);
  CHECK(ranking[0]["name"] == "inhibition");
  CHECK(ranking[2]["name"] == "background");

  st::save_model(here / "pair.json",
                 st::hawkes{st::constant_baseline{0.5, 0.5}, st::branching{{0.3, -0.6}, {0.0, 0.3}},
                            st::exponential_kernel{}, st::relu_link{}});
  REQUIRE(here.run("stipple simulate --model pair.json --end 600 -o pair.csv").status == 0);
  const json result = here.result_of(
      "stipple sample pair.csv --type type --start 0 --end 600 --link relu --prior "
      "'rate=gamma(2,2)' "
      "--test-from 500 --horizon 5 -o draws.csv --save-model means.json");
  CHECK(result["max_r_hat"] < 1.01);
  CHECK(result["min_ess"] > 400);
  CHECK(result["upper"]["branching"][0][1] < 0);
  CHECK(result["lower"]["branching"][0][1] < result["model"]["branching"][0][1]);
  CHECK(result["interactions"][1]["chance_inhibits"] == 1);
  CHECK(result["predictive_log_likelihood"] < 0);
  CHECK(result["forecast"]["mean"].size() == 2);
  CHECK(json::parse(text_of(here / "means.json")) == result["model"]);
  CHECK(here.run("wc -l < draws.csv").out.find("4001") != std::string::npos);
  check_mentions(here.run("head -1 draws.csv").out, {".chain,.iteration", "branching[0->1]"});
}

TEST_CASE("The program refuses options that do not go together") {
  const workplace here;
  const auto refusal_of = [&](const std::string& line) {
    const outcome done = here.run("stipple " + line);
    CHECK(done.status == 2);
    return done.err;
  };
  check_mentions(refusal_of("fit base.csv --baseline daily"), {"--period"});
  check_mentions(refusal_of("fit base.csv --baseline calendar"), {"needs dates"});
  check_mentions(refusal_of("fit base.csv --period 24"), {"--baseline"});
  check_mentions(refusal_of("fit base.csv --baseline daily --period 1min"),
                 {"plain numbers", "1min"});
  check_mentions(refusal_of("sample base.csv --prior rate"), {"NAME=LAW"});
}

TEST_CASE("The cannibalisation example prints the three models at the paper's sizes", "[.long]") {
  check_mentions(workplace{}.run("cannibalisation").out,
                 {"2 articles", "4 articles", "excitation only", "background only", "P(inhibits)"});
}

TEST_CASE("Teacups have little branching, and no clear inhibition", "[.real-data]") {
  const workplace here;
  // One event for each invoice and product, without cancellations and free lines.
  REQUIRE(here.run("awk -F, 'NR == 1 { print \"time,type\" } $NF == \"teacups\" && $(NF-3) > 0 && "
                   "$(NF-1) > 0 && "
                   "!seen[$1, $2]++ { print $(NF-2) \",\" $2 }' " STIPPLE_DATA_DIR
                   "/online_retail.csv > cups.csv")
              .status == 0);
  const std::string cups =
      " cups.csv --type type --link relu --baseline calendar --by-hour --resolution 1min --closed "
      "Sat,21:00-06:00,2010-12-24..2011-01-03,2011-04-22..2011-04-25,2011-04-29,2011-05-02,2011-05-"
      "30,2011-08-29";
  const json honest = here.result_of("stipple fit" + cups + " --keep-ties");
  CHECK(honest["events"] == 2843);
  CHECK_THAT(honest["spectral_radius"].get<double>(), WithinAbs(0.10, 0.02));
  CHECK_THAT(1440 / honest["model"]["kernel"]["rate"].get<double>(), WithinAbs(7, 1));
  for (const json& each : honest["estimates"]) {
    if (each["name"].get<std::string>().starts_with("branching")) CHECK(each["upper"] > 0);
  }
  CHECK(here.result_of("stipple fit" + cups + " --plug-in")["spectral_radius"] < 0.15);
  const json slow =
      here.result_of("stipple sample" + cups +
                     " --keep-ties --plug-in --paper-priors --warmup 100 --draws 50 --chains 2");
  check_mentions(slow["warnings"].dump(), {"the prior excludes the best fit (rate = "});
}
