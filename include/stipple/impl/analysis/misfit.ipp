#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <map>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <Eigen/Core>

#include <stipple/analysis/check.hpp>
#include <stipple/impl/fit/subsets.hpp>
#include <stipple/impl/process/walk.hpp>
#include <stipple/numeric/linear_algebra.hpp>
#include <stipple/numeric/special.hpp>

namespace stipple {

namespace detail {

inline constexpr std::size_t misfit_scales = 4;

/// With a rescaled gap u and h = exp(-k u), h - (1 - h) / k has mean 0 under the model.
struct gap_moments {
  std::array<double, misfit_scales> sums{};
  /// The values of h, by event and then k, for the first events.
  std::vector<double> heights;
  std::size_t count = 0;

  gap_moments(const any_process& model, const events& data, std::size_t kept) {
    std::vector<double> last(model.type_count());
    const auto add = [&](double gap, bool ends_in_event) {
      const double fall = std::exp(-std::max(gap, 0.0));
      double height = 1;
      for (std::size_t k = 0; k < misfit_scales; ++k) {
        height *= fall;
        sums[k] += (ends_in_event ? height : 0) - (1 - height) / static_cast<double>(k + 1);
        if (ends_in_event && count < kept) heights.push_back(height);
      }
      count += ends_in_event ? 1 : 0;
    };
    for (const sequence& run : data.sequences()) {
      auto state = model.start(plan_for(run));
      walk(state, run, [&](const event& scored) {
        const double now = state.compensator(scored.type);
        add(now - std::exchange(last[scored.type], now), true);
      });
      for (std::size_t type = 0; type < last.size(); ++type) last[type] -= state.compensator(type);
    }
    for (const double open : last) add(-open, false);
  }
};

inline std::vector<double> log_intensities(const any_process& model, const events& data) {
  std::vector<double> logs;
  for (const sequence& run : data.sequences()) {
    auto state = model.start(plan_for(run));
    walk(state, run, [&](const event& scored) { logs.push_back(state.score(scored)); });
  }
  return logs;
}

/// The values after a small step in each direction that the fit was free to take. Many parameters
/// move together by kind, which leaves the test a little cautious.
inline std::vector<Eigen::VectorXd> fitted_steps(const fit_report& fit, const any_process& fitted) {
  constexpr std::size_t most_apart = 24;
  constexpr double step = 1e-6;
  const std::vector<model_parameter> parameters = fitted.parameters();
  const Eigen::VectorXd values = fitted.values();
  std::map<std::string, Eigen::VectorXd> moved;
  for (std::size_t i = 0; i < parameters.size(); ++i) {
    const estimate_status status = fit.estimates[i].status;
    if (status == estimate_status::fixed || status == estimate_status::on_bound) continue;
    const std::string kind = fit.free_count() > most_apart
                                 ? std::string{parameters[i].description.name}
                                 : parameters[i].name();
    moved.try_emplace(kind, values).first->second[i] *= 1 - step;
  }
  std::vector<Eigen::VectorXd> steps;
  for (auto& [kind, each] : moved) {
    for (const std::vector<std::size_t>& shares : simplexes_in(parameters)) {
      double whole = 0;
      for (const std::size_t i : shares) whole += each[i];
      for (const std::size_t i : shares) each[i] /= whole;
    }
    steps.push_back(std::move(each));
  }
  return steps;
}

/// Takes from a column its part along some orthonormal ones, and gives the length of the rest.
inline double orthogonalise(std::vector<double>& column,
                            const std::vector<std::vector<double>>& basis) {
  for (const std::vector<double>& each : basis)
    add_scaled(column.data(), -dot(column.data(), each.data(), column.size()), each.data(),
               column.size());
  return std::sqrt(dot(column.data(), column.data(), column.size()));
}

inline Eigen::MatrixXd mean_products(const std::vector<std::vector<double>>& columns) {
  Eigen::MatrixXd products(columns.size(), columns.size());
  for (std::size_t i = 0; i < columns.size() * columns.size(); ++i) {
    const std::vector<double>& one = columns[i / columns.size()];
    products(i) = dot(one.data(), columns[i % columns.size()].data(), one.size()) /
                  static_cast<double>(one.size());
  }
  return products;
}

}  // namespace detail

STIPPLE_INLINE test_result misfit_test(const fit_report& fit, const any_process& fitted,
                                       const events& data) {
  using detail::misfit_scales;
  constexpr std::size_t fewest_events = 20;
  // So many show well enough what fitting takes out.
  // A walk in space is quadratic.
  const std::size_t enough_events = fitted.located() ? 1500 : 20'000;
  constexpr double noise_of_differences = 1e-6;
  const events part = detail::leading_part(data, enough_events);
  const std::vector<double> logs = detail::log_intensities(fitted, part);
  if (logs.size() < fewest_events) return {};
  detail::gap_moments gaps{fitted, data, logs.size()};

  std::vector<std::vector<double>> scores;
  for (const Eigen::VectorXd& values : detail::fitted_steps(fit, fitted)) {
    std::vector<double> column = detail::log_intensities(fitted.with_values(values), part);
    detail::add_scaled(column.data(), -1, logs.data(), logs.size());
    const double whole = detail::orthogonalise(column, {});
    const double length = detail::orthogonalise(column, scores);
    if (!(length > noise_of_differences * whole)) continue;
    for (double& value : column) value /= length;
    scores.push_back(std::move(column));
  }

  std::vector columns(misfit_scales, std::vector<double>(logs.size()));
  for (std::size_t i = 0; i < gaps.heights.size(); ++i)
    columns[i % misfit_scales][i / misfit_scales] = gaps.heights[i];
  Eigen::MatrixXd seen = detail::mean_products(columns);
  for (std::vector<double>& column : columns) detail::orthogonalise(column, scores);
  Eigen::MatrixXd left = detail::mean_products(columns);
  Eigen::MatrixXd known = seen;
  for (std::size_t i = 0; i < misfit_scales * misfit_scales; ++i) {
    const std::size_t scales = i / misfit_scales + i % misfit_scales + 2;
    known(i) = 1 / static_cast<double>(scales + 1);
  }
  // Gaps that are all alike have no spread, and are as far from the model as can be.
  if (!detail::factorise(seen) || !detail::factorise(left) || !detail::factorise(known))
    return {detail::infinity, 0};

  // The law of the gaps gives the covariance before fitting, and the events only the share that is
  // left. With few events, their own covariance would reject too often.
  detail::solve_lower(known, gaps.sums.data());
  std::vector<double> sums(misfit_scales);
  for (std::size_t k = 0; k < misfit_scales; ++k) {
    for (std::size_t j = 0; j <= k; ++j) sums[k] += seen(k, j) * gaps.sums[j];
  }
  detail::solve_lower(left, sums.data());
  const double statistic =
      detail::dot(sums.data(), sums.data(), misfit_scales) / static_cast<double>(gaps.count);
  return {statistic, detail::chi_square_tail(statistic, misfit_scales)};
}

}  // namespace stipple
