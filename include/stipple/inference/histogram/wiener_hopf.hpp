#pragma once

#include <algorithm>
#include <cstddef>
#include <utility>
#include <vector>

#include <Eigen/Core>

#include <stipple/inference/histogram/cumulants.hpp>
#include <stipple/numeric/cholesky.hpp>

namespace stipple {

/// Triggering functions that are constant on bins of lags. Noise or inhibition can make any part
/// negative.
struct step_effects {
  std::vector<double> edges{};
  /// For each bin, by source and target: what one event adds to the intensity.
  std::vector<Eigen::MatrixXd> heights{};
  /// Their integrals.
  Eigen::MatrixXd branching{};
  /// By type; its mean over time, if it varies.
  std::vector<double> baseline{};
};

namespace detail {

inline step_effects no_effects(std::vector<double> edges, std::size_t types) {
  const Eigen::MatrixXd zero = Eigen::MatrixXd::Zero(types, types);
  const std::size_t bins = edges.size() - 1;
  return {std::move(edges), std::vector(bins, zero), zero, std::vector<double>(types)};
}

/// `heights` are by source and then bin.
inline void set_effects_on(std::size_t target, const double* heights, step_effects& effects) {
  for (Eigen::Index source = 0; source < effects.branching.rows(); ++source) {
    for (std::size_t k = 0; k < effects.heights.size(); ++k, ++heights) {
      effects.heights[k](source, target) = *heights;
      effects.branching(source, target) += *heights * (effects.edges[k + 1] - effects.edges[k]);
    }
  }
}

/// The area of the pairs (t, s) in two bins for which t - s is at most `lag`.
inline double area_up_to(double lag, interval first, interval second) {
  const double narrow = std::min(first.end - first.start, second.end - second.start);
  const double wide = std::max(first.end - first.start, second.end - second.start);
  const double past = std::clamp(lag - (first.start - second.end), 0.0, narrow + wide);
  const double rising = std::min(past, narrow);
  const double falling = std::max(past - wide, 0.0);
  return rising * rising / 2 + narrow * (past - rising) - falling * falling / 2;
}

/// The integral, over t in one bin and s in another, of the covariance density at t - s > 0.
inline double covariance_between(const cumulants& given, std::size_t source, std::size_t target,
                                 std::size_t first_bin, std::size_t second_bin) {
  const std::vector<double>& edges = given.edges;
  const interval first{edges[first_bin], edges[first_bin + 1]};
  const interval second{edges[second_bin], edges[second_bin + 1]};
  double total = 0;
  for (std::size_t k = std::upper_bound(edges.begin() + 1, edges.end(), first.start - second.end) -
                       edges.begin() - 1;
       k < given.excess.size() && edges[k] < first.end - second.start; ++k)
    total += given.excess[k](source, target) *
             (area_up_to(edges[k + 1], first, second) - area_up_to(edges[k], first, second));
  return given.rates[source] * total;
}

inline void check_cumulants(const cumulants& given) {
  check_lag_edges(given.edges);
  const auto types = static_cast<Eigen::Index>(given.rates.size());
  const auto fits = [&](const Eigen::MatrixXd& each) {
    return each.rows() == types && each.cols() == types;
  };
  if (types == 0 || given.excess.size() + 1 != given.edges.size() ||
      !std::ranges::all_of(given.excess, fits))
    fail("cumulants need a rate for each type, and for each bin a matrix of types by types");
  for (const double rate : given.rates) checked("cumulants: a rate", domain::non_negative, rate);
}

}  // namespace detail

/// The Hawkes process that has these cumulants (Bacry and Muzy 2016). The equation is averaged over
/// each bin, with the convolution over negative lags too. All targets share one matrix.
inline step_effects wiener_hopf(const cumulants& given) {
  detail::check_cumulants(given);
  const std::size_t types = given.rates.size();
  const std::size_t bins = given.excess.size();
  const auto exposure = [&](std::size_t row) {
    return given.rates[row / bins] * (given.edges[row % bins + 1] - given.edges[row % bins]);
  };
  Eigen::MatrixXd system(types * bins, types * bins);
  for (std::size_t row = 0; row < types * bins; ++row) {
    for (std::size_t column = 0; column <= row; ++column)
      system(row, column) =
          detail::covariance_between(given, row / bins, column / bins, row % bins, column % bins) +
          detail::covariance_between(given, column / bins, row / bins, column % bins, row % bins);
    // A type without events gets no effect.
    system(row, row) += exposure(row) > 0 ? exposure(row) : 1;
  }
  if (!detail::factorise(system))
    detail::fail<data_error>(
        "no stationary process has these cumulants, so the Wiener-Hopf equation has no sound "
        "solution; "
        "they may be too noisy: use fewer bins, a shorter support, or EM");

  step_effects result = detail::no_effects(given.edges, types);
  std::vector<double> heights(types * bins);
  for (std::size_t target = 0; target < types; ++target) {
    for (std::size_t row = 0; row < heights.size(); ++row)
      heights[row] = exposure(row) * given.excess[row % bins](row / bins, target);
    detail::solve_factored(system, heights.data());
    detail::set_effects_on(target, heights.data(), result);
    result.baseline[target] =
        given.rates[target] - detail::dot(&result.branching(0, target), given.rates.data(), types);
  }
  return result;
}

}  // namespace stipple
