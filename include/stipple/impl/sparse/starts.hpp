#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <functional>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include <stipple/impl/fit/subsets.hpp>
#include <stipple/impl/hawkes/baseline_start.hpp>
#include <stipple/impl/sparse/sweeps.hpp>

namespace stipple::detail {

/// The types that have events.
inline std::vector<std::size_t> active_types(const data_summary& summary) {
  std::vector<std::size_t> found;
  for (std::size_t type = 0; type < summary.counts.size(); ++type) {
    if (summary.counts[type] > 0) found.push_back(type);
  }
  return found;
}

/// How plainly some source comes just before each of the targets, at one exponential rate: the
/// Poisson deviance of its likeliest source's coincidences, beyond what chance would give the best
/// of many.
inline double evidence_at(const network_sweeps& data, const link_mask& mask,
                          std::span<const std::size_t> targets, double rate) {
  const auto [sums, integrals] =
      data.at_rate(rate).slopes(targets, [&](std::size_t target) { return data.unlinked(target); });
  const data_summary& summary = data.summary();
  double total = 0;
  for (std::size_t slot = 0; slot < targets.size(); ++slot) {
    const std::vector<std::size_t> sources = mask.sources(targets[slot], summary.counts);
    double best = 0;
    for (const std::size_t source : sources) {
      const double expected =
          2 * integrals[source] * summary.counts[targets[slot]] / summary.duration / rate;
      const double excess = sums(source, slot) / integrals[source];
      if (excess > 1) best = std::max(best, expected * (excess * std::log(excess) - excess + 1));
    }
    total += std::max(best - std::log1p(static_cast<double>(sources.size())), 0.0);
  }
  return total;
}

/// The mean delay at which events follow each other most plainly. A part of the events and of the
/// targets is enough where that is clear.
inline double likeliest_delay(const events& data, const any_baseline& background,
                              const link_mask& mask, const fit_options& options) {
  for (bool whole = false;; whole = true) {
    const network_sweeps subset{
        whole ? data : leading_part(data, 10'000 + 500 * background.type_count()), background, {}};
    const data_summary& summary = subset.summary();
    const std::vector<std::size_t> active = active_types(summary);
    std::vector<std::size_t> targets;
    for (std::size_t k = 0; k < active.size(); k += 1 + active.size() / (whole ? 256 : 32))
      targets.push_back(active[k]);
    const double longest = summary.longest_span / 10;
    const double shortest = std::min(std::max(10 * summary.shortest_gap, 1e-15 * longest), longest);
    std::vector<double> scores(
        1 + static_cast<std::size_t>(std::log(longest / shortest) / std::log(4.0)));
    const auto delay = [&](double step) { return shortest * std::pow(4.0, step); };
    parallel_for(
        scores.size(), options.threads,
        [&](std::size_t k) {
          scores[k] = evidence_at(subset, mask, targets, 1 / delay(static_cast<double>(k)));
        },
        options.on_progress, "searching time scales");
    const std::size_t best = std::ranges::max_element(scores) - scores.begin();
    if (!whole && scores[best] < 25 + static_cast<double>(targets.size())) continue;
    if (scores[best] == 0) return summary.mean_gap();
    if (best == 0 || best + 1 == scores.size()) return delay(static_cast<double>(best));
    const double rise = scores[best] - scores[best - 1];
    const double fall = scores[best] - scores[best + 1];
    return delay(static_cast<double>(best) + (rise - fall) / (rise + fall) / 2);
  }
}

/// The model with its kernel's free parameters at the time scale of the data.
inline sparse_hawkes at_likeliest_scale(const sparse_hawkes& model, const fit_task& task,
                                        const link_mask& mask) {
  const auto unit = model.link_table()->unit;
  const std::size_t first = task.parameters.size() - unit->kernel_size - unit->marks_size;
  const time_scales scales{task, first, first + unit->kernel_size};
  if (scales.entries.empty()) return model;
  const double delay = likeliest_delay(task.data, model.baseline(), mask, task.options);
  Eigen::VectorXd values = model.values();
  if (!scales.guessed) {
    for (const std::size_t i : scales.entries) {
      const parameter& about = task.parameters[i].description;
      values[i] = about.initial * std::pow(delay, static_cast<double>(about.dimension));
    }
    return model.with_values(values);
  }
  // About this share of delays lies below their mean.
  constexpr double usual_share = 0.6;
  const auto misfit = [&](double value) {
    values[scales.entries[0]] = value;
    return std::abs(model.with_values(values).link_table()->unit->laws[0]->cdf(delay) -
                    usual_share);
  };
  const double chosen = misfit(delay) <= misfit(1 / delay) ? delay : 1 / delay;
  values[scales.entries[0]] = chosen;
  return model.with_values(values);
}

/// The model with these links in place of its own.
inline sparse_hawkes with_inflows(const sparse_hawkes& model, const std::vector<inflow>& inflows) {
  std::vector<network_link> links;
  for (std::size_t target = 0; target < inflows.size(); ++target) {
    for (std::size_t k = 1; const std::size_t source : inflows[target].sources)
      links.push_back({source, target, inflows[target].point[k++]});
  }
  const sparse_hawkes linked = model.with_links(std::move(links));
  Eigen::VectorXd values = linked.values();
  for (std::size_t i = 0; i < model.baseline().values().size(); ++i) {
    // The fit that follows may move the kernel, so no event may depend on its parents alone.
    if (is_level(linked.parameters()[i]) && linked.parameters()[i].target)
      values[i] *= std::max(inflows[*linked.parameters()[i].target].point[0], 1e-3);
  }
  return linked.with_values(values);
}

/// Calls `task` for groups of the targets, with their designs.
inline void for_each_design(const network_sweeps& data, std::span<const std::size_t> targets,
                            const std::vector<inflow>& inflows, const fit_options& options,
                            const std::function<void(std::span<const std::size_t>,
                                                     const std::vector<linear_design>&)>& task) {
  const auto bytes = [&](std::size_t target) {
    return 8 * (data.summary().counts[target] + 1) *
           static_cast<double>(inflows[target].sources.size() + 1);
  };
  data.for_each_group(
      targets, bytes, static_cast<double>(options.cache_bytes) + 1, options, "fitting links",
      [&](std::span<const std::size_t> group) { task(group, data.designs(group, inflows)); });
}

/// Fits the ratios of the given sources at the model's kernel, roughly.
inline sparse_hawkes fitted_roughly(const sparse_hawkes& model, const network_sweeps& data,
                                    std::vector<inflow> inflows, const fit_options& options) {
  for (inflow& each : inflows) each.point = filled(each.sources.size() + 1, 0);
  for_each_design(
      data, active_types(data.summary()), inflows, options,
      [&](std::span<const std::size_t> group, const std::vector<linear_design>& designs) {
        for (std::size_t slot = 0; slot < group.size(); ++slot) {
          const Eigen::Index size = designs[slot].integrals.size();
          Eigen::VectorXd shares = filled(size, 0.4 / static_cast<double>(size));
          shares[0] = 0.6;
          inflows[group[slot]].point =
              fit_linear(designs[slot], filled(size, not_a_number), shares).point;
        }
      });
  return with_inflows(model, inflows);
}

}  // namespace stipple::detail
