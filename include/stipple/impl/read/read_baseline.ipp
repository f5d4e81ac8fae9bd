#pragma once

#include <algorithm>
#include <cstdint>
#include <filesystem>
#include <optional>
#include <stipple/impl/read/cell_text.hpp>
#include <string>
#include <vector>

#include <stipple/core/summary.hpp>
#include <stipple/impl/calendar/layout.hpp>
#include <stipple/impl/read/lengths.hpp>
#include <stipple/io/read_baseline.hpp>

namespace stipple {

namespace detail {

/// The weekday, from Monday, that an edge such as "Sat" or "Fri 18:00" starts with; or 7.
inline std::size_t weekday_in(const std::string& edge) {
  return std::ranges::find(weekday_names, edge.substr(0, 3)) - weekday_names.begin();
}

/// A length from the start of the cycle, a time of day, or a weekday with any time of day.
inline double place_in_cycle(const std::string& edge, const event_file& file) {
  const std::size_t weekday = weekday_in(edge);
  const std::string clock = weekday == 7 ? edge : std::string{trimmed(edge.substr(3))};
  const std::optional<instant> time_of_day = clock.empty() ? instant{} : parse_time_of_day(clock);
  if (!time_of_day) return file.length_of(edge, "--edges");
  if (!file.unit())
    fail(
        "--edges has a weekday or a time of day, but the times are plain numbers; name their unit "
        "(--unit)");
  return time_axis{{}, *file.unit()}.time_of(
      {time_of_day->seconds + seconds_a_day * static_cast<std::int64_t>(weekday % 7)});
}

/// Edges that are weekdays, or times of day over several days, say what their period is.
inline std::optional<double> implied_period(const std::vector<std::string>& edges,
                                            const event_file& file) {
  if (edges.empty() || !file.axis) return {};
  if (weekday_in(edges[0]) < 7) return file.length_of("1week");
  const interval span = span_of(file.data);
  const double day = file.length_of("1day");
  if (parse_time_of_day(edges[0]) && span.end - span.start > day) return day;
  return {};
}

}  // namespace detail

STIPPLE_INLINE void read_edges(specification& wanted, const std::vector<std::string>& edges,
                               const event_file& file) {
  if (!wanted.period) wanted.period = detail::implied_period(edges, file);
  for (const std::string& edge : edges)
    wanted.edges.push_back(wanted.period ? detail::place_in_cycle(edge, file) : file.time_of(edge));
}

STIPPLE_INLINE void read_covariate(specification& wanted, const std::filesystem::path& path,
                                   const event_file& file, const std::string& encoding) {
  // With the events' window, a first row from long before it is taken as it is meant.
  const auto text_of = [&](double time) {
    return file.axis ? file.axis->text_at(time) : text::to_text(time);
  };
  const interval span = detail::span_of(file.data);
  const event_file steps = read_events(path, {.time = "time",
                                              .mark = "value",
                                              .start = text_of(span.start),
                                              .end = text_of(span.end),
                                              .count = "none",
                                              .table = {.encoding = encoding},
                                              .axis = file.axis});
  const sequence& rows = steps.data.sequences()[0];
  if (rows[0].time > span.start)
    detail::fail<data_error>(path.string(), ": the covariate starts after the window does");
  if (wanted.baseline.find(',') == std::string::npos) wanted.baseline = "piecewise";
  detail::replace_all(wanted.baseline, "covariate", "piecewise");
  wanted.edges.assign(rows.times().begin(), rows.times().end());
  wanted.edges.push_back(std::max(wanted.edges.back(), span.end) + 1);
  wanted.covariate.assign(rows.marks().begin(), rows.marks().end());
}

}  // namespace stipple
