// The commands that use a saved model: score, simulate, forecast and moments.

#include <cmath>
#include <cstddef>
#include <iostream>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include <stipple/io/report.hpp>
#include <stipple/io/write_events.hpp>
#include <stipple/stipple.hpp>

#include "families.hpp"
#include "figures.hpp"
#include "inputs.hpp"
#include "reports.hpp"

namespace program {
namespace st = stipple;
namespace {

using st::detail::rounded;

std::vector<double> as_list(const Eigen::VectorXd& values) {
  return {values.begin(), values.end()};
}

void warn_if_explosive(const st::any_process& model, console& out) {
  visit_family(model, [&](const auto& own) {
    if constexpr (requires { own.spectral_radius(); }) {
      if (own.spectral_radius() >= 1)
        out.warn({st::detail::explosive_warning(own.spectral_radius())});
    }
  });
}

void save_map(const arguments& given, const st::spatial_hawkes& model, const st::sequence& history,
              console& out) {
  const st::map_grid grid{.columns = 50, .rows = 50};
  st::random_engine random{given.seed};
  const Eigen::MatrixXd counts = st::forecast_map(
      model, history, grid,
      {given.horizon, given.paths, given.max_events, given.threads, out.progress()}, random);
  const st::detail::map_cells cells{grid, model, history};
  st::detail::write_file(given.map, [&](std::ostream& stream) {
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
  if (const auto number = st::detail::parse_number(text)) return *number;
  if (const auto stamp = st::detail::parse_iso(text); stamp && saved.axis)
    return saved.axis->time_of(*stamp);
  throw usage_error{option + " must be a finite number" +
                    (saved.axis ? " or an ISO 8601 date" : "") + ", got '" + text + "'"};
}

void report_threshold(const arguments& given, double threshold, const st::any_process& model,
                      const st::sequence& history, const st::forecast_result& result,
                      console& out) {
  out.text << "chance of more than " << threshold << " events";
  if (!given.period) {
    out.object["chance_above"] = result.chance_above(threshold);
    out.text << ": " << rounded(result.chance_above(threshold), 3) << '\n';
    return;
  }
  st::random_engine random{given.seed, 1};
  const st::risk_options options{.horizon = given.horizon,
                                 .period = *given.period,
                                 .threshold = threshold,
                                 .paths = given.paths,
                                 .max_events = given.max_events,
                                 .threads = given.threads,
                                 .on_progress = out.progress()};
  const auto [chance, times] =
      visit_family(model, [&](const auto& own) { return st::risk(own, history, options, random); });
  out.object["risk"] = {{"chance", chance.value},
                        {"chance_error", chance.standard_error},
                        {"times", times.value},
                        {"times_error", times.standard_error}};
  out.text << " in some period of " << *given.period << ": " << rounded(chance.value, 3)
           << " (std. error " << rounded(chance.standard_error, 2) << "); mean number of times "
           << rounded(times.value, 3) << " (" << rounded(times.standard_error, 2) << ")\n";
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

/// A network has too many pairs for their covariances.
void report_totals(const st::sparse_hawkes& model, double horizon, console& out) {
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
  out.text << "counts from 0 to " << horizon << ", with no event before\n"
           << st::detail::aligned(table);
  warn_if_explosive(model, out);
  if (out.reporting())
    out.figures.push_back(st::detail::dot_chart("events", model.type_names(), means, {})
                              .finish("Counts", "The mean of each of the first types."));
}

}  // namespace

void score(const arguments& given) {
  console out{given};
  const saved_model saved = load_model(given);
  const st::event_file file = read_events(given, out, &saved);
  const double value = report_check(saved.model, file.data, out).log_likelihood;
  out.text << "log-likelihood " << rounded(value, 12) << '\n';
  if (std::isinf(value)) {
    out.object["log_likelihood"] = to_json(value);
    out.warn(
        {"an event falls where the model's intensity is zero, so the log-likelihood is minus "
         "infinity"});
  }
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
        runs[run] = visit_family(saved.model, [&](const auto& model) {
          return st::simulate(model, span, random, options);
        });
      },
      out.progress(), "simulating");
  out.clear_bar();

  const std::size_t empty = std::ranges::count(runs, 0, &st::sequence::size);
  if (empty > 0)
    out.warn({st::detail::concat("no event, and so no row, in ", empty, " of ",
                                 st::detail::counted(given.runs, "run"))});
  warn_if_explosive(saved.model, out);
  const st::events data{std::move(runs), saved.model.type_names()};
  out.text << st::detail::counted(data.scored_count(), "event") << " in "
           << st::detail::counted(given.runs, "run") << '\n';
  if (out.reporting() && data.duration() > 0)
    out.figures.push_back(st::plot_intensity(saved.model, data, saved.axis));
  const auto* const in_space = saved.model.get_if<st::spatial_hawkes>();
  const auto write = [&](std::ostream& stream) {
    st::write_events(stream, data, in_space == nullptr ? std::nullopt : in_space->projection());
  };
  if (given.output.empty() || given.output == "-") {
    write(std::cout);
  } else {
    st::detail::write_file(given.output, write);
  }
  out.finish();
}

void forecast(const arguments& given) {
  if (given.period && !given.threshold) throw usage_error{"--moving-period needs --threshold"};
  console out{given};
  const saved_model saved = load_model(given);
  const st::event_file file = read_events(given, out, &saved);
  const st::sequence& history = only_sequence(file);
  if (!given.map.empty() && !saved.model.located())
    throw usage_error{"--map needs a model in space"};
  if (!given.map.empty()) save_map(given, *saved.model.get_if<st::spatial_hawkes>(), history, out);
  st::random_engine random{given.seed};
  const st::forecast_result result = visit_family(saved.model, [&](const auto& model) {
    return st::forecast(
        model, history,
        {given.horizon, given.paths, given.max_events, given.threads, out.progress()}, random);
  });

  out.text << "counts in the next " << given.horizon << ", by " << given.paths
           << " simulated paths\n"
           << result;
  out.object.update(to_json(result));
  if (out.reporting()) {
    const st::forecast_options fewer{given.horizon, std::min<std::size_t>(given.paths, 2000),
                                     given.max_events, given.threads, out.progress()};
    out.figures.push_back(visit_family(saved.model, [&](const auto& model) {
      return st::plot_forecast(model, history, fewer, random, file.axis);
    }));
  }
  draw_model(saved.model, file, out);
  if (given.threshold) report_threshold(given, *given.threshold, saved.model, history, result, out);
  warn_if_explosive(saved.model, out);
  out.finish();
}

void moments(const arguments& given) {
  console out{given};
  const saved_model saved = load_model(given);
  if (const auto* const sparse = saved.model.get_if<st::sparse_hawkes>()) {
    report_totals(*sparse, given.horizon, out);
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
  const st::count_moments counts = st::moments{model}.from_empty(given.horizon);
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
  out.text << "counts from 0 to " << given.horizon << ", with no event before\n"
           << st::detail::aligned(table);
  warn_if_explosive(model, out);
  if (out.reporting()) draw_moments(model, counts, given.horizon, saved, out);
  out.finish();
}

}  // namespace program
