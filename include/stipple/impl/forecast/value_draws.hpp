#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include <stipple/models/uncertain_model.hpp>

namespace stipple::detail {

/// Draws a model's values from their spread.
class value_draws {
 public:
  /// It refers to the model.
  explicit value_draws(const weighted_model& given)
      : spread_{&given.spread},
        parameters_{given.model.parameters()},
        centre_{given.model.values()},
        types_{given.model.type_count()} {
    const std::size_t size = parameters_.size();
    const std::size_t moved =
        std::ranges::count_if(spread_->errors, [](double error) { return error > 0; });
    bool fits =
        (spread_->errors.empty() || spread_->errors.size() == size) &&
        (spread_->pins.empty() || (spread_->pins.size() == size && !spread_->errors.empty())) &&
        (spread_->factor.empty() || spread_->factor.size() == moved);
    for (std::size_t row = 0; row < spread_->factor.size(); ++row)
      fits = fits && spread_->factor[row].size() == row + 1;
    if (!fits) fail("the spread does not fit the model's ", counted(size, "parameter"));
  }

  /// A few values are drawn again until all are in their ranges. Among many, some never are: those
  /// rest on their bounds, and the others make up for it.
  [[nodiscard]] Eigen::VectorXd draw(random_engine& random) const {
    constexpr int most_tries = 20;
    Eigen::VectorXd values = centre_;
    std::vector<double> moves = deviations(random);
    bool inside = false;
    for (int attempt = 0; !spread_->factor.empty() && !inside && attempt < most_tries; ++attempt)
      inside = place(moves = deviations(random), values);
    if (!inside && !spread_->pins.empty()) pin(moves, random);
    place(moves, values);
    for (const std::vector<std::size_t>& shares : simplexes_in(parameters_)) {
      double whole = 0;
      for (const std::size_t i : shares) whole += values[i];
      for (const std::size_t i : shares) values[i] = whole > 0 ? values[i] / whole : centre_[i];
    }
    return values;
  }

 private:
  [[nodiscard]] std::vector<double> deviations(random_engine& random) const {
    std::vector<double> result = spread_->errors;
    std::vector<double> normals;
    for (double& each : result) {
      if (each == 0) continue;
      normals.push_back(random.normal());
      each *= spread_->factor.empty()
                  ? normals.back()
                  : dot(spread_->factor[normals.size() - 1].data(), normals.data(), normals.size());
    }

    return result;
  }

  /// Moves the values, each by its variance and none below 0, until each type's expected count is
  /// off by no more than its own error.
  void pin(std::vector<double>& deviations, random_engine& random) const {
    constexpr int rounds = 6;
    std::vector<double> wanted(types_);
    for (double& each : wanted) each = random.normal();
    const auto is_spent = [&](std::size_t i) {
      return parameters_[i].description.domain == domain::non_negative &&
             centre_[i] + deviations[i] <= 0;
    };
    const auto pull = [&](std::size_t i) {
      return is_spent(i) ? 0 : spread_->errors[i] * spread_->errors[i] * spread_->pins[i];
    };
    for (int round = 0; round < rounds; ++round) {
      std::vector<double> lack = wanted;
      std::vector<double> variances(types_);
      for (std::size_t i = 0; i < deviations.size(); ++i) {
        if (is_spent(i) && centre_[i] > 0) deviations[i] = -centre_[i];
        lack[parameters_[i].target.value_or(0)] -= spread_->pins[i] * deviations[i];
        variances[parameters_[i].target.value_or(0)] += spread_->pins[i] * pull(i);
      }
      for (std::size_t i = 0; i < deviations.size(); ++i) {
        const std::size_t type = parameters_[i].target.value_or(0);
        if (pull(i) != 0) deviations[i] += pull(i) * lack[type] / variances[type];
      }
    }
  }

  /// False if any value had to be moved into its range.
  bool place(const std::vector<double>& deviations, Eigen::VectorXd& values) const {
    bool inside = true;
    for (std::size_t i = 0; i < deviations.size(); ++i) {
      if (deviations[i] == 0) continue;
      const parameter& about = parameters_[i].description;
      double drawn = about.domain == domain::positive ? centre_[i] * std::exp(deviations[i])
                                                      : centre_[i] + deviations[i];
      if (about.domain == domain::non_negative && centre_[i] == 0) drawn = std::abs(drawn);
      values[i] = std::min(std::max({drawn, about.lowest, lowest_in(about.domain)}),
                           std::min(about.highest, highest_in(about.domain)));
      inside = inside && values[i] == drawn;
    }
    return inside;
  }

  const value_spread* spread_;
  std::vector<model_parameter> parameters_;
  Eigen::VectorXd centre_;
  std::size_t types_;
};

}  // namespace stipple::detail
