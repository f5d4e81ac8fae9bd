#pragma once

// The log-likelihood and its gradient, a block of waits at a time.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <span>
#include <vector>

#include <stipple/impl/log_linear/waits.hpp>
#include <stipple/numeric/linear_algebra.hpp>
#include <stipple/support/parallel.hpp>

namespace stipple::detail::glm {

using block_list = std::vector<const wait_block*>;

/// Sums over blocks, under one model.
class pass {
 public:
  /// It refers to both.
  pass(const weights& model, const events& data)
      : model_{&model},
        shape_{model.shape.get()},
        data_{&data},
        slopes_{filled(shape_->weight_count(), 0)},
        exposures_{filled(model.hazards.size(), 0)},
        counts_{exposures_},
        by_drive_{model.by_feature().transpose()},
        by_cosine_{model.cosines.rightCols(model.cosines.cols() - 1).transpose()},
        spans_{filled(shape_->bins(), 0)} {}

  /// Gives the block's features.
  const Eigen::MatrixXd& add(const wait_block& block) {
    const Eigen::MatrixXd& features = block.features(shape_->feature_count(), room_);
    const Eigen::Index bends = by_cosine_.rows();
    drives_.setZero(by_drive_.rows(), features.cols());
    add_product(drives_, by_drive_, features);
    by_bin_.setZero(by_cosine_.cols(), features.cols());
    add_product(by_bin_, model_->cosines.rightCols(bends), drives_.bottomRows(bends));
    expected_.resize(static_cast<Eigen::Index>(shape_->types()), features.cols());
    in_vectors<4>([&]<class>() {
      for (std::size_t i = 0; i < block.waits.size(); ++i) add(block.waits[i], i);
    });
    drives_.bottomRows(bends).setZero();
    add_product(drives_.bottomRows(bends), by_cosine_, by_bin_);
    add_product_with_transpose(
        view(slopes_.data() + shape_->drive_at(0), shape_->feature_count(), shape_->drives()),
        features, drives_);
    return features;
  }

  /// Takes in the sums of another pass.
  void join(const pass& other) {
    value_ += other.value_;
    slopes_ += other.slopes_;
    exposures_ += other.exposures_;
    counts_ += other.counts_;
  }

  [[nodiscard]] double value() const { return value_; }
  /// By type and wait of the last block.
  [[nodiscard]] const Eigen::MatrixXd& expected_by_wait() const { return expected_; }
  /// By pair of types and bin.
  [[nodiscard]] Eigen::VectorXd expected_by_bin() const {
    return exposures_.cwiseProduct(model_->hazards);
  }

  /// By the weights.
  [[nodiscard]] Eigen::VectorXd gradient() const {
    Eigen::VectorXd slopes = slopes_;
    const Eigen::VectorXd surplus = counts_ - expected_by_bin();
    const std::size_t bins = shape_->bins();
    for (std::size_t pair = 0; pair < shape_->types() * shape_->types(); ++pair) {
      add_scaled(slopes.data(), 1, &surplus[pair * bins], bins);
      for (std::size_t m = 0; m < shape_->cosines(); ++m)
        slopes[shape_->pair_at(0, pair) + m] =
            dot(&surplus[pair * bins], &model_->cosines(0, m), bins);
    }
    return slopes;
  }

 private:
  /// Scores a wait, and puts the slopes by its drives and its bins in their place.
  void add(const wait& each, std::size_t column) {
    const std::size_t types = shape_->types();
    const std::size_t bins = shape_->bins();
    const std::size_t last = last_type_of(each, *data_);
    double* const levels = &drives_(0, column);
    double* const by_bin = &by_bin_(0, column);
    double* const spans = spans_.data();
    std::size_t reached = 0;
    if (each.from > 0) spans_.setZero();
    for_each_bin(*shape_, each, [&](std::size_t bin, double time) {
      spans[bin] = time;
      reached = bin + 1;
    });
    if (each.has_event()) {
      value_ += levels[each.next] + by_bin[reached - 1] +
                std::log(model_->hazard(last, each.next)[reached - 1]);
      ++counts_[(last * types + each.next) * bins + reached - 1];
    }
    // Whole vectors are quicker than a loop's last few entries.
    const std::size_t padded = std::min(bins, (reached + 3) / 4 * 4);
    std::fill(spans + reached, spans + padded, 0.0);
    exp_in_place({by_bin, padded});
    for (std::size_t bin = 0; bin < padded; ++bin) spans[bin] *= by_bin[bin];
    std::fill_n(by_bin, bins, 0.0);
    exp_in_place({levels, types});
    for (std::size_t type = 0; type < types; ++type) {
      const double level = levels[type];
      const double* const hazard = model_->hazard(last, type);
      double* const exposure = &exposures_[(last * types + type) * bins];
      for (std::size_t bin = 0; bin < padded; ++bin) {
        by_bin[bin] -= level * spans[bin] * hazard[bin];
        exposure[bin] += level * spans[bin];
      }
      const double expected = level * dot(spans, hazard, padded);
      expected_(type, column) = expected;
      levels[type] = -expected;
      value_ -= expected;
    }
    if (!each.has_event()) return;
    levels[each.next] += 1;
    by_bin[reached - 1] += 1;
  }

  const weights* model_;
  const layout* shape_;
  const events* data_;
  double value_ = 0;
  Eigen::VectorXd slopes_;
  // By pair of types and bin. The time is weighted by what the features do to the hazard.
  Eigen::VectorXd exposures_;
  Eigen::VectorXd counts_;
  // The weights of the features, and the cosines but the first, transposed.
  Eigen::MatrixXd by_drive_;
  Eigen::MatrixXd by_cosine_;
  // Room for one block.
  Eigen::VectorXd spans_;
  Eigen::MatrixXd room_;
  Eigen::MatrixXd drives_;
  Eigen::MatrixXd by_bin_;
  Eigen::MatrixXd expected_;
};

/// The parts, and so the result, do not depend on the threads.
inline pass pass_over(const block_list& blocks, const weights& model, const events& data,
                      std::size_t threads) {
  constexpr std::size_t most_parts = 32;
  constexpr std::size_t waits_by_part = 4096;
  const std::size_t waits = blocks.empty() ? 0 : blocks.size() * blocks[0]->waits.size();
  std::vector<pass> parts(std::clamp<std::size_t>(waits / waits_by_part, 1, most_parts),
                          pass{model, data});
  parallel_for(parts.size(), threads, [&](std::size_t part) {
    for (std::size_t k = part * blocks.size() / parts.size();
         k < (part + 1) * blocks.size() / parts.size(); ++k)
      parts[part].add(*blocks[k]);
  });
  for (std::size_t part = 1; part < parts.size(); ++part) parts[0].join(parts[part]);
  return std::move(parts[0]);
}

/// Up to so many, evenly spread.
inline block_list some_of(const block_list& blocks, std::size_t most) {
  const std::size_t count = std::min(blocks.size(), most);
  block_list some(count);
  for (std::size_t k = 0; k < count; ++k) some[k] = blocks[k * blocks.size() / count];
  return some;
}

inline block_list list_of(const std::vector<wait_block>& blocks) {
  block_list all(blocks.size());
  std::ranges::transform(blocks, all.begin(), [](const wait_block& each) { return &each; });
  return all;
}

}  // namespace stipple::detail::glm
