// The commands that use a saved model: score, simulate, forecast and moments.

#include <algorithm>
#include <optional>
#include <ostream>
#include <string>

#include <stipple/analysis/bins.hpp>
#include <stipple/core/counts.hpp>
#include <stipple/io/plots/events.hpp>
#include <stipple/io/write_checks.hpp>
#include <stipple/io/write_events.hpp>
#include <stipple/process/simulate_runs.hpp>

#include "inputs.hpp"
#include "outputs.hpp"

namespace program {
namespace {

std::optional<st::time_unit> unit_of(const saved_model& saved) {
  return saved.axis ? saved.axis->unit : saved.reading.unit;
}

bool closes(const st::any_process& model) { return model.get_if<st::in_open_hours>() != nullptr; }

/// `model` is the saved one, within its open hours if any are closed.
void save_map(const arguments& given, const saved_model& saved, const st::any_process& model,
              const st::sequence& history, const st::forecast_options& options) {
  const st::spatial_hawkes& in_space = *saved.model.get_if<st::spatial_hawkes>();
  const st::map_grid grid{.columns = 50, .rows = 50};
  st::random_engine random{given.seed};
  const Eigen::MatrixXd counts =
      closes(model)
          ? st::forecast_map(*model.get_if<st::in_open_hours>(), history, grid, options, random)
          : st::forecast_map(in_space, history, grid, options, random);
  write_output(given.map, [&](std::ostream& stream) {
    st::write_map(stream, counts, grid, in_space, history);
  });
}

bool is_dispersed(const saved_model& saved) {
  const auto* const found = saved.model.get_if<st::any_hawkes>();
  return found != nullptr && !found->dispersion().is_none();
}

/// Such a model gives counts in its bins. `model` is the saved one, within its open hours.
st::events counts_of(const arguments& given, const saved_model& saved, const st::any_process& model,
                     const st::window& span) {
  if (given.has("--method"))
    throw usage_error{"--method has no effect: a model with dispersion is simulated bin by bin"};
  if (!(saved.reading.resolution > 0))
    throw st::data_error{"the model has dispersion, but its file names no resolution"};
  const st::events bins =
      st::in_bins(st::sequence{{span.start(), span.end()}}, *saved.reading.resolution, saved.axis);
  std::vector<st::sequence> runs;
  for (std::size_t run = 0; run < given.runs; ++run) {
    st::random_engine random{given.seed, run};
    runs.push_back(st::simulate_counts(model, bins.sequences()[0].bins()->grid(), span, random,
                                       given.max_events));
  }
  return {std::move(runs), model.type_names()};
}

double model_time(const std::string& option, const std::string& text, const saved_model& saved) {
  return from_options([&] { return st::time_on(saved.axis, unit_of(saved), text, option); });
}

void report_threshold(const arguments& given, const st::any_process& model,
                      const st::event_file& file, const st::forecast_result& result, console& out) {
  const double threshold = *given.threshold;
  if (given.moving_period.empty()) {
    out.set("chance_above", result.chance_above(threshold));
    out.text << "chance of more than " << threshold
             << " events: " << st::text::rounded(result.chance_above(threshold), 3) << '\n';
    return;
  }
  st::random_engine random{given.seed, 1};
  const st::risk_options options{
      .horizon = result.horizon,
      .period = length_of("--moving-period", given.moving_period, file.unit()),
      .threshold = threshold,
      .paths = given.paths,
      .max_events = given.max_events,
      .threads = given.threads,
      .on_progress = out.progress()};
  st::describe(out, st::risk(model, file.history(), options, random), threshold,
               length_text(given.moving_period, file.unit()));
}

}  // namespace

void score(const arguments& given) {
  console out{given};
  saved_model saved = load_model(given);
  const st::event_file file = read_events(given, out, &saved);
  st::describe_score(out, saved.model, file);
  export_tables(given, saved.model, file.data);
  out.finish();
}

void simulate(const arguments& given) {
  console out{given};
  const saved_model saved = load_model(given);
  const st::window span{given.start.empty() ? 0 : model_time("--start", given.start, saved),
                        model_time("--end", given.end, saved)};
  st::simulation_options options{.max_events = given.max_events, .on_progress = out.progress()};
  if (given.method == "thinning") options.method = st::simulation_method::thinning;
  if (given.method == "cluster") options.method = st::simulation_method::cluster;
  if (given.method == "direct") options.method = st::simulation_method::direct;
  const st::any_process model = model_over(saved, {span.start(), span.end()});
  if (closes(model) && given.has("--method") && given.method != "thinning")
    throw usage_error{"--method " + given.method +
                      " cannot keep to the model's open hours; leave it out"};
  const st::events data =
      is_dispersed(saved)
          ? counts_of(given, saved, model, span)
          : st::simulate_runs(model, span, {given.runs, given.seed, given.threads, options});
  out.clear_bar();
  if (given.runs == 1 && data.sequences()[0].size() == 0)
    out.warn({"the run has no event, and so no row"});
  out.warn(st::stability_warnings(saved.model));
  out.text << st::text::counted(data.scored_count(), "event") << " in "
           << st::text::counted(given.runs, "run") << '\n';
  if (out.with_figures && data.duration() > 0)
    out.figures.push_back(st::plot_intensity(saved.model, data, saved.axis));
  const auto* const in_space = saved.model.get_if<st::spatial_hawkes>();
  write_output(given.output, [&](std::ostream& stream) {
    st::write_events(stream, data, in_space == nullptr ? std::nullopt : in_space->projection());
  });
  out.finish();
}

void forecast(const arguments& given) {
  console out{given};
  saved_model saved = load_model(given);
  if (!given.map.empty() && !saved.model.located())
    throw usage_error{"--map needs a model in space"};
  const st::event_file file = read_events(given, out, &saved);
  const st::sequence history = file.history();
  const st::forecast_options options{length_of("--horizon", given.horizon, file.unit()),
                                     given.paths, given.max_events, given.threads, out.progress()};
  const st::interval span{history.window().end(), history.window().end() + options.horizon};
  const st::any_process model = model_over(saved, span);
  st::random_engine random{given.seed};
  const st::forecast_result result = st::forecast(model, history, options, random);
  if (!given.map.empty()) save_map(given, saved, model, history, options);

  if (closes(model))
    out.text << "nothing is observed in closed time ("
             << st::text::listed(st::closed_times(saved.reading)) << ")\n";
  out.text << "counts in the next " << length_text(given.horizon, file.unit()) << ", by "
           << given.paths << " simulated paths\n";
  st::describe(out, result);
  if (out.with_figures) {
    constexpr std::size_t most_paths_drawn = 2000;
    st::forecast_options fewer = options;
    fewer.paths = std::min(given.paths, most_paths_drawn);
    out.figures.push_back(st::plot_forecast(model, history, fewer, random, file.axis));
  }
  st::draw(out, saved.model, file);
  if (given.threshold) report_threshold(given, model, file, result, out);
  out.warn(st::stability_warnings(saved.model));
  out.finish();
}

void moments(const arguments& given) {
  console out{given};
  const saved_model saved = load_model(given);
  const double horizon = length_of("--horizon", given.horizon, unit_of(saved));
  check_stays_open(saved, {0, horizon}, given);
  out.text << "counts from 0 to " << length_text(given.horizon, unit_of(saved))
           << ", with no event before\n";
  st::describe_moments(out, saved.model, horizon, saved.axis);
  out.finish();
}

}  // namespace program
