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
  add_number(command, "--min-mark", given.min_mark, "Leave out events with a smaller mark");
  command.add_option("--start", given.start, "Start of the window; earlier events are history");
  command.add_option("--end", given.end, "End of the window; later events are left out");
  command.add_option("--unit", given.unit, "Unit of model time for dates; day by default")
      ->check(one_of({"ns", "us", "ms", "s", "min", "h", "day", "year"}));
  command.add_option("--epoch", given.epoch, "The numbers are Unix times in this unit")
      ->check(one_of({"s", "ms", "us", "ns"}));
}

void add_model_choice(CLI::App& command, arguments& given) {
  command.add_option("--decay", given.decay, "Which pairs of types share kernel parameters")
      ->check(one_of({"shared", "self-cross", "pair"}));
  command
      .add_option("--mark-law", given.mark_law,
                  "Distribution of marks, for simulation and the branching ratio")
      ->check(one_of({"observed", "gutenberg-richter"}));
  add_number(command, "--max-mark", given.max_mark, "Largest mark of the Gutenberg-Richter law");
  command
      .add_option("--max-iterations", given.max_iterations, "Limit on iterations; 300 by default")
      ->check(at_least(0));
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
  fitting
      .add_option("--kernel", given.kernel,
                  "How an event's effect fades; none is a Poisson process")
      ->check(one_of({"exponential", "exponential-sum", "gamma", "lomax", "omori", "none"}));
  add_model_choice(fitting, given);
  fitting
      .add_option("--fix", given.fixed, "Hold a parameter, named as in the table; may be repeated")
      ->type_name("NAME=VALUE")
      ->allow_extra_args(false);
  fitting.add_option("--method", given.method, "Newton's method (mle, the default) or EM")
      ->check(one_of({"mle", "em"}));
  fitting
      .add_option("--bootstrap", given.bootstrap,
                  "Refit so many simulated data sets, for an honest p-value")
      ->check(at_least(1));
  fitting.add_option("-o,--output", given.output, "Save the model");

  CLI::App& comparing = add_command(app, given, compare, "compare",
                                    "Fit a Poisson process and each kernel, and rank them");
  add_reading(comparing, given);
  add_model_choice(comparing, given);
  comparing.add_option("--test-from", given.test_from,
                       "Fit up to this time, and rank by the likelihood after it");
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
  simulating.add_option("--method", given.method, "Cluster by default, where the model allows")
      ->check(one_of({"thinning", "cluster"}));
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

  CLI::App& solving = add_command(app, given, moments, "moments",
                                  "Mean and variance of the counts from an empty start");
  add_model_file(solving, given);
  add_horizon(solving, given);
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
