#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <istream>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <Eigen/Core>
#include <nlohmann/json.hpp>

#include <stipple/core/parameter.hpp>
#include <stipple/impl/read/cell_text.hpp>

namespace stipple::detail {

using json = nlohmann::ordered_json;

inline json parse_json(std::istream& in, const std::string& name) {
  std::vector<std::vector<std::string>> keys;
  const auto guard = [&](int depth, json::parse_event_t step, const json& value) {
    if (depth > 32) fail<data_error>(name, ": the JSON is nested more than 32 deep");
    if (step == json::parse_event_t::object_start) keys.emplace_back();
    if (step == json::parse_event_t::object_end) keys.pop_back();
    if (step != json::parse_event_t::key) return true;
    const auto& key = value.get_ref<const std::string&>();
    if (std::ranges::count(keys.back(), key) > 0)
      fail<data_error>(name, ": the key ", shown(key), " is given twice");
    if (keys.back().size() == 1000) fail<limit_error>(name, ": an object has more than 1000 keys");
    keys.back().push_back(key);
    return true;
  };
  try {
    return json::parse(in, guard);
  } catch (const json::exception& problem) {
    const std::string_view what = problem.what();
    fail<data_error>(name, ": not valid JSON: ", what.substr(what.find("] ") + 2));
  }
}

/// Safe to print. Text that is not UTF-8 is mended, so that a bad name cannot lose a result.
inline std::string json_text(const json& value) {
  return printable(value.dump(2, ' ', false, json::error_handler_t::replace) + "\n", U"\n");
}

/// A part of a JSON document that knows its place, for messages.
class json_view {
 public:
  json_view(const json& value, std::string file, std::string path = "")
      : value_{&value}, file_{std::move(file)}, path_{std::move(path)} {}

  template <class... Parts>
  [[noreturn]] void refuse(const Parts&... problem) const {
    fail<data_error>(file_, ": ", path_.empty() ? "the top level" : path_, " ", problem...);
  }

  [[nodiscard]] bool has(const std::string& key) const { return object().contains(key); }
  [[nodiscard]] bool is_object() const { return value_->is_object(); }
  [[nodiscard]] bool is_list() const { return value_->is_array(); }

  [[nodiscard]] json_view operator[](const std::string& key) const {
    if (!has(key)) refuse("lacks '", key, "'");
    return {value_->at(key), file_, concat(path_, "/", key)};
  }

  /// A key that nothing reads is a misspelling, or a part of the model that would be lost.
  void allow_only(const std::vector<std::string>& keys) const {
    for (const auto& [key, value] : object().items()) {
      if (std::ranges::count(keys, key) == 0)
        refuse("has the unknown key ", shown(key), "; the known ones are ", listed(keys));
    }
  }

  /// Exactly `count` of them, unless that is 0.
  [[nodiscard]] std::vector<json_view> entries(std::size_t count = 0) const {
    if (!is_list()) refuse("must be a list, got ", described());
    if (count > 0 && value_->size() != count)
      refuse("must have ", counted(count, "value"), ", got ", value_->size());
    std::vector<json_view> result;
    for (const json& entry : *value_)
      result.emplace_back(entry, file_, concat(path_, "/", result.size()));
    return result;
  }

  [[nodiscard]] std::string text() const {
    if (!value_->is_string()) refuse("must be a text, got ", described());
    return value_->get<std::string>();
  }

  /// The truth value under a key; false if there is none.
  [[nodiscard]] bool flag(const std::string& key) const {
    if (!has(key)) return false;
    const json_view entry = (*this)[key];
    if (!entry.value_->is_boolean()) entry.refuse("must be true or false, got ", entry.described());
    return entry.value_->get<bool>();
  }

  [[nodiscard]] std::string one_of(const std::vector<std::string>& choices) const {
    std::string given = text();
    if (std::ranges::count(choices, given) == 0)
      refuse("must be ", choices.size() > 1 ? "one of " : "", listed(choices), ", got ",
             shown(given));
    return given;
  }

  [[nodiscard]] double number(domain range = domain::real) const {
    if (!value_->is_number()) refuse("must be a number, got ", described());
    const auto value = value_->get<double>();
    if (const char* rule = broken_rule(range, value)) refuse("must be ", rule, ", got ", value);
    return value;
  }

  [[nodiscard]] std::vector<double> numbers(domain range, std::size_t count = 0) const {
    std::vector<double> result;
    for (const json_view& entry : entries(count)) result.push_back(entry.number(range));
    return result;
  }

  [[nodiscard]] std::size_t index() const {
    const double value = number(domain::non_negative);
    if (value != std::floor(value) || value > 1e9) refuse("must be a whole number, got ", value);
    return static_cast<std::size_t>(value);
  }

  [[nodiscard]] std::vector<std::string> texts() const {
    std::vector<std::string> result;
    for (const json_view& entry : entries()) result.push_back(entry.text());
    return result;
  }

  /// Of any length, unless `columns` is given.
  [[nodiscard]] std::vector<std::vector<double>> rows(domain range, std::size_t count,
                                                      std::size_t columns = 0) const {
    std::vector<std::vector<double>> result;
    for (const json_view& row : entries(count)) result.push_back(row.numbers(range, columns));
    return result;
  }

  [[nodiscard]] Eigen::MatrixXd matrix(domain range, std::size_t rows, std::size_t columns) const {
    const std::vector<std::vector<double>> values = this->rows(range, rows, columns);
    return Eigen::MatrixXd::NullaryExpr(
        rows, columns, [&](Eigen::Index row, Eigen::Index column) { return values[row][column]; });
  }

  /// Runs a constructor, and gives any rule that it finds broken this place.
  template <class Make>
  [[nodiscard]] auto made_by(Make make) const {
    try {
      return make();
    } catch (const argument_error& problem) {
      refuse("is not valid: ", problem.what());
    }
  }

 private:
  [[nodiscard]] const json& object() const {
    if (!value_->is_object()) refuse("must be an object, got ", described());
    return *value_;
  }
  [[nodiscard]] std::string described() const {
    return value_->is_structured() ? concat("an ", value_->type_name()) : shown(value_->dump());
  }

  const json* value_;
  std::string file_;
  std::string path_;
};

}  // namespace stipple::detail
