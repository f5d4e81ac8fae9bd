// The commands that use a saved model: score, simulate and moments.

#include <algorithm>
#include <optional>
#include <ostream>
#include <string>

#include <stipple/analysis/bins.hpp>
#include <stipple/analysis/scenario.hpp>
#include <stipple/core/counts.hpp>
#include <stipple/io/plots/events.hpp>
#include <stipple/io/write_checks.hpp>
#include <stipple/io/write_events.hpp>
#include <stipple/process/simulate_after.hpp>
#include <stipple/process/simulate_runs.hpp>

#include "earthquakes.hpp"
#include "inputs.hpp"
#include "outputs.hpp"

namespace program {
namespace {

std::optional<st::time_unit> unit_of(const saved_model& saved) {
  return saved.axis ? saved.axis->unit : saved.reading.unit;
}

bool closes(const st::any_process& model) { return model.get_if<st::in_open_hours>() != nullptr; }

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

/// The events up to --start, or an empty past.
st::sequence history_of(const arguments& given, saved_model& saved, console& out) {
  const double start =
      given.start.empty() || !given.file.empty() ? 0 : model_time("--start", given.start, saved);
  if (given.file.empty()) return st::sequence{st::event_columns{}, st::window{start, start}};
  arguments reading = given;
  reading.end = std::exchange(reading.start, "");
  return read_events(reading, out, &saved).history();
}

/// The parents of each run go to `parents`, if they are asked for.
st::events runs_after(const arguments& given, const st::any_process& model,
                      const st::sequence& history, double end,
                      std::vector<std::vector<std::ptrdiff_t>>& parents) {
  std::vector<st::sequence> runs;
  for (std::size_t run = 0; run < given.runs; ++run) {
    st::random_engine random{given.seed, run};
    st::genealogy drawn =
        st::simulate_after(model, history, end, random, given.with_parents, given.max_events);
    runs.push_back(drawn.events);
    if (given.with_parents) parents.push_back(std::move(drawn.parents));
  }
  return {std::move(runs), model.type_names()};
}

}  // namespace

void score(const arguments& given) {
  console out{given};
  saved_model saved = load_model(given);
  const st::event_file file = read_events(given, out, &saved);
  for (const st::sequence& run : file.data.sequences())
    st::check_covariates(saved.model, {run.window().start(), run.window().end()}, saved.axis);
  st::describe_score(out, saved.model, file);
  export_tables(given, saved.model, file.data);
  export_declustered(given, saved.model, file);
  out.finish();
}

void simulate(const arguments& given) {
  console out{given};
  saved_model saved = load_model(given);
  const st::sequence history = history_of(given, saved, out);
  const st::window span{history.window().end(), model_time("--end", given.end, saved)};
  st::simulation_options options{.max_events = given.max_events, .on_progress = out.progress()};
  if (given.method == "thinning") options.method = st::simulation_method::thinning;
  if (given.method == "cluster") options.method = st::simulation_method::cluster;
  if (given.method == "direct") options.method = st::simulation_method::direct;
  const st::any_process model = model_over(saved, {span.start(), span.end()});
  if (closes(model) && given.has("--method") && given.method != "thinning")
    throw usage_error{"--method " + given.method +
                      " cannot keep to the model's open hours; leave it out"};
  std::vector<std::vector<std::ptrdiff_t>> parents;
  const st::events data = [&] {
    if (given.with_parents || !given.file.empty())
      return runs_after(given, model, history, span.end(), parents);
    if (is_dispersed(saved)) return counts_of(given, saved, model, span);
    return st::simulate_runs(model, span, {given.runs, given.seed, given.threads, options});
  }();
  out.clear_bar();
  if (given.runs == 1 && data.sequences()[0].size() == 0)
    out.warn({"the run has no event, and so no row"});
  out.warn(st::stability_warnings(saved.model));
  out.text << st::text::counted(data.scored_count(), "event") << " in "
           << st::text::counted(given.runs, "run") << '\n';
  if (out.with_figures && data.duration() > 0)
    out.figures.push_back(st::plot_intensity(saved.model, data, saved.axis));
  const auto* const in_space = saved.model.get_if<st::spatial_hawkes>();
  write_output(given, given.output, [&](std::ostream& stream) {
    st::write_events(stream, data, in_space == nullptr ? std::nullopt : in_space->projection(),
                     parents);
  });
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
  if (given.stationary) st::describe_stationary(out, saved.model, horizon);
  out.finish();
}

}  // namespace program
