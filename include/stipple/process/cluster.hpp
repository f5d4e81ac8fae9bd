#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include <stipple/core/ancestry.hpp>
#include <stipple/impl/process/background.hpp>
#include <stipple/impl/process/due_children.hpp>
#include <stipple/impl/process/walk.hpp>
#include <stipple/numeric/bucket_order.hpp>
#include <stipple/numeric/discrete.hpp>

namespace stipple {

namespace detail {

[[noreturn]] inline void fail_at_event_limit(std::size_t limit, double time, double end,
                                             bool explosive) {
  fail<limit_error>("the simulation passed its limit of ", limit, " events after time ",
                    rounded(time), " of ", rounded(end),
                    explosive ? ": the model is explosive (its spectral radius is 1 or more)" : "",
                    "; shorten the time or raise the limit on events");
}

/// The limit that was asked for, or the default for 0.
template <process Process>
std::size_t event_limit(const Process& model, std::size_t asked) {
  if (asked > 0) return std::min(asked, std::size_t{1} << 48U);
  return is_explosive(model) ? 1'000'000 : 200'000'000;
}

}  // namespace detail

/// Simulates background events and their descendants, and gives them out one at a time, in time
/// order. The cost of an event does not depend on the number of types, and kernels need no bound.
///
/// Time is filled a slab at a time, generation by generation, and then sorted. That leaves the
/// processor few branches to guess, and is faster than a queue of single events.
template <cluster_process Process>
class cluster {
 public:
  /// What draws an event's children.
  using offspring_type = decltype(std::declval<const Process&>().offspring(1.0));

  /// Starts with an empty past. `max_events` is as in `simulation_options`. Throws `argument_error`
  /// for a model that is not linear.
  cluster(Process model, const window& span, std::size_t max_events = 0)
      : cluster{std::move(model), span.start(), span, max_events} {}

  /// Goes on from the end of the history's window. Throws `data_error` for events that do not suit
  /// the model.
  cluster(Process model, const sequence& history, double end, random_engine& random,
          std::size_t max_events = 0)
      : cluster{std::move(model), history.beginning(), window{history.window().end(), end},
                max_events} {
    detail::check_suits(model_, history);
    last_time_ = filled_until_;
    const double memory = detail::memory_length(model_, end - history.beginning());
    for (auto [i, last] = history.indices_in({last_time_ - memory, last_time_}); i < last; ++i) {
      const auto keep = [&](const event& child) { inherit(child); };
      const std::size_t count = offspring_->draw_count(history[i], random);
      if (count > many_children && draw_those_in_time(history[i], count, random, keep)) continue;
      for (std::size_t left = checked(count); left > 0; --left)
        keep(offspring_->draw_child(history[i], random));
    }
  }

  /// Before the first event: adds children of a past that was summarised for many such simulators.
  template <class Children>
  void inherit(const Children& due, random_engine& random) {
    last_time_ = filled_until_;
    for (std::size_t left = checked(due.draw_count(random)); left > 0; --left)
      inherit(due.draw(random));
  }

  /// The next event, or nothing once the end is reached. Throws `limit_error` beyond `max_events`.
  std::optional<event> next(random_engine& random) {
    while (given_ == sorted_.size()) {
      if (filled_until_ >= end_) return {};
      fill_slab(random);
    }
    event current = sorted_[given_++];
    // A tie would cut a child off from its parent, so a delay lost in rounding is kept as one step.
    if (current.time <= last_time_) current.time = std::nextafter(last_time_, detail::infinity);
    if (current.time > end_) return {};
    last_time_ = current.time;
    return current;
  }

  /// The position, among the events so far, of the last one's parent; or `no_parent` or
  /// `earlier_parent`.
  [[nodiscard]] std::ptrdiff_t parent() const {
    return given_ == 0 ? no_parent : sorted_[given_ - 1].parent;
  }

 private:
  /// Until its slab is sorted, a parent in that slab goes by its place in the order of drawing.
  struct born : event {
    std::ptrdiff_t parent = no_parent;
  };
  static constexpr auto later = [](const born& a, const born& b) { return a.time > b.time; };

  static constexpr std::size_t many_children = 16;

  cluster(Process model, double earliest, const window& span, std::size_t max_events)
      : model_{detail::checked_linear(std::move(model), "cluster simulation", "; use thinning")},
        offspring_{std::make_shared<const offspring_type>(model_.offspring(span.end() - earliest))},
        background_{model_.type_count(), span.start(), span.end()},
        filled_until_{span.start()},
        end_{span.end()},
        limit_{detail::event_limit(model_, max_events)} {}

