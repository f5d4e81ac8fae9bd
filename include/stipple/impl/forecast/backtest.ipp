#pragma once

#include <algorithm>
#include <cmath>

#include <stipple/analysis/backtest.hpp>
#include <stipple/core/counts.hpp>
#include <stipple/impl/forecast/mark_law.hpp>
#include <stipple/impl/forecast/rolling_fit.hpp>

namespace stipple {

namespace detail {

inline forecast_scores scores_of(std::vector<double> draws, double observed) {
  constexpr double tail = 0.05;
  std::ranges::sort(draws);
  const auto count = static_cast<double>(draws.size());
  forecast_scores scores;
  // The mean error of a draw, less half the mean distance between two.
  for (double rank = 0; const double draw : draws)
    scores.crps +=
        (std::abs(draw - observed) - draw * (2 * rank++ + 1 - count) / std::max(count - 1, 1.0)) /
        count;
  const double lower = quantile_of(draws, tail);
  const double upper = quantile_of(draws, 1 - tail);
  scores.interval_score =
      upper - lower + std::max({lower - observed, observed - upper, 0.0}) / tail;
  return scores;
}

inline checked_forecast checked_against(double observed, const std::vector<double>& draws,
                                        const std::vector<double>& poisson, random_engine& random) {
  checked_forecast result{
      observed, mean_of(draws), {}, 0, scores_of(draws, observed), scores_of(poisson, observed)};
  for (const double probability : reported_quantiles)
    result.quantiles[probability] = quantile_of(draws, probability);
  const auto below = static_cast<double>(
      std::ranges::count_if(draws, [&](double draw) { return draw < observed; }));
  result.rank =
      (below + random.uniform() * static_cast<double>(std::ranges::count(draws, observed) + 1)) /
      static_cast<double>(draws.size() + 1);
  return result;
}

/// The origins, and then the end of the last forecast. Among rounded times they lie on the edges of
/// bins.
inline std::vector<double> origins_for(const events& data, const backtest_options& options,
                                       const std::optional<time_axis>& axis) {
  constexpr double usual_most = 50;
  constexpr double most = 10'000;
  constexpr std::size_t fewest_events = 10;
  const interval span = span_of(data);
  const double horizon = checked("backtest: horizon", domain::positive, options.horizon);
  const double from =
      checked("backtest: the first origin", domain::real,
              options.from.value_or(
                  span.end - horizon * std::clamp(std::floor((span.end - span.start) / 2 / horizon),
                                                  1.0, usual_most)));
  const auto shown = [&](double time) { return axis ? axis->text_at(time) : rounded(time, 12); };
  const std::size_t earlier = from > span.start ? record_before(data, from).scored_count() : 0;
  if (earlier < fewest_events)
    fail<data_error>("the first origin, ", shown(from),
                     ", has too little past: ", counted(earlier, "event"),
                     ", where a fit needs at least ", fewest_events,
                     "; start later (--from), or shorten the horizon");
  if ((span.end - from) / horizon > most)
    fail<limit_error>("there would be over ", most,
                      " origins; start later (--from), or lengthen the horizon");
  events first = record_before(data, from);
  if (const double width = first.in_bins() ? 0 : find_resolution(first, axis, true);
      width > 0 && width <= horizon)
    first = in_bins(first, width, axis);
  const bin_counts* const bins = first.sequences()[0].bins();
  std::vector<double> origins;
  for (std::size_t k = 0;; ++k) {
    const double time = from + static_cast<double>(k) * horizon;
    const double origin =
        bins != nullptr ? bins->grid().edge(bins->grid().nearest_edge(time)) : time;
    if (origin > span.end + 1e-9 * horizon) break;
    if (k > 0 && origin == origins.back())
      fail("the horizon is shorter than the bins of the counts, ", rounded(first.resolution()));
    origins.push_back(origin);
  }
  if (origins.size() < 2)
    fail<data_error>("no whole horizon fits between the first origin, ", shown(from),
                     ", and the end, ", shown(span.end));
  return origins;
}

/// The forecasts from one origin, and what came.
class origin_check {
 public:
  origin_check(const events& data, const events& past, const interval& span,
               const backtest_options& options)
      : run_{data.sequences().data()},
        past_{&past},
        span_{span},
        options_{&options},
        pieces_{run_->window().pieces_within(span.start, span.end)} {}

