#pragma once

#include <cstddef>
#include <map>
#include <string>
#include <vector>

#include <stipple/support/progress.hpp>

namespace stipple {

/// For `stipple::fit` and its kin.
struct fit_options {
  /// Parameters to hold, by the names in the fit's table: `{{"rate", 2}, {"branching[a->b]", 0}}`.
  std::map<std::string, double> fixed{};
  /// Parameters to fit that the model would hold, such as "link_scale".
  std::vector<std::string> freed{};
  /// Whether to search all time scales for peaks. If not, the fit climbs from the model's values.
  bool search = true;
  std::size_t max_iterations = 300;  ///< The most steps of one climb.
  /// The confidence level of the intervals.
  double level = 0.95;
  /// With up to so many events and few parameters, a fit that searches takes its intervals from the
  /// profile of the likelihood, and not from its curvature.
  std::size_t profile_up_to = 500;
  /// The most memory that a thread of the search may use for sums at a fixed decay.
  std::size_t cache_bytes = std::size_t{256} << 20U;
  /// 0 means every core. The result does not depend on it.
  std::size_t threads = 1;
  progress_callback on_progress{};  ///< If it returns false, `cancelled` is thrown.
};

}  // namespace stipple
