#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include <stipple/core/sequence.hpp>
#include <stipple/numeric/constants.hpp>
#include <stipple/support/error.hpp>

namespace stipple {
namespace detail {

/// "event" for one type; "0", "1" and so on for several.
inline std::vector<std::string> default_type_names(std::size_t count) {
  if (count == 1) return {"event"};
  std::vector<std::string> names(count);
  for (std::size_t type = 0; type < count; ++type) names[type] = to_text(type);
  return names;
}

inline void check_names(std::vector<std::string> names, std::size_t types) {
  if (names.size() != types)
    fail("got ", counted(names.size(), "name"), " for ", counted(types, "type"));
  std::ranges::sort(names);
  const auto twin = std::ranges::adjacent_find(names);
  if (twin != names.end()) fail("two types are named '", *twin, "'");
}

}  // namespace detail

/// A data set: independent sequences of one process, and the names of its types.
class events {
 public:
  /// A data set of one sequence.
  events(sequence only, std::vector<std::string> type_names = {})
      : events{std::vector<sequence>{std::move(only)}, std::move(type_names)} {}

  /// Names may include types that never occur. By default they are "event" for one type, and "0",
  /// "1" and so on for several. Throws `data_error` for no sequence, too few names, or counts
  /// beside exact times; and `argument_error` for a name that is given twice.
  events(std::vector<sequence> sequences, std::vector<std::string> type_names = {},
         std::optional<double> resolution = {})
      : sequences_{std::move(sequences)},
        type_names_{std::move(type_names)},
        resolution_{resolution} {
    if (sequences_.empty()) detail::fail<data_error>("a data set needs at least one sequence");
    std::size_t seen = 1;
    for (const sequence& run : sequences_) {
      seen = std::max(seen, run.type_count());
      if ((run.bins() != nullptr) != in_bins())
        detail::fail<data_error>("some sequences have counts in bins, and others exact times");
    }
    if (in_bins()) resolution_ = sequences_[0].bins()->grid().usual_width();
    if (type_names_.empty()) type_names_ = detail::default_type_names(seen);
    if (type_names_.size() < seen) {
      detail::fail<data_error>("an event has type ", seen - 1, ", but there are only ",
                               detail::counted(type_names_.size(), "type name"));
    }
    detail::check_names(type_names_, type_names_.size());
  }

  /// In the order given; at least one.
  [[nodiscard]] std::span<const sequence> sequences() const { return sequences_; }
  /// Types that are named and never occur count too.
  [[nodiscard]] std::size_t type_count() const { return type_names_.size(); }
  /// By type.
  [[nodiscard]] const std::vector<std::string>& type_names() const { return type_names_; }

  /// Whether the sequences hold counts in bins.
  [[nodiscard]] bool in_bins() const { return sequences_[0].bins() != nullptr; }
  /// The usual width of those bins, or of those over which the times were spread; 0 for exact
  /// times.
  [[nodiscard]] double resolution() const { return resolution_.value_or(0); }
  /// Whether that was given, be it as 0. If not, `fit(events)` looks for rounding.
  [[nodiscard]] bool knows_resolution() const { return resolution_.has_value(); }

  /// Other sequences, with the types and the resolution of these.
  [[nodiscard]] events with(std::vector<sequence> runs) const {
    return {std::move(runs), type_names_, resolution_};
  }

  /// See `sequence::spread`.
  [[nodiscard]] events spread(bool keep_ties = false) const {
    std::vector<sequence> runs = sequences_;
    for (sequence& run : runs) run = run.spread(keep_ties);
    return with(std::move(runs));
  }

  /// The number of events inside the windows.
  [[nodiscard]] std::size_t scored_count() const {
    std::size_t count = 0;
    for (const sequence& run : sequences_) {
      for (const interval& piece : run.window().pieces()) count += run.count_in(piece);
    }
    return count;
  }

  /// The observed time of all sequences together.
  [[nodiscard]] double duration() const {
    double total = 0;
    for (const sequence& run : sequences_) total += run.window().duration();
    return total;
  }

  /// The part observed up to and at `time`: a training set. Throws `argument_error` if there is
  /// none.
  [[nodiscard]] events until(double time) const { return within(-detail::infinity, time); }

  /// The part observed after `time`, with all earlier events as history: a held-out set. Throws
  /// `argument_error` if there is none.
  [[nodiscard]] events after(double time) const {
    return within(std::nextafter(time, detail::infinity), detail::infinity);
  }

 private:
  [[nodiscard]] events within(double from, double to) const {
    if (std::isnan(from) || std::isnan(to)) detail::fail("the time of a split must be a number");
    std::vector<sequence> kept;
    for (const sequence& run : sequences_) {
      std::vector<interval> pieces = run.window().pieces_within(from, to);
      if (!pieces.empty()) kept.push_back(run.scored_in(std::move(pieces)));
    }
    if (kept.empty()) {
      detail::fail("nothing was observed ", std::isinf(to) ? "after " : "until ",
                   detail::rounded(std::isinf(to) ? from : to, 12));
    }
    return with(std::move(kept));
  }

  std::vector<sequence> sequences_;
  std::vector<std::string> type_names_;
  std::optional<double> resolution_;
};

}  // namespace stipple
