#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numbers>
#include <vector>

#include <Eigen/Core>

#include <stipple/support/config.hpp>

namespace stipple::detail {

/// The Gauss-Legendre rule of 15 nodes on [0, 1], and interpolation through them.
struct gauss_rule {
  static constexpr int size = 15;
  /// Shares of a panel, for `cover`.
  static constexpr double two_nodes_below = 2e-4;
  static constexpr double four_nodes_below = 0.02;
  using column = Eigen::Matrix<double, size, 1>;

  column nodes;
  column weights;
  column barycentric;

  static const gauss_rule& get();

  /// The share of each node's value in the polynomial at x.
  [[nodiscard]] column basis(double x) const {
    column shares;
    for (int i = 0; i < size; ++i) {
      if (x == nodes[i]) return column::Unit(i);
      shares[i] = barycentric[i] / (x - nodes[i]);
    }
    return shares / shares.sum();
  }

  /// Calls visit(x, weight) for each node of the rule on [from, to], in order.
  template <class Visit>
  void for_each_node(double from, double to, Visit visit) const {
    for (int i = 0; i < size; ++i) visit(from + (to - from) * nodes[i], (to - from) * weights[i]);
  }

  /// The same over a length that needs so many panels. A small part of one takes fewer nodes.
  template <class Visit>
  static void cover(double from, double length, double panels, Visit visit) {
    const auto visit_pair = [&](double offset, double weight) {
      for (const double side : {-offset, offset})
        visit(from + length * (1 + side) / 2, length * weight / 2);
    };

    if (!(panels > 0)) return;
    if (panels < two_nodes_below) return visit_pair(std::numbers::inv_sqrt3, 1);
    if (panels < four_nodes_below) {
      for (const double sign : {-1.0, 1.0})
        visit_pair(std::sqrt((3 + sign * 2 * std::sqrt(1.2)) / 7),
                   (18 - sign * std::sqrt(30.0)) / 36);
      return;
    }
    const double whole = std::ceil(panels);
    for (std::size_t panel = 0; panel < static_cast<std::size_t>(whole); ++panel) {
      const double offset = length * static_cast<double>(panel) / whole;
      get().for_each_node(offset, offset + length / whole,
                          [&](double time, double weight) { visit(from + time, weight); });
    }
  }
};

/// A vector function on [0, end], by its values at the Gauss nodes of each panel.
struct piecewise_polynomial {
  std::vector<double> edges{0};
  std::vector<Eigen::MatrixXd> panels{};  ///< Each with a column for every node.

  [[nodiscard]] Eigen::VectorXd operator()(double x) const {
    const std::size_t panel =
        std::upper_bound(edges.begin() + 1, edges.end() - 1, x) - edges.begin() - 1;
    return combined(
        panel, gauss_rule::get().basis((x - edges[panel]) / (edges[panel + 1] - edges[panel])));
  }

  [[nodiscard]] Eigen::VectorXd combined(std::size_t panel,
                                         const gauss_rule::column& shares) const {
    Eigen::VectorXd sum = Eigen::VectorXd::Zero(panels[panel].rows());
    for (int i = 0; i < gauss_rule::size; ++i) sum += shares[i] * panels[panel].col(i);
    return sum;
  }

  /// Over [0, x].
  [[nodiscard]] Eigen::VectorXd integral(double x) const {
    Eigen::VectorXd sum = Eigen::VectorXd::Zero(panels[0].rows());
    for (std::size_t panel = 0; panel < panels.size() && edges[panel] < x; ++panel) {
      gauss_rule::get().for_each_node(
          edges[panel], std::min(edges[panel + 1], x),
          [&](double at, double weight) { sum += weight * (*this)(at); });
    }
    return sum;
  }
};

}  // namespace stipple::detail

#ifdef STIPPLE_HEADER_ONLY
#include <stipple/impl/numeric/gauss_rule.ipp>
#endif
