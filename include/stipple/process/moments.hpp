#pragma once

#include <memory>

#include <Eigen/Core>

#include <stipple/models/any_process.hpp>

namespace stipple {
namespace detail {

class moment_solver;

}  // namespace detail

/// Of the number of events of each type in some time.
struct count_moments {
  Eigen::VectorXd mean{};        ///< By type.
  Eigen::MatrixXd covariance{};  ///< A row and a column for each type.

  /// Of all types together.
  [[nodiscard]] double total_mean() const { return mean.sum(); }
  /// Of all types together, with the covariances between them.
  [[nodiscard]] double total_variance() const { return covariance.sum(); }
};

/// How a process that starts empty settles. A time that is never reached is infinite.
struct regimes {
  /// From here on, the mean intensity is near the stationary rate.
  double transient_until = 0;
  /// From here on, the mean count is near the stationary rate times the time, too.
  double intermediate_until = 0;
};

/// Means and covariances of counts, without simulation, for any kernel. Numerical solutions are
/// good to about nine digits. Near a spectral radius of 1, rounding leaves fewer after millions of
/// generations; with under six left, or on overflow, `limit_error` is thrown. `mean_after`,
/// `total_after` and `stationary_rates` cost by the links; the others hold all pairs of types.
///
/// Members throw `argument_error` for a moment that the marks leave infinite or unknown. Those of
/// the long run also do so for a model that is explosive, or whose baseline is not constant.
class any_moments {
 public:
  /// Throws `argument_error` for a model that is not a linear Hawkes process.
  explicit any_moments(const any_process& model);

  /// Of the count in [0, horizon], with no event before.
  [[nodiscard]] count_moments from_empty(double horizon) const;
  /// Of the count in the `horizon` after the end of a history's window.
  [[nodiscard]] count_moments after(const sequence& history, double horizon) const;
  /// The mean alone, which costs less and exists under heavier marks.
  [[nodiscard]] Eigen::VectorXd mean_after(const sequence& history, double horizon) const;
  /// Of the count of all types together, as if they were one.
  [[nodiscard]] count_moments total_after(const sequence& history, double horizon) const;
  /// The long-run rate of each type.
  [[nodiscard]] Eigen::VectorXd stationary_rates() const;
  /// Of the count in a time of this length, long after the start.
  [[nodiscard]] count_moments stationary(double horizon) const;
  /// The stationary covariance of the counts in two bins of this width. Rows are the types in the
  /// earlier bin, and columns those in the bin that starts `lag` later.
  [[nodiscard]] Eigen::MatrixXd autocovariance(double width, double lag) const;
  /// The normal law that counts tend to over long times: both moments grow in proportion.
  [[nodiscard]] count_moments central_limit(double horizon) const;
  /// For all types together; the arguments are the relative distances that count as near.
  [[nodiscard]] stipple::regimes regimes(double intensity_within = 0.005,
                                         double count_within = 0.05) const;

 private:
  std::shared_ptr<const detail::moment_solver> solver_;
};

/// The same for a model whose type is known.
template <process Process>
class moments : public any_moments {
 public:
  /// Throws `argument_error` for a model that is not a linear Hawkes process.
  explicit moments(const Process& model) : any_moments{model} {}
};

}  // namespace stipple

#ifdef STIPPLE_HEADER_ONLY
#include <stipple/impl/moments/moments.ipp>
#endif
