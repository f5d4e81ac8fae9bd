#pragma once

#include <algorithm>
#include <cstddef>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <stipple/impl/mtd/pass.hpp>
#include <stipple/impl/process/walk.hpp>
#include <stipple/models/mtd.hpp>

namespace stipple {

STIPPLE_INLINE mtd mtd::with_season(const season_values& given) const {
  detail::checked("season: period", domain::positive, given.period);
  if (given.harmonics == 0 || given.harmonics > 100)
    detail::fail("season: harmonics must be from 1 to 100, got ", given.harmonics);
  std::vector<double> all;
  for (const std::vector<double>* waves : {&given.sines, &given.cosines}) {
    if (!waves->empty() && waves->size() != given.harmonics)
      detail::fail("season: got ", detail::counted(waves->size(), "coefficient"), " for ",
                   detail::counted(given.harmonics, "harmonic"));
    for (std::size_t k = 0; k < given.harmonics; ++k)
      all.push_back(waves->empty() ? 0 : (*waves)[k]);
  }
  mtd result = changed([&](detail::mixture_plan& plan) {
    plan.season = {given.period, given.harmonics, given.form};
  });
  result.set(result.mixture_->first_season, all);
  return result;
}

STIPPLE_INLINE double mtd::highest_rate() const {
  const std::span<const double> all = detail::as_span(*values_);
  double total = 0;
  for (const detail::mixture::group& each : mixture_->groups) {
    for (std::size_t c = each.first; c < each.last; ++c) {
      if (mixture_->chance(c, all) > 0)
        total += mixture_->chance(c, all) * each.law->highest_hazard(each.values_in(all));
    }
  }
  return std::fmin(total, detail::infinity);
}

STIPPLE_INLINE mtd mtd::with_values(const Eigen::VectorXd& values) const {
  detail::check_values(parameters(), detail::as_span(values));
  mtd result = *this;
  result.values_ = std::make_shared<const Eigen::VectorXd>(values);
  return result;
}

STIPPLE_INLINE std::optional<double> mtd::score_sequence(const sequence& run,
                                                         std::span<double> gradient) const {
  if (run.bins() != nullptr && scores_bins()) {
    detail::mtd_state state{mixture_, values_, detail::plan_for(run, !gradient.empty()),
                            run.bins()->grid().usual_width()};
    double total = 0;
    detail::walk(state, run.at_middles(),
                 [&](const event& scored) { total += state.score(scored); });
    total -= state.compensator(0);
    state.add_gradient(gradient);
    return std::isnan(total) ? -detail::infinity : total;
  }
  const detail::duration_table table{*mixture_, {&run, 1}};
  return detail::mtd_pass{*mixture_, table, detail::as_span(*values_)}.evaluate(gradient);
}

STIPPLE_INLINE std::string mtd::why_not(operation asked) const {
  if (asked == operation::intervene)
    return "an intervention needs a Hawkes model; an MTD model has no types to treat";
  const bool draws = asked == operation::simulate || asked == operation::forecast;
  return draws && mixture_->is_pseudo() ? std::string{detail::pseudo_likelihood_rule} : "";
}

STIPPLE_INLINE mtd::mtd(detail::mixture_plan plan)
    : mixture_{std::make_shared<const detail::mixture>(std::move(plan))} {
  Eigen::VectorXd initial(parameters().size());
  for (std::size_t i = 0; i < parameters().size(); ++i)
    initial[i] = parameters()[i].description.initial;
  values_ = std::make_shared<const Eigen::VectorXd>(std::move(initial));
}

STIPPLE_INLINE std::size_t mtd::checked_order(std::size_t order) {
  if (order == 0 || order > highest_order)
    detail::fail("the order must be from 1 to ", highest_order, ", got ", order,
                 order == 0 ? "; order 0 is mtd::renewal" : "");
  return order;
}

STIPPLE_INLINE void mtd::set(std::size_t first, std::span<const double> given) {
  Eigen::VectorXd all = *values_;
  std::ranges::copy(given, all.data() + first);
  *this = with_values(all);
}

STIPPLE_INLINE mtd mtd::changed(const std::function<void(detail::mixture_plan&)>& change) const {
  detail::mixture_plan plan = static_cast<const detail::mixture_plan&>(*mixture_);
  change(plan);
  mtd result{std::move(plan)};
  Eigen::VectorXd all = result.values();
  for (std::size_t i = 0; i < result.parameters().size(); ++i) {
    for (std::size_t k = 0; k < parameters().size(); ++k) {
      const model_parameter& old = parameters()[k];
      if (old.description.name == result.parameters()[i].description.name &&
          (old.index.empty() || old.index == result.parameters()[i].index))
        all[i] = (*values_)[k];
    }
  }
  result.values_ = std::make_shared<const Eigen::VectorXd>(std::move(all));
  return result;
}

}  // namespace stipple
