#include "baseline_choice.hpp"

#include <algorithm>
#include <cstddef>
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

void require(bool holds, const std::string& rule) {
  if (!holds) throw usage_error{rule};
}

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
  const st::event_file steps =
      st::read_events(given.covariate, {.time = "time", .mark = "value", .axis = file.axis});
  if (steps.axis.has_value() != file.axis.has_value())
    throw st::data_error{given.covariate +
                         ": the times must be dates if, and only if, those of the events are"};
  const st::sequence& rows = steps.data.sequences()[0];
  if (rows[0].time > st::detail::span_of(file.data).start)
    throw st::data_error{given.covariate + ": the covariate starts after the window does"};
  st::piecewise_values values{.edges = {rows.times().begin(), rows.times().end()},
                              .covariate = {rows.marks().begin(), rows.marks().end()}};
  values.edges.push_back(std::max(values.edges.back(), st::detail::span_of(file.data).end) + 1);
  return st::piecewise_baseline{values};
}

st::any_baseline chosen_pieces(const arguments& given, const st::event_file& file,
                               std::optional<double> period) {
  st::piecewise_values values{.period = period, .levels = given.levels};
  for (const std::string& edge : given.edges)
    values.edges.push_back(period ? length_of("--edges", edge, file.axis) : file.time_of(edge));
  if (values.edges.empty()) {
    std::size_t usual = period ? 24 : 10;
    if (given.baseline == "weekly") usual = given.by_hour ? 168 : 7;
    const st::interval span = period ? st::interval{0, *period} : st::detail::span_of(file.data);
    values.edges = st::even_edges(span.start, span.end, given.pieces > 0 ? given.pieces : usual);
  }
  return st::piecewise_baseline{values};
}

}  // namespace

st::any_baseline chosen_baseline(const arguments& given, const st::event_file& file) {
  const std::string& family = given.baseline;
  const bool cyclic = family == "daily" || family == "weekly";
  const bool dated = !given.holidays.empty() || !given.closed.empty() || given.plug_in;
  const bool calendar = family == "calendar" || (family == "constant" && dated) ||
                        (cyclic && file.axis && given.cycle.empty());
  require(calendar || !dated,
          "--holiday, --closed and --plug-in need dates, no --period, and a constant, daily, "
          "weekly or calendar baseline");
  require(!given.by_hour || calendar || cyclic, "--by-hour needs --baseline weekly or calendar");
  require(given.cycle.empty() || cyclic || family == "piecewise" || family == "harmonic",
          "--period needs --baseline piecewise, daily, weekly or harmonic");
  require(
      family == "piecewise" || (given.edges.empty() && given.levels.empty() && given.pieces == 0),
      "--edges, --levels and --pieces need --baseline piecewise");
  require(given.edges.empty() || given.pieces == 0, "give --edges or --pieces, not both");
  require(given.harmonics == 0 || family == "harmonic", "--harmonics needs --baseline harmonic");
  require(given.covariate.empty() != (family == "covariate"),
          "--baseline covariate and --covariate FILE go together");

  if (calendar) {
    if (!file.axis)
      throw usage_error{
          "a calendar needs dates, but the times are plain numbers; for Unix times give --epoch"};
    return chosen_calendar(given, file.data, *file.axis);
  }
  if (family == "constant")
    return st::constant_baseline{std::vector<double>(file.data.type_count(), 1.0)};
  if (family == "covariate") return covariate_baseline(given, file);
  if (given.cycle.empty()) {
    require(family == "piecewise",
            "--baseline " + family + " needs --period, the length of its cycle in model time");
    return chosen_pieces(given, file, {});
  }
  const double period = length_of("--period", given.cycle, file.axis);
  if (family != "harmonic") return chosen_pieces(given, file, period);
  return st::harmonic_baseline{
      {.period = period, .harmonics = given.harmonics > 0 ? given.harmonics : 2}};
}

}  // namespace program
