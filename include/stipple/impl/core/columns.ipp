#pragma once

#include <algorithm>
#include <cmath>
#include <numeric>
#include <tuple>
#include <type_traits>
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

/// Puts these rows in the places from `first` on.
inline void rearrange(event_columns& columns, std::size_t first,
                      const std::vector<std::size_t>& rows) {
  const auto move = [&](auto& column, std::size_t width) {
    std::remove_reference_t<decltype(column)> moved(column.empty() ? 0 : rows.size() * width);
    for (std::size_t i = 0; i < moved.size(); i += width)
      std::copy_n(&column[rows[i / width] * width], width, &moved[i]);
    if (!moved.empty()) std::ranges::copy(moved, &column[first * width]);
  };
  move(columns.types, 1);
  for (std::vector<double>* column : {&columns.times, &columns.marks, &columns.xs, &columns.ys})
    move(*column, 1);
  move(columns.states, columns.state_names.size());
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
  if (std::ranges::is_sorted(times)) {
    for (auto first = times.begin();
         (first = std::adjacent_find(first, times.end())) != times.end();) {
      const auto last =
          std::find_if(first, times.end(), [time = *first](double other) { return other != time; });
      std::vector<std::size_t> order(last - first);
      std::iota(order.begin(), order.end(), first - times.begin());
      if (!std::ranges::is_sorted(order, precedes)) {
        std::ranges::sort(order, precedes);
        rearrange(columns, first - times.begin(), order);
      }
      first = last;
    }
    return columns;
  }

  std::vector<std::pair<double, std::size_t>> order(times.size());
  for (std::size_t i = 0; i < order.size(); ++i) order[i] = {times[i], i};
  std::ranges::sort(order, [&](const auto& a, const auto& b) {
    return a.first != b.first ? a.first < b.first : precedes(a.second, b.second);
  });
  std::vector<std::size_t> rows(order.size());
  std::ranges::transform(order, rows.begin(), &std::pair<double, std::size_t>::second);
  rearrange(columns, 0, rows);
  return columns;
}

}  // namespace stipple::detail
