#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <functional>
#include <map>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <Eigen/Core>

#include <stipple/analysis/bins.hpp>
#include <stipple/analysis/check.hpp>
#include <stipple/impl/fit/subsets.hpp>
#include <stipple/impl/process/walk.hpp>
#include <stipple/numeric/linear_algebra.hpp>
#include <stipple/numeric/special.hpp>
#include <stipple/numeric/waves.hpp>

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

/// Moments that have mean 0 under a model, as sums of terms.
struct moment_sums {
  /// By moment, the terms of the first units.
  std::vector<std::vector<double>> columns;
  std::vector<double> sums;
  std::size_t count = 0;
  /// The covariance of a unit's terms, by the model.
  Eigen::MatrixXd known;
};

/// The log-likelihood of each unit, under a model.
using unit_scorer = std::function<std::vector<double>(const any_process&)>;

/// Takes from the moments what fitting has taken, and tests the rest.
inline test_result test_moments(moment_sums moments, const fit_report& fit,
                                const any_process& fitted, const unit_scorer& score) {
  constexpr double noise_of_differences = 1e-6;
  auto [columns, totals, count, known] = std::move(moments);
  const std::vector<double> logs = score(fitted);
  std::vector<std::vector<double>> scores;
  for (const Eigen::VectorXd& values : fitted_steps(fit, fitted)) {
    std::vector<double> column = score(fitted.with_values(values));
    add_scaled(column.data(), -1, logs.data(), logs.size());
    const double whole = orthogonalise(column, {});
    const double length = orthogonalise(column, scores);
    if (!(length > noise_of_differences * whole)) continue;
    for (double& value : column) value /= length;
    scores.push_back(std::move(column));
  }
  Eigen::MatrixXd seen = mean_products(columns);
  for (std::vector<double>& column : columns) orthogonalise(column, scores);
  Eigen::MatrixXd left = mean_products(columns);
  // Units that are all alike have no spread, and are as far from the model as can be.
  if (!factorise(seen) || !factorise(left) || !factorise(known)) return {infinity, 0};

  // The model gives the covariance before fitting, and the events only the share that is left.
  // With few events, their own covariance would reject too often.
  solve_lower(known, totals.data());
  std::vector<double> sums(totals.size());
  for (std::size_t k = 0; k < sums.size(); ++k) {
    for (std::size_t j = 0; j <= k; ++j) sums[k] += seen(k, j) * totals[j];
  }
  solve_lower(left, sums.data());
  const double statistic = dot(sums.data(), sums.data(), sums.size()) / static_cast<double>(count);
  return {statistic, chi_square_tail(statistic, sums.size())};
}

inline constexpr std::size_t fewest_units = 20;

/// The residuals of bins, as uniforms: their level, their spread, their skew, and how each goes
/// with the one before and with the nine before that.
inline test_result misfit_of_bins(const fit_report& fit, const any_hawkes& fitted,
                                  const events& data) {
  constexpr std::size_t lags = 10;
  constexpr std::size_t size = 5;
  std::vector<double> levels = residuals_of(fit_by_bin(fitted, data, false));
  if (levels.size() < fewest_units) return {};
  for (double& each : levels) each = 2 * std::exp(-each) - 1;
  moment_sums moments{std::vector(size, std::vector<double>(levels.size())),
                      {},
                      levels.size(),
                      Eigen::MatrixXd::Identity(size, size)};
  for (std::size_t i = 0; i < levels.size(); ++i) {
    for_each_legendre(levels[i], 3, [&](std::size_t k, double value) {
      moments.columns[k - 1][i] = value * std::sqrt(static_cast<double>(2 * k + 1));
    });
    // Each level has a variance of a third.
    for (std::size_t lag = 1; lag <= std::min(i, lags); ++lag)
      moments.columns[lag == 1 ? 3 : 4][i] +=
          3 * levels[i] * levels[i - lag] / (lag == 1 ? 1 : std::sqrt(lags - 1.0));
  }
  for (const std::vector<double>& column : moments.columns) moments.sums.push_back(sum_of(column));
  return test_moments(std::move(moments), fit, fitted, [&](const any_process& model) {
    std::vector<double> logs;
    for (const bin_fit& row : fit_by_bin(held_as<any_hawkes>(model), data, false))
      logs.push_back(row.log_chance(row.count) + row.log_split - row.arrivals_passed);
    return logs;
  });
}

}  // namespace detail

STIPPLE_INLINE test_result misfit_test(const fit_report& fit, const any_process& fitted,
                                       const events& data) {
  using detail::misfit_scales;
  if (const any_hawkes* const binned = detail::by_bins(fitted, data))
    return detail::misfit_of_bins(fit, *binned, data);
  // So many show well enough what fitting takes out. A walk in space is quadratic.
  const events part = detail::leading_part(data, fitted.located() ? 1500 : 20'000);
  const std::size_t units = detail::log_intensities(fitted, part).size();
  if (units < detail::fewest_units) return {};
  const detail::gap_moments gaps{fitted, data, units};
  detail::moment_sums moments{std::vector(misfit_scales, std::vector<double>(units)),
                              {gaps.sums.begin(), gaps.sums.end()},
                              gaps.count,
                              Eigen::MatrixXd(misfit_scales, misfit_scales)};
  for (std::size_t i = 0; i < gaps.heights.size(); ++i)
    moments.columns[i % misfit_scales][i / misfit_scales] = gaps.heights[i];
  for (std::size_t i = 0; i < misfit_scales * misfit_scales; ++i) {
    const std::size_t scales = i / misfit_scales + i % misfit_scales + 2;
    moments.known(i) = 1 / static_cast<double>(scales + 1);
  }
  return detail::test_moments(std::move(moments), fit, fitted, [&](const any_process& model) {
    return detail::log_intensities(model, part);
  });
}

}  // namespace stipple
