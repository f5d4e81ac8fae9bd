#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <span>
#include <utility>
#include <vector>

#include <stipple/impl/histogram/design.hpp>
#include <stipple/numeric/newton.hpp>

namespace stipple::detail {

/// The cells [first, last), in which the baseline has one of its levels.
struct cell_run {
  std::size_t first = 0;
  std::size_t last = 0;
  std::size_t level = 0;
};

/// The log-likelihood of one type's events in some cells of a design, less a penalty on roughness.
/// It is concave in its values: the levels of the baseline, and then a height for each column.
///
/// The penalty (Lewis and Mohler 2011) is on the steps between the square roots of neighbouring
/// heights. Each step is weighted by `smoothness` times the two bins' mean exposure.
class step_likelihood {
 public:
  /// It refers to the design, and uses its first `columns` columns.
  step_likelihood(const lag_design& design, std::size_t type, std::vector<cell_run> runs,
                  std::size_t columns, double smoothness = 0)
      : design_{&design}, type_{type}, runs_{std::move(runs)}, columns_{columns} {
    for (const cell_run& run : runs_) levels_ = std::max(levels_, run.level + 1);
    exposures_.resize(size());
    ties_.resize(size() + 1);
    for (const auto& [first, last, level] : runs_) {
      count_ += static_cast<double>(design.first_row(type, last) - design.first_row(type, first));
      for (std::size_t cell = first; cell < last; ++cell)
        exposures_[level] += design.duration(cell);
      for (std::size_t k = 0; k < columns_; ++k) {
        for (std::size_t cell = first; cell < last; ++cell)
          exposures_[levels_ + k] += design.exposure(k, cell);
      }
    }
    for (std::size_t k = levels_; k < size(); ++k) {
      if ((k - levels_) % design.bins() > 0)
        ties_[k] = smoothness * (exposures_[k - 1] + exposures_[k]) / 2;
    }
  }

  [[nodiscard]] std::size_t levels() const { return levels_; }
  [[nodiscard]] std::size_t size() const { return levels_ + columns_; }
  [[nodiscard]] double count() const { return count_; }
  [[nodiscard]] double duration() const { return sum_of(std::span{exposures_}.first(levels_)); }
  [[nodiscard]] double mean_rate() const { return duration() > 0 ? count_ / duration() : 0; }
  /// The compensator is these times the values.
  [[nodiscard]] const std::vector<double>& exposures() const { return exposures_; }

  /// Shows visit(level, counts, intensities) the events, a block at a time. The counts of a column
  /// are `block` apart from the next.
  template <class Visit>
  void for_each_block(const Eigen::VectorXd& values, Visit visit) const {
    std::vector<double> counts(block * columns_);
    std::array<double, block> rates{};
    for (const auto& [first, last, level] : runs_) {
      const std::size_t end = design_->first_row(type_, last);
      for (std::size_t row = design_->first_row(type_, first); row < end; row += block) {
        const std::size_t rows = std::min(block, end - row);
        rates.fill(values[level]);
        for (std::size_t k = 0; k < columns_; ++k) {
          for_each_index(rows, [given = design_->counts(k) + row, own = &counts[k * block],
                                sums = rates.data(), height = values[levels_ + k]](std::size_t i) {
            own[i] = given[i];
            sums[i] += height * given[i];
          });
        }
        visit(level, counts.data(), std::span{rates}.first(rows));
      }
    }
  }

  /// Without the penalty.
  double log_likelihood(const Eigen::VectorXd& values, Eigen::VectorXd& gradient) const {
    gradient = filled(size(), 0);
    compensated_sum total;
    for_each_block(values, [&](std::size_t level, const double* counts, std::span<double> rates) {
      total.add(sum_of_logs(rates));
      invert(rates);
      gradient[level] += fast_sum(rates.data(), rates.size());
      for (std::size_t k = 0; k < columns_; ++k)
        gradient[levels_ + k] += dot(counts + k * block, rates.data(), rates.size());
    });
    add_scaled(gradient.data(), -1, exposures_.data(), size());
    return total.value() - dot(values.data(), exposures_.data(), size());
  }

  /// Minus the Hessian of the log-likelihood.
  [[nodiscard]] Eigen::MatrixXd information(const Eigen::VectorXd& values) const {
    Eigen::MatrixXd result = Eigen::MatrixXd::Zero(size(), size());
    for_each_block(values, [&](std::size_t level, double* counts, std::span<double> rates) {
      invert(rates);
      result(level, level) += dot(rates.data(), rates.data(), rates.size());
      for (std::size_t k = 0; k < columns_; ++k) {
        double* const own = counts + k * block;
        for_each_index(rates.size(), [own, rates](std::size_t i) { own[i] *= rates[i]; });
        result(level, levels_ + k) += dot(own, rates.data(), rates.size());
        for (std::size_t m = 0; m <= k; ++m)
          result(levels_ + m, levels_ + k) += dot(own, counts + m * block, rates.size());
      }
    });
    for (std::size_t k = 0; k < size(); ++k) {
      for (std::size_t m = 0; m < k; ++m) result(k, m) = result(m, k);
    }
    return result;
  }

