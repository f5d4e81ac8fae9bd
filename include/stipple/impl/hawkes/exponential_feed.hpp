#pragma once

#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

#include <Eigen/Core>

#include <stipple/core/sequence.hpp>

namespace stipple::detail {

/// The excitation of each type under one exponential rate, as events arrive: one exponential and
/// one pass over the types for each. Rounding fades with the events, and the integral rests on
/// whole counts, so nothing drifts.
class exponential_feed {
 public:
  /// Rows are sources.
  exponential_feed(const Eigen::MatrixXd& ratios, double rate, double start)
      : types_{static_cast<std::size_t>(ratios.rows())},
        rate_{rate},
        time_{start},
        ratios_(types_ * types_),
        before_(types_),
        after_(types_),
        counts_(types_) {
    for (std::size_t pair = 0; pair < ratios_.size(); ++pair)
      ratios_[pair] = ratios(pair / types_, pair % types_);
  }

  void record(const event& next) {
    const double* const ratios = &ratios_[next.type * types_];
    double* const after = after_.data();
    double* const before = before_.data();
    ++counts_[next.type];
    if (next.time == time_) {
      for (std::size_t type = 0; type < types_; ++type) after[type] += ratios[type];
      return;
    }
    const double decay = std::exp(rate_ * (std::exchange(time_, next.time) - next.time));
    for (std::size_t type = 0; type < types_; ++type) {
      // Left alone, a silent type would stick among the subnormal numbers, which are slow.
      const double kept = after[type] * decay;
      before[type] = kept < 1e-290 ? 0 : kept;
      after[type] = before[type] + ratios[type];
    }
  }

  /// Of strictly earlier events.
  [[nodiscard]] double density(double time, std::size_t type) const {
    return rate_ * (time == time_ ? before_[type] : to_come(time, type));
  }

  [[nodiscard]] double integral(double time, std::size_t type) const {
    double all = 0;
    for (std::size_t source = 0; source < types_; ++source)
      all += counts_[source] * ratios_[source * types_ + type];
    return all - to_come(time, type);
  }

 private:
  [[nodiscard]] double to_come(double time, std::size_t type) const {
    return after_[type] * std::exp(rate_ * (time_ - time));
  }

  std::size_t types_;
  double rate_;
  double time_;
  std::vector<double> ratios_;  // By source and then target.
  std::vector<double> before_;  // The children still to come, without the present moment's events.
  std::vector<double> after_;
  std::vector<double> counts_;
};

}  // namespace stipple::detail
