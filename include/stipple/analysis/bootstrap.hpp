#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <utility>
#include <vector>

#include <stipple/analysis/check.hpp>
#include <stipple/analysis/paths.hpp>
#include <stipple/inference/fit.hpp>

namespace stipple {

struct bootstrap_options {
  std::size_t replicates = 199;
  /// 0 means every core. The result does not depend on it.
  std::size_t threads = 1;
  progress_callback on_progress{};
};

namespace detail {

/// Another run in the same window, after the same history.
template <process Process>
sequence resimulated(const Process& model, const sequence& run, random_engine& random) {
  event_columns columns;
  const auto add = [&](const event& next) {
    column_set{.located = uses_locations(model)}.add(columns, next);
  };
  const double start = run.window().start();
  for (std::size_t i = 0; i < run.size() && run[i].time < start; ++i) add(run[i]);
  const sequence history{columns, window{start, start}};
  future_sampler<Process>{model, history, run.window().end(), 100'000 + 100 * run.size()}.draw(
      random, add);
  return sequence{std::move(columns), run.window()};
}

template <process Process>
events resimulated(const Process& model, const events& data, random_engine& random) {
  std::vector<sequence> runs;
  for (const sequence& run : data.sequences()) runs.push_back(resimulated(model, run, random));
  return {std::move(runs), model.type_names()};
}

/// Options to fit the same free parameters again, from the fitted values.
inline fit_options refit_options(const fit_report& fitted) {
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

/// A Monte Carlo test, in which the data count as one more replicate.
inline test_result rank_among(double observed, const std::vector<double>& replicates) {
  const auto as_far =
      std::ranges::count_if(replicates, [&](double each) { return each >= observed; });
  return {observed, static_cast<double>(as_far + 1) / static_cast<double>(replicates.size() + 1)};
}

}  // namespace detail

/// The Kolmogorov-Smirnov test of a model on the events that it was fitted to. A fit pulls the
/// residuals toward their law, so the plain p-value is too high. This one is the share of data
/// sets, simulated from the fit and fitted again, that lie as far from theirs.
template <parametric_process Process>
test_result bootstrap_ks(const fit_result<Process>& fitted, const events& data,
                         const bootstrap_options& options, random_engine& random) {
  if (options.replicates == 0) detail::fail("bootstrap: replicates must be at least 1, got 0");
  const double observed = kolmogorov_smirnov(residuals(fitted.model, data)).statistic;
  const fit_options again = detail::refit_options(fitted);
  std::vector<double> distances(options.replicates, detail::infinity);
  detail::for_each_path(
      options.replicates, options.threads, options.on_progress, random,
      [&](std::size_t replicate, random_engine& own) {
        const events copy = detail::resimulated(fitted.model, data, own);
        if (copy.scored_count() > 0)
          distances[replicate] =
              kolmogorov_smirnov(residuals(fit(fitted.model, copy, again).model, copy)).statistic;
      });
  return detail::rank_among(observed, distances);
}

}  // namespace stipple
