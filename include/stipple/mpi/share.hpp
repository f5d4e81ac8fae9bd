#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include <stipple/core/events.hpp>
#include <stipple/impl/mpi/ranks.hpp>
#include <stipple/impl/process/condense.hpp>

namespace stipple {
namespace detail {

/// The names that all ranks have in the same order, or else the sorted names of any.
inline std::vector<std::string> names_of_all(const ranks& all,
                                             const std::vector<std::string>& own) {
  const auto everywhere = [&](bool holds) { return std::ranges::min(all.all(holds ? 1 : 0)) == 1; };
  if (everywhere(all.texts_of(own, 0) == own)) return own;
  if (everywhere(own == default_type_names(own.size())))
    return default_type_names(std::ranges::max(all.all(own.size())));
  std::set<std::string> names;
  for (int rank = 0; rank < all.count(); ++rank) {
    for (std::string& name : all.texts_of(own, rank)) names.insert(std::move(name));
  }
  return {names.begin(), names.end()};
}

inline events with_types_of_all(const ranks& all, const events& own) {
  const std::vector<std::string> names = names_of_all(all, own.type_names());
  std::vector<std::uint32_t> places;
  for (const std::string& name : own.type_names()) {
    const auto found = std::ranges::find(names, name);
    places.push_back(found == names.end() ? 0 : static_cast<std::uint32_t>(found - names.begin()));
  }
  std::vector<sequence> runs{own.sequences().begin(), own.sequences().end()};
  for (sequence& run : runs) {
    if (std::ranges::is_sorted(places) && places.back() + 1 == places.size()) break;
    event_columns columns = run.columns();
    columns.types.resize(run.size());
    for (std::uint32_t& type : columns.types) type = places[type];
    run = sequence{std::move(columns),
                   run.window_assumed() ? std::nullopt : std::optional{run.window()}};
  }
  return {std::move(runs), names, own.resolution()};
}

/// One rank's part of a sequence that all ranks share.
struct stretch {
  interval observed;
  /// The first and the last event; infinite without any.
  interval used;
  bool window_assumed;
};

/// The window of a rank's stretch, such that no time is lost or counted twice.
inline window joined_window(const std::vector<stretch>& stretches, std::size_t rank,
                            const window& own) {
  std::vector<interval> pieces{own.pieces().begin(), own.pieces().end()};
  if (rank + 1 < stretches.size() && stretches[rank].window_assumed)
    pieces.back().end = std::max(own.end(), stretches[rank + 1].observed.start);
  if (rank == 0) return window{std::move(pieces)};
  const stretch& before = stretches[rank - 1];
  const stretch& self = stretches[rank];
  if (std::max(before.observed.end, before.used.end) > own.start() || self.used.start < own.start())
    fail<data_error>(
        "the stretches must follow each other in the order of the ranks, but this one begins at ",
        std::min(own.start(), self.used.start), ", and the one before goes on until ",
        std::max({before.observed.end, before.used.end, own.start()}));
  if (before.used.end == self.used.start)
    fail<data_error>("this stretch and the one before both have events at time ", self.used.start,
                     "; keep tied events together");
  if (before.used.end == own.start()) pieces.front().start = std::nextafter(own.start(), infinity);
  return window{std::move(pieces)};
}

struct share_access;

}  // namespace detail

namespace mpi {

/// The events that one rank holds of a data set. Types are matched across the ranks by name.
class share {
 public:
  /// Each rank has sequences of its own.
  static share of_sequences(const events& own, MPI_Comm communicator = MPI_COMM_WORLD) {
    const detail::ranks all{communicator};
    return {all, detail::with_types_of_all(all, own), {}};
  }

