#pragma once

#include <algorithm>
#include <cstddef>
#include <numeric>
#include <optional>
#include <sstream>
#include <string>
#include <utility>
#include <vector>

#include <stipple/baselines/calendar.hpp>
#include <stipple/baselines/harmonic.hpp>
#include <stipple/baselines/piecewise.hpp>
#include <stipple/core/summary.hpp>
#include <stipple/impl/choose/shape_search.hpp>
#include <stipple/marks/exponential.hpp>
#include <stipple/marks/magnitudes.hpp>
#include <stipple/marks/power.hpp>
#include <stipple/models/sparse_hawkes.hpp>
#include <stipple/models/specification.hpp>

namespace stipple {
namespace detail {

inline any_baseline make_calendar(const specification& wanted, const events& data) {
  if (!wanted.axis)
    fail("a calendar needs dates, but the times are plain numbers; for Unix times give --epoch");
  const calendar_baseline calendar{
      {.axis = *wanted.axis,
       .by_weekday = wanted.baseline == "weekly" || wanted.baseline == "calendar",
       .by_month = wanted.baseline == "calendar",
       .by_hour = wanted.by_hour || wanted.baseline == "daily",
       .holidays = wanted.holidays,
       .closed = wanted.closed}};
  random_engine random{wanted.seed, 2};
  return wanted.plug_in ? calendar.plugged_in(data, random) : calendar;
}

/// Edges that do not run from 0 to the period leave a last piece, which goes round to the first.
inline void close_cycle(piecewise_values& values) {
  std::vector<double>& edges = values.edges;
  if (edges.front() < 0 || edges.back() > *values.period)
    fail("--edges must lie between 0 and the period, ", rounded(*values.period));
  const bool goes_round = edges.front() > 0 && edges.back() < *values.period;
  if (goes_round && values.levels.empty()) {
    values.levels.resize(edges.size());
    std::iota(values.levels.begin(), values.levels.end(), 0);
  }
  if (goes_round && values.levels.size() == edges.size())
    values.levels.insert(values.levels.begin(), values.levels.back());
  if (edges.front() > 0) edges.insert(edges.begin(), 0);
  if (edges.back() < *values.period) edges.push_back(*values.period);
}

inline any_baseline make_pieces(const specification& wanted, const events& data) {
  constexpr std::size_t usual_pieces = 10;
  constexpr std::size_t hours = 24;
  constexpr std::size_t days = 7;
  piecewise_values values{.edges = wanted.edges,
                          .period = wanted.period,
                          .levels = wanted.levels,
                          .covariate = wanted.covariate,
                          .axis = wanted.axis};
  const interval span = wanted.period ? interval{0, *wanted.period} : span_of(data);
  if (values.edges.empty()) {
    std::size_t usual = wanted.period ? hours : usual_pieces;
    if (wanted.baseline == "weekly") usual = wanted.by_hour ? days * hours : days;
    values.edges = even_edges(span.start, span.end, wanted.pieces > 0 ? wanted.pieces : usual);
  } else if (wanted.period) {
    close_cycle(values);
  } else if (values.edges.front() > span.start || values.edges.back() < span.end) {
    const auto text_of = [&](double time) {
      return wanted.axis ? wanted.axis->text_at(time) : to_text(time);
    };
    fail("--edges must cover the window, but run only from ", text_of(values.edges.front()), " to ",
         text_of(values.edges.back()),
         "; add an edge, give --start and --end, or for a cycle give --period");
  }
  return piecewise_baseline{values};
}

STIPPLE_INLINE bool names(std::string_view name, std::string_view family) {
  return std::ranges::equal(name, family, {},
                            [](char letter) { return letter == '-' ? '_' : letter; });
}

STIPPLE_INLINE bool is_searched(std::string_view kernel) {
  return names(kernel, multi_scale_kernel::family) || names(kernel, dead_time_kernel::family);
}

STIPPLE_INLINE bool is_omori(std::string_view kernel) {
  return kernel.ends_with(omori_kernel::family);
}

inline any_marks make_marks(const specification& wanted, const events& data,
                            const registry& known) {
  if (wanted.marks.empty() || wanted.kernel == no_kernel::family) return {};
  if (wanted.marks_by_type && data.type_count() > 1) {
    constexpr std::size_t most_types = 30;
    if (data.type_count() > most_types || wanted.process != "hawkes")
      fail<limit_error>("marks by type are for a model that links every pair of up to ", most_types,
                        " types");
    specification one = wanted;
    one.marks_by_type = false;
    std::vector<any_marks> each;
    while (each.size() < data.type_count())
      each.push_back(make_marks(one, marks_of_type(data, each.size()), known));
    return any_marks::by_type(each);
  }
  if (wanted.marks == power_marks::family) return power_marks{};
  if (wanted.marks != exponential_marks::family) return known.marks[wanted.marks];
  exponential_marks_values values{
      .reference = wanted.reference_mark.value_or(exponential_marks{}.suited_to(data).reference())};
  const bool is_etas = is_omori(wanted.kernel) &&
                       (wanted.baseline == "auto" || wanted.baseline == "constant") &&
                       has_magnitudes(data);
  if (wanted.mark_law == "auto" && (is_etas || wanted.max_mark)) {
    values.distribution = gutenberg_richter::estimated_from(
        data, values.reference, wanted.max_mark ? *wanted.max_mark : usual_maximum(data));
  } else if (wanted.mark_law == "gutenberg_richter") {
    values.distribution = gutenberg_richter::estimated_from(data, values.reference,
                                                            wanted.max_mark.value_or(infinity));
  } else if (wanted.mark_law != "observed" && wanted.mark_law != "auto") {
    fail("'", wanted.mark_law, "' is no law of marks; use auto, observed or gutenberg_richter");
  }
  return exponential_marks{values};
}

inline any_kernel_table kernels_named(const specification& wanted, const registry& known) {
  if (is_searched(wanted.kernel)) {
    if (!wanted.made_kernels)
      fail("the kernel ", wanted.kernel,
           " is found by choose_model or by fit, for a model in time");
    return *wanted.made_kernels;
  }
  if (wanted.kernel == histogram_kernel::family)
    fail(
        "a histogram kernel is for fit, compare and segment, with the identity link and no "
        "location");
  return {known.kernels[wanted.kernel == "auto" || wanted.kernel == "any" ? "exponential"
                                                                          : wanted.kernel],
          {wanted.decay}};
}

STIPPLE_INLINE any_hawkes make_hawkes(const specification& wanted, const any_baseline& background,
                                      const events& data, const registry& known) {
  const events inside = inside_of(data, wanted.region);
  any_hawkes model = any_hawkes::shaped_for(data, background, kernels_named(wanted, known),
                                            make_marks(wanted, inside, known).suited_to(inside),
                                            known.links[wanted.link]);
  if (wanted.dispersion == "auto" || wanted.dispersion == "none") return model;
  return model.with_dispersion(
      {dispersion::form_named(wanted.dispersion), std::vector<double>(data.type_count(), 1.0)});
}

/// At the given edges, or else at the cuts that suit the events best.
inline any_baseline make_steps(const specification& wanted, const events& data) {
  if (!wanted.edges.empty()) return make_pieces({.edges = wanted.edges, .axis = wanted.axis}, data);
  const data_summary summary{data, data.type_count()};
  if (!(summary.duration > 0))
    fail<data_error>("the window has no length; give a start and an end to fit in");
  const weighted_events seen{data, summary};
  return shape_search{data, summary, seen, 1}.steps(constant_baseline{1.0}).factor;
}

STIPPLE_INLINE any_baseline times_covariates(const any_baseline& background,
                                             const specification& wanted) {
  if (wanted.covariates.names.empty()) return background;
  return covariate_baseline{background, wanted.covariates};
}

/// The first factor has the rate of each type, and any holidays and closures.
inline any_baseline make_product(const specification& wanted, const events& data,
                                 const registry& known) {
  std::vector<any_baseline> factors;
  specification part = wanted;
  std::istringstream names{wanted.baseline};
  while (std::getline(names, part.baseline, ',')) {
    if (part.baseline == "auto")
      fail("a product of baselines names all its factors; 'auto' stands alone");
    factors.push_back(make_baseline(part, data, known));
    part.holidays = part.closed = {};
    part.plug_in = false;
  }
  return product_baseline{std::move(factors)};
}

inline sparse_hawkes make_sparse(const specification& wanted, const events& data,
                                 const registry& known) {
  const any_hawkes unit{constant_baseline{0.0}, branching{0.0},
                        any_kernel_table{kernels_named(wanted, known).kernel()}.suited_to(data),
                        make_marks(wanted, data, known).suited_to(data), known.links[wanted.link]};
  return sparse_hawkes{make_baseline(wanted, data, known).suited_to(data), {}, unit}.named(
      data.type_names());
}

inline mtd make_mtd(const specification& wanted, const events& data, const registry& known) {
  if (data.type_count() > 1)
    fail("an MTD model has one type of event; leave out --type to take all events together");
  mtd model = known.mtd_of(wanted.order, wanted.transition, wanted.marginal);
  if (!wanted.immigration.empty())
    model = known.duration_laws[wanted.immigration].with_immigration(model);
  if (wanted.by_lag) model = model.by_lag();
  model = model.with_start(wanted.initial);
  return wanted.period ? model.with_season({*wanted.period, wanted.harmonics, wanted.season})
                       : model;
}

inline space_options make_space(const specification& wanted, const events& data) {
  // Where a fit starts.
  constexpr double area_growth = 0.5;
  constexpr double address_share = 0.2;
  space_options options{.region = wanted.region.value_or(region{}),
                        .floor = wanted.floor,
                        .projection = wanted.projection,
                        .tolerance = wanted.tolerance};
  if (wanted.area_growth) options.area_growth = area_growth;
  if (wanted.made_background) {
    options.background = *wanted.made_background;
  } else if (wanted.background == "declustered") {
    fail("a declustered background is made by choose_model, or by fit");
  } else if (wanted.background == "uniform") {
    options.background = uniform_background{};
    if (!wanted.region) options.region = box_around(data);
  } else if (wanted.background == "addresses") {
    options.background = kernel_density_background{.address_share = address_share};
  } else if (wanted.background != "auto" && wanted.background != "kernel_density") {
    fail("'", wanted.background,
         "' is no background; use auto, uniform, declustered, kernel_density or addresses");
  }
  return options;
}

}  // namespace detail

STIPPLE_INLINE any_baseline make_baseline(const specification& wanted, const events& data,
                                          const registry& known) {
  const std::string& family = wanted.baseline;
  if (!wanted.covariates.names.empty()) {
    specification plain = wanted;
    plain.covariates = {};
    return detail::times_covariates(make_baseline(plain, data, known), wanted);
  }
  if (wanted.made_baseline) return *wanted.made_baseline;
  if (known.baselines.has(family)) return known.baselines[family];
  if (family.find(',') != std::string::npos) return detail::make_product(wanted, data, known);
  if (family == "trend") return trend_baseline{{.span = detail::span_of(data)}};
  if (family == "steps") return detail::make_steps(wanted, data);
  const bool cyclic = family == "daily" || family == "weekly";
  if (family == "calendar" || !wanted.holidays.empty() || !wanted.closed.empty() ||
      wanted.plug_in || (cyclic && wanted.axis && !wanted.period))
    return detail::make_calendar(wanted, data);
  if (family == "constant" || family == "auto")
    return constant_baseline{std::vector<double>(data.type_count(), 1.0)};
  if (family == "piecewise" || (cyclic && wanted.period)) return detail::make_pieces(wanted, data);
  if (!cyclic && family != "harmonic")
    detail::fail("'", family,
                 "' is no baseline; use constant, trend, steps, piecewise, daily, weekly, calendar "
                 "or harmonic");
  if (!wanted.period)
    detail::fail("--baseline ", family, " needs --period, the length of its cycle in model time");
  return harmonic_baseline{
      {.period = *wanted.period, .harmonics = wanted.harmonics, .axis = wanted.axis}};
}

STIPPLE_INLINE any_process make_model(const specification& wanted, const events& data,
                                      const registry& known) {
  if (known.processes.has(wanted.process))
    return any_process{
        known.processes[wanted.process].erased().suited_to(data)->named(data.type_names())};
  if (wanted.process == "mtd") return detail::make_mtd(wanted, data, known);
  if (wanted.process == "sparse") return detail::make_sparse(wanted, data, known);
  if (wanted.process != "hawkes")
    detail::fail("'", wanted.process,
                 "' is no process; use hawkes, sparse, mtd or a registered one");
  const any_hawkes in_time =
      detail::make_hawkes(wanted, make_baseline(wanted, data, known), data, known);
  if (wanted.space.empty()) return in_time;
  const auto make = [&](const space_options& options) {
    return known.spatial_kernels[wanted.space == "auto" ? "gaussian" : wanted.space](in_time,
                                                                                     options);
  };
  return spatial_hawkes::shaped_by(make, data, detail::make_space(wanted, data));
}

}  // namespace stipple
