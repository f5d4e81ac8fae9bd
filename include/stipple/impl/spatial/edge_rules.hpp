#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <numbers>
#include <span>
#include <vector>

#include <stipple/core/sequence.hpp>
#include <stipple/impl/spatial/place_tree.hpp>
#include <stipple/impl/spatial/step_law.hpp>

namespace stipple::detail {

/// The mass of a power law inside a region, around each event, for a fit that needs it at many
/// values. What lies outside is an integral of the survival function along the boundary. That is
/// smooth in the logarithm of the distance, so the boundary is projected once onto Chebyshev nodes.
class edge_rules {
 public:
  edge_rules(const region& area, const sequence& run, std::size_t count) {
    for (std::size_t k = 0; k < size; ++k) {
      const double angle = std::numbers::pi * (static_cast<double>(k) + 0.5) / size;
      nodes_[k] = (1 + std::cos(angle)) / 2;
      barycentric_[k] = k % 2 == 0 ? std::sin(angle) : -std::sin(angle);
    }
    std::vector<sweep> sweeps;
    for (std::size_t i = 0; i < count; ++i) {
      sweeps.clear();
      const point centre{run.xs()[i], run.ys()[i]};
      for (const point* from = &area.corners().back(); const point& to : area.corners()) {
        add_edge({from->x - centre.x, from->y - centre.y}, {to.x - centre.x, to.y - centre.y},
                 sweeps);
        from = &to;
      }
      project(sweeps);
    }
  }

  [[nodiscard]] mass_reading mass_at(std::size_t event, double shape, double scale) const {
    mass_reading mass{.value = 0};
    for (std::size_t k = firsts_[event]; k < firsts_[event + 1]; ++k) {
      const auto& [squares, weights] = panels_[k];
      row bases;
      row survivals;
      for (std::size_t i = 0; i < size; ++i) bases[i] = 1 + squares[i] * (1 / (scale * scale));
      row logs = bases;
      log_in_place(logs);
      for (std::size_t i = 0; i < size; ++i) survivals[i] = -shape * logs[i];
      exp_in_place(survivals);
      for (std::size_t i = 0; i < size; ++i) bases[i] = 1 - 1 / bases[i];
      for (std::size_t i = 0; i < size; ++i) survivals[i] *= weights[i];
      mass.value += fast_sum(weights.data(), size) - fast_sum(survivals.data(), size);
      mass.by_value[0] += dot(survivals.data(), logs.data(), size);
      mass.by_log_width.x -= 2 * shape * dot(survivals.data(), bases.data(), size);
    }
    mass.value = std::clamp(mass.value, 0.0, 1.0);
    return mass;
  }

 private:
  static constexpr std::size_t size = 16;
  /// In the logarithm of the squared distance. The error is then about 1e-10.
  static constexpr double longest_panel = 3;
  using row = std::array<double, size>;

  struct panel {
    row squares;
    row weights;
  };

  /// A piece of the boundary, with its share of a full turn.
  struct sweep {
    double log_square;
    double share;
  };

  static void add_edge(const point& from, const point& to, std::vector<sweep>& sweeps) {
    constexpr double longest_step = 2;
    const double length = std::sqrt(squared_distance(from, to));
    const double height = turn({}, from, to) / length;
    if (!(std::abs(height) > 1e-12 * length)) return;
    const double first = (from.x * (to.x - from.x) + from.y * (to.y - from.y)) / length;
    const double start = std::asinh(first / std::abs(height));
    const double span = std::asinh((first + length) / std::abs(height)) - start;
    gauss_rule::cover(start, span, span / longest_step, [&](double at, double weight) {
      const double stretch = std::cosh(at);
      sweeps.push_back({2 * std::log(std::abs(height) * stretch),
                        std::copysign(weight, height) / (2 * std::numbers::pi * stretch)});
    });
  }

  void project(const std::vector<sweep>& sweeps) {
    const auto [nearest, farthest] = std::ranges::minmax(sweeps, {}, &sweep::log_square);
    const double span = std::max(farthest.log_square - nearest.log_square, 1e-3);
    const double count = std::ceil(span / longest_panel);
    const std::size_t first = panels_.size();
    for (int k = 0; k < count; ++k) {
      panel& next = panels_.emplace_back();
      for (std::size_t i = 0; i < size; ++i)
        next.squares[i] = std::exp(nearest.log_square + (k + nodes_[i]) * span / count);
    }
    for (const auto& [log_square, share] : sweeps) {
      const double position = (log_square - nearest.log_square) * count / span;
      const double k = std::min(std::floor(position), count - 1);
      row basis;
      // The offset keeps a point that lies on a node from dividing by 0.
      for (std::size_t i = 0; i < size; ++i)
        basis[i] = barycentric_[i] / (position - k - nodes_[i] + 1e-200);
      add_scaled(panels_[first + static_cast<std::size_t>(k)].weights.data(),
                 share / fast_sum(basis.data(), size), basis.data(), size);
    }
    firsts_.push_back(panels_.size());
  }

  row nodes_{};
  row barycentric_{};
  std::vector<std::size_t> firsts_{0};
  std::vector<panel> panels_;
};

}  // namespace stipple::detail
