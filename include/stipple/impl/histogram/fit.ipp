#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <ostream>
#include <string>
#include <utility>
#include <vector>

#include <stipple/impl/fit/fit_warnings.hpp>
#include <stipple/impl/hawkes/baseline_start.hpp>
#include <stipple/impl/histogram/bins.hpp>
#include <stipple/impl/histogram/errors.hpp>
#include <stipple/impl/histogram/pair_counts.hpp>
#include <stipple/impl/histogram/step_effects.hpp>
#include <stipple/inference/cumulants.hpp>
#include <stipple/inference/fit_histogram.hpp>
#include <stipple/inference/fit_task.hpp>
#include <stipple/models/any_hawkes.hpp>
#include <stipple/numeric/linear_algebra.hpp>
#include <stipple/numeric/special.hpp>
#include <stipple/process/likelihood.hpp>

namespace stipple {

namespace detail {

/// What a method finds. The estimates go as the model's parameters do, and have no names yet.
struct histogram_estimate {
  fit_report report;
  step_effects effects;
};

STIPPLE_INLINE estimate estimate_with(double value, double error, double level) {
  if (value == 0) return {.status = estimate_status::on_bound};
  if (!(error > 0)) return {.value = value, .status = estimate_status::not_identified};
  const double margin = normal_quantile((1 + level) / 2) * error;
  return {
      "", value, error, std::max(value - margin, 0.0), value + margin, estimate_status::estimated};
}

inline piecewise_baseline pieces_of(const histogram_options& options) {
  return options.baseline.value_or(piecewise_baseline{{.edges = {0, 1}}});
}

STIPPLE_INLINE delay_range delays_for(const events& data, const histogram_options& options) {
  double longest = 0;
  for (const sequence& run : data.sequences()) {
    for (const interval& piece : run.window().pieces())
      longest = std::max(longest, piece.end - piece.start);
  }
  return delays_for(data, options.bins, pieces_of(options), longest / 10);
}

inline histogram_estimate by_em(const events& data, const std::vector<double>& edges,
                                const histogram_options& options) {
  const piecewise_baseline pieces = pieces_of(options);
  const std::size_t types = data.type_count();
  const std::size_t levels = std::ranges::max(pieces.levels()) + 1;
  const lag_design design{data, edges, types, {pieces.edges(), pieces.period(), pieces.axis()}};
  histogram_estimate found{
      {.estimates = std::vector<estimate>(types * (levels + types)), .converged = true},
      no_effects(edges, types)};
  std::vector<ascent> peaks(types);
  std::vector<double> freedoms(types, static_cast<double>(levels + design.columns()));
  const auto fit_target = [&](std::size_t target) {
    const step_likelihood own{design, target, runs_of(pieces.levels()), design.columns(),
                              options.smoothness};
    ascent& peak = peaks[target] =
        own.maximise(own.start(), {.max_iterations = options.max_iterations, .tolerance = 1e-7});
    const step_errors errors{own, peak, options.smoothness > 0};
    if (options.smoothness > 0) {
      freedoms[target] = errors.degrees_of_freedom();
      peak.value = own.log_likelihood(peak.point, peak.gradient);
    }
    set_effects_on(target, &peak.point[levels], found.effects);
    found.effects.baseline[target] =
        dot(peak.point.data(), own.exposures().data(), levels) / own.duration();
    for (std::size_t k = 0; k < levels + types; ++k) {
      Eigen::VectorXd weights = filled(own.size(), 0);
      if (k < levels) weights[k] = 1;
      for (std::size_t bin = 0; k >= levels && bin < design.bins(); ++bin)
        weights[levels + (k - levels) * design.bins() + bin] = edges[bin + 1] - edges[bin];
      found.report.estimates[k < levels ? target * levels + k
                                        : types * levels + target * types + k - levels] =
          estimate_with(dot(weights.data(), peak.point.data(), own.size()),
                        errors.standard_error(weights), options.level);
    }
  };
  parallel_for(types, options.threads, fit_target, options.on_progress, "fitting");
  for (const ascent& peak : peaks) {
    found.report.log_likelihood += peak.value;
    found.report.converged = found.report.converged && peak.converged;
    found.report.iterations = std::max(found.report.iterations, peak.iterations);
  }
  const std::size_t listed = found.report.estimates.size();
  found.report.settings =
      std::max(static_cast<std::size_t>(std::round(sum_of(freedoms))), listed) - listed;
  return found;
}

inline histogram_estimate by_wiener_hopf(const events& data, const std::vector<double>& edges) {
  const cumulants measured = cumulants_of(data, edges);
  const std::size_t types = data.type_count();
  histogram_estimate found{{.converged = true, .settings = types * types * (edges.size() - 2)},
                           wiener_hopf(measured)};
  const auto add = [&](double value, double least) {
    found.report.estimates.push_back(
        {.value = std::max(value, least),
         .status = value > least ? estimate_status::estimated : estimate_status::on_bound});
  };
  for (std::size_t type = 0; type < types; ++type) {
    double untriggered = measured.rates[type];
    for (std::size_t source = 0; source < types; ++source)
      untriggered -= std::max(found.effects.branching(source, type), 0.0) * measured.rates[source];
    // Without any baseline, the first event could not happen.
    add(untriggered, 1e-3 * measured.rates[type]);
  }
  double negative = 0;
  for (std::size_t pair = 0; pair < types * types; ++pair) {
    add(found.effects.branching(pair), 0);
    double own = 0;
    for (std::size_t k = 0; k + 1 < edges.size(); ++k)
      own += std::min(found.effects.heights[k](pair), 0.0) * (edges[k + 1] - edges[k]);
    negative = std::min(negative, own);
  }
  if (negative < -0.01)
    found.report.warnings.push_back(
        concat("the Wiener-Hopf solution is negative in places (down to ", rounded(negative, 2),
               " events for a pair of types), from noise or inhibition; the model leaves those "
               "parts out of its shapes"));
  return found;
}

inline kernel_table<histogram_kernel> kernels_of(const step_effects& effects) {
  std::vector<std::vector<histogram_kernel>> rows(effects.baseline.size());
  for (std::size_t pair = 0; pair < rows.size() * rows.size(); ++pair) {
    std::vector<double> widths(effects.heights.size());
    std::vector<double> weights(widths.size());
    for (std::size_t k = 0; k < widths.size(); ++k) {
      widths[k] = effects.edges[k + 1] - effects.edges[k];
      weights[k] = std::max(effects.heights[k](pair), 0.0) * widths[k];
    }
    if (sum_of(weights) == 0) weights = widths;
    for (const double whole = sum_of(weights); double& weight : weights) weight /= whole;
    rows[pair % rows.size()].emplace_back(histogram_values{effects.edges, std::move(weights)});
  }
  return kernel_table<histogram_kernel>{rows};
}

/// Whether the last fifth of the support holds more children than noise would put there.
inline bool is_cut_short(const step_effects& effects, const data_summary& summary) {
  const std::vector<double>& edges = effects.edges;
  double all = 0;
  double late = 0;
  for (std::size_t pair = 0; pair < summary.counts.size() * summary.counts.size(); ++pair) {
    const double parents = summary.counts[pair % summary.counts.size()];
    all += parents * effects.branching(pair);
    for (std::size_t k = 0; k < effects.heights.size(); ++k)
      late += parents * effects.heights[k](pair) *
              std::max(edges[k + 1] - std::max(edges[k], 0.8 * edges.back()), 0.0);
  }
  const double by_chance =
      static_cast<double>(summary.scored) * 0.2 * edges.back() / summary.mean_gap();
  return late > 0.05 * all && late > 3 * std::sqrt(by_chance + 1);
}

STIPPLE_INLINE void check_histogram_options(const histogram_options& options) {
  check_bin_options(options.bins);
  checked("the smoothness", domain::non_negative, options.smoothness);
  if (!(options.level > 0 && options.level < 1))
    fail("fit: level must be between 0 and 1, got ", options.level);
  if (options.method == histogram_method::wiener_hopf &&
      (options.baseline || options.smoothness > 0))
    fail("the Wiener-Hopf equation takes a constant baseline and no smoothness; those need EM");
  if (options.baseline && !options.baseline->covariate().empty())
    fail("a histogram is not fitted beside a covariate");
}

STIPPLE_INLINE std::size_t least_events_for(std::size_t bins, std::size_t types) {
  return 2 * types * (1 + types * bins);
}

STIPPLE_INLINE histogram_fit fit_on_edges(const events& data, const std::vector<double>& edges,
                                          const histogram_options& options) {
  const std::size_t types = data.type_count();
  const data_summary summary{data, types};
  const std::size_t least = least_events_for(edges.size() - 1, types);
  if (summary.scored < least)
    fail<data_error>("too few events for ", counted(edges.size() - 1, "bin"), ": there are ",
                     summary.scored, ", and it takes at least ", least,
                     "; use fewer bins (--bins), or a kernel with a formula");
  if (edges.back() >= summary.longest_span)
    fail("the support, ", rounded(edges.back()), ", must be shorter than the record, ",
         rounded(summary.longest_span), " (--support)");
  const bool em = options.method == histogram_method::em;
  auto [report, effects] = em ? by_em(data, edges, options) : by_wiener_hopf(data, edges);

  const any_baseline background = options.baseline ? any_baseline{options.baseline->suited_to(data)}
                                                   : constant_baseline{summary.counts};
  const histogram_hawkes model =
      histogram_hawkes{background, branching{Eigen::MatrixXd::Zero(types, types).eval()},
                       kernels_of(effects)}
          .named(data.type_names())
          .with_values(estimated_values(report));
  for (std::size_t i = 0; i < report.estimates.size(); ++i)
    report.estimates[i].name = model.parameters()[i].name();
  if (!em) report.log_likelihood = log_likelihood(any_hawkes{model}, data);
  report.level = options.level;
  report.event_count = summary.scored;
  report.explosive = is_explosive(model);
  if (report.explosive) report.warnings.push_back(explosive_warning(model.spectral_radius()));
  if (is_cut_short(effects, summary))
    report.warnings.push_back(
        concat("the kernel has not died away at the end of its support, ", rounded(edges.back(), 4),
               ": it may reach further (--support), or the baseline may vary"));
  if (summary.scored < 5 * least)
    report.warnings.push_back(concat("there are few events for ", counted(edges.size() - 1, "bin"),
                                     ", so the shapes are mostly noise"));
  add_warnings(report, summary);
  return {{std::move(report), model}, std::move(effects)};
}

STIPPLE_INLINE std::string effects_table(const step_effects& effects,
                                         const std::vector<std::string>& names) {
  text_table table{{"delay"}};
  for (std::size_t pair = 0; pair < names.size() * names.size(); ++pair)
    table[0].push_back(names.size() == 1 ? "added intensity"
                                         : group_name(sharing::pair, names, pair));
  for (std::size_t k = 0; k < effects.heights.size(); ++k) {
    table.push_back(
        {concat(rounded(effects.edges[k], 4), " to ", rounded(effects.edges[k + 1], 4))});
    for (std::size_t pair = 0; pair < names.size() * names.size(); ++pair)
      table.back().push_back(rounded(effects.heights[k](pair), 4));
  }
  return aligned(table);
}

}  // namespace detail

STIPPLE_INLINE histogram_fit fit_histogram(const events& data, const histogram_options& options) {
  if (data.in_bins()) return fit_histogram(data.spread(), options);
  detail::check_histogram_options(options);
  const detail::data_summary summary{data, data.type_count()};
  detail::check_fittable(summary, options.level);
  detail::check_baseline_size(
      data.type_count() * (std::ranges::max(detail::pieces_of(options).levels()) + 1),
      data.type_count(), summary.scored, true);
  const detail::delay_range delays = detail::delays_for(data, options);
  return detail::fit_on_edges(data, detail::edges_for(data, options.bins, delays), options);
}

STIPPLE_INLINE std::ostream& operator<<(std::ostream& out, const step_effects& effects) {
  return out << detail::effects_table(effects, detail::default_type_names(effects.baseline.size()));
}

}  // namespace stipple
