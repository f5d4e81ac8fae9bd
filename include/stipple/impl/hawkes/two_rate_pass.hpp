#pragma once

#include <algorithm>
#include <array>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include <stipple/baselines/constant.hpp>
#include <stipple/impl/hawkes/blocks.hpp>
#include <stipple/impl/hawkes/softplus_table.hpp>
#include <stipple/impl/hawkes/two_rate_sums.hpp>

namespace stipple::detail {

/// The log-likelihood and gradient of an unmarked exponential model with one decay rate, or a self
/// and a cross rate. It integrates the drive over the whole window, and takes back what that
/// exceeds the intensity by: where it is clipped or curved, or the baseline is closed.
///
/// Under a link, the baseline must be stepwise.
template <baseline Baseline, class Pack>
class two_rate_pass {
  static constexpr std::size_t block = 256;
  static constexpr bool constant = std::same_as<Baseline, constant_baseline>;
  using moment = two_rate_drive::moment;

 public:
  /// The gradient is added to `gradient`, unless that is empty.
  two_rate_pass(const Baseline& background, const triggering& model, std::span<double> gradient)
      : baseline_{&background},
        model_{&model},
        gradient_{gradient},
        sums_{model},
        still_{sums_.drive(0, 0)} {
    if constexpr (constant) {
      std::ranges::copy(background.values(), sums_.baselines().begin());
      at_one_rate_ = !sums_.split() && !model.link.is_curved() &&
                     std::ranges::min(background.values()) > 1e-100;
    }
  }

  double evaluate(const sequence& run) {
    times_ = run.times();
    labels_ = run.types();
    clock_ = run.beginning();
    // A table costs as much as a few dozen steps without one.
    constexpr std::size_t enough_events = 64;
    if (constant && model_->link.scale() && !sums_.split() && run.size() >= enough_events) {
      for (const double level : sums_.baselines())
        tables_.emplace_back(level, *model_->link.scale());
    }
    pass_in_blocks(*this, run, block);
    total_.add(sums_.finish(gradient_, at_one_rate_));
    return total_.value();
  }

 private:
  template <class Pass>
  friend void pass_in_blocks(Pass& pass, const sequence& run, std::size_t block);

  [[gnu::noinline]] void remember(std::size_t index) {
    skip_to(times_[index]);
    sums_.enter(type_of(index));
  }

  [[gnu::noinline]] void open(const interval& piece, std::size_t first) {
    skip_to(piece.start);
    sums_.bank(-1);
    opening_ = opening_of(*baseline_, clock_);
    steady_until_ = clock_;
    pending_ = first;
  }

  [[gnu::noinline]] void close(const interval& piece, std::size_t last) {
    for (; pending_ < last; ++pending_) sums_.enter(type_of(pending_));
    observe_until(piece.end, still_.after(piece.end - clock_));
    sums_.bank(1);
    for (std::size_t type = 0; type < model_->types(); ++type) {
      total_.add(-baseline_->integral(type, piece.start, piece.end));
      if (!gradient_.empty())
        baseline_->add_integral_gradient(type, piece.start, piece.end, -1, gradient_);
    }
  }

  [[nodiscard]] std::size_t type_of(std::size_t index) const {
    return labels_.empty() ? 0 : labels_[index];
  }

  void skip_to(double time) { sums_.decay(still_.after(time - std::exchange(clock_, time))); }

  /// Moves the clock through observed time, by `step`, with a stop wherever a closure or a jump of
  /// the baseline may matter.
  STIPPLE_IN_PACKS void observe_until(double time, moment step) {
    while (!constant && (clock_ < steady_until_ ? steady_until_ : look_ahead(time)) < time) {
      observe_piece();
      step = still_.after(time - clock_);
    }
    observe(time, step);
    if (!constant && clock_ >= opening_.until) opening_ = opening_of(*baseline_, clock_);
  }

  /// Reads the baseline for the stretch that starts now, and says where that ends.
  [[gnu::noinline]] double look_ahead(double next_event) {
    if (clock_ >= opening_.until) opening_ = opening_of(*baseline_, clock_);
    steady_until_ = opening_.until;
    if (!opening_.open || model_->additive) return steady_until_;
    if (model_->link.is_curved() || sums_.inhibited())
      return steady_until_ =
                 std::min(steady_until_, rates_at(*baseline_, clock_, sums_.baselines()));
    // Nothing is clipped before the next event, whatever the baseline does.
    std::ranges::fill(sums_.baselines(), 1e300);
    return steady_until_ = std::min(steady_until_, next_event);
  }

  [[gnu::noinline]] void observe_piece() {
    observe(steady_until_, still_.after(steady_until_ - clock_));
  }

