#pragma once

#include <cmath>
#include <cstddef>
#include <utility>
#include <variant>
#include <vector>

#include <stipple/impl/files/policy_json.hpp>
#include <stipple/marks/exponential.hpp>
#include <stipple/marks/power.hpp>
#include <stipple/models/registry.hpp>

namespace stipple::detail {

inline json observed_json(const observed_marks& seen) {
  std::vector<double> values;
  std::vector<std::size_t> counts;
  for (const double mark : seen.values()) {
    if (values.empty() || values.back() != mark) {
      values.push_back(mark);
      counts.push_back(0);
    }
    ++counts.back();
  }
  return {{"family", "observed"}, {"values", values}, {"counts", counts}};
}

inline json exponential_marks_json(const exponential_marks& marks, double alpha) {
  json part{{"family", "exponential"}, {"alpha", alpha}, {"reference", marks.reference()}};
  if (const auto* law = std::get_if<gutenberg_richter>(&marks.distribution())) {
    const auto [b_value, minimum, maximum, bin_width] = law->values();
    part["distribution"] = {
        {"family", "gutenberg_richter"}, {"b_value", b_value}, {"minimum", minimum}};
    if (std::isfinite(maximum)) part["distribution"]["maximum"] = maximum;
    if (bin_width > 0) part["distribution"]["bin_width"] = bin_width;
  }
  if (const auto* seen = std::get_if<observed_marks>(&marks.distribution()))
    part["distribution"] = observed_json(*seen);
  return part;
}

inline mark_distribution read_mark_distribution(const json_view& part) {
  if (part["family"].one_of({"gutenberg_richter", "observed"}) == "gutenberg_richter") {
    part.allow_only({"family", "b_value", "minimum", "maximum", "bin_width"});
    const gutenberg_richter_values given{
        part["b_value"].number(domain::positive), part["minimum"].number(),
        part.has("maximum") ? part["maximum"].number() : infinity,
        part.has("bin_width") ? part["bin_width"].number(domain::non_negative) : 0};
    return part.made_by([&] { return gutenberg_richter{given}; });
  }
  part.allow_only({"family", "values", "counts"});
  const std::vector<double> values = part["values"].numbers(domain::real);
  if (values.empty()) part["values"].refuse("must not be empty");
  std::vector<double> marks;
  for (std::size_t i = 0; const json_view& entry : part["counts"].entries(values.size())) {
    const double count = entry.number(domain::positive);
    if (count != std::floor(count) || count + static_cast<double>(marks.size()) > 2e8) {
      entry.refuse("must be a whole number, and all counts together at most 200 million");
    }
    marks.insert(marks.end(), static_cast<std::size_t>(count), values[i++]);
  }
  return observed_marks{std::move(marks)};
}

inline json marks_json(const any_marks& marks, std::span<const double> values) {
  if (marks.is_by_type()) {
    json list = json::array();
    for (std::size_t type = 0; type < marks.size(); ++type)
      list.push_back(marks_json(marks.of(type), values.subspan(type * marks.parameters().size())));
    return list;
  }
  if (const auto* const found = marks.get_if<power_marks>()) {
    json part{{"family", "power"},
              {"alpha", values[0]},
              {"reference", found->given().reference},
              {"offset", found->given().offset}};
    if (found->given().distribution)
      part["distribution"] = observed_json(*found->given().distribution);
    return part;
  }
  if (const auto* const found = marks.get_if<exponential_marks>())
    return exponential_marks_json(*found, values[0]);
  json part{{"family", name_to_save(marks.family(), "mark policy")}};
  for (const parameter& about : marks.parameters())
    part[std::string{about.name}] = take(values, 1)[0];
  add_settings(part, marks.settings());
  return part;
}

inline power_marks read_power_marks(const json_view& part) {
  part.allow_only({"family", "alpha", "reference", "offset", "distribution"});
  power_marks_values given{part["alpha"].number(), part["reference"].number(),
                           part["offset"].number(domain::non_negative)};
  if (part.has("distribution")) {
    (void)part["distribution"]["family"].one_of({"observed"});
    given.distribution = std::get<observed_marks>(read_mark_distribution(part["distribution"]));
  }
  return part.made_by([&] { return power_marks{given}; });
}

inline any_marks read_marks(const json_view& part, const registry& known) {
  if (part.is_list()) {
    std::vector<any_marks> each;
    for (const json_view& entry : part.entries()) each.push_back(read_marks(entry, known));
    return part.made_by([&] { return any_marks::by_type(each); });
  }
  const std::string family = family_among(part, {"exponential", "power"}, known.marks.names());
  if (family == power_marks::family) return read_power_marks(part);
  if (known.marks.has(family)) {
    std::vector<std::string> keys{"family"};
    const any_marks shape = with_settings_in(part, known.marks[family], keys);
    std::vector<double> values;
    for (const parameter& about : shape.parameters())
      values.push_back(part[keys.emplace_back(about.name)].number(about.domain));
    part.allow_only(keys);
    return shape.with_values(values);
  }
  part.allow_only({"family", "alpha", "reference", "distribution"});
  return exponential_marks{{part["alpha"].number(), part["reference"].number(),
                            part.has("distribution") ? read_mark_distribution(part["distribution"])
                                                     : mark_distribution{}}};
}

}  // namespace stipple::detail
