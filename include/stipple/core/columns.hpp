#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include <stipple/support/config.hpp>

namespace stipple {

/// One point of a process.
struct event {
  double time = 0;       ///< In model time.
  std::size_t type = 0;  ///< From 0.
  double mark = 0;       ///< A size, such as a magnitude; 0 without marks.
  double x = 0;          ///< Its place in the plane; 0 without places.
  double y = 0;          ///< The other coordinate.
  /// One value for each state column of its sequence, which owns them; or null.
  const double* state = nullptr;
};

/// Events by column. All but `times` may be left empty.
struct event_columns {
  std::vector<double> times{};         ///< In model time, in any order.
  std::vector<std::uint32_t> types{};  ///< From 0. If empty, all are 0.
  std::vector<double> marks{};         ///< Sizes, such as magnitudes.
  std::vector<double> xs{};            ///< Places in the plane.
  std::vector<double> ys{};            ///< One for each x.
  /// What holds after each event, such as a spread: a value for each name, event by event.
  std::vector<double> states{};
  std::vector<std::string> state_names{};  ///< The columns of `states`.
};

namespace detail {

/// Which of the optional columns are kept.
struct column_set {
  bool typed = true;
  bool marked = true;
  bool located = false;
  /// Null for no state columns.
  const std::vector<std::string>* state_names = nullptr;

  void add(event_columns& columns, const event& next) const {
    columns.times.push_back(next.time);
    if (typed) columns.types.push_back(static_cast<std::uint32_t>(next.type));
    if (marked) columns.marks.push_back(next.mark);
    if (state_names != nullptr) {
      if (columns.state_names.empty()) columns.state_names = *state_names;
      columns.states.insert(columns.states.end(), next.state, next.state + state_names->size());
    }
    if (!located) return;
    columns.xs.push_back(next.x);
    columns.ys.push_back(next.y);
  }
};

inline event row_of(const event_columns& all, std::size_t index) {
  event row{all.times[index], all.types.empty() ? 0 : all.types[index],
            all.marks.empty() ? 0 : all.marks[index]};
  if (!all.states.empty()) row.state = &all.states[index * all.state_names.size()];
  if (all.xs.empty()) return row;
  row.x = all.xs[index];
  row.y = all.ys[index];
  return row;
}

inline column_set columns_in(const event_columns& all) {
  return {!all.types.empty(), !all.marks.empty(), !all.xs.empty(),
          all.states.empty() ? nullptr : &all.state_names};
}

/// Throws `data_error` for columns of unequal length, or a value that is not finite.
event_columns checked_columns(event_columns columns);

/// Ties go by type, mark, location and state, so that no result depends on the order of the rows.
event_columns in_order(event_columns columns);

}  // namespace detail

}  // namespace stipple

#ifdef STIPPLE_HEADER_ONLY
#include <stipple/impl/core/columns.ipp>
#endif
