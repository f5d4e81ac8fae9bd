#pragma once

// What a Hawkes model does with counts in bins.

#include <algorithm>
#include <cmath>
#include <memory>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include <stipple/impl/bins/futures.hpp>
#include <stipple/impl/bins/pass.hpp>
#include <stipple/models/any_hawkes.hpp>

namespace stipple {

namespace detail {

/// Hands out the events of each bin's groups, in the order of time.
class group_spreader {
 public:
  group_spreader(random_engine& random, const event_visitor& visit)
      : random_{&random}, visit_{&visit} {}

  void add(const event_group& group) {
    if (std::exchange(until_, group.until) != group.until) flush();
    given_ += group.count;
    if (given_ > bin_counts::most_spread)
      fail_at_event_limit(bin_counts::most_spread, group.first.time, until_, false);
    held_.push_back(group.first);
    for (std::size_t i = 1; i < group.count; ++i)
      held_.emplace_back(group.first).time =
          std::lerp(group.first.time, group.until, random_->uniform());
  }

  void flush() {
    std::ranges::sort(held_, {}, &event::time);
    for (const event& each : held_) (*visit_)(each);
    held_.clear();
  }

 private:
  random_engine* random_;
  const event_visitor* visit_;
  std::vector<event> held_;
  double until_ = 0;
  std::size_t given_ = 0;
};

}  // namespace detail

STIPPLE_INLINE any_hawkes any_hawkes::with_dispersion(stipple::dispersion given) const {
  if (!given.is_none() && !scores_bins())
    detail::fail("dispersion needs a linear model, without a link or closures");
  if (given.extra.size() != (given.is_none() ? 0 : type_count()))
    detail::fail("the dispersion has ", detail::counted(given.extra.size(), "value"), " for ",
                 detail::counted(type_count(), "type"));
  any_hawkes result = *this;
  result.dispersion_ = std::move(given);
  result.describe();
  detail::check_values(result.parameters(), detail::as_span(result.values()));
  return result;
}

STIPPLE_INLINE void any_hawkes::check_undispersed() const {
  if (!dispersion_.is_none())
    detail::fail(
        "a model with dispersion is one of counts in bins, and these times are exact (see "
        "--resolution)");
}

STIPPLE_INLINE double any_hawkes::score_bins(const sequence& run,
                                             std::span<double> gradient) const {
  return detail::bin_pass{*this, run, gradient}.evaluate();
}

STIPPLE_INLINE std::optional<detail::future_sampler> any_hawkes::futures_in_bins(
    const sequence& history, const window& open, std::size_t max_events) const {
  if (history.bins() == nullptr) check_undispersed();
  if (history.bins() == nullptr || !scores_bins()) return {};
  // Between sparse events, the search for the next bin costs more than drawing a time.
  constexpr double sparse_below = 0.02;
  const double by_bin = static_cast<double>(history.size()) * history.bins()->grid().usual_width() /
                        (history.window().end() - history.beginning());
  if (dispersion_.is_none() && by_bin < sparse_below) return {};
  const auto draw_bins =
      [present = std::make_shared<const detail::bin_future>(*this, history, open, max_events)](
          random_engine& random, const detail::count_visitor& visit) {
        detail::bin_future{*present}.draw(random, visit);
      };
  const auto draw = [draw_bins](random_engine& random, const detail::event_visitor& visit) {
    detail::group_spreader spreader{random, visit};
    draw_bins(random, [&](const detail::event_group& group) { spreader.add(group); });
    spreader.flush();
  };
  return detail::future_sampler{draw, [] { return 0.0; }, draw_bins,
                                history.bins()->cells().size()};
}

}  // namespace stipple
