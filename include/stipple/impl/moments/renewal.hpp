#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>
#include <limits>
#include <numbers>
#include <optional>
#include <utility>
#include <vector>

#include <Eigen/Core>
#include <Eigen/LU>

#include <stipple/impl/moments/convolution.hpp>
#include <stipple/impl/moments/network.hpp>
#include <stipple/numeric/gmres.hpp>

namespace stipple::detail {

[[noreturn]] inline void fail_at_overflow() {
  fail<limit_error>("the moments overflow; if the model is explosive, shorten the horizon");
}

/// Counts, rates or covariances, none of which is negative but for rounding.
template <class Matrix>
Matrix checked_moments(Matrix values) {
  if (!std::isfinite(values.sum())) fail_at_overflow();
  for (Eigen::Index i = 0; i < values.size(); ++i) values(i) = std::max(values(i), 0.0);
  return values;
}

struct renewal_options {
  /// Of the highest coefficients on a panel, relative to a type's first values or to `least_size`.
  double tolerance = 1e-9;
  double least_size = 1;
  /// The next time after one at which the forcing has a kink; it may be empty.
  std::function<double(double)> next_kink{};
};

/// Solves f[s](u) = forcing[s](u) + sum over k of mean offspring(s, k) (kernel(s, k) * f[k])(u),
/// which every sum over a cluster obeys, by its root's type s and its age u. The forcing must be
/// continuous. It refers to the network.
///
/// The method is collocation, on panels that widen for as long as the solution stays resolved. The
/// points include both ends of a panel. Inner points alone would lose sight of the past once a
/// panel is far wider than the kernel, and the solution would jump to its long-run level.
class renewal_equation {
 public:
  /// The kernels can also be convolved with a solution at times up to `beyond` later.
  renewal_equation(const network& model, double until, double beyond = 0)
      : model_{&model}, shortest_delay_{model.delay_range().start}, until_{until} {
    for (const network::group& each : model.groups)
      kernels_.emplace_back(*each.law, 1e-4 * first_edge(), until + beyond);
  }

  /// By the network's groups.
  [[nodiscard]] const std::vector<convolution>& kernels() const { return kernels_; }

  /// The forcing gives a matrix with a column for each root type; the solution holds it flattened.
  [[nodiscard]] piecewise_polynomial solve(const std::function<Eigen::MatrixXd(double)>& forcing,
                                           const renewal_options& options = {}) const {
    piecewise_polynomial solution;
    double rounding = 0;
    int unsettled = 0;
    for (double width = first_edge(); solution.edges.back() < until_;) {
      const double from = solution.edges.back();
      const double stop = options.next_kink ? std::min(until_, options.next_kink(from)) : until_;
      // No sliver is left before a stop: its slope would be mostly rounding.
      const double to = from + width >= stop ? stop : std::min(from + width, (from + stop) / 2);
      std::optional<Eigen::MatrixXd> values =
          solve_panel(forcing, solution, {from, to}, options.least_size);
      if (!values && ++unsettled > most_unsettled) fail_near_criticality(from);
      // A kink, or a pole of the kernel at 0, is never resolved, but does no harm on so short a
      // time.
      const bool is_brief = to - from <= std::max(1e-6 * from, 16 * first_edge());
      if (!values ||
          (!is_brief && !is_resolved(*values, options.tolerance + rounding, options.least_size))) {
        width = (to - from) / 2;
        continue;
      }
      if (!values->allFinite()) fail_at_overflow();
      if (solution.panels.size() > most_panels)
        fail<limit_error>("the moments cannot be resolved by time ", rounded(to),
                          ": the baseline has very many steps, or the delays hardly vary; shorten "
                          "the horizon");
      // Each generation adds its rounding. There are no more of them than descendants, nor than
      // delays that fit into the time.
      const double descendants =
          values->maxCoeff() / std::max(forcing(to).maxCoeff(), options.least_size);
      const double generations = std::min(descendants, to / shortest_delay_);
      if (generations > most_generations) fail_near_criticality(from);
      rounding = generations * rounding_by_generation;
      solution.edges.push_back(to);
      solution.panels.push_back(*std::move(values));
      width = std::min(2 * width, to);
    }
    return solution;
  }

