#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <sstream>
#include <string>
#include <vector>

#include <stipple/analysis/bins.hpp>
#include <stipple/analysis/maps.hpp>
#include <stipple/baselines/open_hours.hpp>
#include <stipple/impl/summary/long_run.hpp>
#include <stipple/io/report.hpp>
#include <stipple/models/etas.hpp>

namespace stipple {
namespace detail {

/// With marks, the branching is that of an event whose weight is 1.
inline std::string at_reference(const any_hawkes& model) {
  if (!model.marked()) return "";
  const auto* const marks = model.marks().get_if<exponential_marks>();
  return marks != nullptr ? " with a mark of " + rounded(marks->reference())
                          : " with the reference mark";
}

inline void report_hawkes(const any_hawkes& model, summary& out) {
  out.object()["spectral_radius"] = model.spectral_radius();
  if (model.kernel_family() == "none") return;
  out.text << (model.type_count() > 1 ? "branching[source->target]" : "branching")
           << " is the mean number of events that one event" << at_reference(model)
           << " triggers directly\n";
  report_long_run(model, out);
  if (model.kernel_family() == "omori" && model.type_count() == 1 && model.link().is_identity() &&
      model.baseline().get_if<constant_baseline>() != nullptr &&
      (!model.marked() || model.marks().get_if<exponential_marks>() != nullptr)) {
    const double reference =
        model.marked() ? out.object()["model"]["marks"]["reference"].get<double>() : 0;
    const ogata_parameters ogata = in_ogata_form(model, reference);
    out.object()["ogata"] = {{"mu", ogata.mu},
                             {"K", ogata.k},
                             {"c", ogata.c},
                             {"alpha", ogata.alpha},
                             {"p", ogata.p},
                             {"reference", reference},
                             {"time_unit", ogata.time_unit}};
    out.text << "in Ogata's form: " << ogata << '\n';
  }
}

inline void report_space(const spatial_hawkes& model, const fit_report& fitted, const events& data,
                         summary& out) {
  const auto [triggered, same_place] = attribute(model, data);
  out.object()["floor"] = model.floor();
  out.object()["triggered_share"] = triggered;
  out.object()["same_address_share"] = same_place;
  if (same_place > 0)
    out.text << decimals(100 * triggered, 1) << "% of the events are triggered, and "
             << decimals(100 * same_place, 1)
             << "% of that is at the same address; the floor of the widths is "
             << rounded(model.floor(), 4) << '\n';
  if (model.space()->layout->kernel_density() == nullptr && !model.space()->layout->declustered)
    return;
  out.object()["left_out_log_likelihood"] = fitted.log_likelihood;
  out.text << "the log-likelihood above leaves each event out of its own background; with it in, "
              "as score has it, it is "
           << decimals(log_likelihood(model, data), 4) << '\n';
}

inline void report_apart(const spatial_hawkes& model, const events& data, summary& out) {
  const auto [time, space] = score_apart(model, data);
  out.object().update({{"time_log_likelihood", time}, {"space_log_likelihood", space}});
  const auto count = static_cast<double>(scored_count(model, data));
  if (count > 0)
    out.text << "for each event, that is " << decimals(time / count, 4) << " in time and "
             << decimals(space / count, 4) << " in space\n";
}

inline check_result report_check(const any_process& model, const events& data, bool was_fitted,
                                 summary& out) {
  check_result result = check(model, data);
  out.object()["log_likelihood"] = result.log_likelihood;
  out.object()["ks"] = json_of(result.ks);
  out.object()["ljung_box"] = json_of(result.ljung_box);
  if (const std::size_t given = data.scored_count() - result.event_count; given > 0) {
    out.object()["events"] = result.event_count;
    out.object()[model.located() ? "events_outside" : "conditioning_events"] = given;
    if (model.located()) {
      out.warn({counted(given, "event") + " outside the region taken as history, and not scored"});
    } else {
      out.text << "the likelihood is conditional on the first " << counted(given, "event")
               << (data.sequences().size() > 1 ? ", over all sequences\n" : "\n");
      if (result.event_count == 0)
        out.warn({"there are too few events for the model's order, so none is scored"});
    }
  }
  // On the events of a fit, these tests mean something only if they reject.
  std::istringstream lines{(std::ostringstream{} << result).str()};
  for (const test_result& test : {result.ks, result.ljung_box}) {
    std::string line;
    if (std::getline(lines, line) && (!was_fitted || test.p_value < 0.05)) out.text << line << '\n';
  }
  if (const auto* const found = model.get_if<spatial_hawkes>();
      found != nullptr && result.event_count >= 50) {
    const test_result test = check_in_space(*found, data).chi_square;
    out.object()["chi_square"] = json_of(test);
    if (!std::isnan(test.p_value))
      out.text << "chi-square on a grid " << rounded(test.statistic, 4)
               << ", p = " << rounded(test.p_value, 3)
               << (test.p_value < 0.05 ? ": the model misses where events fall\n"
                                       : ": not rejected\n");
  }
  return result;
}

/// Names the first event that falls where the model's intensity is zero.
inline void refuse_ruled_out(const any_process& model, const event_file& file) {
  const auto refuse = [&](double time) {
    throw data_error{
        "the model rules out the event at " +
        (file.axis ? file.axis->text_at(time) : to_text(time)) +
        ", where its intensity is zero, so the events have no log-likelihood under it. Leave that "
        "time out (--start, --end, --windows), or fit a model that allows it, such as one with "
        "--link softplus"};
  };
  if (const any_hawkes* const binned = by_bins(model, file.data)) {
    for (const bin_fit& row : fit_by_bin(*binned, file.data, false)) {
      if (!std::isfinite(row.log_chance(row.count) + row.log_split)) refuse(row.span.start);
    }
  }
  for (const sequence& run : file.data.sequences()) {
    auto state = model.start(plan_for(run));
    walk(state, run, [&](const event& next) {
      if (!std::isfinite(state.score(next))) refuse(next.time);
    });
  }
}

/// With dates, a date; or on a cycle of a day or a week, a time of day.
inline std::string time_text(double time, const event_file& file, std::optional<double> period) {
  if (!file.axis) return rounded(time);
  const double days = period.value_or(0) / file.length_of("1day");
  const bool weekly = std::abs(days - 7) < 1e-9;
  if (period && !weekly && std::abs(days - 1) > 1e-9) return rounded(time);
  // A cycle starts on a Monday at midnight, as does the 5th of January 1970.
  instant reading = period ? time_axis{{4 * seconds_a_day}, file.axis->unit}.moment_at(time)
                           : file.axis->reading_at(time);
  if (file.axis->unit >= time_unit::s)
    reading = {reading.seconds + (reading.nanoseconds < 500'000'000 ? 0 : 1)};
  std::string text = iso_text(reading);
  if (period) text = text.substr(text.find('T') + 1, 5);
  if (weekly) text = concat(weekday_names.at((reading.seconds / seconds_a_day + 3) % 7), " ", text);
  return concat(text, " (", rounded(time), ")");
}

inline void report_hierarchy(const cut_hierarchy& hierarchy, summary& out) {
  out.object()["sectors"] = hierarchy.rates.size();
  out.object()["support"] = hierarchy.lag_edges.back();
  out.object()["hierarchy"] = hierarchy.cuts;
  out.object()["scores"] = hierarchy.scores;
  out.text << "\ncuts on the edges of the " << hierarchy.rates.size()
           << " sectors, with a support of " << rounded(hierarchy.lag_edges.back(), 4) << ":\n";
  for (std::size_t k = 1; k < std::min<std::size_t>(hierarchy.cuts.size(), 6); ++k) {
    out.text << k + 1 << " segments:";
    for (const double cut : hierarchy.cuts[k]) out.text << "  " << rounded(cut);
    out.text << '\n';
  }
  out.text << '\n';
}

/// How every fit ends. `misfit` is given if it has been told already.
inline void report_fit(const fit_report& fitted, const any_process& model, const event_file& file,
                       summary& out, std::optional<test_result> misfit = {}) {
  if (!misfit) {
    misfit = misfit_test(fitted, model, file.data);
    out.finding.push_back(verdict_of(*misfit, by_bins(model, file.data) != nullptr));
    out.text << out.finding.back() << '\n';
  }
  out.object()["misfit"] = json_of(*misfit);
  report_check(model, file.data, true, out);
  out.warn(own_warnings(fitted.warnings, file.data));
  draw(out, model, file);
}

inline void report_estimates(const fit_result<any_process>& fitted, const event_file& file,
                             summary& out) {
  out.object().update(fit_json(fitted, fitted.model, file));
  out.text << summary_of(fitted);
  out.tables.insert(out.tables.begin(), {"Estimates", rows_of(fitted.estimates, fitted.level)});
  if (const any_hawkes* const found = dense_part(fitted.model)) report_hawkes(*found, out);
  if (const auto* const found = fitted.model.get_if<spatial_hawkes>())
    report_space(*found, fitted, file.data, out);
  if (const auto* const found = fitted.model.get_if<mtd>()) report_long_run(*found, out);
}

inline void tell(summary& out, const std::vector<std::string>& sentences) {
  for (const std::string& sentence : sentences) {
    out.text << sentence << '\n';
    out.finding.push_back(sentence);
  }
  out.text << (sentences.empty() ? "" : "\n");
}

inline json json_of(const model_choice& choice) {
  return {{"kernel", choice.named.kernel},
          {"baseline", choice.named.baseline},
          {"past", choice.named.past},
          {"dispersion", choice.named.dispersion},
          {"resolution", choice.data.resolution()},
          {"closed", choice.closed},
          {"space", choice.named.space},
          {"background", choice.named.space.empty() ? "" : choice.named.background},
          {"notes", choice.notes}};
}

}  // namespace detail

STIPPLE_INLINE void describe(summary& out, const fit_result<any_process>& fitted,
                             const event_file& file) {
  detail::report_estimates(fitted, file, out);
  detail::report_fit(fitted, fitted.model, file, out);
}

STIPPLE_INLINE event_file as_chosen(event_file file, const model_choice& choice) {
  file.data = observed_as(detail::rounded_as(file.data, choice), choice.observed);
  if (file.data.knows_resolution()) file.reading.resolution = file.data.resolution();
  const bool from_first = file.reading.observed.from_first;
  const bool kept_ties = std::exchange(file.reading.observed, choice.observed).keep_ties;
  file.reading.observed.from_first |= from_first;
  if (kept_ties) file.reading.observed.spread = file.reading.observed.keep_ties = true;
  if (choice.closed.empty()) return file;
  const double end = detail::span_of(file.data).end;
  file.data = outside_of(file.data, *file.axis, choice.closed);
  if (!file.closed_until && detail::span_of(file.data).end < end) file.closed_until = end;
  file.reading.closed_hours.insert(file.reading.closed_hours.end(), choice.closed.begin(),
                                   choice.closed.end());
  return file;
}

STIPPLE_INLINE void describe(summary& out, const model_choice& choice) {
  out.warn(choice.warnings);
  if (choice.notes.empty()) return;
  out.object()["choice"] = detail::json_of(choice);
  detail::tell(out, choice.notes);
}

STIPPLE_INLINE void describe(summary& out, const chosen_fit& fitted, const event_file& file) {
  std::vector<std::string> sentences = fitted.finding;
  sentences.push_back(
      detail::verdict_of(fitted.misfit, detail::by_bins(fitted.model, file.data) != nullptr));
  detail::tell(out, sentences);
  out.object()["finding"] = sentences;
  if (const std::vector<tried_model>& candidates = fitted.choice.candidates; !candidates.empty()) {
    out.object()["choice"] = detail::json_of(fitted.choice);
    for (const auto& [name, bic, log_likelihood, parameters, radius] : candidates)
      out.object()["candidates"].push_back({{"name", name},
                                            {"bic", bic},
                                            {"spectral_radius", radius},
                                            {"log_likelihood", log_likelihood},
                                            {"parameters", parameters}});
    if (candidates.size() > 1) {
      out.tables.push_back({"Models that were tried", detail::table_of(candidates)});
      out.text << text::aligned(out.tables.back().rows) << '\n';
    }
  }
  detail::report_estimates(fitted, file, out);
  if (const auto [lower, upper] = fitted.spectral_radius_interval; std::isfinite(lower + upper))
    out.object()["spectral_radius_interval"] = {lower, upper};
  if (fitted.choice.data.in_bins())
    out.object()["fast_branching_bound"] = fitted.fast_branching_bound;
  detail::report_fit(fitted, fitted.model, file, out, fitted.misfit);
}

STIPPLE_INLINE void describe(summary& out, const histogram_fit& fitted, const event_file& file) {
  out.object().update(detail::fit_json(fitted, fitted.model, file));
  out.object()["effects"] = detail::json_of(fitted.effects);
  if (file.data.type_count() <= 3)
    out.text << detail::effects_table(fitted.effects, file.data.type_names()) << '\n';
  out.text << detail::summary_of(fitted);
  detail::report_hawkes(fitted.model, out);
  detail::report_fit(fitted, fitted.model, file, out);
}

STIPPLE_INLINE void describe(summary& out, const network_fit& fitted, const event_file& file) {
  out.object().update(detail::fit_json(fitted, fitted.model, file));
  for (const auto& [penalty, links, log_likelihood, score] : fitted.path)
    out.object()["path"].push_back({{"penalty", penalty},
                                    {"links", links},
                                    {"log_likelihood", log_likelihood},
                                    {"score", score}});
  out.object()["penalties"] = fitted.penalties;
  out.object()["spectral_radius"] = fitted.model.spectral_radius();
  out.text << detail::network_summary(fitted) << "spectral radius "
           << text::rounded(fitted.model.spectral_radius(), 2) << '\n';
  detail::report_b_value(fitted.model.unit_model(), out);
  if (out.with_figures)
    out.figures.insert(out.figures.end(), {plot_links(fitted), plot_path(fitted)});
  detail::report_fit(fitted, fitted.model, file, out);
}

STIPPLE_INLINE void describe(summary& out, const segmentation& found, const event_file& file) {
  out.text << detail::segment_tables(
      found, [&](double time) { return detail::time_text(time, file, found.model.period()); });
  out.object()["cuts"] = found.model.cuts();
  out.object()["evidence"] = detail::json::array();
  for (const auto& [time, statistic, p_value] : found.cuts)
    out.object()["evidence"].push_back(
        {{"time", time}, {"statistic", statistic}, {"p_value", p_value}});
  for (std::size_t k = 0; const fitted_segment& each : found.segments) {
    const any_hawkes& model = found.model.segments()[k++];
    out.object()["segments"].push_back({{"start", each.start},
                                        {"end", each.end},
                                        {"baseline", detail::sum_of(model.baseline().values())},
                                        {"branching", model.spectral_radius()},
                                        {"events", each.event_count},
                                        {"effects", detail::json_of(each.effects)}});
  }
  detail::report_hierarchy(found.hierarchy, out);
  out.object().update(detail::fit_json(found, found.model, file));
  if (out.with_figures)
    out.figures.insert(out.figures.end(),
                       {plot_segments(found, file.axis), plot_hierarchy(found, file.axis)});
  detail::report_fit(found, found.model, file, out);
}

STIPPLE_INLINE void describe_bootstrap(summary& out, const test_result& ks,
                                       std::size_t replicates) {
  out.object()["ks"]["bootstrap_p_value"] = ks.p_value;
  out.text << "Kolmogorov-Smirnov by " << replicates
           << " refitted simulations: p = " << text::rounded(ks.p_value, 3) << '\n';
}

STIPPLE_INLINE void describe(summary& out, const surrogate_result& chance) {
  out.object()["surrogates"] = {{"branching", detail::json_of(chance.branching)},
                                {"gain", detail::json_of(chance.gain)}};
  out.text << chance;
}

STIPPLE_INLINE void describe_score(summary& out, const any_process& model, const event_file& file) {
  const double value = detail::report_check(model, file.data, false, out).log_likelihood;
  if (std::isinf(value)) detail::refuse_ruled_out(model, file);
  out.text << "log-likelihood " << text::rounded(value, 12) << '\n';
  if (const auto* const found = model.get_if<spatial_hawkes>())
    detail::report_apart(*found, file.data, out);
  if (const double share = type_accuracy(model, file.data); !std::isnan(share)) {
    out.object()["type_accuracy"] = share;
    out.text << "given its time, the likeliest type is right for " << text::decimals(100 * share, 1)
             << "% of the events\n";
  }
  draw(out, model, file);
}

}  // namespace stipple
