#pragma once

#include <fstream>
#include <sstream>
#include <string>

#include <stipple/io/any_model_file.hpp>

#include "support/models.hpp"

using json = st::detail::json;

/// One group of the high-precision cases.
inline json reference_cases(const std::string& group) {
  std::ifstream in{source_path("tests/data/reference_cases.json")};
  return json::parse(in)["groups"][group];
}

inline st::any_hawkes model_from(const json& file) {
  std::istringstream in{file.dump()};
  return st::load_model<st::any_hawkes>(in, "model.json").model;
}

/// An event without a mark has the reference mark.
inline st::sequence events_of(const json& example) {
  st::event_columns columns;
  for (const json& event : example["events"]) {
    columns.times.push_back(event["time"]);
    columns.types.push_back(event["type"]);
    columns.marks.push_back(
        event.value("mark", example["model"].value("/marks/reference"_json_pointer, 0.0)));
  }
  return st::sequence{columns,
                      st::window{example["start"].get<double>(), example["end"].get<double>()}};
}
