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
#include <type_traits>
#include <utility>
#include <vector>

#include <stipple/core/bin_counts.hpp>
#include <stipple/core/columns.hpp>
#include <stipple/core/condensed_past.hpp>
#include <stipple/core/window.hpp>
#include <stipple/support/error.hpp>

namespace stipple {

namespace detail {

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

  /// Compares all fields.
  bool operator==(const running_past&) const = default;
};

/// One run of a process: its events in time order, and the window in which it was observed.
/// Events are checked and sorted once, here. Copies share them.
///
/// A run may hold counts in bins. Whatever has no method for those sees events at random times in
/// their bins, which are drawn when they are first asked for.
class sequence {
 public:
  /// Without a window, the run is taken as observed from its first event to its last. Throws
  /// `data_error` for columns of unequal length, a value that is not finite, or neither events nor
  /// a window.
  explicit sequence(event_columns columns, std::optional<stipple::window> observed = {})
      : columns_{std::make_shared<const event_columns>(
            detail::in_order(detail::checked_columns(std::move(columns))))},
        window_{observed ? *std::move(observed) : first_to_last(columns_->times)},
        window_assumed_{!observed.has_value()} {
    const auto& labels = columns_->types;
    if (!labels.empty()) type_count_ = std::size_t{std::ranges::max(labels)} + 1;
  }

  /// Events of one type. Throws as the constructor from columns does.
  template <number_range Times = std::vector<double>>
  explicit sequence(const Times& times, std::optional<stipple::window> observed = {})
      : sequence{event_columns{.times = {std::begin(times), std::end(times)}},
                 std::move(observed)} {}

  /// With a type for each time. It also throws `data_error` for a type that is no whole number from
  /// 0.
  template <number_range Times = std::vector<double>, number_range Types = std::vector<int>>
  sequence(const Times& times, const Types& types, std::optional<stipple::window> observed)
      : sequence{
            event_columns{.times = {std::begin(times), std::end(times)}, .types = as_types(types)},
            std::move(observed)} {}

  /// The window is taken as the bins that lie mostly inside it. See also core/counts.hpp.
  // As a template, it cannot take the times {0} for a null pointer.
  template <std::same_as<const bin_counts> Counts>
  sequence(std::shared_ptr<Counts> counts, const stipple::window& observed, bool assumed = false)
      : bins_{std::move(counts)},
        window_{bins_->grid().whole_bins_of(observed)},
        window_assumed_{assumed} {
    for (const bin_count& cell : bins_->cells()) type_count_ = std::max(type_count_, cell.type + 1);
  }

  /// Null if the times are exact.
  [[nodiscard]] const bin_counts* bins() const { return bins_.get(); }
  /// The number of events, those outside the window included.
  [[nodiscard]] std::size_t size() const { return bins_ ? bins_->total() : columns_->times.size(); }
  /// In rising order.
  [[nodiscard]] std::span<const double> times() const { return columns().times; }
  /// One for each event, or empty when no types were given.
  [[nodiscard]] std::span<const std::uint32_t> types() const { return columns().types; }
  /// One for each event, or empty when no marks were given.
  [[nodiscard]] std::span<const double> marks() const {
    return bins_ && !bins_->marked() ? std::span<const double>{} : columns().marks;
  }
  /// One for each event, or empty when no locations were given.
  [[nodiscard]] std::span<const double> xs() const {
    return bins_ && !bins_->located() ? std::span<const double>{} : columns().xs;
  }
  /// One for each x.
  [[nodiscard]] std::span<const double> ys() const { return xs().empty() ? xs() : columns().ys; }
  /// All the events, in time order. For counts in bins, throws `limit_error` beyond
  /// `bin_counts::most_spread`.
  [[nodiscard]] const event_columns& columns() const {
    return bins_ ? bins_->columns() : *columns_;
  }
  /// One more than the largest type.
  [[nodiscard]] std::size_t type_count() const { return type_count_; }
  /// The time whose events are scored.
  [[nodiscard]] const stipple::window& window() const { return window_; }
  /// True when no window was given.
  [[nodiscard]] bool window_assumed() const { return window_assumed_; }

  /// The event at a position in time order. The index is not checked.
  [[nodiscard]] event operator[](std::size_t index) const {
    return detail::row_of(columns(), index);
  }

  /// The time of the first event or the start of the record, whichever comes first.
  [[nodiscard]] double beginning() const {
    if (size() == 0) return record().start();
    return std::min(bins_ ? bins_->grid().edge(bins_->cells()[0].bin) : times()[0],
                    record().start());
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

  /// The number of events in a piece of the window.
  [[nodiscard]] std::size_t count_in(const interval& piece) const {
    if (!bins_) return indices_in(piece).second - indices_in(piece).first;
    const std::span<const bin_count> cells = bins_->cells_in(piece);
    return cells.empty() ? 0 : cells.back().before + cells.back().count - cells[0].before;
  }

  /// With counts in bins turned into events at random times in them. With `keep_ties`, those of one
  /// bin share their time.
  [[nodiscard]] sequence spread(bool keep_ties = false) const {
    if (!bins_) return *this;
    return with_columns(keep_ties ? std::make_shared<const event_columns>(bins_->spread(true))
                                  : std::shared_ptr<const event_columns>{bins_, &bins_->columns()});
  }

  /// With counts in bins turned into events at their middles.
  [[nodiscard]] sequence at_middles() const {
    if (!bins_) return *this;
    return with_columns(std::make_shared<const event_columns>(
        bins_->placed([](double start, double end) { return (start + end) / 2; }, true)));
  }

  /// The same events, observed in another window.
  [[nodiscard]] sequence observed_in(stipple::window observed) const {
    sequence copy = *this;
    copy.window_ = bins_ ? bins_->grid().whole_bins_of(observed) : std::move(observed);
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
  /// The same run after this past; null for none.
  [[nodiscard]] sequence with_past(std::shared_ptr<const running_past> past) const {
    sequence copy = *this;
    copy.past_ = std::move(past);
    return copy;
  }

 private:
  friend struct detail::faded_past;

  [[nodiscard]] const stipple::window& record() const { return record_ ? *record_ : window_; }

  [[nodiscard]] sequence with_columns(std::shared_ptr<const event_columns> given) const {
    sequence copy = *this;
    copy.columns_ = std::move(given);
    copy.bins_.reset();
    return copy;
  }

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

  static stipple::window first_to_last(const std::vector<double>& times) {
    if (times.empty()) detail::fail<data_error>("a sequence without events needs a window");
    return {times.front(), times.back()};
  }

  std::shared_ptr<const event_columns> columns_;
  std::shared_ptr<const bin_counts> bins_;  // In the place of the columns.
  stipple::window window_;
  std::optional<stipple::window> record_;  // The window that this one was cut from.
  std::shared_ptr<const running_past> past_;
  bool window_assumed_;
  std::size_t type_count_ = 1;
  std::size_t first_felt_ = 0;
  const detail::condensed_past* condensed_ = nullptr;
};

namespace detail {

/// Lets a block of a long sequence be scored without the history that has faded by its start.
struct faded_past {
  static sequence left_out(sequence run, double age) {
    run.first_felt_ = run.indices_in({run.window().start() - age, run.window().start()}).first;
    return run;
  }
  /// The copy refers to `past`, which stands for all events before its own first one that is felt.
  static sequence after(const condensed_past* past, sequence run) {
    run.condensed_ = past;
    return run;
  }
  static std::size_t first_felt(const sequence& run) { return run.first_felt_; }
  static const condensed_past* condensed(const sequence& run) { return run.condensed_; }
};

}  // namespace detail

}  // namespace stipple
