// The commands that use a saved model: score, simulate, forecast and moments.

#include <cmath>
#include <cstddef>
#include <optional>
#include <ostream>
#include <string>
#include <utility>
#include <vector>

#include <stipple/io/report.hpp>
#include <stipple/io/write_events.hpp>
#include <stipple/stipple.hpp>

#include "families.hpp"
#include "figures.hpp"
#include "inputs.hpp"
#include "outputs.hpp"
#include "reports.hpp"

namespace program {
namespace st = stipple;
namespace {

using st::detail::rounded;

std::vector<double> as_list(const Eigen::VectorXd& values) {
  return {values.begin(), values.end()};
}

void warn_if_explosive(const st::any_process& model, console& out) {
  visit_family(model, [&](const auto& own) { out.warn(st::stability_warnings(own)); });
}

/// Calls `visit` with the model that is to be simulated over a span.
template <class Visit>
auto visit_over(const saved_model& saved, const st::interval& span, Visit visit) {
  const std::optional<st::in_open_hours> closing = closing_in(saved, span);
  return closing ? visit(*closing) : visit_family(saved.model, visit);
}

std::optional<st::time_unit> unit_of(const saved_model& saved) {
  return saved.axis ? saved.axis->unit : saved.reading.unit;
}

void save_map(const arguments& given, const saved_model& saved, const st::sequence& history,
              const st::forecast_options& options) {
  const st::spatial_hawkes& model = *saved.model.get_if<st::spatial_hawkes>();
  const auto closing =
      closing_in(saved, {history.window().end(), history.window().end() + options.horizon});
  const st::map_grid grid{.columns = 50, .rows = 50};
  st::random_engine random{given.seed};
  const Eigen::MatrixXd counts = closing
                                     ? st::forecast_map(*closing, history, grid, options, random)
                                     : st::forecast_map(model, history, grid, options, random);
  const st::detail::map_cells cells{grid, model, history};
  write_output(given.map, [&](std::ostream& stream) {
    stream << (model.projection() ? "x,y,longitude,latitude,mean\n" : "x,y,mean\n");
    for (Eigen::Index i = 0; i < counts.size(); ++i) {
      const st::point middle = cells.middle(i);
      stream << st::detail::concat(middle.x, ",", middle.y, ",");
      if (const auto& map = model.projection())
        stream << st::detail::concat(map->to_globe(middle).x, ",", map->to_globe(middle).y, ",");
      stream << st::detail::to_text(counts(i)) << '\n';
    }
  });
}

double model_time(const std::string& option, const std::string& text, const saved_model& saved) {
  if (!saved.axis || st::detail::parse_length(text)) return length_of(option, text, unit_of(saved));
  return st::detail::time_of(text, *saved.axis, {0, 0});
}

void report_threshold(const arguments& given, const saved_model& saved, const st::event_file& file,
                      const st::forecast_result& result, console& out) {
  const double threshold = *given.threshold;
  out.text << "chance of more than " << threshold << " events";
  if (given.moving_period.empty()) {
    out.object["chance_above"] = result.chance_above(threshold);
    out.text << ": " << rounded(result.chance_above(threshold), 3) << '\n';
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
  const st::sequence history = file.history();
  const double now = history.window().end();
  const auto [chance, times] = visit_over(saved, {now, now + result.horizon}, [&](const auto& own) {
    return st::risk(own, history, options, random);
  });
  out.object["risk"] = {{"chance", chance.value},
                        {"chance_error", chance.standard_error},
                        {"times", times.value},
                        {"times_error", times.standard_error}};
  out.text << " in some period of " << length_text(given.moving_period, file.unit()) << ": "
           << rounded(chance.value, 3) << " (std. error " << rounded(chance.standard_error, 2)
           << "); mean number of times " << rounded(times.value, 3) << " ("
           << rounded(times.standard_error, 2) << ")\n";
}

void draw_moments(const st::any_hawkes& model, const st::count_moments& counts, double horizon,
                  const saved_model& saved, console& out) {
  std::vector<st::interval> spans;
  for (Eigen::Index type = 0; type < counts.mean.size(); ++type) {
    const double deviation = std::sqrt(counts.covariance(type, type));
    spans.push_back({std::max(counts.mean[type] - deviation, 0.0), counts.mean[type] + deviation});
  }
  out.figures.push_back(
      st::detail::dot_chart("events", model.type_names(), as_list(counts.mean), spans)
          .finish("Counts", "The mean of each type, and one standard deviation to either side."));
  if (model.kernel_family() != "none" && horizon > 0)
    out.figures.push_back(st::plot_kernels(model, horizon, saved.axis));
}

/// Of a model with too many pairs of types for their covariances.
template <class Process>
void report_totals(const Process& model, double horizon, console& out) {
  const st::sequence empty{st::event_columns{}, st::window{0, 0}};
  const st::moments solved{model};
  const std::vector<double> means = as_list(solved.mean_after(empty, horizon));
  const st::count_moments total = solved.total_after(empty, horizon);
  out.object.update({{"types", model.type_names()},
                     {"mean", means},
                     {"total_mean", total.total_mean()},
                     {"total_variance", total.total_variance()}});
  st::detail::text_table table{{"type", "mean", "variance"}};
  for (std::size_t type = 0; type < means.size(); ++type)
    table.push_back({model.type_names()[type], rounded(means[type], 7)});
  table.push_back({"(all)", rounded(total.total_mean(), 7), rounded(total.total_variance(), 7)});
  out.text << st::detail::aligned(table);
  warn_if_explosive(model, out);
  if (out.reporting())
    out.figures.push_back(st::detail::dot_chart("events", model.type_names(), means, {})
                              .finish("Counts", "The mean of each of the first types."));
}

/// Names the first event that falls where the model's intensity is zero.
void refuse_ruled_out(const st::any_process& model, const st::event_file& file) {
  for (const st::sequence& run : file.data.sequences()) {
    auto state = model.start(st::detail::plan_for(run));
    st::detail::walk(state, run, [&](const st::event& next) {
      if (std::isfinite(state.score(next))) return;
      throw st::data_error{"the model rules out the event at " +
                           (file.axis ? file.axis->clock.text_at(file.axis->moment_at(next.time))
                                      : st::detail::to_text(next.time)) +
                           ", where its intensity is zero, so the events have no log-likelihood "
                           "under it. Leave that "
                           "time out (--start, --end, --windows), or fit a model that allows it, "
                           "such as one with --link softplus"};
    });
  }
}

}  // namespace

void score(const arguments& given) {
  console out{given};
  saved_model saved = load_model(given);
  const st::event_file file = read_events(given, out, &saved);
  const double value = report_check(saved.model, file.data, out).log_likelihood;
  if (std::isinf(value)) refuse_ruled_out(saved.model, file);
  out.text << "log-likelihood " << rounded(value, 12) << '\n';
  draw_model(saved.model, file, out);
  export_tables(given, saved.model, file.data);
  out.finish();
}

void simulate(const arguments& given) {
  console out{given};
  const saved_model saved = load_model(given);
  const st::window span{given.start.empty() ? 0 : model_time("--start", given.start, saved),
                        model_time("--end", given.end, saved)};
  st::simulation_options options{.max_events = given.max_events,
                                 .on_progress = given.runs == 1 ? out.progress() : nullptr};
  if (given.method == "thinning") options.method = st::simulation_method::thinning;
  if (given.method == "cluster") options.method = st::simulation_method::cluster;
  if (given.method == "direct") options.method = st::simulation_method::direct;
  const std::optional<st::in_open_hours> closing = closing_in(saved, {span.start(), span.end()});
  if (closing && given.has("--method") && given.method != "thinning")
    throw usage_error{"--method " + given.method +
                      " cannot keep to the model's open hours; leave it out"};
  visit_family(saved.model, [&](const auto& model) {
    // All runs are held until they are written.
    const double least = static_cast<double>(given.runs) *
                         st::detail::least_expected_count(model, {span.start(), span.end()});
    if (given.runs > 1 && given.max_events == 0 && least > 2e8)
      throw st::limit_error{"the runs are expected to give over " + rounded(least, 2) +
                            " events in all, past the limit of 200 million; see --max-events"};
  });
  std::vector<st::sequence> runs(given.runs, st::sequence{st::event_columns{}, span});
  st::detail::parallel_for(
      given.runs, given.threads,
      [&](std::size_t run) {
        st::random_engine random{given.seed, run};
        const auto draw = [&](const auto& model) {
          return st::simulate(model, span, random, options);
        };
        runs[run] = closing ? draw(*closing) : visit_family(saved.model, draw);
      },
      out.progress(), "simulating");
  out.clear_bar();

  if (given.runs == 1 && runs[0].size() == 0) out.warn({"the run has no event, and so no row"});
  warn_if_explosive(saved.model, out);
  const st::events data{std::move(runs), saved.model.type_names()};
  out.text << st::detail::counted(data.scored_count(), "event") << " in "
           << st::detail::counted(given.runs, "run") << '\n';
  if (out.reporting() && data.duration() > 0)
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
  st::random_engine random{given.seed};
  const st::forecast_result result = visit_over(saved, span, [&](const auto& model) {
    return st::forecast(model, history, options, random);
  });
  if (!given.map.empty()) save_map(given, saved, history, options);

  if (closing_in(saved, span))
    out.text << "nothing is observed in closed time ("
             << st::detail::listed(st::detail::closed_times(saved.reading)) << ")\n";
  out.text << "counts in the next " << length_text(given.horizon, file.unit()) << ", by "
           << given.paths << " simulated paths\n"
           << result;
  out.object.update(to_json(result));
  if (out.reporting()) {
    st::forecast_options fewer = options;
    fewer.paths = std::min<std::size_t>(given.paths, 2000);
    out.figures.push_back(visit_over(saved, span, [&](const auto& model) {
      return st::plot_forecast(model, history, fewer, random, file.axis);
    }));
  }
  draw_model(saved.model, file, out);
  if (given.threshold) report_threshold(given, saved, file, result, out);
  warn_if_explosive(saved.model, out);
  out.finish();
}

void moments(const arguments& given) {
  console out{given};
  const saved_model saved = load_model(given);
  const double horizon = length_of("--horizon", given.horizon, unit_of(saved));
  check_stays_open(saved, {0, horizon}, given);
  out.text << "counts from 0 to " << length_text(given.horizon, unit_of(saved))
           << ", with no event before\n";
  if (const auto* const sparse = saved.model.get_if<st::sparse_hawkes>()) {
    report_totals(*sparse, horizon, out);
    return out.finish();
  }
  const auto* const in_space = saved.model.get_if<st::spatial_hawkes>();
  const auto* const found = in_space != nullptr && in_space->region().is_plane()
                                ? &in_space->in_time()
                                : saved.model.get_if<st::any_hawkes>();
  if (found == nullptr)
    throw st::data_error{
        "the moments of counts are known for Hawkes models, in time or on the whole plane; "
        "for this one, forecast simulates them"};
  const st::any_hawkes& model = *found;
  if (model.type_count() > 64) {
    report_totals(model, horizon, out);
    return out.finish();
  }
  const st::count_moments counts = st::moments{model}.from_empty(horizon);
  out.object["types"] = model.type_names();
  out.object["mean"] = as_list(counts.mean);
  out.object["variance"] = as_list(counts.covariance.diagonal());
  st::detail::text_table table{{"type", "mean", "variance", "std. deviation"}};
  const auto add_row = [&](const std::string& name, double mean, double variance) {
    table.push_back(
        {name, rounded(mean, 7), rounded(variance, 7), rounded(std::sqrt(variance), 4)});
  };
  for (std::size_t type = 0; type < model.type_count(); ++type) {
    out.object["covariance"].push_back(as_list(counts.covariance.col(type)));
    add_row(model.type_names()[type], counts.mean[type], counts.covariance(type, type));
  }
  if (model.type_count() > 1) add_row("(all)", counts.total_mean(), counts.total_variance());
  out.text << st::detail::aligned(table);
  warn_if_explosive(model, out);
  if (out.reporting()) draw_moments(model, counts, horizon, saved, out);
  out.finish();
}

}  // namespace program
