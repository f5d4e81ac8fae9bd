#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <ostream>
#include <utility>
#include <vector>

#include <stipple/analysis/surrogate.hpp>

namespace stipple {

namespace detail {

STIPPLE_INLINE events surrogate_of(const events& data, const any_process& background,
                                   random_engine& random) {
  const auto runs = data.sequences();
  std::vector<std::vector<std::pair<std::size_t, double>>> places(background.type_count());
  const auto place_for = [&](std::size_t type) {
    for (int round = 0; places[type].empty(); ++round) {
      if (round == 1000)
        fail<data_error>("the baseline gives no events of type ", data.type_names()[type]);
      for (std::size_t r = 0; r < runs.size(); ++r) {
        const sequence drawn = simulate(background, runs[r].window(), random);
        for (std::size_t i = 0; i < drawn.size(); ++i) {
          if (runs[r].window().contains(drawn[i].time))
            places[drawn[i].type].emplace_back(r, drawn[i].time);
        }
      }
    }
    return take_at_random(places[type], random);
  };

  std::vector<event_columns> columns(runs.size());
  for (std::size_t r = 0; r < runs.size(); ++r) {
    std::pair<std::size_t, double> place;
    for (std::size_t i = 0; i < runs[r].size(); ++i) {
      const event next = runs[r][i];
      if (i == 0 || runs[r][i - 1].time != next.time)
        place =
            runs[r].window().contains(next.time) ? place_for(next.type) : std::pair{r, next.time};
      column_set{}.add(columns[place.first], {place.second, next.type, next.mark});
    }
  }
  std::vector<sequence> moved;
  moved.reserve(runs.size());
  for (std::size_t r = 0; r < runs.size(); ++r)
    moved.emplace_back(std::move(columns[r]), runs[r].window());
  return {std::move(moved), data.type_names()};
}

STIPPLE_INLINE surrogate_result surrogate_test(const fittable& shape, const fit_report& fitted,
                                               const events& data, const bootstrap_options& options,
                                               random_engine& random) {
  if (options.replicates == 0) fail("surrogates: replicates must be at least 1, got 0");
  if (shape.model.get_if<any_hawkes>() == nullptr)
    fail("surrogates need a Hawkes model in time that links every pair of types");
  const auto layout = held_as<any_hawkes>(shape.model).triggering();
  if (data.in_bins())
    fail("surrogates move single events; fit the model to `spread()` of counts in bins");
  if (layout->laws.empty()) fail("surrogates: a Poisson process has no branching to test");
  fit_options whole = refit_options(fitted);
  whole.search = true;
  fit_options bare = whole;
  for (std::size_t i = layout->first_ratio; i < layout->first_mark + layout->marks_size; ++i)
    bare.fixed[fitted.estimates[i].name] = i < layout->first_kernel ? 0 : fitted.estimates[i].value;

  const auto size_of = [](const any_process& model) {
    return stability(held_as<any_hawkes>(model).branching()).absolute_radius;
  };
  const fit_result<any_process> background = fit_any(shape, data, bare);
  std::vector<double> sizes(options.replicates);
  std::vector<double> gains(options.replicates);
  for_each_path(options.replicates, options.threads, options.on_progress, random,
                [&](std::size_t replicate, random_engine& own) {
                  const events copy = surrogate_of(data, background.model, own);
                  const fit_result<any_process> again =
                      fit_any({background.model, *shape.methods}, copy, whole);
                  sizes[replicate] = size_of(again.model);
                  gains[replicate] =
                      again.log_likelihood -
                      fit_any({background.model, *shape.methods}, copy, bare).log_likelihood;
                });
  return {rank_among(size_of(shape.model), sizes),
          rank_among(fitted.log_likelihood - background.log_likelihood, gains), options.replicates};
}

}  // namespace detail

STIPPLE_INLINE std::ostream& operator<<(std::ostream& out, const surrogate_result& result) {
  using detail::rounded;
  return out << detail::concat(
             "against ", detail::counted(result.replicates, "surrogate"),
             " without interaction: branching ", rounded(result.branching.statistic, 3),
             ", p = ", rounded(result.branching.p_value, 3), "; log-likelihood gained ",
             rounded(result.gain.statistic, 4), ", p = ", rounded(result.gain.p_value, 3),
             result.gain.p_value <= 0.05 ? ": more than chance gives\n"
                                         : ": chance can give as much\n");
}

}  // namespace stipple
