#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include <stipple/baselines/any.hpp>
#include <stipple/baselines/constant.hpp>
#include <stipple/process/moments/erlang.hpp>
#include <stipple/process/moments/renewal.hpp>
#include <stipple/process/moments/response.hpp>
#include <stipple/process/moments/source_integral.hpp>

namespace stipple {

/// Of the number of events of each type in some time.
struct count_moments {
  Eigen::VectorXd mean{};
  Eigen::MatrixXd covariance{};

  [[nodiscard]] double total_mean() const { return mean.sum(); }
  [[nodiscard]] double total_variance() const { return covariance.sum(); }
};

/// How a process that starts empty settles. A time that is never reached is infinite.
struct regimes {
  /// From here on, the mean intensity is near the stationary rate.
  double transient_until = 0;
  /// From here on, the mean count is near the stationary rate times the time, too.
  double intermediate_until = 0;
};

/// Means and covariances of counts, without simulation, for any kernel. Numerical solutions are
/// good to about nine digits. Near a spectral radius of 1, rounding leaves fewer after millions of
/// generations; with under six left, or on overflow, `limit_error` is thrown. `mean_after`,
/// `total_after` and `stationary_rates` cost by the links; the others hold all pairs of types.
template <class Process>
  requires detail::hawkes_process<Process> || detail::sparse_process<Process>
class moments {
 public:
  explicit moments(Process model)
      : model_{detail::checked_linear(std::move(model), "moments",
                                      "; a forecast simulates its counts")},
        network_{detail::links_in(model_)} {
    network_.check_mean("moments");
  }

  /// Of the count in [0, horizon], with no event before.
  [[nodiscard]] count_moments from_empty(double horizon) const {
    const auto closed = exact_form();
    if (!closed || constant() == nullptr) return after(no_history(), horizon);
    return scalar(closed->mean(checked(horizon)), closed->variance(horizon));
  }

  /// Of the count in the `horizon` after the end of a history's window.
  [[nodiscard]] count_moments after(const sequence& history, double horizon) const {
    check_pairs_fit();
    const auto state =
        detail::state_after(model_, history, history.window().end() + checked(horizon));
    const detail::renewal_equation equation{network_, horizon};
    const auto sizes = cluster_sizes(equation);
    const double spread = productivity_spread();
    const auto squares = equation.solve([&](double age) {
      const Eigen::MatrixXd size = square(sizes(age));
      const Eigen::MatrixXd descendants = size - identity();
      Eigen::MatrixXd products(types() * types(), types());
      for (Eigen::Index root = 0; root < types(); ++root) {
        products.col(root) = (size.col(root) * size.col(root).transpose() +
                              spread * descendants.col(root) * descendants.col(root).transpose())
                                 .reshaped();
      }
      return products;
    });
    return {sum_after(history, state, horizon, sizes),
            square(sum_after(history, state, horizon, squares))};
  }

  /// The mean alone, which costs less and exists under heavier marks.
  [[nodiscard]] Eigen::VectorXd mean_after(const sequence& history, double horizon) const {
    if (types() > 16) {
      detail::check_suits(model_, history);
      const std::vector<double> whole(types(), 1.0);
      return detail::network_response{network_, model_.baseline(), history, checked(horizon)}
          .expected(whole, whole)
          .count;
    }
    const auto state =
        detail::state_after(model_, history, history.window().end() + checked(horizon));
    return sum_after(history, state, horizon, cluster_sizes({network_, horizon}));
  }

  /// Of the count of all types together, as if they were one.
  [[nodiscard]] count_moments total_after(const sequence& history, double horizon) const {
    const auto state =
        detail::state_after(model_, history, history.window().end() + checked(horizon));
    const detail::renewal_equation equation{network_, horizon};
    const auto sizes =
        equation.solve([&](double /*age*/) { return Eigen::MatrixXd::Ones(1, types()); });
    const double spread = productivity_spread();
    const auto squares = equation.solve([&](double age) {
      Eigen::MatrixXd products(1, types());
      const Eigen::VectorXd size = sizes(age);
      for (Eigen::Index root = 0; root < types(); ++root)
        products(root) = size[root] * size[root] + spread * std::pow(size[root] - 1, 2);
      return products;
    });
    return {sum_after(history, state, horizon, sizes), sum_after(history, state, horizon, squares)};
  }

  /// The long-run rate of each type.
  [[nodiscard]] Eigen::VectorXd stationary_rates() const {
    if constexpr (detail::sparse_process<Process>) {
      if (types() > 64) return by_generations();
    }
    return whole_clusters() * baseline_rates();
  }

