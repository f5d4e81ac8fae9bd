#pragma once

// Options that several commands share. Only command_line.cpp includes this, since CLI11 is slow to
// compile.

#include <algorithm>
#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include <CLI/CLI.hpp>

#include <stipple/models/built_in.hpp>
#include <stipple/support/text.hpp>

#include "arguments.hpp"
#include "outputs.hpp"
#include "rules.hpp"
#include "typed_values.hpp"

namespace program {

/// Those of the registry, spelled with hyphens.
inline std::vector<std::string> kernel_names() {
  std::vector<std::string> names{"auto"};
  for (std::string name : st::built_in_registry().kernels.names()) {
    std::ranges::replace(name, '_', '-');
    names.push_back(name);
  }
  return names;
}

inline void add_number(CLI::App& command, const std::string& name, std::optional<double>& value,
                       const std::string& help) {
  command.add_option_function<double>(
      name, [&value](double given) { value = given; }, help);
}

inline CLI::App& add_command(CLI::App& app, arguments& given, void (*run)(const arguments&),
                             const std::string& name, const std::string& help) {
  CLI::App& command = *app.add_subcommand(name, help);
  command.callback([&given, &command, run] {
    given.command = command.get_name();
    for (const CLI::Option* const option : command.parse_order())
      given.typed.insert(option->get_name());
    check_options(given);
    settle_outputs(given);
    run(given);
  });
  command.add_option("--report", given.report, "Write the result and its plots as one HTML file");
  command.add_option("--threads", given.threads, "Threads to use; all cores by default");
  command.add_option("--seed", given.seed, "Seed of any random draws; 1 by default");
  if (name != "simulate") command.add_flag("--json", given.json, "Print one JSON object");
  return command;
}

template <class Value>
CLI::Option* add_repeated(CLI::App& command, const std::string& name, std::vector<Value>& values,
                          const std::string& help) {
  return command.add_option(name, values, help)->allow_extra_args(false);
}

inline void add_row_choice(CLI::App& command, arguments& given) {
  add_repeated(command, "--where", given.where,
               "Read only rows with, say, 'net=ci|nc', 'depth<70' or 'mag>=mc'; may be repeated");
  command.add_flag("--drop-duplicates", given.drop_duplicates,
                   "Rows that are alike in every column count once");
  command.add_flag("--skip-bad-rows", given.skip_bad_rows,
                   "Leave out and count the rows that cannot be read");
  command.add_option("--encoding", given.encoding,
                     "Of the tables, such as Windows-1252 or UTF-16; UTF-8 by default");
  command.add_option("--separator", given.separator,
                     "comma, semicolon, tab, space, none or one character; detected by default");
  command.add_option("--decimal", given.decimal, "The decimal mark; detected by default")
      ->check(one_of({"point", "comma", ".", ","}));
  command
      .add_option_function<std::size_t>(
          "--header-line", [&given](std::size_t line) { given.header_line = line; },
          "The line that names the columns, or 0 for none; detected by default")
      ->check(at_least(0));
}

inline void add_exports(CLI::App& command, arguments& given) {
  command.add_option("--residuals", given.residuals,
                     "Save each event's intensity and residual, as CSV");
  command.add_option("--intensities", given.intensities,
                     "Save the intensity at 1000 even steps, as CSV");
  command.add_option("--parents", given.parents, "Save each event's likely parents, as CSV");
  command.add_option("--declustered", given.declustered,
                     "Save a draw of the events that nothing triggered, as CSV");
}

inline void add_open_hours(CLI::App& command, arguments& given) {
  add_repeated(command, "--closed-hours", given.closed_hours,
               "When nothing is observed, such as 16:00-09:30,Sat,Sun; none sets a model's aside")
      ->delimiter(',');
  add_repeated(command, "--days", given.days,
               "Observe only on these, such as weekdays, weekends, Mon,Fri or all")
      ->delimiter(',');
}

inline void add_reading(CLI::App& command, arguments& given) {
  command.add_option("FILE", given.file, "CSV file of events, or - for standard input")->required();
  command.add_option("--time", given.time,
                     "Time column; DATE,TIME for two, or YEAR,MONTH,DAY and up to three more");
  command.add_option("--type", given.type, "Column of event types, or A,B for each combination");
  command
      .add_option("--wide", given.wide,
                  "All cells are times: a sequence in each row, or a type in each column")
      ->check(one_of({"rows", "columns"}));
  command.add_option("--sequence", given.sequence, "Column that tells independent sequences apart");
  command.add_option("--mark", given.mark, "Column of marks, such as magnitudes");
  command.add_option(
      "--count", given.count,
      "Column with the number of events in each row, or none if each row is one event");
  command.add_flag("--cumulative", given.cumulative, "The counts are running totals");
  command.add_flag("--no-cumulative", given.not_cumulative, "They are not, though they never fall");
  command.add_option("--x", given.x, "With --y, the columns of a location in the plane");
  command.add_option("--y", given.y);
  command.add_option("--lon", given.longitude,
                     "With --lat, those of a location on the globe; distances are then in km");
  command.add_option("--lat", given.latitude);
  command.add_option("--date-format", given.date_format,
                     "Such as %m/%d/%Y, where the dates are ambiguous");
  command.add_option(
      "--zone", given.zone,
      "Zone of hours, weekdays and dates, such as Europe/Paris; by default the stamps' own clock");
  add_number(command, "--min-mark", given.min_mark, "Leave out events with a smaller mark");
  command.add_option("--start", given.start, "Start of the window; earlier events are history");
  command.add_option("--end", given.end, "End of the window; later events are left out");
  command.add_option("--windows", given.windows,
                     "CSV of start, end and any sequence: when each was observed");
  add_open_hours(command, given);
  command
      .add_option("--unit", given.unit,
                  "Unit of model time for dates, a day by default; or what plain numbers count")
      ->check(one_of({"ns", "us", "ms", "s", "min", "h", "day", "year"}));
  command.add_option("--epoch", given.epoch, "The numbers are Unix times in this unit")
      ->check(one_of({"s", "ms", "us", "ns"}));
  command.add_option("--resolution", given.resolution,
                     "Times are rounded down to this, such as 1, 1min or 1month; found by default, "
                     "and 0 takes them as exact");
  command.add_flag("--keep-ties", given.keep_ties,
                   "Spread the times over their bins, and keep those of one bin together");
  add_row_choice(command, given);
}

inline void add_baseline_choice(CLI::App& command, arguments& given) {
  command.add_option(
      "--baseline", given.baseline,
      "How the rate of untriggered events varies: auto, constant, trend, steps, piecewise, daily, "
      "weekly, calendar, harmonic, covariate, or a product such as weekly,trend");
  command.add_option("--period", given.cycle, "Length of the baseline's cycle, such as 24 or 1day");
  command.add_option("--pieces", given.pieces, "Number of equal pieces; 10, or 24 in a period")
      ->check(at_least(1));
  add_repeated(command, "--edges", given.edges,
               "Edges of the pieces, such as 0,8,18,24 or 08:00,18:00 or Mon,Sat")
      ->delimiter(',');
  add_repeated(command, "--levels", given.levels, "Which pieces share a rate, such as 0,1,0")
      ->delimiter(',')
      ->check(at_least(0));
  command.add_option("--harmonics", given.harmonics, "Number of harmonics; 2 by default")
      ->check(at_least(1));
  command.add_option(
      "--covariate", given.covariate,
      "CSV with the column time, and in each other one a number that moves the rate");
  command.add_flag("--by-hour", given.by_hour, "Add the hour to a weekly or calendar baseline");
  add_repeated(command, "--holiday", given.holidays,
               "Dates with a factor of their own, such as 12-24..12-27")
      ->delimiter(',');
  add_repeated(command, "--closed", given.closed,
               "When no event can happen, such as Sat,21:00-06:00,2011-04-22")
      ->delimiter(',');
  command.add_flag("--plug-in", given.plug_in,
                   "Fit the calendar first, on equally many events of each type");
}

inline void add_mtd_choice(CLI::App& command, arguments& given) {
  const std::vector<std::string>& laws = st::built_in_registry().duration_laws.names();
  std::vector<std::string> transitions = st::built_in_registry().transition_names();
  transitions.emplace_back("exponential");
  command
      .add_option("--transition", given.transition,
                  "How a duration depends on an earlier one; lomax by default")
      ->check(one_of(transitions));
  command
      .add_option_function<std::size_t>(
          "--order", [&given](std::size_t order) { given.order = order; },
          "Lags of an MTD model; 3 by default, and 0 is a renewal process")
      ->check(at_least(0));
  command.add_flag("--immigration", given.immigration,
                   "The cluster form: some durations ignore the past");
  command
      .add_option("--immigration-law", given.immigration_law, "Their law; exponential by default")
      ->check(one_of(laws));
  command.add_option("--marginal", given.marginal, "The law under a copula; weibull by default")
      ->check(one_of(laws));
  command.add_flag("--by-lag", given.by_lag, "Give each lag parameters of its own");
  command
      .add_option("--season", given.season,
                  "How the harmonics of --period stretch durations; start by default")
      ->check(one_of({"start", "clock", "pseudo_likelihood"}));
  command
      .add_option("--initial", given.initial,
                  "Condition on the first durations (the default), or score them too")
      ->check(one_of({"conditional", "stationary"}));
}

inline void add_space_choice(CLI::App& command, arguments& given) {
  std::vector<std::string> kernels = st::built_in_registry().spatial_kernels.names();
  kernels.insert(kernels.begin(), "auto");
  command
      .add_option("--space", given.space,
                  "How an event's effect spreads; chosen from the data by default")
      ->check(one_of(kernels));
  command.add_flag("--area-growth", given.area_growth,
                   "Its area grows with the mark, as in space-time ETAS");
  command
      .add_option("--background", given.background,
                  "Where untriggered events fall; by default the better of uniform and declustered")
      ->check(one_of({"auto", "uniform", "declustered", "kernel_density", "addresses"}));
  command
      .add_option("--tolerance", given.tolerance,
                  "Of a power law's intensities; 0.05 by default, and exact up to 3000 events")
      ->check(CLI::Range{1e-6, 0.5});
  command.add_option(
      "--region", given.region,
      "Where events are observed: plane, box (around them), X0,X1,Y0,Y1, or a CSV file of corners");
  command.add_option(
      "--floor", given.floor,
      "The least width, such as 0.1 or 100m; by default the least distance between two places");
}

inline void add_bins(CLI::App& command, arguments& given) {
  command.add_option("--support", given.support,
                     "Longest delay of a histogram kernel; chosen from the data by default");
  command.add_option("--bins", given.bins, "Number of its bins; chosen from the data by default")
      ->check(at_least(1));
  command.add_option("--bin-spacing", given.bin_spacing, "Chosen from the data by default")
      ->check(one_of({"even", "logarithmic"}));
  command.add_option("--smoothness", given.smoothness,
                     "Penalty on its roughness, such as 0.05; none by default");
}

inline void add_segment_counts(CLI::App& command, arguments& given) {
  command
      .add_option("--segments", given.segments,
                  "Number of segments; by default as many as there is evidence for")
      ->check(at_least(1));
  command
      .add_option("--sectors", given.sectors,
                  "Even stretches that time is first cut into; chosen from the data by default")
      ->check(at_least(2));
}

inline void add_each(CLI::App& command, arguments& given) {
  command.add_flag("--each", given.each,
                   "Take each sequence alone; -o then saves a table of them, as CSV");
}

inline void add_mark_law(CLI::App& command, arguments& given) {
  command
      .add_option(
          "--productivity", given.productivity,
          "How offspring grow with the mark: exponential (the default), or a power, as for volumes")
      ->check(one_of({"exponential", "power"}));
  command
      .add_option("--mark-law", given.mark_law,
                  "Distribution of marks, for simulation and the branching ratio")
      ->check(one_of({"auto", "observed", "gutenberg-richter"}));
  add_number(command, "--max-mark", given.max_mark, "Largest mark of the Gutenberg-Richter law");
}

inline void add_from_first(CLI::App& command, arguments& given) {
  command.add_flag("--from-first", given.from_first,
                   "Score each sequence from its second event to its last");
}

inline void add_model_choice(CLI::App& command, arguments& given) {
  add_from_first(command, given);
  command.add_option("--state", given.state,
                     "Columns that the next wait depends on, for --process log-linear");
  command
      .add_option("--process", given.process,
                  "Events that trigger events (hawkes), durations with memory (mtd), or hazards "
                  "that restart at each event (log-linear)")
      ->check(one_of({"hawkes", "mtd", "log-linear"}));
  command
      .add_option("--kernel", given.kernel,
                  "How an event's effect fades; none is a Poisson process")
      ->check(one_of(kernel_names()));
  command
      .add_option("--past", given.past,
                  "Whether the process began with the record (empty), or was already running")
      ->check(one_of({"auto", "empty", "running"}));
  command
      .add_option("--dispersion", given.dispersion,
                  "Why counts in bins vary more than triggering explains")
      ->check(one_of({"auto", "none", "batches", "ties", "noise"}));
  command.add_option("--link", given.link, "relu and softplus allow inhibition")
      ->check(one_of(st::built_in_registry().links.names()));
  add_baseline_choice(command, given);
  command.add_option("--decay", given.decay, "Which pairs of types share kernel parameters")
      ->check(one_of({"shared", "self-cross", "pair"}));
  add_mark_law(command, given);
  command.add_flag("--marks-by-type", given.marks_by_type,
                   "Give each type its own alpha and law of marks");
  add_mtd_choice(command, given);
  add_space_choice(command, given);
}

inline void add_completeness(CLI::App& command, arguments& given) {
  command
      .add_option("--completeness", given.completeness,
                  "Whether ETAS forecasts allow for small events missed after large ones (auto)")
      ->check(one_of({"auto", "constant"}));
}

inline void add_iteration_limit(CLI::App& command, arguments& given) {
  command
      .add_option("--max-iterations", given.max_iterations, "Limit on iterations; 300 by default")
      ->check(at_least(0));
}

inline void add_holding(CLI::App& command, arguments& given) {
  add_repeated(command, "--fix", given.fixed,
               "Hold a parameter, named as in the table; may be repeated")
      ->type_name("NAME=VALUE");
  add_repeated(command, "--free", given.freed,
               "Fit a parameter that is held by default, such as link_scale")
      ->type_name("NAME");
}

inline void add_chains(CLI::App& command, arguments& given, const std::string& draws_help) {
  command.add_option("--draws", given.draws, draws_help)->check(at_least(10));
  command.add_option("--chains", given.chains, "Number of chains; 4 by default")
      ->check(at_least(1));
  command
      .add_option("--warmup", given.warmup,
                  "Iterations of each chain that tune it; 1000 by default")
      ->check(at_least(0));
  command.add_option("--target-acceptance", given.target_acceptance,
                     "Raise it from 0.8 against divergences");
  command.add_flag("--paper-priors", given.paper_priors,
                   "The priors of Deutsch and Ross, or for mtd those of Zheng, Kottas and Sanso");
  command.add_option("--sampler", given.sampler, "gibbs for mtd by default, and otherwise nuts")
      ->check(one_of({"nuts", "gibbs", "plain_gibbs"}));
  command
      .add_option("--sweeps", given.sweeps,
                  "Sweeps of a Gibbs sampler in each iteration; 3 by default")
      ->check(at_least(1));
}

inline void add_model_file(CLI::App& command, arguments& given) {
  command.add_option("--model", given.model, "Model file, as fit -o writes it")->required();
}

inline void add_scenario(CLI::App& command, arguments& given) {
  command.add_option("--covariate", given.covariate,
                     "CSV of the model's covariates, for the time that its own do not cover");
}

inline void add_known_parameters(CLI::App& command, arguments& given) {
  command.add_flag("--known-parameters", given.known_parameters,
                   "Take the model as exact, without the doubt that its fit left");
}

inline void remove_options(CLI::App& command, std::initializer_list<const char*> names) {
  for (const char* const name : names) command.remove_option(command.get_option(name));
}

inline void add_horizon(CLI::App& command, arguments& given) {
  command
      .add_option("--horizon", given.horizon,
                  "Length of time, in the model's unit or with its own, as in 12h")
      ->required();
}

inline void add_event_limit(CLI::App& command, arguments& given) {
  command.add_option("--max-events", given.max_events, "Limit on the events of one run")
      ->check(at_least(1));
}

}  // namespace program
