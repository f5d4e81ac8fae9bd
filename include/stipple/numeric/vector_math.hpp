#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <span>
#include <vector>

#include <Eigen/Core>

#include <stipple/numeric/elementary.hpp>

namespace stipple::detail {

/// Eigen's loops start where the memory is aligned, and round accordingly. In these vectors that
/// is always the same place, so results do not depend on what the allocator gave.
using aligned_vector = std::vector<double, Eigen::aligned_allocator<double>>;

inline Eigen::Map<Eigen::ArrayXd> as_array(std::span<double> values) {
  return {values.data(), static_cast<Eigen::Index>(values.size())};
}

inline std::span<double> as_span(Eigen::VectorXd& values) {
  return {values.data(), static_cast<std::size_t>(values.size())};
}
inline std::span<const double> as_span(const Eigen::VectorXd& values) {
  return {values.data(), static_cast<std::size_t>(values.size())};
}

inline double dot(const double* left, const double* right, std::size_t size) {
  if (size == 1) return *left * *right;
  using view = Eigen::Map<const Eigen::ArrayXd>;
  return (view(left, static_cast<Eigen::Index>(size)) *
          view(right, static_cast<Eigen::Index>(size)))
      .sum();
}

/// A sum in vector registers. The product keeps Eigen from grouping the terms by their address.
inline double fast_sum(const double* values, std::size_t size) {
  return (Eigen::Map<const Eigen::ArrayXd>(values, static_cast<Eigen::Index>(size)) * 1.0).sum();
}

/// to += factor * from. With `dot`, it stands in for Eigen's expressions on the path of every fit:
/// each kind of expression adds about a tenth of a second to a program's compile time.
inline void add_scaled(double* to, double factor, const double* from, std::size_t size) {
  as_array({to, size}) +=
      factor * Eigen::Map<const Eigen::ArrayXd>(from, static_cast<Eigen::Index>(size));
}

inline Eigen::VectorXd filled(std::size_t size, double value) {
  return Eigen::VectorXd::Constant(size, value);
}

inline double sum_of(std::span<const double> values) {
  double sum = 0;
  for (const double value : values) sum += value;
  return sum;
}

/// log(exp(a) + exp(b))
inline double log_sum(double a, double b) {
  return std::max(a, b) + std::log1p(std::exp(-std::abs(a - b)));
}

/// Takes one logarithm for eight values, unless their product leaves the range of a double.
inline double sum_of_logs(std::span<const double> values) {
  const std::size_t stride = values.size() / 8;
  double sum = 0;
  for (std::size_t i = 0; i < stride; ++i) {
    const auto at = [&](std::size_t part) { return values[i + part * stride]; };
    const double left = (at(0) * at(1)) * (at(2) * at(3));
    const double right = (at(4) * at(5)) * (at(6) * at(7));
    if (left > 1e-150 && left < 1e150 && right > 1e-150 && right < 1e150) {
      sum += std::log(left * right);
    } else {
      for (std::size_t part = 0; part < 8; ++part) sum += std::log(at(part));
    }
  }
  for (std::size_t i = 8 * stride; i < values.size(); ++i) sum += std::log(values[i]);
  return sum;
}

/// A sum whose rounding error does not grow with the number of terms (Neumaier).
class compensated_sum {
 public:
  void add(double term) {
    const double next = sum_ + term;
    lost_ += std::abs(sum_) >= std::abs(term) ? (sum_ - next) + term : (term - next) + sum_;
    sum_ = next;
  }
  [[nodiscard]] double value() const { return std::isfinite(sum_) ? sum_ + lost_ : sum_; }

 private:
  double sum_ = 0;
  double lost_ = 0;
};

}  // namespace stipple::detail
