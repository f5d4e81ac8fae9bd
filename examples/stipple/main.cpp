// The command line of the stipple program. The commands themselves are in the other files.

#include <exception>
#include <iostream>
#include <new>
#include <string>
#include <vector>

#include <CLI/CLI.hpp>

#include "arguments.hpp"

namespace program {
namespace {

CLI::Validator one_of(const std::vector<std::string>& choices) { return CLI::IsMember{choices}; }

CLI::Validator at_least(int least) {
  return CLI::Range{static_cast<double>(least), 1e15}.description("");
}

void add_number(CLI::App& command, const std::string& name, std::optional<double>& value,
                const std::string& help) {
  command.add_option_function<double>(
      name, [&value](double given) { value = given; }, help);
}

CLI::App& add_command(CLI::App& app, arguments& given, void (*run)(const arguments&),
                      const std::string& name, const std::string& help) {
  CLI::App& command = *app.add_subcommand(name, help);
  command.callback([&given, run] { run(given); });
  command.add_option("--threads", given.threads, "Threads to use; all cores by default")
      ->check(at_least(0));
  command.add_option("--seed", given.seed, "Seed of any random draws; 1 by default")
      ->check(CLI::NonNegativeNumber.description(""));
  if (name != "simulate") command.add_flag("--json", given.json, "Print one JSON object");
  return command;
}

void add_reading(CLI::App& command, arguments& given) {
  command.add_option("FILE", given.file, "CSV file of events, or - for standard input")->required();
  command.add_option("--time", given.time, "Time column, or DATE,TIME for two");
  command.add_option("--type", given.type, "Column of event types");
  command.add_option("--sequence", given.sequence, "Column that tells independent sequences apart");
  command.add_option("--mark", given.mark, "Column of marks, such as magnitudes");
  command.add_option("--x", given.x, "With --y, the columns of a location in the plane");
  command.add_option("--y", given.y);
  command.add_option("--lon", given.longitude,
                     "With --lat, those of a location on the globe; distances are then in km");
  command.add_option("--lat", given.latitude);
  command.add_option("--date-format", given.date_format,
                     "Such as %m/%d/%Y, where the dates are ambiguous");
  add_number(command, "--min-mark", given.min_mark, "Leave out events with a smaller mark");
  command.add_option("--start", given.start, "Start of the window; earlier events are history");
  command.add_option("--end", given.end, "End of the window; later events are left out");
  command.add_option("--unit", given.unit, "Unit of model time for dates; day by default")
      ->check(one_of({"ns", "us", "ms", "s", "min", "h", "day", "year"}));
  command.add_option("--epoch", given.epoch, "The numbers are Unix times in this unit")
      ->check(one_of({"s", "ms", "us", "ns"}));
  command.add_option(
      "--resolution", given.resolution,
      "Times are rounded down to this, such as 1 or 1min: spread them over their bins");
  command.add_flag("--keep-ties", given.keep_ties,
                   "In spreading, events stamped alike move together");
}

template <class Value>
CLI::Option* add_repeated(CLI::App& command, const std::string& name, std::vector<Value>& values,
                          const std::string& help) {
  return command.add_option(name, values, help)->allow_extra_args(false);
}

void add_baseline_choice(CLI::App& command, arguments& given) {
  command.add_option("--baseline", given.baseline, "How the rate of untriggered events varies")
      ->check(one_of(
          {"constant", "piecewise", "daily", "weekly", "calendar", "harmonic", "covariate"}));
  command.add_option("--period", given.cycle, "Length of the baseline's cycle, such as 24 or 1day");
  command.add_option("--pieces", given.pieces, "Number of equal pieces; 10, or 24 in a period")
      ->check(at_least(1));
  add_repeated(command, "--edges", given.edges, "Edges of the pieces, such as 0,8,18,24")
      ->delimiter(',');
  add_repeated(command, "--levels", given.levels, "Which pieces share a rate, such as 0,1,0")
      ->delimiter(',')
      ->check(at_least(0));
  command.add_option("--harmonics", given.harmonics, "Number of harmonics; 2 by default")
      ->check(at_least(1));
  command.add_option("--covariate", given.covariate, "CSV with the columns time and value");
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

void add_mtd_choice(CLI::App& command, arguments& given) {
  const std::vector<std::string> laws{"exponential", "gamma", "lomax", "weibull", "burr"};
  command
      .add_option("--transition", given.transition,
                  "How a duration depends on an earlier one; lomax by default")
      ->check(one_of({"lomax", "scaled_lomax", "burr", "log_logistic", "gamma", "weibull",
                      "gaussian_copula", "heavy_tail_copula", "exponential"}));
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

void add_space_choice(CLI::App& command, arguments& given) {
  command.add_option("--space", given.space, "How an event's effect spreads; gaussian by default")
      ->check(one_of({"gaussian", "anisotropic", "power_law"}));
  command.add_flag("--area-growth", given.area_growth,
                   "Its area grows with the mark, as in space-time ETAS");
  command
      .add_option("--background", given.background,
                  "Where untriggered events fall; by default the better of the first two")
      ->check(one_of({"uniform", "kernel_density", "addresses"}));
  command.add_option(
      "--region", given.region,
      "Where events are observed: plane, box (around them), X0,X1,Y0,Y1, or a CSV file of corners");
  add_number(command, "--floor", given.floor,
             "The least width; by default the least distance between two places");
}

void add_each(CLI::App& command, arguments& given) {
  command.add_flag("--each", given.each,
                   "Take each sequence alone; -o then saves a table of them, as CSV");
}

void add_model_choice(CLI::App& command, arguments& given) {
  command
      .add_option("--process", given.process,
                  "Events that trigger events (hawkes), or durations with memory (mtd)")
      ->check(one_of({"hawkes", "mtd"}));
  command
      .add_option("--kernel", given.kernel,
                  "How an event's effect fades; none is a Poisson process")
      ->check(one_of({"exponential", "exponential-sum", "gamma", "lomax", "omori", "none"}));
  command.add_option("--link", given.link, "relu and softplus allow inhibition")
      ->check(one_of({"identity", "relu", "softplus"}));
  add_baseline_choice(command, given);
  command.add_option("--decay", given.decay, "Which pairs of types share kernel parameters")
      ->check(one_of({"shared", "self-cross", "pair"}));
  command
      .add_option("--mark-law", given.mark_law,
                  "Distribution of marks, for simulation and the branching ratio")
      ->check(one_of({"observed", "gutenberg-richter"}));
  add_number(command, "--max-mark", given.max_mark, "Largest mark of the Gutenberg-Richter law");
  add_mtd_choice(command, given);
  add_space_choice(command, given);
}

void add_iteration_limit(CLI::App& command, arguments& given) {
  command
      .add_option("--max-iterations", given.max_iterations, "Limit on iterations; 300 by default")
      ->check(at_least(0));
}

void add_holding(CLI::App& command, arguments& given) {
  add_repeated(command, "--fix", given.fixed,
               "Hold a parameter, named as in the table; may be repeated")
      ->type_name("NAME=VALUE");
  add_repeated(command, "--free", given.freed,
               "Fit a parameter that is held by default, such as link_scale")
      ->type_name("NAME");
}

void add_chains(CLI::App& command, arguments& given, const std::string& draws_help) {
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

void add_model_file(CLI::App& command, arguments& given) {
  command.add_option("--model", given.model, "Model file, as fit -o writes it")->required();
}

void add_horizon(CLI::App& command, arguments& given) {
  command.add_option("--horizon", given.horizon, "Length of time, in the model's unit")->required();
}

void add_event_limit(CLI::App& command, arguments& given) {
  command.add_option("--max-events", given.max_events, "Limit on the events of one run")
      ->check(at_least(1));
}

void add_fitting_commands(CLI::App& app, arguments& given) {
  CLI::App& fitting = add_command(app, given, fit, "fit", "Fit a model to events, and check it");
  add_reading(fitting, given);
  add_model_choice(fitting, given);
  add_holding(fitting, given);
  add_each(fitting, given);
  add_iteration_limit(fitting, given);
  fitting.add_option("--method", given.method, "Newton's method (mle, the default) or EM")
      ->check(one_of({"mle", "em"}));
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
  comparing.add_option("--test-from", given.test_from,
                       "Fit up to this time, and rank by the likelihood after it");
  add_chains(comparing, given, "Also sample so many draws a chain, and rank by DIC or prediction");

  CLI::App& sampling =
      add_command(app, given, sample, "sample", "Draw from the posterior of a model");
  add_reading(sampling, given);
  add_model_choice(sampling, given);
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
  sampling.add_option("--save-model", given.model, "Save the model at the posterior means");

  CLI::App& correlating =
      add_command(app, given, durations, "durations",
                  "Correlations between durations, to choose an MTD model's order");
  add_reading(correlating, given);
  correlating.add_option("--lags", given.lags, "20 by default")->check(at_least(1));
  correlating.add_flag("--ranks", given.ranks,
                       "Use ranks, so that a few long durations do not decide");
}

void add_model_commands(CLI::App& app, arguments& given) {
  CLI::App& scoring = add_command(app, given, score, "score",
                                  "Log-likelihood and checks of a saved model on events");
  add_reading(scoring, given);
  add_model_file(scoring, given);

  CLI::App& simulating =
      add_command(app, given, simulate, "simulate", "Simulate a saved model, as CSV");
  add_model_file(simulating, given);
  simulating.add_option("--end", given.end, "End of each run, in model time or as a date")
      ->required();
  simulating.add_option("--start", given.start, "Start of each run; 0 by default");
  simulating.add_option("--runs", given.runs, "Independent runs; 1 by default")->check(at_least(1));
  simulating
      .add_option("--method", given.method, "Cluster or direct by default, where the model allows")
      ->check(one_of({"thinning", "cluster", "direct"}));
  add_event_limit(simulating, given);
  simulating.add_option("-o,--output", given.output, "Write to this file");

  CLI::App& forecasting = add_command(app, given, forecast, "forecast",
                                      "Forecast the counts after the end of the window");
  add_reading(forecasting, given);
  add_model_file(forecasting, given);
  add_horizon(forecasting, given);
  forecasting.add_option("--paths", given.paths, "Simulated futures; 10000 by default")
      ->check(at_least(2));
  add_number(forecasting, "--threshold", given.threshold,
             "Also give the chance of more events than this");
  add_number(forecasting, "--moving-period", given.period,
             "Apply the threshold to the count in any period this long");
  add_event_limit(forecasting, given);
  forecasting.add_option(
      "--map", given.map,
      "For a model in space, save the mean count in each cell of a grid, as CSV");

  CLI::App& solving = add_command(app, given, moments, "moments",
                                  "Mean and variance of the counts from an empty start");
  add_model_file(solving, given);
  add_horizon(solving, given);
}

void add_planning_command(CLI::App& app, arguments& given) {
  CLI::App& command =
      add_command(app, given, intervene, "intervene",
                  "Choose the types to treat at the end of the window, within a budget");
  add_reading(command, given);
  add_model_file(command, given);
  add_horizon(command, given);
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

int run(int count, char** words) {
  arguments given;
  CLI::App app{
      "What triggers what in a list of events, whether the model fits, and what comes next.",
      "stipple"};
  app.set_version_flag("--version", STIPPLE_VERSION);
  app.require_subcommand(0, 1);
  add_fitting_commands(app, given);
  add_model_commands(app, given);
  add_planning_command(app, given);
  try {
    app.parse(count, words);
  } catch (const CLI::ParseError& problem) {
    return app.exit(problem) == 0 ? 0 : 2;
  }
  if (app.get_subcommands().empty()) {
    std::cerr << app.help();
    return 2;
  }
  if (!std::cout.flush()) throw std::runtime_error{"standard output cannot be written"};
  return 0;
}

}  // namespace
}  // namespace program

int main(int count, char** words) {
  try {
    return program::run(count, words);
  } catch (const program::usage_error& problem) {
    std::cerr << "stipple: " << problem.what() << '\n';
    return 2;
  } catch (const std::bad_alloc&) {
    std::cerr << "stipple: out of memory\n";
  } catch (const std::exception& problem) {
    std::cerr << "stipple: " << problem.what() << '\n';
  }
  return 1;
}