  /// One step of EM, which never lowers the objective. Its E step is the gradient.
  [[nodiscard]] Eigen::VectorXd em_step(Eigen::VectorXd values) const {
    Eigen::VectorXd children;
    log_likelihood(values, children);
    for (std::size_t k = 0; k < size(); ++k)
      children[k] = std::max(values[k] * (children[k] + exposures_[k]), 0.0);
    // With its neighbours held, the root of a height solves a quadratic equation.
    for (int sweep = 0; sweep < 10; ++sweep) {
      for (std::size_t k = 0; k < size(); ++k) {
        const double weight = exposures_[k] + ties_[k] + ties_[k + 1];
        if (!(weight > 0)) continue;
        const double pull = (ties_[k] > 0 ? ties_[k] * std::sqrt(values[k - 1]) : 0) +
                            (ties_[k + 1] > 0 ? ties_[k + 1] * std::sqrt(values[k + 1]) : 0);
        const double root =
            (pull + std::sqrt(pull * pull + 4 * weight * children[k])) / (2 * weight);
        values[k] = root * root;
      }
    }
    return values;
  }

  /// A few steps of EM from even shares, which leave every value positive.
  [[nodiscard]] Eigen::VectorXd start() const {
    Eigen::VectorXd values = filled(size(), 0);

    for (std::size_t k = 0; k < size(); ++k) {
      if (k < levels_) values[k] = mean_rate() / 2;
      if (k >= levels_ && exposures_[k] > 0)
        values[k] = count_ / 2 / (static_cast<double>(columns_) * exposures_[k]);
    }
    for (int step = 0; step < 3; ++step) values = em_step(values);
    return values;
  }

  /// EM creeps near the top, so Newton's method takes over from it (Louis 1982).
  [[nodiscard]] ascent maximise(const Eigen::VectorXd& from,
                                const newton_options& options = {}) const {
    box_problem problem{
        .objective =
            [this](const Eigen::VectorXd& values, Eigen::VectorXd& gradient) {
              const double value = log_likelihood(values, gradient);
              return value - penalty(values, gradient);
            },
        .curvature = [this](const Eigen::VectorXd& values) { return curvature(values); }};
    problem.lower = problem.typical = filled(size(), 0);
    problem.upper = problem.longest_step = filled(size(), infinity);
    for (std::size_t k = 0; k < size(); ++k) {
      problem.typical[k] = exposures_[k] > 0 ? std::max(count_, 1.0) / exposures_[k] : 1;
      // The penalty has no slope at zero.
      if (ties_[k] + ties_[k + 1] > 0) problem.lower[k] = 1e-12 * problem.typical[k];
      // Nothing is known of what was never observed.
      if (exposures_[k] + ties_[k] + ties_[k + 1] == 0)
        problem.lower[k] = problem.upper[k] = k < levels_ ? mean_rate() : 0;
    }
    return newton{problem, options}.maximise(from);
  }

 private:
  static constexpr std::size_t block = 128;

  static void invert(std::span<double> rates) {
    for_each_index(rates.size(), [rates](std::size_t i) { rates[i] = 1 / rates[i]; });
  }

  /// Takes its slopes off the gradient.
  double penalty(const Eigen::VectorXd& values, Eigen::VectorXd& gradient) const {
    double total = 0;
    for (std::size_t k = 1; k < size(); ++k) {
      if (ties_[k] == 0) continue;
      const double step = std::sqrt(values[k]) - std::sqrt(values[k - 1]);
      total += ties_[k] * step * step;
      gradient[k] -= ties_[k] * step / std::sqrt(values[k]);
      gradient[k - 1] += ties_[k] * step / std::sqrt(values[k - 1]);
    }
    return total;
  }

  [[nodiscard]] arrow_matrix curvature(const Eigen::VectorXd& values) const {
    arrow_matrix result;
    result.border = information(values);
    for (std::size_t k = 1; k < size(); ++k) {
      if (ties_[k] == 0) continue;
      const double cross = ties_[k] / (2 * std::sqrt(values[k] * values[k - 1]));
      result.border(k, k) += cross * values[k - 1] / values[k];
      result.border(k - 1, k - 1) += cross * values[k] / values[k - 1];
      result.border(k - 1, k) = result.border(k, k - 1) -= cross;
    }
    return result;
  }

  const lag_design* design_;
  std::size_t type_;
  std::vector<cell_run> runs_;
  std::size_t columns_;
  std::size_t levels_ = 1;
  double count_ = 0;
  std::vector<double> exposures_;
  std::vector<double> ties_;  // The penalty's weight between a value and the one before.
};

/// Each cell with the level that the list gives it.
inline std::vector<cell_run> runs_of(const std::vector<std::size_t>& levels) {
  std::vector<cell_run> runs;
  runs.reserve(levels.size());
  for (const std::size_t level : levels) runs.push_back({runs.size(), runs.size() + 1, level});
  return runs;
}

}  // namespace stipple::detail
