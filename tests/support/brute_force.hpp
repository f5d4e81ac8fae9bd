#pragma once

// The Hawkes process straight from its definition, in quadratic time. It shares no formula with the
// library: delays follow Boost's distributions.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>
#include <vector>

#include <Eigen/Core>
#include <boost/math/distributions/exponential.hpp>
#include <boost/math/distributions/gamma.hpp>
#include <boost/math/distributions/pareto.hpp>
#include <boost/math/distributions/rayleigh.hpp>

#include <stipple/core/sequence.hpp>

namespace brute {

using in_doubles = boost::math::policies::policy<boost::math::policies::promote_double<false>>;

struct delay {
  std::function<double(double)> density;
  std::function<double(double)> cdf;
};

template <class Law>
delay delay_of(Law law, double shift = 0) {
  return {[=](double age) { return pdf(law, age + shift); },
          [=](double age) { return cdf(law, age + shift); }};
}

inline delay exponential(double rate) {
  return delay_of(boost::math::exponential_distribution<double, in_doubles>{rate});
}
inline delay gamma(double shape, double scale) {
  return delay_of(boost::math::gamma_distribution<double, in_doubles>{shape, scale});
}
inline delay lomax(double shape, double scale) {
  return delay_of(boost::math::pareto_distribution<double, in_doubles>{scale, shape}, scale);
}
inline delay rayleigh(double scale) {
  return delay_of(boost::math::rayleigh_distribution<double, in_doubles>{scale});
}

inline delay omori(double power, double scale, double reach) {
  const auto area = [=](double age) {
    return power == 1
               ? std::log(1 + age / scale)
               : (std::pow(age + scale, 1 - power) - std::pow(scale, 1 - power)) / (1 - power);
  };
  return {[=](double age) { return std::pow(age + scale, -power) / area(reach); },
          [=](double age) { return area(age) / area(reach); }};
}

inline delay mixture(double share, const delay& first, const delay& second) {
  return {
      [=](double age) { return share * first.density(age) + (1 - share) * second.density(age); },
      [=](double age) { return share * first.cdf(age) + (1 - share) * second.cdf(age); }};
}

struct hawkes {
  std::vector<double> baseline;
  Eigen::MatrixXd branching;
  delay self;
  delay cross = self;
  double alpha = 0;

  [[nodiscard]] double intensity(const stipple::sequence& run, double time,
                                 std::size_t type) const {
    return baseline[type] + summed(run, time, type, &delay::density);
  }

  /// From time 0.
  [[nodiscard]] double compensator(const stipple::sequence& run, double time,
                                   std::size_t type) const {
    return baseline[type] * time + summed(run, time, type, &delay::cdf);
  }

  [[nodiscard]] double log_likelihood(const stipple::sequence& run) const {
    double total = 0;
    for (std::size_t i = 0; i < run.size(); ++i) {
      if (run.window().contains(run[i].time))
        total += std::log(intensity(run, run[i].time, run[i].type));
    }
    for (const auto& [start, end] : run.window().pieces()) {
      for (std::size_t type = 0; type < baseline.size(); ++type)
        total -= compensator(run, end, type) - compensator(run, start, type);
    }
    return total;
  }

  [[nodiscard]] std::vector<double> residuals(const stipple::sequence& run) const {
    std::vector<double> gaps;
    std::vector<double> last(baseline.size());
    for (std::size_t i = 0; i < run.size(); ++i) {
      const double now = compensator(run, run[i].time, run[i].type);
      gaps.push_back(now - last[run[i].type]);
      last[run[i].type] = now;
    }
    return gaps;
  }

 private:
  [[nodiscard]] double summed(const stipple::sequence& run, double time, std::size_t type,
                              std::function<double(double)> delay::*part) const {
    double sum = 0;
    for (std::size_t i = 0; i < run.size() && run[i].time < time; ++i) {
      const delay& law = run[i].type == type ? self : cross;
      sum += branching(run[i].type, type) * std::exp(alpha * run[i].mark) *
             (law.*part)(time - run[i].time);
    }
    return sum;
  }
};

}  // namespace brute
