#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>
#include <utility>
#include <vector>

#include <stipple/numeric/constants.hpp>
#include <stipple/numeric/metric.hpp>
#include <stipple/numeric/nuts_transition.hpp>
#include <stipple/support/random.hpp>

namespace stipple::detail {

/// Gives the value and fills the gradient; minus infinity outside the support.
using target_density =
    std::function<double(const Eigen::VectorXd& point, Eigen::VectorXd& gradient)>;

/// The No-U-Turn sampler, with multinomial draws along the path (Betancourt 2017). Momenta live
/// where the metric is the identity.
class nuts {
 public:
  double step_size = 1;

  nuts(const target_density& target, const Eigen::VectorXd& start, metric shape,
       std::size_t max_depth)
      : target_{&target}, metric_{std::move(shape)}, gradient_{start}, spares_(max_depth + 1) {
    now_.point = now_.momentum = now_.force = start;
    evaluate(now_);
  }

  [[nodiscard]] const Eigen::VectorXd& point() const { return now_.point; }

  void learn_metric(std::vector<Eigen::VectorXd> draws) {
    metric_.learn(std::move(draws));
    evaluate(now_);
  }

  /// Doubles or halves the step until a single one is about as often accepted as not.
  void guess_step_size(random_engine& random) {
    const auto accepted = [&] {
      draw_momentum(random);
      ahead_ = now_;
      leapfrog(ahead_, step_size);
      return energy(now_) - energy(ahead_) > std::log(0.5);
    };
    const bool growing = accepted();
    for (int attempt = 0; attempt < 60; ++attempt) {
      step_size *= growing ? 2 : 0.5;
      if (accepted() != growing) return;
    }
  }

  nuts_transition step(random_engine& random) {
    draw_momentum(random);
    start_energy_ = energy(now_);
    report_ = {.step_size = step_size};
    ahead_ = behind_ = now_;
    plant(whole_, now_, 0);
    for (bool forward = true; report_.depth + 1 < spares_.size();) {
      // A path's last momentum is always at the end where it grows.
      if (random.uniform() < 0.5) {
        forward = !forward;
        whole_.first.swap(whole_.last);
      }
      path& grown = spares_.back();
      if (!grow(report_.depth, forward ? ahead_ : behind_, forward ? step_size : -step_size, grown,
                random))
        break;
      // As in Stan, a doubling that was thrown away does not count.
      ++report_.depth;
      // Favouring the new half carries the draw farther.
      if (!join(whole_, grown, whole_.log_weight, random)) break;
    }
    std::swap(now_, whole_.drawn);
    report_.log_density = now_.value;
    report_.energy = energy(now_);
    report_.acceptance /= static_cast<double>(report_.leapfrogs);
    return report_;
  }

 private:
  struct phase {
    Eigen::VectorXd point;
    Eigen::VectorXd momentum;
    Eigen::VectorXd force;
    double value = 0;
  };

  struct path {
    Eigen::VectorXd first;  // Momenta: at both ends, and summed.
    Eigen::VectorXd last;
    Eigen::VectorXd total;
    double log_weight = 0;
    phase drawn;
  };

  [[nodiscard]] double inner(const Eigen::VectorXd& left, const Eigen::VectorXd& right) const {
    return dot(left.data(), right.data(), metric_.size());
  }

  [[nodiscard]] double energy(const phase& at) const {
    const double total = inner(at.momentum, at.momentum) / 2 - at.value;
    return std::fmin(total, infinity);  // NaN becomes infinite.
  }

  void draw_momentum(random_engine& random) {
    for (double& each : as_span(now_.momentum)) each = random.normal();
  }

  void evaluate(phase& at) {
    at.value = (*target_)(at.point, gradient_);
    metric_.pull(at.force.data(), gradient_.data());
  }

  void leapfrog(phase& at, double step) {
    add_scaled(at.momentum.data(), step / 2, at.force.data(), metric_.size());
    metric_.move(at.point.data(), step, at.momentum.data());
    evaluate(at);
    add_scaled(at.momentum.data(), step / 2, at.force.data(), metric_.size());
  }

  static void plant(path& out, const phase& at, double log_weight) {
    out.first = out.last = out.total = at.momentum;
    out.log_weight = log_weight;
    out.drawn = at;
  }

  /// Takes 2^depth steps from `edge`. False if the new path turns back on itself or breaks.
  bool grow(std::size_t depth, phase& edge, double step, path& out, random_engine& random) {
    if (depth > 0) {
      path& second = spares_[depth - 1];
      return grow(depth - 1, edge, step, out, random) &&
             grow(depth - 1, edge, step, second, random) &&
             join(out, second, log_sum(out.log_weight, second.log_weight), random);
    }
    leapfrog(edge, step);
    const double loss = energy(edge) - start_energy_;
    ++report_.leapfrogs;
    report_.acceptance += std::exp(-std::max(loss, 0.0));
    if (loss > 1000) {
      (edge.value == -infinity ? report_.blocked : report_.divergent) = true;
      return false;
    }
    plant(out, edge, -loss);
    return true;
  }

  /// Appends `second`, whose draw wins with the chance of its weight over `against`. U-turns are
  /// also looked for across the seam, where a path of whole orbits would hide them.
  bool join(path& out, path& second, double against, random_engine& random) {
    if (random.uniform() < std::exp(second.log_weight - against))
      std::swap(out.drawn, second.drawn);
    out.log_weight = log_sum(out.log_weight, second.log_weight);
    const auto onward = [&](const Eigen::VectorXd& from, const Eigen::VectorXd& to,
                            const Eigen::VectorXd& sum, const Eigen::VectorXd& more) {
      return inner(from, sum) + inner(from, more) > 0 && inner(to, sum) + inner(to, more) > 0;
    };
    const bool goes_on = onward(out.first, second.last, out.total, second.total) &&
                         onward(out.first, second.first, out.total, second.first) &&
                         onward(out.last, second.last, second.total, out.last);
    add_scaled(out.total.data(), 1, second.total.data(), metric_.size());
    out.last.swap(second.last);
    return goes_on;
  }

  const target_density* target_;
  metric metric_;
  Eigen::VectorXd gradient_;
  phase now_;
  phase ahead_;
  phase behind_;
  path whole_;
  std::vector<path> spares_;  // One for each depth, so that a step allocates nothing.
  double start_energy_ = 0;
  nuts_transition report_;
};

}  // namespace stipple::detail
