#pragma once

#include <algorithm>
#include <cstddef>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include <stipple/impl/hawkes/excitation.hpp>
#include <stipple/impl/process/walk.hpp>
#include <stipple/models/any_hawkes.hpp>
#include <stipple/numeric/linear_algebra.hpp>
#include <stipple/support/parallel.hpp>

namespace stipple::detail {

/// Minus the Hessian of a linear model with constant baselines, among each target's baseline and
/// branching. It is the sum of the squares of each event's slopes, and so takes one walk, where
/// differences take a pass for each source.
class linear_information {
 public:
  /// Of the targets from `first` up to `last`. It refers to the model.
  linear_information(const any_hawkes& model, std::size_t first, std::size_t last)
      : model_{&model},
        size_{model.type_count() + 1},
        first_{first},
        blocks_(last - first, Eigen::MatrixXd::Zero(size_, size_)),
        slopes_(last - first, Eigen::MatrixXd(size_, batch)),
        held_(last - first) {}

  void add(const sequence& run) {
    struct walker {
      excitation sums;
      static void skip(double /*time*/) {}
      static void advance(double /*time*/) {}
      void record(const event& next) { sums.record(next); }
    };
    walker state{{model_->triggering(), plan_for(run)}};
    const std::span<const double> baselines = model_->baseline().values();
    walk(state, run, [&](const event& scored) {
      const std::size_t own = scored.type - first_;
      if (own >= blocks_.size()) return;
      double* const slopes = &slopes_[own](0, held_[own]);
      slopes[0] = 1;
      state.sums.by_source(quantity::density, scored.time, scored.type, {slopes + 1, size_ - 1});
      const double inverse = 1 / (baselines[scored.type] +
                                  dot(&model_->branching()(0, scored.type), slopes + 1, size_ - 1));
      // Products of tiny slopes are subnormal, and slow.
      for_each_index(size_, [=](std::size_t i) {
        const double slope = slopes[i] * inverse;
        slopes[i] = slope < 1e-100 ? 0 : slope;
      });
      if (++held_[own] == batch) add_held(own);
    });
  }

  Eigen::MatrixXd take(std::size_t target) {
    add_held(target - first_);
    mirror(blocks_[target - first_]);
    return std::move(blocks_[target - first_]);
  }

 private:
  static constexpr std::size_t batch = 128;

  void add_held(std::size_t own) {
    add_squares(blocks_[own], {slopes_[own].data(), size_, std::exchange(held_[own], 0), size_});
  }

  const any_hawkes* model_;
  std::size_t size_;
  std::size_t first_;
  std::vector<Eigen::MatrixXd> blocks_;
  std::vector<Eigen::MatrixXd> slopes_;
  std::vector<std::size_t> held_;
};

/// Threads share out the targets.
inline std::vector<Eigen::MatrixXd> information_by_target(const any_hawkes& model,
                                                          const events& data, std::size_t threads) {
  const std::size_t types = model.type_count();
  const std::size_t parts = std::min(thread_count(threads), types);
  std::vector<Eigen::MatrixXd> blocks(types);
  parallel_for(parts, threads, [&](std::size_t part) {
    const std::size_t first = part * types / parts;
    const std::size_t last = (part + 1) * types / parts;
    linear_information sums{model, first, last};
    for (const sequence& run : data.sequences()) sums.add(run);
    for (std::size_t target = first; target < last; ++target) blocks[target] = sums.take(target);
  });
  return blocks;
}

/// From blocks among all of each target's parameters, to the form of `fit_task::blocks`.
inline std::vector<Eigen::MatrixXd> among_free(std::vector<Eigen::MatrixXd> blocks,
                                               const any_hawkes& model,
                                               const std::vector<bool>& is_free) {
  std::vector<std::vector<Eigen::Index>> kept(blocks.size());
  std::vector<Eigen::Index> seen(blocks.size());
  for (std::size_t i = 0; i < is_free.size(); ++i) {
    const std::optional<std::size_t> target = model.parameters()[i].target;
    if (target && is_free[i]) kept[*target].push_back(seen[*target]);
    if (target) ++seen[*target];
  }
  for (std::size_t target = 0; target < blocks.size(); ++target) {
    const Eigen::MatrixXd whole = std::move(blocks[target]);
    blocks[target].resize(std::ssize(kept[target]), std::ssize(kept[target]));
    for (double* next = blocks[target].data(); const Eigen::Index column : kept[target]) {
      for (const Eigen::Index row : kept[target]) *next++ = whole(row, column);
    }
  }
  std::erase_if(blocks, [](const Eigen::MatrixXd& block) { return block.size() == 0; });
  return blocks;
}

}  // namespace stipple::detail
