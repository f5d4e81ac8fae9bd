#include "support/reference.hpp"

#include <cstddef>

#include <stipple/numeric/linear_algebra.hpp>

namespace {

void check_reference_case(const json& example, double tolerance) {
  INFO(example["name"]);
  const st::any_hawkes model = model_from(example["model"]);
  const st::sequence run = events_of(example);
  const json& expected = example["expected"];

  check_list(st::compensator(model, run), expected["compensator"], tolerance);
  check_list(st::residuals(model, run), residuals_in_our_order(example), tolerance);
  for (std::size_t point = 0; point < example["at"].size(); ++point) {
    check_list(st::intensity_at(model, run, {example["at"][point]["time"].get<double>()}).row(0),
               expected["intensity"][point], tolerance);
  }
  if (expected["log_likelihood"] == "-inf") {
    CHECK(st::log_likelihood(model, run) == -st::detail::infinity);
    return;
  }
  CHECK_THAT(st::log_likelihood(model, run), near(expected["log_likelihood"], tolerance));
  CHECK_THAT(st::detail::walked_log_likelihood(model, run, {}),
             near(expected["log_likelihood"], tolerance));
  check_reference_gradient(model, run, expected, tolerance);
}

}  // namespace

TEST_CASE("The Hawkes reference cases hold, gradients included") {
  REQUIRE(reference_cases("hawkes").size() == 19);
  for (const json& example : reference_cases("hawkes")) {
    check_reference_case(example,
                         example["model"]["kernel"]["family"] == "exponential" ? 1e-10 : 1e-9);
  }
}

TEST_CASE("The inhibition reference cases hold, gradients included") {
  REQUIRE(reference_cases("inhibition").size() == 12);
  for (const json& example : reference_cases("inhibition")) check_reference_case(example, 1e-9);
}

TEST_CASE("The stability reference cases hold") {
  REQUIRE(reference_cases("stability").size() == 8);
  for (const json& example : reference_cases("stability")) {
    INFO(example["name"]);
    const st::any_hawkes model = model_from(example["model"]);
    const json& expected = example["expected"];
    const st::stability_criteria criteria = st::stability(model.branching());
    CHECK_THAT(criteria.absolute_radius, near(expected["c1"]));
    CHECK_THAT(criteria.largest_excitation, near(expected["c2"]));
    CHECK_THAT(criteria.excitation_radius, near(expected["c3"]));
    CHECK_THAT(criteria.signed_radius, near(expected["spectral_radius"]));
    CHECK_THAT(model.spectral_radius(), near(expected["c3"]));
    CHECK(criteria.stable() == expected["stable"]);
    CHECK(st::detail::positive_part_is_stable(model.branching()) == expected["stable"]);
    for (Eigen::Index type = 0;
         const double rate : expected.value("stationary_rate", json::array()))
      CHECK_THAT(st::moments{model}.stationary_rates()[type++], near(rate));
    if (!expected.contains("total_offspring")) {
      CHECK_REFUSED(st::total_offspring(model.branching()), {"eigenvalue 1"});
      continue;
    }
    const Eigen::MatrixXd totals = st::total_offspring(model.branching());
    const Eigen::MatrixXd back = st::branching_from_total_offspring(totals).matrix();
    for (Eigen::Index i = 0; i < totals.size(); ++i) {
      CHECK_THAT(totals(i),
                 near(expected["total_offspring"][i % totals.rows()][i / totals.rows()]));
      CHECK_THAT(back(i), near(model.branching()(i)));
    }
  }
}