  [[nodiscard]] std::size_t checked(std::size_t more) const {
    if (before_ + slab_.size() + waiting_.size() + more > limit_)
      detail::fail_at_event_limit(limit_, filled_until_, end_, detail::is_explosive(model_));
    if (slab_.size() + more > 4'000'000'000)
      detail::fail<limit_error>(
          "the simulation holds over 4 billion events of a few clusters, after time ",
          detail::rounded(filled_until_));
    return more;
  }

  /// If few of a parent's `count` children fall into the time that is left, draws just those, which
  /// costs more for each. It says whether it did. The parent is a copy, since `keep` may move the
  /// slab.
  template <class Keep>
  bool draw_those_in_time([[maybe_unused]] event parent, [[maybe_unused]] std::size_t count,
                          [[maybe_unused]] random_engine& random,
                          [[maybe_unused]] Keep keep) const {
    if constexpr (requires { offspring_->within(parent, interval{}); }) {
      const auto children = offspring_->within(parent, {filled_until_, end_});
      if (children.share() * many_children < 1 && count < detail::countless) {
        for (std::size_t left = checked(detail::draw_binomial(count, children.share(), random));
             left > 0; --left)
          keep(detail::settle_child(*offspring_, parent, children.draw(random), random));
        return true;
      }
    }
    return false;
  }

  void inherit(const event& child) {
    if (child.time >= last_time_) postpone({child, earlier_parent});
  }

  void postpone(const born& child) {
    if (child.time > end_) return;
    waiting_.push_back(child);
    std::ranges::push_heap(waiting_, later);
  }

  void fill_slab(random_engine& random) {
    before_ += slab_.size();
    slab_.clear();
    double until = filled_until_;
    while (slab_.size() < 128 && until < end_) {
      event root = background_.next(model_.baseline(), random);
      if (root.time <= end_ && detail::settle_root(model_, root, random)) slab_.push_back({root});
      until = std::min(root.time, end_);
    }
    for (; !waiting_.empty() && waiting_.front().time <= until; waiting_.pop_back()) {
      std::ranges::pop_heap(waiting_, later);
      slab_.push_back(waiting_.back());
    }
    for (std::size_t first = 0; first < slab_.size();) first = add_generation(first, until, random);
    sort_slab(until);
    filled_until_ = until;
  }

  /// Draws the children of the slab's events from `first` on, and says where those end.
  std::size_t add_generation(std::size_t first, double until, random_engine& random) {
    const std::size_t last = slab_.size();
    const auto keep = [&](const event& child, std::size_t parent) {
      if (child.time <= until) {
        slab_.push_back({child, static_cast<std::ptrdiff_t>(before_ + parent)});
      } else if (child.time <= end_) {
        beyond_.push_back({child, static_cast<std::ptrdiff_t>(before_ + parent)});
      }
    };
    std::size_t children = 0;
    for (std::size_t i = first; i < last; ++i) {
      slab_[i].mark = detail::draw_mark(model_, random, slab_[i].type);
      const std::size_t count = offspring_->draw_count(slab_[i], random);
      if (count > many_children &&
          draw_those_in_time(slab_[i], count, random, [&](const event& child) { keep(child, i); }))
        continue;
      if (parents_.size() < children + count + 4)
        parents_.resize(2 * checked(children + count) + 64);
      // Four are written whatever the count, and the next event writes over the spare ones.
      std::fill_n(&parents_[children], 4, static_cast<std::uint32_t>(i));
      if (count > 4) std::fill_n(&parents_[children], count, static_cast<std::uint32_t>(i));
      children += count;
    }
    for (const std::uint32_t parent : std::span{parents_}.first(checked(children)))
      keep(offspring_->draw_child(slab_[parent], random), parent);
    return last;
  }

  void sort_slab(double until) {
    const auto order = order_.of(slab_, filled_until_, until);
    // One entry before the slab's own stands for all parents that already have their position.
    shifts_.assign(order.size() + 1, 0);
    for (std::size_t i = 0; i < order.size(); ++i)
      shifts_[order[i] + 1] = static_cast<std::ptrdiff_t>(i) - order[i];
    const auto placed = [&](born child) {
      child.parent += shifts_[std::max<std::ptrdiff_t>(
          child.parent + 1 - static_cast<std::ptrdiff_t>(before_), 0)];
      return child;
    };
    sorted_.resize(order.size());
    for (std::size_t i = 0; i < order.size(); ++i) sorted_[i] = placed(slab_[order[i]]);
    for (const born& child : beyond_) postpone(placed(child));
    beyond_.clear();
    given_ = 0;
  }

  Process model_;
  std::shared_ptr<const offspring_type> offspring_;
  detail::background_sampler background_;
  double filled_until_;
  double end_;
  std::size_t limit_;
  double last_time_ = -detail::infinity;
  std::size_t before_ = 0;  // Events in earlier slabs.
  std::size_t given_ = 0;   // Events of this slab that were given out.
  std::vector<born> slab_;
  std::vector<born> sorted_;
  std::vector<born> beyond_;
  std::vector<born> waiting_;  // A heap of children in later slabs, earliest first.
  std::vector<std::uint32_t> parents_;
  std::vector<std::ptrdiff_t> shifts_;
  detail::bucket_order order_;
};

}  // namespace stipple
