#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include <stipple/impl/bins/outlook.hpp>
#include <stipple/impl/process/paths.hpp>
#include <stipple/numeric/discrete.hpp>

namespace stipple::detail {

/// Draws the counts of the bins after a history. The work goes by the bins that get events.
class bin_future {
 public:
  /// The history must outlive it. Nothing happens outside `open`, which begins where that ends.
  bin_future(const any_hawkes& model, const sequence& history, const window& open,
             std::size_t max_events)
      : model_{std::make_shared<const any_hawkes>(model)},
        grid_{&history.bins()->grid()},
        open_{open},
        outlook_{*model_, history, open.end()},
        // A count costs nothing, unless each of its events needs a mark.
        limit_{max_events > 0 || model.marked() ? event_limit(model, max_events) : most_counted},
        most_bins_{event_limit(model, max_events)} {
    walk_bins(
        outlook_.effects, history, false, [](const bin_range& /*empty*/) {},
        [](std::int64_t /*bin*/, auto /*cells*/) {});
  }

  /// Use it on a copy.
  void draw(random_engine& random, const count_visitor& visit) {
    for (const interval& piece : open_.pieces()) {
      bin_range left{grid_->nearest_edge(piece.start), grid_->nearest_edge(piece.end)};
      // A bin that the horizon cuts is drawn whole, and then thinned.
      if (piece.end == open_.end() && grid_->edge(left.last) < piece.end) ++left.last;
      for (; left.first < left.last; ++left.first) {
        const std::optional<double> rest = skip_empty_bins(left, random);
        if (!rest) break;
        fill(left.first, *rest, random, visit);
      }
    }
  }

 private:
  static constexpr std::size_t most_counted = 1'000'000'000'000;

  /// Moves on to the next bin with an arrival and looks at it. It gives the mean of its other
  /// arrivals.
  std::optional<double> skip_empty_bins(bin_range& left, random_engine& random) {
    double level = random.exponential();
    double next = 0;
    const bool each_bin = model_->dispersion().form == dispersion_form::noise;
    for (; left.first < left.last; ++left.first) {
      next = outlook_.look_at({left.first, left.first + 1});
      if (next > level) return next - level;
      if (!each_bin) break;
      level -= next;
    }
    if (left.first == left.last) return {};
    // Edges on either side of the arrival, each with the arrivals that are expected before it.
    std::pair low{left.first + 1, next};
    std::pair high = low;
    for (double step = 1 + level / next; high.second <= level; step *= 3) {
      if (high.first == left.last) return {};
      low = high;
      high.first +=
          static_cast<std::int64_t>(std::min(step, static_cast<double>(left.last - high.first)));
      high.second = outlook_.look_at({left.first, high.first});
    }
    for (int round = 1; high.first - low.first > 1; ++round) {
      const double share = round % 4 == 0 ? 0.5 : (level - low.second) / (high.second - low.second);
      const std::int64_t edge = std::clamp<std::int64_t>(
          low.first + std::llround(share * static_cast<double>(high.first - low.first)),
          low.first + 1, high.first - 1);
      const double before = outlook_.look_at({left.first, edge});
      (before > level ? high : low) = {edge, before};
    }
    left.first = low.first;
    outlook_.look_at({left.first, left.first + 1});
    return high.second - level;
  }

  static std::size_t poisson(double mean, random_engine& random) {
    return mean > 0 ? draw_poisson(mean, std::exp(-mean), random) : 0;
  }

  /// The arrivals, and then their clusters, a generation at a time.
  void fill(std::int64_t bin, double rest, random_engine& random, const count_visitor& visit) {
    const std::size_t types = model_->type_count();
    const interval span{grid_->edge(bin), grid_->edge(bin + 1)};
    outlook_.look_inside(bin);
    born_.assign(types, 0.0);
    counts_ = weights_ = means_ = born_;
    marks_.assign(model_->marked() ? types : 0, {});
    double all = sum_of(outlook_.arrivals);
    for (std::size_t type = 0, left = 1 + poisson(rest, random); type < types && left > 0;
         all -= outlook_.arrivals[type++]) {
      const std::size_t own = type + 1 == types || outlook_.arrivals[type] >= all
                                  ? left
                                  : draw_binomial(left, outlook_.arrivals[type] / all, random);
      born_[type] = static_cast<double>(own);
      left -= own;
    }
    for (++filled_; sum_of(born_) > 0;) {
      drawn_ += sum_of(born_);
      if (drawn_ > static_cast<double>(limit_) || filled_ > most_bins_)
        fail_at_event_limit(filled_ > most_bins_ ? most_bins_ : limit_, span.start, open_.end(),
                            is_explosive(*model_));
      add_generation(random);
    }
    outlook_.effects.hold_weights(weights_);
    outlook_.effects.record({bin, bin + 1});
    hand_out(span, random, visit);
  }

  /// Counts those that were born, and draws their children.
  void add_generation(random_engine& random) {
    std::ranges::fill(means_, 0.0);
    for (std::size_t source = 0; source < born_.size(); ++source) {
      double weight = marks_.empty() ? born_[source] : 0;
      for (std::size_t i = 0; !marks_.empty() && i < static_cast<std::size_t>(born_[source]); ++i)
        weight += model_->triggering()->weight(
            {0, source, marks_[source].emplace_back(model_->draw_mark(random, source))});
      counts_[source] += born_[source];
      weights_[source] += weight;
      for (std::size_t target = 0; target < born_.size() && born_[source] > 0; ++target)
        means_[target] += weight * outlook_.offspring(source, target) +
                          born_[source] * outlook_.companions(source, target);
    }
    for (std::size_t type = 0; type < born_.size(); ++type)
      born_[type] = static_cast<double>(poisson(means_[type], random));
  }

  void hand_out(interval span, random_engine& random, const count_visitor& visit) const {
    const double share = std::min((open_.end() - span.start) / (span.end - span.start), 1.0);
    span.end = std::min(span.end, open_.end());
    const auto give = [&](std::size_t type, std::size_t count, double mark) {
      if (share < 1) count = draw_binomial(count, share, random);
      if (count == 0) return;
      const double first = -std::expm1(-random.exponential() / static_cast<double>(count));
      visit({{std::lerp(span.start, span.end, first), type, mark}, count, span.end});
    };
    for (std::size_t type = 0; type < counts_.size(); ++type) {
      if (marks_.empty()) give(type, static_cast<std::size_t>(counts_[type]), 0);
      for (std::size_t i = 0; !marks_.empty() && i < marks_[type].size(); ++i)
        give(type, 1, marks_[type][i]);
    }
  }

  std::shared_ptr<const any_hawkes> model_;
  const bin_grid* grid_;
  window open_;
  bin_outlook outlook_;
  std::size_t limit_;
  std::size_t most_bins_;
  double drawn_ = 0;
  std::size_t filled_ = 0;
  // Of the present bin, by type.
  std::vector<double> born_;
  std::vector<double> counts_;
  std::vector<double> weights_;
  std::vector<double> means_;
  std::vector<std::vector<double>> marks_;
};

}  // namespace stipple::detail
