#include "support/reference.hpp"

#include <cstddef>
#include <map>
#include <utility>

namespace {

/// The cases list tied events as they came; a sequence orders them by type.
json residuals_in_our_order(const json& example) {
  std::multimap<std::pair<double, int>, json> ordered;
  for (const json& event : example["events"]) {
    if (event["time"] < example["start"] || event["time"] > example["end"]) continue;
    ordered.emplace(std::pair<double, int>{event["time"], event["type"]},
                    example["expected"]["residuals"].at(ordered.size()));
  }
  json residuals = json::array();
  for (const auto& [key, residual] : ordered) residuals.push_back(residual);
  return residuals;
}

void check_reference_case(const json& example, double tolerance) {
  INFO(example["name"]);
  const st::any_hawkes model = model_from(example["model"]);
  const st::sequence run = events_of(example);
  const json& expected = example["expected"];
  const auto check_list = [&](const auto& got, const json& wanted) {
    REQUIRE(static_cast<std::size_t>(got.size()) == wanted.size());
    for (std::size_t i = 0; i < wanted.size(); ++i) CHECK_THAT(got[i], near(wanted[i], tolerance));
  };
  check_list(st::compensator(model, run), expected["compensator"]);
  check_list(st::residuals(model, run), residuals_in_our_order(example));
  for (std::size_t point = 0; point < example["at"].size(); ++point) {
    check_list(st::intensity_at(model, run, {example["at"][point]["time"].get<double>()}).row(0),
               expected["intensity"][point]);
  }
  if (expected["log_likelihood"] == "-inf") {
    CHECK(st::log_likelihood(model, run) == -st::detail::infinity);
    return;
  }
  CHECK_THAT(st::log_likelihood(model, run), near(expected["log_likelihood"], tolerance));
  CHECK_THAT(st::detail::walked_log_likelihood(model, run, {}),
             near(expected["log_likelihood"], tolerance));
  const json gradient =
      st::detail::model_json(model, st::likelihood{run}.with_gradient(model).gradient, {});
  const json wanted = expected.value("gradient", json::object());
  for (const auto& [pointer, value] : wanted.items()) {
    INFO(pointer);
    CHECK_THAT(gradient.at(json::json_pointer{pointer}).get<double>(), near(value, tolerance));
  }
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
