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
  std::size_t checked = 0;
  for (const json& example : reference_cases("hawkes")) {
    if (example["model"]["baseline"]["family"] != "constant") continue;
    check_reference_case(example,
                         example["model"]["kernel"]["family"] == "exponential" ? 1e-10 : 1e-8);
    ++checked;
  }
  CHECK(checked == 17);
}
