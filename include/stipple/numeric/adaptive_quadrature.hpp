#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <numbers>
#include <span>
#include <utility>

namespace stipple::detail {

/// The nested Clenshaw-Curtis rules on [0, 1], of 5 to 65 nodes. They take in the ends and crowd
/// toward them, so a thin layer there cannot go unseen.
struct clenshaw_curtis {
  static constexpr std::size_t panels = 64;
  using row = std::array<double, panels + 1>;
  row nodes{};
  /// Rule k takes every 2^k-th node.
  std::array<row, 5> weights{};

  static const clenshaw_curtis& get() {
    static const clenshaw_curtis rules = [] {
      clenshaw_curtis made;
      for (std::size_t i = 0; i <= panels; ++i) {
        const double angle = std::numbers::pi * static_cast<double>(i) / panels;
        made.nodes[i] = (1 - std::cos(angle)) / 2;
        for (std::size_t k = 0; k < made.weights.size(); ++k)
          made.weights[k][i] =
              (i % panels == 0 ? 0.5 : 1) * weight_at(angle, static_cast<int>(panels >> k));
      }
      return made;
    }();
    return rules;
  }

 private:
  static double weight_at(double angle, int count) {
    double sum = 1;
    for (int k = 2; k <= count; k += 2)
      sum -= (k == count ? 1 : 2) * std::cos(k * angle) / (k * k - 1);
    return sum / count;
  }
};

/// The most nodes that are read at once.
inline constexpr std::size_t most_new_nodes = clenshaw_curtis::panels / 2;

/// Calls visit(x, weight, reading) for the nodes of a rule that integrates the readings' `value`
/// over [from, to]; read(xs, readings) gives several at once. The nodes are doubled, and then the
/// panel halved, until the rule before is good to 1e-6, which leaves about twice as many digits.
/// The integral is a count, so 1e-11 is nothing.
template <class Reading, std::invocable<std::span<const double>, Reading*> Read, class Visit>
void for_each_adaptive_node(double from, double to, Read& read, Visit& visit, int depth = 0) {
  const clenshaw_curtis& rules = clenshaw_curtis::get();
  std::array<Reading, clenshaw_curtis::panels + 1> readings;
  const auto node = [&](std::size_t i) {
    return std::min(from + (to - from) * rules.nodes[i], to);
  };
  const auto read_nodes = [&](std::size_t first, std::size_t stride) {
    std::array<double, most_new_nodes> xs;
    std::array<Reading, most_new_nodes> fresh;
    std::size_t count = 0;
    for (std::size_t i = first; i < readings.size(); i += stride) xs[count++] = node(i);
    read(std::span<const double>{xs.data(), count}, fresh.data());
    for (std::size_t k = 0; k < count; ++k) readings[first + k * stride] = fresh[k];
  };
  const auto integral = [&](std::size_t k) {
    double sum = 0;
    for (std::size_t i = 0; i < readings.size(); i += std::size_t{1} << k)
      sum += rules.weights[k][i] * readings[i].value;
    return (to - from) * sum;
  };
  read_nodes(0, 8);
  double coarse = integral(4);
  for (std::size_t k = 4; k-- > 0;) {
    const std::size_t stride = std::size_t{1} << k;
    if (k < 3) read_nodes(stride, 2 * stride);
    const double fine = integral(k);
    const bool rough = std::abs(fine - std::exchange(coarse, fine)) > 1e-11 + 1e-6 * std::abs(fine);
    if (rough && depth < 50) continue;
    for (std::size_t i = 0; i < readings.size(); i += stride)
      visit(node(i), (to - from) * rules.weights[k][i], readings[i]);
    return;
  }
  for_each_adaptive_node<Reading>(from, (from + to) / 2, read, visit, depth + 1);
  for_each_adaptive_node<Reading>((from + to) / 2, to, read, visit, depth + 1);
}

}  // namespace stipple::detail
