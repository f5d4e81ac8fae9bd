#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

#include <Eigen/Core>

#include <stipple/core/events.hpp>
#include <stipple/numeric/newton.hpp>

namespace stipple::detail {

/// Durations with a Lomax law whose scale grows with the ones just before. Under it, a few very
/// long durations in a row are no surprise, as they are under any Hawkes model.
class heavy_durations {
 public:
  static constexpr std::size_t parameter_count = 3;

  /// Those that end after `from`, up to `to`.
  heavy_durations(const events& data, double from, double to) {
    constexpr double memory = 0.5;
    for (const sequence& run : data.sequences()) {
      for (const interval& piece : run.window().pieces()) {
        double last = piece.start;
        double recent = 0;
        for (auto [i, end] = run.indices_in(piece); i < end && run.times()[i] <= to; ++i) {
          const double length = run.times()[i] - std::exchange(last, run.times()[i]);
          if (last > from) rows_.emplace_back(length, recent);
          if (last > from) total_ += length;
          recent = memory * recent + (1 - memory) * length;
        }
      }
    }
  }

  [[nodiscard]] double log_likelihood() const {
    if (!(total_ > 0)) return 0;
    const double log_mean = std::log(total_ / static_cast<double>(rows_.size()));
    // The logarithms of the shape and of the scale over the shape, and the weight of the recent
    // durations.
    box_problem problem{.lower = Eigen::Vector3d{-2, log_mean - 8, 0},
                        .upper = Eigen::Vector3d{6, log_mean + 3, 10},
                        .typical = filled(parameter_count, 1),
                        .longest_step = filled(parameter_count, 2)};
    problem.objective = [this](const Eigen::VectorXd& point, Eigen::VectorXd& gradient) {
      const double shape = std::exp(point[0]);
      const double level = std::exp(point[1]);
      double value = 0;
      gradient = filled(parameter_count, 0);
      for (const auto& [length, recent] : rows_) {
        const double scale = level + point[2] * recent;
        const double ratio = length / (shape * scale);
        const double fall = std::log1p(ratio);
        const double pull = (shape + 1) * ratio / (1 + ratio);
        value -= std::log(scale) + (shape + 1) * fall;
        gradient[0] += pull - shape * fall;
        gradient[1] += (pull - 1) * level / scale;
        gradient[2] += (pull - 1) * recent / scale;
      }
      return value;
    };
    return newton{problem, {.max_iterations = 40, .tolerance = 0.01}}
        .maximise(Eigen::Vector3d{1, log_mean - 0.5, 0.2})
        .value;
  }

 private:
  std::vector<std::pair<double, double>> rows_;
  double total_ = 0;
};

}  // namespace stipple::detail