 private:
  static constexpr int nodes = gauss_rule::size;
  static constexpr std::size_t most_panels = 2000;
  /// What rounding adds to a panel's highest coefficients, at worst.
  static constexpr double rounding_by_generation = 4e-15;
  /// Rounding leaves six or seven digits after so many.
  static constexpr double most_generations = 2e8;
  /// It leaves room for the sums within a panel.
  static constexpr double largest_value = 1e290;
  /// For more, one linear system of all types costs more than iteration does.
  static constexpr std::size_t most_direct_types = 8;
  /// Panels on which the iteration may fail before the horizon is given up.
  static constexpr int most_unsettled = 3;

  /// Here a matrix has a row for each point, so that what a link touches lies together.
  using by_node = Eigen::MatrixXd;

  /// Chebyshev's points on [0, 1], and the map from values there to values at the Gauss nodes.
  struct collocation {
    gauss_rule::column points;
    by_node to_gauss;

    static const collocation& get() {
      static const collocation made = [] {
        collocation result{};
        by_node from_gauss(nodes, nodes);
        for (int i = 0; i < nodes; ++i) {
          result.points[i] = (1 - std::cos(std::numbers::pi * i / (nodes - 1))) / 2;
          from_gauss.row(i) = gauss_rule::get().basis(result.points[i]);
        }
        result.to_gauss = from_gauss.partialPivLu().solve(by_node::Identity(nodes, nodes).eval());
        return result;
      }();
      return made;
    }
  };

  [[noreturn]] static void fail_near_criticality(double time) {
    fail<limit_error>("the moments cannot be resolved beyond time ", rounded(time, 3),
                      ": the model is so near a spectral radius of 1 that too many generations "
                      "add up; shorten the horizon");
  }

  [[nodiscard]] double first_edge() const { return 1e-8 * std::min(shortest_delay_, until_); }

  static double point_in(const interval& panel, int point) {
    return std::lerp(panel.start, panel.end, collocation::get().points[point]);
  }

  static double legendre(int degree, double x) {
    double before = 0;
    double value = 1;
    for (int k = 0; k < degree; ++k)
      before = std::exchange(value, ((2 * k + 1) * x * value - k * before) / (k + 1));
    return value;
  }

  /// Whether the two highest Legendre coefficients have died away for every root type. They are
  /// held against its values at the start, since an error there grows as fast as the solution does.
  [[nodiscard]] bool is_resolved(const Eigen::MatrixXd& values, double tolerance,
                                 double least_size) const {
    if (!values.allFinite()) return false;
    const gauss_rule& rule = gauss_rule::get();
    const std::vector<double> sizes = sizes_by_type(values.col(0), least_size);
    const std::size_t height = values.rows() / sizes.size();
    for (const int degree : {nodes - 2, nodes - 1}) {
      Eigen::VectorXd coefficient = Eigen::VectorXd::Zero(values.rows());
      for (int i = 0; i < nodes; ++i)
        coefficient += (2 * degree + 1) * rule.weights[i] *
                       legendre(degree, 2 * rule.nodes[i] - 1) * values.col(i);
      for (Eigen::Index i = 0; i < coefficient.size(); ++i) {
        if (std::abs(coefficient[i]) > tolerance * sizes[i / height]) return false;
      }
    }
    return true;
  }

  /// The largest value of each root type.
  [[nodiscard]] std::vector<double> sizes_by_type(const by_node& values, double least) const {
    std::vector<double> sizes(model_->types, std::max(least, std::numeric_limits<double>::min()));
    const double* value = values.data();
    for (const std::size_t each = values.size() / sizes.size(); double& size : sizes) {
      for (std::size_t i = 0; i < each; ++i) size = std::max(size, std::abs(*value++));
    }
    return sizes;
  }