  /// False if none of the span was observed.
  [[nodiscard]] bool is_observed() const {
    return !pieces_.empty() && window{pieces_}.duration() > 0;
  }

  void add_to(backtest_result& result, const rolling_fit& fitted, random_engine& random) const {
    const forecast_result future = forecast_of(fitted, random);
    std::vector<double> totals(options_->paths);
    for (Eigen::Index type = 0; type < future.counts.cols(); ++type)
      add_scaled(totals.data(), 1, &future.counts(0, type), totals.size());
    const double mean =
        static_cast<double>(past_->scored_count()) / past_->duration() * window{pieces_}.duration();
    std::vector<double> plain(totals.size());
    for (double& count : plain)
      count = static_cast<double>(draw_poisson(mean, std::exp(-mean), random));
    const auto [count, mark_sum] = observed();
    result.spans.push_back(span_);
    result.models.push_back(fitted.choice().candidates.empty()
                                ? fitted.choice().named.process
                                : fitted.choice().candidates[0].name);
    result.counts.forecasts.push_back(checked_against(count, totals, plain, random));
    if (!future.mark_sums.empty())
      result.mark_sums.forecasts.push_back(
          checked_against(mark_sum, future.mark_sums, with_marks(plain, random), random));
  }

 private:
  [[nodiscard]] forecast_result forecast_of(const rolling_fit& fitted,
                                            random_engine& random) const {
    uncertain_model model = fitted.model();
    model.closed.insert(model.closed.end(), options_->closed.begin(), options_->closed.end());
    const sequence history = as_history(past_->sequences()[0], fitted.choice());
    const forecast_options ahead{span_.end - history.window().end(), options_->paths,
                                 options_->max_events, options_->fit.threads};
    path_plan plan = plan_of(history, ahead);
    // Events in a gap of the record happen, but are not seen.
    if (const window seen{pieces_}; seen.duration() < span_.end - span_.start) {
      plan.futures = [&, seen](const any_process& drawn, const known_past& past) {
        future_sampler futures = drawn.erased().futures(past, plan.end, plan.max_events);
        futures.draw_bins = [seen, all = futures](random_engine& own, const count_visitor& visit) {
          all.draw_groups(own, [&](const event_group& next) {
            if (seen.contains(next.first.time)) visit(next);
          });
        };
        return futures;
      };
    }
    return forecast_by_paths(source_of(model, history, {history.window().end(), plan.end}), history,
                             ahead, plan, random);
  }

  /// The count and the total of the marks. An event at an origin belongs to the time after it.
  [[nodiscard]] std::pair<double, double> observed() const {
    std::pair<double, double> totals;
    const bin_counts* const bins = run_->bins();
    for (const interval& piece : pieces_) {
      for (const bin_count& cell :
           bins != nullptr ? bins->cells_in(piece) : std::span<const bin_count>{}) {
        totals.first += static_cast<double>(cell.count);
        totals.second += bins->marked() ? sum_of(bins->marks_of(cell)) : 0;
      }
      if (bins != nullptr) continue;
      for (auto [i, last] = run_->indices_in(piece); i < last && run_->times()[i] < span_.end; ++i)
        totals = {totals.first + 1, totals.second + (*run_)[i].mark};
    }
    return totals;
  }

