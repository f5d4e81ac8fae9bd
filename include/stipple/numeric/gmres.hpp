#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>
#include <optional>
#include <utility>
#include <vector>

#include <stipple/numeric/vector_math.hpp>

namespace stipple::detail {

using linear_map = std::function<Eigen::VectorXd(const Eigen::VectorXd&)>;

/// Adds to `x` the best correction from at most `steps` products with the map, and gives the length
/// of the residual that is left. It stops once that is within `allowed`.
inline double gmres_cycle(const linear_map& map, Eigen::VectorXd residual, double allowed,
                          std::size_t steps, Eigen::VectorXd& x) {
  const auto size = static_cast<std::size_t>(x.size());
  const auto normalise = [&](Eigen::VectorXd& vector) {
    const double length = std::sqrt(dot(vector.data(), vector.data(), size));
    if (length > 0) vector /= length;
    return length;
  };
  // Givens rotations keep the least-squares problem triangular; its last side is the residual.
  std::vector<double> sides{normalise(residual)};
  std::vector<Eigen::VectorXd> basis{std::move(residual)};
  std::vector<std::vector<double>> columns;
  std::vector<std::pair<double, double>> rotations;
  while (std::abs(sides.back()) > allowed && columns.size() < steps) {
    Eigen::VectorXd next = map(basis.back());
    std::vector<double>& column = columns.emplace_back();
    for (const Eigen::VectorXd& each : basis) {
      column.push_back(dot(each.data(), next.data(), size));
      add_scaled(next.data(), -column.back(), each.data(), size);
    }
    const double below = normalise(next);
    basis.push_back(std::move(next));
    for (std::size_t i = 0; i < rotations.size(); ++i) {
      const auto [cosine, sine] = rotations[i];
      const double upper = cosine * column[i] + sine * column[i + 1];
      column[i + 1] = cosine * column[i + 1] - sine * column[i];
      column[i] = upper;
    }
    const double diagonal = std::hypot(column.back(), below);
    const auto [cosine, sine] = rotations.emplace_back(column.back() / diagonal, below / diagonal);
    column.back() = diagonal;
    sides.push_back(-sine * sides.back());
    sides[sides.size() - 2] *= cosine;
  }
  for (std::size_t k = columns.size(); k-- > 0;) {
    const double weight = sides[k] / columns[k][k];
    add_scaled(sides.data(), -weight, columns[k].data(), k);
    add_scaled(x.data(), weight, basis[k].data(), size);
  }
  return std::abs(sides.back());
}

/// Solves map(x) = side from a guess, until the residual is lost in the rounding of x, by restarted
/// GMRES (Saad and Schultz 1986). It gives nothing if that takes too many steps.
inline std::optional<Eigen::VectorXd> solve_by_gmres(const linear_map& map,
                                                     const Eigen::VectorXd& side,
                                                     Eigen::VectorXd x) {
  constexpr std::size_t most_steps = 2000;
  constexpr std::size_t most_basis_entries = 30'000'000;
  constexpr double rounding = 1e-15;
  constexpr double cycle_gain = 1e-9;
  // A restart forgets the slow modes that were found, so it comes only when memory demands it.
  const std::size_t steps =
      std::clamp<std::size_t>(most_basis_entries / x.size(), 10, most_steps / 4);
  for (std::size_t taken = 0; taken < most_steps; taken += steps) {
    Eigen::VectorXd residual = side - map(x);
    const double start = std::sqrt(dot(residual.data(), residual.data(), residual.size()));
    const double allowed = rounding * x.cwiseAbs().maxCoeff();
    // The basis loses its orthogonality before one cycle has gained all digits.
    const double goal = std::max(allowed, cycle_gain * start);
    if (!(gmres_cycle(map, std::move(residual), goal, steps, x) > allowed)) return x;
  }
  return {};
}

}  // namespace stipple::detail
