#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <utility>
#include <vector>

#include <Eigen/LU>

#include <stipple/models/hawkes/triggering.hpp>
#include <stipple/process/moments/convolution.hpp>

namespace stipple::detail {

/// The shortest and the longest median delay among a model's kernels.
inline interval delay_range(const triggering& model) {
  interval range{infinity, 0};
  for (const auto& law : model.laws) {
    const double median = positive_root([&](double age) { return law->cdf(age) - 0.5; }, 1, 1e100);
    range = {std::min(range.start, median), std::max(range.end, std::min(median, 1e100))};
  }
  return model.laws.empty() ? interval{1, 1} : range;
}

/// Solves f[s](u) = forcing[s](u) + sum over k of mean offspring(s, k) (kernel(s, k) * f[k])(u),
/// which every sum over a cluster obeys, by its root's type s and its age u. The method is Gauss
/// collocation, on panels that widen for as long as the solution stays resolved.
class renewal_equation {
 public:
  renewal_equation(const triggering& model, double until)
      : model_{&model},
        offspring_{model.ratios * model.productivity_moment(1)},
        first_edge_{1e-8 * std::min(delay_range(model).start, until)},
        until_{until} {
    for (const auto& law : model.laws) kernels_.emplace_back(*law, 1e-4 * first_edge_, until);
  }

  /// The forcing gives a matrix with a column for each root type; the solution holds it flattened.
  template <std::invocable<double> Forcing>
  [[nodiscard]] piecewise_polynomial solve(Forcing forcing) const {
    piecewise_polynomial solution;
    for (double width = first_edge_; solution.edges.back() < until_;) {
      const double from = solution.edges.back();
      const double to = std::min(from + width, until_);
      Eigen::MatrixXd values = solve_panel(forcing, solution, from, to);
      if (!values.allFinite() || solution.panels.size() > 2000) {
        fail<limit_error>("the moments overflow or cannot be resolved by time ", rounded(to),
                          "; if the model is explosive, shorten the horizon");
      }
      if (!is_resolved(values) && from > 0 && width > 1e-6 * from) {
        width /= 2;
        continue;
      }
      solution.edges.push_back(to);
      solution.panels.push_back(std::move(values));
      width = std::min(2 * width, to);
    }
    return solution;
  }

 private:
  static constexpr int nodes = gauss_rule::size;

  static double legendre(int degree, double x) {
    double before = 0;
    double value = 1;
    for (int k = 0; k < degree; ++k)
      before = std::exchange(value, ((2 * k + 1) * x * value - k * before) / (k + 1));
    return value;
  }

  /// Whether the two highest Legendre coefficients have died away.
  static bool is_resolved(const Eigen::MatrixXd& values) {
    const gauss_rule& rule = gauss_rule::get();
    for (const int degree : {nodes - 2, nodes - 1}) {
      Eigen::VectorXd coefficient = Eigen::VectorXd::Zero(values.rows());
      for (int i = 0; i < nodes; ++i) {
        coefficient += (2 * degree + 1) * rule.weights[i] *
                       legendre(degree, 2 * rule.nodes[i] - 1) * values.col(i);
      }
      if (coefficient.cwiseAbs().maxCoeff() > 1e-9 * values.cwiseAbs().maxCoeff()) return false;
    }
    return true;
  }

  template <class Forcing>
  Eigen::MatrixXd solve_panel(Forcing& forcing, const piecewise_polynomial& past, double from,
                              double to) const {
    const auto types = static_cast<Eigen::Index>(model_->types());
    Eigen::MatrixXd system = Eigen::MatrixXd::Identity(nodes * types, nodes * types);
    Eigen::MatrixXd known;  // A column for each node and root type.
    for (int node = 0; node < nodes; ++node) {
      const double time = from + (to - from) * gauss_rule::get().nodes[node];
      Eigen::MatrixXd here = forcing(time);
      for (std::size_t group = 0; group < kernels_.size(); ++group) {
        const gauss_rule::column own = kernels_[group].shares(time, from, to);
        for_each_pair(group, [&](Eigen::Index source, Eigen::Index target) {
          for (int i = 0; i < nodes; ++i)
            system(node * types + source, i * types + target) -=
                offspring_(source, target) * own[i];
        });
        add_past(group, past, time, here);
      }
      if (node == 0) known.resize(here.rows(), nodes * types);
      known.middleCols(node * types, types) = here;
    }
    const Eigen::MatrixXd solved =
        system.partialPivLu().solve(known.transpose().eval()).transpose();
    return solved.reshaped(known.size() / nodes, nodes);
  }

  template <class Visit>
  void for_each_pair(std::size_t group, Visit visit) const {
    const std::size_t types = model_->types();
    const bool single = model_->grouping == sharing::pair;
    for (std::size_t pair = single ? group : 0; pair < (single ? group + 1 : types * types);
         ++pair) {
      if (group_of(model_->grouping, types, pair % types, pair / types) == group)
        visit(pair % types, pair / types);
    }
  }

  void add_past(std::size_t group, const piecewise_polynomial& past, double time,
                Eigen::MatrixXd& here) const {
    const bool single = model_->grouping == sharing::pair;
    const Eigen::Index first = single ? member_of(sharing::pair, model_->types(), group).target : 0;
    const Eigen::Index height = here.rows();
    Eigen::VectorXd sum = Eigen::VectorXd::Zero(single ? height : here.size());
    for (std::size_t panel = 0; panel < past.panels.size(); ++panel) {
      const gauss_rule::column shares =
          kernels_[group].shares(time, past.edges[panel], past.edges[panel + 1]);
      if (shares.isZero(0)) continue;
      for (int i = 0; i < nodes; ++i)
        sum += shares[i] * past.panels[panel].col(i).segment(first * height, sum.size());
    }
    for_each_pair(group, [&](Eigen::Index source, Eigen::Index target) {
      here.col(source) +=
          offspring_(source, target) * sum.segment((target - first) * height, height);
    });
  }

  const triggering* model_;
  Eigen::MatrixXd offspring_;
  double first_edge_;
  double until_;
  std::vector<convolution> kernels_;
};

}  // namespace stipple::detail
