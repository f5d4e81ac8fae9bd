#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <tuple>
#include <utility>

#include <stipple/marks/magnitudes.hpp>
#include <stipple/models/specification.hpp>

namespace stipple::detail {

/// A normal prior.
struct generic_value {
  double mean;
  double deviation;

  [[nodiscard]] double log_density(double value) const {
    return -(value - mean) * (value - mean) / (2 * deviation * deviation);
  }
};

// The global row of the USGS's generic ETAS parameters, with the variances of p and c scaled to one
// sequence. Times are in days, and a is log10 of k.
inline constexpr generic_value generic_a{-2.43, 0.395};
inline constexpr generic_value generic_p{0.966, 0.127};
inline constexpr generic_value generic_log10_c{-2.565, 1.37};
inline constexpr generic_value generic_b{1, 0.1};

/// The integral of (age + c)^-p up to an age.
inline double omori_integral(double age, double c, double p) {
  const double log_age = std::log1p(age / c);
  return std::pow(c, 1 - p) * log_age * exprel((1 - p) * log_age);
}

/// In model time, if its unit is known.
inline std::optional<double> day_in(const specification& wanted) {
  const std::optional<time_unit> unit = wanted.axis ? wanted.axis->unit : wanted.unit;
  if (!unit) return {};
  return seconds_in(time_unit::day) / seconds_in(*unit);
}

/// One sequence of one type with magnitudes, for a linear model whose baseline may be constant.
inline bool suits_etas(const specification& wanted, const events& data) {
  return wanted.process == "hawkes" && wanted.marks == exponential_marks::family &&
         wanted.link == "identity" &&
         (wanted.baseline == "auto" || wanted.baseline == "constant") &&
         wanted.covariates.names.empty() && wanted.holidays.empty() && wanted.closed.empty() &&
         wanted.past != "running" && data.type_count() == 1 && data.sequences().size() == 1 &&
         !data.in_bins() && has_magnitudes(data);
}

/// The earliest of the largest events, from a time up to the end of the window.
inline std::optional<std::size_t> largest_since(const sequence& run, double time) {
  const auto [first, last] = run.indices_in({time, run.window().end()});
  if (first == last) return {};
  return std::max_element(&run.marks()[first], &run.marks()[first] + (last - first)) -
         run.marks().data();
}

/// The main shock of a sequence that is under way at the end of the window. It is the largest event
/// of the last 100 days, if its generic aftershocks would be several, and a fair part of all since.
inline std::optional<std::size_t> main_shock_of(const specification& wanted, const events& data) {
  constexpr double days = 100;
  constexpr double fewest = 5;
  constexpr double least_share = 0.05;
  const std::optional<double> day = day_in(wanted);
  if (!day || !suits_etas(wanted, data)) return {};
  const sequence& run = data.sequences()[0];
  const double end = run.window().end();
  const std::optional<std::size_t> found = largest_since(run, end - days * *day);
  if (!found) return {};
  const event shock = run[*found];
  const double expected =
      std::pow(10.0, generic_a.mean + shock.mark - std::ranges::min(marks_in(data))) *
      omori_integral(std::max((end - shock.time) / *day, 1.0), std::pow(10.0, generic_log10_c.mean),
                     generic_p.mean);
  const auto since = static_cast<double>(run.count_in({shock.time, end}));
  return expected >= std::max(fewest, least_share * since) ? found : std::nullopt;
}

/// ETAS has a constant baseline, and during a sequence of aftershocks it is the model to use: any
/// other would take their decay for a drift of the baseline.
inline specification with_etas_defaults(specification wanted, const events& data) {
  if (wanted.completeness != "auto" && wanted.completeness != "constant")
    fail("'", wanted.completeness, "' is no completeness; use auto or constant");
  if (main_shock_of(wanted, data)) {
    if (wanted.kernel == "auto" || wanted.kernel == "any") wanted.kernel = omori_kernel::family;
    // A day of aftershocks cannot show how far the rare ones go.
    if (wanted.space == "auto")
      std::tie(wanted.space, wanted.area_growth) = std::pair{spatial_power_law::family, true};
  }
  if (is_omori(wanted.kernel) && suits_etas(wanted, data)) {
    wanted.baseline = "constant";
    wanted.past = "empty";
  }
  return wanted;
}

}  // namespace stipple::detail
