#pragma once

#include <algorithm>
#include <array>
#include <cmath>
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
  /// In widths of a bin.
  static constexpr double edge_margin = 1e-9;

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
    const std::vector<double>& edges = kernels_[0]->edges();
    const double width = support_ / static_cast<double>(edges.size() - 1);
    bool even = types_ == 1;
    for (double place = 0; const double edge : edges) {
      even = even && std::abs(edge / width - place++) < edge_margin / 10;
      even_heights_.push_back(kernels_[0]->density<double>(edge + width / 2, {}));
    }
    if (!even) even_heights_.clear();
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
    intensities.fill(not_a_number);
    if (!even_heights_.empty())
      in_vectors<4>([&]<class Pack>() {
        for (std::size_t i = 0; i + Pack::width <= size; i += Pack::width)
          add_up_by_lag<Pack>(first + i, &intensities[i]);
      });
    for (std::size_t i = first; i < first + size; ++i) {
      const std::size_t target = type_of(i);
      sums_[0] = intensities[i - first];
      if (std::isnan(sums_[0])) add_up_sources(i, &kernels_[target * types_]);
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

  /// A pack of events of one type, on even bins. It leaves them out if an age lies too near an edge
  /// to be sure of its bin.
  template <class Pack>
  STIPPLE_IN_PACKS void add_up_by_lag(std::size_t index, double* sums) const {
    // Adding it to a small number leaves that, rounded, in the low bits.
    constexpr double rounding_shift = 0x1.8p52;
    const double* const heights = even_heights_.data();
    const auto bins = static_cast<double>(std::ssize(even_heights_) - 1);
    const double scale = bins / support_;
    const Pack times = Pack::at(&times_[index]);
    Pack total = 0;
    Pack room = 1;
    for (std::size_t source = index; source > oldest_; --source) {
      const Pack place = min((times - Pack::at(&times_[source - 1])) * scale - 0.5, bins);
      const Pack shifted = place + rounding_shift;
      const auto bin = reinterpret_cast<typename Pack::words>(shifted.lanes) & 0xffffffffU;
      total +=
          Pack::from_each([&](std::size_t lane) STIPPLE_IN_PACKS { return heights[bin[lane]]; });
      room = min(room, 0.5 - abs(place - (shifted - rounding_shift)));
      if (place.least() < bins) continue;
      if (room.least() > edge_margin) total.store(sums);
      return;
    }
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
  std::vector<double> even_heights_;  // With a last 0. Only for one type and even bins.
  std::span<const double> times_;
  std::span<const std::uint32_t> labels_;
  std::size_t oldest_ = 0;
  std::size_t unspent_ = 0;  // Earlier events have no children left to bear.
  std::size_t tied_ = 0;     // The first event of the present moment.
  std::vector<double> sums_;
  compensated_sum total_;
};

}  // namespace stipple::detail
