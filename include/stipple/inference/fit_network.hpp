#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <optional>
#include <ostream>
#include <string>
#include <utility>
#include <vector>

#include <stipple/inference/fit.hpp>
#include <stipple/inference/network/path.hpp>

namespace stipple {

/// The standard errors take the chosen links as given, and so are too small for the weakest.
struct network_fit : fit_result<sparse_hawkes> {
  /// From the highest penalty down.
  std::vector<penalty_step> path{};
  /// The one that each target chose.
  std::vector<double> penalties{};
};

namespace detail {

inline constexpr std::size_t most_unmasked_types = 20'000;

/// Without the warnings.
inline std::string network_summary(const network_fit& fitted) {
  text_table path{{"penalty", "links", "log-likelihood", "score", "targets that chose it"}};
  for (const auto& [penalty, links, log_likelihood, score] : fitted.path)
    path.push_back({rounded(penalty, 3), to_text(links), decimals(log_likelihood, 1),
                    decimals(score, 1), to_text(std::ranges::count(fitted.penalties, penalty))});
  const std::size_t first = fitted.model.baseline().values().size();
  const std::vector<network_link>& links = fitted.model.links();
  std::vector<double> ratios(links.size());
  std::ranges::transform(links, ratios.begin(), &network_link::ratio);
  const std::vector<std::size_t> strongest = highest_positive(ratios, 30);
  std::vector<estimate> shown{fitted.estimates.data(),
                              fitted.estimates.data() + (first > 12 ? 0 : first)};
  for (const std::size_t link : strongest) shown.push_back(fitted.estimates[first + link]);
  shown.insert(shown.end(), fitted.estimates.data() + first + links.size(),
               fitted.estimates.data() + fitted.estimates.size());
  return concat(aligned(path), "\n", counted(links.size(), "link"), " among ",
                counted(fitted.model.type_count(), "type"),
                strongest.size() < links.size()
                    ? concat(", of which these are the ", strongest.size(), " strongest")
                    : "",
                "; the errors take the links as given\n", table_of(shown, fitted.level),
                figures_of(fitted));
}

/// Whether links found under one model's kernel and marks hold under the other's.
inline bool alike_in_kernel(const sparse_hawkes& one, const sparse_hawkes& other) {
  const Eigen::VectorXd before = one.like().values();
  const Eigen::VectorXd after = other.like().values();
  for (Eigen::Index i = 0; i < before.size(); ++i) {
    if (std::abs(after[i] - before[i]) > 0.1 * std::abs(before[i])) return false;
  }
  return true;
}

inline void warn_of_choice(network_fit& result, const std::vector<std::size_t>& crowded,
                           bool settled, double duration) {
  if (!settled)
    result.warnings.emplace_back(
        "the kernel still moved by over a tenth after the links were last chosen, so other links "
        "may fit better; fix its parameters");
  const delay_law& law = *access::links_of(result.model)->unit->laws[0];
  if (result.model.type_count() > 1 && !result.model.links().empty() &&
      law.cdf(duration / 50) < 0.5 * law.cdf(duration))
    result.warnings.emplace_back(
        "the observed time is under fifty of the kernel's median delays, which is too short to "
        "tell one source from another, or from a trend");
  std::vector<std::string> names(crowded.size());
  std::ranges::transform(crowded, names.begin(),
                         [&](std::size_t target) { return result.model.type_names()[target]; });
  if (!names.empty())
    result.warnings.push_back(concat("over ", penalty_path::most_candidates,
                                     " sources seem to trigger ", listed(names),
                                     ", and the rest were not tried; a rhythm that all types share "
                                     "looks like this, and needs a baseline for it (--baseline)"));
}

inline std::pair<events, events> split_for_choice(const events& data,
                                                  const network_options& options) {
  const interval span = span_of(data);
  const double time = options.test_from.value_or(span.start + 0.8 * (span.end - span.start));
  std::pair parts{data.until(time), data.after(time)};
  if (parts.first.scored_count() == 0 || parts.second.scored_count() == 0)
    fail<data_error>("fit_network: there is no event ",
                     parts.first.scored_count() == 0 ? "until " : "after ", rounded(time),
                     ", where the held-out part begins");
  return parts;
}

/// The model with its kernel near the best: first by the time scale, and then by a fit of the links
/// that least squares finds plain in a leading part of the events.
template <std::same_as<sparse_hawkes> Process>
Process with_rough_kernel(const Process& shape, const events& data, const link_mask& mask,
                          const network_options& options) {
  const fit_task task = task_for(shape, data, options.fit);
  check_baseline_size(shape, task, task.event_count);
  Process suited = with_suited_baseline(shape, task);
  const auto shared =
      task.is_free.begin() + static_cast<std::ptrdiff_t>(shape.baseline().values().size());
  if (!options.fit.search || std::find(shared, task.is_free.end(), true) == task.is_free.end())
    return suited;

  Process scaled = at_likeliest_scale(suited, task, mask);
  const events part = leading_part(data, 10'000 + 1000 * shape.type_count());
  const penalty_path screen{scaled, part, mask, options};
  const Process linked = fitted_roughly(scaled, screen.data(), screen.screened(1.5), options.fit);
  if (linked.links().empty()) return scaled;
  fit_options brief = options.fit;
  brief.search = false;
  brief.max_iterations = std::min<std::size_t>(brief.max_iterations, 10);
  return Process{scaled.baseline(), {}, fit(linked, part, brief).model.like()}.named(
      shape.type_names());
}

}  // namespace detail

/// Learns which types trigger which, for a model with the baseline, the kernel and the marks of
/// `shape`; its links play no part. Each target follows a path of penalties and chooses its links,
/// and all are then fitted without a penalty, along with the kernel.
template <std::same_as<sparse_hawkes> Process>
network_fit fit_network(const Process& shape, const events& data,
                        const network_options& options = {}) {
  detail::check_network_options(options);
  const std::size_t types = shape.type_count();
  const detail::link_mask mask =
      options.allowed ? detail::link_mask{types, *options.allowed} : detail::link_mask{};
  if (types > detail::most_unmasked_types && mask.widest(types) > detail::penalty_path::few_sources)
    detail::fail<limit_error>(
        "there are ", types, " types, past the limit of ", detail::most_unmasked_types,
        " for a search among all pairs; allow at most ", detail::penalty_path::few_sources,
        " sources for each, or check that the column is no id");
  std::optional<std::pair<events, events>> parts;
  if (options.criterion == network_criterion::held_out)
    parts = detail::split_for_choice(data, options);

  Process model = detail::with_rough_kernel(shape.with_links({}), data, mask, options);
  for (int round = 1;; ++round) {
    detail::penalty_path path{model, parts ? parts->first : data, mask, options};
    path.follow(parts ? std::optional{detail::network_sweeps{parts->second, model}} : std::nullopt);
    const Process linked = detail::with_inflows(model, path.chosen);
    const detail::fit_task task = detail::task_for(linked, data, options.fit);
    network_fit result{detail::result_of(detail::climb_from({task.values}, task), linked, task),
                       path.steps, path.chosen_penalties};
    const bool settled =
        result.model.links().empty() || detail::alike_in_kernel(model, result.model);
    if (!settled && round < 4) {
      model = Process{model.baseline(), {}, result.model.like()}.named(model.type_names());
      continue;
    }
    detail::warn_of_choice(result, path.crowded, settled, data.duration());
    return result;
  }
}

/// With constant baselines, and this type of kernel.
template <kernel Kernel = exponential_kernel>
network_fit fit_network(const events& data, const network_options& options = {}) {
  return fit_network(
      sparse_hawkes::shaped_for(
          data, constant_baseline{std::vector<double>(data.type_count(), 1.0)}, Kernel{}),
      data, options);
}

/// The path, and the strongest links; `estimates` has them all.
inline std::ostream& operator<<(std::ostream& out, const network_fit& fitted) {
  out << detail::network_summary(fitted);
  for (const std::string& warning : fitted.warnings) out << "warning: " << warning << '\n';
  return out;
}

}  // namespace stipple
