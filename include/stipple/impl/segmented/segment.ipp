#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <ostream>
#include <string>
#include <utility>
#include <vector>

#include <stipple/analysis/segment.hpp>
#include <stipple/impl/fit/fit_warnings.hpp>
#include <stipple/impl/segmented/evidence.hpp>
#include <stipple/impl/segmented/partition.hpp>

namespace stipple {

namespace detail {

inline cut_hierarchy published(const sector_hierarchy& ranked, const step_grid& grid) {
  cut_hierarchy result{
      .sector_edges = grid.edges(), .lag_edges = ranked.lag_edges, .scores = ranked.scores};
  for (const sector_figures& each : ranked.sectors) {
    result.rates.push_back(each.rate);
    result.excess.push_back(each.excess);
  }
  for (const sector_partition& each : ranked.partitions) {
    result.cuts.emplace_back();
    for (const std::size_t cut : each.cuts) result.cuts.back().push_back(grid.edges()[cut]);
  }
  return result;
}

/// More segments than there can be evidence for.
inline std::size_t generous_count(const std::vector<sector_partition>& partitions) {
  if (std::isnan(partitions[0].cost)) return std::min<std::size_t>(partitions.size(), 12);
  std::size_t best = 0;
  for (std::size_t k = 1; k < partitions.size(); ++k) {
    if (partitions[k].cost + 8 * static_cast<double>(k - best) < partitions[best].cost) best = k;
  }
  return std::min(best + 3, partitions.size());
}

struct settled_cuts {
  std::vector<cut_evidence> kept{};
  std::optional<cut_evidence> dropped{};
};

/// Without a number of segments, the weakest cut is dropped until all have enough evidence.
inline settled_cuts settle_cuts(const events& data, const sector_plan& plan,
                                const sector_hierarchy& ranked, const segment_options& options) {
  cut_judge judge{data, plan};
  std::optional<cut_evidence> dropped;
  std::vector<std::size_t> cuts =
      ranked
          .partitions[(options.segments > 0 ? options.segments
                                            : generous_count(ranked.partitions)) -
                      1]
          .cuts;
  for (std::size_t& cut : cuts) cut *= judge.sector();
  for (const auto at_first = static_cast<double>(cuts.size()); !cuts.empty();) {
    report(options.on_progress, "weighing cuts", 1 - static_cast<double>(cuts.size()) / at_first);
    if (options.refine) judge.refine(cuts, options.segments > 0 ? judge.sector() : judge.cells());
    std::vector<cut_evidence> found(cuts.size());
    for (std::size_t k = 0; k < cuts.size(); ++k) found[k] = judge.weigh(cuts, k, options.refine);
    const auto weakest = std::ranges::max_element(found, {}, [](const cut_evidence& each) {
      return std::pair{each.p_value, -each.statistic};
    });
    if (options.segments > 0 || weakest->p_value < options.level) return {found, dropped};
    dropped = *weakest;
    cuts.erase(cuts.begin() + (weakest - found.begin()));
    if (options.period && cuts.size() == 1) cuts.clear();
  }
  return {{}, dropped};
}

struct segment_fit {
  fit_result<any_hawkes> fit;
  step_effects effects;
};

/// For a segment with too few events for a kernel. Half an event keeps an empty one possible.
inline segment_fit without_triggering(const events& part, const std::vector<double>& edges) {
  const data_summary summary{part, part.type_count()};
  step_effects effects = no_effects(edges, part.type_count());
  for (std::size_t type = 0; type < part.type_count(); ++type)
    effects.baseline[type] = std::max(summary.counts[type], 0.5) / summary.duration;
  const any_hawkes model = hawkes{constant_baseline{effects.baseline}}.named(part.type_names());
  fit_report report{
      .log_likelihood = log_likelihood(model, part),
      .event_count = summary.scored,
      .converged = true,
      .warnings = {concat("its ", counted(summary.scored, "event"),
                          " cannot show a kernel, so it is taken as a Poisson process")}};
  for (std::size_t type = 0; type < part.type_count(); ++type)
    report.estimates.push_back(estimate_with(effects.baseline[type],
                                             std::sqrt(effects.baseline[type] / summary.duration),
                                             report.level));
  return {{std::move(report), model}, std::move(effects)};
}

inline segment_fit fit_segment(const events& data, const segment_clock& clock, std::size_t index,
                               const delay_range& delays, const segment_options& options) {
  std::vector<sequence> runs;
  for (const sequence& run : data.sequences()) {
    std::vector<interval> pieces = clock.pieces_in(run.window(), index);
    if (!pieces.empty()) runs.push_back(run.scored_in(std::move(pieces)));
  }
  const auto has_length = [](const sequence& run) { return run.window().duration() > 0; };
  if (std::ranges::none_of(runs, has_length))
    fail<data_error>("nothing was observed in segment ", index + 1,
                     "; ask for fewer segments (--segments)");
  const events part = data.with(std::move(runs));
  const std::vector<double> edges = edges_for(part, options.bins, delays);
  const data_summary summary{part, part.type_count()};
  if (summary.scored < 2 * least_events_for(edges.size() - 1, part.type_count()) ||
      summary.longest_span <= edges.back())
    return without_triggering(part, edges);
  histogram_fit fitted = fit_on_edges(
      part, edges, {.method = options.kernel_method, .smoothness = options.smoothness});
  for (const std::string& known : warnings_about(summary)) std::erase(fitted.warnings, known);
  return {{fitted, fitted.model}, std::move(fitted.effects)};
}

inline void add_segment(segmentation& result, const segment_fit& next) {
  const std::size_t index = result.segments.size();
  const std::vector<double>& cuts = result.model.cuts();
  std::vector<double> edges = cuts;
  if (!result.model.period() || cuts.empty()) {
    edges.insert(edges.begin(), result.hierarchy.sector_edges.front());
    edges.push_back(result.hierarchy.sector_edges.back());
  }
  result.segments.push_back(
      {edges[index], edges[(index + 1) % edges.size()], next.fit.event_count, next.effects});
  result.estimates.insert(result.estimates.end(), next.fit.estimates.begin(),
                          next.fit.estimates.end());
  result.log_likelihood += next.fit.log_likelihood;
  result.event_count += next.fit.event_count;
  result.iterations = std::max(result.iterations, next.fit.iterations);
  result.converged = result.converged && next.fit.converged;
  result.explosive = result.explosive || next.fit.explosive;
  result.settings += next.fit.settings;
  for (const std::string& warning : next.fit.warnings)
    result.warnings.push_back(concat("segment ", index + 1, ": ", warning));
}

inline void warn_of_cuts(segmentation& result, const segment_options& options) {
  std::vector<std::string> weak;
  for (const cut_evidence& cut : result.cuts) {
    if (cut.p_value >= options.level) weak.push_back(rounded(cut.time));
  }
  if (!weak.empty())
    result.warnings.push_back(concat("chance alone could explain the cut",
                                     weak.size() > 1 ? "s" : "", " at ", listed(weak)));
  const std::size_t each = result.event_count / result.hierarchy.rates.size();
  if (each < 250)
    result.warnings.push_back(
        concat("there are few events, ", each,
               " in a sector: a change of rate can be seen, but hardly one in the triggering"));
}

}  // namespace detail

STIPPLE_INLINE cut_hierarchy rank_cuts(const events& data, const segment_options& options) {
  const detail::sector_plan plan = detail::plan_sectors(data, options);
  return detail::published(detail::ranked_cuts(data, plan, options), plan.grid);
}

STIPPLE_INLINE segmentation segment(const events& data, const segment_options& options) {
  if (data.in_bins()) return segment(data.spread(), options);
  detail::check_histogram_options(
      {.method = options.kernel_method, .smoothness = options.smoothness});
  if (!(options.level > 0 && options.level < 1))
    detail::fail("segment: level must be between 0 and 1, got ", options.level);
  const detail::sector_plan plan = detail::plan_sectors(data, options);
  const detail::sector_hierarchy ranked = detail::ranked_cuts(data, plan, options);
  auto [cuts, dropped] = detail::settle_cuts(data, plan, ranked, options);
  std::vector<double> times(cuts.size());
  std::ranges::transform(cuts, times.begin(), &cut_evidence::time);

  // Without a change, what the sectors' rates took up may be slow triggering.
  const detail::delay_range delays =
      times.empty() ? detail::delays_for(data, histogram_options{.bins = options.bins})
                    : plan.delays;
  const detail::segment_clock clock{times, options.period, options.axis};
  std::vector<std::optional<detail::segment_fit>> fits(clock.count());
  detail::parallel_for(
      fits.size(), options.threads,
      [&](std::size_t k) { fits[k] = detail::fit_segment(data, clock, k, delays, options); },
      options.on_progress, "fitting");
  std::vector<any_hawkes> models;
  models.reserve(fits.size());
  for (const auto& each : fits) models.push_back(each->fit.model);

  segmentation result{{{.converged = true, .settings = times.size()},
                       {std::move(models), times, options.period, options.axis}},
                      std::move(cuts),
                      dropped,
                      {},
                      detail::published(ranked, plan.grid)};
  for (const auto& each : fits) detail::add_segment(result, *each);
  for (std::size_t i = 0; const model_parameter& each : result.model.parameters())
    result.estimates[i++].name = each.name();
  detail::warn_of_cuts(result, options);
  for (const std::string& warning : detail::warnings_about({data, data.type_count()}))
    result.warnings.push_back(warning);
  return result;
}

namespace detail {

STIPPLE_INLINE std::string segment_tables(const segmentation& found,
                                          const std::function<std::string(double)>& text_of) {
  const bool many = found.model.type_count() > 1;
  text_table segments{{"segment", "from", "to", "events", many ? "total baseline" : "baseline",
                       many ? "spectral radius" : "branching"}};
  for (std::size_t k = 0; const fitted_segment& each : found.segments) {
    const any_hawkes& model = found.model.segments()[k++];
    segments.push_back({to_text(k), text_of(each.start), text_of(each.end),
                        to_text(each.event_count), rounded(sum_of(model.baseline().values()), 4),
                        rounded(model.spectral_radius(), 3)});
  }

  text_table cuts{{"cut", "statistic", "p-value"}};
  for (const auto& [time, statistic, p_value] : found.cuts)
    cuts.push_back({text_of(time), decimals(statistic, 1),
                    p_value < 1e-10 ? "below 1e-10" : rounded(p_value, 2)});
  std::string text =
      concat(aligned(segments), "\n", found.cuts.empty() ? "no cut\n" : aligned(cuts));
  if (found.dropped && found.dropped->p_value < 0.2)
    text += concat("a cut at ", text_of(found.dropped->time),
                   " has too little evidence (p = ", rounded(found.dropped->p_value, 2), ")\n");
  return text;
}

}  // namespace detail

STIPPLE_INLINE std::ostream& operator<<(std::ostream& out, const segmentation& found) {
  out << detail::segment_tables(found, [](double time) { return detail::rounded(time); });
  for (const std::string& warning : found.warnings) out << "warning: " << warning << '\n';
  return out;
}

}  // namespace stipple
