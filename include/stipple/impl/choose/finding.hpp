#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include <Eigen/Core>

#include <stipple/analysis/choose.hpp>
#include <stipple/baselines/harmonic.hpp>
#include <stipple/baselines/trend.hpp>
#include <stipple/impl/choose/radius_interval.hpp>
#include <stipple/impl/choose/wording.hpp>
#include <stipple/impl/fit/subsets.hpp>
#include <stipple/numeric/roots.hpp>

namespace stipple::detail {

/// A factor's rate over all its types, at even steps.
inline std::vector<double> course_of(const any_baseline& factor, const interval& span) {
  constexpr std::size_t steps = 336;
  std::vector<double> rates(steps);
  for (std::size_t k = 0; k < steps; ++k) {
    for (std::size_t type = 0; type < factor.type_count(); ++type)
      rates[k] += factor.rate(
          type, std::lerp(span.start, span.end, (static_cast<double>(k) + 0.5) / steps));
  }
  return rates;
}

inline std::string words_for_steps(const piecewise_baseline& pieces, const wording& say) {
  constexpr std::size_t most_named = 3;
  const std::vector<double>& edges = pieces.edges();
  std::vector<std::string> changes;
  for (std::size_t k = 1; k + 1 < edges.size(); ++k) {
    const std::string when = say.time(edges[k], (edges.back() - edges[0]) / 1000);
    const double before = pieces.rate(0, edges[k - 1]);
    const double after = pieces.rate(0, edges[k]);
    changes.push_back(pieces.type_count() > 1
                          ? "changes at " + when
                          : concat(after > before ? "rises " : "falls ",
                                   before == 0 ? "from nothing" : wording::swing({before, after}),
                                   " at ", when));
  }
  return changes.size() > most_named
             ? concat("changes in ", changes.size(), " steps, ",
                      wording::swing(course_of(pieces, {edges[0], edges.back()})))
             : listed(changes);
}

/// What one factor does, as the end of a sentence about the rate; empty for a constant one.
inline std::string words_for(const any_baseline& factor, const interval& span, const wording& say) {
  const std::string each = factor.type_count() > 1 ? ", for each type in its own way" : "";
  const auto cycle = [&](double period, const interval& turn) {
    return concat(
        "has a cycle of ", say.length(period, 5),
        each.empty() ? ", in which it swings " + wording::swing(course_of(factor, turn)) : each);
  };
  if (const auto* const waves = factor.get_if<harmonic_baseline>())
    return cycle(waves->period(), {0, waves->period()});
  if (const auto* const pieces = factor.get_if<piecewise_baseline>()) {
    if (!pieces->covariate().empty()) return "follows the covariate";
    return pieces->period() ? cycle(*pieces->period(), {0, *pieces->period()})
                            : words_for_steps(*pieces, say) + each;
  }
  if (const auto* const trend = factor.get_if<trend_baseline>()) {
    const std::vector<double> rates = course_of(factor, span);
    if (!each.empty()) return "drifts" + each;
    if (trend->degree() > 1) return "drifts " + wording::swing(rates);
    return concat(rates.back() > rates[0] ? "rises" : "falls", " steadily ", wording::swing(rates));
  }
  if (const auto* const calendar = factor.get_if<calendar_baseline>()) {
    const calendar_options& options = calendar->options();
    std::vector<std::string> parts;
    for (const auto& [has, name] : {std::pair{options.by_month, "month"},
                                    {options.by_weekday, "weekday"},
                                    {options.by_hour, "hour"},
                                    {!options.holidays.empty(), "holiday"}}) {
      if (has) parts.emplace_back(name);
    }
    return parts.empty() ? "" : "varies by " + listed(parts);
  }
  return factor.get_if<constant_baseline>() != nullptr ? "" : "follows the named baseline";
}

inline std::vector<std::string> notes_on_observation(const observation& seen,
                                                     const std::vector<std::string>& closed) {
  std::vector<std::string> notes;
  if (!closed.empty())
    notes.push_back(
        concat("Nothing happens at these times, which are taken as closed: ", listed(closed), "."));
  if (seen.from_first) notes.emplace_back("The first event of each sequence is taken as given.");
  if (seen.shared_start || seen.shared_end)
    notes.push_back(concat("All sequences are taken as observed ",
                           seen.shared_start ? "from the earliest event of any" : "",
                           seen.shared_start && seen.shared_end ? " " : "",
                           seen.shared_end ? "up to the latest event of any" : "", "."));
  return notes;
}

inline std::vector<std::string> words_for_covariates(const trial& done) {
  const auto* const found = done.model.baseline().get_if<covariate_baseline>();
  if (found == nullptr) return {};
  const std::vector<std::string>& names = found->table().names;
  if (found->type_count() > 1)
    return {concat("Each type follows ", listed(names), " in its own way.")};
  std::vector<std::string> words;
  for (std::size_t i = found->inner().values().size(); const std::string& name : names) {
    const estimate& effect = done.report.estimates[i++];
    const auto factor = [](double exponent) { return rounded(std::exp(exponent), 4); };
    words.push_back(
        concat("One more of '", name, "' multiplies that rate by ", factor(effect.value),
               effect.status == estimate_status::estimated
                   ? concat(" (", factor(effect.lower), " to ", factor(effect.upper), ").")
                   : "."));
  }
  return words;
}

/// What moves the rate, and how the events were observed.
inline std::vector<std::string> notes_on(const trial& done, const observation& seen,
                                         const wording& say) {
  const any_baseline& background = done.model.baseline();
  const std::string subject =
      done.plan.triggers() ? "The rate of untriggered events " : "The rate ";
  std::vector<std::string> notes;
  for (const any_baseline& factor : factors_of(background)) {
    if (const std::string words = words_for(factor, span_of(done.task.data), say); !words.empty())
      notes.push_back(concat(notes.empty() ? subject : "It also ", words, "."));
  }
  if (notes.empty())
    notes.push_back(std::ranges::max(background.values()) == 0
                        ? "No event comes untriggered."
                        : subject + (background.get_if<covariate_baseline>() != nullptr
                                         ? "moves only with the covariates."
                                         : "is constant."));
  for (std::string& note : words_for_covariates(done)) notes.push_back(std::move(note));
  for (std::string& note : notes_on_observation(seen, done.plan.closed))
    notes.push_back(std::move(note));
  if (done.plan.running)
    notes.emplace_back("The process was already running when the record began.");
  return notes;
}

/// What was made of rounded times. `given` are the events as they came.
inline std::string words_for_rounding(const events& given, const events& seen,
                                      const observation& way, const wording& say) {
  const std::string width = say.width(seen.resolution());
  if (given.in_bins() && seen.in_bins())
    return concat("The model is fitted to the counts in bins of ", width, ".");
  const bool heaped = !given.knows_resolution() &&
                      data_summary{given, given.type_count()}.shortest_gap < seen.resolution() / 2;
  const std::string cause =
      concat("The times are ", heaped ? "heaped on multiples of " : "rounded to ", width);
  if (seen.in_bins()) return cause + ", so the model is fitted to the counts in those bins.";
  return concat(cause, ", and are spread at random over those bins",
                way.keep_ties ? "; events that share a bin stay together." : ".");
}

/// Counts that vary more than the clusters explain, and the triggering that this could hide.
inline std::vector<std::string> words_for_dispersion(const trial& done, const wording& say) {
  if (done.model.dispersion().is_none()) return {};
  constexpr double sparse_below = 0.5;
  const double factor = mean_dispersion(done);
  const std::string hidden =
      concat("Triggering within ", say.width(done.task.summary.bin_width),
             " cannot be told from that, and could add a branching of up to ",
             wording::ratio(fast_branching_bound(done)), ".");
  if (done.task.summary.count_by_bin() < sparse_below)
    return {concat("Events that share a stamp are taken as having come together, ",
                   rounded(std::sqrt(factor), 3), " at a time on average. ", hidden)};
  return {concat("The counts vary ", rounded(factor, 3), " times as much as ",
                 done.plan.triggers() ? "chance and triggering explain" : "chance explains",
                 ": the rate is noisy, or events come in batches. ", hidden)};
}

inline double triggered_share(const trial& done) {
  constexpr std::size_t enough_events = 100'000;
  const events part =
      done.task.data.in_bins() ? done.task.data : leading_part(done.task.data, enough_events);
  const std::vector<double> shares = untriggered_shares(done.model, part);
  double untriggered = 0;
  for_each_tally(part, [&, next = shares.begin()](const tally& each) mutable {
    untriggered += each.count * *next++;
  });
  return 1 - untriggered / static_cast<double>(part.scored_count());
}

/// Whether there is triggering, how much, and for how long. `triggered` is the share of such
/// events, if the times alone do not give it.
inline std::vector<std::string> words_for_triggering(const trial& done, const interval& radius,
                                                     const wording& say,
                                                     std::optional<double> triggered = {}) {
  if (!done.plan.triggers())
    return {concat("No triggering is found.",
                   std::isfinite(radius.end)
                       ? concat(" The data leave room for a branching of up to ",
                                wording::ratio(radius.end), ", at delays of up to about ",
                                say.length(delay_ruled_on(done.task.summary)), ".")
                       : "")};
  const triggering& layout = done.layout();
  const std::string range =
      std::isfinite(radius.end)
          ? concat(" (", rounded(100 * done.report.level), "% interval ",
                   wording::ratio(radius.start), " to ", wording::ratio(radius.end), ")")
          : "";
  const double mean = done.model.spectral_radius();
  std::vector<std::string> words;
  if ((layout.ratios.array() < 0).any())
    words.emplace_back("Some events suppress others: their branching is below 0.");
  if (!(layout.ratios.array() > 0).any())
    return words.empty() ? std::vector<std::string>{"The fitted branching is 0" +
                                                    (radius.end > 0 ? range : "") + "."}
                         : words;
  if (mean == 0)
    words.emplace_back(
        "Events trigger others, but no type leads back to itself, so every chain soon ends.");
  else if (!std::isfinite(mean))
    words.emplace_back("Events trigger others, and large ones so many that the mean is infinite.");
  else if (layout.types() == 1)
    words.push_back(
        concat("On average, each event triggers ", wording::ratio(mean), " more", range, "."));
  else
    words.push_back(concat("Events trigger others: each generation is ", wording::ratio(mean),
                           " times the size of the last", range, "."));
  if (layout.additive)
    words.push_back(concat("About ",
                           decimals(100 * (triggered ? *triggered : triggered_share(done)), 0),
                           "% of the events were triggered."));
  Eigen::Index source = 0;
  Eigen::Index target = 0;
  layout.ratios.maxCoeff(&source, &target);
  const delay_law& law = layout.law(source, target);
  // A heavy tail is cut off at the record's length, beyond which nothing is known of it.
  const double whole = law.cdf(done.task.summary.longest_span);
  const auto within = [&](double share) {
    return say.length(positive_root([&](double age) { return law.cdf(age) - share * whole; },
                                    done.task.summary.mean_gap()));
  };
  // Beyond this, the counts say only that the effect is over within about a bin.
  constexpr double most_resolved = 0.99;
  if (law.cdf(done.task.summary.bin_width) > most_resolved * whole)
    words.emplace_back("The effect comes faster than a bin, and the counts cannot tell how fast.");
  else
    words.push_back(
        concat(layout.grouping == sharing::shared ? "Half" : "On the strongest link, half",
               " of the effect comes within ", within(0.5), ", and nine tenths within ",
               within(0.9), "."));
  if (const double share = whole / law.counted_mass(); share < 0.9 && std::isfinite(mean))
    words.push_back(
        concat("The tail is longer than the record. Within the record's length, the branching is ",
               wording::ratio(mean * share), "."));
  if (const auto* const found = layout.kernels.kernel().get_if<dead_time_kernel>())
    words.push_back(
        concat("Nothing is triggered within a dead time of ", say.length(found->dead_time()), "."));
  if (const auto* const found = layout.kernels.kernel(source, target).get_if<multi_scale_kernel>();
      found != nullptr && found->rates().size() > 1)
    words.push_back(concat("That comes from ", found->rates().size(), " time scales, from ",
                           say.length(1 / found->rates().front(), 2), " to ",
                           say.length(1 / found->rates().back(), 2), "."));
  if (!done.plan.unlinked.empty())
    words.push_back(concat("The data support ", std::ranges::count(done.plan.unlinked, false),
                           " of the ", done.plan.unlinked.size(),
                           " links between types; the others are held at 0."));
  return words;
}

}  // namespace stipple::detail
