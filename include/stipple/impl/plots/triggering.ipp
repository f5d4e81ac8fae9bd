#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numeric>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include <stipple/impl/plots/chart.hpp>
#include <stipple/io/plots/triggering.hpp>

namespace stipple {

namespace detail {

struct named_effect {
  std::string name;
  double ratio;
  const delay_law* law;
};

/// The age by which a law has a share of what it has by `oldest`.
inline double age_at(const delay_law& law, double share, double oldest) {
  const double level = share * law.cdf(oldest);
  return std::min(
      positive_root([&](double age) { return law.cdf(age) - level; }, oldest / 2, oldest), oldest);
}

inline figure effects_figure(std::vector<named_effect> effects, double oldest,
                             const std::optional<time_axis>& axis) {
  std::erase_if(effects, [](const named_effect& each) { return each.ratio == 0; });
  const std::size_t all = effects.size();
  if (all > 6)
    std::ranges::stable_sort(effects, std::greater{},
                             [](const named_effect& each) { return std::abs(each.ratio); });
  effects.resize(std::min<std::size_t>(all, 6));
  interval ages{oldest, 1e-300};
  double median = oldest;
  std::vector<double> last_ages;
  for (const named_effect& each : effects) {
    last_ages.push_back(age_at(*each.law, 0.98, oldest));
    ages = {std::min(ages.start, age_at(*each.law, 0.02, oldest)),
            std::max(ages.end, last_ages.back())};
    median = std::min(median, age_at(*each.law, 0.5, oldest));
  }
  if (!(ages.end > ages.start)) ages = {oldest / 100, oldest};
  const bool wide = ages.end > 40 * median && ages.start > 0;
  const bool logged = wide && std::ranges::all_of(effects, [](const named_effect& each) {
                        return each.ratio >= 0;
                      });
  std::vector<double> xs(300);
  for (std::size_t k = 0; k < xs.size(); ++k) {
    const double share = static_cast<double>(k + 1) / static_cast<double>(xs.size());
    xs[k] = wide ? ages.start * std::pow(ages.end / ages.start, share) : 1.1 * ages.end * share;
  }
  std::vector<double> ys;
  for (const named_effect& each : effects) {
    for (const double age : xs) ys.push_back(each.ratio * each.law->density(age));
  }
  // Far down a tail, nothing is left to see.
  std::vector<double> visible;
  for (std::size_t i = 0; i < ys.size(); ++i) {
    if (xs[i % xs.size()] <= last_ages[i / xs.size()]) visible.push_back(ys[i]);
  }
  chart plot{{in_unit("delay", axis), {wide ? xs[0] : 0, xs.back()}, wide},
             {concat("added events per ", unit_of(axis)),
              logged ? positive_range_around(visible) : range_around(ys, true), logged},
             half_width};
  // Each is thinner than those under it, so that equal kernels all show.
  for (std::size_t k = 0; k < effects.size(); ++k) {
    plot.line(xs, {&ys[k * xs.size()], ys.data() + (k + 1) * xs.size()}, colour_of(k),
              1.5 + 0.5 * static_cast<double>(effects.size() - 1 - k));
    plot.key(effects[k].name, colour_of(k));
  }
  return plot.finish("Kernels",
                     concat("What one event adds to the intensity, by the time since it.",
                            all > 6 ? " These are the six strongest." : ""));
}

inline void add_effects(const any_hawkes& model, const std::string& prefix,
                        std::vector<named_effect>& effects) {
  const auto& inside = model.triggering();
  const std::size_t types = model.type_count();
  for (std::size_t pair = 0; !inside->laws.empty() && pair < types * types; ++pair) {
    const std::string name = concat(prefix, group_name(sharing::pair, model.type_names(), pair));
    effects.push_back({name.empty() ? concat("branching ", rounded(inside->ratios(pair), 3)) : name,
                       inside->ratios(pair), &inside->law(pair % types, pair / types)});
  }
}

/// The axis of a segmentation. On a cycle it counts from the cycle's start.
inline chart_axis time_of(const segmentation& found, const std::optional<time_axis>& axis) {
  const std::vector<double>& edges = found.hierarchy.sector_edges;
  if (found.model.period())
    return {in_unit("time in the cycle", axis), {edges.front(), edges.back()}};
  return {in_unit("time", axis), {edges.front(), edges.back()}, false, axis};
}

}  // namespace detail

STIPPLE_INLINE figure plot_kernels(const any_hawkes& model, double longest,
                                   const std::optional<time_axis>& axis) {
  std::vector<detail::named_effect> effects;
  detail::add_effects(model, "", effects);
  return detail::effects_figure(
      std::move(effects), detail::checked("the longest delay", domain::positive, longest), axis);
}

STIPPLE_INLINE figure plot_kernels(const segmented_hawkes& model, double longest,
                                   const std::optional<time_axis>& axis) {
  std::vector<detail::named_effect> effects;
  for (std::size_t k = 0; const any_hawkes& each : model.segments())
    detail::add_effects(each, detail::concat("segment ", ++k, " "), effects);
  return detail::effects_figure(
      std::move(effects), detail::checked("the longest delay", domain::positive, longest), axis);
}

STIPPLE_INLINE figure plot_branching(const any_hawkes& model) {
  const Eigen::MatrixXd& ratios = model.branching();
  std::vector<double> strengths(model.type_count());
  double largest = 1e-300;
  for (Eigen::Index pair = 0; pair < ratios.size(); ++pair) {
    strengths[pair % ratios.rows()] += std::abs(ratios(pair));
    strengths[pair / ratios.rows()] += std::abs(ratios(pair));
    largest = std::max(largest, std::abs(ratios(pair)));
  }
  std::vector<std::size_t> types(model.type_count());
  std::iota(types.begin(), types.end(), 0);
  if (types.size() > 30)
    std::ranges::stable_sort(types, std::greater{},
                             [&](std::size_t type) { return strengths[type]; });
  types.resize(std::min<std::size_t>(types.size(), 30));
  const auto size = static_cast<double>(types.size());
  detail::chart_axis targets{"target", {0, size}};
  for (double place = 0.5; const std::size_t type : types)
    targets.marks.push_back({place++, detail::shortened(model.type_names()[type], 12)});
  const detail::chart_axis sources{"source", {size, 0}, false, {}, targets.marks};
  const double side = size <= 6 ? 230 : 520;
  double margin = 0;
  for (const detail::tick& each : targets.marks)
    margin = std::max(margin, 40 + 6.5 * static_cast<double>(each.label.size()));
  detail::chart plot{
      targets, sources, {side + margin + detail::chart::right, side + margin, margin, margin}};
  for (std::size_t cell = 0; cell < types.size() * types.size(); ++cell) {
    const double x = targets.marks[cell % types.size()].value;
    const double y = targets.marks[cell / types.size()].value;
    const double ratio = ratios(types[cell / types.size()], types[cell % types.size()]);
    plot.block({x - 0.5, x + 0.5}, {y - 0.5, y + 0.5}, detail::colour_of(ratio < 0 ? 0 : 1),
               0.8 * std::abs(ratio) / largest);
    if (size <= 13) plot.label(x, y, detail::decimals(ratio, 2));
  }
  plot.key(detail::concat("triggers (darkest: ", detail::rounded(largest, 2), ")"),
           detail::colour_of(1), 0.8);
  if (std::any_of(ratios.data(), ratios.data() + ratios.size(),
                  [](double ratio) { return ratio < 0; }))
    plot.key("suppresses", detail::colour_of(0), 0.8);
  return plot.finish("Branching",
                     "The mean number of events of the target's type that one event of the "
                     "source's type triggers directly.");
}

STIPPLE_INLINE figure plot_segments(const segmentation& found,
                                    const std::optional<time_axis>& axis) {
  const std::vector<double>& edges = found.hierarchy.sector_edges;
  detail::chart plot{detail::time_of(found, axis),
                     {detail::concat("events per ", detail::unit_of(axis)),
                      detail::range_around(found.hierarchy.rates, true)}};
  for (std::size_t k = 0; k + 1 < edges.size(); ++k)
    plot.block({edges[k], edges[k + 1]}, {0, found.hierarchy.rates[k]}, detail::grey);
  for (std::size_t k = 0; const fitted_segment& each : found.segments) {
    const double rate = detail::sum_of(found.model.segments()[k++].baseline().values());
    const double wrapped = each.end < each.start ? edges.back() : 0;
    for (const double shift : {0.0, wrapped})
      plot.line({each.start - shift, each.end + wrapped - shift}, {rate, rate},
                detail::colour_of(0), 2.5);
  }
  for (const cut_evidence& cut : found.cuts) plot.upright(cut.time, detail::colour_of(1));
  plot.key("each sector's rate", detail::grey);
  plot.key("baseline", detail::colour_of(0));
  plot.key("cut", detail::colour_of(1));
  return plot.finish("Segments", "What lies above a segment's baseline is triggered.");
}

STIPPLE_INLINE figure plot_hierarchy(const segmentation& found,
                                     const std::optional<time_axis>& axis) {
  const std::size_t levels = std::min<std::size_t>(found.hierarchy.cuts.size(), 10);
  const detail::chart_axis time = detail::time_of(found, axis);
  detail::chart_axis counts{"segments", {static_cast<double>(levels) + 0.5, 0.5}};
  for (std::size_t k = 1; k <= levels; ++k)
    counts.marks.push_back({static_cast<double>(k), detail::to_text(k)});
  detail::chart plot{time, counts, {.height = 260}};
  for (std::size_t k = 0; k < levels; ++k) {
    const double row = counts.marks[k].value;
    plot.block(time.range, {row - 0.35, row + 0.35}, detail::colour_of(0),
               k + 1 == found.segments.size() ? 0.5 : 0.15);
    for (const double cut : found.hierarchy.cuts[k])
      plot.line({cut, cut}, {row - 0.35, row + 0.35}, detail::ink, 2.5);
  }
  return plot.finish("Hierarchy",
                     "The cuts on the edges of the sectors, for each number of segments. The "
                     "darker row has the number that was taken.");
}

}  // namespace stipple
