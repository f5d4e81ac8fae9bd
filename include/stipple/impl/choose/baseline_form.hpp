#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

#include <stipple/baselines/calendar.hpp>
#include <stipple/baselines/constant.hpp>
#include <stipple/baselines/piecewise.hpp>
#include <stipple/baselines/product.hpp>

namespace stipple::detail {

/// What moves the rate, as bits. A baseline has at most one shape for each.
struct moved_by {
  static constexpr unsigned trend = 1;
  static constexpr unsigned steps = 2;
  static constexpr unsigned day = 4;
  static constexpr unsigned week = 8;
  static constexpr unsigned year = 16;
  static constexpr unsigned cycle = 32;
  static constexpr unsigned second_cycle = 64;
};

/// What BIC takes for a parameter of a shape that was searched for. The search looks at 256 cells
/// or more however few the events are, and chance gains go by that.
inline double price_of_shape(std::size_t observations) {
  constexpr std::size_t fewest_cells = 256;
  return std::log(static_cast<double>(std::max(observations, fewest_cells)));
}

/// One factor of a baseline, as the events suggest it.
struct rate_shape {
  unsigned causes;
  std::string name;
  any_baseline factor;
  bool by_type = false;
  /// The gain in log-likelihood that it promises, and the parameters that it costs.
  double gain = 0;
  double parameters = 0;
  /// Of those, the ones that a fit does not count. A cut or a period that was searched for counts
  /// as two.
  std::size_t searched = 0;
  /// Its cuts or its period, to tell it from others of its name.
  std::vector<double> places{};
  /// How often a likelihood reads it, by unit of time, if it must go through every turn of its
  /// cycle.
  double readings = 0;
  /// Whether it is the whole baseline, as the user named it.
  bool named = false;
};

/// A product of shapes. Without any, it is constant.
struct baseline_form {
  std::vector<rate_shape> shapes{};

  [[nodiscard]] bool has(unsigned causes) const {
    return std::ranges::any_of(shapes,
                               [&](const rate_shape& each) { return (each.causes & causes) != 0; });
  }

  [[nodiscard]] baseline_form without(unsigned causes) const {
    baseline_form result = *this;
    std::erase_if(result.shapes,
                  [&](const rate_shape& each) { return (each.causes & causes) != 0; });
    return result;
  }

  /// In the place of any shape for the same cause. One that differs by type comes first.
  [[nodiscard]] baseline_form with(const rate_shape& shape) const {
    baseline_form result = without(shape.causes);
    result.shapes.push_back(shape);
    std::ranges::stable_sort(result.shapes, {}, [](const rate_shape& each) {
      return std::tuple{!each.by_type, each.factor.get_if<calendar_baseline>() == nullptr,
                        each.causes};
    });
    return result;
  }

  [[nodiscard]] std::string name() const {
    std::string text;
    for (const rate_shape& each : shapes)
      text += concat(text.empty() ? "" : " and ", each.name, each.by_type ? " by type" : "");
    return text.empty() ? "constant rate" : text;
  }

  [[nodiscard]] std::string key() const {
    std::string text = name();
    for (const rate_shape& each : shapes) {
      for (const double place : each.places) text += concat(" ", place);
    }
    return text;
  }

  [[nodiscard]] double parameters_for(unsigned causes) const {
    double total = 0;
    for (const rate_shape& each : shapes)
      total += (each.causes & causes) != 0 ? each.parameters : 0;
    return total;
  }

  [[nodiscard]] std::size_t searched() const {
    std::size_t total = 0;
    for (const rate_shape& each : shapes) total += each.searched;
    return total;
  }

  /// Whether a product can hold it, and integrate it within so many readings by unit of time.
  [[nodiscard]] bool is_affordable(double most_readings) const {
    double readings = 0;
    for (const rate_shape& each : shapes) readings += each.readings;
    const auto repeating =
        std::ranges::count_if(shapes, [](const rate_shape& each) { return each.readings > 0; });
    // One cycle alone, or under steps, takes its whole turns at once.
    const bool folds = repeating + (has(moved_by::trend) ? 1 : 0) < 2;
    return std::ranges::count(shapes, true, &rate_shape::by_type) < 2 &&
           (folds || readings <= most_readings);
  }

  /// It takes its types and its values from the events that it is suited to.
  [[nodiscard]] any_baseline baseline(std::size_t types) const {
    if (!shapes.empty() && shapes[0].named) return shapes[0].factor;
    std::vector<any_baseline> factors;
    if (shapes.empty() || (types > 1 && !shapes[0].by_type &&
                           shapes[0].factor.get_if<calendar_baseline>() == nullptr))
      factors.emplace_back(constant_baseline{std::vector<double>(types, 1.0)});
    for (const rate_shape& each : shapes) factors.push_back(each.factor);
    return factors.size() == 1 ? factors[0] : product_baseline{factors};
  }
};

}  // namespace stipple::detail
