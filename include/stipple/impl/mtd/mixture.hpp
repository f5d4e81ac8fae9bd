#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <stipple/impl/mtd/season.hpp>
#include <stipple/impl/mtd/transition_law.hpp>
#include <stipple/impl/process/abilities.hpp>

namespace stipple {

/// What the likelihood does with the first durations of a record, which lack some of their lags.
enum class mtd_start {
  /// It is conditional on them.
  conditional,
  /// The first follows the stationary law, or the immigration if there is any. A lag that reaches
  /// before it takes the first duration.
  stationary
};

namespace detail {

inline constexpr std::string_view pseudo_likelihood_rule =
    "the pseudo-likelihood describes no process, so it cannot be simulated; fit the season in the "
    "form start or clock";

struct mixture_plan {
  std::size_t order = 0;
  std::shared_ptr<const transition_law> transition{};
  bool by_lag = false;
  /// At order 0 it is the whole model: a renewal process.
  std::shared_ptr<const transition_law> immigration{};
  std::optional<detail::season> season{};
  mtd_start start = mtd_start::conditional;
};

/// An MTD model apart from its values, and where each stands in the model's vector: weights,
/// transition, immigration, season. Components are the lags in order, and then the immigration.
struct mixture : mixture_plan {
  /// Neighbouring components with one law and the same values.
  struct group {
    const transition_law* law;
    std::size_t first;
    std::size_t last;
    std::vector<std::size_t> entries;

    [[nodiscard]] law_values values_in(std::span<const double> values) const {
      law_values own{};
      for (std::size_t k = 0; k < entries.size(); ++k) own[k] = values[entries[k]];
      return own;
    }
    void add_gradient(double factor, const law_values& slopes, std::span<double> gradient) const {
      for (std::size_t k = 0; k < entries.size(); ++k) gradient[entries[k]] += factor * slopes[k];
    }
  };

  std::vector<model_parameter> parameters;
  std::vector<group> groups;
  /// Of immigration, in the cluster form.
  std::optional<std::size_t> probability;
  std::size_t first_season = 0;

  explicit mixture(mixture_plan plan) : mixture_plan{std::move(plan)} {
    for (std::size_t lag = 1; lag <= order; ++lag)
      parameters.push_back(
          {.description = {"weight", domain::simplex}, .index = to_text(lag), .held = order == 1});
    if (order > 0) describe_transition();
    if (immigration) describe_immigration();
    first_season = parameters.size();
    for (const std::string_view wave : {"sin", "cos"}) {
      for (std::size_t k = 1; season && k <= season->harmonics; ++k)
        parameters.push_back({real(wave).searched_in(-10, 10), to_text(k)});
    }
  }

  [[nodiscard]] std::size_t components() const { return order + (immigration ? 1 : 0); }

  /// How far a component looks back; immigration looks nowhere.
  [[nodiscard]] std::size_t lag_of(std::size_t component) const {
    return component < order ? component + 1 : 0;
  }

  /// The chance of a component, before anything is known of the duration.
  [[nodiscard]] double chance(std::size_t component, std::span<const double> values) const {
    if (!probability) return order == 0 ? 1 : values[component];
    return component == order ? values[*probability]
                              : (1 - values[*probability]) * values[component];
  }

  void add_chance_gradient(std::size_t component, double factor, std::span<const double> values,
                           std::span<double> gradient) const {
    if (component < order)
      gradient[component] += factor * (probability ? 1 - values[*probability] : 1);
    if (probability)
      gradient[*probability] += factor * (component < order ? -values[component] : 1);
  }

  /// The one that the first duration of a record follows.
  [[nodiscard]] const group& opening() const {
    return immigration ? groups.back() : groups.front();
  }

  /// Whether a duration with so many before it in its record is scored.
  [[nodiscard]] bool scores_after(std::size_t count) const {
    return count >= order || start == mtd_start::stationary;
  }

  [[nodiscard]] bool is_pseudo() const {
    return season && season->form == season_form::pseudo_likelihood;
  }
  void check_is_process() const {
    if (is_pseudo()) fail(pseudo_likelihood_rule);
  }

  [[nodiscard]] double length(double from, double to, std::span<const double> values) const {
    return season ? season->length(from, to, &values[first_season]) : to - from;
  }

