#pragma once

#include <algorithm>
#include <cmath>
#include <tuple>
#include <utility>
#include <vector>

#include <stipple/core/columns.hpp>
#include <stipple/support/error.hpp>

namespace stipple::detail {

STIPPLE_INLINE event_columns checked_columns(event_columns columns) {
  const auto check_length = [&](std::size_t length, const char* noun) {
    if (length == 0 || length == columns.times.size()) return;
    fail<data_error>("got ", counted(columns.times.size(), "time"), " but ", counted(length, noun));
  };
  const auto check_finite = [](const std::vector<double>& values, const char* noun) {
    const auto bad = std::ranges::find_if(values, [](double x) { return !std::isfinite(x); });
    if (bad == values.end()) return;
    fail<data_error>("event ", bad - values.begin(), ": the ", noun, " must be finite, got ", *bad);
  };
  check_length(columns.types.size(), "type");
  check_length(columns.marks.size(), "mark");
  check_finite(columns.times, "time");
  check_finite(columns.marks, "mark");
  check_length(columns.xs.size(), "x coordinate");
  if (columns.xs.size() != columns.ys.size())
    fail<data_error>("got ", counted(columns.xs.size(), "x coordinate"), " but ",
                     counted(columns.ys.size(), "y coordinate"));
  check_finite(columns.xs, "x coordinate");
  check_finite(columns.ys, "y coordinate");
  const std::size_t width = columns.state_names.size();
  if (columns.states.size() != width * columns.times.size())
    fail<data_error>("got ", counted(columns.states.size(), "state value"), " for ",
                     counted(columns.times.size(), "time"), " and ", counted(width, "state name"));
  for (std::size_t i = 0; i < columns.states.size(); ++i) {
    if (!std::isfinite(columns.states[i]))
      fail<data_error>("event ", i / width, ": the state must be finite, got ", columns.states[i]);
  }
  return columns;
}

STIPPLE_INLINE event_columns in_order(event_columns columns) {
  const std::size_t width = columns.state_names.size();
  const auto precedes = [&columns, width](std::size_t first, std::size_t second) {
    const event a = row_of(columns, first);
    const event b = row_of(columns, second);
    const auto one = std::tie(a.time, a.type, a.mark, a.x, a.y);
    const auto other = std::tie(b.time, b.type, b.mark, b.x, b.y);
    if (width == 0 || one != other) return one < other;
    return std::lexicographical_compare(a.state, a.state + width, b.state, b.state + width);
  };
  const std::vector<double>& times = columns.times;
  bool sorted = true;
  for (std::size_t i = 1; sorted && i < times.size(); ++i)
    sorted = times[i - 1] < times[i] || !precedes(i, i - 1);
  if (sorted) return columns;

  std::vector<std::pair<double, std::size_t>> order(times.size());
  for (std::size_t i = 0; i < order.size(); ++i) order[i] = {times[i], i};
  std::ranges::sort(order, [&](const auto& a, const auto& b) {
    return a.first != b.first ? a.first < b.first : precedes(a.second, b.second);
  });
  const auto rearrange = [&order](auto& column) {
    const auto before = column;
    for (std::size_t i = 0; i < column.size(); ++i) column[i] = before[order[i].second];
  };
  rearrange(columns.types);
  for (std::vector<double>* column : {&columns.times, &columns.marks, &columns.xs, &columns.ys})
    rearrange(*column);
  const std::vector<double> states = columns.states;
  for (std::size_t i = 0; i < states.size(); ++i)
    columns.states[i] = states[order[i / width].second * width + i % width];
  return columns;
}

}  // namespace stipple::detail
