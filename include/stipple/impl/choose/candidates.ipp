#pragma once

#include <cstddef>
#include <string>
#include <utility>
#include <vector>

#include <stipple/analysis/candidates.hpp>
#include <stipple/analysis/choose.hpp>
#include <stipple/impl/fit/climb.hpp>
#include <stipple/inference/fit_multi_scale.hpp>

namespace stipple {
namespace detail {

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

inline specification with_some_kernel(const specification& wanted) {
  return with_part(wanted, &specification::kernel, wanted.kernel == "auto" ? "any" : wanted.kernel);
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

STIPPLE_INLINE std::vector<candidate> default_candidates(const specification& wanted,
                                                         const events& data,
                                                         const candidate_options& options,
                                                         remarks& said, const registry& known) {
  detail::named_specifications all = detail::hawkes_rivals(
      wanted.space.empty()
          ? wanted
          : choose_model(detail::with_some_kernel(wanted), data, options.fit, known).named,
      known);
  // Without triggering, nothing is declustered.
  if (specification& plain = all.back().second; plain.made_background) {
    plain.made_background = nullptr;
    plain = choose_model(plain, data, {.threads = options.fit.threads}, known).named;
  }
  if (wanted.process == "mtd" ||
      (options.durations && wanted.space.empty() && detail::suits_durations(wanted, data, said))) {
    for (auto& each : detail::mtd_rivals(wanted, options.own_transition))
      all.push_back(std::move(each));
  }
  if (known.processes.has(wanted.process)) all.emplace_back(wanted.process, wanted);
  std::vector<candidate> candidates;
  candidates.reserve(all.size());
  for (const auto& [name, each] : all)
    candidates.emplace_back(name, make_model(each, data, known), options.fit).searched =
        each.process == "hawkes" ? options.searched : 0;
  if (wanted.space.empty() && wanted.link == "identity" && options.fit.fixed.empty() &&
      wanted.closed.empty() && detail::may_show_many_scales(data)) {
    const any_process plain = make_model(all[1].second, data, known);
    candidates
        .emplace_back("multi-scale",
                      [plain, fitting = options.fit](const events& training) {
                        auto [task, report] = detail::fit_scales(detail::held_as<any_hawkes>(plain),
                                                                 training, fitting);
                        return detail::result_of(std::move(report), task);
                      })
        .searched = options.searched;
  }
  return candidates;
}

}  // namespace stipple
