#pragma once

#include <algorithm>
#include <cstddef>
#include <functional>
#include <utility>
#include <vector>

#include <Eigen/Core>
#include <Eigen/LU>

#include <stipple/process/moments/convolution.hpp>
#include <stipple/process/moments/network.hpp>

namespace stipple::detail {

struct renewal_options {
  /// Of the highest coefficients on a panel, relative to its values or to `least_size`.
  double tolerance = 1e-9;
  double least_size = 0;
  /// The next time after one at which the forcing has a kink; it may be empty.
  std::function<double(double)> next_kink{};
};

/// Solves f[s](u) = forcing[s](u) + sum over k of mean offspring(s, k) (kernel(s, k) * f[k])(u),
/// which every sum over a cluster obeys, by its root's type s and its age u. The method is Gauss
/// collocation, on panels that widen for as long as the solution stays resolved. It refers to the
/// network.
class renewal_equation {
 public:
  /// The kernels can also be convolved with a solution at times up to `beyond` later.
  renewal_equation(const network& model, double until, double beyond = 0)
      : model_{&model},
        first_edge_{1e-8 * std::min(model.delay_range().start, until)},
        until_{until} {
    for (const network::group& each : model.groups)
      kernels_.emplace_back(*each.law, 1e-4 * first_edge_, until + beyond);
  }

  /// By the network's groups.
  [[nodiscard]] const std::vector<convolution>& kernels() const { return kernels_; }

  /// The forcing gives a matrix with a column for each root type; the solution holds it flattened.
  [[nodiscard]] piecewise_polynomial solve(const std::function<Eigen::MatrixXd(double)>& forcing,
                                           const renewal_options& options = {}) const {
    piecewise_polynomial solution;
    for (double width = first_edge_; solution.edges.back() < until_;) {
      const double from = solution.edges.back();
      const double to =
          std::min({from + width, until_, options.next_kink ? options.next_kink(from) : infinity});
      Eigen::MatrixXd values = solve_panel(forcing, solution, from, to);
      if (!is_resolved(values, options) && from > 0 && to - from > 1e-6 * from) {
        width = (to - from) / 2;
        continue;
      }
      if (!values.allFinite() || solution.panels.size() > 2000)
        fail<limit_error>("the moments overflow or cannot be resolved by time ", rounded(to),
                          "; if the model is explosive, or its baseline has very many steps, "
                          "shorten the horizon");
      solution.edges.push_back(to);
      solution.panels.push_back(std::move(values));
      width = std::min(2 * width, to);
    }
    return solution;
  }

 private:
  static constexpr int nodes = gauss_rule::size;
  /// Here a matrix has a row for each node, so that what a link touches lies together.
  using by_node = Eigen::MatrixXd;

  static double legendre(int degree, double x) {
    double before = 0;
    double value = 1;
    for (int k = 0; k < degree; ++k)
      before = std::exchange(value, ((2 * k + 1) * x * value - k * before) / (k + 1));
    return value;
  }

  /// Whether the two highest Legendre coefficients have died away.
  static bool is_resolved(const Eigen::MatrixXd& values, const renewal_options& options) {
    if (!values.allFinite()) return false;
    const gauss_rule& rule = gauss_rule::get();
    for (const int degree : {nodes - 2, nodes - 1}) {
      Eigen::VectorXd coefficient = Eigen::VectorXd::Zero(values.rows());
      for (int i = 0; i < nodes; ++i)
        coefficient += (2 * degree + 1) * rule.weights[i] *
                       legendre(degree, 2 * rule.nodes[i] - 1) * values.col(i);
      if (coefficient.cwiseAbs().maxCoeff() >
          options.tolerance * std::max(values.cwiseAbs().maxCoeff(), options.least_size))
        return false;
    }
    return true;
  }

  /// How the values on one panel enter the convolution at each node of another.
  [[nodiscard]] by_node shares(std::size_t group, const interval& source,
                               const interval& panel) const {
    by_node result(nodes, nodes);
    for (int node = 0; node < nodes; ++node)
      result.row(node) = kernels_[group].shares(
          panel.start + (panel.end - panel.start) * gauss_rule::get().nodes[node], source.start,
          source.end);
    return result;
  }

  /// The columns that a group reads: those of one target if it has a single link.
  [[nodiscard]] std::pair<Eigen::Index, Eigen::Index> columns_of(std::size_t group,
                                                                 Eigen::Index height) const {
    const std::vector<network_link>& links = model_->groups[group].links;
    return {links.size() == 1 ? height * links[0].target : 0,
            links.size() == 1 ? height : height * model_->types};
  }

