#pragma once

#include <algorithm>
#include <cstddef>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include <stipple/baselines/constant.hpp>
#include <stipple/impl/hawkes/expansion_pass.hpp>
#include <stipple/impl/hawkes/exponential_pass.hpp>
#include <stipple/impl/hawkes/histogram_pass.hpp>
#include <stipple/impl/hawkes/two_rate_pass.hpp>
#include <stipple/kernels/exponential.hpp>
#include <stipple/kernels/histogram.hpp>
#include <stipple/kernels/none.hpp>
#include <stipple/models/any_hawkes.hpp>
#include <stipple/numeric/spectral_radius.hpp>

namespace stipple {
namespace detail {

STIPPLE_INLINE triggering::triggering(std::size_t baseline_size, Eigen::MatrixXd branching,
                                      any_kernel_table table, any_marks chosen_marks,
                                      any_link chosen_link)
    : ratios{std::move(branching)},
      kernels{std::move(table)},
      marks{std::move(chosen_marks)},
      link{std::move(chosen_link)},
      grouping{kernels.grouping()},
      kernel_size{kernels.shared_by().size()},
      marks_size{marks.values().size()},
      marked{marks.get_if<no_marks>() == nullptr},
      additive{!link.is_curved() && (ratios.array() >= 0).all()},
      plain_exponential{kernels.kernel().get_if<exponential_kernel>() != nullptr &&
                        grouping != sharing::pair && !marked},
      first_ratio{baseline_size} {
  const bool triggers = kernels.kernel().get_if<no_kernel>() == nullptr;
  first_kernel = first_ratio + (triggers ? types() * types() : 0);
  first_mark = first_kernel + kernels.values().size();
  for (std::size_t group = 0; triggers && group < group_count(grouping, types()); ++group) {
    const auto [source, target] = member_of(grouping, types(), group);
    laws.push_back(kernels.kernel(source, target).law(kernels.at(source, target)));
    for (std::size_t first = first_kernel; const sharing how : kernels.shared_by()) {
      kernel_entries.push_back(first + group_of(how, types(), source, target));
      first += group_count(how, types());
    }
  }
}

STIPPLE_INLINE double triggering::radius_at_reference() const {
  return detail::spectral_radius(whole_ratios().cwiseMax(0.0));
}

}  // namespace detail

STIPPLE_INLINE any_hawkes::any_hawkes(any_baseline background, const stipple::branching& ratios,
                                      const any_kernel_table& kernels, const any_marks& marks,
                                      const any_link& link)
    : baseline_{std::make_shared<const any_baseline>(std::move(background))} {
  const std::size_t types = baseline_->type_count();
  if (ratios.type_count() != types)
    detail::fail("the baseline has ", detail::counted(types, "type"),
                 ", but the branching matrix has ", ratios.type_count());
  if (marks.is_by_type() && marks.size() != types)
    detail::fail("the marks are for ", marks.size(), " types, but the model has ", types);
  triggering_ = std::make_shared<const detail::triggering>(
      baseline_->values().size(), ratios.matrix(), kernels.sized_for(types), marks, link);
  names_ = std::make_shared<const std::vector<std::string>>(detail::default_type_names(types));
  describe();
  if (triggering_->laws.empty() && !ratios.matrix().isZero(0))
    detail::fail("without a kernel, branching must be 0");
  // The integral under a link relies on a kernel with one peak.
  if (kernels.kernel().get_if<histogram_kernel>() != nullptr && !link.is_identity())
    detail::fail("a histogram kernel needs the identity link");
  if (link.is_identity() && !triggering_->additive && ratios.matrix().allFinite())
    detail::fail("branching must be zero or positive, got ", ratios.matrix().minCoeff(),
                 "; inhibition needs a link, such as relu_link");
  detail::check_values(parameters(), detail::as_span(values()));
}

STIPPLE_INLINE any_hawkes any_hawkes::shaped_for(const events& data, const any_baseline& background,
                                                 const any_kernel_table& kernels,
                                                 const any_marks& marks, const any_link& link) {
  const std::size_t types = data.type_count();
  if (types > detail::most_dense_types)
    detail::fail<limit_error>(
        "there are ", types, " types, past the limit of ", detail::most_dense_types,
        " for a model that links every pair; learn a sparse network (fit_network, or the command "
        "network), or check that the column is no id");
  return any_hawkes{background.suited_to(data), detail::no_branching(types),
                    kernels.suited_to(data), marks.suited_to(data), link.suited_to(data)}
      .named(data.type_names());
}

STIPPLE_INLINE double any_hawkes::spectral_radius() const {
  const double radius = triggering_->radius_at_reference();
  if (marks().is_by_type() && radius > 0) {
    const std::vector<double> weights = triggering_->mean_weights();
    if (!std::isfinite(detail::sum_of(weights))) return detail::sum_of(weights);
    Eigen::MatrixXd offspring = triggering_->whole_ratios().cwiseMax(0.0);
    for (Eigen::Index pair = 0; pair < offspring.size(); ++pair)
      offspring(pair) *= weights[pair % weights.size()];
    return detail::spectral_radius(offspring);
  }
  return radius == 0 ? 0 : radius * marks().moment(1);
}

STIPPLE_INLINE std::string any_hawkes::why_not(operation asked) const {
  if (asked == operation::moments && !linear())
    return "moments needs a linear model, without inhibition, softplus or closures; a forecast "
           "simulates its counts";
  if (asked == operation::moments && !dispersion_.is_none())
    return "moments does not know the dispersion of counts in bins; a forecast simulates those";
  if (asked == operation::intervene && !linear())
    return "an intervention needs a linear model: under inhibition, softplus or closures the gains "
           "of treating two types do not add up";
  if (asked == operation::parents && !triggering_->additive)
    return "under inhibition or softplus, events have no parents";
  return "";
}

STIPPLE_INLINE any_hawkes any_hawkes::named(const std::vector<std::string>& names) const {
  detail::check_names(names, type_count());
  any_hawkes result = *this;
  result.names_ = std::make_shared<const std::vector<std::string>>(names);
  result.describe();
  return result;
}

STIPPLE_INLINE any_hawkes any_hawkes::with_baseline(const any_baseline& other) const {
  if (other.type_count() != type_count())
    detail::fail("the baseline has ", detail::counted(other.type_count(), "type"),
                 ", but the model has ", type_count());
  any_hawkes result = *this;
  result.baseline_ = std::make_shared<const any_baseline>(other);
  result.triggering_ = std::make_shared<const detail::triggering>(
      other.values().size(), branching(), kernels(), marks(), link());
  result.describe();
  return result;
}

STIPPLE_INLINE Eigen::VectorXd any_hawkes::values() const {
  Eigen::VectorXd result(parameters().size());
  double* next = std::ranges::copy(baseline_->values(), result.data()).out;
  next =
      std::copy_n(branching().data(), triggering_->first_kernel - triggering_->first_ratio, next);
  next = std::ranges::copy(marks().values(), std::ranges::copy(kernels().values(), next).out).out;
  if (const auto scale = link().scale()) *next = *scale;
  next = std::ranges::copy(dispersion_.extra, next).out;
  if (dispersion_.mixes()) *next = dispersion_.mixing;
  return result;
}

STIPPLE_INLINE any_hawkes any_hawkes::with_values(const Eigen::VectorXd& values) const {
  const std::span<const double> given = detail::as_span(values);
  detail::check_values(parameters(), given);
  const detail::triggering& old = *triggering_;
  Eigen::MatrixXd ratios = branching();
  std::copy(given.data() + old.first_ratio, given.data() + old.first_kernel, ratios.data());
  any_hawkes result = *this;
  result.baseline_ =
      std::make_shared<const any_baseline>(baseline_->with_values(given.first(old.first_ratio)));
  result.triggering_ = std::make_shared<const detail::triggering>(
      old.first_ratio, std::move(ratios), kernels().with_values(given.subspan(old.first_kernel)),
      old.marks_size == 0 ? marks() : marks().with_values(given.subspan(old.first_mark)),
      link().scale() ? softplus_link{{given.back()}} : link());
  result.dispersion_ = dispersion_.with_values(given);
  return result;
}

STIPPLE_INLINE std::optional<double> any_hawkes::score_sequence(const sequence& run,
                                                                std::span<double> gradient) const {
  const detail::triggering& inside = *triggering_;
  if (run.bins() != nullptr && scores_bins()) return score_bins(run, gradient);
  check_undispersed();
  if (kernels().kernel().get_if<histogram_kernel>() != nullptr && linear() && !marked() &&
      run.past() == nullptr)
    return detail::histogram_pass{*baseline_, inside, gradient}.evaluate(run);
  if (type_count() == 1 && linear() && !inside.plain_exponential)
    return detail::expansion_pass{baseline_, triggering_, run, !gradient.empty()}.evaluate(
        gradient);
  if (!inside.plain_exponential || run.past() != nullptr) return {};
  const auto* const constant = baseline_->get_if<constant_baseline>();
  if (constant == nullptr && !inside.additive && !baseline_->stepwise()) return {};
  if (constant == nullptr) return detail::by_two_rates(*baseline_, inside, run, gradient);
  if (!inside.additive || inside.grouping != sharing::shared)
    return detail::by_two_rates(*constant, inside, run, gradient);
  // The density of an exponential at 0 is its rate.
  return detail::exponential_pass{constant->values(), inside.ratios, inside.law(0, 0).density(0)}
      .evaluate(run, gradient);
}

STIPPLE_INLINE std::optional<detail::event_weigher> any_hawkes::weigher() const {
  if (triggering_->laws.empty() || triggering_->plain_exponential) return {};
  const auto [terms, valid_from] = triggering_->laws[0]->expand(1, true);
  if (valid_from > 0 ||
      std::ranges::any_of(terms, [](const auto& term) { return term.stages > 1; }))
    return {};
  detail::event_weigher result{type_count(), triggering_->marks_size};
  if (result.slopes > 0)
    result.weigh = [weights = marks()](const event& source, std::span<double> out) {
      weights.weigh(source.type, source.mark, out);
    };
  return result;
}

STIPPLE_INLINE std::optional<detail::exponential_run> any_hawkes::quick_run(
    const window& span) const {
  // It draws in batches, which a short run would waste.
  constexpr double enough_events = 200'000;
  const auto* const constant = baseline_->get_if<constant_baseline>();
  if (constant == nullptr || type_count() > 1 || !triggering_->plain_exponential || !linear() ||
      branching()(0) >= 1 || constant->rate(0) * (span.end() - span.start()) < enough_events)
    return {};
  return detail::exponential_run{constant->rate(0),
                                 branching()(0),
                                 triggering_->law(0, 0).density(0),
                                 {span.start(), span.end()}};
}

STIPPLE_INLINE const detail::delay_law* any_hawkes::heaviest_kernel() const {
  const detail::delay_law* heaviest = nullptr;
  for (std::size_t pair = 0; pair < type_count() * type_count(); ++pair) {
    if (branching()(pair) > 0)
      heaviest =
          detail::heavier(heaviest, &triggering_->law(pair % type_count(), pair / type_count()));
  }
  return heaviest;
}

STIPPLE_INLINE void any_hawkes::describe() {
  // Where no event ever follows another closely, inhibition would grow without end.
  constexpr double strongest_inhibition = -100;
  const parameter ratio =
      link().is_identity() ? non_negative("branching")
                           : real("branching").searched_in(strongest_inhibition, detail::infinity);
  std::vector<model_parameter> all = baseline_->parameters(*names_);
  for (std::size_t pair = 0; pair < triggering_->first_kernel - triggering_->first_ratio; ++pair)
    all.push_back({ratio, detail::group_name(sharing::pair, *names_, pair), pair / type_count()});
  for (model_parameter& each : kernels().parameters(*names_)) all.push_back(std::move(each));
  for (std::size_t type = 0; type < marks().size(); ++type) {
    for (const parameter& each : marks().parameters())
      all.push_back({each, marks().is_by_type() ? type_names()[type] : ""});
  }
  if (link().scale())
    all.push_back({.description = positive("link_scale", 1, dimension::per_time), .held = true});
  for (model_parameter& each : dispersion_.parameters(*names_)) all.push_back(std::move(each));
  descriptions_ = std::make_shared<const std::vector<model_parameter>>(std::move(all));
}

}  // namespace stipple
