#pragma once

#include <algorithm>
#include <cstddef>
#include <string>
#include <utility>
#include <vector>

#include <Eigen/Core>

#include <stipple/analysis/bins.hpp>
#include <stipple/impl/choose/baseline_form.hpp>
#include <stipple/impl/hawkes/lag_scores.hpp>
#include <stipple/inference/fit.hpp>
#include <stipple/kernels/none.hpp>
#include <stipple/models/any_hawkes.hpp>

namespace stipple::detail {

/// The data cannot well tell two models whose BIC differs by less.
inline constexpr double close_rival = 6;

/// All that tells one candidate from another.
struct trial_plan {
  std::string kernel;
  baseline_form form{};
  std::vector<std::string> closed{};
  bool running = false;
  dispersion_form dispersed = dispersion_form::none;
  /// By pair of types; empty if all are linked.
  std::vector<bool> unlinked{};
  /// Whether it has the link and the decays that were asked for. The search goes without them.
  bool in_full = false;

  [[nodiscard]] bool triggers() const { return kernel != no_kernel::family; }
  [[nodiscard]] trial_plan with(std::string other) const {
    return {std::move(other), form, closed, running, dispersed};
  }
  [[nodiscard]] trial_plan with(baseline_form other) const {
    return {kernel, std::move(other), closed, running, dispersed};
  }
  [[nodiscard]] trial_plan with(dispersion_form other) const {
    return {kernel, form, closed, running, other};
  }
  [[nodiscard]] trial_plan with_past(bool is_running) const {
    return {kernel, form, closed, is_running, dispersed};
  }
  [[nodiscard]] trial_plan without_kernel() const {
    return with(std::string{no_kernel::family}).with_past(false);
  }

  [[nodiscard]] std::string name() const {
    std::string shown = kernel;
    std::ranges::replace(shown, '_', '-');
    const std::size_t links = std::ranges::count(unlinked, false);
    return concat(
        triggers() ? shown + " kernel" : "no triggering",
        unlinked.empty() ? "" : " on " + counted(links, "link"), in_full ? " as asked for" : "",
        ", ", form.name(), closed.empty() ? "" : ", closed times", running ? ", running past" : "",
        dispersed == dispersion_form::none ? "" : concat(", ", dispersion{dispersed}.name()));
  }
  [[nodiscard]] std::string key() const {
    return concat(name(), form.key(), listed(closed, closed.size()));
  }
};

/// A candidate that has been fitted.
struct trial {
  trial_plan plan;
  fit_task task;
  fit_report report;
  any_hawkes model;
  /// False for one that stands in for something else, as a kernel slower than the record does for a
  /// trend.
  bool admissible = true;

  /// A running past has no parameter, but is one more thing that was tried.
  [[nodiscard]] double bic() const { return report.bic() + (plan.running ? 2 : 0); }
  [[nodiscard]] std::size_t observations() const { return task.summary.observations(); }
  [[nodiscard]] const triggering& layout() const { return *model.triggering(); }
};

/// For each `tally`, the share of its events that a linear model takes as not triggered.
inline std::vector<double> untriggered_shares(const any_hawkes& model, const events& data) {
  if (data.in_bins()) return background_shares(model, data);
  const event_rates at_events{model, data};
  std::vector<double> shares(at_events.baselines.size());
  for (std::size_t i = 0; i < shares.size(); ++i) shares[i] = at_events.background(i);
  return shares;
}

/// What dispersion multiplies the variance of a usual count by, over all types.
inline double mean_dispersion(const trial& done) {
  const data_summary& summary = done.task.summary;
  double mean = 0;
  for (std::size_t type = 0; type < summary.counts.size(); ++type) {
    const double share = summary.counts[type] / static_cast<double>(summary.scored);
    mean += share * done.model.dispersion().factor(type, share * summary.count_by_bin());
  }
  return done.model.dispersion().is_none() ? 1 : mean;
}

/// What the branching would gain, were all the dispersion triggering inside a bin.
inline double fast_branching_bound(const trial& done) {
  return (1 - 1 / std::sqrt(mean_dispersion(done))) *
         std::max(1 - done.model.spectral_radius(), 0.0);
}

}  // namespace stipple::detail
