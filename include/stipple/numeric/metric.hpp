#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include <stipple/numeric/arrow_matrix.hpp>

namespace stipple::detail {

/// A sampler's guess at the covariance of its target, as a Cholesky factor. It is dense, unless
/// there are so many variables that a warm-up could not learn the correlations.
class metric {
 public:
  explicit metric(std::size_t size, double scale = 1)
      : dense_{size <= 150}, factor_{Eigen::MatrixXd::Zero(size, dense_ ? size : 1)} {
    for (std::size_t i = 0; i < size; ++i) diagonal(i) = scale;
  }

  /// That of the normal law with this curvature, which is raised as far as it takes to have one.
  static std::optional<metric> of_curvature(const arrow_matrix& curvature) {
    const std::size_t size = curvature.size();
    auto factors = arrow_factors::of(curvature, filled(size, 1), filled(size, 0));
    Eigen::VectorXd raised_by = curvature.diagonal();
    for (double& each : as_span(raised_by)) each = 1e-4 * (1 + std::abs(each));
    for (int attempt = 0; attempt < 10 && !factors; ++attempt) {
      for (double& each : as_span(raised_by)) each *= 4;
      factors = arrow_factors::of(curvature, filled(size, 1), raised_by);
    }
    if (!factors) return {};
    metric result{size};
    if (!result.dense_) {
      const Eigen::VectorXd variances = factors->inverse_diagonal();
      for (std::size_t i = 0; i < size; ++i) result.diagonal(i) = std::sqrt(variances[i]);
      return result;
    }
    for (std::size_t i = 0; i < size; ++i) {
      Eigen::VectorXd unit = filled(size, 0);
      unit[i] = 1;
      std::ranges::copy(as_span(factors->solve(unit)), &result.factor_(0, i));
    }
    if (!factorise(result.factor_)) return {};
    return result;
  }

  [[nodiscard]] std::size_t size() const { return factor_.rows(); }

  [[nodiscard]] double log_volume() const {
    double total = 0;
    for (std::size_t i = 0; i < size(); ++i) total += std::log(factor_(i, dense_ ? i : 0));
    return total;
  }

  /// point += step * factor * velocity
  void move(double* point, double step, const double* velocity) const {
    for (std::size_t k = 0; k < size(); ++k)
      add_scaled(point + k, step * velocity[k], &factor_(k, dense_ ? k : 0),
                 dense_ ? size() - k : 1);
  }

  /// force = transpose(factor) * gradient
  void pull(double* force, const double* gradient) const {
    for (std::size_t k = 0; k < size(); ++k)
      force[k] = dot(&factor_(k, dense_ ? k : 0), gradient + k, dense_ ? size() - k : 1);
  }

  /// Divides by the factor.
  void whiten(Eigen::VectorXd& offset) const {
    if (dense_) return solve_lower(factor_, offset.data());
    for (std::size_t i = 0; i < size(); ++i) offset[i] /= factor_(i, 0);
  }

  /// Corrects the guess by draws. Few draws correct it only in part, so what it knew is not lost.
  void learn(std::vector<Eigen::VectorXd> draws) {
    const auto count = static_cast<double>(draws.size());
    Eigen::VectorXd mean = filled(size(), 0);
    for (const Eigen::VectorXd& draw : draws)
      add_scaled(mean.data(), 1 / count, draw.data(), size());
    metric correction{size(), 0};
    for (Eigen::VectorXd& draw : draws) {
      add_scaled(draw.data(), -1, mean.data(), size());
      whiten(draw);
      for (std::size_t k = 0; k < size(); ++k)
        add_scaled(&correction.diagonal(k), draw[k] / count, &draw[k], dense_ ? size() - k : 1);
    }
    if (!correction.from_covariance(count)) return;
    if (!dense_) {
      for (std::size_t i = 0; i < size(); ++i) diagonal(i) *= correction.diagonal(i);
      return;
    }
    Eigen::MatrixXd product = Eigen::MatrixXd::Zero(size(), size());
    for (std::size_t k = 0; k < size(); ++k) move(&product(0, k), 1, &correction.factor_(0, k));
    factor_ = std::move(product);
  }

 private:
  double& diagonal(std::size_t i) { return factor_(i, dense_ ? i : 0); }

  /// Turns the covariance of so many draws into its factor, with correlations shrunk toward 0 and
  /// scales toward 1.
  bool from_covariance(double count) {
    std::vector<double> spreads(size());
    for (std::size_t i = 0; i < size(); ++i) spreads[i] = std::sqrt(std::max(diagonal(i), 1e-12));
    const double trust = count / (count + 2 * static_cast<double>(size()));
    for (std::size_t k = 0; k < size(); ++k) {
      diagonal(k) = 1;
      for (std::size_t i = k + 1; dense_ && i < size(); ++i)
        factor_(i, k) *= trust / (spreads[i] * spreads[k]);
    }
    if (dense_ && !factorise(factor_)) return false;
    for (std::size_t i = 0; i < size(); ++i) {
      const double scale = std::pow(spreads[i], count / (count + 5));
      for (std::size_t k = 0; k <= (dense_ ? i : 0); ++k) factor_(i, k) *= scale;
    }
    return true;
  }

  bool dense_;
  Eigen::MatrixXd factor_;  // Only the lower triangle is read; or one column, for the diagonal.
};

}  // namespace stipple::detail
