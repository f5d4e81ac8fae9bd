#pragma once

#include <algorithm>
#include <cstdint>
#include <filesystem>
#include <numeric>
#include <optional>
#include <sstream>
#include <string>
#include <vector>

#include <stipple/core/summary.hpp>
#include <stipple/impl/calendar/layout.hpp>
#include <stipple/impl/read/cell_text.hpp>
#include <stipple/impl/read/event_times.hpp>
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

/// Adds the column of the options' mark, in the order of time.
inline void add_covariate(covariate_table& result, table_reader& table,
                          const read_options& options) {
  const column_choice chosen{table, options};
  event_rows rows{table, chosen, options};
  if (rows.size() == 0) fail<data_error>(rows.file(), ": there is no row in it");
  if (rows.dated && !options.axis)
    fail<data_error>(rows.file(), ": the covariates have dates, but the events have plain numbers");
  (void)event_times{rows, options};
  const std::vector<double>& times = rows.columns.times;
  std::vector<std::size_t> order(times.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](std::size_t row) { return times[row]; });
  result.times.clear();
  std::vector<double>& values = result.values.emplace_back();
  for (const std::size_t row : order) {
    if (!result.times.empty() && result.times.back() == times[row])
      fail<data_error>(rows.place_of(row), ": an earlier row has the same time");
    result.times.push_back(times[row]);
    values.push_back(rows.columns.marks[row]);
  }
}

/// Months and the days of a zone are alike, though their lengths differ a little.
inline double end_of_steps(const std::vector<double>& times) {
  constexpr double alike_within = 1.15;
  if (times.size() < 3) return times.back();
  std::vector<double> steps(times.size());
  std::adjacent_difference(times.begin(), times.end(), steps.begin());
  const auto [shortest, longest] = std::ranges::minmax(std::span{steps}.subspan(1));
  return times.back() + (longest < alike_within * shortest ? longest : 0);
}

}  // namespace detail

STIPPLE_INLINE void read_edges(specification& wanted, const std::vector<std::string>& edges,
                               const event_file& file) {
  if (!wanted.period) wanted.period = detail::implied_period(edges, file);
  for (const std::string& edge : edges)
    wanted.edges.push_back(wanted.period ? detail::place_in_cycle(edge, file) : file.time_of(edge));
}

STIPPLE_INLINE covariate_table read_covariates(const std::filesystem::path& path,
                                               const std::optional<time_axis>& axis,
                                               const std::vector<std::string>& names,
                                               const std::string& encoding) {
  std::ifstream file = open_to_read(path);
  const std::string text{std::istreambuf_iterator<char>{file}, {}};
  const auto with_table = [&](const auto& use) {
    std::istringstream in{text};
    detail::table_reader table{in, path.string(), {.encoding = encoding}, {"time"}};
    use(table);
  };
  covariate_table result{names};
  read_options options{.axis = axis};
  with_table([&](const detail::table_reader& table) {
    const std::size_t time = table.columns_named("time").empty()
                                 ? detail::column_choice{table, options}.time[0]
                                 : table.find("time");
    options.time = table.names()[time];
    for (const std::string& name : table.names()) {
      if (names.empty() && !name.empty() && name != options.time) result.names.push_back(name);
    }
  });
  if (result.names.empty())
    detail::fail<data_error>(path.string(), ": there is no covariate beside the times");
  for (const std::string& name : result.names) {
    options.mark = name;
    with_table([&](detail::table_reader& table) { detail::add_covariate(result, table, options); });
  }
  result.until = detail::end_of_steps(result.times);
  return result;
}

STIPPLE_INLINE void read_covariate(specification& wanted, const std::filesystem::path& path,
                                   const event_file& file, const std::string& encoding) {
  covariate_table table = read_covariates(path, file.axis, {}, encoding);
  const interval span = detail::span_of(file.data);
  if (table.times[0] > span.start + 1e-9 * std::abs(span.start))
    detail::fail<data_error>(path.string(), ": the covariate starts after the window does");
  table.until = std::max(table.until, span.end);
  if (wanted.baseline == "covariate" && table.names == std::vector<std::string>{"value"}) {
    wanted.baseline = "piecewise";
    wanted.edges = table.times;
    wanted.edges.push_back(std::nextafter(table.until, detail::infinity));
    wanted.covariate = table.values[0];
    return;
  }
  if (wanted.baseline == "covariate") wanted.baseline = "constant";
  for (const char* const factor : {",covariate", "covariate,"})
    detail::replace_all(wanted.baseline, factor, "");
  wanted.covariates = std::move(table);
}

}  // namespace stipple
