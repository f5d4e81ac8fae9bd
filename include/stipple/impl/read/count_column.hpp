#pragma once

// Tables in which a row is a bin, and not an event.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <map>
#include <numeric>
#include <span>
#include <string>
#include <string_view>
#include <tuple>
#include <vector>

#include <stipple/impl/read/event_rows.hpp>

namespace stipple::detail {

/// Whether most times are one step apart, and have equally many rows. Events are not like that,
/// however coarse their clock. A step may vary as a month does, and weekends may be missing.
inline bool is_regular(std::span<const double> given) {
  constexpr std::size_t fewest_times = 8;
  constexpr double most = 0.75;
  std::vector<double> times{given.begin(), given.end()};
  std::ranges::sort(times);
  std::vector<double> steps;
  std::map<std::size_t, double> with_rows;
  for (auto first = times.begin(); first != times.end();) {
    const auto next = std::upper_bound(first, times.end(), *first);
    ++with_rows[next - first];
    if (next != times.end()) steps.push_back(*next - *first);
    first = next;
  }
  if (steps.size() + 1 < fewest_times) return false;
  const double shortest = std::ranges::min(steps);
  const auto even =
      std::ranges::count_if(steps, [&](double step) { return step < 1.15 * shortest; });
  const auto count = static_cast<double>(steps.size());
  return static_cast<double>(even) >= most * count &&
         std::ranges::any_of(with_rows,
                             [&](const auto& each) { return each.second >= most * count; });
}

/// Whether a column starts with whole numbers, other than a constant or the numbers of the rows.
inline bool may_hold_counts(const table_layout& layout, std::size_t column) {
  std::vector<double> values;
  for (const std::string_view cell : layout.cells_in(column)) {
    number_reader numbers{layout.mark_of(column)};
    const double value = numbers.read(cell).value_or(-1);
    if (value < 0 || value != std::floor(value)) return false;
    values.push_back(value);
  }
  for (std::size_t i = 2; i < values.size(); ++i) {
    if (values[i] - values[i - 1] != values[1] - values[0]) return true;
  }
  return false;
}

/// Refuses a table of counts whose column of counts was not named.
inline void check_rows_are_events(const event_rows& rows, const table_reader& table,
                                  const column_choice& chosen) {
  constexpr std::size_t first_look = 2000;
  const std::span<const double> times = rows.columns.times;
  std::vector<std::string> advice;
  for (std::size_t column = 0; column < table.names().size(); ++column) {
    const std::string& name = table.names()[column];
    if (!chosen.is_used(column) && !name.empty() && may_hold_counts(table.layout(), column))
      advice.push_back("--count " + (name.find(' ') == std::string::npos ? name : shown(name)));
  }
  if (advice.empty() || times.empty()) return;
  // Events seldom have evenly spaced times, and their first rows show that.
  std::vector<double> head{times.begin(), times.begin() + std::min(times.size(), first_look)};
  std::ranges::sort(head);
  head.erase(std::unique(head.begin(), head.end()), head.end());
  if (is_regular(head) && is_regular(times))
    fail<data_error>(rows.file(),
                     ": the rows are evenly spaced in time and have whole numbers, so this looks "
                     "like a table of counts; give ",
                     advice.size() > 1 ? "one of " : "", listed(advice, 5),
                     ", or --count none if each row is one event");
}

/// Turns running totals into counts, each within its sequence and type, or refuses counts that look
/// like running totals.
inline void settle_counts(event_rows& rows, std::optional<bool> cumulative) {
  std::vector<std::size_t>& counts = rows.counts;
  const auto series = [&](std::size_t row) {
    return std::pair{rows.sequences.empty() ? 0 : rows.sequences[row],
                     rows.columns.types.empty() ? 0 : rows.columns.types[row]};
  };
  std::vector<std::size_t> order(cumulative == false ? 0 : counts.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {}, [&](std::size_t row) {
    return std::tuple{series(row), rows.columns.times[row], counts[row]};
  });
  std::size_t rises = 0;
  std::size_t falls = 0;
  for (std::size_t i = order.size(); i-- > 1;) {
    const std::size_t row = order[i];
    const std::size_t before = order[i - 1];
    if (series(row) != series(before)) continue;
    // Totals of several series that were not told apart have several rows at each time.
    const bool tied = rows.columns.times[row] == rows.columns.times[before];
    if (!tied) rises += counts[row] > counts[before] ? 1 : 0;
    falls += counts[row] < counts[before] ? 1 : 0;
    if (!cumulative) continue;
    if (tied || falls > 0)
      fail<data_error>(rows.place_of(row), ": the running total ",
                       tied ? "is given twice for one time" : "falls", ", after ", counts[before],
                       " on line ", rows.line_of(before),
                       "; mend the row, or tell several series apart with --type or --sequence");
    counts[row] -= counts[before];
  }
  // Published totals are put right now and then, and so may fall a few times.
  if (!cumulative && rises >= 4 && rises >= 10 * falls)
    fail<data_error>(rows.file(), ": the counts ", falls == 0 ? "never" : "hardly ever",
                     " fall, so they may be running totals; give --cumulative if they are, or "
                     "--no-cumulative if each row has only its own events");
  if (std::accumulate(counts.begin(), counts.end(), 0.0, [](double sum, std::size_t count) {
        return sum + static_cast<double>(count);
      }) > most_counted)
    fail<limit_error>(rows.file(), ": the counts add up to more than the limit, ", most_counted,
                      " events");
}

}  // namespace stipple::detail
