#pragma once

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include <Eigen/Core>
#include <boost/random/gamma_distribution.hpp>

#include <stipple/numeric/constants.hpp>
#include <stipple/numeric/metric.hpp>
#include <stipple/numeric/special.hpp>
#include <stipple/support/random.hpp>

namespace stipple::detail {

/// NaN is a rejection.
inline bool accepts(double log_ratio, random_engine& random) {
  return log_ratio > -random.exponential();
}

/// The logarithm of a Gamma draw, which stays exact at shapes where the draw itself underflows.
inline double draw_log_gamma(double shape, random_engine& random) {
  if (shape < 1) return draw_log_gamma(shape + 1, random) - random.exponential() / shape;
  return std::log(boost::random::gamma_distribution<double>{shape}(random));
}

inline double draw_log_beta(double first_shape, double second_shape, random_engine& random) {
  const double part = draw_log_gamma(first_shape, random);
  return part - log_sum(part, draw_log_gamma(second_shape, random));
}

/// The size of a random walk's steps, tuned toward a rate of acceptance.
struct walk_scale {
  double size = 1;
  double count = 0;

  void tune(bool accepted, double target) {
    size *= std::exp(((accepted ? 1 : 0) - target) * 2 / std::sqrt(++count + 10));
  }
};

/// Student's law in several dimensions: a guess at a mode, with tails that cover a wrong guess.
struct student_guess {
  static constexpr double freedom = 5;

  Eigen::VectorXd centre;
  metric shape;

  /// Adds a normal step of this size.
  void shake(Eigen::VectorXd& point, double size, random_engine& random) const {
    Eigen::VectorXd step(centre.size());
    for (double& each : as_span(step)) each = random.normal();
    shape.move(point.data(), size, step.data());
  }

  [[nodiscard]] Eigen::VectorXd draw(random_engine& random) const {
    Eigen::VectorXd point = centre;
    shake(point, std::sqrt(freedom / 2) * std::exp(-draw_log_gamma(freedom / 2, random) / 2),
          random);
    return point;
  }

  /// Up to a constant that depends on the dimension alone.
  [[nodiscard]] double log_density(Eigen::VectorXd point) const {
    add_scaled(point.data(), -1, centre.data(), shape.size());
    shape.whiten(point);
    return -shape.log_volume() -
           (freedom + static_cast<double>(shape.size())) / 2 *
               std::log1p(dot(point.data(), point.data(), shape.size()) / freedom);
  }

  void learn(std::vector<Eigen::VectorXd> draws) {
    centre = filled(shape.size(), 0);
    for (const Eigen::VectorXd& each : draws)
      add_scaled(centre.data(), 1 / static_cast<double>(draws.size()), each.data(), shape.size());
    shape.learn(std::move(draws));
  }
};

}  // namespace stipple::detail
