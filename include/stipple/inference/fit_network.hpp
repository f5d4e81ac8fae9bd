#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <optional>
#include <ostream>
#include <string>
#include <utility>
#include <vector>

#include <stipple/inference/fit.hpp>
#include <stipple/inference/network_options.hpp>
#include <stipple/models/sparse_hawkes.hpp>

namespace stipple {

/// The standard errors take the chosen links as given, and so are too small for the weakest.
struct network_fit : fit_result<sparse_hawkes> {
  /// From the highest penalty down.
  std::vector<penalty_step> path{};
  /// The one that each target chose.
  std::vector<double> penalties{};
};

namespace detail {

/// Without the warnings.
std::string network_summary(const network_fit& fitted);

}  // namespace detail

/// Learns which types trigger which, for a model with the baseline, the kernel and the marks of
/// `shape`; its links play no part. Each target follows a path of penalties and chooses its links,
/// and all are then fitted without a penalty, along with the kernel. Throws `argument_error` for an
/// option out of its range, `data_error` if either side of a held-out split has no event, and
/// `limit_error` for too many types to search among all pairs.
network_fit fit_network(const sparse_hawkes& shape, const events& data,
                        const network_options& options = {});

/// With constant baselines, and this type of kernel.
template <kernel Kernel = exponential_kernel>
network_fit fit_network(const events& data, const network_options& options = {}) {
  return fit_network(
      sparse_hawkes::shaped_for(
          data, constant_baseline{std::vector<double>(data.type_count(), 1.0)}, Kernel{}),
      data, options);
}

/// The path, and the strongest links; `estimates` has them all.
std::ostream& operator<<(std::ostream& out, const network_fit& fitted);

}  // namespace stipple

#ifdef STIPPLE_HEADER_ONLY
#include <stipple/impl/sparse/fit_network.ipp>
#endif
