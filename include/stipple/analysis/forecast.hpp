#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <ostream>
#include <string>
#include <utility>
#include <vector>

#include <Eigen/Core>

#include <stipple/analysis/paths.hpp>
#include <stipple/numeric/statistics.hpp>
#include <stipple/process/moments.hpp>
#include <stipple/support/table.hpp>
#include <stipple/support/team.hpp>

namespace stipple {

struct forecast_options {
  /// How far to look beyond the end of the history's window.
  double horizon = 0;
  std::size_t paths = 10'000;
  /// For one path; 0 gives the default of `simulation_options`. All paths together may be expected
  /// to hold a billion events, or this many if that is more.
  std::size_t max_events = 0;
  /// 0 means every core. The result does not depend on it.
  std::size_t threads = 1;
  progress_callback on_progress{};
};

namespace detail {

/// The exact mean counts, where they exist and cost less than the paths.
template <process Process>
std::optional<Eigen::VectorXd> exact_means([[maybe_unused]] const Process& model,
                                           [[maybe_unused]] const sequence& history,
                                           [[maybe_unused]] double horizon) {
  if constexpr (hawkes_process<Process>) {
    const auto inside = access::triggering_of(model);
    if (model.linear() && inside->types() <= 32 && inside->laws.size() <= 25 &&
        std::isfinite(inside->productivity_moment(1))) {
      return moments{model}.mean_after(history, horizon);
    }
  }
  return {};
}

}  // namespace detail

/// Simulated futures. Where a type may be given, leaving it out means all types together.
struct forecast_result {
  std::vector<std::string> type_names{};
  double horizon = 0;
  /// A row for each path and a column for each type.
  Eigen::MatrixXd counts{};
  /// For each path, the time until its first event; infinite if none comes within the horizon.
  std::vector<double> waits{};
  /// The mean count of each type: from `moments` where that applies, or else over the paths.
  Eigen::VectorXd means{};

  [[nodiscard]] double mean(std::optional<std::size_t> type = {}) const {
    return type ? means[checked(*type)] : means.sum();
  }

  [[nodiscard]] double quantile(double probability, std::optional<std::size_t> type = {}) const {
    return detail::quantile_of(counts_of(type), probability);
  }

  /// The chance of more than `threshold` events.
  [[nodiscard]] double chance_above(double threshold, std::optional<std::size_t> type = {}) const {
    detail::checked("the threshold", domain::real, threshold);
    const auto above =
        std::ranges::count_if(counts_of(type), [&](double count) { return count > threshold; });
    return static_cast<double>(above) / static_cast<double>(counts.rows());
  }

  /// A quantile of the time to the next event; infinite if it lies beyond the horizon.
  [[nodiscard]] double wait_quantile(double probability) const {
    return detail::quantile_of(waits, probability);
  }

 private:
  [[nodiscard]] std::size_t checked(std::size_t type) const {
    if (type >= type_names.size())
      detail::fail("got type ", type, ", but the forecast has ",
                   detail::counted(type_names.size(), "type"));
    return type;
  }

  [[nodiscard]] std::vector<double> counts_of(std::optional<std::size_t> type) const {
    std::vector<double> result(counts.rows());
    for (std::size_t path = 0; path < result.size(); ++path)
      result[path] = type ? counts(path, checked(*type)) : counts.row(path).sum();
    return result;
  }
};

namespace detail {

inline forecast_result blank_forecast(const std::vector<std::string>& type_names,
                                      const forecast_options& options) {
  if (options.paths > 50'000'000 / type_names.size())
    fail<limit_error>("forecast: paths times types must be at most 50 million, got ", options.paths,
                      " paths");
  return {type_names, checked("forecast: horizon", domain::positive, options.horizon),
          Eigen::MatrixXd::Zero(options.paths, type_names.size()),
          std::vector<double>(options.paths, infinity)};
}

inline void add_event(forecast_result& result, std::size_t path, const event& next, double start) {
  result.waits[path] = std::min(result.waits[path], next.time - start);
  ++result.counts(path, next.type);
}

template <process Process>
void add_path(forecast_result& result, std::size_t path, const future_sampler<Process>& futures,
              double start, random_engine& random) {
  futures.draw(random, [&](const event& next) { add_event(result, path, next, start); });
}

inline Eigen::VectorXd mean_counts(const forecast_result& result) {
  Eigen::VectorXd means(result.counts.cols());
  for (Eigen::Index type = 0; type < means.size(); ++type)
    means[type] = mean_of({&result.counts(0, type), result.waits.size()});
  return means;
}

template <process Process>
forecast_result forecast_among(const team& sharers, const Process& model, const sequence& history,
                               const forecast_options& options, random_engine& random) {
  forecast_result result = blank_forecast(model.type_names(), options);
  const double start = history.window().end();
  sharers.together([&] {
    const future_sampler<Process> futures{model, history, start + options.horizon,
                                          options.max_events};
    futures.check_budget({options.paths, options.max_events}, random);
    for_each_path(options.paths, options.threads, options.on_progress, random,
                  [&](std::size_t path, random_engine& own) {
                    if (sharers.owns(path)) {
                      add_path(result, path, futures, start, own);
                    } else {
                      result.waits[path] = 0;
                    }
                  });
  });
  sharers.merge(result.counts.data(), result.counts.size());
  sharers.merge(result.waits.data(), result.waits.size());
  result.means = exact_means(model, history, options.horizon).value_or(mean_counts(result));
  return result;
}

}  // namespace detail

/// Continues a history from the end of its window. The model's parameters are taken as known.
template <process Process>
forecast_result forecast(const Process& model, const sequence& history,
                         const forecast_options& options, random_engine& random) {
  return detail::forecast_among({}, model, history, options, random);
}

inline std::ostream& operator<<(std::ostream& out, const forecast_result& result) {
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
