// The command line of the stipple program. The commands themselves are in the other files.

#include "command_line.hpp"

#include <algorithm>
#include <string>
#include <vector>

#include <CLI/CLI.hpp>

#include "option_groups.hpp"

namespace program {
namespace {

void add_fitting_commands(CLI::App& app, arguments& given) {
  CLI::App& fitting = add_command(app, given, fit, "fit", "Fit a model to events, and check it");
  add_reading(fitting, given);
  add_model_choice(fitting, given);
  add_completeness(fitting, given);
  add_holding(fitting, given);
  add_each(fitting, given);
  add_iteration_limit(fitting, given);
  fitting
      .add_option("--method", given.method,
                  "Newton's method (mle, the default), EM, or for a histogram wiener-hopf")
      ->check(one_of({"mle", "em", "wiener-hopf"}));
  add_bins(fitting, given);
  add_exports(fitting, given);
  fitting
      .add_option("--bootstrap", given.bootstrap,
                  "Refit so many simulated data sets, for an honest p-value")
      ->check(at_least(1));
  fitting
      .add_option("--surrogates", given.surrogates,
                  "Refit so many data sets without interaction: is the branching real?")
      ->check(at_least(1));
  fitting.add_option("-o,--output", given.output, "Save the model");

  CLI::App& comparing = add_command(app, given, compare, "compare",
                                    "Rank Poisson, each kernel and MTD models; with --link: "
                                    "inhibition, excitation and background");
  add_reading(comparing, given);
  add_model_choice(comparing, given);
  add_iteration_limit(comparing, given);
  add_bins(comparing, given);
  comparing.add_flag("--segmented", given.segmented, "Also rank the model that segment gives");
  add_segment_counts(comparing, given);
  comparing.add_option("--test-from", given.test_from,
                       "Fit up to this time, and rank by the likelihood after it");
  add_number(comparing, "--hold-out", given.hold_out,
             "Rank by the likelihood of this share of the sequences, such as 0.2");
  add_chains(comparing, given, "Also sample so many draws a chain, and rank by DIC or prediction");

  CLI::App& sampling =
      add_command(app, given, sample, "sample", "Draw from the posterior of a model");
  add_reading(sampling, given);
  add_model_choice(sampling, given);
  sampling.add_option("--model", given.model,
                      "Sample the model in this file, such as a network, from its values");
  add_holding(sampling, given);
  add_each(sampling, given);
  add_chains(sampling, given, "Draws of each chain; 1000 by default");
  add_repeated(sampling, "--prior", given.priors,
               "Such as 'rate=uniform(0.05,0.5)'; may be repeated")
      ->type_name("NAME=LAW");
  sampling.add_option("--test-from", given.test_from,
                      "Sample up to this time, and give the predictive likelihood after it");
  sampling.add_option("--horizon", given.horizon, "Also forecast so far, over the posterior");
  sampling.add_option("-o,--output", given.output, "Save the draws, as CSV");
  sampling.add_option("--save-model", given.saved_model, "Save the model at the posterior means");

  CLI::App& correlating =
      add_command(app, given, durations, "durations",
                  "Correlations between durations, to choose an MTD model's order");
  add_reading(correlating, given);
  correlating.add_option("--lags", given.lags, "20 by default")->check(at_least(1));
  correlating.add_flag("--ranks", given.ranks,
                       "Use ranks, so that a few long durations do not decide");

  CLI::App& counting = add_command(app, given, catalog, "catalog",
                                   "Completeness and b-value of a catalogue of earthquakes");
  add_reading(counting, given);
  counting.get_option("--mark")->required();
}

void add_model_commands(CLI::App& app, arguments& given) {
  CLI::App& scoring = add_command(app, given, score, "score",
                                  "Log-likelihood and checks of a saved model on events");
  add_reading(scoring, given);
  add_from_first(scoring, given);
  add_model_file(scoring, given);
  add_scenario(scoring, given);
  add_exports(scoring, given);

  CLI::App& simulating =
      add_command(app, given, simulate, "simulate", "Simulate a saved model, as CSV");
  add_reading(simulating, given);
  simulating.get_option("FILE")->required(false)->description(
      "CSV file of events, as a history to go on from");
  remove_options(simulating, {"--start", "--end", "--windows", "--sequence"});
  add_model_file(simulating, given);
  add_scenario(simulating, given);
  simulating
      .add_option("--end", given.end,
                  "End of each run, in model time, as a length such as 7day, or as a date")
      ->required();
  simulating.add_option("--start", given.start,
                        "Start of each run; 0 by default, or the last event of a history");
  simulating.add_flag("--with-parents", given.with_parents,
                      "Add each event's id, and that of its parent");
  simulating.add_option("--runs", given.runs, "Independent runs; 1 by default")
      ->check(CLI::Range{1, 1'000'000});
  simulating
      .add_option("--method", given.method, "Cluster or direct by default, where the model allows")
      ->check(one_of({"thinning", "cluster", "direct"}));
  add_event_limit(simulating, given);
  simulating.add_option("-o,--output", given.output, "Write to this file");

  CLI::App& solving = add_command(app, given, moments, "moments",
                                  "Mean and variance of the counts from an empty start");
  add_model_file(solving, given);
  add_open_hours(solving, given);
  add_horizon(solving, given);
  add_scenario(solving, given);
  solving.add_flag("--stationary", given.stationary,
                   "Also those long after the start, and how long that takes");
}

void add_forecast_commands(CLI::App& app, arguments& given) {
  CLI::App& forecasting = add_command(app, given, forecast, "forecast",
                                      "Forecast the counts and marks after the end of the window");
  add_reading(forecasting, given);
  add_model_file(forecasting, given);
  add_horizon(forecasting, given);
  add_scenario(forecasting, given);
  add_known_parameters(forecasting, given);
  forecasting.add_option("--paths", given.paths, "Simulated futures; 10000 by default")
      ->check(at_least(2));
  add_repeated(forecasting, "--above", given.above,
               "Also count the events of these marks or more, such as 5,6")
      ->delimiter(',');
  add_number(forecasting, "--threshold", given.threshold,
             "Also give the chance of more events than this");
  forecasting.add_option("--moving-period", given.moving_period,
                         "Apply the threshold to the count in any period this long");
  add_event_limit(forecasting, given);
  forecasting.add_option(
      "--map", given.map,
      "For a model in space, save the mean count in each cell of a grid, as CSV");
  add_number(forecasting, "--cell", given.cell,
             "The side of the map's cells; in degrees with --lon and --lat");
  forecasting.add_option("--catalogs", given.catalogs,
                         "Save every path as a catalogue that pyCSEP reads");
  forecasting.add_option("-o,--output", given.output, "Save the events of every path, as CSV");

  CLI::App& testing =
      add_command(app, given, backtest, "backtest",
                  "Fit and forecast from rolling origins, and check against what came");
  add_reading(testing, given);
  add_model_choice(testing, given);
  add_completeness(testing, given);
  add_holding(testing, given);
  add_horizon(testing, given);
  testing.add_option("--from", given.from,
                     "The first origin; by default near the middle of the record");
  testing.add_option("--paths", given.paths, "Simulated futures at each origin; 1000 by default")
      ->check(at_least(2));
  add_event_limit(testing, given);

  CLI::App& watching =
      add_command(app, given, watch, "watch",
                  "Follow events as they come, with their intensities and any alarm");
  add_reading(watching, given);
  watching.get_option("FILE")->required(false)->description(
      "CSV of events; by default standard input");
  remove_options(
      watching, {"--report", "--threads", "--wide", "--sequence", "--cumulative", "--no-cumulative",
                 "--min-mark", "--start", "--end", "--windows", "--unit", "--resolution",
                 "--keep-ties", "--drop-duplicates", "--encoding", "--header-line"});
  add_model_file(watching, given);
  add_scenario(watching, given);
  watching.add_option("--false-alarm", given.false_alarm,
                      "Mean number of events between false alarms, at least; 10000 by default");
}

void add_planning_command(CLI::App& app, arguments& given) {
  CLI::App& command =
      add_command(app, given, intervene, "intervene",
                  "Choose the types to treat at the end of the window, within a budget");
  add_reading(command, given);
  add_model_file(command, given);
  add_horizon(command, given);
  add_scenario(command, given);
  add_known_parameters(command, given);
  command
      .add_option("--budget", given.budget,
                  "An amount, or a share of the cost of all types, such as 30%")
      ->required();
  command
      .add_option("--survival", given.survival,
                  "The share of the effect of a treated type's earlier events that is left")
      ->required();
  command.add_option("--damping", given.damping, "The share of its baseline that is left")
      ->required();
  command
      .add_option("--objective", given.objective,
                  "Lower the count over the horizon (the default), or the rate at its end")
      ->check(one_of({"count", "rate"}));
  command.add_option("--costs", given.costs,
                     "CSV of type and cost; by default a type costs 1 plus its events");
  add_repeated(command, "--require", given.required,
               "A type that must be treated; may be repeated");
  add_repeated(command, "--forbid", given.forbidden, "A type that must not be; may be repeated");
  command
      .add_option("--resamples", given.resamples,
                  "Refit so many simulated data sets, to see how often each type stays chosen")
      ->check(at_least(1));
  command.add_option("--paths", given.check_paths, "Also simulate so many futures under the plan")
      ->check(at_least(2));
}

void add_segment_command(CLI::App& app, arguments& given) {
  CLI::App& command = add_command(app, given, segment, "segment",
                                  "Find when the process changes, and fit each segment");
  add_reading(command, given);
  add_segment_counts(command, given);
  add_exports(command, given);
  command.add_option("--period", given.cycle,
                     "Fold time onto a cycle of this length, such as 24 or 1day");
  command
      .add_option(
          "--rule", given.rule,
          "How cuts are chosen: optimal (the default), or by scores of neighbouring sectors")
      ->check(one_of({"optimal", "mrs", "gp-mrs", "studentised"}));
  command.add_flag("--no-refine", given.unrefined, "Keep the cuts on the edges of the sectors");
  command.add_option("--level", given.level, "A cut needs a p-value below this; 0.01 by default");
  add_bins(command, given);
  command
      .add_option("--method", given.method, "How each segment's kernel is fitted; em by default")
      ->check(one_of({"em", "wiener-hopf"}));
  command.add_option("-o,--output", given.output, "Save the model");
}

void add_network_command(CLI::App& app, arguments& given) {
  CLI::App& command =
      add_command(app, given, network, "network", "Learn which of many types trigger which");
  add_reading(command, given);
  std::vector<std::string> kernels = kernel_names();
  std::erase_if(kernels,
                [](const std::string& name) { return name == "none" || name == "histogram"; });
  command.add_option("--kernel", given.kernel, "How an event's effect fades, for all links")
      ->check(one_of(kernels));
  add_baseline_choice(command, given);
  add_mark_law(command, given);
  add_holding(command, given);
  add_iteration_limit(command, given);
  command
      .add_option("--criterion", given.criterion,
                  "How each target chooses its penalty; ebic by default")
      ->check(one_of({"ebic", "held-out"}));
  command.add_option(
      "--strictness", given.strictness,
      "The weight in ebic of the many ways to choose links; 1 by default, and 0 is the BIC");
  command.add_option("--test-from", given.test_from,
                     "Where the held-out part begins; by default it is the last fifth");
  command.add_option("--l1-share", given.l1_share, "Below 1, an elastic net in place of the lasso");
  add_repeated(command, "--penalties", given.penalties,
               "Such as 8,5,3, in standard deviations of chance; from the data by default")
      ->delimiter(',');
  command.add_option("--allowed", given.allowed, "CSV of source and target: the only links to try");
  add_exports(command, given);
  command.add_option("--links", given.links, "Save the links, as CSV");
  command.add_option("-o,--output", given.output, "Save the model");
}

void add_commands(CLI::App& app, arguments& given) {
  app.description(
      "What triggers what in a list of events, whether the model fits, and what comes next.");
  app.name("stipple");
  app.set_version_flag("--version", STIPPLE_VERSION);
  app.require_subcommand(0, 1);
  add_fitting_commands(app, given);
  add_model_commands(app, given);
  add_forecast_commands(app, given);
  add_planning_command(app, given);
  add_segment_command(app, given);
  add_network_command(app, given);
  for (CLI::App* const command : app.get_subcommands({})) take_plain_values(*command);
}

}  // namespace

void run(std::vector<std::string> words, host& io) {
  arguments given;
  given.io = &io;
  given.line = "stipple";
  for (const std::string& word : words)
    given.line +=
        word.find_first_of(" <>|()") == std::string::npos ? " " + word : " '" + word + "'";
  CLI::App app;
  add_commands(app, given);
  std::ranges::reverse(words);
  try {
    app.parse(words);
  } catch (const CLI::Success& request) {
    app.exit(request, io.output());
    return;
  } catch (const CLI::ParseError& problem) {
    throw usage_error{std::string{problem.what()} + "; see --help"};
  }
  if (app.get_subcommands().empty()) throw no_command{app.help()};
}

std::vector<command_help> commands() {
  arguments unused;
  CLI::App app;
  add_commands(app, unused);
  std::vector<command_help> all;
  for (const CLI::App* const command : app.get_subcommands({})) {
    all.push_back({command->get_name(), command->get_description(), {}});
    for (const CLI::Option* const option : command->get_options()) {
      if (option->get_lnames().empty() || option == command->get_help_ptr()) continue;
      all.back().options.push_back({option->get_lnames()[0], option->get_description(),
                                    option->get_expected_min() == 0,
                                    option->get_expected_max() > 1});
    }
  }
  return all;
}

}  // namespace program
