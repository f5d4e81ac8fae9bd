#pragma once

#include <algorithm>
#include <cmath>
#include <utility>

#include <stipple/baselines/trend.hpp>
#include <stipple/core/summary.hpp>
#include <stipple/numeric/piecewise_polynomial.hpp>
#include <stipple/numeric/waves.hpp>

namespace stipple {

STIPPLE_INLINE trend_baseline::trend_baseline(const trend_values& given)
    : span_{given.span}, degree_{given.degree} {
  detail::checked("baseline: the length of a trend", domain::positive, span_.end - span_.start);
  if (degree_ == 0 || degree_ > highest_degree)
    detail::fail("baseline: the degree of a trend must be from 1 to ", highest_degree, ", got ",
                 degree_);
  if (given.rates.empty()) detail::fail("trend_baseline needs a rate for at least one type");
  const auto& table = given.coefficients;
  for (std::size_t type = 0; type < given.rates.size(); ++type) {
    if (!table.empty() && (table.size() != given.rates.size() || table[type].size() != degree_))
      detail::fail("baseline: a trend needs a row for each type, with ",
                   detail::counted(degree_, "coefficient"));
    values_.push_back(detail::checked("baseline: a rate", domain::non_negative, given.rates[type]));
    for (std::size_t k = 0; k < degree_; ++k)
      values_.push_back(detail::checked("baseline: a coefficient", domain::real,
                                        table.empty() ? 0 : table[type][k]));
  }
}

STIPPLE_INLINE double trend_baseline::position(double time) const {
  return std::clamp(2 * (time - span_.start) / (span_.end - span_.start) - 1, -1.0, 1.0);
}

STIPPLE_INLINE double trend_baseline::shape(std::size_t type, double time) const {
  double exponent = 0;
  detail::for_each_legendre(position(time), degree_, [&](std::size_t k, double value) {
    exponent += values_[first_of(type) + k] * value;
  });
  return std::exp(exponent);
}

STIPPLE_INLINE double trend_baseline::steepness(std::size_t type) const {
  // Each polynomial is steepest at the ends.
  double total = 0;
  for (std::size_t k = 1; k <= degree_; ++k)
    total += static_cast<double>(k * (k + 1)) * std::abs(values_[first_of(type) + k]);
  return total / (span_.end - span_.start);
}

/// Gauss panels that are narrow enough to be exact in doubles, and one node for each flat end.
template <class Visit>
void trend_baseline::for_each_node(std::size_t type, double from, double to, Visit visit) const {
  constexpr double rise_by_panel = 4;
  constexpr double most_panels = 2000;
  if (from < span_.start) visit(span_.start, std::min(to, span_.start) - from);
  if (to > span_.end) visit(span_.end, to - std::max(from, span_.end));
  from = std::max(from, span_.start);
  const double length = std::min(to, span_.end) - from;
  if (!(length > 0)) return;
  const double by_time =
      steepness(type) / rise_by_panel + static_cast<double>(degree_) / (span_.end - span_.start);
  detail::gauss_rule::cover(from, length, std::min(by_time * length, most_panels), visit);
}

STIPPLE_INLINE trend_baseline trend_baseline::suited_to(const events& data) const {
  // As if there were so many more events without a trend.
  constexpr double shrinkage = 10;
  trend_baseline result = *this;
  std::vector<double>& sums = result.values_;
  sums.assign(first_of(data.type_count()), 0.0);
  detail::for_each_tally(data, [&](const detail::tally& each) {
    sums[first_of(each.type)] += each.count;
    sums[first_of(each.type) + 1] += each.count * position(each.time());
  });
  for (std::size_t type = 0; type < data.type_count(); ++type) {
    const double count = std::exchange(sums[first_of(type)], 1.0);
    // The variance of an even position is a third.
    sums[first_of(type) + 1] *= 3 / (count + shrinkage);
    const double mean = result.integral(type, span_.start, span_.end) / (span_.end - span_.start);
    sums[first_of(type)] = count > 0 ? count / data.duration() / mean : 0;
  }
  return result;
}

STIPPLE_INLINE double trend_baseline::rate(std::size_t type, double time) const {
  return values_[first_of(type)] * shape(type, time);
}

STIPPLE_INLINE rate_bound trend_baseline::bound(std::size_t type, double time) const {
  if (time >= span_.end) return {rate(type, time)};
  if (time < span_.start) return {rate(type, time), span_.start};
  const double until =
      std::min(std::nextafter(time + 1 / steepness(type), detail::infinity), span_.end);
  return {range(type, time, until).highest, until};
}

STIPPLE_INLINE value_range trend_baseline::range(std::size_t type, double from, double to) const {
  from = std::clamp(from, span_.start, span_.end);
  to = std::clamp(to, span_.start, span_.end);
  const double middle = rate(type, (from + to) / 2);
  const double swing = std::exp(steepness(type) * (to - from) / 2);
  return {middle / swing, middle * swing};
}

STIPPLE_INLINE double trend_baseline::integral(std::size_t type, double from, double to) const {
  double total = 0;
  for_each_node(type, from, to,
                [&](double time, double weight) { total += weight * rate(type, time); });
  return total;
}

STIPPLE_INLINE void trend_baseline::add_rate_gradient(std::size_t type, double time, double factor,
                                                      std::span<double> gradient) const {
  const std::size_t first = first_of(type);
  const double by_level = factor * shape(type, time);
  gradient[first] += by_level;
  detail::for_each_legendre(position(time), degree_, [&](std::size_t k, double value) {
    gradient[first + k] += by_level * values_[first] * value;
  });
}

STIPPLE_INLINE void trend_baseline::add_integral_gradient(std::size_t type, double from, double to,
                                                          double factor,
                                                          std::span<double> gradient) const {
  for_each_node(type, from, to, [&](double time, double weight) {
    add_rate_gradient(type, time, factor * weight, gradient);
  });
}

STIPPLE_INLINE std::vector<model_parameter> trend_baseline::parameters(
    const std::vector<std::string>& type_names) const {
  constexpr double steepest = 30;
  std::vector<model_parameter> result;
  for (std::size_t type = 0; type < type_count(); ++type) {
    const std::string own = type_count() == 1 ? "" : type_names[type];
    result.push_back({non_negative("baseline", 1, dimension::per_time), own, type});
    for (std::size_t k = 1; k <= degree_; ++k)
      result.push_back({real("trend").searched_in(-steepest, steepest),
                        degree_ == 1 ? own : detail::concat(own, own.empty() ? "" : ":", k), type});
  }
  return result;
}

STIPPLE_INLINE trend_baseline trend_baseline::with_values(std::span<const double> values) const {
  trend_baseline result = *this;
  detail::copy_values("baseline", values, result.values_);
  return result;
}

}  // namespace stipple
