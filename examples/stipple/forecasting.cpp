// The commands that look ahead: forecast and backtest.

#include <stipple/analysis/maps.hpp>
#include <stipple/core/counts.hpp>
#include <stipple/io/plots/events.hpp>
#include <stipple/io/plots/places.hpp>
#include <stipple/io/write_catalogs.hpp>
#include <stipple/io/write_checks.hpp>
#include <stipple/io/write_events.hpp>

#include "inputs.hpp"
#include "model_choice.hpp"
#include "outputs.hpp"

namespace program {

namespace {

void map_forecast(const arguments& given, const st::uncertain_model& model,
                  const st::sequence& history, const st::forecast_options& options, console& out) {
  const auto* const in_space = model.best().get_if<st::spatial_hawkes>();
  if (in_space == nullptr || (given.map.empty() && !out.with_figures)) return;
  const st::map_grid grid =
      given.cell
          ? from_options([&] { return st::grid_of_squares(*in_space, history, *given.cell); })
          : st::map_grid{.columns = 50, .rows = 50, .on_globe = in_space->projection().has_value()};
  st::random_engine random{given.seed};
  const Eigen::MatrixXd counts = st::forecast_map(model, history, grid, options, random);
  write_output(given, given.map, [&](std::ostream& stream) {
    st::write_map(stream, counts, grid, *in_space, history);
  });
  if (out.with_figures)
    out.figures.push_back(st::plot_forecast_map(*in_space, history, grid, counts));
}

void report_aftershocks(const arguments& given, const st::uncertain_model& model,
                        const st::event_file& file, const st::forecast_options& options,
                        console& out) {
  const double maximum = model.aftershocks->maximum;
  if (!given.above.empty() && std::ranges::max(given.above) > maximum)
    out.warn({st::text::concat("the model has no magnitude above ", maximum,
                               "; to allow larger ones, fit with --max-mark")});
  st::random_engine random{given.seed, 2};
  if (file.unit())
    st::describe_outlook(out, model, file.history(), file.length_of("1day"), options, random);
}

void report_threshold(const arguments& given, const st::uncertain_model& model,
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

std::string words_for_doubt(const st::uncertain_model& model) {
  if (model.is_known()) return "the parameters are taken as known";
  if (model.aftershocks) return "they follow the posterior of ETAS";
  return "they allow for doubt about the parameters" +
         (model.models.size() > 1
              ? ", and for " + st::text::counted(model.models.size() - 1, "rival model")
              : "");
}

}  // namespace

void forecast(const arguments& given) {
  console out{given};
  saved_model saved = load_model(given);
  if (!given.map.empty() && !saved.model.located())
    throw usage_error{"--map needs a model in space"};
  if (given.known_parameters && !saved.uncertainty)
    out.warn({"--known-parameters changes nothing: the model file holds no doubt about them"});
  const st::event_file file = read_events(given, out, &saved);
  const st::sequence history = file.history();
  const st::forecast_options options{length_of("--horizon", given.horizon, file.unit()),
                                     given.paths,
                                     given.max_events,
                                     given.threads,
                                     out.progress(),
                                     given.above,
                                     !(given.output + given.catalogs).empty()};
  if (!given.catalogs.empty() && !file.axis)
    throw usage_error{"--catalogs needs dates, but the times are plain numbers"};
  const bool closes =
      model_over(saved, {history.window().end(), history.window().end() + options.horizon})
          .get_if<st::in_open_hours>() != nullptr;
  const st::uncertain_model model = chosen_uncertainty(given, saved);
  st::random_engine random{given.seed};
  st::forecast_result result = st::forecast(model, history, options, random);
  // A total of magnitudes means nothing.
  if (model.aftershocks) result.mark_sums.clear();
  write_output(given, given.catalogs, [&](std::ostream& stream) {
    st::write_catalogs(stream, result.paths, *file.axis, *file.projection);
  });
  write_output(given, given.output, [&](std::ostream& stream) {
    st::write_events(stream, {result.paths, result.type_names}, file.projection);
  });

  if (closes)
    out.text << "nothing is observed in closed time (" << st::text::listed(model.closed) << ")\n";
  out.text << "counts in the next " << length_text(given.horizon, file.unit()) << ", by "
           << given.paths << " simulated paths; " << words_for_doubt(model) << '\n';
  if (file.unit()) out.text << "the unit of time is 1 " << st::name_of(*file.unit()) << '\n';
  st::describe(out, result);
  if (model.aftershocks) report_aftershocks(given, model, file, options, out);
  if (out.with_figures) {
    constexpr std::size_t most_paths_drawn = 2000;
    st::forecast_options fewer = options;
    fewer.paths = std::min(given.paths, most_paths_drawn);
    out.figures.push_back(st::plot_forecast(model, history, fewer, random, file.axis));
  }
  map_forecast(given, model, history, options, out);
  st::draw(out, saved.model, file);
  if (given.threshold) report_threshold(given, model, file, result, out);
  if (!model.aftershocks) out.warn(st::stability_warnings(saved.model));
  out.finish();
}

void backtest(const arguments& given) {
  console out{given};
  const st::event_file file = read_silently(given);
  // Each fit allows for rounding, so that needs no warning.
  st::event_file shown = file;
  if (const double width = st::find_resolution(file.data, file.axis);
      width > 0 && !file.data.in_bins())
    shown.data = st::in_bins(file.data, width, file.axis);
  st::describe(out, shown);
  st::backtest_options options{
      .horizon = positive_length_of("--horizon", given.horizon, file.unit()),
      .max_events = given.max_events,
      .closed = st::closed_times(file.reading),
      .fit = chosen_options(given, out)};
  if (given.has("--paths")) options.paths = given.paths;
  if (!given.from.empty()) options.from = file.time_of(given.from);
  st::random_engine random{given.seed};
  st::describe(out, st::backtest(chosen_specification(given, file), file.data, options, random),
               file.axis);
  out.finish();
}

}  // namespace program
