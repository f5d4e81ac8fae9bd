#pragma once

#include <algorithm>
#include <cstddef>
#include <stipple/kernels/none.hpp>
#include <stipple/models/any_hawkes.hpp>
#include <string>
#include <utility>
#include <vector>

#include <Eigen/Core>

#include <stipple/impl/choose/baseline_form.hpp>
#include <stipple/inference/fit.hpp>

namespace stipple::detail {

/// The data cannot well tell two models whose BIC differs by less.
inline constexpr double close_rival = 6;

/// All that tells one candidate from another.
struct trial_plan {
  std::string kernel;
  baseline_form form{};
  std::vector<std::string> closed{};
  bool running = false;
  /// By pair of types; empty if all are linked.
  std::vector<bool> unlinked{};
  /// Whether it has the link and the decays that were asked for. The search goes without them.
  bool in_full = false;

  [[nodiscard]] bool triggers() const { return kernel != no_kernel::family; }
  [[nodiscard]] trial_plan with(std::string other) const {
    return {std::move(other), form, closed, running};
  }
  [[nodiscard]] trial_plan with(baseline_form other) const {
    return {kernel, std::move(other), closed, running};
  }

  [[nodiscard]] std::string name() const {
    std::string shown = kernel;
    std::ranges::replace(shown, '_', '-');
    const std::size_t links = std::ranges::count(unlinked, false);
    return concat(triggers() ? shown + " kernel" : "no triggering",
                  unlinked.empty() ? "" : " on " + counted(links, "link"),
                  in_full ? " as asked for" : "", ", ", form.name(),
                  closed.empty() ? "" : ", closed times", running ? ", running past" : "");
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
  [[nodiscard]] const triggering& layout() const { return *model.triggering(); }
};

}  // namespace stipple::detail
