#pragma once

#include <cmath>
#include <optional>
#include <vector>

#include <stipple/impl/fit/coordinates.hpp>
#include <stipple/inference/fit_result.hpp>

namespace stipple::detail {

/// The errors and correlations of some variables, if their curvature has an inverse. Those that are
/// `empty` vary apart.
inline std::optional<value_spread> full_spread(const coordinates& variables, const ascent& peak,
                                               std::vector<std::size_t> estimated,
                                               const std::vector<std::size_t>& empty,
                                               std::size_t parameters) {
  const Eigen::VectorXd zeros = filled(variables.size(), 0);
  Eigen::VectorXd kept = zeros;
  for (const std::size_t k : estimated) kept[k] = 1;
  const auto factors = arrow_factors::of(peak.curvature, kept, zeros);
  if (!factors) return {};
  estimated.insert(estimated.end(), empty.begin(), empty.end());
  std::ranges::sort(estimated, {}, [&](std::size_t k) { return variables.entry(k); });
  const std::size_t size = estimated.size();
  Eigen::MatrixXd covariance(size, size);
  for (std::size_t j = 0; j < size; ++j) {
    Eigen::VectorXd column = zeros;
    column[estimated[j]] = 1;
    column = factors->solve(column);
    for (std::size_t i = 0; i < size; ++i) covariance(i, j) = column[estimated[i]];
    if (kept[estimated[j]] == 0) covariance(j, j) = std::pow(peak.gradient[estimated[j]], -2);
  }
  value_spread spread{std::vector<double>(parameters)};
  for (std::size_t i = 0; i < size; ++i)
    spread.errors[variables.entry(estimated[i])] = std::sqrt(covariance(i, i));
  if (!factorise(covariance)) return {};
  for (std::size_t i = 0; i < size; ++i) {
    spread.factor.emplace_back();
    for (std::size_t j = 0; j <= i; ++j)
      spread.factor[i].push_back(covariance(i, j) / spread.errors[variables.entry(estimated[i])]);
  }
  return spread;
}

/// An intensity is linear in its levels and its branching. So the curvature times those gives the
/// slopes of a type's expected count, whose variance is the count itself.
inline value_spread pinned_spread(const coordinates& variables, const ascent& peak,
                                  const std::vector<std::size_t>& estimated,
                                  const std::vector<estimate>& estimates, const fit_task& task) {
  value_spread spread{
      std::vector<double>(estimates.size()), {}, std::vector<double>(estimates.size())};
  const auto target_of = [&](std::size_t k) { return task.parameters[variables.entry(k)].target; };
  Eigen::VectorXd linear = filled(variables.size(), 0);
  for (const std::size_t k : estimated) {
    const estimate& each = estimates[variables.entry(k)];
    spread.errors[variables.entry(k)] =
        each.standard_error / (variables.logged(k) ? each.value : 1);
    const parameter& about = task.parameters[variables.entry(k)].description;
    if (target_of(k) && (about.name == "baseline" || about.name == "branching"))
      linear[k] = each.value;
  }
  const Eigen::VectorXd slopes = peak.curvature.times(linear);
  std::vector<double> counts(task.summary.counts.size());
  for (const std::size_t k : estimated) counts[target_of(k).value_or(0)] += linear[k] * slopes[k];
  for (const std::size_t k : estimated) {
    if (const auto target = target_of(k); target && counts[*target] > 0)
      spread.pins[variables.entry(k)] = slopes[k] / std::sqrt(counts[*target]);
  }
  return spread;
}

/// Of the estimates that have a standard error, and of levels at which no event came. Such a level
/// may still be about one event in its time, which is what its slope says.
inline value_spread joint_spread(const coordinates& variables, const ascent& peak,
                                 const std::vector<estimate>& estimates, const fit_task& task) {
  constexpr std::size_t most_correlated = 60;
  // A level of 0 whose events were all taken as triggered is curved by them.
  constexpr double least_curved = 0.01;
  const Eigen::VectorXd diagonal = peak.curvature.diagonal();
  std::vector<std::size_t> estimated;
  std::vector<std::size_t> empty;
  for (std::size_t k = 0; k < variables.size(); ++k) {
    const estimate& each = estimates[variables.entry(k)];
    if (each.status == estimate_status::estimated) estimated.push_back(k);

    const bool is_level =
        task.parameters[variables.entry(k)].description.dimension == dimension::per_time;
    if (is_level && each.value == 0 &&
        diagonal[k] < least_curved * peak.gradient[k] * peak.gradient[k])
      empty.push_back(k);
  }
  if (estimated.empty()) return {};
  value_spread spread = pinned_spread(variables, peak, estimated, estimates, task);
  for (const std::size_t k : empty) spread.errors[variables.entry(k)] = -1 / peak.gradient[k];
  std::optional<value_spread> full =
      estimated.size() + empty.size() <= most_correlated
          ? full_spread(variables, peak, estimated, empty, estimates.size())
          : std::nullopt;
  if (!full) return spread;
  full->pins = std::move(spread.pins);
  return *full;
}

}  // namespace stipple::detail
