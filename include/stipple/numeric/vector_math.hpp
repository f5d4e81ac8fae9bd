#pragma once

#include <cmath>
#include <cstddef>
#include <span>

#include <Eigen/Core>

namespace stipple::detail {

/// Eigen's exp and log beat the C library's only with wide registers.
#ifdef EIGEN_VECTORIZE_AVX2
inline constexpr bool wide_registers = true;
#else
inline constexpr bool wide_registers = false;
#endif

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
  return (view(left, static_cast<Eigen::Index>(size)) * view(right, static_cast<Eigen::Index>(size))).sum();
}

inline double sum_of(std::span<const double> values) {
  return Eigen::Map<const Eigen::ArrayXd>(values.data(), static_cast<Eigen::Index>(values.size())).sum();
}

/// Replaces each x by exp(x). What would come near the subnormal range, where arithmetic is slow
/// and Eigen's exp is wrong, becomes zero.
inline void exp_in_place(std::span<double> values) {
  constexpr double lowest = -690;
  if (wide_registers && values.size() >= 4) {
    as_array(values) = as_array(values).max(lowest - 1).exp();
    const double floor = std::exp(lowest);
    for (double& value : values) value = value < floor ? 0 : value;
  } else {
    for (double& value : values) value = value < lowest ? 0 : std::exp(value);
  }
}

inline double sum_of_logs(std::span<double> values) {
  if (wide_registers) return as_array(values).log().sum();
  double sum = 0;
  for (const double value : values) sum += std::log(value);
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
