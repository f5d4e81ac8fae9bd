#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>
#include <utility>
#include <vector>

#include <stipple/numeric/nuts.hpp>

namespace stipple::detail {

struct chain_options {
  std::size_t warmup = 1000;
  std::size_t draws = 1000;
  double target_acceptance = 0.8;
  std::size_t max_depth = 10;
  /// Called after each iteration.
  std::function<void()> on_iteration{};
};

struct chain {
  std::vector<Eigen::VectorXd> points;
  std::vector<nuts_transition> transitions;
};

/// Nesterov's dual averaging of the log step size, with Hoffman and Gelman's constants.
class step_tuner {
 public:
  step_tuner(double step_size, double target)
      : centre_{std::log(10 * step_size)}, target_{target}, settled_{std::log(step_size)} {}

  /// The step size to try next.
  double update(double acceptance) {
    ++count_;
    shortfall_ += (target_ - acceptance - shortfall_) / (count_ + 10);
    const double trial = centre_ - shortfall_ * std::sqrt(count_) / 0.05;
    settled_ += (trial - settled_) * std::pow(count_, -0.75);
    return std::exp(trial);
  }

  [[nodiscard]] double settled() const { return std::exp(settled_); }

 private:
  double centre_;
  double target_;
  double settled_;
  double count_ = 0;
  double shortfall_ = 0;
};

/// The iterations at which the windows for the metric start and end. Each is twice as long as the
/// last; before and after them only the step size is tuned.
inline std::vector<std::size_t> window_edges(std::size_t warmup) {
  if (warmup < 50) return {};
  const std::size_t last = warmup - std::max<std::size_t>(warmup / 10, 20);
  std::vector<std::size_t> edges{std::min<std::size_t>(warmup * 15 / 100, 75)};
  for (std::size_t width = 25; edges.back() < last; width *= 2)
    edges.push_back(edges.back() + 3 * width > last ? last : edges.back() + width);
  return edges;
}

inline chain run_chain(const target_density& target, const Eigen::VectorXd& start, metric guess,
                       const chain_options& options, random_engine& random) {
  nuts sampler{target, start, std::move(guess), options.max_depth};
  sampler.guess_step_size(random);
  step_tuner tuner{sampler.step_size, options.target_acceptance};
  const std::vector<std::size_t> edges = window_edges(options.warmup);
  std::vector<Eigen::VectorXd> seen;
  for (std::size_t done = 1; done <= options.warmup; ++done) {
    sampler.step_size = tuner.update(sampler.step(random).acceptance);
    if (options.on_iteration) options.on_iteration();
    if (edges.empty() || done <= edges.front() || done > edges.back()) continue;
    seen.push_back(sampler.point());
    if (!std::ranges::binary_search(edges, done)) continue;
    sampler.learn_metric(std::exchange(seen, {}));
    sampler.guess_step_size(random);
    tuner = {sampler.step_size, options.target_acceptance};
  }
  sampler.step_size = tuner.settled();

  chain kept;
  while (kept.points.size() < options.draws) {
    kept.transitions.push_back(sampler.step(random));
    kept.points.push_back(sampler.point());
    if (options.on_iteration) options.on_iteration();
  }
  return kept;
}

}  // namespace stipple::detail
