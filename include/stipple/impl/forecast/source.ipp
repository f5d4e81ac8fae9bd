#pragma once

#include <algorithm>
#include <memory>

#include <stipple/analysis/scenario.hpp>
#include <stipple/impl/forecast/drift.hpp>
#include <stipple/impl/forecast/source.hpp>
#include <stipple/impl/forecast/value_draws.hpp>
#include <stipple/impl/quakes/futures.hpp>
#include <stipple/models/in_open_hours.hpp>

namespace stipple::detail {

/// Draws the models that may hold over a span.
class model_draws {
 public:
  model_draws(const uncertain_model& given, bool has_marks, const interval& span)
      : given_{&given}, span_{span} {
    double total = 0;
    for (const weighted_model& each : given.models) {
      // A fit that found no triggering has no use for marks, though its rivals do.
      const bool serves = has_marks || !each.model.marked() || given.best().marked();
      total += serves ? checked("a model's weight", domain::positive, each.weight) : 0;
      candidates_.push_back(
          {value_draws{each}, total, each.model.spectral_radius(), untriggered(each.model)});
    }
    if (given.closed.empty()) return;
    if (!given.axis) fail("closed times need a model of dates");
    const in_open_hours hours{given.best(), *given.axis, given.closed, span.start};
    if (hours.closes_before(span.end)) hours_ = hours;
  }

  [[nodiscard]] any_process within_hours(const any_process& model) const {
    return hours_ ? hours_->with_model(model) : model;
  }

  /// The rivals take their shares of the parts exactly.
  any_process operator()(std::size_t part, std::size_t parts, random_engine& random) const {
    const double level = candidates_.back().weight_up_to * (static_cast<double>(part) + 0.5) /
                         static_cast<double>(parts);
    const std::size_t index =
        std::ranges::lower_bound(candidates_, level, {}, &candidate::weight_up_to) -
        candidates_.begin();
    const any_process model =
        with_drawn_values(given_->models[index].model, candidates_[index], random);
    const any_baseline* const background = model.erased().baseline();
    if (background == nullptr || !given_->record) return within_hours(model);
    const std::optional<any_baseline> carried =
        carried_forward(*background, *given_->record, span_, random);
    return within_hours(carried ? any_process{model.erased().with_baseline(*carried)} : model);
  }

 private:
  struct candidate {
    value_draws values;
    double weight_up_to;
    double radius;
    double untriggered;
  };

  [[nodiscard]] double untriggered(const any_process& model) const {
    const any_baseline* const background = model.erased().baseline();
    double total = 0;
    for (std::size_t type = 0; background != nullptr && type < model.type_count(); ++type)
      total += background->integral(type, span_.start, span_.end);
    return total;
  }

  /// The normal law is rough in its tails, and knows nothing of explosion. So no rate grows a
  /// hundredfold; and a stable fit's draw that is nearer to a radius of 1 is kept in proportion to
  /// its distance from that, as under a prior that vanishes there.
  [[nodiscard]] any_process with_drawn_values(const any_process& fitted, const candidate& own,
                                              random_engine& random) const {
    constexpr int most_tries = 30;
    constexpr double most_growth = 100;
    for (int attempt = 0; attempt < most_tries; ++attempt) {
      try {
        any_process drawn = fitted.with_values(own.values.draw(random));
        const bool too_near =
            own.radius < 1 && 1 - drawn.spectral_radius() <= random.uniform() * (1 - own.radius);
        if (!too_near && untriggered(drawn) <= most_growth * own.untriggered) return drawn;
      } catch (const argument_error&) {
        // The values broke a rule that holds among several of them.
        continue;
      }
    }
    return fitted;
  }

  const uncertain_model* given_;
  interval span_;
  std::vector<candidate> candidates_;
  std::optional<in_open_hours> hours_;
};

STIPPLE_INLINE model_source source_of(const uncertain_model& model, const sequence& history,
                                      const interval& span) {
  check_covariates(model.best(), span, model.axis);
  if (model.aftershocks && model.closed.empty())
    return aftershock_source(*model.aftershocks, model.best(), span);
  if (model.is_known() && model.closed.empty()) return {model.best()};
  const bool has_marks =
      history.bins() != nullptr ? history.bins()->marked() : !history.marks().empty();
  const model_draws draws{model, has_marks, span};
  if (model.is_known()) return {draws.within_hours(model.best())};
  return {draws.within_hours(model.best()), draws, std::numeric_limits<std::size_t>::max()};
}

/// A model costs as much as some paths, and more if it is large or feels a long past.
inline std::size_t parts_for(std::size_t paths, std::size_t setup_size) {
  constexpr std::size_t paths_by_model = 20;
  constexpr std::size_t usual_fewest = 100;
  constexpr std::size_t fewest = 50;
  constexpr std::size_t setup_allowed = 1'000'000;
  return std::min({paths, std::max(paths / paths_by_model, usual_fewest),
                   std::max(setup_allowed / (setup_size + 1), fewest)});
}

STIPPLE_INLINE std::size_t for_each_future(const model_source& source, const sequence& history,
                                           const path_plan& plan, random_engine& random,
                                           const path_task& task) {
  const known_past past{history};
  const std::size_t limit = plan.max_events > 0 ? plan.max_events : source.event_limit;
  const auto futures_under = [&](const any_process& model, const known_past& known) {
    return plan.futures ? plan.futures(model, known)
                        : model.erased().futures(known, plan.end, limit);
  };
  const future_sampler likeliest = futures_under(source.best, past);
  likeliest.check_budget({plan.paths, plan.max_events}, random);
  if (!source.draw) {
    for_each_path(plan.paths, plan.threads, plan.on_progress, random,
                  [&](std::size_t path, random_engine& own) { task(path, likeliest, own); });
    return plan.paths;
  }
  const std::size_t parts = std::min(
      source.most_draws, parts_for(plan.paths, likeliest.setup_size + source.best.values().size()));
  for_each_path(
      parts, plan.threads, plan.on_progress, random, [&](std::size_t part, random_engine& own) {
        const any_process model = source.draw(part, parts, own);
        const future_sampler futures = source.reweigh
                                           ? futures_under(model, source.reweigh(past, part, parts))
                                           : futures_under(model, past);
        for (std::size_t path = part; path < plan.paths; path += parts) task(path, futures, own);
      });
  return parts;
}

}  // namespace stipple::detail
