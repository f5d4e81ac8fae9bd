#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include <stipple/baselines/any.hpp>
#include <stipple/impl/hawkes/blocks.hpp>
#include <stipple/impl/hawkes/triggering.hpp>
#include <stipple/kernels/histogram.hpp>

namespace stipple::detail {

/// The log-likelihood and gradient of a linear model with histogram kernels and no marks, by the
/// pairs of events within their support.
class histogram_pass {
  static constexpr std::size_t block = 256;

 public:
  /// The gradient is added to `gradient`, unless that is empty.
  histogram_pass(const any_baseline& background, const triggering& model,
                 std::span<double> gradient)
      : baseline_{&background},
        model_{&model},
        gradient_{gradient},
        types_{model.types()},
        sums_(types_) {
    for (std::size_t pair = 0; pair < types_ * types_; ++pair)
      kernels_.push_back(
          model.kernels.kernel(pair % types_, pair / types_).get_if<histogram_kernel>());
    support_ = kernels_[0]->edges().back();
  }

  double evaluate(const sequence& run) {
    times_ = run.times();
    labels_ = run.types();
    oldest_ = unspent_ = tied_ = faded_past::first_felt(run);
    pass_in_blocks(*this, run, block);
    return total_.value();
  }

 private:
  template <class Pass>
  friend void pass_in_blocks(Pass& pass, const sequence& run, std::size_t block);

  static void remember(std::size_t /*index*/) {}
  static void open(const interval& /*piece*/, std::size_t /*first*/) {}

  /// Takes off the compensator.
  void close(const interval& piece, std::size_t last) {
    std::vector<double> whole(types_);
    for (; unspent_ < last && piece.start - times_[unspent_] > support_;) ++unspent_;
    for (std::size_t i = unspent_; i < last; ++i) {
      const bool inside = times_[i] >= piece.start && piece.end - times_[i] >= support_;
      whole[type_of(i)] += inside ? 1 : 0;
      for (std::size_t target = 0; !inside && target < types_; ++target) {
        const std::size_t pair = type_of(i) + types_ * target;
        take_off(pair,
                 share_by(pair, piece.end - times_[i]) - share_by(pair, piece.start - times_[i]));
      }
    }
    for (std::size_t pair = 0; pair < kernels_.size(); ++pair)
      take_off(pair, whole[pair % types_] * share_by(pair, support_));
    for (std::size_t type = 0; type < types_; ++type) {
      total_.add(-baseline_->integral(type, piece.start, piece.end));
      if (!gradient_.empty())
        baseline_->add_integral_gradient(type, piece.start, piece.end, -1, gradient_);
    }
  }

  [[nodiscard]] double share_by(std::size_t pair, double age) const {
    return age > 0 ? kernels_[pair]->cdf<double>(age, {}) : 0;
  }

  void take_off(std::size_t pair, double parents) {
    total_.add(-parents * model_->ratios(pair));
    if (!gradient_.empty()) gradient_[model_->first_ratio + pair] -= parents;
  }

  [[nodiscard]] std::size_t type_of(std::size_t index) const {
    return labels_.empty() ? 0 : labels_[index];
  }

  void score_block(std::size_t first, std::size_t size) {
    std::array<double, block> intensities;
    for (std::size_t i = first; i < first + size; ++i) {
      const std::size_t target = type_of(i);
      add_up_sources(i, &kernels_[target * types_]);
      const double intensity = baseline_->rate(target, times_[i]) +
                               dot(&model_->ratios(0, target), sums_.data(), types_);
      intensities[i - first] = intensity;
      if (gradient_.empty()) continue;
      baseline_->add_rate_gradient(target, times_[i], 1 / intensity, gradient_);
      add_scaled(&gradient_[model_->first_ratio + target * types_], 1 / intensity, sums_.data(),
                 types_);
    }
    total_.add(sum_of_logs({intensities.data(), size}));
  }

  void add_up_sources(std::size_t index, const histogram_kernel* const* kernels) {
    const double* const times = times_.data();
    const double time = times[index];
    const double support = support_;
    while (times[tied_] < time) ++tied_;
    if (types_ == 1) {
      const histogram_kernel& kernel = **kernels;
      double sum = 0;
      for (std::size_t j = tied_; j > oldest_ && time - times[j - 1] <= support; --j)
        sum += kernel.density<double>(time - times[j - 1], {});
      sums_[0] = sum;
      return;
    }
    std::ranges::fill(sums_, 0.0);
    for (std::size_t j = tied_; j > oldest_ && time - times[j - 1] <= support; --j)
      sums_[type_of(j - 1)] += kernels[type_of(j - 1)]->density<double>(time - times[j - 1], {});
  }

  const any_baseline* baseline_;
  const triggering* model_;
  std::span<double> gradient_;
  std::size_t types_;
  std::vector<const histogram_kernel*> kernels_;  // By pair.
  double support_ = 0;
  std::span<const double> times_;
  std::span<const std::uint32_t> labels_;
  std::size_t oldest_ = 0;
  std::size_t unspent_ = 0;  // Earlier events have no children left to bear.
  std::size_t tied_ = 0;     // The first event of the present moment.
  std::vector<double> sums_;
  compensated_sum total_;
};

}  // namespace stipple::detail