  void add_links(std::size_t group, const by_node& convolved, by_node& sum) const {
    const Eigen::Index height = sum.cols() / static_cast<Eigen::Index>(model_->types);
    const Eigen::Index first = columns_of(group, height).first;
    for (const auto& [source, target, ratio] : model_->groups[group].links) {
      const double* const from = &convolved(0, height * target - first);
      double* const to = &sum(0, height * source);
      if (height == 1) gauss_rule::column::Map(to) += ratio * gauss_rule::column::Map(from);
      if (height > 1) add_scaled(to, ratio, from, nodes * height);
    }
  }

  [[nodiscard]] Eigen::MatrixXd solve_panel(const std::function<Eigen::MatrixXd(double)>& forcing,
                                            const piecewise_polynomial& past, double from,
                                            double to) const {
    by_node known;
    for (int node = 0; node < nodes; ++node) {
      const Eigen::MatrixXd here = forcing(from + (to - from) * gauss_rule::get().nodes[node]);
      if (node == 0) known.resize(nodes, here.size());
      for (Eigen::Index i = 0; i < here.size(); ++i) known(node, i) = here(i);
    }
    const Eigen::Index height = known.cols() / static_cast<Eigen::Index>(model_->types);
    std::vector<by_node> own;
    for (std::size_t group = 0; group < kernels_.size(); ++group) {
      const auto [first, count] = columns_of(group, height);
      by_node convolved = by_node::Zero(nodes, count);
      for (std::size_t panel = 0; panel < past.panels.size(); ++panel) {
        const by_node part = shares(group, {past.edges[panel], past.edges[panel + 1]}, {from, to});
        if (!part.isZero(0))
          convolved.noalias() += part * past.panels[panel].middleRows(first, count).transpose();
      }
      add_links(group, convolved, known);
      own.push_back(shares(group, {from, to}, {from, to}));
    }
    if (model_->types <= 8 || height > 1) return solve_directly(own, known, height);
    return iterate(own, known, past).transpose();
  }

  [[nodiscard]] Eigen::MatrixXd solve_directly(const std::vector<by_node>& own,
                                               const by_node& known, Eigen::Index height) const {
    const auto size = static_cast<Eigen::Index>(nodes * model_->types);
    Eigen::MatrixXd system = Eigen::MatrixXd::Identity(size, size);
    for (std::size_t group = 0; group < own.size(); ++group) {
      for (const auto& [source, target, ratio] : model_->groups[group].links)
        system.block(nodes * source, nodes * target, nodes, nodes) -= ratio * own[group];
    }
    Eigen::MatrixXd sides(size, height);
    for (Eigen::Index i = 0; i < known.cols(); ++i)
      std::copy_n(&known(0, i), nodes, &sides(nodes * (i / height), i % height));
    sides = system.partialPivLu().solve(sides).eval();
    Eigen::MatrixXd values(known.cols(), nodes);
    for (Eigen::Index i = 0; i < values.size(); ++i)
      values(i / nodes, i % nodes) =
          sides(nodes * (i / nodes / height) + i % nodes, i / nodes % height);
    return values;
  }

  /// Adds one generation after another, from where the last panel ended. It gives NaN if that does
  /// not settle, as it will on a narrower panel.
  [[nodiscard]] by_node iterate(const std::vector<by_node>& own, const by_node& known,
                                const piecewise_polynomial& past) const {
    by_node values = known;
    for (Eigen::Index i = 0; i < values.size() && !past.panels.empty(); ++i)
      values(i) = past.panels.back()(i / nodes, nodes - 1);
    for (int generation = 0; generation < 4000; ++generation) {
      by_node next = known;
      for (std::size_t group = 0; group < own.size(); ++group) {
        const auto [first, count] = columns_of(group, 1);
        add_links(group, own[group] * values.middleCols(first, count), next);
      }
      const double change = (next - values).cwiseAbs().maxCoeff();
      values.swap(next);
      if (!(change > 1e-14 * values.cwiseAbs().maxCoeff())) return values;
    }
    return by_node::Constant(nodes, known.cols(), not_a_number);
  }

  const network* model_;
  double first_edge_;
  double until_;
  std::vector<convolution> kernels_;
};

}  // namespace stipple::detail
