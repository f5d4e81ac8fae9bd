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
#include <stipple/impl/forecast/next_event.hpp>
#include <stipple/impl/forecast/path_records.hpp>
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
  if (dense == nullptr || history.bins() != nullptr || history.past() != nullptr ||
      !dense->linear() || dense->type_count() > most_solved_types ||
      dense->triggering()->laws.size() > most_kernels ||
      !std::isfinite(sum_of(dense->triggering()->mean_weights())))
    return {};
  return any_moments{model}.mean_after(history, horizon);
}

}  // namespace detail

STIPPLE_INLINE double forecast_result::chance_above(double threshold,
                                                    std::optional<std::size_t> type) const {
  detail::checked("the threshold", domain::real, threshold);
  const auto passed =
      std::ranges::count_if(counts_of(type), [&](double count) { return count > threshold; });
  return static_cast<double>(passed) / static_cast<double>(counts.rows());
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

STIPPLE_INLINE double forecast_result::mark_sum_quantile(double probability) const {
  if (mark_sums.empty()) detail::fail("the forecast has no marks, since its history has none");
  return detail::quantile_of(mark_sums, probability);
}

STIPPLE_INLINE double forecast_result::expected_shortfall(double probability) const {
  const double limit = mark_sum_quantile(probability);
  if (!marks_have_mean) return detail::infinity;
  double excess = 0;
  for (const double sum : mark_sums) excess += std::max(sum - limit, 0.0);
  return limit +
         (excess > 0 ? excess / static_cast<double>(mark_sums.size()) / (1 - probability) : 0);
}

namespace detail {

STIPPLE_INLINE interval horizon_after(const sequence& history, double horizon) {
  return {history.window().end(),
          history.window().end() + checked("forecast: horizon", domain::positive, horizon)};
}

STIPPLE_INLINE path_plan plan_of(const sequence& history, const forecast_options& options) {
  return {horizon_after(history, options.horizon).end, options.paths, options.max_events,
          options.threads, options.on_progress};
}

STIPPLE_INLINE forecast_result forecast_by_paths(const model_source& source,
                                                 const sequence& history,
                                                 const forecast_options& options,
                                                 const path_plan& plan, random_engine& random,
                                                 const team& workers) {
  check_suits(source.best, history);
  path_records records{source.best, history, options, random};
  workers.together([&] {
    for_each_future(source, history, plan, random,
                    [&](std::size_t path, const future_sampler& futures, random_engine& own) {
                      if (workers.owns(path)) records.add(path, futures, own);
                    });
  });
  return records.finish(workers);
}

STIPPLE_INLINE forecast_result forecast_from(const model_source& source, const sequence& history,
                                             const forecast_options& options, random_engine& random,
                                             const team& workers) {
  forecast_result result =
      forecast_by_paths(source, history, options, plan_of(history, options), random, workers);
  if (!source.draw)
    result.means = exact_means(source.best, history, options.horizon).value_or(result.means);
  if (history.bins() == nullptr && !source.reweigh)
    result.next = next_by_quadrature(source.best, history, options.horizon);
  return result;
}

inline std::string above_table(const forecast_result& result) {
  text_table above{{"mark, or more", "mean count", "chance of any"}};
  for (const auto& [mark, mean, chance] : result.above)
    above.push_back({rounded(mark), rounded(mean, 3), rounded(chance, 3)});
  return result.above.empty() ? "" : "\n" + aligned(above);
}

inline std::string marks_table(const forecast_result& result) {
  if (result.mark_sums.empty()) return "";
  const auto shown = [](double value) {
    return std::isinf(value) ? "infinite" : rounded(value, 4);
  };
  text_table sums{{"", "mean", "5%", "median", "95%", "99%", "mean beyond 99%"},
                  {"total of the marks", shown(result.expected_shortfall(0))}};
  for (const double probability : {0.05, 0.5, 0.95, 0.99})
    sums[1].push_back(shown(result.mark_sum_quantile(probability)));
  sums[1].push_back(shown(result.expected_shortfall(0.99)));
  return "\n" + aligned(sums);
}

}  // namespace detail

STIPPLE_INLINE forecast_result forecast(const uncertain_model& model, const sequence& history,
                                        const forecast_options& options, random_engine& random) {
  return detail::forecast_from(
      detail::source_of(model, history, detail::horizon_after(history, options.horizon)), history,
      options, random);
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
  if (result.next.type_chances.size() > 1) table[0].emplace_back("chance to be next");
  for (std::size_t type = 0; result.next.type_chances.size() > 1 && type < result.type_names.size();
       ++type)
    table[type + 1].push_back(detail::decimals(result.next.type_chances[type], 3));
  const double wait = result.wait_quantile(0.5);
  return out << detail::aligned(table) << "median time to the next event: "
             << (std::isinf(wait) ? "beyond the horizon" : detail::rounded(wait, 4))
             << (std::isfinite(result.next.mean_wait)
                     ? "; mean " + detail::rounded(result.next.mean_wait, 4)
                     : "")
             << '\n'
             << detail::marks_table(result) << detail::above_table(result);
}

}  // namespace stipple
