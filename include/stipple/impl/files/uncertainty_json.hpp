#pragma once

#include <cmath>
#include <functional>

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

inline json uncertainty_json(const uncertain_model& given, const std::optional<time_axis>& axis) {
  json part{{"checksum", checksum_of(given.best())}};
  if (given.record) part["record"] = {given.record->start, given.record->end};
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
  part.allow_only({"checksum", "record", "models"});
  const double sum = part["checksum"].number();
  if (std::abs(sum - checksum_of(best)) > 1e-9 * (1 + std::abs(sum))) return {};
  uncertain_model result;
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
