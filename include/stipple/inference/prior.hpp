#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include <stipple/core/parameter.hpp>

namespace stipple {

/// The prior of one parameter, cut off at the parameter's own range: a normal prior around 0 on a
/// rate is half-normal. Arguments are as in Stan. One that is out of its range throws
/// `argument_error`.
class prior {
 public:
  /// By its standard deviation, and not its variance.
  static prior normal(double mean, double deviation) { return {kind::normal, mean, deviation}; }
  /// Normal in the logarithm.
  static prior lognormal(double mean, double deviation) {
    return {kind::lognormal, mean, deviation};
  }
  /// Half of its mass lies within `scale` of the centre.
  static prior cauchy(double centre, double scale) { return {kind::cauchy, centre, scale}; }
  /// Flat between two finite ends, the lower first.
  static prior uniform(double lowest, double highest) { return {kind::uniform, lowest, highest}; }
  /// Its mean is shape / rate.
  static prior gamma(double shape, double rate) { return {kind::gamma, shape, rate}; }
  /// Its mean is 1 / rate.
  static prior exponential(double rate) { return gamma(1, rate); }
  /// On [0, 1], with the mean first_shape / (first_shape + second_shape).
  static prior beta(double first_shape, double second_shape) {
    return {kind::beta, first_shape, second_shape};
  }

  /// For the weights of an MTD model, all together: the increments over equal steps of a Dirichlet
  /// process with this precision, around a Beta law. With `first_shape` 1 and `second_shape` above,
  /// near lags weigh more.
  static prior cdp(double precision, double first_shape, double second_shape);

  /// From a text such as "normal(0, 0.5)". Throws `argument_error` for any other.
  static prior parse(std::string text);

  /// As `parse` reads it, with its numbers to six digits.
  [[nodiscard]] std::string text() const;

  /// An exponential prior is a Gamma one.
  [[nodiscard]] std::string_view family() const {
    return kind_ == kind::cdp ? "cdp" : names.at(static_cast<std::size_t>(kind_));
  }
  /// In the order of its `text`.
  [[nodiscard]] std::vector<double> arguments() const;

  /// The lower end of its support; it may be infinite.
  [[nodiscard]] double lowest() const;
  /// The upper end.
  [[nodiscard]] double highest() const;

  /// Up to a constant. Adds its derivative to `slope`.
  double log_density(double value, double& slope) const;

 private:
  enum class kind { normal, lognormal, cauchy, uniform, gamma, beta, cdp };
  static constexpr std::array<std::string_view, 6> names{"normal",  "lognormal", "cauchy",
                                                         "uniform", "gamma",     "beta"};

  prior(kind family, double first, double second);

  kind kind_;
  double first_;
  double second_;
  double precision_ = 0;
};

/// By the names in a fit's table. A name without its index stands for all of its kind.
using priors = std::map<std::string, prior>;

}  // namespace stipple

#ifdef STIPPLE_HEADER_ONLY
#include <stipple/impl/sample/prior.ipp>
#endif
