#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>
#include <optional>
#include <utility>
#include <vector>

#include <stipple/numeric/arrow_matrix.hpp>
#include <stipple/support/parallel.hpp>

namespace stipple::detail {

/// A smooth function to be maximised within bounds.
struct box_problem {
  /// Gives the value and fills the gradient. It may be called from several threads.
  std::function<double(const Eigen::VectorXd& point, Eigen::VectorXd& gradient)> objective{};
  /// Minus the Hessian. If it is not given, it is taken from differences of the gradient.
  std::function<arrow_matrix(const Eigen::VectorXd& point)> curvature{};
  /// Its blocks alone, if only they are known.
  std::function<std::vector<Eigen::MatrixXd>(const Eigen::VectorXd& point)> blocks{};
  Eigen::VectorXd lower{};
  Eigen::VectorXd upper{};
  Eigen::VectorXd typical{};
  Eigen::VectorXd longest_step{};
  /// Leading groups of variables that meet only through the ones after them.
  std::vector<Eigen::Index> block_sizes{};
};

struct newton_options {
  std::size_t max_iterations = 200;
  /// Stop once the Newton step promises less than this.
  double tolerance = 1e-8;
  /// Whether that step is still taken. It doubles the digits of the point, so that those do not
  /// depend on the start.
  bool last_step = false;
  std::size_t threads = 1;
  progress_callback on_progress{};
  /// Whether the curvature is kept for as long as it predicts well.
  bool keeps_curvature = true;
};

struct ascent {
  Eigen::VectorXd point{};
  double value = 0;
  Eigen::VectorXd gradient{};
  std::size_t iterations = 0;
  bool converged = false;
  /// At `point`, if converged.
  arrow_matrix curvature{};
};

/// One variable of every block is moved at once, so the cost follows the size of a block and not
/// the number of variables.
inline arrow_matrix curvature_at(const box_problem& problem, const ascent& at,
                                 std::size_t threads) {
  if (problem.curvature) return problem.curvature(at.point);
  arrow_matrix result{problem.block_sizes, at.point.size()};
  const Eigen::Index width = result.border.cols();
  const Eigen::Index inner = result.size() - width;
  if (problem.blocks) result.blocks = problem.blocks(at.point);
  const Eigen::Index widest =
      inner == 0 || problem.blocks ? 0 : std::ranges::max(problem.block_sizes);
  parallel_for(widest + width, threads, [&](std::size_t task) {
    const auto column = static_cast<Eigen::Index>(task) - width;
    Eigen::VectorXd moved = at.point;
    const auto move = [&](Eigen::Index i) {
      const double step = 1e-6 * std::max(std::min(std::abs(moved[i]), 3 * problem.typical[i]),
                                          1e-2 * problem.typical[i]);
      // A variable that is held at 0 may have no values below that.
      const bool has_room_below = problem.lower[i] < problem.upper[i] || moved[i] > step;
      moved[i] += moved[i] + step > problem.upper[i] && has_room_below ? -step : step;
    };
    if (column < 0) move(result.size() + column);
    for (Eigen::Index first = 0; const Eigen::Index size : problem.block_sizes) {
      if (column >= 0 && column < size) move(first + column);
      first += size;
    }
    Eigen::VectorXd change(moved.size());
    problem.objective(moved, change);
    const auto fill = [&](Eigen::MatrixXd& part, Eigen::Index place, Eigen::Index first,
                          Eigen::Index variable) {
      for (Eigen::Index i = 0; i < part.rows(); ++i)
        part(i, place) =
            (at.gradient[first + i] - change[first + i]) / (moved[variable] - at.point[variable]);
    };
    if (column < 0) fill(result.border, width + column, 0, result.size() + column);
    for (Eigen::Index first = 0; Eigen::MatrixXd & block : result.blocks) {
      if (column >= 0 && column < block.rows()) fill(block, column, first, first + column);
      first += block.rows();
    }
  });
  return result;
}

/// Newton's method with Levenberg-Marquardt damping. Each step solves the quadratic model within
/// the bounds, so estimates land on a bound exactly.
class newton {
 public:
  newton(const box_problem& problem, newton_options options)
      : problem_{&problem}, options_{std::move(options)} {}

  ascent maximise(const Eigen::VectorXd& start) { return go_on(evaluated(start)); }

  [[nodiscard]] ascent evaluated(const Eigen::VectorXd& start) const {
    ascent from{.point = within_bounds(start), .gradient = start};
    from.value = problem_->objective(from.point, from.gradient);
    return from;
  }

  /// From a point whose value and gradient are known.
  ascent go_on(ascent from) {
    at_ = std::move(from);
    at_.converged = false;
    if (!std::isfinite(at_.value)) return at_;
    damping_ = least_damping;
    bool usable = false;
    double first_gain = 0;
    for (double last_gain = 0;;) {
      const bool fresh = !usable;
      if (fresh) at_.curvature = curvature_at(*problem_, at_, options_.threads);
      const step full = damped_step(least_damping);
      const double tolerance = options_.tolerance + 1e-13 * std::abs(at_.value);
      usable = false;
      if (full.gain < tolerance) {
        at_.converged = fresh && full.damping < most_damping;
        if (!fresh) continue;
        if (options_.last_step && at_.iterations < options_.max_iterations) take_last_step(full);
        return at_;
      }
      if (at_.iterations == options_.max_iterations) return at_;
      first_gain = std::max(first_gain, full.gain);
      report(options_.on_progress, "fitting",
             std::log(first_gain / full.gain) / std::log(2 * first_gain / tolerance));

      const std::optional<double> agreement = take_step(full, fresh);
      if (!agreement && fresh) {
        // No step helps: either what is left to gain is rounding, or the model is wrong here.
        at_.converged = full.gain < 1000 * tolerance;
        return at_;
      }
      usable = options_.keeps_curvature && agreement && std::abs(*agreement - 1) < 0.2 &&
               (fresh || full.gain < 0.1 * last_gain);
      last_gain = full.gain;
    }
  }

