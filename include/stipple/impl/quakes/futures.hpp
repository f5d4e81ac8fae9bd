#pragma once

#include <cmath>
#include <cstddef>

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
          [=, &all](std::size_t part, std::size_t parts) {
            return weighted_event{{all.main_time, 0, all.main_magnitude},
                                  draw_of(part, parts).main_k / draw_of(part, parts).k};
          },
          event_limit};
}

}  // namespace stipple::detail
