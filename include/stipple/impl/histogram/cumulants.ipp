#pragma once

#include <algorithm>
#include <cstddef>
#include <utility>
#include <vector>

#include <Eigen/Core>

#include <stipple/core/summary.hpp>
#include <stipple/impl/histogram/pair_counts.hpp>
#include <stipple/impl/histogram/step_effects.hpp>
#include <stipple/inference/cumulants.hpp>
#include <stipple/kernels/histogram.hpp>
#include <stipple/numeric/linear_algebra.hpp>
#include <stipple/numeric/vector_math.hpp>

namespace stipple {

namespace detail {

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

STIPPLE_INLINE cumulants cumulants_of(const events& data, std::vector<double> edges) {
  detail::check_lag_edges(edges);
  const std::size_t types = data.type_count();
  const std::size_t bins = edges.size() - 1;
  const detail::pair_counts pairs{data, edges};
  const std::vector<double>& origins = pairs.origins;
  const detail::data_summary summary{data, types};
  if (std::ranges::max(origins) == 0)
    detail::fail<data_error>("no event is followed by ", detail::rounded(edges.back()),
                             " of observed time; shorten the support (--support)");
  cumulants result{std::move(edges), summary.counts,
                   std::vector(bins, Eigen::MatrixXd(types, types))};
  for (double& rate : result.rates) rate /= summary.duration;
  for (std::size_t pair = 0; pair < types * types; ++pair) {
    const std::size_t source = pair / types;

    for (std::size_t k = 0; k < bins; ++k) {
      const double time = origins[source] * (result.edges[k + 1] - result.edges[k]);
      result.excess[k](source, pair % types) =
          time > 0 ? pairs.in(source, pair % types, k) / time - result.rates[pair % types] : 0;
    }
  }
  return result;
}

STIPPLE_INLINE step_effects wiener_hopf(const cumulants& given) {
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
