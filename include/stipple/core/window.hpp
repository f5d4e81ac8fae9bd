#pragma once

#include <algorithm>
#include <cmath>
#include <initializer_list>
#include <span>
#include <utility>
#include <vector>

#include <stipple/support/error.hpp>

namespace stipple {

/// A closed stretch of time.
struct interval {
  double start = 0;  ///< The lower end.
  double end = 0;    ///< The upper end.
};

/// The time that was observed: one interval, or several with gaps between them. Events inside it,
/// at its ends too, are scored. Events before it or in a gap are history: they excite and are not
/// scored. Later events play no part.
class window {
 public:
  /// One interval. Throws `argument_error` if an end is not finite, or they are the wrong way
  /// round.
  window(double start, double end) : window{std::vector<interval>{{start, end}}} {}
  /// Several, as in `window{{0, 1.5}, {3, 5}}`.
  window(std::initializer_list<interval> pieces) : window{std::vector<interval>{pieces}} {}

  /// Pieces may come in any order; those that touch or overlap are joined. Throws `argument_error`
  /// if there are none, or one is not finite or ends before it starts.
  explicit window(std::vector<interval> pieces) {
    if (pieces.empty()) detail::fail("a window needs at least one interval");
    for (const auto& [start, end] : pieces) {
      if (!std::isfinite(end - start)) {
        detail::fail("window: start and end must be finite, got ", start, " and ", end);
      }
      if (end < start)
        detail::fail("window: the end (", end, ") is before the start (", start, ")");
    }
    std::ranges::sort(pieces, {}, &interval::start);
    for (const interval& piece : pieces) {
      if (pieces_.empty() || piece.start > pieces_.back().end) {
        pieces_.push_back(piece);
      } else {
        pieces_.back().end = std::max(pieces_.back().end, piece.end);
      }
    }
  }

  /// Of the first piece.
  [[nodiscard]] double start() const { return pieces_.front().start; }
  /// Of the last piece.
  [[nodiscard]] double end() const { return pieces_.back().end; }
  /// In time order, with a gap between each two.
  [[nodiscard]] std::span<const interval> pieces() const { return pieces_; }

  /// The observed time, gaps left out.
  [[nodiscard]] double duration() const {
    double total = 0;
    for (const interval& piece : pieces_) total += piece.end - piece.start;
    return total;
  }

  /// False in a gap, and true at the ends of a piece.
  [[nodiscard]] bool contains(double time) const {
    const auto piece = std::ranges::lower_bound(pieces_, time, {}, &interval::end);
    return piece != pieces_.end() && piece->start <= time;
  }

  /// The pieces that lie in [from, to]; there may be none.
  [[nodiscard]] std::vector<interval> pieces_within(double from, double to) const {
    std::vector<interval> kept;
    for (const interval& piece : pieces_) {
      const interval part{std::max(piece.start, from), std::min(piece.end, to)};
      if (part.start <= part.end) kept.push_back(part);
    }
    return kept;
  }

 private:
  std::vector<interval> pieces_;
};

}  // namespace stipple
