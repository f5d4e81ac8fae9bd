#pragma once

#include <algorithm>
#include <cstddef>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include <stipple/io/json_view.hpp>
#include <stipple/models/mtd.hpp>

namespace stipple::detail {

inline const std::vector<std::string>& transition_families() {
  static const std::vector<std::string> names{
      "lomax",           "scaled_lomax",     "burr", "log_logistic", "gamma", "weibull",
      "gaussian_copula", "heavy_tail_copula"};
  return names;
}

inline const std::vector<std::string>& law_families() {
  static const std::vector<std::string> names{"exponential", "gamma", "lomax", "weibull", "burr"};
  return names;
}

/// In the order of `season_form`.
inline const std::vector<std::string>& season_forms() {
  static const std::vector<std::string> names{"start", "clock", "pseudo_likelihood"};
  return names;
}

inline season_form season_form_named(std::string_view name) {
  const auto found = std::ranges::find(season_forms(), name);
  return found == season_forms().end() ? season_form::start
                                       : static_cast<season_form>(found - season_forms().begin());
}

inline std::string known_family(std::string_view family, const std::vector<std::string>& known) {
  if (std::ranges::count(known, family) == 0)
    fail("a model file cannot hold a transition or a law of your own; it knows ", listed(known));
  return std::string{family};
}

inline json transition_json(const mixture& model, std::span<const double> numbers) {
  const transition_law& law = *model.transition;
  json part{{"family", known_family(law.family, transition_families())}};
  for (std::size_t k = 0; k < law.parameters.size(); ++k) {
    const std::string name{law.parameters[k].name};
    if (k == law.lag_parameters)
      part["marginal"]["family"] = known_family(law.marginal_family, law_families());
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
  const std::shared_ptr<const mixture> inside = access::mixture_of(model);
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
      part["family"] = known_family(inside->immigration->family, law_families());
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

}  // namespace stipple::detail
