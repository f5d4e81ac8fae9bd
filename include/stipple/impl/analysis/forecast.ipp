#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <ostream>
#include <string>
#include <utility>
#include <vector>

#include <stipple/analysis/forecast.hpp>
#include <stipple/models/any_hawkes.hpp>
#include <stipple/numeric/statistics.hpp>
#include <stipple/support/table.hpp>

namespace stipple {

namespace detail {

/// The exact mean counts, where they exist and cost less than the paths.
inline std::optional<Eigen::VectorXd> exact_means(const any_process& model, const sequence& history,
                                                  double horizon) {
  constexpr std::size_t most_solved_types = 32;
  constexpr std::size_t most_kernels = 25;
  const auto* const dense = model.get_if<any_hawkes>();
  if (dense == nullptr || history.bins() != nullptr || !dense->linear() ||
      dense->type_count() > most_solved_types || dense->triggering()->laws.size() > most_kernels ||
      !std::isfinite(dense->marks().moment(1)))
    return {};
  return any_moments{model}.mean_after(history, horizon);
}

}  // namespace detail

STIPPLE_INLINE double forecast_result::chance_above(double threshold,
                                                    std::optional<std::size_t> type) const {
  detail::checked("the threshold", domain::real, threshold);
  const auto above =
      std::ranges::count_if(counts_of(type), [&](double count) { return count > threshold; });
  return static_cast<double>(above) / static_cast<double>(counts.rows());
}

STIPPLE_INLINE std::size_t forecast_result::checked(std::size_t type) const {
  if (type >= type_names.size())
    detail::fail("got type ", type, ", but the forecast has ",
                 detail::counted(type_names.size(), "type"));
  return type;
}

STIPPLE_INLINE std::vector<double> forecast_result::counts_of(
    std::optional<std::size_t> type) const {
  std::vector<double> result(counts.rows());
  for (std::size_t path = 0; path < result.size(); ++path)
    result[path] = type ? counts(path, checked(*type)) : counts.row(path).sum();
  return result;
}

namespace detail {

STIPPLE_INLINE forecast_result blank_forecast(const std::vector<std::string>& type_names,
                                              const forecast_options& options) {
  if (options.paths > 50'000'000 / type_names.size())
    fail<limit_error>("forecast: paths times types must be at most 50 million, got ", options.paths,
                      " paths");
  return {type_names, checked("forecast: horizon", domain::positive, options.horizon),
          Eigen::MatrixXd::Zero(options.paths, type_names.size()),
          std::vector<double>(options.paths, infinity)};
}

STIPPLE_INLINE void add_event(forecast_result& result, std::size_t path, const event& next,
                              double start) {
  result.waits[path] = std::min(result.waits[path], next.time - start);
  ++result.counts(path, next.type);
}

STIPPLE_INLINE void add_path(forecast_result& result, std::size_t path,
                             const future_sampler& futures, double start, random_engine& random) {
  futures.draw_groups(random, [&](const event_group& next) {
    add_event(result, path, next.first, start);
    result.counts(path, next.first.type) += static_cast<double>(next.count - 1);
  });
}

STIPPLE_INLINE Eigen::VectorXd mean_counts(const forecast_result& result) {
  Eigen::VectorXd means(result.counts.cols());
  for (Eigen::Index type = 0; type < means.size(); ++type)
    means[type] = mean_of({&result.counts(0, type), result.waits.size()});
  return means;
}

STIPPLE_INLINE forecast_result forecast_among(const team& workers, const any_process& model,
                                              const sequence& history,
                                              const forecast_options& options,
                                              random_engine& random) {
  forecast_result result = blank_forecast(model.type_names(), options);
  const double start = history.window().end();
  workers.together([&] {
    const future_sampler futures =
        model.erased().futures(history, start + options.horizon, options.max_events);
    futures.check_budget({options.paths, options.max_events}, random);
    for_each_path(options.paths, options.threads, options.on_progress, random,
                  [&](std::size_t path, random_engine& own) {
                    if (workers.owns(path)) {
                      add_path(result, path, futures, start, own);
                    } else {
                      result.waits[path] = 0;
                    }
                  });
  });
  workers.merge(result.counts.data(), result.counts.size());
  workers.merge(result.waits.data(), result.waits.size());
  result.means = exact_means(model, history, options.horizon).value_or(mean_counts(result));
  return result;
}

}  // namespace detail

STIPPLE_INLINE forecast_result forecast(const any_process& model, const sequence& history,
                                        const forecast_options& options, random_engine& random) {
  return detail::forecast_among({}, model, history, options, random);
}

STIPPLE_INLINE std::ostream& operator<<(std::ostream& out, const forecast_result& result) {
  detail::text_table table{{"type", "mean", "5%", "median", "95%", "chance of any"}};
  const auto add = [&](const std::string& name, std::optional<std::size_t> type) {
    table.push_back({name, detail::rounded(result.mean(type), 5)});
    for (const double probability : {0.05, 0.5, 0.95})
      table.back().push_back(detail::decimals(result.quantile(probability, type), 0));
    table.back().push_back(detail::decimals(result.chance_above(0, type), 3));
  };
  for (std::size_t type = 0; type < result.type_names.size(); ++type)
    add(result.type_names[type], type);
  if (result.type_names.size() > 1) add("(all)", {});
  const double wait = result.wait_quantile(0.5);
  return out << detail::aligned(table) << "median time to the next event: "
             << (std::isinf(wait) ? "beyond the horizon" : detail::rounded(wait, 4)) << '\n';
}

}  // namespace stipple
