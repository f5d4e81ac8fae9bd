#pragma once

#include <algorithm>
#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include <stipple/baselines/any.hpp>
#include <stipple/baselines/calendar.hpp>
#include <stipple/baselines/constant.hpp>
#include <stipple/baselines/harmonic.hpp>
#include <stipple/baselines/piecewise.hpp>
#include <stipple/baselines/product.hpp>
#include <stipple/baselines/trend.hpp>
#include <stipple/impl/files/policy_json.hpp>
#include <stipple/models/registry.hpp>

namespace stipple::detail {

inline std::optional<time_axis> axis_for(const any_baseline& background,
                                         const std::optional<time_axis>& given) {
  if (const auto* const found = background.get_if<calendar_baseline>())
    return axis_for(found->options().axis, given);
  if (const auto* const found = background.get_if<piecewise_baseline>())
    return axis_for(found->axis(), given);
  if (const auto* const found = background.get_if<harmonic_baseline>())
    return axis_for(found->axis(), given);
  if (const auto* const found = background.get_if<covariate_baseline>())
    return axis_for(found->inner(), given);
  std::optional<time_axis> axis = given;
  if (const auto* const found = background.get_if<product_baseline>()) {
    for (const any_baseline& factor : found->factors()) axis = axis_for(factor, axis);
  }
  return axis;
}

inline json piecewise_json(const piecewise_baseline& policy, std::span<const double> values) {
  json part{{"family", "piecewise"}, {"edges", policy.edges()}};
  if (const auto period = policy.period()) part["period"] = *period;
  if (policy.axis()) part["on_clock"] = true;
  const std::size_t levels = std::ranges::max(policy.levels()) + 1;
  for (std::size_t type = 0; type < policy.type_count(); ++type)
    part["rate"].push_back(take(values, levels));
  if (levels < policy.levels().size() || !std::ranges::is_sorted(policy.levels()) ||
      !values.empty())
    part["levels"] = policy.levels();
  if (values.empty()) return part;
  part["covariate"] = policy.covariate();
  part["effect"] = take(values, policy.type_count());
  return part;
}

inline json harmonic_json(const harmonic_baseline& policy, std::span<const double> values) {
  json part{{"family", "harmonic"}, {"period", policy.period()}};
  if (policy.axis()) part["on_clock"] = true;
  while (!values.empty()) {
    part["rate"].push_back(take(values, 1)[0]);
    for (const char* wave : {"sin", "cos"}) part[wave].push_back(take(values, policy.harmonics()));
  }
  return part;
}

inline json trend_json(const trend_baseline& policy, std::span<const double> values) {
  json part{{"family", "trend"}, {"start", policy.span().start}, {"end", policy.span().end}};
  while (!values.empty()) {
    part["rate"].push_back(take(values, 1)[0]);
    part["trend"].push_back(take(values, policy.degree()));
  }
  return part;
}

inline json calendar_json(const calendar_baseline& policy, std::span<const double> values) {
  const std::size_t types = policy.type_count();
  json part{{"family", "calendar"}, {"rate", take(values, types)}};
  const std::vector<model_parameter> parameters = policy.parameters(default_type_names(types));
  std::vector<std::string> held;
  for (const model_parameter& factor : std::span{parameters}.subspan(types)) {
    part[std::string{factor.description.name}].push_back(take(values, 1)[0]);
    if (factor.held) held.push_back(factor.name());
  }
  if (!policy.options().holidays.empty()) part["holiday_dates"] = policy.options().holidays;
  if (policy.closes()) part["closed"] = policy.options().closed;
  part["held"] = held;
  return part;
}

/// `values` stand in for the baseline's own, so that standard errors can take the same shape.
inline json baseline_json(const any_baseline& background, std::span<const double> values) {
  if (const auto* policy = background.get_if<piecewise_baseline>())
    return piecewise_json(*policy, values);
  if (const auto* policy = background.get_if<harmonic_baseline>())
    return harmonic_json(*policy, values);
  if (const auto* policy = background.get_if<calendar_baseline>())
    return calendar_json(*policy, values);
  if (const auto* policy = background.get_if<trend_baseline>()) return trend_json(*policy, values);
  if (const auto* policy = background.get_if<product_baseline>()) {
    json part{{"family", "product"}};
    for (const any_baseline& factor : policy->factors())
      part["factors"].push_back(baseline_json(factor, take(values, factor.values().size())));
    return part;
  }
  if (const auto* policy = background.get_if<covariate_baseline>()) {
    const covariate_table& table = policy->table();
    json part{
        {"family", "covariate"},
        {"baseline", baseline_json(policy->inner(), take(values, policy->inner().values().size()))},
        {"names", table.names}};
    while (!values.empty()) part["effect"].push_back(take(values, table.names.size()));
    part.update({{"reference", policy->references()},
                 {"until", table.until},
                 {"time", table.times},
                 {"values", table.values}});
    return part;
  }
  if (background.get_if<constant_baseline>() != nullptr)
    return {{"family", "constant"}, {"rate", take(values, values.size())}};
  json part{{"family", name_to_save(background.family(), "baseline")},
            {"values", take(values, values.size())}};
  add_settings(part, background.settings());
  return part;
}

inline any_baseline read_piecewise(const json_view& part, std::size_t types,
                                   const std::optional<time_axis>& axis) {
  part.allow_only(
      {"family", "edges", "period", "on_clock", "rate", "levels", "covariate", "effect"});
  piecewise_values given{part["edges"].numbers(domain::real),
                         part["rate"].rows(domain::non_negative, types)};
  if (part.has("period")) given.period = part["period"].number(domain::positive);
  given.axis = axis_if_on_clock(part, axis);
  if (part.has("levels")) {
    for (const json_view& level : part["levels"].entries()) given.levels.push_back(level.index());
  }
  if (part.has("covariate") || part.has("effect")) {
    given.covariate = part["covariate"].numbers(domain::real);
    given.effects = part["effect"].numbers(domain::real, types);
  }
  return part.made_by([&] { return piecewise_baseline{given}; });
}

inline any_baseline read_harmonic(const json_view& part, std::size_t types,
                                  const std::optional<time_axis>& axis) {
  part.allow_only({"family", "period", "on_clock", "rate", "sin", "cos"});
  const std::vector<std::vector<double>> sines = part["sin"].rows(domain::real, types);
  const harmonic_values given{part["period"].number(domain::positive),
                              sines[0].size(),
                              part["rate"].numbers(domain::non_negative, types),
                              sines,
                              part["cos"].rows(domain::real, types),
                              axis_if_on_clock(part, axis)};
  return part.made_by([&] { return harmonic_baseline{given}; });
}

inline any_baseline read_trend(const json_view& part, std::size_t types) {
  part.allow_only({"family", "start", "end", "rate", "trend"});
  const std::vector<std::vector<double>> coefficients = part["trend"].rows(domain::real, types);
  const trend_values given{{part["start"].number(), part["end"].number()},
                           coefficients[0].size(),
                           part["rate"].numbers(domain::non_negative, types),
                           coefficients};
  return part.made_by([&] { return trend_baseline{given}; });
}

inline any_baseline read_calendar(const json_view& part, std::size_t types,
                                  const std::optional<time_axis>& axis) {
  part.allow_only(
      {"family", "rate", "weekday", "month", "hour", "holiday", "holiday_dates", "closed", "held"});
  if (!axis) part.refuse("is a calendar, so the file needs 'time', its origin and unit");
  const auto texts = [&](const char* key) {
    return part.has(key) ? part[key].texts() : std::vector<std::string>{};
  };
  const calendar_options options{*axis,
                                 part.has("weekday"),
                                 part.has("month"),
                                 part.has("hour"),
                                 texts("holiday_dates"),
                                 texts("closed")};
  std::vector<double> values = part["rate"].numbers(domain::non_negative, types);
  const calendar_baseline shape = part.made_by([&] { return calendar_baseline{options, values}; });
  if (part.has("holiday") == options.holidays.empty())
    part.refuse("needs both 'holiday' and 'holiday_dates', or neither");
  for (const auto& [key, count] : std::initializer_list<std::pair<const char*, std::size_t>>{
           {"weekday", 7}, {"month", 12}, {"hour", 24}, {"holiday", options.holidays.size()}}) {
    if (!part.has(key)) continue;
    for (const double factor : part[key].numbers(domain::non_negative, count))
      values.push_back(factor);
  }
  if (!part.has("held")) return shape.with_values(values);
  std::vector<model_parameter> factors = shape.parameters(default_type_names(types));
  factors.erase(factors.begin(), factors.begin() + static_cast<std::ptrdiff_t>(types));
  std::vector<bool> held(factors.size());
  for (const json_view& name : part["held"].entries()) {
    for (const std::size_t k : name.made_by([&] { return entries_named(factors, name.text()); }))
      held[k] = true;
  }
  return shape.with_values(values).holding(held);
}

inline any_baseline read_own_baseline(const json_view& part, const any_baseline& policy,
                                      std::size_t types) {
  std::vector<std::string> keys{"family", "values"};
  const any_baseline shape = with_settings_in(part, policy, keys);
  part.allow_only(keys);
  if (shape.type_count() != types)
    part.refuse("is registered for ", counted(shape.type_count(), "type"), ", but the file has ",
                types);
  const std::vector<double> values = part["values"].numbers(domain::real, shape.values().size());
  return part.made_by([&] { return shape.with_values(values); });
}

inline any_baseline read_baseline(const json_view& part, std::size_t types,
                                  const std::optional<time_axis>& axis, const registry& known) {
  const std::string family = family_among(
      part, {"constant", "piecewise", "harmonic", "calendar", "trend", "product", "covariate"},
      known.baselines.names());
  if (known.baselines.has(family)) return read_own_baseline(part, known.baselines[family], types);
  if (family == "piecewise") return read_piecewise(part, types, axis);
  if (family == "harmonic") return read_harmonic(part, types, axis);
  if (family == "calendar") return read_calendar(part, types, axis);
  if (family == "trend") return read_trend(part, types);
  if (family == "covariate") {
    part.allow_only(
        {"family", "baseline", "names", "effect", "reference", "until", "time", "values"});
    const any_baseline inner = read_baseline(part["baseline"], types, axis, known);
    const covariate_table table{part["names"].texts(), part["time"].numbers(domain::real),
                                part["values"].rows(domain::real, 0), part["until"].number()};
    return part.made_by([&] {
      return covariate_baseline{inner, table, part["effect"].rows(domain::real, types),
                                part["reference"].numbers(domain::real)};
    });
  }
  if (family == "product") {
    part.allow_only({"family", "factors"});
    std::vector<any_baseline> factors;
    for (const json_view& factor : part["factors"].entries())
      factors.push_back(read_baseline(factor, factors.empty() ? types : 1, axis, known));
    return part.made_by([&] { return product_baseline{factors}; });
  }
  part.allow_only({"family", "rate"});
  return constant_baseline{part["rate"].numbers(domain::non_negative, types)};
}

}  // namespace stipple::detail
