#include <algorithm>
#include <cmath>
#include <string>

#include "support/program.hpp"

namespace {

const std::string ridgecrest =
    " examples/data/ridgecrest_2019.csv --time time_string --mark M --min-mark 3.5";

/// Fits up to the end, and gives the quantiles of the count over the horizon.
json band_after(const workplace& here, const std::string& reading, const std::string& horizon) {
  const json fitted = here.result_of("stipple fit" + reading + " -o fit.json");
  check_mentions(fitted["finding"][0], {"are under way"});
  return here.result_of("stipple forecast" + reading + " --model fit.json --paths 2000 --horizon " +
                        horizon)["total_quantiles"];
}

void check_band(const json& band, double count) {
  INFO(band.dump() << " for " << count);
  CHECK(band["0.025"] <= count);
  CHECK(band["0.975"] >= count);
  CHECK(std::abs(std::log(band["0.5"].get<double>() / count)) < std::log(1.6));
}

}  // namespace

TEST_CASE("The text says which mark the branching is for, and gives lengths in words") {
  const workplace here;
  check_mentions(here.run("stipple fit" + ridgecrest + " --kernel exponential -o fit.json").out,
                 {"one event with a mark of 3.5 triggers directly"});
  const std::string forecast =
      "stipple forecast" + ridgecrest + " --model fit.json --paths 20 --horizon ";
  for (const auto& [typed, words] : {std::pair{"2day", "next 2 days,"},
                                     {"2", "next 2 days,"},
                                     {"1", "next 1 day,"},
                                     {"90min", "next 90 min,"},
                                     {"'3 hours'", "next 3 hours,"}})
    check_mentions(here.run(forecast + typed).out, {words});
}

TEST_CASE(
    "From its first day, the rest of Ridgecrest's week is forecast, in any unit and on a map") {
  const workplace here;
  const std::string first_day = ridgecrest + " --end 2019-07-07T03:19:53";
  check_band(band_after(here, first_day + " --unit h", "6day"), 55);
  const std::string located = first_day + " --lon lon --lat lat";
  check_band(band_after(here, located, "6day"), 55);

  const json next = here.result_of("stipple forecast" + located +
                                   " --model fit.json --horizon 1day --paths 1000 --above 5,9.9 "
                                   "--map map.csv --cell 0.1 --catalogs paths.csv");
  const double mean = next["mean"][0];
  const st::event_file paths = st::read_events(here / "paths.csv", {.time = "time_string",
                                                                    .mark = "M",
                                                                    .start = "2019-07-07T03:19:53",
                                                                    .end = "2019-07-08T03:19:53",
                                                                    .skip_bad_rows = true});
  CHECK_THAT(static_cast<double>(paths.data.scored_count()), near(1000 * mean));
  // By Gutenberg and Richter, with a b-value of about 1.2.
  CHECK_THAT(std::log10(mean / next["above"][0]["mean"].get<double>()) / 1.5, WithinAbs(1.2, 0.15));
  CHECK(next["outlook"]["week"][0]["chance"] > next["outlook"]["day"][0]["chance"]);
  check_mentions(next["warnings"].dump(), {"no magnitude above 9.1"});
  // The main shock's cell has its middle here.
  check_mentions(text_of(here / "map.csv"), {",-117.55,35.75,"});
  here.check_refused(
      "stipple forecast" + first_day + " --model fit.json --horizon 1 --catalogs out.csv",
      {"--catalogs", "--lon"});
}

TEST_CASE("A declustered catalogue has about as many events as the fit leaves untriggered") {
  const workplace here;
  const json fitted = here.result_of(
      "stipple fit faults/uniform_truth.csv --time time --mark mark --min-mark 3.6 --lon longitude "
      "--lat latitude --kernel omori "
      "--space power_law --area-growth --region faults/uniform_truth_region.csv --declustered "
      "main.csv");
  const std::string rows = text_of(here / "main.csv");
  const double expected = 1386 * (1 - fitted["triggered_share"].get<double>());
  CHECK_THAT(static_cast<double>(std::ranges::count(rows, '\n')),
             WithinAbs(expected, 2 * std::sqrt(expected)));

  // The default background once took its aftershocks, and gave a shape of 0.17 and a radius
  // of 1.03.
  CHECK(fitted["choice"]["background"] == "uniform");
  CHECK_THAT(fitted["model"]["space"]["kernel"]["shape"].get<double>(), WithinAbs(0.47, 0.05));
  CHECK(fitted["spectral_radius_interval"][0] < 0.875);
  CHECK(fitted["spectral_radius_interval"][1] > 0.875);
}

TEST_CASE("One bad geocode is named, and decides nothing") {
  const json fitted =
      workplace{}.result_of("stipple fit faults/stray_place.csv --lon lon --lat lat");
  CHECK(fitted["spectral_radius"] == 0);
  check_mentions(fitted["warnings"].dump(), {"2021-07-06T20:38:52", "longitude 6, latitude 45"});
}

TEST_CASE("Other sequences are forecast from their first day", "[.real-data]") {
  const workplace here;
  const auto file = [](const char* name) { return " " + real_data(name).string(); };
  check_band(band_after(here,
                        file("miyagi_2003.csv") +
                            " --time time --unit day --mark magnitude --min-mark 2.5 --end 1",
                        "6"),
             195);
}