  /// Of the count in a time of this length, long after the start.
  [[nodiscard]] count_moments stationary(double horizon) const {
    const Eigen::VectorXd mean = stationary_rates() * checked(horizon);
    const auto closed = exact_form();
    return {mean, closed ? scalar(0, closed->stationary_variance(horizon)).covariance
                         : autocovariance(horizon, 0)};
  }

  /// The stationary covariance of the counts in two bins of this width. Rows are the types in the
  /// earlier bin, and columns those in the bin that starts `lag` later.
  [[nodiscard]] Eigen::MatrixXd autocovariance(double width, double lag) const {
    const Eigen::VectorXd rates = stationary_rates();
    const double spread = productivity_spread();
    // A cluster takes about as many delays to die out as it has members.
    const double oldest =
        std::max(1e8, 100 * whole_clusters().maxCoeff()) *
        (checked(width) + detail::checked("moments: lag", domain::non_negative, lag) +
         network_.delay_range().end);
    const auto sizes = cluster_sizes({network_, oldest + width + lag});
    // What an event adds to a bin that ends `age` after it: in all, and by its descendants alone.
    const auto effect = [&](double age) {
      Eigen::MatrixXd all = age > 0 ? square(sizes(age)) : 0 * identity();
      if (age > width) all -= square(sizes(age - width));
      return std::pair<Eigen::MatrixXd, Eigen::MatrixXd>{
          all, all - (age > 0 && age <= width ? 1 : 0) * identity()};
    };
    std::vector<double> edges;
    for (const double edge : sizes.edges) {
      for (const double shift : {0.0, width, -lag, width - lag})
        edges.push_back(std::clamp(edge + shift, 0.0, oldest));
    }
    std::ranges::sort(edges);
    Eigen::MatrixXd sum = 0 * identity();
    for (std::size_t i = 1; i < edges.size(); ++i) {
      if (edges[i] == edges[i - 1]) continue;
      detail::gauss_rule::get().for_each_node(
          edges[i - 1], edges[i], [&](double age, double weight) {
            const auto [early, early_descendants] = effect(age);
            const auto [late, late_descendants] = effect(age + lag);
            sum += weight * (weighted(early, rates, late) +
                             spread * weighted(early_descendants, rates, late_descendants));
          });
    }
    return detail::checked_moments(std::move(sum));
  }

  /// The normal law that counts tend to over long times: both moments grow in proportion.
  [[nodiscard]] count_moments central_limit(double horizon) const {
    const Eigen::VectorXd mean = stationary_rates() * checked(horizon);
    const Eigen::MatrixXd size = whole_clusters();
    return {mean, weighted(size, mean, size) +
                      productivity_spread() * weighted(size - identity(), mean, size - identity())};
  }

  /// For all types together; the arguments are the relative distances that count as near.
  [[nodiscard]] stipple::regimes regimes(double intensity_within = 0.005,
                                         double count_within = 0.05) const {
    detail::checked("moments: intensity_within", domain::positive, intensity_within);
    detail::checked("moments: count_within", domain::positive, count_within);
    const double rate = stationary_rates().sum();
    const double scale = network_.delay_range().end;
    const auto sizes = cluster_sizes({network_, 1e12 * scale});
    const auto first_time = [&](const auto& level, double within) {
      const auto excess = [&](double time) {
        return (square(level(time)) * baseline_rates()).sum() - (1 - within) * rate;
      };
      return excess(sizes.edges[1]) >= 0 ? 0
                                         : detail::positive_root(excess, scale, sizes.edges.back());
    };
    return {first_time(sizes, intensity_within),
            first_time([&](double time) { return Eigen::VectorXd{sizes.integral(time) / time}; },
                       count_within)};
  }

 private:
  static double checked(double horizon) {
    return detail::checked("moments: horizon", domain::positive, horizon);
  }
  static sequence no_history() { return sequence{event_columns{}, window{0, 0}}; }
  static Eigen::MatrixXd weighted(const Eigen::MatrixXd& left, const Eigen::VectorXd& weights,
                                  const Eigen::MatrixXd& right) {
    return left * weights.asDiagonal() * right.transpose();
  }

  [[nodiscard]] Eigen::Index types() const { return static_cast<Eigen::Index>(network_.types); }

