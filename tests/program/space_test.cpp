#include <cmath>
#include <numbers>
#include <string>
#include <tuple>
#include <utility>

#include "support/program.hpp"
#include "support/space_cases.hpp"

TEST_CASE("The program simulates, fits, scores, maps and plans in space") {
  const workplace here;
  st::save_model(here / "truth.json", space_cases()[2].model);
  here.write("region.csv", "y,x\n0,0\n3,0\n3,2\n1,2\n1,4\n0,4\n");
  here.write("costs.csv", "type,cost\nb,1.5\na,2.5\n");
  here.write("negative.csv", "type,cost\nb,1.5\na,-2\n");
  REQUIRE(here.run("stipple simulate --model truth.json --end 600 -o run.csv").status == 0);
  const std::string run = " run.csv --type type --x x --y y --start 0 --end 600";
  const json fitted =
      here.result_of("stipple fit" + run + " --space anisotropic --region region.csv -o fit.json");
  CHECK(fitted["model"]["space"]["background"]["family"] == "uniform");
  for (const auto& [name, wanted] : {std::pair{"sigma_x", 0.5}, {"sigma_y", 0.1}})
    CHECK_THAT(
        fitted["model"]["space"]["kernel"][name].get<double>(),
        WithinAbs(wanted, 4 * fitted["standard_errors"]["space"]["kernel"][name].get<double>()));
  CHECK_THAT(
      here.result_of("stipple score" + run + " --model fit.json")["log_likelihood"].get<double>(),
      near(fitted["log_likelihood"]));
  CHECK(here.result_of("head -150 run.csv | stipple compare - --x x --y y --region 0,4,0,3 "
                       "--background uniform")["models"]
            .size() == 4);
  CHECK(
      here.run("stipple forecast" + run + " --model fit.json --horizon 2 --paths 50 --map map.csv")
          .status == 0);
  CHECK(text_of(here / "map.csv").starts_with("x,y,mean\n"));

  const std::string plan =
      "intervene" + run + " --model fit.json --horizon 5 --survival 0.1 --damping 0.6 --costs ";
  const json best = here.result_of("stipple " + plan + "costs.csv --budget 70%");
  CHECK(best["treated"] == json{"a"});
  CHECK_THAT(best["expected"].get<double>(),
             near(best["untreated"].get<double>() - best["types"][0]["gain"].get<double>()));
  check_mentions(best["warnings"].dump(),
                 {"fitted model", "assumed", "where police already look", "whole plane"});
  CHECK(here.result_of("stipple " + plan + "costs.csv --budget 3 --forbid a")["treated"] ==
        json{"b"});

  st::save_model(here / "relu.json", st::hawkes{st::constant_baseline{0.5}, st::branching{-0.5},
                                                st::exponential_kernel{}, st::relu_link{}});
  for (const auto& [line, status, part] :
       {std::tuple<std::string, int, const char*>{plan + "costs.csv --budget 1", 0, "buys nothing"},
        {plan + "negative.csv --budget 1", 1, "negative.csv, line 3"},
        {plan + "costs.csv --budget much", 2, "--budget"},
        {plan + "costs.csv --budget 3 --require c", 2, "'c' is not a type"},
        {"intervene base.csv --model relu.json --horizon 1 --budget 9 --survival 0 --damping 1", 1,
         "do not add up"},
        {"score run.csv --type type --model fit.json", 1, "--x"},
        {"fit run.csv --space gaussian", 2, "needs a location"},
        {"fit" + run + " --region 10,11,10,11", 1, "inside the"},
        {"fit" + run + " --region 1,2,3", 2, "four numbers"}}) {
    const outcome done = here.run("stipple " + line);
    INFO(line);
    CHECK(done.status == status);
    check_mentions(done.err, {part});
  }
}

TEST_CASE("A region may cross the 180th meridian, and the map is centred on it") {
  const workplace here;
  here.write("pacific.csv", "time,lon,lat\n1,179.5,-17\n2,-179.5,-16.5\n3,20,40\n4,180.2,-17.5\n");
  const json fitted = here.result_of(
      "stipple fit pacific.csv --lon lon --lat lat --kernel none --background uniform --region "
      "179,-179,-18,-16 --start 0 --end 6");
  CHECK(std::abs(fitted["model"]["space"]["projection"]["longitude"].get<double>()) == 180);
  const double degree = std::numbers::pi / 180;
  const double area = 6371.0 * 6371 * 2 * degree * (std::sin(18 * degree) - std::sin(16 * degree));
  CHECK_THAT(fitted["log_likelihood"].get<double>(), WithinAbs(3 * std::log(0.5 / area) - 3, 1e-3));
}

TEST_CASE("Los Angeles goes from the raw file to a list of areas in two commands", "[.real-data]") {
  const workplace here;
  const std::string file = real_data("lapd_2024_09.csv").string() +
                           " --time 'DATE OCC,TIME OCC' --date-format %m/%d/%Y --type 'AREA NAME' "
                           "--lon LON --lat LAT --resolution 0";
  // The background's width, the decay and the spectral radius, from another implementation of EM.
  for (const auto& [floor, bandwidth, decay, radius] : {std::tuple{"0.5", 0.56, 16.7, 0.55},
                                                        {"0.1", 0.58, 11.2, 0.50},
                                                        {"0.011", 0.64, 0.58, 0.71}}) {
    const json fitted = here.result_of("stipple fit " + file +
                                       " --kernel exponential --baseline constant --space gaussian "
                                       "--background kernel_density -o fit.json --floor " +
                                       floor);
    CHECK_THAT(fitted["model"]["space"]["background"]["sigma"].get<double>(),
               WithinAbs(bandwidth, 0.01));
    CHECK_THAT(fitted["model"]["kernel"]["rate"].get<double>(), WithinRel(decay, 0.02));
    CHECK_THAT(fitted["spectral_radius"].get<double>(), WithinAbs(radius, 0.01));
    check_mentions(fitted["warnings"].dump(),
                   {"space[sigma] is at its floor", "of the triggering is at the same address"});
  }
  const json plan =
      here.result_of("stipple intervene " + file +
                     " --model fit.json --horizon 7 --budget 30% --survival 0.1 --damping 1");
  CHECK_THAT(1 - plan["expected"].get<double>() / plan["untreated"].get<double>(),
             WithinAbs(0.077, 0.002));
  check_mentions(plan["treated"].dump(), {"Central"});
}

TEST_CASE("Los Angeles has a daily cycle and no triggering, whatever the floor", "[.real-data]") {
  const std::string command =
      "stipple fit " + real_data("lapd_2024_09.csv").string() +
      " --time 'DATE OCC,TIME OCC' --date-format %m/%d/%Y --lon LON --lat LAT --floor ";
  for (const std::string floor : {"0.01", "0.5"})
    check_mentions(workplace{}.result_of(command + floor).dump(),
                   {"No triggering is found", "a cycle of 24 h"});
  // The areas' own maps must not pass for slow triggering either.
  CHECK(
      workplace{}
          .result_of(command +
                     "0.5 --type 'AREA NAME' --resolution 0 --baseline constant")["spectral_radius"]
          .get<double>() < 1);
}
