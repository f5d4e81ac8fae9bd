#include "baseline_choice.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numeric>
#include <optional>
#include <string>
#include <vector>

#include <stipple/baselines/calendar.hpp>
#include <stipple/baselines/harmonic.hpp>
#include <stipple/baselines/piecewise.hpp>
#include <stipple/core/summary.hpp>

#include "inputs.hpp"

namespace program {
namespace st = stipple;
namespace {

st::any_baseline chosen_calendar(const arguments& given, const st::events& data,
                                 const st::time_axis& axis) {
  const st::calendar_baseline calendar{
      {.axis = axis,
       .by_weekday = given.baseline == "weekly" || given.baseline == "calendar",
       .by_month = given.baseline == "calendar",
       .by_hour = given.by_hour || given.baseline == "daily",
       .holidays = given.holidays,
       .closed = given.closed}};
  st::random_engine random{given.seed, 2};
  return given.plug_in ? calendar.plugged_in(data, random) : calendar;
}

/// Each row of the file gives the covariate from its time on.
st::any_baseline covariate_baseline(const arguments& given, const st::event_file& file) {
  // With the events' window, a first row from long before it is taken as it is meant.
  const auto text_of = [&](double time) {
    return file.axis ? file.axis->clock.text_at(file.axis->moment_at(time))
                     : st::detail::to_text(time);
  };
  const st::interval span = st::detail::span_of(file.data);
  const st::event_file steps =
      st::read_events(given.covariate, {.time = "time",
                                        .mark = "value",
                                        .start = text_of(span.start),
                                        .end = text_of(span.end),
                                        .count = "none",
                                        .table = {.encoding = given.encoding},
                                        .axis = file.axis});
  const st::sequence& rows = steps.data.sequences()[0];
  if (rows[0].time > span.start)
    throw st::data_error{given.covariate + ": the covariate starts after the window does"};
  st::piecewise_values values{.edges = {rows.times().begin(), rows.times().end()},
                              .covariate = {rows.marks().begin(), rows.marks().end()}};
  values.edges.push_back(std::max(values.edges.back(), span.end) + 1);
  return st::piecewise_baseline{values};
}

/// The weekday, from Monday, that an edge such as "Sat" or "Fri 18:00" starts with; or 7.
std::size_t weekday_in(const std::string& edge) {
  return std::ranges::find(st::detail::weekday_names, edge.substr(0, 3)) -
         st::detail::weekday_names.begin();
}

/// A length from the start of the cycle, a time of day, or a weekday with any time of day.
double place_in_cycle(const std::string& edge, const st::event_file& file) {
  const std::size_t weekday = weekday_in(edge);
  const std::string clock = weekday == 7 ? edge : std::string{st::detail::trimmed(edge.substr(3))};
  const std::optional<st::instant> time_of_day =
      clock.empty() ? st::instant{} : st::detail::parse_time_of_day(clock);
  if (!time_of_day) return length_of("--edges", edge, file.unit());
  if (!file.unit())
    throw usage_error{
        "--edges has a weekday or a time of day, but the times are plain numbers; name their unit "
        "(--unit)"};
  return st::time_axis{{}, *file.unit()}.time_of(
      {time_of_day->seconds + st::detail::seconds_a_day * static_cast<std::int64_t>(weekday % 7)});
}

/// Edges that are weekdays, or times of day over several days, say what their period is.
std::optional<double> implied_period(const arguments& given, const st::event_file& file) {
  if (given.edges.empty() || !file.axis) return {};
  if (weekday_in(given.edges[0]) < 7) return file.length_of("1week");
  const st::interval span = st::detail::span_of(file.data);
  const double day = file.length_of("1day");
  if (st::detail::parse_time_of_day(given.edges[0]) && span.end - span.start > day) return day;
  return {};
}

/// Edges that do not run from 0 to the period leave a last piece, which goes round to the first.
void close_cycle(st::piecewise_values& values) {
  std::vector<double>& edges = values.edges;
  if (edges.front() < 0 || edges.back() > *values.period)
    throw usage_error{"--edges must lie between 0 and the period, " +
                      st::detail::rounded(*values.period)};
  const bool goes_round = edges.front() > 0 && edges.back() < *values.period;
  if (goes_round && values.levels.empty()) {
    values.levels.resize(edges.size());
    std::iota(values.levels.begin(), values.levels.end(), 0);
  }
  if (goes_round && values.levels.size() == edges.size())
    values.levels.insert(values.levels.begin(), values.levels.back());
  if (edges.front() > 0) edges.insert(edges.begin(), 0);
  if (edges.back() < *values.period) edges.push_back(*values.period);
}

st::any_baseline chosen_pieces(const arguments& given, const st::event_file& file,
                               std::optional<double> period) {
  st::piecewise_values values{.period = period, .levels = given.levels, .axis = file.axis};
  const st::interval span = period ? st::interval{0, *period} : st::detail::span_of(file.data);
  for (const std::string& edge : given.edges)
    values.edges.push_back(period ? place_in_cycle(edge, file) : file.time_of(edge));
  if (values.edges.empty()) {
    std::size_t usual = period ? 24 : 10;
    if (given.baseline == "weekly") usual = given.by_hour ? 168 : 7;
    values.edges = st::even_edges(span.start, span.end, given.pieces > 0 ? given.pieces : usual);
  } else if (period) {
    close_cycle(values);
  } else if (values.edges.front() > span.start || values.edges.back() < span.end) {
    throw usage_error{"--edges must cover the window, but run only from " + given.edges.front() +
                      " to " + given.edges.back() +
                      "; add an edge, give --start and --end, or for a cycle give --period"};
  }
  return st::piecewise_baseline{values};
}

}  // namespace

st::any_baseline chosen_baseline(const arguments& given, const st::event_file& file) {
  const std::string& family = given.baseline;
  const bool cyclic = family == "daily" || family == "weekly";
  if (family == "calendar" || !given.holidays.empty() || !given.closed.empty() || given.plug_in ||
      (cyclic && file.axis && given.cycle.empty())) {
    if (!file.axis)
      throw usage_error{
          "a calendar needs dates, but the times are plain numbers; for Unix times give --epoch"};
    return chosen_calendar(given, file.data, *file.axis);
  }
  if (family == "constant")
    return st::constant_baseline{std::vector<double>(file.data.type_count(), 1.0)};
  if (family == "covariate") return covariate_baseline(given, file);
  if (given.cycle.empty()) {
    if (family != "piecewise")
      throw usage_error{"--baseline " + family +
                        " needs --period, the length of its cycle in model time"};
    return chosen_pieces(given, file, implied_period(given, file));
  }
  const double period = length_of("--period", given.cycle, file.unit());
  if (family != "harmonic") return chosen_pieces(given, file, period);
  return st::harmonic_baseline{{.period = period,
                                .harmonics = given.harmonics > 0 ? given.harmonics : 2,
                                .axis = file.axis}};
}

}  // namespace program
