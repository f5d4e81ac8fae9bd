#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <stipple/analysis/choose.hpp>
#include <stipple/impl/choose/finding.hpp>
#include <stipple/impl/choose/model_search.hpp>
#include <stipple/impl/choose/rounding.hpp>
#include <stipple/impl/choose/space_finding.hpp>
#include <stipple/impl/choose/windows.hpp>
#include <stipple/impl/quakes/main_shock.hpp>
#include <stipple/impl/spatial/choice.hpp>

namespace stipple {

namespace detail {

/// Narrows what is open to the models that have the parts and the parameters that were named.
inline specification narrowed(specification wanted, const events& data, const fit_options& options,
                              const registry& known) {
  if (wanted.past != "auto" && wanted.past != "empty" && wanted.past != "running")
    fail("'", wanted.past, "' is no past; use auto, empty or running");
  if (wanted.marks_by_type && wanted.past == "auto") wanted.past = "empty";
  std::set<std::string> kinds;
  for (const auto& [name, value] : options.fixed) kinds.insert(name.substr(0, name.find('[')));
  for (const std::string& name : options.freed) kinds.insert(name.substr(0, name.find('[')));
  const bool has_calendar = !wanted.holidays.empty() || !wanted.closed.empty() || wanted.plug_in;
  if (wanted.baseline == "auto" && (kinds.contains("baseline") || has_calendar))
    wanted.baseline = "constant";
  if (kinds.erase("dispersion") + kinds.erase("mixing") > 0 && wanted.dispersion == "auto")
    wanted.dispersion = "batches";
  if (kinds.erase("rate_noise") > 0 && wanted.dispersion != "none") wanted.dispersion = "noise";
  if (kinds.empty() || is_omori(wanted.kernel))
    wanted = with_etas_defaults(wanted, inside_of(data, wanted.region));
  if (wanted.kernel != "auto" && wanted.kernel != "any") return wanted;
  for (const model_parameter& each :
       make_baseline(wanted, data, known).suited_to(data).parameters(data.type_names()))
    kinds.erase(std::string{each.description.name});
  if (!kinds.empty() || wanted.link != "identity" || wanted.decay != sharing::shared)
    wanted.kernel = "any";
  std::size_t most = 0;
  for (const std::string kernel : {"exponential", "gamma", "lomax", "omori", "exponential_sum"}) {
    const std::size_t shared = std::ranges::count_if(
        known.kernels[kernel].parameters(),
        [&](const parameter& each) { return kinds.contains(std::string{each.name}); });
    if (shared > most) std::tie(most, wanted.kernel) = std::pair{shared, kernel};
  }
  return wanted;
}

inline std::optional<time_axis> axis_on_one_clock(const std::optional<time_axis>& axis) {
  return axis && !axis->clock.is_several() ? axis : std::nullopt;
}

inline observation observation_for(const specification& wanted, const events& data,
                                   const fit_options& options) {
  const auto held = options.fixed.find("baseline");
  specification seen = wanted;
  seen.spread = seen.spread || names(wanted.kernel, multi_scale_kernel::family);
  return with_spreading(choose_windows(data, held != options.fixed.end() && held->second == 0),
                        seen, data);
}

/// `given` are the events as they came.
inline model_choice with_rounding_told(model_choice choice, const events& given) {
  if (choice.data.resolution() > 0)
    choice.notes.push_back(
        words_for_rounding(given, choice.data, choice.observed, wording{choice.named.axis}));
  return choice;
}

/// A sequence that begins with its own first event has no past.
inline specification with_past_for(specification wanted, const observation& seen) {
  if (seen.from_first && wanted.past == "auto") wanted.past = "empty";
  return wanted;
}

/// One search, from the windows to the best model.
struct finished_search {
  observation seen;
  trial_bench bench;
  model_search search;
  const trial* winner;

  finished_search(const specification& wanted, const events& data, const fit_options& options,
                  const registry& known, observation windows)
      : seen{std::move(windows)},
        bench{with_past_for(narrowed(wanted, data, options, known), seen), observed_as(data, seen),
              options, known},
        search{bench, axis_on_one_clock(wanted.axis)},
        winner{search.needs_guide() ? &guided() : &search.run()} {}
  finished_search(const finished_search&) = delete;
  finished_search& operator=(const finished_search&) = delete;

  const trial& guided() {
    specification exact = bench.wanted();
    exact.dispersion = "none";
    trial_bench quick{exact, one_of_each(bench.data()), bench.options(), bench.known()};
    return search.follow(model_search{quick, axis_on_one_clock(exact.axis)}.run());
  }

