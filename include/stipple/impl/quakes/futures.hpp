#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <vector>

#include <stipple/core/aftershock_posterior.hpp>
#include <stipple/impl/forecast/source.hpp>
#include <stipple/kernels/omori.hpp>
#include <stipple/models/spatial_hawkes.hpp>

namespace stipple::detail {

/// The ETAS model of one draw, with the types and the places of a fitted one.
inline any_process model_of(const aftershock_draw& draw, const aftershock_posterior& all,
                            const any_process& fitted, double reach) {
  const omori_kernel delays{{draw.p, draw.c, reach}};
  const any_hawkes in_time =
      any_hawkes{constant_baseline{draw.mu},
                 branching{draw.k * std::pow(draw.c, -draw.p) / delays.density(0, delays.values())},
                 kernel_table<omori_kernel>{delays},
                 exponential_marks{
                     {all.alpha, all.minimum,
                      gutenberg_richter{{draw.b_value, all.minimum, all.maximum, all.bin_width}}}}}
          .named(fitted.type_names());
  const auto* const in_space = fitted.get_if<spatial_hawkes>();
  return in_space != nullptr ? any_process{in_space->with_in_time(in_time)} : in_time;
}

/// The merged events of a past, in which the main shock, if it is there, counts `factor` times. In
/// space, most of that is moved to the places of its aftershocks so far, which trace its fault.
inline std::vector<weighted_event> with_main_shock(const known_past& past,
                                                   const aftershock_posterior& all, double factor) {
  // The epicentre counts as so many aftershocks.
  constexpr double at_epicentre = 5;
  constexpr std::size_t most_places = 2000;
  const sequence& history = past.history();
  std::vector<weighted_event> events = past.merged();
  const double now = history.window().end();
  const double slack = 1e-9 * (now - history.beginning());
  auto [shock, last] =
      history.indices_in({all.main_time - slack, std::min(all.main_time + slack, now)});
  while (shock < last && history[shock].mark != all.main_magnitude) ++shock;
  if (shock >= last) return events;
  const std::size_t since =
      history.xs().empty() ? 0 : history.indices_in({now, now}).second - shock - 1;
  const double moved =
      factor * static_cast<double>(since) / (static_cast<double>(since) + at_epicentre);
  // It may have been merged with others of about its age and its mark.
  std::ranges::min_element(events, {}, [&](const weighted_event& each) {
    return std::abs(each.time - all.main_time) / (now - all.main_time + slack) +
           std::abs(each.mark - all.main_magnitude);
  })->weight += factor - moved - 1;
  // Each part spreads as the children of an event of this magnitude do.
  const double magnitude = std::min(all.minimum + 1, all.main_magnitude);
  const std::size_t places = std::min(since, most_places);
  for (std::size_t k = 0; k < places; ++k) {
    const event at = history[shock + 1 + k * since / places];
    events.push_back({{all.main_time, 0, magnitude, at.x, at.y},
                      moved / static_cast<double>(places) *
                          std::exp(all.alpha * (all.main_magnitude - magnitude))});
  }
  return events;
}

/// It refers to the posterior.
inline model_source aftershock_source(const aftershock_posterior& all, const any_process& fitted,
                                      const interval& span) {
  // A great earthquake is rare among the paths, and has this many aftershocks at most.
  constexpr std::size_t event_limit = 50'000'000;
  if (all.draws.empty() || fitted.type_count() > 1)
    fail("a posterior of aftershocks needs draws, and a model of one type");
  const double reach = span.end - span.start;
  const auto draw_of = [&all](std::size_t part, std::size_t parts) -> const aftershock_draw& {
    return all.draws[part * all.draws.size() / parts];
  };
  return {model_of(all.draws[0], all, fitted, reach),
          [=, &all](std::size_t part, std::size_t parts, random_engine& /*random*/) {
            return model_of(draw_of(part, parts), all, fitted, reach);
          },
          all.draws.size(),
          [=, &all](const known_past& plain, std::size_t part, std::size_t parts) {
            const aftershock_draw& own = draw_of(part, parts);
            return known_past{plain.history(), with_main_shock(plain, all, own.main_k / own.k)};
          },
          event_limit};
}

}  // namespace stipple::detail
