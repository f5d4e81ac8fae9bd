#pragma once

#include <algorithm>
#include <cstdint>
#include <memory>
#include <span>
#include <utility>
#include <vector>

#include <stipple/core/sequence.hpp>
#include <stipple/impl/bins/memory.hpp>
#include <stipple/impl/hawkes/triggering.hpp>

namespace stipple::detail {

/// The offspring that the events of some bins have in others, for every pair of types.
class bin_excitation {
 public:
  /// A reading of every memory, before the branching ratios: by group of pairs, column, slope of
  /// the weights and source. Readings add up.
  using reading = std::vector<double>;

  /// The sequence must outlive it. Its past is taken in, and none of its bins.
  bin_excitation(std::shared_ptr<const triggering> model, const sequence& run, double end,
                 bool gradient)
      : model_{std::move(model)},
        bins_{run.bins()},
        types_{model_->types()},
        sources_{model_->grouping == sharing::pair ? 1 : types_},
        slopes_{gradient ? 1 + model_->marks_size : 1},
        columns_{gradient ? 1 + model_->kernel_size : 1},
        weights_(types_ * slopes_),
        channels_(sources_ * slopes_),
        of_mark_(slopes_) {
    const double oldest = end - run.beginning() + (run.past() != nullptr ? run.past()->length : 0);
    auto rules = std::make_shared<std::vector<recurrence>>();
    rules->reserve(model_->laws.size());
    for (const auto& law : model_->laws)
      memories_.emplace_back(rules->emplace_back(*law, oldest, columns_), bins_->grid(),
                             channels_.size());
    rules_ = std::move(rules);
    if (run.past() != nullptr) remember(*run.past(), bins_->grid().nearest_edge(run.beginning()));
  }

  [[nodiscard]] reading blank() const { return reading(memories_.size() * stride()); }

  /// Takes the events of one bin in hand.
  void hold(std::span<const bin_count> cells) {
    std::ranges::fill(weights_, 0.0);
    for (const bin_count& cell : cells) {
      if (model_->marks_size == 0) weights_[cell.type] = static_cast<double>(cell.count);
      if (model_->marks_size > 0) hold_marks(bins_->marks_of(cell), cell.type, 1);
    }
  }

  /// In the place of that: the weight of each type, without slopes.
  void hold_weights(std::span<const double> weights) {
    std::ranges::copy(weights, weights_.begin());
  }

  /// The events in hand become earlier ones.
  void record(const bin_range& source) {
    for (std::size_t group = 0; group < memories_.size(); ++group)
      memories_[group].add(source, channels_of(group));
  }

  /// Of the earlier events.
  void read(const bin_range& target, reading& out) {
    for (std::size_t group = 0; group < memories_.size(); ++group)
      memories_[group].read(target, {&out[group * stride()], stride()});
  }

  /// Of the events in hand, in their own bin.
  void read_own(std::int64_t bin, reading& out) {
    double* next = out.data();
    for (std::size_t group = 0; group < memories_.size(); ++group) {
      const std::span<const double> weights = channels_of(group);
      for (const double share : memories_[group].share_before({bin, bin + 1}, bin + 1)) {
        for (const double weight : weights) *next++ = share * weight;
      }
    }
  }

  [[nodiscard]] double offspring(const reading& sums, std::size_t source,
                                 std::size_t target) const {
    return sums.empty() ? 0 : model_->ratios(source, target) * sums[place(source, target).second];
  }

  [[nodiscard]] double offspring(const reading& sums, std::size_t target) const {
    double total = 0;
    for (std::size_t source = 0; source < types_; ++source)
      total += offspring(sums, source, target);
    return total;
  }

  /// Adds `factor` times the gradient of `offspring`.
  void add_gradient(const reading& sums, std::size_t source, std::size_t target, double factor,
                    std::span<double> gradient) const {
    if (sums.empty()) return;
    const triggering& model = *model_;
    const auto [group, own] = place(source, target);
    gradient[model.first_ratio + target * types_ + source] += factor * sums[own];
    factor *= model.ratios(source, target);
    for (std::size_t p = 0; p < model.kernel_size; ++p)
      gradient[model.kernel_entries[group * model.kernel_size + p]] +=
          factor * sums[own + (p + 1) * channels_.size()];
    for (std::size_t p = 0; p < model.marks_size; ++p)
      gradient[model.first_mark + p] += factor * sums[own + (p + 1) * sources_];
  }

