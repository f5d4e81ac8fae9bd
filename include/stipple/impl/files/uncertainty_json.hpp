#pragma once

#include <array>
#include <cmath>
#include <functional>
#include <tuple>

#include <stipple/impl/files/model_json.hpp>
#include <stipple/models/uncertain_model.hpp>

namespace stipple::detail {

/// Tells whether the values of a model were changed after its file was written.
inline double checksum_of(const any_process& model) {
  double sum = 0;
  const Eigen::VectorXd values = model.values();
  for (double place = 1; const double value : as_span(values))
    sum += std::sin(place++) * std::cbrt(value);
  return sum;
}

inline json spread_json(const weighted_model& given) {
  const auto shortened = [](std::vector<double> values) {
    for (double& value : values) value = parse_number(rounded(value, 5)).value_or(0);
    return values;
  };
  json part{{"weight", given.weight}, {"errors", shortened(given.spread.errors)}};
  for (const std::vector<double>& row : given.spread.factor)
    part["factor"].push_back(shortened(row));
  if (!given.spread.pins.empty()) part["pins"] = shortened(given.spread.pins);
  return part;
}

/// With the domain of each.
inline constexpr std::array<std::tuple<const char*, double aftershock_draw::*, domain>, 6>
    aftershock_columns{{{"mu", &aftershock_draw::mu, domain::non_negative},
                        {"k", &aftershock_draw::k, domain::positive},
                        {"main_k", &aftershock_draw::main_k, domain::positive},
                        {"c", &aftershock_draw::c, domain::positive},
                        {"p", &aftershock_draw::p, domain::positive},
                        {"b_value", &aftershock_draw::b_value, domain::positive}}};

inline json aftershocks_json(const aftershock_posterior& given) {
  json part{{"main_time", given.main_time}, {"main_magnitude", given.main_magnitude},
            {"alpha", given.alpha},         {"minimum", given.minimum},
            {"maximum", given.maximum},     {"bin_width", given.bin_width}};
  for (const auto& [name, member, range] : aftershock_columns) {
    for (const aftershock_draw& each : given.draws) part[name].push_back(each.*member);
  }
  return part;
}

inline aftershock_posterior read_aftershocks(const json_view& part) {
  part.allow_only({"main_time", "main_magnitude", "alpha", "minimum", "maximum", "bin_width", "mu",
                   "k", "main_k", "c", "p", "b_value"});
  aftershock_posterior found{
      part["main_time"].number(), part["main_magnitude"].number(),
      part["alpha"].number(),     part["minimum"].number(),
      part["maximum"].number(),   part["bin_width"].number(domain::non_negative)};
  found.draws.resize(part["mu"].entries().size());
  if (found.draws.empty()) part["mu"].refuse("must not be empty");
  for (const auto& [name, member, range] : aftershock_columns) {
    for (std::size_t i = 0; const double value : part[name].numbers(range, found.draws.size()))
      found.draws[i++].*member = value;
  }
  return found;
}

inline json uncertainty_json(const uncertain_model& given, const std::optional<time_axis>& axis) {
  json part{{"checksum", checksum_of(given.best())}};
  if (given.record) part["record"] = {given.record->start, given.record->end};
  if (given.aftershocks) part["aftershocks"] = aftershocks_json(*given.aftershocks);
  for (const weighted_model& each : given.models) {
    json entry = spread_json(each);
    if (part.contains("models")) {
      entry["model"] = model_json(each.model, each.model.values(), axis);
      entry["model"].erase("time");
    }
    part["models"].push_back(std::move(entry));
  }
  return part;
}

inline weighted_model read_weighted(const json_view& part, const any_process& model) {
  part.allow_only({"weight", "errors", "factor", "pins", "model"});
  weighted_model result{model, {}, part["weight"].number(domain::positive)};
  if (part["errors"].entries().empty()) return result;
  value_spread& spread = result.spread;
  spread.errors = part["errors"].numbers(domain::non_negative, model.values().size());
  if (part.has("pins")) spread.pins = part["pins"].numbers(domain::real, spread.errors.size());
  if (!part.has("factor")) return result;
  for (const json_view& row :
       part["factor"].entries(spread.errors.size() - std::ranges::count(spread.errors, 0)))
    spread.factor.push_back(row.numbers(domain::real, spread.factor.size() + 1));
  return result;
}

/// Nothing if it was written for other values. `read_rival` gives the model of an entry, by its
/// place.
inline std::optional<uncertain_model> read_uncertainty(
    const json_view& part, const any_process& best,
    const std::function<any_process(std::size_t)>& read_rival) {
  part.allow_only({"checksum", "record", "models", "aftershocks"});
  const double sum = part["checksum"].number();
  if (std::abs(sum - checksum_of(best)) > 1e-9 * (1 + std::abs(sum))) return {};
  uncertain_model result;
  if (part.has("aftershocks")) result.aftershocks = read_aftershocks(part["aftershocks"]);
  if (part.has("record")) {
    const std::vector<double> ends = part["record"].numbers(domain::real, 2);
    result.record = interval{ends[0], ends[1]};
  }
  for (const json_view& entry : part["models"].entries()) {
    if (!result.models.empty()) (void)entry["model"].has("types");
    const any_process model = result.models.empty() ? best : read_rival(result.models.size());
    // Types that were renamed by hand leave the rivals behind.
    if (model.type_names() != best.type_names()) return {};
    result.models.push_back(read_weighted(entry, model));
  }
  if (result.models.empty()) part["models"].refuse("is empty");
  return result;
}

}  // namespace stipple::detail