  [[nodiscard]] model_choice choice() const {
    model_choice result{bench.wanted(), winner->task.data, seen, winner->plan.closed};
    result.named.kernel = winner->plan.kernel;
    if (is_searched(winner->plan.kernel)) result.named.made_kernels = winner->model.kernels();
    result.named.made_baseline = winner->plan.form.baseline(result.data.type_count());
    result.named.baseline = winner->plan.form.shapes.empty()
                                ? "constant"
                                : std::string{result.named.made_baseline->family()};
    result.named.past = winner->plan.running ? "running" : "empty";
    result.named.dispersion = winner->model.dispersion().name();
    if (winner->plan.running) result.observed.past = steady_past(result.data);
    result.searched = winner->report.settings;
    const wording say{bench.wanted().axis};
    result.notes = notes_on(*winner, seen, say);
    for (std::string& note : words_for_dispersion(*winner, say))
      result.notes.push_back(std::move(note));
    add_to(result.candidates);
    return result;
  }

  /// Of those that share a name, such as steps at nearly the same cuts, only the best.
  void add_to(std::vector<tried_model>& candidates) const {
    for (const trial& each : bench.trials()) {
      if (&each == winner || (each.admissible && (!each.plan.triggers() || search.may_win(each))))
        candidates.push_back({each.plan.name(), each.bic(), each.report.log_likelihood,
                              each.report.free_count(), each.model.spectral_radius()});
    }
    std::ranges::stable_sort(candidates, {}, &tried_model::bic);
    std::set<std::string> names;
    std::erase_if(candidates,
                  [&](const tried_model& each) { return !names.insert(each.name).second; });
  }
};

/// How far a rival trails the winner, for a forecast. The prior behind BIC is far wider than a
/// branching can be, and so is hard on a kernel.
inline double lag_of(const trial& rival, const trial& winner) {
  return std::max(rival.bic() - winner.bic(), 0.0) /
         (rival.plan.triggers() && !winner.plan.triggers() ? 2 : 1);
}

/// The nearest few that see the events as the winner does, each with the odds that BIC gives it.
inline std::vector<weighted_model> close_rivals_of(const finished_search& done) {
  constexpr std::size_t most = 4;
  constexpr double least_odds = 0.01;
  // The rivals of a larger model would multiply the size of its file.
  constexpr std::size_t most_parameters = 2000;
  const trial& winner = *done.winner;
  std::vector<weighted_model> rivals;
  std::set<std::string> names{winner.plan.with_past(false).name()};
  std::vector<const trial*> ranked;
  for (const trial& each : done.bench.trials()) ranked.push_back(&each);
  std::ranges::stable_sort(ranked, {}, [&](const trial* each) { return lag_of(*each, winner); });
  for (const trial* const each : ranked) {
    const double odds = std::exp(-lag_of(*each, winner) / 2);
    if (rivals.size() == most || odds < least_odds || winner.plan.in_full) break;
    if (each != &winner && done.search.may_win(*each) && each->plan.closed == winner.plan.closed &&
        each->report.estimates.size() <= most_parameters &&
        (each->model.spectral_radius() < 1 || !(winner.model.spectral_radius() < 1)) &&
        names.insert(each->plan.with_past(false).name()).second)
      rivals.push_back({each->model, each->report.spread, odds});
  }
  return rivals;
}

/// The winner's own interval, and its close rivals'. Theirs shrink to a point as they fall behind.
/// A rival that lies outside the winner's own is named.
inline interval spanning_interval(const finished_search& done, std::vector<std::string>& doubts) {
  constexpr double noticeable = 0.05;
  const trial& winner = *done.winner;
  const double quantile = normal_quantile((1 + winner.report.level) / 2);
  const interval own = winner.plan.triggers()
                           ? radius_interval(winner, quantile)
                           : interval{0, done.bench.wanted().kernel == no_kernel::family
                                             ? 0
                                             : room_for_branching(done.bench, winner, quantile)};
  interval all = own;
  double farthest = noticeable;
  for (const trial& rival : done.bench.trials()) {
    // Clusters make up shapes by chance, more often than BIC allows for among independent events.
    const bool explains_shapes = rival.plan.form.shapes.size() < winner.plan.form.shapes.size();
    const double behind =
        explains_shapes ? lag_of(rival, winner) : std::max(rival.bic() - winner.bic(), 0.0);

    if (&rival == &winner || behind >= close_rival || !done.search.may_win(rival) ||
        winner.plan.in_full)
      continue;
    const double radius = rival.model.spectral_radius();
    const interval theirs =
        rival.plan.triggers()
            ? radius_interval(rival, quantile * std::sqrt(1 - behind / close_rival))
            : interval{};
    all = {std::min({all.start, theirs.start, radius}), std::max({all.end, theirs.end, radius})};
    const double outside = rival.plan.triggers() == winner.plan.triggers()
                               ? std::max(own.start - radius, radius - own.end)
                               : std::abs(radius - winner.model.spectral_radius());
    if (!(outside > farthest)) continue;
    farthest = outside;
    doubts = {concat("The data cannot tell this from another model (", rival.plan.name(), ")",
                     rival.plan.triggers() ? ", whose branching is " + wording::ratio(radius) : "",
                     ". The interval spans both.")};
  }
  return all;
}

/// Looks for a model that plainly beats a named one. Among many events, that is worth its time only
/// if the fit has failed its test.
inline void look_beyond(chosen_fit& result, const specification& wanted,
                        const finished_search& done, const events& data) {
  constexpr std::size_t many_events = 20'000;
  constexpr double plainly = 10;
  const bool all_open = wanted.kernel == "auto" && wanted.baseline == "auto" &&
                        wanted.past == "auto" && (wanted.dispersion == "auto" || !data.in_bins()) &&
                        done.bench.is_plain();
  const fit_options& options = done.bench.options();
  if (!all_open && options.fixed.empty() && done.bench.is_plain() &&
      (done.bench.summary().tallies < many_events || result.misfit.p_value < 0.01)) {
    const specification open{.covariates = wanted.covariates,
                             .axis = wanted.axis,
                             .marks = wanted.marks,
                             .marks_by_type = wanted.marks_by_type,
                             .mark_law = wanted.mark_law,
                             .reference_mark = wanted.reference_mark,
                             .max_mark = wanted.max_mark,
                             .unit = wanted.unit};
    finished_search{open,
                    data,
                    {.threads = options.threads, .on_progress = options.on_progress},
                    done.bench.known(),
                    done.seen}
        .add_to(result.choice.candidates);
  }
  const tried_model& best = result.choice.candidates[0];
  if (best.bic < done.winner->bic() - plainly && !all_open)
    result.finding.push_back(concat(
        "The data plainly prefer another model to the named one, by ",
        decimals(done.winner->bic() - best.bic, 0), " in BIC: ", best.name,
        best.spectral_radius > 0 ? ", with a branching of " + wording::ratio(best.spectral_radius)
                                 : "",
        "."));
}

STIPPLE_INLINE chosen_fit fit_in_time(const specification& wanted, const events& data,
                                      const fit_options& options, const registry& known) {
  const events rounded_data = with_rounding_found(wanted, data);
  const finished_search done{wanted, rounded_data, options, known,
                             observation_for(wanted, rounded_data, options)};
  const trial& winner = *done.winner;
  fit_report report = winner.report;
  if (winner.observations() <= options.profile_up_to &&
      winner.model.kernel_family() != multi_scale_kernel::family)
    profile_intervals(report, winner.task);
  chosen_fit result{result_of(std::move(report), winner.task),
                    with_rounding_told(done.choice(), data)};
  result.fast_branching_bound = fast_branching_bound(winner);
  result.close_rivals = close_rivals_of(done);
  result.misfit = misfit_test(result, result.model, result.choice.data);
  std::vector<std::string> doubts;
  result.spectral_radius_interval = spanning_interval(done, doubts);
  if (wanted.kernel != no_kernel::family)
    result.finding =
        words_for_triggering(winner, result.spectral_radius_interval, wording{wanted.axis});
  for (const auto* const more : {&std::as_const(result.choice.notes), &std::as_const(doubts)})
    result.finding.insert(result.finding.end(), more->begin(), more->end());
  if (done.bench.was_cut_short())
    result.warnings.emplace_back(
        "some larger models would have taken too long, and were not tried; to fit one, name its "
        "--kernel and --baseline");
  look_beyond(result, wanted, done, rounded_data);
  add_aftershocks(result, wanted, options);
  return result;
}

STIPPLE_INLINE text_table table_of(const std::vector<tried_model>& candidates) {
  constexpr std::size_t most_shown = 6;
  text_table table{{"model", "parameters", "BIC above the best", "branching"}};
  bool has_poisson = false;
  for (const tried_model& each : candidates) {
    // The best model without triggering is always of interest.
    if (table.size() > most_shown && (has_poisson || each.spectral_radius != 0)) continue;
    has_poisson = has_poisson || each.spectral_radius == 0;
    table.push_back({each.name, to_text(each.parameter_count),
                     decimals(each.bic - candidates[0].bic, 1),
                     wording::ratio(each.spectral_radius)});
  }
  return table;
}

STIPPLE_INLINE std::string verdict_of(const test_result& misfit, bool in_bins) {
  const std::string_view tested = in_bins ? "The counts" : "The gaps between events";
  if (std::isnan(misfit.p_value)) return "Test of fit: too few events.";
  return concat("Test of fit: p ",
                misfit.p_value < 1e-10 ? "below 1e-10" : "= " + rounded(misfit.p_value, 2), ". ",
                tested,
                misfit.p_value < 0.05 ? " do not follow the model, so take its figures as rough."
                                      : " agree with the model.");
}

/// The nearest baseline that a histogram kernel takes. Of a product, only the last factor is kept.
inline any_baseline in_pieces(const any_baseline& given) {
  constexpr std::size_t by_term = 8;
  if (const auto* const product = given.get_if<product_baseline>())
    return in_pieces(product->factors().back());
  if (const auto* const trend = given.get_if<trend_baseline>())
    return piecewise_baseline{
        {.edges = even_edges(trend->span().start, trend->span().end, by_term * trend->degree())}};
  if (const auto* const cycle = given.get_if<harmonic_baseline>())
    return piecewise_baseline{{.edges = even_edges(0, cycle->period(), 3 * by_term),
                               .period = cycle->period(),
                               .axis = cycle->axis()}};
  const auto* const calendar = given.get_if<calendar_baseline>();
  if (calendar == nullptr) return given;
  const time_axis& axis = calendar->options().axis;
  const double week = 7 * seconds_in(time_unit::day) / seconds_in(axis.unit);
  return piecewise_baseline{{.edges = even_edges(0, week, calendar->options().by_hour ? 7 * 24 : 7),
                             .period = week,
                             .axis = axis}};
}

/// For a network, where a drift that is too slight for BIC would still pass for links.
inline baseline_form with_spare_degree(baseline_form form) {
  for (rate_shape& each : form.shapes) {
    if (const auto* const trend = each.factor.get_if<trend_baseline>())
      each.factor =
          trend_baseline{{.span = trend->span(),
                          .degree = std::min(trend->degree() + 1, trend_baseline::highest_degree)}};
  }
  return form;
}

inline bool is_chosen(const specification& wanted) {
  const bool chosen =
      (wanted.process == "hawkes" || wanted.process == "sparse") && wanted.space.empty();
  if (wanted.past == "running" &&
      (!chosen || wanted.process == "sparse" || wanted.kernel == histogram_kernel::family))
    fail(
        "a running past (--past) is for a Hawkes model in time whose kernel has a formula, and "
        "that links every pair of types");
  return chosen;
}

inline space_choice choose_places(const specification& wanted, const events& data,
                                  const fit_options& options, const registry& known) {
  constexpr std::size_t fewest_for_shapes = 50;
  const observation seen = with_spreading({}, wanted, data);
  specification open = options.fixed.empty() && options.freed.empty()
                           ? wanted
                           : narrowed(wanted, data, options, known);
  if (!open.holidays.empty() || !open.closed.empty() || open.plug_in)
    open.baseline = open.baseline == "auto" ? "constant" : open.baseline;
  for (const auto& [name, value] : options.fixed) {
    if (open.space == "auto" && name.starts_with("space"))
      open.space = name == "space[shape]" || name == "space[scale]" ? spatial_power_law::family
                                                                    : spatial_gaussian::family;
    if (open.background == "auto" && name.starts_with("background"))
      open.background = "kernel_density";
  }
  const events inside = inside_of(data.spread(), wanted.region);
  model_choice choice{with_etas_defaults(open, inside), observed_as(data, seen), seen};
  baseline_form form;
  // The times alone show a cycle or a trend, which would otherwise pass for triggering from afar.
  if (open.baseline == "auto" && !open.made_baseline && !suits_etas(open, inside) &&
      data_summary{data, data.type_count()}.duration > 0 &&
      data.scored_count() >= fewest_for_shapes) {
    const finished_search in_time{
        {.past = "empty", .spread = true, .covariates = open.covariates, .axis = open.axis},
        pooled(choice.data),
        {.threads = options.threads, .on_progress = options.on_progress},
        known,
        {}};
    form = in_time.winner->plan.form;
    choice.closed = in_time.winner->plan.closed;
    choice.searched = in_time.winner->report.settings;
    choice.data = observed_as(data, choice);
    choice.named.made_baseline = form.baseline(data.type_count());
    choice.named.baseline =
        form.shapes.empty() ? "constant" : std::string{choice.named.made_baseline->family()};
  }
  return choose_in_space(std::move(choice), form.baseline(1), options, known);
}

inline chosen_fit fit_in_space(const specification& wanted, const events& data,
                               const fit_options& options, const registry& known) {
  space_choice found = choose_places(wanted, with_rounding_found(wanted, data), options, known);
  const model_choice choice = with_rounding_told(std::move(found.choice), data);
  any_process shape = make_model(choice.named, choice.data, known);
  const bool is_near = found.start.size() > 0 && options.max_iterations > 0;
  fit_options own = options;
  // Without iterations, the family does not climb by itself.
  if (is_near) std::tie(shape, own.max_iterations) = std::pair{shape.with_values(found.start), 0};
  fit_task task = fittable{shape}.task(choice.data, own);
  task.options = options;
  task.methods->check_size(task, task.event_count);
  fit_report report = climb_from(is_near ? std::vector{task.values} : starts_for(task), task);
  // Slow triggering can redraw each type's map, which the choice on all types together ruled out.
  if (!found.pooled_delays.empty() &&
      stands_in_for_background(shape.with_values(estimated_values(report)), choice.data)) {
    own.fixed.merge(found.pooled_delays);
    task = fittable{shape}.task(choice.data, own);
    report = climb_from(starts_for(task), task);
  }
  report.settings += choice.searched;
  if (report.event_count <= options.profile_up_to) profile_intervals(report, task);
  chosen_fit result{result_of(std::move(report), task), choice};
  result.misfit = misfit_test(result, result.model, choice.data);
  add_finding_in_space(result, wanted, task);
  add_aftershocks(result, wanted, options);
  return result;
}

/// Of events whose rounding is settled.
inline model_choice choose_parts(const specification& wanted, const events& data,
                                 const fit_options& options, const registry& known) {
  if (!is_chosen(wanted)) {
    if (!wanted.space.empty() && wanted.process == "hawkes")
      return choose_places(wanted, data, options, known).choice;
    const observation seen = with_spreading({}, wanted, data);
    return {wanted, observed_as(data, seen), seen};
  }
  const observation windows = observation_for(wanted, data, options);
  specification open = narrowed(wanted, data, options, known);
  const auto is_open = [](const std::string& part) { return part == "auto" || part == "any"; };
  const bool histogram = wanted.kernel == histogram_kernel::family;
  if (wanted.process == "sparse" || histogram) open.past = "empty";
  if (windows.spread || !data.in_bins()) open.dispersion = "none";
  if (!is_open(open.kernel) && !is_open(open.baseline) && !is_open(open.dispersion) &&
      open.past == "empty" && (open.made_kernels || !is_searched(open.kernel)))
    return {open, observed_as(data, windows), windows};
  if (histogram) {
    open.kernel = "any";
    model_choice choice = finished_search{open, data, options, known, windows}.choice();
    choice.named.kernel = wanted.kernel;
    choice.named.made_baseline = in_pieces(*choice.named.made_baseline);
    choice.notes = notes_on_observation(windows, choice.closed);
    if (choice.named.baseline != "constant")
      choice.notes.emplace_back("The baseline varies, and is taken in pieces (see --baseline).");
    return choice;
  }
  if (wanted.process == "hawkes")
    return finished_search{open, data, options, known, windows}.choice();

  // A network takes its baseline from all events together if it has many types, and is itself the
  // test of whether any link holds.
  const bool together = data.type_count() > most_types_apart || is_searched(open.kernel);
  specification dense = open;
  dense.process = "hawkes";
  if (together) dense.marks.clear();
  const finished_search done{dense,
                             together ? pooled(data) : data,
                             {.threads = options.threads, .on_progress = options.on_progress},
                             known,
                             windows};
  model_choice choice = done.choice();
  if (is_open(open.kernel))
    open.kernel =
        done.winner->plan.triggers() && !together ? done.winner->plan.kernel : "exponential";
  // All links share one kernel.
  if (is_searched(open.kernel)) {
    dense.kernel = open.kernel;
    dense.marks.clear();
    open.made_kernels =
        (together
             ? choice
             : finished_search{dense, pooled(data), {.threads = options.threads}, known, windows}
                   .choice())
            .named.made_kernels;
  }
  if (is_open(open.baseline)) {
    open.made_baseline = with_spare_degree(done.winner->plan.form).baseline(data.type_count());
  } else {
    choice.closed.clear();
    choice.notes.clear();
  }
  choice.named = open;
  choice.data = observed_as(data, choice);
  return choice;
}

STIPPLE_INLINE sequence as_history(const sequence& run, const model_choice& choice) {
  const observation& seen = choice.observed;
  return observed_as(rounded_as(events{run, choice.data.type_names()}, choice),
                     {.past = seen.past, .spread = seen.spread, .keep_ties = seen.keep_ties})
      .sequences()[0];
}

STIPPLE_INLINE events rounded_as(const events& data, const model_choice& choice) {
  const double resolution = data.knows_resolution() ? 0 : choice.data.resolution();
  return resolution > 0 ? in_bins(data, resolution, choice.named.axis, choice.named.seed) : data;
}

}  // namespace detail

STIPPLE_INLINE chosen_fit fit(const specification& wanted, const events& data,
                              const fit_options& options, const registry& known) {
  if (detail::is_chosen(wanted) && wanted.process == "hawkes")
    return detail::fit_in_time(wanted, data, options, known);
  if (!wanted.space.empty() && wanted.process == "hawkes")
    return detail::fit_in_space(wanted, data, options, known);
  const model_choice choice = choose_model(wanted, data, options, known);
  chosen_fit result{fit(make_model(choice.named, choice.data, known), choice.data, options),
                    choice};
  result.misfit = misfit_test(result, result.model, choice.data);
  result.finding =
      detail::own_family_of(result.model).account(result.model, choice.data, wanted.axis).sentences;
  return result;
}

STIPPLE_INLINE model_choice choose_model(const specification& wanted, const events& data,
                                         const fit_options& options, const registry& known) {
  return detail::with_rounding_told(
      detail::choose_parts(wanted, detail::with_rounding_found(wanted, data), options, known),
      data);
}

STIPPLE_INLINE model_choice choose_observation(const specification& wanted, const events& data,
                                               const fit_options& options, const registry& known) {
  const events rounded_data = detail::with_rounding_found(wanted, data);
  model_choice choice{wanted, rounded_data,
                      detail::observation_for({.spread = true}, rounded_data, options)};
  detail::trial_bench bench{{.kernel = "exponential", .axis = wanted.axis},
                            pooled(observed_as(rounded_data, choice.observed)),
                            {.threads = options.threads},
                            known};
  if (const auto axis = detail::axis_on_one_clock(wanted.axis); axis && !wanted.period)
    choice.closed = detail::model_search{bench, axis}.closures();
  choice.notes = detail::notes_on_observation(choice.observed, choice.closed);
  choice.data = observed_as(rounded_data, choice);
  return detail::with_rounding_told(choice, data);
}

STIPPLE_INLINE events observed_as(const events& data, const model_choice& choice) {
  const events seen = observed_as(detail::rounded_as(data, choice), choice.observed);
  return choice.closed.empty() ? seen : outside_of(seen, *choice.named.axis, choice.closed);
}

STIPPLE_INLINE uncertain_model with_uncertainty(const chosen_fit& fitted) {
  uncertain_model result{{{fitted.model, fitted.spread}},
                         fitted.record,
                         fitted.choice.closed,
                         fitted.choice.named.axis,
                         fitted.aftershocks};
  if (fitted.spread.errors.empty() && fitted.model.erased().baseline() == nullptr)
    result.record.reset();
  result.models.insert(result.models.end(), fitted.close_rivals.begin(), fitted.close_rivals.end());
  return result;
}

STIPPLE_INLINE forecast_result forecast(const chosen_fit& fitted, const sequence& history,
                                        const forecast_options& options, random_engine& random) {
  return forecast(with_uncertainty(fitted), detail::as_history(history, fitted.choice), options,
                  random);
}

STIPPLE_INLINE std::ostream& operator<<(std::ostream& out, const chosen_fit& fitted) {
  for (const std::string& sentence : fitted.finding) out << sentence << '\n';
  out << detail::verdict_of(fitted.misfit, fitted.choice.data.in_bins()) << "\n\n";
  if (fitted.choice.candidates.size() > 1)
    out << text::aligned(detail::table_of(fitted.choice.candidates)) << '\n';
  return out << static_cast<const fit_report&>(fitted);
}

}  // namespace stipple
