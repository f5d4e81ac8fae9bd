#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <span>
#include <tuple>
#include <vector>

#include <Eigen/Core>
#include <boost/align/aligned_allocator.hpp>

#include <stipple/numeric/elementary.hpp>

namespace stipple::detail {

/// No pack at a multiple of its width straddles two lines of the cache. Eigen's loops start where
/// memory is aligned, and round accordingly; here that never depends on what the allocator gave.
using aligned_vector =
    std::vector<double, boost::alignment::aligned_allocator<double, 8 * widest_pack>>;

inline Eigen::Map<Eigen::ArrayXd> as_array(std::span<double> values) {
  return {values.data(), static_cast<Eigen::Index>(values.size())};
}

inline std::span<double> as_span(Eigen::VectorXd& values) {
  return {values.data(), static_cast<std::size_t>(values.size())};
}
inline std::span<const double> as_span(const Eigen::VectorXd& values) {
  return {values.data(), static_cast<std::size_t>(values.size())};
}

/// The sum of term(values, i), where values(first) reads a number or a pack.
template <class Pack, class Term>
STIPPLE_IN_PACKS inline double sum_in_packs(std::size_t size, Term term) {
  constexpr std::size_t width = Pack::width;
  const auto packs = [](const double* first) STIPPLE_IN_PACKS { return Pack::at(first); };
  // Several sums, so that none waits for the one before.
  Pack a = 0;
  Pack b = 0;
  Pack c = 0;
  Pack d = 0;
  std::size_t i = 0;
  for (; i + 4 * width <= size; i += 4 * width) {
    a += term(packs, i);
    b += term(packs, i + width);
    c += term(packs, i + 2 * width);
    d += term(packs, i + 3 * width);
  }
  for (; i + width <= size; i += width) a += term(packs, i);
  double total = ((a + b) + (c + d)).sum();
  for (std::size_t left = size % width; left > 0; --left)
    total += term([](const double* first) { return *first; }, i++);
  return total;
}

/// Up to so many numbers are not worth the call of a vector loop.
inline constexpr std::size_t few_numbers = 4;

[[gnu::noinline]] inline double long_dot(const double* left, const double* right,
                                         std::size_t size) {
  return in_vectors([=]<class Pack>() {
    return sum_in_packs<Pack>(size, [=](auto read, std::size_t i) STIPPLE_IN_PACKS {
      return read(left + i) * read(right + i);
    });
  });
}

inline double dot(const double* left, const double* right, std::size_t size) {
  if (size == 1) return *left * *right;
  if (size > few_numbers) return long_dot(left, right, size);
  double sum = 0;
  for (std::size_t i = 0; i < size; ++i) sum += left[i] * right[i];
  return sum;
}

[[gnu::noinline]] inline double fast_sum(const double* values, std::size_t size) {
  return in_vectors([=]<class Pack>() {
    return sum_in_packs<Pack>(
        size, [=](auto read, std::size_t i) STIPPLE_IN_PACKS { return read(values + i); });
  });
}

[[gnu::noinline]] inline void add_long_scaled(double* to, double factor, const double* from,
                                              std::size_t size) {
  in_vectors([=]<class Pack>() {
    const auto [sums, scale, terms, count] = std::tuple{to, factor, from, size};
    std::size_t i = 0;
    for (; i + Pack::width <= count; i += Pack::width)
      (scale * Pack::at(terms + i)).add_to(sums + i);
    for (std::size_t left = count % Pack::width; left > 0; --left, ++i) sums[i] += scale * terms[i];
  });
}

/// to += factor * from. With `dot`, it stands in for Eigen's expressions on the path of every fit,
/// since those take their vector width from the compiler's flags.
inline void add_scaled(double* to, double factor, const double* from, std::size_t size) {
  if (size > few_numbers) return add_long_scaled(to, factor, from, size);
  for (std::size_t i = 0; i < size; ++i) to[i] += factor * from[i];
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
