#include "support/program.hpp"

#include <string>

TEST_CASE("fit saves a model that score and forecast use") {
  const workplace here;
  const std::string events = " examples/data/coal.csv --start 1851 --end 1963";
  const json fitted = here.result_of("stipple fit" + events + plain_model + " -o coal.json");
  CHECK_THAT(fitted["log_likelihood"].get<double>(), WithinAbs(-64.6625, 5e-5));
  CHECK_THAT(fitted["standard_errors"]["branching"][0][0].get<double>(), near(0.109, 1e-3));
  CHECK(fitted["events"] == 191);
  CHECK(fitted["converged"] == true);
  CHECK(fitted["model"] == json::parse(text_of(here / "coal.json")));
  check_mentions(fitted["warnings"].dump(), {"tied"});

  const json scored = here.result_of("stipple score" + events + " --model coal.json");
  CHECK(scored["log_likelihood"] == fitted["log_likelihood"]);
  CHECK(scored["ks"] == fitted["ks"]);
  const json future = here.result_of(
      "stipple forecast - --model base.json --start 0 --end 4.1 --horizon 2 --threshold 0 "
      "<base.csv");
  CHECK_THAT(future["mean"][0].get<double>(), near(2.2903161596));
  CHECK_THAT(future["chance_above"].get<double>(), near(1 - 0.2440885573, 0.02));
  CHECK(future["quantiles"]["0.05"][0] == 0);
}

TEST_CASE("A saved model keeps its origin and unit") {
  const workplace here;
  const json fitted = here.result_of(
      "stipple fit examples/data/usgs_week_2018_02.csv --unit h -o week.json" + plain_model);
  CHECK(fitted["model"]["time"]["unit"] == "h");
  const json scored = here.result_of(
      "stipple score examples/data/usgs_week_2018_02.csv --model week.json --unit day");
  CHECK_THAT(scored["log_likelihood"].get<double>(),
             WithinAbs(7683.3538 - 1707 * std::log(24), 1e-4));
  check_mentions(scored["warnings"].dump(), {"own unit"});
}

TEST_CASE("simulate gives one result for one seed, and fit labels sources and targets") {
  const workplace here;
  st::save_model(here / "pair.json", two_types<st::exponential_kernel>({}));
  const std::string command = "stipple simulate --model pair.json --end 300 --runs 5";
  const std::string rows = here.run(command + " --seed 4 --threads 1").out;
  CHECK(rows.starts_with("time,type,sequence\n"));
  CHECK(here.run(command + " --seed 4 --threads 3").out == rows);
  CHECK(here.run(command + " --seed 5").out != rows);
  const outcome fitted =
      here.run(command +
               " --method thinning | stipple fit - --type type --sequence sequence --start 0 --end "
               "300 --decay self-cross --fix 'rate[self]=1'");
  check_mentions(fitted.out, {"in 5 sequences", "branching[a->b]", "source->target", "rate[cross]",
                              "fixed", "unit"});
}

TEST_CASE("The program fits marks and by EM, compares kernels and gives moments") {
  const workplace here;
  const std::string quakes = " examples/data/usgs_week_2018_02.csv --mark mag --min-mark 2.5";
  const json etas = here.result_of("stipple fit" + quakes +
                                   " --kernel omori --mark-law gutenberg-richter --max-mark 9");
  CHECK(etas["model"]["marks"]["reference"] == 2.5);
  CHECK(etas["ogata"]["p"] == etas["model"]["kernel"]["power"]);
  check_mentions(etas["warnings"].dump(), {"left out for a mark below 2.5"});

  const std::string coal = " examples/data/coal.csv --start 1851 --end 1963";
  const json by_em =
      here.result_of("stipple fit" + coal + plain_model + " --method em --bootstrap 19");
  CHECK_THAT(by_em["log_likelihood"].get<double>(), WithinAbs(-64.6625, 5e-5));
  CHECK(by_em["ks"]["bootstrap_p_value"] > 0);
  const json models =
      here.result_of("stipple compare --baseline constant --past empty" + coal)["models"];
  REQUIRE(models.size() == 6);
  CHECK(models[5]["name"] == "poisson");
  CHECK_THAT(models[5]["log_likelihood"].get<double>(), near(191 * std::log(191.0 / 112) - 191));
  CHECK(here.result_of("stipple compare" + coal + " --test-from 1930")["models"][0].contains(
      "test_log_likelihood"));
  CHECK_THAT(
      here.result_of("stipple moments --model base.json --horizon 10")["variance"][0].get<double>(),
      near(34.50115769820894));
}

TEST_CASE("Wrong usage exits with 2, a refusal with 1, and neither prints a result") {
  const workplace here;
  here.write("bad.csv", "time\n1\nsoon\n");
  st::save_model(here / "wild.json", base_model().with("branching", 1.5));
  const auto check_fails = [&](const std::string& line, int status,
                               std::initializer_list<std::string_view> parts) {
    INFO(line);
    const outcome done = here.run("stipple " + line);
    CHECK(done.status == status);
    CHECK(done.out.empty());
    check_mentions(done.err, parts);
  };
  check_fails("", 2, {"fit", "forecast"});
  check_fails("fit base.csv --kernel cauchy", 2, {"--kernel", "cauchy"});
  check_fails("fit base.csv --fix rate", 2, {"NAME=VALUE"});
  check_fails("fit base.csv --threads -1", 2, {"--threads"});
  check_fails("simulate --model base.json", 2, {"--end"});
  check_fails("fit bad.csv --json", 1, {"bad.csv, line 3", "'soon'"});
  check_fails("fit base.csv --fix decay=1", 1, {"no parameter 'decay'"});
  check_fails("score base.csv --model base.csv", 1, {"base.csv", "not valid JSON"});
  check_fails("simulate --model wild.json --end 1000 -o base.csv", 1, {"explosive"});
  CHECK(text_of(here / "base.csv") == "time\n1\n2\n4\n");
}

TEST_CASE("The example programs run") {
  const workplace here;
  check_mentions(here.run("quick_start").out,
                 {"; converged", "agree with the model", "median time"});
  check_mentions(here.run("own_kernel").out, {"scale", "; converged"});
}

TEST_CASE("The aftershock and insurance examples run", "[.long]") {
  check_mentions(workplace{}.run("aftershocks examples/data/usgs_week_2018_02.csv").out,
                 {"b-value", "the next day", "median time"});
  check_mentions(workplace{}.run("insurance").out, {"5275.826", "667903.9", "818039.4", "Table 4"});
}
