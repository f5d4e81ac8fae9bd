#include <string>

#include "support/files.hpp"

namespace {

void check_estimate(const st::estimate& got, double value, double standard_error) {
  INFO(got.name);
  CHECK_THAT(got.value, WithinRel(value, 1e-3));
  CHECK_THAT(got.standard_error, WithinRel(standard_error, 5e-3));
}

}  // namespace

TEST_CASE("The coal-mine disasters reach the known maximum") {
  const auto fitted = st::fit<st::hawkes<>>(
      st::read_events(source_path("examples/data/coal.csv"), {.start = "1851", .end = "1963"})
          .data);
  CHECK_THAT(fitted.log_likelihood, WithinAbs(-64.6625, 5e-5));
  check_estimate(fitted["baseline"], 0.435179, 0.162);
  check_estimate(fitted["branching"], 0.749997, 0.109);
  check_estimate(fitted["rate"], 0.372932, 0.115);
}

TEST_CASE("The USGS week reaches the best of its three peaks") {
  const auto fitted = st::fit<st::hawkes<>>(
      st::read_events(source_path("examples/data/usgs_week_2018_02.csv")).data);
  CHECK_THAT(fitted.log_likelihood, WithinAbs(7683.3538, 5e-5));
  REQUIRE(fitted.rivals.size() == 2);
  CHECK_THAT(fitted.rivals[0].log_likelihood, WithinAbs(7680.0108, 5e-5));
  CHECK_THAT(fitted.rivals[1].log_likelihood, WithinAbs(7679.8789, 5e-5));
}

TEST_CASE("The retweets give the published estimates and errors", "[.real-data]") {
  const auto fitted = st::fit<st::hawkes<>>(
      st::read_events(real_data("retweets_niwa_minutes.csv"), {.time = "minutes"}).data);
  CHECK_THAT(fitted.log_likelihood, WithinAbs(-1114.3641, 5e-5));
  check_estimate(fitted["baseline"], 0.0632843, 0.01778);
  check_estimate(fitted["branching"], 0.960238, 0.0182);
  check_estimate(fitted["rate"], 0.0790983, 0.00811);
}

TEST_CASE("ETAS reaches the known maximum on the Miyagi aftershocks", "[.real-data]") {
  const st::read_options options{
      .time = "time", .mark = "magnitude", .start = "0.01", .end = "18.68", .min_mark = 2.5};
  const auto fitted =
      st::fit<st::etas>(st::read_events(real_data("miyagi_2003.csv"), options).data);
  CHECK_THAT(fitted.log_likelihood, WithinAbs(1806.3088, 5e-5));
  check_estimate(fitted["power"], 1.051735, 0.110);
  check_estimate(fitted["alpha"], 2.81960, 0.321);
  CHECK_THAT(st::in_ogata_form(fitted.model, 6.2).k, WithinRel(68.4162, 1e-4));
}

TEST_CASE("ETAS reaches the known maximum on the Italian catalogue", "[.real-data]") {
  const auto fitted = st::fit<st::etas>(
      st::read_events(real_data("italy_quakes.csv"), {.time = "date,time", .mark = "mag"}).data);
  CHECK_THAT(fitted.log_likelihood, WithinAbs(-1513.2555, 5e-5));
  check_estimate(fitted["scale"], 0.00852147, 0.00219);
  CHECK_THAT(st::in_ogata_form(fitted.model, 3).k, WithinRel(0.0162552, 1e-4));
}
