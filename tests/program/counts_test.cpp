#include "support/program.hpp"

TEST_CASE("Months have their own lengths") {
  const workplace here;
  std::string table = "month,claims\n";
  for (int month = 0; month < 48; ++month) {
    const std::chrono::year_month_day_last last =
        std::chrono::year{2020 + month / 12} / (month % 12 + 1) / std::chrono::last;
    table += st::text::concat(2020 + month / 12, month % 12 < 9 ? "-0" : "-", month % 12 + 1,
                              "-01,", 10 * unsigned{last.day()}, "\n");
  }
  here.write("months.csv", table);
  const json found = here.result_of("stipple fit months.csv --count claims -o months.json");
  CHECK(found["spectral_radius"] == 0);
  CHECK_THAT(found["model"]["baseline"]["rate"][0].get<double>(), near(10, 1e-6));

  // Each count is just its mean.
  double wanted = 0;
  for (const auto& [count, months] : {std::pair{310.0, 28}, {300.0, 16}, {280.0, 3}, {290.0, 1}})
    wanted += months * (count * std::log(count) - count - std::lgamma(count + 1));
  CHECK_THAT(found["log_likelihood"].get<double>(), near(wanted));
  CHECK_THAT(
      here.result_of(
              "stipple score months.csv --count claims --model months.json")["log_likelihood"]
          .get<double>(),
      near(wanted));
}

TEST_CASE("Dates and their table of counts give one answer, which a saved model keeps") {
  const workplace here;
  std::vector<int> counts(400);
  std::string dates = "day\n";
  const st::sequence run = simulated(base_model().with("rate", 1), 400);
  for (const double time : run.times()) {
    dates += st::text::concat(std::floor(time), "\n");
    ++counts.at(static_cast<std::size_t>(time));
  }
  std::string table = "day,cases\n";
  for (int day = 0; const int count : counts) table += st::text::concat(day++, ",", count, "\n");
  here.write("dates.csv", dates);
  here.write("table.csv", table);
  const std::string events = " dates.csv --start 0 --end 400";
  const std::string fit = "stipple fit --kernel exponential --dispersion batches -o model.json";
  const double wanted = here.result_of(fit + " table.csv --count cases")["log_likelihood"];
  CHECK_THAT(here.result_of(fit + events)["log_likelihood"].get<double>(), near(wanted));
  CHECK_THAT(
      here.result_of("stipple score --model model.json" + events)["log_likelihood"].get<double>(),
      near(wanted));
  CHECK(here.run("stipple simulate --model model.json --end 50").status == 0);
  CHECK(here.run("stipple sample --draws 20 --warmup 50 --chains 1" + events).status == 0);
}

TEST_CASE("A live feed of daily counts has all their events") {
  const workplace here;
  here.write("days.csv", "day,cases\n0,4\n1,0\n2,3\n3,5\n");
  (void)here.result_of(
      "stipple fit days.csv --count cases --kernel none --baseline constant -o days.json");
  CHECK(
      here.run("stipple watch days.csv --model days.json --count cases | grep -c ,event,3,").out ==
      "12\n");
  here.check_refused("stipple watch days.csv --time day --model days.json", {"'cases'", "--count"});
}

TEST_CASE("A table of counts that cannot be is refused") {
  const workplace here;
  const auto check = [&](const std::string& rows, const std::string& more,
                         std::initializer_list<std::string_view> parts) {
    here.write("bad.csv", "day,cases\n0,4\n1,2\n" + rows);
    here.check_refused("stipple fit bad.csv --time day --count cases" + more, parts);
  };
  check("2,-1\n", "", {"line 4", "-1"});
  check("2,1.5\n", "", {"line 4", "1.5"});
  check("2,1\n3,5\n", " --resolution 2", {"overlap"});
}