  /// How the values at the Gauss nodes of one panel enter the convolution at each point of another.
  /// The first point takes its value from the panel before instead.
  [[nodiscard]] by_node shares(std::size_t group, const interval& source,
                               const interval& panel) const {
    by_node result = by_node::Zero(nodes, nodes);
    for (int point = 1; point < nodes; ++point)
      result.row(point) = kernels_[group].shares(point_in(panel, point), source.start, source.end);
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

  /// The values at the Gauss nodes, with a column for each; nothing if the iteration fails.
  [[nodiscard]] std::optional<Eigen::MatrixXd> solve_panel(
      const std::function<Eigen::MatrixXd(double)>& forcing, const piecewise_polynomial& past,
      const interval& panel, double least_size) const {
    by_node known;
    for (int point = 0; point < nodes; ++point) {
      const Eigen::MatrixXd here = point == 0 && !past.panels.empty()
                                       ? Eigen::MatrixXd{past(panel.start)}
                                       : forcing(point_in(panel, point));
      if (point == 0) known.resize(nodes, here.size());
      for (Eigen::Index i = 0; i < here.size(); ++i) known(point, i) = here(i);
    }
    const Eigen::Index height = known.cols() / static_cast<Eigen::Index>(model_->types);
    std::vector<by_node> own;
    for (std::size_t group = 0; group < kernels_.size(); ++group) {
      const auto [first, count] = columns_of(group, height);
      by_node convolved = by_node::Zero(nodes, count);
      by_node all = own.emplace_back(shares(group, panel, panel) * collocation::get().to_gauss);
      for (std::size_t k = past.panels.size(); k-- > 0;) {
        if (kernels_[group].is_spent(panel.start - past.edges[k + 1])) break;
        const by_node part = shares(group, {past.edges[k], past.edges[k + 1]}, panel);
        if (part.isZero(0)) continue;
        convolved.noalias() += part * past.panels[k].middleRows(first, count).transpose();
        all += part;
      }
      add_links(group, convolved, known);
      // Near criticality an error in the kernel's mass grows with every generation.
      for (int point = 1; point < nodes; ++point)
        own.back()(point, point) +=
            kernels_[group].cdf(point_in(panel, point)) - all.row(point).sum();
    }
    if (!(known.cwiseAbs().sum() < largest_value)) fail_at_overflow();
    // Each type is solved in its own unit, so that one that explodes does not drown the others.
    std::vector<double> units = sizes_by_type(known, least_size);
    for (double& unit : units) unit = std::exp2(std::ilogb(unit));
    const std::optional<by_node> values = model_->types <= most_direct_types || height > 1
                                              ? solve_directly(own, known, units)
                                              : iterate(own, known, units);
    if (!values) return {};
    return by_node{collocation::get().to_gauss * *values}.transpose();
  }

  [[nodiscard]] by_node solve_directly(const std::vector<by_node>& own, by_node known,
                                       const std::vector<double>& units) const {
    const auto size = static_cast<Eigen::Index>(nodes * model_->types);
    const Eigen::Index height = known.size() / size;
    Eigen::MatrixXd system = Eigen::MatrixXd::Identity(size, size);
    for (std::size_t group = 0; group < own.size(); ++group) {
      for (const auto& [source, target, ratio] : model_->groups[group].links)
        system.block(nodes * source, nodes * target, nodes, nodes) -=
            ratio * units[target] / units[source] * own[group];
    }
    Eigen::MatrixXd sides(size, height);
    const auto side_of = [&](Eigen::Index i) -> double& {
      return sides(nodes * (i / nodes / height) + i % nodes, i / nodes % height);
    };
    for (Eigen::Index i = 0; i < known.size(); ++i)
      side_of(i) = known(i) / units[i / nodes / height];
    sides = system.partialPivLu().solve(sides).eval();
    for (Eigen::Index i = 0; i < known.size(); ++i)
      known(i) = side_of(i) * units[i / nodes / height];
    return known;
  }

  /// It costs by the links. Adding one generation after another would take as many steps as there
  /// are generations, which near criticality is millions.
  [[nodiscard]] std::optional<by_node> iterate(const std::vector<by_node>& own,
                                               const by_node& known,
                                               const std::vector<double>& units) const {
    const auto in_units = [&](const by_node& values) {
      Eigen::VectorXd flat(values.size());
      for (Eigen::Index type = 0; type < values.cols(); ++type)
        gauss_rule::column::Map(&flat[nodes * type]) = values.col(type) * (1 / units[type]);
      return flat;
    };
    const auto from_units = [&](const Eigen::VectorXd& flat) {
      by_node values(nodes, known.cols());
      for (Eigen::Index type = 0; type < values.cols(); ++type)
        values.col(type) = gauss_rule::column::Map(&flat[nodes * type]) * units[type];
      return values;
    };
    const auto less_children = [&](const Eigen::VectorXd& flat) -> Eigen::VectorXd {
      const by_node values = from_units(flat);
      by_node children = by_node::Zero(nodes, known.cols());
      for (std::size_t group = 0; group < own.size(); ++group) {
        const auto [first, count] = columns_of(group, 1);
        add_links(group, own[group] * values.middleCols(first, count), children);
      }
      return flat - in_units(children);
    };
    const std::optional<Eigen::VectorXd> solved =
        solve_by_gmres(less_children, in_units(known), in_units(known.row(0).replicate(nodes, 1)));
    if (!solved) return {};
    return from_units(*solved);
  }

  const network* model_;
  double shortest_delay_;
  double until_;
  std::vector<convolution> kernels_;
};

}  // namespace stipple::detail