 private:
  static constexpr double least_damping = 1e-10;
  static constexpr double most_damping = 1e12;

  struct step {
    Eigen::VectorXd change;
    double gain;
    double damping;
  };

  static Eigen::VectorXd sum(Eigen::VectorXd base, double factor, const Eigen::VectorXd& added) {
    add_scaled(base.data(), factor, added.data(), base.size());
    return base;
  }

  [[nodiscard]] Eigen::VectorXd within_bounds(Eigen::VectorXd point) const {
    for (Eigen::Index i = 0; i < point.size(); ++i)
      point[i] = std::min(std::max(point[i], problem_->lower[i]), problem_->upper[i]);
    return point;
  }

  /// Its gain may be lost in rounding, so it is enough that the value does not fall.
  void take_last_step(const step& last) {
    const Eigen::VectorXd point = within_bounds(sum(at_.point, 1, last.change));
    // A long step that gains next to nothing runs along a ridge, where the curvature would not
    // hold.
    for (Eigen::Index i = 0; i < point.size(); ++i) {
      if (std::abs(last.change[i]) > 1e-3 * problem_->typical[i]) return;
    }
    Eigen::VectorXd gradient(point.size());
    const double value = problem_->objective(point, gradient);
    if (!(value >= at_.value - 1e-12 * (1 + std::abs(at_.value)))) return;
    at_.point = point;
    at_.value = value;
    at_.gradient = gradient;
  }

  /// Moves uphill, and gives the gain as a share of the promised one.
  std::optional<double> take_step(step next, bool persist) {
    Eigen::VectorXd gradient(at_.point.size());
    for (; damping_ < most_damping; damping_ = std::max(8 * next.damping, 1e-3)) {
      if (damping_ > next.damping) next = damped_step(damping_);
      const Eigen::VectorXd point = within_bounds(sum(at_.point, 1, next.change));
      const double value = problem_->objective(point, gradient);
      const double agreement = (value - at_.value) / next.gain;
      if (std::isfinite(value) && std::isfinite(sum_of(as_span(gradient))) && agreement > 1e-4) {
        if (agreement > 0.7) damping_ = std::max(next.damping / 20, least_damping);
        if (agreement < 0.2) damping_ = std::max(4 * next.damping, 1e-3);
        at_.point = point;
        at_.value = value;
        at_.gradient = gradient;
        ++at_.iterations;
        return agreement;
      }
      if (!persist) break;
    }
    return {};
  }

  /// The step at the least damping, from the given one up, that makes the model concave.
  [[nodiscard]] step damped_step(double damping) const {
    const Eigen::VectorXd diagonal = at_.curvature.diagonal();
    Eigen::VectorXd raised_by = diagonal;
    while (damping < most_damping) {
      for (Eigen::Index i = 0; i < diagonal.size(); ++i)
        raised_by[i] = damping * std::max(std::abs(diagonal[i]),
                                          std::abs(at_.gradient[i]) / problem_->typical[i]);
      if (const auto change = bounded_step(raised_by)) {
        const double gain =
            dot(change->data(), sum(at_.gradient, -0.5, at_.curvature.times(*change)).data(),
                change->size());
        if (gain >= 0) return {*change, gain, damping};
      }
      damping = std::max(4 * damping, 1e-6);
    }
    return {filled(diagonal.size(), 0), 0, damping};
  }

  /// An active set method: variables are pinned where they cross a bound, and freed where the
  /// slope turns inward. Freeing stops after some rounds, which rules out cycles.
  [[nodiscard]] std::optional<Eigen::VectorXd> bounded_step(
      const Eigen::VectorXd& raised_by) const {
    Eigen::VectorXd change = filled(raised_by.size(), 0);
    Eigen::VectorXd slope = at_.gradient;
    Eigen::VectorXd loose = change;
    Eigen::VectorXd low = change;
    Eigen::VectorXd high = change;
    for (Eigen::Index i = 0; i < low.size(); ++i) {
      low[i] = std::max(problem_->lower[i] - at_.point[i], -problem_->longest_step[i]);
      high[i] = std::min(problem_->upper[i] - at_.point[i], problem_->longest_step[i]);
    }
    for (int round = 0;; ++round) {
      bool settled = true;
      for (Eigen::Index i = 0; i < low.size(); ++i) {
        const bool crossed = change[i] < low[i] || change[i] > high[i];
        const bool inward = slope[i] > 0 ? change[i] < high[i] : change[i] > low[i];
        if (loose[i] > 0 ? crossed : inward && raised_by[i] > 0 && round < 12) {
          loose[i] = 1 - loose[i];
          settled = false;
        }
      }
      if (settled) return change;
      for (Eigen::Index i = 0; i < low.size(); ++i)
        change[i] = loose[i] > 0 ? 0 : std::clamp(change[i], low[i], high[i]);
      const auto factors = arrow_factors::of(at_.curvature, loose, raised_by);
      if (!factors) return {};
      change = sum(change, 1, factors->solve(sum(at_.gradient, -1, at_.curvature.times(change))));
      slope = sum(at_.gradient, -1, at_.curvature.times(change));
      for (Eigen::Index i = 0; i < low.size(); ++i) slope[i] -= raised_by[i] * change[i];
    }
  }

  const box_problem* problem_;
  newton_options options_;
  ascent at_;
  double damping_ = least_damping;
};

}  // namespace stipple::detail
