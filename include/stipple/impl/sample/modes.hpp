#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <utility>
#include <vector>

#include <stipple/impl/sample/space.hpp>
#include <stipple/inference/fit_result.hpp>
#include <stipple/numeric/metric.hpp>

namespace stipple::detail {

struct posterior_mode {
  Eigen::VectorXd point;
  double height;
  metric shape;

  [[nodiscard]] double log_mass() const { return height + shape.log_volume(); }
};

/// Climbs from some values, with their effects weakened until the posterior there is positive.
inline std::optional<posterior_mode> mode_near(const posterior_space& space, Eigen::VectorXd values,
                                               const fit_task& task) {
  const box_problem problem = space.problem();
  newton optimiser{problem,
                   {.max_iterations = 40, .tolerance = 0.01, .threads = task.options.threads}};
  for (int attempt = 0; attempt < 40; ++attempt) {
    const ascent peak = optimiser.maximise(space.point_of(values));
    if (std::isfinite(peak.value)) {
      const auto shape = metric::of_curvature(peak.curvature);
      return posterior_mode{peak.point, peak.value, shape.value_or(metric{space.size(), 0.05})};
    }
    for (const std::size_t i : space.beliefs().effects) values[i] *= 0.7;
  }
  return {};
}

/// The peaks of the likelihood, and one place that only the prior favours.
inline std::vector<Eigen::VectorXd> starts_near(const fit_report& best,
                                                const posterior_space& space,
                                                const fit_task& task) {
  const Eigen::VectorXd top = estimated_values(best);
  std::vector<Eigen::VectorXd> starts{top};
  for (const rival_peak& rival : best.rivals) starts.push_back(rival.values);
  if (task.options.search) {
    // A faint effect at the prior's own time scale is no peak of the likelihood, but may be wide.
    Eigen::VectorXd& faint = starts.emplace_back(top);
    for (const std::size_t i : space.beliefs().effects) faint[i] = 0;
    for (std::size_t i = 0; i < task.parameters.size(); ++i) {
      const parameter& about = task.parameters[i].description;
      if (about.domain == domain::positive)
        faint[i] =
            about.initial * std::pow(task.summary.mean_gap(), static_cast<double>(about.dimension));
    }
  }
  return starts;
}

/// The modes that may hold a fair share of the posterior, the heaviest first. Chains that start in
/// all of them cannot agree by overlooking one.
inline std::vector<posterior_mode> modes_for(const posterior_space& space,
                                             const std::vector<Eigen::VectorXd>& starts,
                                             const fit_task& task) {
  std::vector<posterior_mode> modes;
  for (const Eigen::VectorXd& start : starts) {
    std::optional<posterior_mode> found = mode_near(space, start, task);
    const auto same = [&](const posterior_mode& known) {
      return std::abs(known.height - found->height) < 0.05;
    };
    if (found && std::ranges::none_of(modes, same)) modes.push_back(*std::move(found));
  }
  if (modes.empty()) {
    const Eigen::VectorXd nearest = space.values_of(space.point_of(starts.front()));
    if (!std::isfinite(task.value_at(nearest))) fail_at_zero_likelihood("sampling", task, nearest);
    fail(
        "sampling cannot start: the priors rule out the best fit, and every weaker form of it. "
        "Under a link, they allow stable branching only");
  }
  std::ranges::stable_sort(modes, std::greater{}, &posterior_mode::log_mass);
  const double least = modes.front().log_mass() - 5;
  std::erase_if(modes, [&](const posterior_mode& mode) { return mode.log_mass() < least; });
  return modes;
}

/// A start that is more spread out than the mode itself, as R-hat needs.
inline Eigen::VectorXd start_around(const posterior_mode& mode, const posterior_space& space,
                                    random_engine& random) {
  Eigen::VectorXd offset = mode.point;
  Eigen::VectorXd unused = mode.point;
  for (int attempt = 0; attempt < 50; ++attempt) {
    Eigen::VectorXd point = mode.point;
    for (double& each : as_span(offset)) each = random.normal();
    mode.shape.move(point.data(), 2 * std::pow(0.8, attempt), offset.data());
    if (space.log_density(point, unused) > mode.height - 20 - 4 * static_cast<double>(space.size()))
      return point;
  }
  return mode.point;
}

}  // namespace stipple::detail
