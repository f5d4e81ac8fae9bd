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

#include <stipple/impl/fit/climb.hpp>
#include <stipple/impl/sparse/path.hpp>
#include <stipple/inference/fit_network.hpp>

namespace stipple {

namespace detail {

inline constexpr std::size_t most_unmasked_types = 20'000;

STIPPLE_INLINE std::string network_summary(const network_fit& fitted) {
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
  const Eigen::VectorXd before = one.unit_model().values();
  const Eigen::VectorXd after = other.unit_model().values();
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
  const delay_law& law = *result.model.link_table()->unit->laws[0];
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
inline sparse_hawkes with_rough_kernel(const sparse_hawkes& shape, const events& data,
                                       const link_mask& mask, const network_options& options) {
  const fit_task task = fittable{shape}.task(data, options.fit);
  check_baseline_size(shape.baseline(), task, task.event_count);
  sparse_hawkes suited = shape.with_values(with_suited_baseline(shape.baseline(), task));
  // Any drift that a rough baseline left over would pass for links.
  if (options.fit.search &&
      (!shape.baseline().stepwise() || shape.baseline().family() == "product" ||
       shape.baseline().family() == "covariate"))
    suited = shape.with_values(estimated_values(climb_from({suited.values()}, task)));
  const auto shared =
      task.is_free.begin() + static_cast<std::ptrdiff_t>(shape.baseline().values().size());
  if (!options.fit.search || std::find(shared, task.is_free.end(), true) == task.is_free.end())
    return suited;

  sparse_hawkes scaled = at_likeliest_scale(suited, task, mask);
  const events part = leading_part(data, 10'000 + 1000 * shape.type_count());
  const penalty_path screen{scaled, part, mask, options};
  const sparse_hawkes linked =
      fitted_roughly(scaled, screen.data(), screen.screened(1.5), options.fit);
  if (linked.links().empty()) return scaled;
  fit_options brief = options.fit;
  brief.search = false;
  brief.max_iterations = std::min<std::size_t>(brief.max_iterations, 10);
  return sparse_hawkes{scaled.baseline(), {}, fit(linked, part, brief).model.unit_model()}.named(
      shape.type_names());
}

}  // namespace detail

STIPPLE_INLINE network_fit fit_network(const sparse_hawkes& shape, const events& data,
                                       const network_options& options) {
  if (data.in_bins()) return fit_network(shape, data.spread(), options);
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

  sparse_hawkes model = detail::with_rough_kernel(shape.with_links({}), data, mask, options);
  for (int round = 1;; ++round) {
    detail::penalty_path path{model, parts ? parts->first : data, mask, options};
    path.follow(parts ? std::optional{detail::network_sweeps{parts->second, model}} : std::nullopt);
    const sparse_hawkes linked = detail::with_inflows(model, path.chosen);
    const fit_task task = detail::fittable{linked}.task(data, options.fit);
    network_fit result{
        detail::typed_as(linked, detail::result_of(detail::climb_from({task.values}, task), task)),
        path.steps, path.chosen_penalties};
    const bool settled =
        result.model.links().empty() || detail::alike_in_kernel(model, result.model);
    if (!settled && round < 4) {
      model =
          sparse_hawkes{model.baseline(), {}, result.model.unit_model()}.named(model.type_names());
      continue;
    }
    detail::warn_of_choice(result, path.crowded, settled, data.duration());
    return result;
  }
}

STIPPLE_INLINE std::ostream& operator<<(std::ostream& out, const network_fit& fitted) {
  out << detail::network_summary(fitted);
  for (const std::string& warning : fitted.warnings) out << "warning: " << warning << '\n';
  return out;
}

}  // namespace stipple
