#include <algorithm>
#include <cstddef>
#include <iostream>
#include <numbers>
#include <string>
#include <tuple>
#include <vector>

#include "support/program.hpp"

TEST_CASE("The program simulates, fits, scores, forecasts, samples and ranks MTD models") {
  const workplace here;
  st::save_model(here / "truth.json", st::mtd{{0.7, 0.3}, st::burr_transition{{3, 1, 2}}});
  REQUIRE(here.run("stipple simulate --model truth.json --end 1500 -o run.csv").status == 0);
  const std::string run = " run.csv --start 0 --end 1500";
  const json fitted = here.result_of("stipple fit" + run +
                                     " --process mtd --transition burr --order 2 -o fit.json");
  CHECK_THAT(fitted["model"]["transition"]["power"].get<double>(),
             WithinAbs(2, 4 * fitted["standard_errors"]["transition"]["power"].get<double>()));
  CHECK(fitted["conditioning_events"] == 2);
  const json scored = here.result_of("stipple score" + run + " --model fit.json");
  CHECK_THAT(scored["log_likelihood"].get<double>(), near(fitted["log_likelihood"]));
  CHECK(scored["events"] == fitted["events"]);
  CHECK_THAT(here.result_of("stipple forecast" + run +
                            " --model truth.json --horizon 400 --paths 400")["mean"][0]
                 .get<double>(),
             WithinRel(400 / (std::numbers::pi / 4), 0.03));

  const json ranking = here.result_of("stipple compare" + run)["models"];
  CHECK(ranking[0]["name"] == "mtd-burr");
  for (const json& each : ranking) CHECK(each["events"] == ranking[0]["events"]);
  CHECK(here.result_of("stipple compare" + run + " --process hawkes")["models"].size() == 7);
  const json correlations = here.result_of("stipple durations" + run + " --ranks --lags 5");
  CHECK(correlations["acf"].size() == 5);
  CHECK(correlations["pacf"][0] > correlations["band"]);

  const json sampled = here.result_of("stipple sample" + run +
                                      " --transition burr --order 2 --draws 300 --warmup 300 "
                                      "--prior 'weight=cdp(2,1,1)' -o draws.csv");
  CHECK(sampled["lower"]["transition"]["power"] < fitted["model"]["transition"]["power"]);
  CHECK(sampled["upper"]["transition"]["power"] > fitted["model"]["transition"]["power"]);
  CHECK(
      text_of(here / "draws.csv").starts_with(".chain,.iteration,.draw,log_likelihood,weight[1],"));

  for (const auto& [line, status, part] :
       {std::tuple{"fit run.csv --process mtd --kernel gamma", 2, "--kernel"},
        {"fit run.csv --process hawkes --order 2", 2, "--process mtd"},
        {"fit run.csv --process mtd --harmonics 2", 2, "--period"},
        {"fit run.csv --process mtd --each", 2, "--sequence"},
        {"fit base.csv --process mtd", 1, "too few events"},
        {"fit examples/data/coal.csv --process mtd --resolution 0", 1, "--resolution"},
        {"moments --model truth.json --horizon 1", 1, "forecast"}}) {
    const outcome done = here.run(std::string{"stipple "} + line);
    CHECK(done.status == status);
    check_mentions(done.err, {part});
  }
}

TEST_CASE("The program takes each sequence alone, and names the doubtful ones") {
  const workplace here;
  st::save_model(here / "truth.json",
                 st::mtd{{0.7, 0.3}, st::lomax_transition{{5, 0.1}}}.with_immigration(
                     0.3, st::exponential_kernel{{0.2}}));
  REQUIRE(here.run("stipple simulate --model truth.json --end 900 --runs 3 -o runs.csv && echo "
                   "5,event,short >> runs.csv")
              .status == 0);
  const std::string each =
      " runs.csv --sequence sequence --start 0 --end 900 --order 2 --immigration --each";
  const json fitted = here.result_of("stipple fit" + each + " -o table.csv");
  CHECK_THAT(fitted["quantiles"]["endogenous_share"]["0.5"].get<double>(), WithinAbs(0.7, 0.05));
  check_mentions(fitted["warnings"].dump(), {"sequence 'short'", "too few events"});
  CHECK(std::ranges::count(text_of(here / "table.csv"), '\n') == 4);
  const json hasty =
      here.result_of("stipple sample" + each + " --draws 20 --warmup 0 --sampler plain_gibbs");
  CHECK(hasty["doubtful"] == json{"0", "1", "2"});
  check_mentions(hasty["warnings"].dump(), {"chains disagree", "0, 1, 2"});
}

TEST_CASE(
    "Vapour transport: the paper's likelihood gives its estimates, and the proper form others",
    "[.real-data]") {
  const workplace here;
  const auto means = [&](const std::string& form) {
    const json model = here.result_of("stipple sample " + real_data("ivt_events.csv").string() +
                                      " --time day --transition scaled_lomax --order 15 --period "
                                      "365 --harmonics 5 --paper-priors --season " +
                                      form)["model"];
    return std::vector<double>{model["transition"]["shape"], model["transition"]["scale"],
                               model["seasonal"]["sin"][0], model["seasonal"]["cos"][0],
                               model["seasonal"]["cos"][1]};
  };
  const std::vector<st::interval> published{
      {1.73, 2.37}, {3.40, 7.00}, {-0.86, -0.31}, {-1.08, -0.36}, {-0.82, -0.20}};
  for (std::size_t i = 0; const double mean : means("pseudo_likelihood")) {
    CHECK(mean > published[i].start);
    CHECK(mean < published[i++].end);
  }
  // From another Gibbs sampler, to two decimals.
  const std::vector<double> proper{2.03, 5.07, 0.03, -0.96, -0.10};
  for (std::size_t i = 0; const double mean : means("start"))
    CHECK_THAT(mean, near(proper[i++], 0.03));
}

TEST_CASE("AUD/USD: the endogenous share of 121 windows has the published quartiles",
          "[.long-data]") {
  const json result =
      workplace{}.result_of("stipple sample " + real_data("audusd.csv").string() +
                            " --time time --sequence window --start 0 --end 3600 --each --process "
                            "mtd --order 15 --immigration --paper-priors");
  const json& share = result["quantiles"]["endogenous_share"];
  std::cout << share << "\nchains disagree in " << result["doubtful"] << '\n';
  CHECK(result["sequences"].size() == 121);
  CHECK_THAT(share["0.25"].get<double>(), WithinAbs(0.64, 0.05));
  CHECK_THAT(share["0.5"].get<double>(), WithinAbs(0.76, 0.05));
  CHECK_THAT(share["0.75"].get<double>(), WithinAbs(0.87, 0.05));
}
