#pragma once

// A log-linear model in words and curves.

#include <algorithm>
#include <cstddef>
#include <memory>
#include <optional>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include <stipple/impl/choose/wording.hpp>
#include <stipple/impl/log_linear/effects.hpp>
#include <stipple/inference/account.hpp>

namespace stipple::detail::glm {

class account_writer {
 public:
  account_writer(const log_linear& model, const events& data, const std::optional<time_axis>& axis)
      : shape_{model.weights().shape},
        tally_{model, data},
        effects_{tally_.effects()},
        say_{axis} {}

  [[nodiscard]] model_account account() const {
    model_account result;
    tell_of_events(result.sentences);
    for (std::size_t column = 0; column < shape_->state_names.size(); ++column)
      result.sentences.push_back(words_for_state(column));
    if (shape_->grid > 0)
      result.sentences.push_back(
          concat("The gaps lie on a grid of ", say_.length(shape_->grid),
                 ", and the hazard changes only halfway between its points."));
    if (!effects_.empty()) result.charts.push_back(effect_chart());
    result.charts.push_back(hazard_chart());
    return result;
  }

 private:
  static constexpr std::size_t most_told = 8;
  static constexpr std::size_t most_drawn = 6;

  /// Such as "divides the rate of type a by 4".
  [[nodiscard]] std::string change(std::size_t type, double factor) const {
    constexpr double vast = 1000;
    const double times = std::max(factor, 1 / factor);
    return concat(factor > 1 ? "multiplies" : "divides", " the rate", of_type(type), " by ",
                  times > vast ? "over 1000" : rounded(times, times < 10 ? 2 : 3));
  }

  [[nodiscard]] std::string of_type(std::size_t type) const {
    return shape_->types() == 1 ? "" : " of type " + name_of_type(type);
  }
  [[nodiscard]] std::string name_of_type(std::size_t type) const {
    return printable(shape_->type_names[type]);
  }

  void tell_of_events(std::vector<std::string>& sentences) const {
    if (effects_.empty()) sentences.emplace_back("No event clearly changes the rate of the next.");
    for (std::size_t k = 0; k < std::min(effects_.size(), most_told); ++k) {
      const auto& [source, target, lags, factor, deviance] = effects_[k];
      const bool to_the_end = lags.end > shape_->start_of(shape_->bins() - 1);
      const std::string from = lags.start > 0 ? " from " + say_.length(lags.start) : "";
      const std::string to =
          concat(from.empty() ? " for " : " to ", say_.length(lags.end), " after it");
      const std::string onward = from.empty() ? " until the next event" : " after it";
      sentences.push_back(concat("An event", of_type(source), " ", change(target, factor), ",",
                                 from, to_the_end ? onward : to, "."));
    }
    if (effects_.size() > most_told)
      sentences.push_back(concat("There ", effects_.size() == most_told + 1 ? "is " : "are ",
                                 counted(effects_.size() - most_told, "weaker effect"), "."));
  }

  [[nodiscard]] std::string words_for_state(std::size_t column) const {
    std::vector<std::string> changes;
    for (std::size_t type = 0; type < shape_->types(); ++type) {
      if (const contrast& found = tally_.of_state(column, type); is_clear(found, shape_->types()))
        changes.push_back(change(type, found.factor()));
    }
    return concat("A rise of ", printable(shape_->state_names[column]), " from ",
                  rounded(tally_.state_value(column, false), 4), " to ",
                  rounded(tally_.state_value(column, true), 4), " ",
                  changes.empty() ? "changes no rate clearly" : listed(changes, most_drawn), ".");
  }

  /// In steps. A logarithmic axis has no 0, so the first bin shows only its second half.
  template <class Value>
  [[nodiscard]] named_curve curve(std::string name, Value value_in) const {
    named_curve result{std::move(name)};
    for (std::size_t bin = 0; bin < shape_->bins(); ++bin) {
      const interval lags = tally_.lags_of(bin);
      result.times.insert(result.times.end(), {bin == 0 ? lags.end / 2 : lags.start, lags.end});
      result.values.insert(result.values.end(), 2, value_in(bin));
    }
    return result;
  }

  [[nodiscard]] curve_chart effect_chart() const {
    curve_chart chart{"Effect of one event",
                      "The rate after an event, over what it would have been without it, while no "
                      "other comes. The clearest pairs are shown.",
                      "time since the event", "factor"};
    std::set<std::pair<std::size_t, std::size_t>> drawn;
    for (const lagged_effect& each : effects_) {
      if (drawn.size() == most_drawn || !drawn.emplace(each.source, each.target).second) continue;
      chart.curves.push_back(curve(
          concat(name_of_type(each.source), " on ", name_of_type(each.target)),
          [&](std::size_t bin) { return tally_.at(each.source, each.target, bin).factor(); }));
    }
    return chart;
  }

  [[nodiscard]] curve_chart hazard_chart() const {
    const std::size_t types = shape_->types();
    std::vector<double> exposures(shape_->bins());
    std::vector<std::vector<double>> counts(types, exposures);
    for (std::size_t i = 0; i < types * exposures.size(); ++i) {
      const std::size_t source = i % types;
      const std::size_t bin = i / types;
      exposures[bin] += tally_.exposure(source, bin);
      for (std::size_t type = 0; type < types; ++type)
        counts[type][bin] += tally_.at(source, type, bin).with;
    }
    std::vector<std::pair<double, std::size_t>> commonest(types);
    for (std::size_t type = 0; type < types; ++type)
      commonest[type] = {-sum_of(counts[type]), type};
    std::ranges::sort(commonest);
    commonest.resize(std::min(types, most_drawn));
    curve_chart chart{
        "Hazard",
        "The model's rate of the commonest types, by how long the wait has lasted, over all pasts.",
        "time since the last event", "events per unit of time"};
    for (const auto& each : commonest)
      chart.curves.push_back(curve(name_of_type(each.second), [&](std::size_t bin) {
        return counts[each.second][bin] / exposures[bin];
      }));
    return chart;
  }

  std::shared_ptr<const layout> shape_;
  effect_tally tally_;
  std::vector<lagged_effect> effects_;
  wording say_;
};

}  // namespace stipple::detail::glm
