#pragma once

#include <algorithm>
#include <cmath>
#include <memory>
#include <string>
#include <utility>

#include <Eigen/Core>

#include <stipple/models/mtd.hpp>

namespace stipple {

/// The law that every duration of a stationary MTD model has. With a season, it is that of the
/// durations once the season is taken out. A negative duration throws `argument_error`.
class stationary_durations {
 public:
  /// Why a model has no such law in closed form; empty if it has one.
  static std::string obstacle(const mtd& model);

  /// Throws any `obstacle`, as an `argument_error`.
  explicit stationary_durations(const mtd& model);

  /// The slope of the distribution function.
  [[nodiscard]] double density(double duration) const {
    return std::exp(log_term(detail::outcome::ended, duration));
  }
  /// The chance of a longer one.
  [[nodiscard]] double survival(double duration) const {
    return std::exp(log_term(detail::outcome::open, duration));
  }
  /// The density over the survival.
  [[nodiscard]] double hazard(double duration) const;

  /// Throws `argument_error` unless the probability is strictly between 0 and 1.
  [[nodiscard]] double quantile(double probability) const;

  /// The mean of a power of the duration, to about ten digits; infinite under too heavy a tail.
  ///
  /// It is the trapezoid rule in the logarithm. There a power law is a geometric series, whose rest
  /// is added in one step.
  [[nodiscard]] double moment(double power) const;

  /// Infinite under too heavy a tail.
  [[nodiscard]] double mean() const { return moment(1); }

  /// Infinite under too heavy a tail.
  [[nodiscard]] double variance() const;

  /// The renewal limit: events per time in the long run. Throws `argument_error` for a season that
  /// is not of the form `clock`.
  [[nodiscard]] double rate() const;

 private:
  [[nodiscard]] double log_term(detail::outcome asked, double duration) const;

  std::shared_ptr<const detail::mixture> model_;
  Eigen::VectorXd values_;
  detail::law_values own_;
};

}  // namespace stipple

#ifdef STIPPLE_HEADER_ONLY
#include <stipple/impl/mtd/stationary_durations.ipp>
#endif