  STIPPLE_IN_PACKS void observe(double time, const moment& step) {
    if (constant && at_one_rate_) {
      sums_.clip_at_one_rate(step);
    } else if (!opening_.open || model_->link.is_curved()) {
      for (std::size_t type = 0; type < model_->types(); ++type) take_back(type, step);
    } else if (!model_->additive) {
      sums_.for_each_at_risk(step, [&](std::size_t type) { take_back(type, step); });
    }
    sums_.decay(step);
    clock_ = time;
  }

  [[gnu::noinline]] void take_back(std::size_t type, const moment& step) {
    const auto add = [&](const two_rate_drive::excess& part) {
      total_.add(part.value);
      if (gradient_.empty()) return;
      sums_.add_slopes(type, part.by_height, part.by_rate);
      if (opening_.open) baseline_->add_rate_gradient(type, clock_, part.by_level, gradient_);
      if (part.by_scale != 0) gradient_.back() += part.by_scale;
    };
    const moment now{0, {1, 1}};
    if (!opening_.open) return add(sums_.drive(type, 0).whole(now, step));
    if (!(step.wait > 0)) return;
    const two_rate_drive course = sums_.drive(type, sums_.baselines()[type]);
    if (!tables_.empty() && tables_[type].suits(course, step))
      return add(tables_[type].excess(course, step));
    course.for_each_excess(model_->link, now, step, add);
  }

  void score_block(std::size_t first, std::size_t size) {
    in_vectors_of<Pack>([&]<class>() { score_events(first, size); });
  }

  STIPPLE_IN_PACKS void score_events(std::size_t first, std::size_t size) {
    for (std::size_t i = 0; i < size; ++i) {
      const double step = times_[first + i] - (i == 0 ? clock_ : times_[first + i - 1]);
      self_decays_[i] = -still_.rates[0] * step;
      cross_decays_[i] = -still_.rates[1] * step;
    }
    exp_in_place({cross_decays_.data(), size});
    if (sums_.split()) exp_in_place({self_decays_.data(), size});
    const double* const self_decays = sums_.split() ? self_decays_.data() : cross_decays_.data();

    for (std::size_t i = 0; i < size; ++i) {
      const double time = times_[first + i];
      if (time > clock_) {
        for (; pending_ < first + i; ++pending_) sums_.enter(type_of(pending_));
        const moment step{time - clock_, {self_decays[i], cross_decays_[i]}};
        constant ? observe(time, step) : observe_until(time, step);
      }
      intensities_[i] = constant || opening_.open ? score(type_of(first + i)) : 0;
    }
    total_.add(sum_of_logs({intensities_.data(), size}));
    sums_.flush_subnormals();
  }

  /// Gives what is left to take the logarithm of, which is quicker in bulk.
  STIPPLE_IN_PACKS double score(std::size_t type) {
    const two_rate_drive now = sums_.drive(type, baseline_->rate(type, clock_));
    const double drive = now.level + now.heights[0] + now.heights[1];
    const double slope = model_->link.is_curved() ? score_curved(drive) : 1 / drive;
    if (!gradient_.empty()) {
      baseline_->add_rate_gradient(type, clock_, slope, gradient_);
      sums_.add_slopes(type, {slope, slope}, {});
    }
    return model_->link.is_curved() ? 1 : std::max(drive, 0.0);
  }

  [[gnu::noinline]] double score_curved(double drive) {
    const link_reading log_rate = read_log_link(model_->link, drive);
    total_.add(log_rate.value);
    if (!gradient_.empty() && log_rate.by_scale != 0) gradient_.back() += log_rate.by_scale;
    return log_rate.by_drive;
  }

  const Baseline* baseline_;
  const triggering* model_;
  std::span<double> gradient_;
  two_rate_sums<Pack> sums_;
  two_rate_drive still_;  // For its rates.
  bool at_one_rate_ = false;
  std::vector<softplus_table> tables_;  // By type, or none.

  std::span<const double> times_;
  std::span<const std::uint32_t> labels_;
  double clock_ = 0;
  std::size_t pending_ = 0;  // Events from this one on are not yet in the sums.
  opening opening_;
  double steady_until_ = 0;
  compensated_sum total_;

  alignas(64) std::array<double, block> self_decays_{};
  alignas(64) std::array<double, block> cross_decays_{};
  alignas(64) std::array<double, block> intensities_{};
};

template <baseline Baseline>
double by_two_rates(const Baseline& background, const triggering& model, const sequence& run,
                    std::span<double> gradient) {
  return with_pack([&]<class Pack>() {
    return two_rate_pass<Baseline, Pack>{background, model, gradient}.evaluate(run);
  });
}

}  // namespace stipple::detail
