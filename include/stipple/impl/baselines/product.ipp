#pragma once

#include <algorithm>
#include <cmath>
#include <set>
#include <utility>

#include <stipple/baselines/calendar.hpp>
#include <stipple/baselines/harmonic.hpp>
#include <stipple/baselines/piecewise.hpp>
#include <stipple/baselines/product.hpp>
#include <stipple/baselines/trend.hpp>
#include <stipple/core/pooled.hpp>

namespace stipple {

namespace detail {

/// The time over which a Gauss rule is exact for a smooth factor, or between the jumps of a
/// stepwise one that repeats; 0 if that is not known.
inline double pace_of(const any_baseline& factor) {
  constexpr double panels_by_term = 6;
  if (const auto* const cycle = factor.get_if<harmonic_baseline>())
    return cycle->period() / panels_by_term / static_cast<double>(cycle->harmonics());
  if (const auto* const trend = factor.get_if<trend_baseline>())
    return (trend->span().end - trend->span().start) / panels_by_term /
           static_cast<double>(trend->degree());
  if (const auto* const pieces = factor.get_if<piecewise_baseline>())
    return pieces->period().value_or(infinity) / static_cast<double>(pieces->levels().size());
  if (const auto* const calendar = factor.get_if<calendar_baseline>())
    return seconds_in(calendar->options().by_hour ? time_unit::h : time_unit::day) /
           seconds_in(calendar->options().axis.unit);
  return factor.stepwise() ? infinity : 0;
}

/// The places of the parameters that are rates, for one type.
inline std::vector<std::size_t> levels_of(const any_baseline& factor, std::size_t type) {
  std::vector<std::size_t> found;
  for (std::size_t i = 0;
       const model_parameter& each : factor.parameters(default_type_names(factor.type_count()))) {
    if (each.description.dimension == dimension::per_time && each.target.value_or(0) == type)
      found.push_back(i);
    ++i;
  }
  return found;
}

inline std::size_t largest_level(const any_baseline& factor) {
  const std::vector<std::size_t> levels = levels_of(factor, 0);
  if (levels.empty()) fail("baseline: each factor of a product needs a rate among its parameters");
  return std::ranges::max(levels, {}, [&](std::size_t i) { return factor.values()[i]; });
}

/// With each type's rates multiplied.
inline any_baseline scaled(const any_baseline& factor, const std::vector<double>& by_type) {
  std::vector<double> values(factor.values().begin(), factor.values().end());
  for (std::size_t i = 0;
       const model_parameter& each : factor.parameters(default_type_names(factor.type_count())))
    values[i++] *=
        each.description.dimension == dimension::per_time ? by_type[each.target.value_or(0)] : 1;
  return factor.with_values(values);
}

}  // namespace detail

STIPPLE_INLINE product_baseline::product_baseline(std::vector<any_baseline> factors)
    : factors_{std::move(factors)} {
  if (factors_.size() < 2) detail::fail("baseline: a product needs at least two factors");
  const auto changes = [](const any_baseline& factor) {
    return std::pair{!factor.stepwise(), -detail::pace_of(factor)};
  };
  for (std::size_t k = 0; k < factors_.size(); ++k) {
    const any_baseline& factor = factors_[k];
    if (k > 0 && (factor.type_count() > 1 || factor.closes()))
      detail::fail("baseline: only the first factor of a product may have several types, or close");
    firsts_.push_back(values_.size());
    if (k > 0) held_.push_back(values_.size() + detail::largest_level(factor));
    values_.insert(values_.end(), factor.values().begin(), factor.values().end());
    if (changes(factor) > changes(factors_[inner_])) inner_ = k;
    if (factor.stepwise()) continue;
    ++smooth_count_;
    panel_ = std::min(panel_, detail::pace_of(factor));
  }
  if (smooth_count_ > 1 && panel_ == 0)
    detail::fail("baseline: a smooth baseline of your own can be multiplied only by stepwise ones");
}

STIPPLE_INLINE double product_baseline::rate_without(std::size_t factor, std::size_t type,
                                                     double time, std::size_t another) const {
  double product = 1;
  for (std::size_t k = 0; k < factors_.size(); ++k)
    product *= k == factor || k == another ? 1 : factors_[k].rate(type_in(k, type), time);
  return product;
}

template <class Visit>
void product_baseline::for_each_piece(std::size_t type, double from, double to, Visit visit) const {
  while (from < to) {
    double until = to;
    for (std::size_t k = 0; k < factors_.size(); ++k) {
      if (k != inner_ || smooth_count_ > 1)
        until = std::min(until, factors_[k].bound(type_in(k, type), from).until);
    }
    visit(from, until);
    from = until;
  }
}

template <class Visit>
void product_baseline::for_each_node(double from, double to, Visit visit) const {
  constexpr double most_panels = 1e7;
  const double panels = (to - from) / panel_;
  if (panels > most_panels)
    detail::fail<limit_error>(
        "baseline: there are too many cycles to multiply by another smooth factor; use steps or a "
        "calendar");
  detail::gauss_rule::cover(from, to - from, panels, visit);
}

STIPPLE_INLINE double product_baseline::integral(std::size_t type, double from, double to) const {
  double total = 0;
  for_each_piece(type, from, to, [&](double start, double end) {
    if (smooth_count_ > 1)
      return for_each_node(start, end,
                           [&](double time, double weight) { total += weight * rate(type, time); });
    total += rate_without(inner_, type, start) *
             factors_[inner_].integral(type_in(inner_, type), start, end);
  });
  return total;
}

STIPPLE_INLINE product_baseline product_baseline::suited_to(const events& data) const {
  const events together = pooled(data);
  std::vector<any_baseline> suited{factors_[0].suited_to(data)};
  if (factors_[0].get_if<constant_baseline>() != nullptr)
    suited[0] = constant_baseline{std::vector<double>(data.type_count(), 1.0)};
  for (const any_baseline& factor : std::span{factors_}.subspan(1)) {
    const any_baseline shape = factor.suited_to(together);
    const double largest = shape.values()[detail::largest_level(shape)];
    suited.push_back(detail::scaled(shape, {largest > 0 ? 1 / largest : 1}));
  }
  const product_baseline unscaled{suited};
  std::vector<double> scales = detail::data_summary{data, unscaled.type_count()}.counts;
  for (std::size_t type = 0; type < scales.size(); ++type) {
    double expected = 0;
    for (const sequence& run : data.sequences()) {
      for (const auto& [from, to] : run.window().pieces())
        expected += unscaled.integral(type, from, to);
    }
    scales[type] = expected > 0 ? scales[type] / expected : 1;
  }
  suited[0] = detail::scaled(suited[0], scales);
  return product_baseline{std::move(suited)};
}

STIPPLE_INLINE rate_bound product_baseline::bound(std::size_t type, double time) const {
  rate_bound total{.rate = 1};
  for (std::size_t k = 0; k < factors_.size(); ++k) {
    const rate_bound own = factors_[k].bound(type_in(k, type), time);
    total = {total.rate * own.rate, std::min(total.until, own.until)};
  }
  return total;
}

STIPPLE_INLINE value_range product_baseline::range(std::size_t type, double from, double to) const {
  value_range total{1, 1};
  for (std::size_t k = 0; k < factors_.size(); ++k) {
    const value_range own = factors_[k].range(type_in(k, type), from, to);
    total = {total.lowest * own.lowest, total.highest * own.highest};
  }
  return total;
}

STIPPLE_INLINE void product_baseline::add_rate_gradient(std::size_t type, double time,
                                                        double factor,
                                                        std::span<double> gradient) const {
  for (std::size_t k = 0; k < factors_.size(); ++k)
    factors_[k].add_rate_gradient(type_in(k, type), time, factor * rate_without(k, type, time),
                                  gradient.subspan(firsts_[k]));
}

STIPPLE_INLINE void product_baseline::add_integral_gradient(std::size_t type, double from,
                                                            double to, double factor,
                                                            std::span<double> gradient) const {
  const any_baseline& inner = factors_[inner_];
  for_each_piece(type, from, to, [&](double start, double end) {
    if (smooth_count_ > 1)
      return for_each_node(start, end, [&](double time, double weight) {
        add_rate_gradient(type, time, factor * weight, gradient);
      });
    inner.add_integral_gradient(type_in(inner_, type), start, end,
                                factor * rate_without(inner_, type, start),
                                gradient.subspan(firsts_[inner_]));
    const double weight = factor * inner.integral(type_in(inner_, type), start, end);
    for (std::size_t k = 0; k < factors_.size(); ++k) {
      if (k != inner_)
        factors_[k].add_rate_gradient(type_in(k, type), start,
                                      weight * rate_without(k, type, start, inner_),
                                      gradient.subspan(firsts_[k]));
    }
  });
}

STIPPLE_INLINE std::vector<model_parameter> product_baseline::parameters(
    const std::vector<std::string>& type_names) const {
  std::vector<model_parameter> all = factors_[0].parameters(type_names);
  std::set<std::string> taken;
  for (std::size_t k = 1; k < factors_.size(); ++k) {
    for (const model_parameter& each : all) taken.insert(each.name());
    std::vector<model_parameter> own = factors_[k].parameters(detail::default_type_names(1));
    bool clashes = false;
    for (model_parameter& each : own) {
      if (each.description.dimension == dimension::per_time)
        each.description = non_negative("factor", 1);
      if (type_count() > 1) each.target.reset();
      clashes = clashes || taken.contains(each.name());
    }
    for (model_parameter& each : own) {
      if (clashes)
        each.index = detail::concat("#", k + 1, each.index.empty() ? "" : ":", each.index);
      all.push_back(std::move(each));
    }
  }
  for (const std::size_t i : held_) all[i].held = true;
  return all;
}

STIPPLE_INLINE product_baseline
product_baseline::with_values(std::span<const double> values) const {
  product_baseline result = *this;
  detail::copy_values("baseline", values, result.values_);
  for (std::size_t k = 0; k < factors_.size(); ++k)
    result.factors_[k] =
        factors_[k].with_values(values.subspan(firsts_[k], factors_[k].values().size()));
  return result;
}

}  // namespace stipple
