#pragma once

#include <algorithm>
#include <cmath>
#include <memory>
#include <string>
#include <utility>

#include <stipple/analysis/stationary_durations.hpp>

namespace stipple {

STIPPLE_INLINE std::string stationary_durations::obstacle(const mtd& model) {
  const auto& inside = model.mixture();
  const Eigen::VectorXd values = model.values();
  const detail::mixture::group& first = inside->groups.front();
  const detail::law_values own = first.values_in(detail::as_span(values));
  if (model.order() > 0 && model.endogenous_share() < 1)
    return "immigration changes it; set immigration[probability] to 0 for that of the endogenous "
           "part";
  if (!first.law->is_stationary(own))
    return first.law->limit.empty()
               ? "the transition has no marginal_log_density and marginal_log_survival"
               : "the shape is not above 1";
  for (const detail::mixture::group& each : inside->groups) {
    if (each.first < model.order() && !each.law->keeps_marginal &&
        each.values_in(detail::as_span(values)) != own)
      return "the lags differ in their parameters";
  }
  return "";
}

STIPPLE_INLINE stationary_durations::stationary_durations(const mtd& model)
    : model_{model.mixture()},
      values_{model.values()},
      own_{model_->groups.front().values_in(detail::as_span(values_))} {
  if (const std::string reason = obstacle(model); !reason.empty())
    detail::fail("the durations have no stationary law in closed form: ", reason);
}

STIPPLE_INLINE double stationary_durations::hazard(double duration) const {
  return std::exp(log_term(detail::outcome::ended, duration) -
                  log_term(detail::outcome::open, duration));
}

STIPPLE_INLINE double stationary_durations::quantile(double probability) const {
  if (!(probability > 0 && probability < 1))
    detail::fail("the probability of a quantile must be between 0 and 1, got ", probability);
  return detail::positive_root(
      [&](double duration) {
        return std::log1p(-probability) - log_term(detail::outcome::open, duration);
      },
      1);
}

STIPPLE_INLINE double stationary_durations::moment(double power) const {
  detail::checked("the power of a moment", domain::real, power);
  const double middle = std::log(quantile(0.5));
  const double step = std::min(std::log(quantile(0.75) / quantile(0.25)) / 12, 0.1);
  const auto log_height = [&](double at) {
    return (power + 1) * (at - middle) + middle + log_term(detail::outcome::ended, std::exp(at));
  };
  double sum = std::exp(log_height(middle));
  for (const double direction : {-step, step}) {
    double height = log_height(middle);
    double earlier_slope = detail::infinity;
    for (double at = middle + direction;; at += direction) {
      const double slope = log_height(at) - height;
      height += slope;
      sum += std::exp(height);
      if (!(height > std::log(1e-17 * sum))) break;
      const bool straight = std::abs(slope - std::exchange(earlier_slope, slope)) < 1e-12 * step;
      if (!(straight && std::abs(at - middle) > 100 * step) && std::abs(at) < 690) continue;
      if (slope > -1e-8 * step) return detail::infinity;
      sum += std::exp(height) / std::expm1(-slope);
      break;
    }
  }
  return step * sum * std::exp(power * middle);
}

STIPPLE_INLINE double stationary_durations::variance() const {
  const double second = moment(2);
  return std::isinf(second) ? second : second - mean() * mean();
}

STIPPLE_INLINE double stationary_durations::rate() const {
  if (!model_->season) return 1 / mean();
  if (model_->season->form != season_form::clock)
    detail::fail("under a season, the long-run rate is known only for the form clock");
  return model_->length(0, model_->season->period, detail::as_span(values_)) /
         model_->season->period / mean();
}

STIPPLE_INLINE double stationary_durations::log_term(detail::outcome asked, double duration) const {
  detail::checked("a duration", domain::non_negative, duration);
  return detail::mixture::component_term(*model_->groups.front().law, asked, duration, {}, own_);
}

}  // namespace stipple