  /// `state` is that at the end of the history.
  [[nodiscard]] Eigen::VectorXd sum_after(const sequence& history, const state_of<Process>& state,
                                          double horizon,
                                          const detail::piecewise_polynomial& of_cluster) const {
    std::vector<double> children(types());
    for (const auto& [law, links] : network_.groups) {
      for (const auto& [source, target, ratio] : links)
        children[source] += ratio / network_.mean_weight;
    }
    double past_children = 0;
    for (std::size_t i = 0; i < history.size(); ++i)
      past_children += children[history[i].type] * network_.source->weight(history[i].mark);
    return detail::sum_over_clusters(model_, state, horizon, of_cluster, past_children);
  }

  void check_pairs_fit() const {
    if (types() > 64)
      detail::fail<limit_error>("moments: covariances are limited to 64 types, got ", types(),
                                "; means and totals are not");
  }

  [[nodiscard]] std::optional<detail::erlang_moments> exact_form() const {
    if constexpr (detail::sparse_process<Process>) {
      return {};
    } else {
      return detail::erlang_moments::of(*network_.source);
    }
  }

  [[nodiscard]] Eigen::VectorXd by_generations() const {
    Eigen::VectorXd total = baseline_rates();
    Eigen::VectorXd parents = total;
    for (int generation = 0; parents.sum() > 1e-16 * total.sum(); ++generation) {
      if (!(total.sum() < 1e100))
        detail::fail(
            "moments: the model has no stationary state, since its generations do not die out");
      if (generation == 100'000)
        detail::fail<limit_error>(
            "moments: the spectral radius is too near 1 to find a stationary state of so many "
            "types");
      Eigen::VectorXd children = detail::filled(types(), 0);
      for (const auto& [law, links] : network_.groups) {
        const double mass = law->mass();
        for (const auto& [source, target, ratio] : links)
          children[target] += mass * ratio * parents[source];
      }
      parents.swap(children);
      detail::add_scaled(total.data(), 1, parents.data(), types());
    }
    return total;
  }

  [[nodiscard]] Eigen::MatrixXd identity() const {
    return Eigen::MatrixXd::Identity(types(), types());
  }
  [[nodiscard]] Eigen::MatrixXd square(const Eigen::VectorXd& flat) const {
    return flat.reshaped(types(), types());
  }
  [[nodiscard]] const constant_baseline* constant() const {
    return detail::baseline_as<constant_baseline>(model_.baseline());
  }

  [[nodiscard]] Eigen::VectorXd baseline_rates() const {
    const constant_baseline* const rates = constant();
    if (rates == nullptr)
      detail::fail("moments: only a model with a constant baseline is stationary");
    return Eigen::Map<const Eigen::VectorXd>(rates->values().data(), types());
  }

  [[nodiscard]] count_moments scalar(double mean, double variance) const {
    return {detail::checked_moments<Eigen::VectorXd>(mean * baseline_rates()),
            detail::checked_moments<Eigen::VectorXd>(variance * baseline_rates())};
  }

  /// The variance of the productivity over its squared mean.
  [[nodiscard]] double productivity_spread() const {
    const double second = network_.source->productivity_moment(2);
    if (std::isinf(second))
      detail::fail("moments: the variance is infinite under these marks; give them a maximum");
    return second / std::pow(network_.source->productivity_moment(1), 2) - 1;
  }

  /// The mean count of each type (rows) in a cluster of each root type (columns), by its age.
  [[nodiscard]] detail::piecewise_polynomial cluster_sizes(
      const detail::renewal_equation& equation) const {
    if constexpr (detail::sparse_process<Process>) check_pairs_fit();
    return equation.solve([this](double /*age*/) { return identity(); });
  }

  /// The same at infinite age.
  [[nodiscard]] Eigen::MatrixXd whole_clusters() const {
    if constexpr (detail::sparse_process<Process>) check_pairs_fit();
    Eigen::MatrixXd offspring = Eigen::MatrixXd::Zero(types(), types());
    for (const auto& [law, links] : network_.groups) {
      for (const auto& [source, target, ratio] : links)
        offspring(source, target) = ratio * law->mass();
    }
    const double radius =
        offspring.allFinite() ? detail::spectral_radius(offspring) : detail::infinity;
    if (radius >= 1)
      detail::fail(
          "moments: the model has no stationary state, since its spectral radius over all delays "
          "is ",
          detail::rounded(radius));
    return Eigen::MatrixXd{identity() - offspring.transpose()}.partialPivLu().solve(identity());
  }

  Process model_;

  detail::network network_;
};

}  // namespace stipple
