#pragma once

#include <algorithm>
#include <cstddef>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include <stipple/impl/files/policy_json.hpp>
#include <stipple/models/registry.hpp>

namespace stipple::detail {

/// In the order of `season_form`.
inline const std::vector<std::string>& season_forms() {
  static const std::vector<std::string> names{"start", "clock", "pseudo_likelihood"};
  return names;
}

inline json transition_json(const mixture& model, std::span<const double> numbers) {
  const transition_law& law = *model.transition;
  json part{{"family", name_to_save(law.family, "transition")}};
  for (std::size_t k = 0; k < law.parameters.size(); ++k) {
    const std::string name{law.parameters[k].name};
    if (k == law.lag_parameters)
      part["marginal"]["family"] = name_to_save(law.marginal_family, "law of durations");
    if (k >= law.lag_parameters) {
      part["marginal"][name] = numbers[model.groups[0].entries[k]];
    } else if (model.by_lag) {
      for (std::size_t lag = 0; lag < model.order; ++lag)
        part[name].push_back(numbers[model.groups[lag].entries[k]]);
    } else {
      part[name] = numbers[model.groups[0].entries[k]];
    }
  }
  return part;
}

/// Adds the parts of an MTD model to its file, with `numbers` in the place of its parameters.
inline void add_mtd_json(const mtd& model, std::span<const double> numbers, json& file) {
  const std::shared_ptr<const mixture>& inside = model.mixture();
  const auto some = [&](std::size_t first, std::size_t count) {
    return std::vector<double>(numbers.data() + first, numbers.data() + first + count);
  };
  if (model.order() > 0) {
    file["weights"] = some(0, model.order());
    file["transition"] = transition_json(*inside, numbers);
  }
  if (inside->immigration) {
    json& part = file[model.order() > 0 ? "immigration" : "renewal"];
    if (inside->probability) part["probability"] = numbers[*inside->probability];
    if (model.order() == 0 || inside->immigration->family != "exponential")
      part["family"] = name_to_save(inside->immigration->family, "law of durations");
    for (std::size_t k = 0; const std::size_t entry : inside->groups.back().entries)
      part[std::string{inside->immigration->parameters[k++].name}] = numbers[entry];
  }
  if (const std::optional<season>& cycle = inside->season) {
    file["seasonal"] = {{"period", cycle->period},
                        {"sin", some(inside->first_season, cycle->harmonics)},
                        {"cos", some(inside->first_season + cycle->harmonics, cycle->harmonics)}};
    if (cycle->form != season_form::start)
      file["seasonal"]["form"] = season_forms()[static_cast<std::size_t>(cycle->form)];
  }
  if (inside->start == mtd_start::stationary) file["initial"] = "stationary";
}

/// With `lags`, each parameter has so many values, which may be written as one.
inline void read_numbers(const json_view& part, std::span<const parameter> parameters,
                         std::vector<std::string> keys, std::size_t lags,
                         std::vector<double>& values) {
  for (const parameter& about : parameters) keys.emplace_back(about.name);
  part.allow_only(keys);
  for (const parameter& about : parameters) {
    const json_view given = part[std::string{about.name}];
    const std::vector<double> numbers =
        lags > 0 && given.is_list()
            ? given.numbers(about.domain, lags)
            : std::vector(std::max<std::size_t>(lags, 1), given.number(about.domain));
    values.insert(values.end(), numbers.begin(), numbers.end());
  }
}

inline mtd read_renewal(const json_view& part, std::vector<double>& values, const registry& known) {
  mtd shape = known.mtd_of(0, part["family"].one_of(known.duration_laws.names()), "");
  read_numbers(part, shape.mixture()->immigration->parameters, {"family"}, 0, values);
  return shape;
}

inline mtd read_lags(const json_view& file, std::vector<double>& values, const registry& known) {
  values = file["weights"].numbers(domain::simplex);
  const json_view part = file["transition"];
  const std::string family = part["family"].one_of(known.transition_names());
  const bool tied = !known.transitions.has(family);
  const std::string marginal =
      tied ? part["marginal"]["family"].one_of(known.duration_laws.names()) : "";
  if (values.empty()) file["weights"].refuse("must not be empty");
  const mtd shape =
      file["weights"].made_by([&] { return known.mtd_of(values.size(), family, marginal); });
  const transition_law& law = *shape.mixture()->transition;
  const std::span<const parameter> own = std::span{law.parameters}.first(law.lag_parameters);
  const bool by_lag = std::ranges::any_of(own, [&](const parameter& about) {
    return part.has(std::string{about.name}) && part[std::string{about.name}].is_list();
  });
  read_numbers(
      part, own,
      tied ? std::vector<std::string>{"family", "marginal"} : std::vector<std::string>{"family"},
      by_lag ? shape.order() : 0, values);
  if (tied)
    read_numbers(part["marginal"], std::span{law.parameters}.subspan(own.size()), {"family"}, 0,
                 values);
  return by_lag ? shape.by_lag() : shape;
}

inline mtd read_season(const json_view& part, const mtd& model) {
  part.allow_only({"period", "sin", "cos", "form"});
  season_values given{.period = part["period"].number(domain::positive),
                      .sines = part["sin"].numbers(domain::real)};
  given.harmonics = given.sines.size();
  given.cosines = part["cos"].numbers(domain::real, given.harmonics);
  if (part.has("form"))
    given.form = static_cast<season_form>(
        std::ranges::find(season_forms(), part["form"].one_of(season_forms())) -
        season_forms().begin());
  return part.made_by([&] { return model.with_season(given); });
}

inline mtd read_mtd(const json_view& file, const registry& known) {
  std::vector<std::string> keys{"format", "version", "model", "time", "seasonal", "initial"};
  if (file.has("renewal")) {
    keys.emplace_back("renewal");
  } else {
    keys.insert(keys.end(), {"weights", "transition", "immigration"});
  }
  file.allow_only(keys);
  std::vector<double> values;
  mtd shape = file.has("renewal") ? read_renewal(file["renewal"], values, known)
                                  : read_lags(file, values, known);
  if (file.has("immigration")) {
    const json_view part = file["immigration"];
    shape =
        known
            .duration_laws[part.has("family") ? part["family"].one_of(known.duration_laws.names())
                                              : "exponential"]
            .with_immigration(shape);
    values.push_back(part["probability"].number(domain::unit_interval));
    read_numbers(part, shape.mixture()->immigration->parameters, {"family", "probability"}, 0,
                 values);
  }
  shape = file.made_by([&] {
    return shape.with_values(
        Eigen::Map<const Eigen::VectorXd>(values.data(), static_cast<Eigen::Index>(values.size())));
  });
  if (file.has("seasonal")) shape = read_season(file["seasonal"], shape);
  const bool stationary =
      file.has("initial") && file["initial"].one_of({"conditional", "stationary"}) == "stationary";
  return stationary ? shape.with_start(mtd_start::stationary) : shape;
}

}  // namespace stipple::detail
