#pragma once

#include <cmath>
#include <cstddef>
#include <deque>
#include <optional>
#include <vector>

#include <stipple/models/any_process.hpp>
#include <stipple/models/uncertain_model.hpp>

namespace stipple {

/// For `stipple::risk`.
struct risk_options {
  double horizon = 0;  ///< How far to look beyond the end of the history's window.
  /// The length of the moving period.
  double period = 0;
  /// The count in one period that must be exceeded.
  double threshold = 0;
  /// The type to count; all of them by default.
  std::optional<std::size_t> type{};
  std::size_t paths = 10'000;  ///< The number of simulated futures; at least 1.
  /// As in `forecast_options`.
  std::size_t max_events = 0;
  /// 0 means every core. The result does not depend on it.
  std::size_t threads = 1;
  progress_callback on_progress{};  ///< If it returns false, `cancelled` is thrown.
};

/// A mean over simulated paths.
struct simulated_mean {
  double value = 0;           ///< The estimate.
  double standard_error = 0;  ///< Its Monte Carlo error.
};

/// What `stipple::risk` gives.
struct risk_result {
  /// That the threshold is passed at least once.
  simulated_mean chance{};
  /// How often it is passed. No event counts toward two passages, so a count that hovers at the
  /// threshold does not pass it again and again.
  simulated_mean times{};
};

/// The risk that the count in a moving period passes a threshold, in the `horizon` after a history.
/// The history's last events count toward the first periods. Throws `argument_error` for an option
/// out of its range, and `limit_error` if the paths hold too many events.
risk_result risk(const uncertain_model& model, const sequence& history, const risk_options& options,
                 random_engine& random);

/// The same with the model's parameters taken as known.
[[nodiscard]] inline risk_result risk(const any_process& model, const sequence& history,
                                      const risk_options& options, random_engine& random) {
  return risk(uncertain_model::known(model), history, options, random);
}

/// The same from an empty past at time 0.
risk_result risk(const any_process& model, const risk_options& options, random_engine& random);

}  // namespace stipple

#ifdef STIPPLE_HEADER_ONLY
#include <stipple/impl/forecast/risk.ipp>
#endif
