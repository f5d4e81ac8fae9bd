#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <utility>
#include <vector>

#include <stipple/analysis/bins.hpp>
#include <stipple/analysis/bootstrap.hpp>

namespace stipple::detail {

STIPPLE_INLINE sequence resimulated(const any_process& model, const sequence& run,
                                    random_engine& random) {
  // A replicate so much larger than the data has exploded.
  const std::size_t most_events = 100'000 + 100 * run.size();
  if (run.bins() != nullptr && model.scores_bins())
    return recounted(model, run, random, most_events);
  event_columns columns;
  const auto add = [&](const event& next) {
    column_set{.located = uses_locations(model)}.add(columns, next);
  };
  const double start = run.window().start();
  for (std::size_t i = 0; i < run.size() && run[i].time < start; ++i) add(run[i]);
  const sequence history{columns, window{start, start}};

  model.erased().futures(history, run.window().end(), most_events).draw(random, add);
  return sequence{std::move(columns), run.window()};
}

STIPPLE_INLINE events resimulated(const any_process& model, const events& data,
                                  random_engine& random) {
  std::vector<sequence> runs;
  for (const sequence& run : data.sequences()) runs.push_back(resimulated(model, run, random));
  return {std::move(runs), model.type_names()};
}

STIPPLE_INLINE fit_options refit_options(const fit_report& fitted) {
  fit_options options{.search = false};
  for (const estimate& each : fitted.estimates) {
    if (each.status == estimate_status::fixed) {
      options.fixed[each.name] = each.value;
    } else {
      options.freed.push_back(each.name);
    }
  }
  return options;
}

STIPPLE_INLINE test_result rank_among(double observed, const std::vector<double>& replicates) {
  const auto as_far =
      std::ranges::count_if(replicates, [&](double each) { return each >= observed; });
  return {observed, static_cast<double>(as_far + 1) / static_cast<double>(replicates.size() + 1)};
}

STIPPLE_INLINE test_result bootstrap_ks(const fittable& shape, const fit_report& fitted,
                                        const events& data, const bootstrap_options& options,
                                        random_engine& random) {
  if (options.replicates == 0) fail("bootstrap: replicates must be at least 1, got 0");
  const double observed = kolmogorov_smirnov(residuals(shape.model, data)).statistic;
  const fit_options again = refit_options(fitted);
  std::vector<double> distances(options.replicates, infinity);
  for_each_path(
      options.replicates, options.threads, options.on_progress, random,
      [&](std::size_t replicate, random_engine& own) {
        const events copy = resimulated(shape.model, data, own);
        if (copy.scored_count() > 0)
          distances[replicate] =
              kolmogorov_smirnov(residuals(fit_any(shape, copy, again).model, copy)).statistic;
      });
  return rank_among(observed, distances);
}

}  // namespace stipple::detail
