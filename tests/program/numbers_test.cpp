// A number is right, or it is refused.

#include <cmath>
#include <string>
#include <vector>

#include "support/program.hpp"

TEST_CASE("The program's means are right near a branching of 1") {
  const workplace here;
  here.write("none.csv", "time\n");
  for (const auto& [name, wanted] : {std::pair{"near", 1.13542175e8}, {"past", 6.20110871e8}}) {
    const std::string model =
        std::string{" --horizon 10000 --model faults/"} + name + "_critical.json";
    CHECK_THAT(here.result_of("stipple moments" + model)["mean"][0].get<double>(),
               WithinRel(wanted, 1e-8));
    const json plan = here.result_of(
        "stipple intervene none.csv --start 0 --end 0 --budget 0 --survival 0 --damping 1" + model);
    CHECK_THAT(plan["untreated"].get<double>(), WithinRel(wanted, 1e-8));
  }
  here.check_refused("stipple moments --model faults/past_critical.json --horizon 1e8",
                     {"overflow"});
}

TEST_CASE("The program prints the b-value of binned marks, and the whole mass of an Omori kernel") {
  const workplace here;
  const std::string marks =
      "stipple fit faults/binned_marks.csv --time time --mark mag --min-mark 3 --mark-law "
      "gutenberg-richter";
  CHECK_THAT(here.result_of(marks)["b_value"].get<double>(), WithinAbs(1.0104, 5e-5));
  check_mentions(here.run(marks).out, {"b-value 1.0104 (std. error 0.04"});

  const std::string slow =
      "stipple fit faults/slow_omori.csv --start 0 --end 1000 --baseline constant --kernel ";
  const json omori = here.result_of(slow + "omori");
  CHECK(omori["explosive"] == true);
  CHECK_THAT(omori["spectral_radius"].get<double>(),
             WithinAbs(here.result_of(slow + "lomax")["spectral_radius"].get<double>(), 0.01));
}

TEST_CASE("Work without end is refused, and extreme models give finite numbers") {
  const workplace here;
  const std::string coal = "stipple fit examples/data/coal.csv --baseline ";
  here.check_refused(coal + "piecewise --pieces 100000", {"--pieces"});
  here.check_refused(coal + "harmonic --period 50 --harmonics 30", {"--harmonics"});
  here.check_refused("stipple forecast base.csv --model base.json --horizon 2e6", {"--paths"});

  const std::size_t types = 100;
  st::save_model(here / "wide.json",
                 st::hawkes{st::constant_baseline{std::vector<double>(types, 0.005)},
                            st::branching{Eigen::MatrixXd::Constant(types, types, 0.005).eval()},
                            st::exponential_kernel{{.rate = 2}}});
  // All types together are the base model.
  const json wide = here.result_of("stipple moments --model wide.json --horizon 10");
  CHECK_THAT(wide["total_variance"].get<double>(), near(34.50115769820894, 1e-8));
  CHECK_THAT(wide["mean"][99].get<double>(), near((9.5 + 0.5 * std::exp(-10)) / 100));

  const json fine = here.result_of(
      "stipple fit faults/day_and_night.csv --unit ns --kernel omori --baseline constant");
  CHECK(fine["ogata"]["K"].is_number());
  here.write("sharp.json",
             R"({"format": "stipple-model", "version": 2, "model": "hawkes", "types": ["event"],
      "baseline": {"family": "constant", "rate": [1]}, "branching": [[0.5]],
      "kernel": {"family": "gamma", "shape": 1e11, "scale": 1e-11}})");
  here.check_refused("stipple score base.csv --model sharp.json", {"shape"});
}
