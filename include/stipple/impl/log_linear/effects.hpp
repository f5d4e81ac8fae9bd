#pragma once

// What an event does: the counts that a model expects in the wait after it, set against those that
// it would expect over the same time had the event been otherwise.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include <stipple/impl/log_linear/waits.hpp>
#include <stipple/models/log_linear.hpp>

namespace stipple::detail::glm {

struct contrast {
  double with = 0;
  double without = 0;

  void add(const contrast& other) {
    with += other.with;
    without += other.without;
  }
  [[nodiscard]] double factor() const { return with / without; }
  /// Of the test that two Poisson counts have one mean.
  [[nodiscard]] double deviance() const {
    if (!(with > 0 && without > 0)) return 0;
    const double mean = (with + without) / 2;
    return 2 * (with * std::log(with / mean) + without * std::log(without / mean));
  }
};

/// A deviance below this is put down to chance, and a factor nearer to 1 than this to no effect.
inline constexpr double least_deviance = 12;
inline constexpr double least_factor = 1.15;

/// The best of many `searched` places must pass a higher bar.
inline bool is_clear(const contrast& found, std::size_t searched) {
  return found.deviance() > least_deviance + 2 * std::log(static_cast<double>(searched)) &&
         std::abs(std::log(found.factor())) > std::log(least_factor);
}

class effect_tally {
 public:
  effect_tally(const log_linear& model, const events& data)
      : shape_{model.weights().shape},
        by_lag_(types() * types() * shape_->bins()),
        by_state_(shape_->state_names.size() * types()),
        exposures_(types() * shape_->bins()) {
    constexpr std::size_t most_waits = 20'000;
    check_suits(model, data);
    const std::vector<wait> waits = waits_in(data);
    std::optional<state> before;
    std::size_t next = 0;
    const wait* previous = nullptr;
    const std::size_t count = std::min(waits.size(), most_waits);
    for (std::size_t k = 0; k < count; ++k) {
      const wait& each = waits[k * waits.size() / count];
      const sequence& run = data.sequences()[each.run];
      if (previous == nullptr || previous->run != each.run || previous->first != each.first) {
        next = each.first;
        before = model.start({.start = run.times()[next]});
      }
      previous = &each;
      for (; next < each.last; ++next) {
        before->skip(run[next].time);
        before->record(run[next]);
      }
      if (each.last > each.first) add(*before, run[each.last], each);
    }
  }

  [[nodiscard]] std::size_t types() const { return shape_->types(); }
  /// With an event of the source, and without it.
  [[nodiscard]] const contrast& at(std::size_t source, std::size_t target, std::size_t bin) const {
    return by_lag_[(source * types() + target) * shape_->bins() + bin];
  }
  /// With a state column at its high quantile, and at its low one.
  [[nodiscard]] const contrast& of_state(std::size_t column, std::size_t target) const {
    return by_state_[column * types() + target];
  }
  [[nodiscard]] double state_value(std::size_t column, bool high) const {
    constexpr std::size_t margin = quantile_count / 10;
    const double* const quantiles = &shape_->state_quantiles[column * quantile_count];
    // A column that seldom changes is taken at its extremes.
    const std::size_t low = quantiles[margin] < quantiles[quantile_count - 1 - margin] ? margin : 0;
    return quantiles[high ? quantile_count - 1 - low : low];
  }
  /// The time that the waits after a type have spent in a bin.
  [[nodiscard]] double exposure(std::size_t source, std::size_t bin) const {
    return exposures_[source * shape_->bins() + bin];
  }
  /// The last bin is taken to end with the longest wait.
  [[nodiscard]] interval lags_of(std::size_t bin) const {
    return {shape_->start_of(bin), bin + 1 < shape_->bins()
                                       ? shape_->end_of(bin)
                                       : std::max(longest_, shape_->start_of(bin))};
  }

  [[nodiscard]] std::vector<lagged_effect> effects() const {
    std::vector<lagged_effect> found;
    for (std::size_t pair = 0; pair < types() * types(); ++pair) {
      for (const bool raises : {true, false}) {
        if (const auto best = clearest(pair / types(), pair % types(), raises))
          found.push_back(*best);
      }
    }
    std::ranges::stable_sort(found, std::greater{}, &lagged_effect::deviance);
    return found;
  }

 private:
  static state after(state before, const event& next) {
    before.skip(next.time);
    before.record(next);
    return before;
  }

  /// Adds what two states expect up to a time, by type, at places `stride` apart.
  void add_step(state& with, state& without, double time, contrast* sums,
                std::size_t stride) const {
    const auto add_totals = [&](double sign) {
      for (std::size_t type = 0; type < types(); ++type)
        sums[type * stride].add({sign * with.compensator(type), sign * without.compensator(type)});
    };
    add_totals(-1);
    with.advance(time);
    without.advance(time);
    add_totals(1);
  }

  void add(const state& before, const event& last, const wait& each) {
    const auto started = [&](state given) {
      given.skip(last.time + each.from);
      return given;
    };
    state with = started(after(before, last));
    state without = started(before);
    for_each_bin(*shape_, each, [&](std::size_t bin, double time) {
      exposures_[last.type * shape_->bins() + bin] += time;
      add_step(with, without, last.time + std::min(each.to, shape_->end_of(bin)),
               &by_lag_[last.type * types() * shape_->bins() + bin], shape_->bins());
    });
    longest_ = std::max(longest_, each.to);
    for (std::size_t column = 0; column < shape_->state_names.size(); ++column) {
      const auto at_level = [&](bool high) {
        std::vector<double> values{last.state, last.state + shape_->state_names.size()};
        values[column] = state_value(column, high);
        return started(
            after(before, {.time = last.time, .type = last.type, .state = values.data()}));
      };
      state high = at_level(true);
      state low = at_level(false);
      add_step(high, low, last.time + each.to, &by_state_[column * types()], 1);
    }
  }

  /// The run of bins with the highest deviance, none of which goes the other way.
  [[nodiscard]] std::optional<lagged_effect> clearest(std::size_t source, std::size_t target,
                                                      bool raises) const {
    std::optional<lagged_effect> best;
    for (std::size_t first = 0; first < shape_->bins(); ++first) {
      contrast sum;
      for (std::size_t last = first; last < shape_->bins(); ++last) {
        const contrast& own = at(source, target, last);
        if (raises ? !(own.with > own.without) : !(own.with < own.without)) break;
        sum.add(own);
        if (is_clear(sum, by_lag_.size()) && (!best || sum.deviance() > best->deviance))
          best = {source,
                  target,
                  {lags_of(first).start, lags_of(last).end},
                  sum.factor(),
                  sum.deviance()};
      }
    }
    return best;
  }

  std::shared_ptr<const layout> shape_;
  std::vector<contrast> by_lag_;
  std::vector<contrast> by_state_;
  std::vector<double> exposures_;
  double longest_ = 0;
};

}  // namespace stipple::detail::glm
