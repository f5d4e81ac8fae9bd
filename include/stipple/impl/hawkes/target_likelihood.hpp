#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

#include <stipple/baselines/constant.hpp>
#include <stipple/impl/hawkes/pair_sums.hpp>
#include <stipple/models/any_hawkes.hpp>
#include <stipple/numeric/arrow_matrix.hpp>
#include <stipple/support/parallel.hpp>

namespace stipple::detail {

/// One target's part of the likelihood, under an exponential for each pair. Its variables are a
/// multiplier of the baseline, the branching from each source, and the logarithm of each rate.
/// Marks keep their weights.
class target_likelihood {
 public:
  target_likelihood(const any_hawkes& model, const any_baseline& background, const events& data,
                    std::size_t target)
      : types_{model.type_count()},
        start_{filled(1 + 2 * types_, 1)},
        sums_{sums_for_target(target, *model.triggering(), data)},
        readings_(types_),
        read_at_(types_, not_a_number) {
    for (std::size_t source = 0; source < types_; ++source) {
      start_[1 + source] = model.branching()(source, target);
      start_[rate_of(source)] = std::log(model.kernels().at(source, target)[0]);
    }
    for (const sequence& run : data.sequences()) {
      for (const interval& piece : run.window().pieces()) {
        background_integral_ += background.integral(target, piece.start, piece.end);
        for (auto [i, last] = run.indices_in(piece); i < last; ++i) {
          if (run[i].type == target) background_.push_back(background.rate(target, run[i].time));
        }
      }
    }
  }

  /// The model's own values, with a multiplier of 1.
  [[nodiscard]] const Eigen::VectorXd& start() const { return start_; }
  [[nodiscard]] std::size_t rate_of(std::size_t source) const { return 1 + types_ + source; }
  [[nodiscard]] const std::vector<double>& rates() const { return rates_; }

  /// What a source would add at another rate.
  void read_source(std::size_t source, double log_rate, pair_sums::reading& out) {
    sums_[source].read(std::exp(log_rate), out, room_);
  }

  /// Leaves the intensity at each event in `rates`, and gives its integral.
  double read(const Eigen::VectorXd& point) {
    rates_.assign(background_.size(), 0.0);
    add_scaled(rates_.data(), point[0], background_.data(), rates_.size());
    double integral = point[0] * background_integral_;
    for (std::size_t source = 0; source < types_; ++source) {
      const double log_rate = point[rate_of(source)];
      if (std::exchange(read_at_[source], log_rate) != log_rate)
        read_source(source, log_rate, readings_[source]);
      add_scaled(rates_.data(), point[1 + source], readings_[source].densities[0].data(),
                 rates_.size());
      integral += point[1 + source] * readings_[source].integrals[0];
    }
    return integral;
  }

  double evaluate(const Eigen::VectorXd& point, Eigen::VectorXd& gradient) {
    const double integral = read(point);
    inverses_.resize(rates_.size());
    for_each_index(rates_.size(), [out = inverses_.data(), rates = rates_.data()](std::size_t i) {
      out[i] = 1 / rates[i];
    });
    gradient[0] =
        dot(background_.data(), inverses_.data(), inverses_.size()) - background_integral_;
    for (std::size_t source = 0; source < types_; ++source) {
      gradient[1 + source] = slope(source, 0);
      gradient[rate_of(source)] = point[1 + source] * slope(source, 1);
    }
    return sum_of_logs(rates_) - integral;
  }

  arrow_matrix curvature(const Eigen::VectorXd& point) {
    constexpr std::size_t batch = 256;
    Eigen::VectorXd gradient = point;
    evaluate(point, gradient);
    arrow_matrix result{{point.size()}, point.size()};
    Eigen::MatrixXd& block = result.blocks[0];
    Eigen::MatrixXd slopes(point.size(), batch);
    for (std::size_t first = 0; first < inverses_.size(); first += batch) {
      const std::size_t count = std::min(batch, inverses_.size() - first);
      const auto fill = [&](std::size_t k, const std::vector<double>& terms, double factor) {
        for (std::size_t i = 0; i < count; ++i)
          slopes(k, i) = factor * terms[first + i] * inverses_[first + i];
      };
      fill(0, background_, 1);
      for (std::size_t source = 0; source < types_; ++source) {
        fill(1 + source, readings_[source].densities[0], 1);
        fill(rate_of(source), readings_[source].densities[1], point[1 + source]);
      }
      add_squares(block, slopes.leftCols(count));
    }
    for (std::size_t source = 0; source < types_; ++source) {
      block(rate_of(source), 1 + source) -= slope(source, 1);
      block(rate_of(source), rate_of(source)) -= point[1 + source] * slope(source, 2);
    }
    mirror(block);
    return result;
  }

 private:
  /// Of the likelihood by a source's branching, or the derivative of that of some order by its log
  /// rate.
  [[nodiscard]] double slope(std::size_t source, std::size_t order) const {
    return dot(readings_[source].densities[order].data(), inverses_.data(), inverses_.size()) -
           readings_[source].integrals[order];
  }

  std::size_t types_;
  Eigen::VectorXd start_;
  std::vector<pair_sums> sums_;
  std::vector<pair_sums::reading> readings_;
  std::vector<double> read_at_;  // The log rate of each reading.
  std::vector<double> background_;
  double background_integral_ = 0;
  std::vector<double> rates_;
  std::vector<double> inverses_;
  std::vector<double> room_;
};

/// Minus the Hessian among each target's constant baseline, branching and log rates.
inline std::vector<Eigen::MatrixXd> information_of_pairs(const any_hawkes& model,
                                                         const events& data, std::size_t threads) {
  const any_baseline ones = constant_baseline{std::vector<double>(model.type_count(), 1.0)};
  std::vector<Eigen::MatrixXd> blocks(model.type_count());
  parallel_for(blocks.size(), threads, [&](std::size_t target) {
    target_likelihood own{model, ones, data, target};
    Eigen::VectorXd point = own.start();
    point[0] = model.baseline().values()[target];
    blocks[target] = own.curvature(point).blocks[0];
  });
  return blocks;
}

}  // namespace stipple::detail
