#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <deque>
#include <functional>
#include <utility>
#include <vector>

#include <stipple/numeric/vector_math.hpp>

namespace stipple::detail {

/// A concave function of very many variables.
struct concave_problem {
  /// Gives the value, and sets the gradient.
  std::function<double(const Eigen::VectorXd& point, Eigen::VectorXd& gradient)> objective;
  /// Divides by a matrix that is like minus the Hessian, in place.
  std::function<void(Eigen::VectorXd&)> precondition;
};

/// Limited-memory BFGS (Nocedal and Wright, algorithm 7.4), with a preconditioner and backtracking.
class lbfgs {
 public:
  lbfgs(concave_problem problem, Eigen::VectorXd start)
      : problem_{std::move(problem)},
        point_{std::move(start)},
        value_{problem_.objective(point_, gradient_)} {}

  /// Steps until the last few steps together have gained less than `tolerance`, and then gives
  /// true. It may be called again, with a preconditioner that has changed.
  bool climb(double tolerance, std::size_t most_steps) {
    constexpr std::size_t few = 3;
    std::vector<double> values{value_};
    while (values.size() <= most_steps && std::isfinite(value_)) {
      const Eigen::VectorXd direction = next_direction();
      if (!step_along(direction)) return inner(direction, gradient_) < tolerance;
      values.push_back(value_);
      if (values.size() > few && value_ - values[values.size() - 1 - few] < tolerance) return true;
    }
    return false;
  }

  [[nodiscard]] const Eigen::VectorXd& point() const { return point_; }
  [[nodiscard]] double value() const { return value_; }
  [[nodiscard]] std::size_t steps() const { return steps_; }

 private:
  struct past_step {
    Eigen::VectorXd move;
    /// Of the gradient.
    Eigen::VectorXd fall;
    double curvature;
  };

  static double inner(const Eigen::VectorXd& one, const Eigen::VectorXd& other) {
    return dot(one.data(), other.data(), one.size());
  }

  [[nodiscard]] Eigen::VectorXd next_direction() const {
    // Blocks that overlap in what they explain would each take the whole first step.
    constexpr double first_share = 0.3;
    Eigen::VectorXd direction = gradient_;
    std::vector<double> shares(history_.size());
    for (std::size_t k = history_.size(); k-- > 0;) {
      shares[k] = inner(history_[k].move, direction) / history_[k].curvature;
      add_scaled(direction.data(), -shares[k], history_[k].fall.data(), direction.size());
    }
    problem_.precondition(direction);
    if (history_.empty()) return first_share * direction;
    Eigen::VectorXd scaled = history_.back().fall;
    problem_.precondition(scaled);
    direction *= history_.back().curvature / inner(history_.back().fall, scaled);
    for (std::size_t k = 0; k < history_.size(); ++k)
      add_scaled(direction.data(),
                 shares[k] - inner(history_[k].fall, direction) / history_[k].curvature,
                 history_[k].move.data(), direction.size());
    return direction;
  }

  /// False if no step gains anything.
  bool step_along(const Eigen::VectorXd& direction) {
    constexpr std::size_t remembered = 30;
    constexpr int most_tries = 25;
    constexpr double least_share_of_slope = 1e-4;
    const double slope = inner(direction, gradient_);
    Eigen::VectorXd gradient;
    double length = 1;
    for (int attempt = 0; attempt < most_tries && slope > 0; ++attempt) {
      Eigen::VectorXd move = length * direction;
      const double value = problem_.objective(point_ + move, gradient);
      if (value > value_ + least_share_of_slope * length * slope) {
        point_ += move;
        value_ = value;
        Eigen::VectorXd fall = std::exchange(gradient_, gradient) - gradient;
        const double curvature = inner(move, fall);
        if (curvature > 0) history_.push_back({std::move(move), std::move(fall), curvature});
        if (history_.size() > remembered) history_.pop_front();
        ++steps_;
        return true;
      }
      // The peak of the parabola through what is known.
      const double share = length * slope / (2 * (value_ + length * slope - value));
      length *= share > 0.1 ? std::min(share, 0.5) : 0.1;
    }
    return false;
  }

  concave_problem problem_;
  Eigen::VectorXd point_;
  Eigen::VectorXd gradient_;
  double value_;
  std::size_t steps_ = 0;
  std::deque<past_step> history_;
};

}  // namespace stipple::detail
