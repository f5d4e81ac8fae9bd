#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <span>
#include <vector>

#include <stipple/impl/sparse/starts.hpp>
#include <stipple/numeric/roots.hpp>
#include <stipple/numeric/statistics.hpp>

namespace stipple::detail {

/// The size of a link's slope where there is no link, which is the unit of its penalty.
class chance_slopes {
 public:
  chance_slopes(const delay_law& law, const data_summary& summary) : summary_{&summary} {
    const double median =
        std::min(positive_root([&](double age) { return law.cdf(age) - 0.5; }, 1, 1e100),
                 summary.longest_span);
    // By steps of the distribution function, so that it is finite for a density that is not.
    for (int step = 0; step < 200; ++step) {
      const double to = 0.01 * median * std::pow(1.1, step);
      const double from = step == 0 ? 0 : to / 1.1;
      square_ += std::pow(law.cdf(to) - law.cdf(from), 2) / (to - from);
    }
  }

  /// The integral of the kernel's square.
  [[nodiscard]] double square() const { return square_; }

  /// The standard deviation, if both types were Poisson processes. `integral` is the source's.
  [[nodiscard]] double deviation(std::size_t source, std::size_t target, double integral) const {
    return integral * std::sqrt(square_ * summary_->duration /
                                (summary_->counts[source] * summary_->counts[target]));
  }

 private:
  const data_summary* summary_;
  double square_ = 0;
};

/// The least-squares contrast, the integral of the squared intensity less twice its sum at the
/// events. One sweep gives it for all pairs, and a lasso on it then costs nothing by the event.
///
/// For an exponential kernel, the integral of two sources' product is half the sum of each at the
/// other's events. That stands in for other kernels too, since this only names candidates.
class least_squares {
 public:
  least_squares(const network_sweeps& data, const chance_slopes& chance, const fit_options& options)
      : counts_{data.summary().counts},
        duration_{data.summary().duration},
        square_{chance.square()},
        excess_(counts_.size() * counts_.size()) {
    data.for_each_slope(
        active_types(data.summary()), [&](std::size_t target) { return data.unlinked(target); },
        options, "screening links",
        [&](std::size_t target, const double* sums, const std::vector<double>& integrals) {
          for (std::size_t source = 0; source < counts_.size(); ++source) {
            if (integrals[source] > 0)
              excess_[target * counts_.size() + source] =
                  static_cast<float>(sums[source] / integrals[source] - 1);
          }
        });
  }

  /// The sources that a lasso keeps, by coordinate descent; the `most` strongest of them.
  [[nodiscard]] std::vector<std::size_t> kept(std::size_t target,
                                              const std::vector<std::size_t>& sources,
                                              double threshold, std::size_t most) const {
    std::vector<double> slopes(sources.size());
    std::vector<double> ratios(sources.size());
    std::vector<double> limits(sources.size());
    for (std::size_t k = 0; k < sources.size(); ++k) {
      slopes[k] = covariance(sources[k], target);
      limits[k] =
          threshold * std::sqrt(square_ * counts_[sources[k]] * counts_[target] / duration_);
    }
    // The steepest first, so that a type that merely goes along with a true source seldom enters.
    for (std::size_t round = 0; round < 8 * most; ++round) {
      std::size_t best = 0;
      double steepest = 0;
      for (std::size_t k = 0; k < sources.size(); ++k) {
        const double pull = slopes[k] / limits[k] - 1;
        if ((ratios[k] > 0 ? std::abs(pull) : pull) <= steepest) continue;
        steepest = std::abs(pull);
        best = k;
      }
      if (steepest < 0.02) break;
      const double change = std::max(
          (slopes[best] - limits[best]) / product(sources[best], sources[best]), -ratios[best]);
      ratios[best] += change;
      for (std::size_t k = 0; k < sources.size(); ++k)
        slopes[k] -= change * product(sources[best], sources[k]);
    }
    for (std::size_t k = 0; k < sources.size(); ++k) ratios[k] *= limits[k];
    std::vector<std::size_t> found = highest_positive(ratios, most);
    for (std::size_t& k : found) k = sources[k];
    return found;
  }

 private:
  /// The sum of a source's level at a target's events, less its mean.
  [[nodiscard]] double covariance(std::size_t source, std::size_t target) const {
    return excess_[target * counts_.size() + source] * counts_[source] * counts_[target] /
           duration_;
  }

  [[nodiscard]] double product(std::size_t one, std::size_t other) const {
    if (one == other) return std::max(covariance(one, one), 0.0) + counts_[one] * square_;
    return (covariance(one, other) + covariance(other, one)) / 2;
  }

  std::vector<double> counts_;
  double duration_;
  double square_;
  std::vector<float> excess_;  // By target and source, as a share of the mean.
};

}  // namespace stipple::detail