  void add_gradient(const reading& sums, std::size_t target, double factor,
                    std::span<double> gradient) const {
    for (std::size_t source = 0; source < types_; ++source)
      add_gradient(sums, source, target, factor, gradient);
  }

 private:
  [[nodiscard]] std::size_t stride() const { return columns_ * channels_.size(); }

  /// A pair's group, and its place in a reading.
  [[nodiscard]] std::pair<std::size_t, std::size_t> place(std::size_t source,
                                                          std::size_t target) const {
    const std::size_t group = group_of(model_->grouping, types_, source, target);
    return {group, group * stride() + (sources_ == 1 ? 0 : source)};
  }

  std::span<const double> channels_of(std::size_t group) {
    if (sources_ == types_) return weights_;
    for (std::size_t slope = 0; slope < slopes_; ++slope)
      channels_[slope] = weights_[slope * types_ + group % types_];
    return channels_;
  }

  void hold_marks(std::span<const double> marks, std::size_t type, double share) {
    for (const double mark : marks) {
      model_->marks.weigh(type, mark, of_mark_);
      for (std::size_t slope = 0; slope < slopes_; ++slope)
        weights_[slope * types_ + type] += share * of_mark_[slope];
    }
  }

  /// As ranges of bins that double in length into the past.
  void remember(const running_past& past, std::int64_t first) {
    check_past(past, *model_);
    const auto bins =
        static_cast<std::int64_t>(std::clamp(past.length / bins_->grid().usual_width(), 1.0, 1e18));
    for (std::int64_t age = bins; age > 0; age /= 2) {
      const bin_range range{first - age, first - age / 2};
      std::ranges::fill(weights_, 0.0);
      for (std::size_t type = 0; type < types_; ++type) {
        const double count = past.rates[type] * bins_->grid().length(range.first, range.last);
        if (model_->marks_size == 0 || past.marks.empty()) {
          weights_[type] = count;
        } else {
          hold_marks(past.marks, type, count / static_cast<double>(past.marks.size()));
        }
      }
      record(range);
    }
  }

  std::shared_ptr<const triggering> model_;
  const bin_counts* bins_;
  std::size_t types_;
  std::size_t sources_;  // Of one memory.
  std::size_t slopes_;
  std::size_t columns_;
  std::vector<double> weights_;  // In hand: by slope and type.
  std::vector<double> channels_;
  std::vector<double> of_mark_;
  std::shared_ptr<const std::vector<recurrence>> rules_;
  std::vector<bin_memory> memories_;
};

/// Takes an excitation through a sequence to the end of its window. It calls pass(range) for each
/// run of empty bins, and score(bin, cells) for each other one, with its events in hand. With
/// `each_bin`, empty ones are scored too.
template <class Pass, class Score>
void walk_bins(bin_excitation& effects, const sequence& run, bool each_bin, Pass pass,
               Score score) {
  constexpr double most_walked = 1e8;
  const bin_grid& grid = run.bins()->grid();
  if (each_bin && run.window().duration() > most_walked * grid.usual_width())
    fail<limit_error>("a noisy rate is worked out bin by bin, and there are over ",
                      rounded(most_walked), " bins");
  std::span<const bin_count> left = run.bins()->cells();
  const auto take = [&](std::int64_t bin) {
    std::size_t size = 0;
    while (size < left.size() && left[size].bin == bin) ++size;
    effects.hold(left.first(size));
    return std::exchange(left, left.subspan(size)).first(size);
  };
  for (const interval& piece : run.window().pieces()) {
    const bin_range range{grid.nearest_edge(piece.start), grid.nearest_edge(piece.end)};
    while (!left.empty() && left[0].bin < range.first) {
      const std::int64_t bin = take(left[0].bin)[0].bin;
      effects.record({bin, bin + 1});
    }
    for (std::int64_t bin = range.first; bin < range.last; ++bin) {
      const std::int64_t next = left.empty() ? range.last : std::min(left[0].bin, range.last);
      if (!each_bin && bin < next) pass(bin_range{std::exchange(bin, next), next});
      if (bin == range.last) break;
      const std::span<const bin_count> cells = take(bin);
      score(bin, cells);
      if (!cells.empty()) effects.record({bin, bin + 1});
    }
  }
}

}  // namespace stipple::detail
