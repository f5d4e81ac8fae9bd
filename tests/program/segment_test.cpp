#include <cstdint>
#include <string>

#include "support/program.hpp"
#include "support/regimes.hpp"

TEST_CASE("The program segments events, and uses the model that it saves") {
  const workplace here;
  st::save_model(here / "truth.json", three_regimes());
  REQUIRE(here.run("stipple simulate --model truth.json --end 1000 --runs 10 -o runs.csv").status ==
          0);
  const std::string reading = " runs.csv --sequence sequence --start 0 --end 1000";
  const json found = here.result_of("stipple segment -o found.json" + reading);
  REQUIRE(found["cuts"].size() == 2);
  CHECK_THAT(found["cuts"][0].get<double>(), WithinAbs(200, 10));
  CHECK_THAT(found["segments"][2]["branching"].get<double>(), WithinAbs(0.75, 0.03));
  CHECK_THAT(
      here.result_of("stipple score --model found.json" + reading)["log_likelihood"].get<double>(),
      near(found["log_likelihood"]));
  CHECK(here.result_of("stipple forecast base.csv --model found.json --horizon 2")["mean"].size() ==
        1);
  CHECK(here.result_of("stipple segment --segments 3 --sectors 10 --support 6 --no-refine" +
                       reading)["cuts"] == json{200, 600});

  for (const std::string method : {"--kernel histogram", "--method wiener-hopf"}) {
    const json fitted =
        here.result_of(st::detail::concat("stipple fit --bins 10 --support 3 ", method, reading));
    CHECK(fitted["model"]["kernel"]["weights"].size() == 10);
  }
  check_mentions(here.run("stipple segment --sectors 10 --support 150" + reading).err,
                 {"shorter than a sector"});
  check_mentions(here.run("stipple fit --bins 10" + reading).err, {"--kernel histogram"});
  check_mentions(here.run("stipple fit --kernel histogram --link relu" + reading).err,
                 {"--link does not go"});
}

TEST_CASE("Days of the week are selected, and heaped stamps draw a warning") {
  const workplace here;
  // Two weeks from a Monday, with three events an hour; two of them are on multiples of five
  // minutes.
  std::string text = "time\n";
  for (std::int64_t hour = 0; hour < 336; ++hour) {
    for (const std::int64_t minute : {hour % 2, std::int64_t{0}, std::int64_t{35}})
      text += st::detail::iso_text({1'704'067'200 + 3600 * hour + 60 * minute}) + "\n";
  }
  here.write("hours.csv", text);
  const std::string line =
      "stipple fit hours.csv --kernel none --baseline constant --start 2024-01-01 --end "
      "2024-01-15 ";
  const json weekends = here.result_of(line + "--days weekends");
  CHECK(weekends["events"] == 4 * 72);
  CHECK_THAT(weekends["model"]["baseline"]["rate"][0].get<double>(), near(72, 1e-6));
  check_mentions(here.run(line).out, {"heaped on multiples of"});
  check_mentions(here.run(line + "--resolution 0").out, {"1008 events"});
  check_mentions(here.run(line + "--resolution 1min").err, {"heaped"});
  check_mentions(here.run(line + "--days Mondays").err, {"'Mondays' is no day"});
}

TEST_CASE("New York's weekdays have a cut in the morning and one at night", "[.real-data]") {
  for (const std::string spreading : {"", " --resolution 1min", " --resolution 5min"}) {
    const json found = workplace{}.result_of(
        "stipple segment " + real_data("nypd_collisions_2013_01.csv").string() +
        " --time DATE,TIME --start 2013-01-01 --end 2013-02-01 --unit h --days weekdays --period "
        "24 --segments 2" +
        spreading);
    CHECK_THAT(found["cuts"][0].get<double>(), WithinAbs(7.25, 1.25));
    CHECK_THAT(found["cuts"][1].get<double>(), WithinAbs(22, 2));
    if (spreading != " --resolution 5min") check_mentions(found.dump(), {"heaped"});
  }
}
