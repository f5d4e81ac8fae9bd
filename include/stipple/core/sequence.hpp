#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <iterator>
#include <memory>
#include <optional>
#include <span>
#include <tuple>
#include <type_traits>
#include <utility>
#include <vector>

#include <stipple/core/window.hpp>
#include <stipple/support/error.hpp>

namespace stipple {

struct event {
  double time = 0;
  std::size_t type = 0;
  double mark = 0;
  double x = 0;
  double y = 0;
};

/// Events by column. All but `times` may be left empty.
struct event_columns {
  std::vector<double> times{};
  std::vector<std::uint32_t> types{};
  std::vector<double> marks{};
  std::vector<double> xs{};
  std::vector<double> ys{};
};

namespace detail {

/// Which of the optional columns are kept.
struct column_set {
  bool typed = true;
  bool marked = true;
  bool located = false;

  void add(event_columns& columns, const event& next) const {
    columns.times.push_back(next.time);
    if (typed) columns.types.push_back(static_cast<std::uint32_t>(next.type));
    if (marked) columns.marks.push_back(next.mark);
    if (!located) return;
    columns.xs.push_back(next.x);
    columns.ys.push_back(next.y);
  }
};

inline event row_of(const event_columns& all, std::size_t index) {
  event row{all.times[index], all.types.empty() ? 0 : all.types[index],
            all.marks.empty() ? 0 : all.marks[index]};
  if (all.xs.empty()) return row;
  row.x = all.xs[index];
  row.y = all.ys[index];
  return row;
}

inline column_set columns_in(const event_columns& all) {
  return {!all.types.empty(), !all.marks.empty(), !all.xs.empty()};
}

struct faded_past;

}  // namespace detail

/// Anything that can be walked for numbers: a container, a span, an Eigen vector.
template <class Range>
concept number_range = requires(const Range& range) {
  std::end(range);
  requires std::is_arithmetic_v<std::remove_cvref_t<decltype(*std::begin(range))>>;
};

/// What went on unseen before a record began: events at steady mean rates. A Hawkes process feels
/// them as it does a history.
struct running_past {
  std::vector<double> rates{};  ///< By type.
  /// For how long they went on.
  double length = 0;
  /// A sample of their marks, if they have any.
  std::vector<double> marks{};

  bool operator==(const running_past&) const = default;
};

/// One run of a process: its events in time order, and the window in which it was observed.
/// Events are checked and sorted once, here. Copies share them.
class sequence {
 public:
  /// Without a window, the run is taken as observed from its first event to its last.
  explicit sequence(event_columns columns, std::optional<stipple::window> observed = {})
      : columns_{std::make_shared<const event_columns>(ordered(checked(std::move(columns))))},
        window_{observed ? *std::move(observed) : first_to_last(columns_->times)},
        window_assumed_{!observed.has_value()} {
    const auto& labels = columns_->types;
    if (!labels.empty()) type_count_ = std::size_t{std::ranges::max(labels)} + 1;
  }

  template <number_range Times = std::vector<double>>
  explicit sequence(const Times& times, std::optional<stipple::window> observed = {})
      : sequence{event_columns{.times = {std::begin(times), std::end(times)}},
                 std::move(observed)} {}

  template <number_range Times = std::vector<double>, number_range Types = std::vector<int>>
  sequence(const Times& times, const Types& types, std::optional<stipple::window> observed)
      : sequence{
            event_columns{.times = {std::begin(times), std::end(times)}, .types = as_types(types)},
            std::move(observed)} {}

  [[nodiscard]] std::size_t size() const { return columns_->times.size(); }
  [[nodiscard]] std::span<const double> times() const { return columns_->times; }
  /// One for each event, or empty when no types were given.
  [[nodiscard]] std::span<const std::uint32_t> types() const { return columns_->types; }
  /// One for each event, or empty when no marks were given.
  [[nodiscard]] std::span<const double> marks() const { return columns_->marks; }
  /// One for each event, or empty when no locations were given.
  [[nodiscard]] std::span<const double> xs() const { return columns_->xs; }
  [[nodiscard]] std::span<const double> ys() const { return columns_->ys; }
  [[nodiscard]] const event_columns& columns() const { return *columns_; }
  /// One more than the largest type.
  [[nodiscard]] std::size_t type_count() const { return type_count_; }
  [[nodiscard]] const stipple::window& window() const { return window_; }
  /// True when no window was given.
  [[nodiscard]] bool window_assumed() const { return window_assumed_; }

  [[nodiscard]] event operator[](std::size_t index) const {
    return detail::row_of(*columns_, index);
  }

  /// The time of the first event or the start of the record, whichever comes first.
  [[nodiscard]] double beginning() const {
    return size() == 0 ? record().start() : std::min(times().front(), record().start());
  }

