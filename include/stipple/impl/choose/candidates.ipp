#pragma once

#include <cstddef>
#include <string>
#include <utility>
#include <vector>

#include <stipple/analysis/candidates.hpp>
#include <stipple/impl/fit/subsets.hpp>

namespace stipple {
namespace detail {

/// On evenly spread events a kernel density takes clusters for background, and on uneven ones a
/// uniform background takes hot spots for clusters. A trial on the first events tells which it is.
inline bool looks_uniform(const specification& wanted, const events& whole, const registry& known) {
  constexpr std::size_t trial_events = 1500;
  constexpr std::size_t fewest_events = 20;
  const events part = leading_part(whole, trial_events);
  std::vector<sequence> runs;
  for (const sequence& run : part.sequences()) {
    event_columns columns;
    for (std::size_t i = 0; i < run.size() && run[i].time <= run.window().end(); ++i)
      column_set{false, false, true}.add(columns, run[i]);
    runs.emplace_back(std::move(columns), run.window());
  }
  const events data{std::move(runs)};
  const box bounds = box_around(data);
  if (data.scored_count() < fewest_events || bounds.x.start == bounds.x.end ||
      bounds.y.start == bounds.y.end)
    return false;
  specification trial{.space = "gaussian",
                      .region = wanted.region,
                      .floor = wanted.floor,
                      .projection = wanted.projection};
  const double uneven = fit(make_model(trial, data, known), data).aic();
  trial.background = "uniform";
  if (trial.region && trial.region->is_plane()) trial.region.reset();
  return fit(make_model(trial, data, known), data).aic() < uneven;
}

/// Whether MTD models can be ranked beside a Hawkes one.
inline bool suits_durations(const specification& wanted, const events& data, remarks& said) {
  constexpr std::size_t fewest_by_sequence = 20;
  if (data.type_count() > 1 || (wanted.baseline != "constant" && wanted.baseline != "auto") ||
      wanted.period || wanted.link != "identity")
    return false;
  const data_summary summary{data, 1};
  if (summary.ties > 0 || data.in_bins()) {
    said.warnings.emplace_back(
        "MTD models are left out, since the events have ties or are in bins (see --process mtd)");
  } else if (summary.scored < fewest_by_sequence * data.sequences().size()) {
    said.warnings.emplace_back(
        "MTD models are left out, since there are few events (see --process mtd)");
  } else {
    return true;
  }
  return false;
}

using named_specifications = std::vector<std::pair<std::string, specification>>;

inline specification with_part(specification wanted, std::string specification::*part,
                               const std::string& name) {
  wanted.*part = name;
  return wanted;
}

inline named_specifications hawkes_rivals(specification wanted, const registry& known) {
  // Beside a seasonal MTD model, the Hawkes ones get the same harmonics in their baseline.
  if (wanted.process == "mtd" && wanted.period &&
      (wanted.baseline == "constant" || wanted.baseline == "auto"))
    wanted.baseline = "harmonic";
  wanted.process = "hawkes";
  const specification linear = with_part(wanted, &specification::link, "identity");
  specification background = with_part(linear, &specification::kernel, "none");
  background.area_growth = false;
  named_specifications all;
  if (!wanted.space.empty()) {
    for (const std::string& space : known.spatial_kernels.names())
      all.emplace_back(space, with_part(wanted, &specification::space, space));
    all.emplace_back("poisson", background);
  } else if (wanted.link != "identity") {
    all = {{"inhibition", wanted}, {"excitation", linear}, {"background", background}};
  } else {
    all.emplace_back("poisson", background);
    for (const std::string kernel : {"exponential", "exponential-sum", "gamma", "lomax", "omori"})
      all.emplace_back(kernel, with_part(wanted, &specification::kernel, kernel));
  }
  return all;
}

inline named_specifications mtd_rivals(specification wanted, bool own_transition) {
  wanted.process = "mtd";
  named_specifications all;
  const auto add = [&](const std::string& transition) {
    all.emplace_back(concat(wanted.order == 0 ? "renewal-" : "mtd-", transition,
                            wanted.immigration.empty() ? "" : "-cluster"),
                     with_part(wanted, &specification::transition, transition));
  };
  if (own_transition) {
    add(wanted.transition);
    return all;
  }
  for (const std::string transition : {"lomax", "burr", "gamma", "weibull"}) add(transition);
  if (wanted.order == 0 || !wanted.immigration.empty()) return all;
  wanted.immigration = "exponential";
  add("lomax");
  return all;
}

}  // namespace detail

STIPPLE_INLINE specification choose_background(specification wanted, const events& data,
                                               remarks& said, const registry& known) {
  if (wanted.space.empty()) return wanted;
  if (wanted.background.empty()) {
    const bool uniform = detail::looks_uniform(wanted, data, known);
    wanted.background = uniform ? "uniform" : "kernel_density";
    said.notes.push_back(
        detail::concat("the background is ",
                       uniform ? "uniform, which suits these events better than a kernel density"
                               : "a kernel density over the events",
                       " (see --background)"));
  }
  if (wanted.background == "uniform" && !wanted.region)
    said.warnings.emplace_back(
        "no region was given, so it is the box around the events (see --region)");
  return wanted;
}

STIPPLE_INLINE std::vector<candidate> default_candidates(const specification& wanted,
                                                         const events& data,
                                                         const candidate_options& options,
                                                         remarks& said, const registry& known) {
  detail::named_specifications all =
      detail::hawkes_rivals(choose_background(wanted, data, said, known), known);
  if (wanted.process == "mtd" ||
      (options.durations && wanted.space.empty() && detail::suits_durations(wanted, data, said))) {
    for (auto& each : detail::mtd_rivals(wanted, options.own_transition))
      all.push_back(std::move(each));
  }
  std::vector<candidate> candidates;
  candidates.reserve(all.size());
  for (const auto& [name, each] : all)
    candidates.emplace_back(name, make_model(each, data, known), options.fit).searched =
        each.process == "mtd" ? 0 : options.searched;
  return candidates;
}

}  // namespace stipple