  /// Each rank has one stretch of a single sequence, in the order of the ranks. A stretch without a
  /// window lasts until the next begins. Throws `data_error` if a rank has several sequences, or
  /// the stretches overlap or split a tie.
  static share of_stretch(const events& own, MPI_Comm communicator = MPI_COMM_WORLD) {
    const detail::ranks all{communicator};
    const events typed = detail::with_types_of_all(all, own);
    sequence run = typed.sequences()[0];
    const std::vector<detail::stretch> stretches =
        all.all(detail::stretch{{run.window().start(), run.window().end()},
                                run.size() == 0 ? interval{detail::infinity, -detail::infinity}
                                                : interval{run.times().front(), run.times().back()},
                                run.window_assumed()});
    all.together([&] {
      if (own.sequences().size() != 1)
        detail::fail<data_error>("a stretch is one sequence, got ", own.sequences().size());
      run = run.observed_in(detail::joined_window(stretches, all.own(), run.window()));
    });
    return {all, events{{run}, typed.type_names(), typed.resolution()}, stretches};
  }

  /// With the types of all ranks, as `shaped_for` needs them.
  [[nodiscard]] const events& own() const { return own_; }

 private:
  friend struct detail::share_access;

  share(detail::ranks all, events own, std::vector<detail::stretch> stretches)
      : ranks_{all}, own_{std::move(own)}, stretches_{std::move(stretches)} {}

  detail::ranks ranks_;
  events own_;
  std::vector<detail::stretch> stretches_;
};

}  // namespace mpi

namespace detail {

struct share_access {
  static const ranks& ranks_of(const mpi::share& data) { return data.ranks_; }
  /// None if the ranks hold sequences.
  static const std::vector<stretch>& stretches_of(const mpi::share& data) {
    return data.stretches_;
  }

  /// The longest history that every rank can have from the one before it alone.
  static double longest_history(const mpi::share& data) {
    double longest = infinity;
    for (std::size_t rank = 2; rank < data.stretches_.size(); ++rank)
      longest = std::min(
          longest, data.stretches_[rank].observed.start - data.stretches_[rank - 1].observed.start);
    return longest;
  }

  /// What the events of all earlier ranks are felt as. Ranks join what they hold over distances
  /// that double, so every rank must call it.
  static condensed_past earlier_events(const mpi::share& data, const event_weigher& model) {
    const ranks& all = data.ranks_;
    const std::size_t next = all.own() + 1;
    const sequence& run = data.own_.sequences()[0];
    const double end =
        next < data.stretches_.size() ? data.stretches_[next].observed.start : run.window().end();
    condensed_past held =
        condensed(run, -infinity, std::nextafter(end, infinity), end, model, true);
    const auto from_behind = [&](int distance) {
      return condensed_past{held.channels, all.pass_on(held.times, distance),
                            all.pass_on(held.types, distance), all.pass_on(held.weights, distance)};
    };
    for (int distance = 1; distance + 1 < all.count(); distance *= 2)
      held = joined(from_behind(distance), held, end, model);
    return from_behind(1);
  }

  /// A rank's own events, after those of the last `length` of time before them.
  static events with_history(const mpi::share& data, double length) {
    if (data.stretches_.size() < 2) return data.own_;
    const sequence& run = data.own_.sequences()[0];
    const std::size_t next = data.ranks_.own() + 1;
    std::vector<event> last;
    for (std::size_t i =
             next == data.stretches_.size()
                 ? run.size()
                 : run.indices_in({data.stretches_[next].observed.start - length, infinity}).first;
         i < run.size(); ++i)
      last.push_back(run[i]);
    const column_set kept{data.own_.type_count() > 1,
                          std::ranges::max(data.ranks_.all(run.marks().size())) > 0};
    event_columns columns;
    for (const event& each : data.ranks_.pass_on(last)) kept.add(columns, each);
    if (columns.times.empty()) return data.own_;
    for (std::size_t i = 0; i < run.size(); ++i) kept.add(columns, run[i]);
    return {{sequence{std::move(columns), run.window()}},
            data.own_.type_names(),
            data.own_.resolution()};
  }
};

}  // namespace detail
}  // namespace stipple
