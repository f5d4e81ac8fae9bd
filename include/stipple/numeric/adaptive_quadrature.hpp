#pragma once

#include <array>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <numbers>

namespace stipple::detail {

/// The Clenshaw-Curtis rule of 17 nodes on [0, 1], and that of 9 on every other one. Its nodes take
/// in the ends, so a thin layer there cannot go unseen.
struct clenshaw_curtis {
  static constexpr std::size_t size = 17;
  std::array<double, size> nodes{};
  std::array<double, size> weights{};
  std::array<double, size> coarse_weights{};

  static const clenshaw_curtis& get() {
    static const clenshaw_curtis rule = [] {
      clenshaw_curtis made;
      for (std::size_t i = 0; i < size; ++i) {
        const double angle = std::numbers::pi * static_cast<double>(i) / (size - 1);
        const double share = i == 0 || i + 1 == size ? 0.5 : 1;
        made.nodes.at(i) = (1 - std::cos(angle)) / 2;
        made.weights.at(i) = share * weight_at(angle, 16);
        made.coarse_weights.at(i) = i % 2 == 0 ? share * weight_at(angle, 8) : 0;
      }
      return made;
    }();
    return rule;
  }

 private:
  static double weight_at(double angle, int panels) {
    double sum = 1;
    for (int k = 2; k <= panels; k += 2)
      sum -= (k == panels ? 1 : 2) * std::cos(k * angle) / (k * k - 1);
    return sum / panels;
  }
};

/// Calls visit(x, weight, reading) for the nodes of a rule that integrates read(x).value over
/// [from, to]. Panels are halved until the coarse rule is good to 1e-8, which leaves the fine one
/// near rounding. The integral is taken to be a count, so that 1e-10 of it is nothing.
template <std::invocable<double> Read, class Visit>
void for_each_adaptive_node(double from, double to, Read& read, Visit& visit, int depth = 0) {
  const clenshaw_curtis& rule = clenshaw_curtis::get();
  std::array<decltype(read(from)), clenshaw_curtis::size> readings{};
  const auto node = [&](std::size_t i) {
    return std::fmin(from + (to - from) * rule.nodes.at(i), to);
  };
  double fine = 0;
  double coarse = 0;
  for (std::size_t i = 0; i < readings.size(); ++i) {
    readings.at(i) = read(node(i));
    fine += (to - from) * rule.weights.at(i) * readings.at(i).value;
    coarse += (to - from) * rule.coarse_weights.at(i) * readings.at(i).value;
  }
  if (std::abs(fine - coarse) > 1e-10 + 1e-8 * std::abs(fine) && depth < 50) {
    for_each_adaptive_node(from, (from + to) / 2, read, visit, depth + 1);
    for_each_adaptive_node((from + to) / 2, to, read, visit, depth + 1);
    return;
  }
  for (std::size_t i = 0; i < readings.size(); ++i)
    visit(node(i), (to - from) * rule.weights.at(i), readings.at(i));
}

}  // namespace stipple::detail
