#pragma once

#include <cstddef>
#include <fstream>
#include <map>
#include <sstream>
#include <string>
#include <utility>

#include <stipple/impl/files/model_json.hpp>
#include <stipple/io/any_model_file.hpp>

#include "support/models.hpp"

using json = st::detail::json;

/// One group of the high-precision cases.
inline json reference_cases(const std::string& group) {
  std::ifstream in{source_path("tests/data/reference_cases.json")};
  return json::parse(in)["groups"][group];
}

template <class Process = st::any_hawkes>
Process model_from(const json& file) {
  std::istringstream in{file.dump()};
  return st::load_model<Process>(in, "model.json").model;
}

/// An event without a mark has the reference mark.
inline st::sequence events_of(const json& example) {
  st::event_columns columns;
  for (const json& event : example["events"]) {
    columns.times.push_back(event["time"]);
    columns.types.push_back(event["type"]);
    columns.marks.push_back(
        event.value("mark", example["model"].value("/marks/reference"_json_pointer, 0.0)));
    if (!event.contains("x")) continue;
    columns.xs.push_back(event["x"]);
    columns.ys.push_back(event["y"]);
  }
  return st::sequence{columns,
                      st::window{example["start"].get<double>(), example["end"].get<double>()}};
}

/// The cases list tied events as they came; a sequence orders them by type.
inline json residuals_in_our_order(const json& example, const st::region& observed = {}) {
  std::multimap<std::pair<double, int>, json> ordered;
  for (const json& event : example["events"]) {
    if (event["time"] < example["start"] || event["time"] > example["end"] ||
        !observed.contains({event.value("x", 0.0), event.value("y", 0.0)}))
      continue;
    ordered.emplace(std::pair<double, int>{event["time"], event["type"]},
                    example["expected"]["residuals"].at(ordered.size()));
  }
  json residuals = json::array();
  for (const auto& [key, residual] : ordered) residuals.push_back(residual);
  return residuals;
}

void check_list(const auto& got, const json& wanted, double tolerance = 1e-9) {
  REQUIRE(static_cast<std::size_t>(got.size()) == wanted.size());
  for (std::size_t i = 0; i < wanted.size(); ++i) CHECK_THAT(got[i], near(wanted[i], tolerance));
}

template <st::parametric_process Process>
void check_reference_gradient(const Process& model, const st::sequence& run, const json& expected,
                              double tolerance = 1e-9) {
  const json gradient =
      st::detail::model_json(model, st::likelihood{run}.with_gradient(model).gradient, {});
  const json wanted = expected.value("gradient", json::object());
  for (const auto& [pointer, value] : wanted.items()) {
    INFO(pointer);
    CHECK_THAT(gradient.at(json::json_pointer{pointer}).get<double>(), near(value, tolerance));
  }
}