  /// Calls visit(component, group, its values, lagged length). `past` holds the lengths before a
  /// duration, the latest last, and at least as many as the order.
  template <class Visit>
  void for_each_component(std::span<const double> past, std::span<const double> values,
                          Visit visit) const {
    for (const group& each : groups) {
      const law_values own = each.values_in(values);
      for (std::size_t c = each.first; c < each.last; ++c)
        visit(c, each, own, c < order ? past[past.size() - 1 - c] : 0);
    }
  }

  static double component_term(const transition_law& law, outcome asked, double length,
                               std::optional<double> lagged, const law_values& own,
                               law_slopes* slopes = nullptr) {
    if (asked == outcome::open && length == 0) return 0;
    return law.log_term(asked, length, lagged, own, slopes);
  }

  /// The log density or the log survival of a length. An empty `past` is that of a first duration.
  [[nodiscard]] double log_term(outcome asked, double length, std::span<const double> past,
                                std::span<const double> values) const {
    if (past.empty())
      return component_term(*opening().law, asked, length, {}, opening().values_in(values));
    double highest = -infinity;
    double sum = 0;
    for_each_component(
        past, values, [&](std::size_t c, const group& each, const law_values& own, double lagged) {
          const double weight = chance(c, values);
          const double term =
              weight > 0 ? component_term(*each.law, asked, length, lagged, own) : -infinity;
          if (term > highest) {
            sum = sum * std::exp(highest - term) + weight;
            highest = term;
          } else if (term != -infinity) {
            sum += weight * std::exp(term - highest);
          }
        });
    return highest + std::log(sum);
  }

  /// Adds `factor` times the gradient of `log_term` by the values, and calls by_length(lag, slope)
  /// with its slope by the length itself (lag 0) and by each lagged one.
  template <class ByLength>
  void add_term_gradient(outcome asked, double length, std::span<const double> past,
                         std::span<const double> values, double factor, std::span<double> gradient,
                         ByLength by_length) const {
    const double total = log_term(asked, length, past, values);
    const auto add = [&](const group& each, const law_slopes& slopes, double share,
                         std::size_t lag) {
      if (share == 0) return;
      each.add_gradient(share, slopes.by_value, gradient);
      by_length(0, share * slopes.by_length);
      if (lag > 0) by_length(lag, share * slopes.by_lagged);
    };
    if (past.empty()) {
      law_slopes slopes;
      component_term(*opening().law, asked, length, {}, opening().values_in(values), &slopes);
      add(opening(), slopes, factor, 0);
      return;
    }
    for_each_component(
        past, values, [&](std::size_t c, const group& each, const law_values& own, double lagged) {
          law_slopes slopes;
          const double ratio =
              factor *
              std::exp(std::min(
                  component_term(*each.law, asked, length, lagged, own, &slopes) - total, 690.0));
          add_chance_gradient(c, ratio, values, gradient);
          add(each, slopes, ratio * chance(c, values), lag_of(c));
        });
  }

 private:
  void describe_transition() {
    const std::size_t sets = by_lag ? order : 1;
    for (std::size_t set = 0; set < sets; ++set)
      groups.push_back({transition.get(), set, by_lag ? set + 1 : order, {}});
    for (std::size_t k = 0; k < transition->parameters.size(); ++k) {
      const bool varies = by_lag && k < transition->lag_parameters;
      for (std::size_t set = 0; set < sets; ++set) {
        if (varies || set == 0)
          parameters.push_back({transition->parameters[k], varies ? to_text(set + 1) : ""});
        groups[set].entries.push_back(parameters.size() - 1);
      }
    }
  }

  void describe_immigration() {
    if (order > 0) {
      probability = parameters.size();
      parameters.push_back({fraction("immigration"), "probability"});
    }
    groups.push_back({immigration.get(), order, order + 1, {}});
    for (const parameter& about : immigration->parameters) {
      groups.back().entries.push_back(parameters.size());
      parameters.push_back({about, order > 0 ? std::string{about.name} : ""});
      if (order > 0) parameters.back().description.name = "immigration";
    }
  }
};

[[noreturn]] inline void fail_at_tie(double time, std::string_view problem) {
  fail<data_error>("two events are tied at time ", rounded(time, 12), ", and ", problem,
                   "; if the times are rounded, count them in bins (in_bins, or --resolution)");
}

}  // namespace detail

}  // namespace stipple
