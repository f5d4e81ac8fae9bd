#include <cstddef>
#include <map>
#include <sstream>
#include <string>
#include <utility>
#include <vector>

#include <stipple/io/write_events.hpp>

#include "support/program.hpp"

TEST_CASE("Each kind of report opens in Chromium with its plots", "[.browser]") {
  const workplace here;
  const std::string coal = " examples/data/coal.csv --start 1851 --end 1963";
  const std::string quakes =
      " examples/data/usgs_week_2018_02.csv --time time --where 'net=ci|nc|nn' --type net";
  const std::vector<std::pair<std::string, std::vector<std::string>>> kinds{
      {"fit -o quakes.json --kernel exponential" + quakes,
       {"Events and intensity", "Residuals", "Kernels", "Branching"}},
      {"fit examples/data/usgs_week_2018_02.csv --time time --where net=nc --lon longitude --lat "
       "latitude --background uniform",
       {"Map"}},
      {"fit --process mtd --order 1 --resolution 0.003" + coal, {"Hazard"}},
      {"score --model quakes.json" + quakes, {"Residuals"}},
      {"forecast --model quakes.json --horizon 1 --paths 200" + quakes, {"Forecast"}},
      {"intervene --model quakes.json --horizon 1 --budget 50% --survival 0.1 --damping 0.7" +
           quakes,
       {"Benefit against budget"}},
      {"simulate --model quakes.json --end 5 -o runs.csv", {"Events and intensity"}},
      {"moments --model quakes.json --horizon 5", {"Counts"}},
      {"compare" + coal, {"Models"}},
      {"network" + quakes, {"Strongest links", "Path of penalties"}},
      {"sample --draws 200 --warmup 200" + plain_model + coal,
       {"Trace of branching", "Posterior of rate"}},
      {"durations" + coal, {"Correlations between durations"}},
      {"segment --segments 2" + coal, {"Segments", "Hierarchy"}}};
  for (const auto& [command, titles] : kinds) {
    INFO(command);
    REQUIRE(here.run("stipple " + command + " --report page.html").status == 0);
    const outcome page = here.run(
        "chromium --headless --no-sandbox --disable-gpu --disable-background-networking "
        "--disable-component-update "
        "--user-data-dir=profile --enable-logging=stderr --dump-dom page.html");
    REQUIRE(page.status == 0);
    // A path that cannot be drawn, or anything that the page tries to load, goes to the console.
    CHECK(page.err.find(":CONSOLE") == std::string::npos);
    for (const std::string& title : titles)
      CHECK(page.out.find("<title>" + title + "</title><rect") != std::string::npos);
  }
}

TEST_CASE("Under a cap of 1 GB, input past a limit gets its message and spoils no file") {
  const workplace here;
  here.write("out.csv", "old");
  for (const auto& [line, message] : std::vector<std::pair<std::string, std::string>>{
           {"yes 1 | tr -d '\\n' | stipple fit -", "1 MiB"},
           {"yes 1, | tr -d '\\n' | stipple fit -", "limit"},
           {"(echo time,id; seq 99999999 | sed 's/.*/&,e&/') | stipple fit - --type id",
            "looks like an id"},
           {"yes [ | stipple moments --model - --horizon 1", "nested"},
           {"stipple simulate --model base.json --end 1e9 -o runs.csv", "expected to give"},
           {"stipple simulate --model base.json --end 1e5 --runs 100000 -o runs.csv",
            "expected to give"},
           {"stipple forecast base.csv --model base.json --horizon 1e12", "expected to give"},
           {"stipple forecast base.csv --model base.json --horizon 1 --paths 1000000000",
            "50 million"}}) {
    INFO(line);
    const outcome done = here.run("ulimit -v 1000000; " + line + " --threads 2 --report out.csv");
    CHECK(done.status == 1);
    check_mentions(done.err, {message});
  }
  CHECK(text_of(here / "out.csv") == "old");
  CHECK(!std::filesystem::exists(here / "runs.csv"));
}

TEST_CASE("Every real data set fits as it stands", "[.real-data]") {
  const std::map<std::string, std::pair<std::string, int>> files{
      {"audusd.csv", {"--sequence window --start 0 --end 3600", 246'661}},
      {"coal.csv", {"", 191}},
      {"danish_fire.csv", {"--resolution 1day", 2167}},
      {"italy_quakes.csv", {"--time date,time --mark mag", 2158}},
      {"ivt_daily.csv", {"--where 'ivt>=257.003440' --resolution 1day", 749}},
      {"ivt_events.csv", {"--time day", 749}},
      {"lapd_2024_09.csv",
       {"--time 'DATE OCC,TIME OCC' --date-format '%m/%d/%Y' --type 'AREA NAME'", 1579}},
      {"miyagi_2003.csv", {"", 2305}},
      {"nypd_collisions_2013_01.csv", {"--time DATE,TIME", 15'643}},
      {"online_retail.csv", {"--type Family", 20'038}},
      {"retweets_niwa.csv", {"", 4890}},
      {"retweets_niwa_minutes.csv", {"", 4772}},
      {"tohoku.csv", {"--time time", 4256}},
      {"trades.csv", {"--type SYMBOL --unit s", 43'581}},
      {"usgs_all_month_2020_02.csv", {"--time time", 11'413}},
      {"usgs_week_2018_02.csv", {"", 1707}}};
  for (const auto& [name, wanted] : files) {
    INFO(name);
    const json fitted = workplace{}.result_of("stipple fit " + real_data(name).string() +
                                              plain_model + " " + wanted.first);
    CHECK(fitted["events"] == wanted.second);
    CHECK(fitted["converged"] == true);
  }
}
