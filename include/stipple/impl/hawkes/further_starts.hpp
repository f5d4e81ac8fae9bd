#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>
#include <utility>
#include <vector>

#include <Eigen/Core>

#include <stipple/impl/hawkes/baseline_start.hpp>
#include <stipple/impl/hawkes/lag_scores.hpp>
#include <stipple/inference/fit_result.hpp>
#include <stipple/kernels/exponential_sum.hpp>

namespace stipple::detail {

/// The share of the slowest kernel in use that lies within the record. A decay that is slower than
/// the record cannot be told from a trend.
inline double share_within_record(const any_hawkes& model, const data_summary& summary) {
  const triggering& inside = *model.triggering();
  double least = 1;
  for (std::size_t pair = 0; pair < inside.types() * inside.types(); ++pair) {
    if (inside.ratios(pair) != 0)
      least = std::min(
          least,
          inside.law(pair % inside.types(), pair / inside.types()).cdf(summary.longest_span));
  }
  return least;
}

/// Keeps a kernel's time scales between `shortest` and half the record. It says whether they were
/// free to be longer.
inline bool limit_time_scales(fit_task& task, const triggering& layout, double shortest = 0) {
  const double longest = std::max(task.summary.longest_span / 2, shortest);
  bool narrowed = false;
  for (std::size_t i = layout.first_kernel; i < layout.first_mark; ++i) {
    parameter& about = task.parameters[i].description;
    if (about.dimension == dimension::none || !task.is_free[i]) continue;
    const bool is_time = about.dimension == dimension::time;
    narrowed = narrowed || (is_time ? about.highest > longest : about.lowest < 1 / longest);
    about = is_time ? about.searched_in(shortest, longest)
                    : about.searched_in(1 / longest, 1 / shortest);
  }
  return narrowed;
}

/// The rate and the weight of each term of a sum of exponentials.
using exponential_terms = std::vector<std::pair<double, double>>;

/// Puts them in a model's values, the fastest first. The branching takes up their total weight.
inline Eigen::VectorXd with_terms(Eigen::VectorXd values, const triggering& layout,
                                  exponential_terms terms) {
  std::ranges::sort(terms, std::greater{});
  double rest = 0;
  for (std::size_t k = terms.size(); k-- > 0;) {
    rest += terms[k].second;
    values[layout.first_kernel + k] = terms[k].first;
    if (k + 1 < terms.size())
      values[layout.first_kernel + terms.size() + k] = rest > 0 ? terms[k].second / rest : 0;
  }
  for (std::size_t i = layout.first_ratio; i < layout.first_kernel; ++i) values[i] *= rest;
  return values;
}

inline exponential_terms terms_of(const any_hawkes& model) {
  exponential_terms terms;
  for (const auto& term : model.triggering()->laws[0]->expand(1, false).terms)
    terms.emplace_back(term.rate[0], term.weight[0]);
  return terms;
}

/// The terms whose score is higher than that of both neighbours, the best first.
inline std::vector<lag_score> promising_terms(const std::vector<lag_score>& scores, double least) {
  const auto gain = [&](std::size_t k) {
    return k < scores.size() && scores[k].weight > 0 ? scores[k].statistic : 0;
  };
  std::vector<lag_score> found;
  for (std::size_t k = 0; k < scores.size(); ++k) {
    if (gain(k) > std::max({least, gain(k - 1), gain(k + 1)})) found.push_back(scores[k]);
  }
  std::ranges::stable_sort(found, std::greater{}, &lag_score::statistic);
  found.resize(std::min<std::size_t>(found.size(), 2));
  return found;
}

/// A sum of exponentials has a peak for each set of time scales. These starts give one term to a
/// scale that the fit has missed, and its weight to a neighbour.
inline std::vector<Eigen::VectorXd> starts_at_missed_scales(const any_hawkes& fitted,
                                                            const fit_task& task) {
  constexpr double least_statistic = 3;
  const triggering& layout = *fitted.triggering();
  if (fitted.kernel_family() != exponential_sum_kernel<2>::family ||
      layout.grouping != sharing::shared || !layout.additive ||
      !std::all_of(task.is_free.begin() + static_cast<std::ptrdiff_t>(layout.first_ratio),
                   task.is_free.begin() + static_cast<std::ptrdiff_t>(layout.first_mark),
                   std::identity{}))
    return {};
  exponential_terms terms = terms_of(fitted);
  std::ranges::sort(terms);
  std::vector<Eigen::VectorXd> starts;
  for (const lag_score& missed : promising_terms(
           lag_scores(fitted, task.data, task.summary, {fitted, task.data}), least_statistic)) {
    for (std::size_t k = 0; k + 1 < terms.size(); ++k) {
      exponential_terms moved = terms;
      const double weight = terms[k].second + terms[k + 1].second;
      const double share = weight > 0 ? terms[k].second / weight : 0;
      moved[k] = {std::pow(terms[k].first, share) * std::pow(terms[k + 1].first, 1 - share),
                  weight};
      moved[k + 1] = {missed.rate, std::min(missed.weight, 1.0)};
      starts.push_back(with_terms(fitted.values(), layout, moved));
    }
  }
  return starts;
}

}  // namespace stipple::detail
