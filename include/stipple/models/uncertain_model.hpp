#pragma once

#include <optional>
#include <string>
#include <vector>

#include <stipple/core/aftershock_posterior.hpp>
#include <stipple/core/time_axis.hpp>
#include <stipple/core/value_spread.hpp>
#include <stipple/models/any_process.hpp>

namespace stipple {

/// A model with the doubt about its values.
struct weighted_model {
  any_process model;      ///< At its estimates.
  value_spread spread{};  ///< Empty if the values are exact.
  /// Its share of the paths is in proportion to this.
  double weight = 1;
};

/// All that a fit leaves in doubt about the future. `with_uncertainty` makes one from a fit.
struct uncertain_model {
  /// The best, and then the rivals that the data could not tell from it.
  std::vector<weighted_model> models;
  /// The time that was fitted. A trend or a series of steps goes on at random after it.
  std::optional<interval> record{};
  /// When nothing happens; see `in_open_hours`. These need the axis.
  std::vector<std::string> closed{};
  std::optional<time_axis> axis{};  ///< The clock of the closed times.
  /// Of an ETAS model. Forecasts then follow these draws, and take only the places from the best.
  std::optional<aftershock_posterior> aftershocks{};

  /// One model whose values are taken as exact.
  [[nodiscard]] static uncertain_model known(const any_process& model) {
    return {{weighted_model{model}}};
  }

  /// The first of the models.
  [[nodiscard]] const any_process& best() const { return models.at(0).model; }
  /// Whether nothing is in doubt.
  [[nodiscard]] bool is_known() const {
    return !record && !aftershocks && models.size() == 1 && models[0].spread.errors.empty();
  }
};

}  // namespace stipple