  /// When the record begins, and when it resumes after each gap: at the first event in the gap, or
  /// else at its end.
  [[nodiscard]] std::vector<double> beginnings() const {
    std::vector<double> result{beginning()};
    const auto pieces = record().pieces();
    for (std::size_t k = 1; k < pieces.size(); ++k) {
      const std::size_t next = indices_in(pieces[k - 1]).second;
      result.push_back(next == size() ? pieces[k].start : std::min(times()[next], pieces[k].start));
    }
    return result;
  }

  /// The indices [first, last) of the events in a closed interval.
  [[nodiscard]] std::pair<std::size_t, std::size_t> indices_in(const interval& piece) const {
    const auto all = times();
    return {std::ranges::lower_bound(all, piece.start) - all.begin(),
            std::ranges::upper_bound(all, piece.end) - all.begin()};
  }

  /// The same events, observed in another window.
  [[nodiscard]] sequence observed_in(stipple::window observed) const {
    sequence copy = *this;
    copy.window_ = std::move(observed);
    copy.window_assumed_ = false;
    copy.record_.reset();
    return copy;
  }

  /// The same record, of which only some pieces of the window are scored. Unlike `observed_in`, it
  /// remembers where the record began and broke off, which a model of durations needs.
  [[nodiscard]] sequence scored_in(std::vector<interval> pieces) const {
    sequence copy = observed_in(stipple::window{std::move(pieces)});
    copy.record_ = record();
    return copy;
  }

  /// Null if nothing happened before the record.
  [[nodiscard]] const running_past* past() const { return past_.get(); }
  [[nodiscard]] sequence with_past(std::shared_ptr<const running_past> past) const {
    sequence copy = *this;
    copy.past_ = std::move(past);
    return copy;
  }

 private:
  friend struct detail::faded_past;

  [[nodiscard]] const stipple::window& record() const { return record_ ? *record_ : window_; }

  template <class Types>
  static std::vector<std::uint32_t> as_types(const Types& types) {
    std::vector<std::uint32_t> result;
    for (const auto type : types) {
      const auto number = static_cast<double>(type);
      if (!(number >= 0 && number < 1e9) || number != std::floor(number)) {
        detail::fail<data_error>("event ", result.size(),
                                 ": the type must be a whole number from 0, got ", number);
      }
      result.push_back(static_cast<std::uint32_t>(type));
    }
    return result;
  }

  static event_columns checked(event_columns columns) {
    const auto check_length = [&](std::size_t length, const char* noun) {
      if (length == 0 || length == columns.times.size()) return;
      detail::fail<data_error>("got ", detail::counted(columns.times.size(), "time"), " but ",
                               detail::counted(length, noun));
    };
    const auto check_finite = [](const std::vector<double>& values, const char* noun) {
      const auto bad = std::ranges::find_if(values, [](double x) { return !std::isfinite(x); });
      if (bad == values.end()) return;
      detail::fail<data_error>("event ", bad - values.begin(), ": the ", noun,
                               " must be finite, got ", *bad);
    };
    check_length(columns.types.size(), "type");
    check_length(columns.marks.size(), "mark");
    check_finite(columns.times, "time");
    check_finite(columns.marks, "mark");
    check_length(columns.xs.size(), "x coordinate");
    if (columns.xs.size() != columns.ys.size())
      detail::fail<data_error>("got ", detail::counted(columns.xs.size(), "x coordinate"), " but ",
                               detail::counted(columns.ys.size(), "y coordinate"));
    check_finite(columns.xs, "x coordinate");
    check_finite(columns.ys, "y coordinate");
    return columns;
  }

  /// Ties go by type, mark and location, so that no result depends on the order of the rows.
  static event_columns ordered(event_columns columns) {
    const auto precedes = [&columns](std::size_t first, std::size_t second) {
      const event a = detail::row_of(columns, first);
      const event b = detail::row_of(columns, second);
      return std::tie(a.time, a.type, a.mark, a.x, a.y) <
             std::tie(b.time, b.type, b.mark, b.x, b.y);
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
    return columns;
  }

  static stipple::window first_to_last(const std::vector<double>& times) {
    if (times.empty()) detail::fail<data_error>("a sequence without events needs a window");
    return {times.front(), times.back()};
  }

  std::shared_ptr<const event_columns> columns_;
  stipple::window window_;
  std::optional<stipple::window> record_;  // The window that this one was cut from.
  std::shared_ptr<const running_past> past_;
  bool window_assumed_;
  std::size_t type_count_ = 1;
  std::size_t first_felt_ = 0;
};

namespace detail {

/// Lets a block of a long sequence be scored without the history that has faded by its start.
struct faded_past {
  static sequence left_out(sequence run, double age) {
    run.first_felt_ = run.indices_in({run.window().start() - age, run.window().start()}).first;
    return run;
  }
  static std::size_t first_felt(const sequence& run) { return run.first_felt_; }
};

}  // namespace detail

}  // namespace stipple