  /// The totals of so many marks, from the law of all types together.
  [[nodiscard]] std::vector<double> with_marks(std::vector<double> counts,
                                               random_engine& random) const {
    const mark_laws laws{past_->sequences()[0], 1};
    for (double& each : counts) {
      mark_laws::path marks{laws, random_engine{random()}};
      for (auto left = static_cast<std::size_t>(std::exchange(each, 0.0)); left > 0; --left)
        each += marks.draw(0);
    }
    return counts;
  }

  const sequence* run_;
  const events* past_;
  interval span_;
  const backtest_options* options_;
  std::vector<interval> pieces_;
};

}  // namespace detail

STIPPLE_INLINE double forecast_record::coverage(double level) const {
  const auto holds = [&](const checked_forecast& each) {
    const auto quantile = [&](double probability) {
      const auto found = each.quantiles.lower_bound(probability - 1e-9);
      if (found == each.quantiles.end() || found->first > probability + 1e-9)
        detail::fail("the level of a band must be 0.5, 0.9 or 0.95, got ", level);
      return found->second;
    };
    return quantile((1 - level) / 2) <= each.observed && each.observed <= quantile((1 + level) / 2);
  };
  return static_cast<double>(std::ranges::count_if(forecasts, holds)) /
         static_cast<double>(forecasts.size());
}

STIPPLE_INLINE forecast_scores
forecast_record::mean_of(forecast_scores checked_forecast::*which) const {
  forecast_scores mean;
  for (const checked_forecast& each : forecasts) {
    mean.crps += (each.*which).crps / static_cast<double>(forecasts.size());
    mean.interval_score += (each.*which).interval_score / static_cast<double>(forecasts.size());
  }
  return mean;
}

STIPPLE_INLINE backtest_result backtest(const specification& wanted, const events& data,
                                        const backtest_options& options, random_engine& random,
                                        const registry& known) {
  // A total beyond this share of the paths, on either side, calls for a new choice.
  constexpr double wide_miss = 0.025;
  if (data.sequences().size() > 1)
    detail::fail<data_error>("a backtest follows one sequence, but there are several");
  const std::vector<double> origins = detail::origins_for(data, options, wanted.axis);
  const std::uint64_t seed = random();
  detail::rolling_fit fitted{wanted, options.fit, known};
  backtest_result result;
  for (std::size_t k = 0; k + 1 < origins.size(); ++k) {
    detail::report(options.fit.on_progress, "backtesting",
                   static_cast<double>(k) / static_cast<double>(origins.size() - 1));
    const events past = detail::record_before(data, origins[k]);
    const detail::origin_check check{data, past, {origins[k], origins[k + 1]}, options};
    if (!check.is_observed()) continue;
    fitted.update(past, !result.spans.empty() &&
                            std::abs(result.counts.forecasts.back().rank - 0.5) > 0.5 - wide_miss);
    random_engine own{seed, k};
    check.add_to(result, fitted, own);
  }
  if (result.spans.empty()) detail::fail<data_error>("nothing was observed after the first origin");
  return result;
}

STIPPLE_INLINE std::ostream& operator<<(std::ostream& out, const backtest_result& result) {
  detail::text_table table{{"forecast of", "in the 50% band", "90%", "95%", "CRPS", "Poisson's",
                            "interval score", "Poisson's"}};
  for (const auto& [name, record] :
       {std::pair{"the count", &result.counts}, {"the total of the marks", &result.mark_sums}}) {
    if (record->forecasts.empty()) continue;
    table.push_back({name});
    for (const double level : {0.5, 0.9, 0.95})
      table.back().push_back(detail::decimals(100 * record->coverage(level), 0) + "%");
    for (const auto score : {&forecast_scores::crps, &forecast_scores::interval_score}) {
      table.back().push_back(detail::rounded(record->mean_scores().*score, 4));
      table.back().push_back(detail::rounded(record->poisson_scores().*score, 4));
    }
  }
  return out << detail::aligned(table) << "Over " << detail::counted(result.spans.size(), "origin")
             << ". Lower scores are better; Poisson's are those of the mean rate so far.\n";
}

}  // namespace stipple
