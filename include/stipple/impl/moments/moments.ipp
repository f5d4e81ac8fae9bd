#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include <stipple/baselines/constant.hpp>
#include <stipple/impl/moments/erlang.hpp>
#include <stipple/impl/moments/renewal.hpp>
#include <stipple/impl/moments/response.hpp>
#include <stipple/impl/moments/source_integral.hpp>
#include <stipple/process/moments.hpp>

namespace stipple {
namespace detail {

/// `any_moments` says what each member gives.
class moment_solver {
 public:
  explicit moment_solver(linear_model parts)
      : model_{std::move(parts.whole)},
        baseline_{std::move(parts.baseline)},
        network_{std::move(parts.links)} {
    network_.check_mean("moments");
  }

  [[nodiscard]] count_moments from_empty(double horizon) const {
    const auto closed = exact_form();
    if (!closed || constant() == nullptr) return after(no_history(), horizon);
    return scalar(closed->mean(checked(horizon)), closed->variance(horizon));
  }

  [[nodiscard]] count_moments after(const sequence& history, double horizon) const {
    check_pairs_fit();
    const auto state = state_after(model_, history, history.window().end() + checked(horizon));
    const renewal_equation equation{network_, horizon};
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

  [[nodiscard]] Eigen::VectorXd mean_after(const sequence& history, double horizon) const {
    if (types() > most_types_by_clusters) {
      check_suits(model_, history);
      const std::vector<double> whole(types(), 1.0);
      return network_response{network_, baseline_, history, checked(horizon)}
          .expected(whole, whole)
          .count;
    }
    const auto state = state_after(model_, history, history.window().end() + checked(horizon));
    return sum_after(history, state, horizon, cluster_sizes({network_, horizon}));
  }

  [[nodiscard]] count_moments total_after(const sequence& history, double horizon) const {
    const auto state = state_after(model_, history, history.window().end() + checked(horizon));
    const renewal_equation equation{network_, horizon};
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

  [[nodiscard]] Eigen::VectorXd stationary_rates() const {
    if (is_sparse() && types() > most_paired_types) return by_generations();
    return whole_clusters() * baseline_rates();
  }

  [[nodiscard]] count_moments stationary(double horizon) const {
    const Eigen::VectorXd mean = stationary_rates() * checked(horizon);
    const auto closed = exact_form();
    return {mean, closed ? scalar(0, closed->stationary_variance(horizon)).covariance
                         : autocovariance(horizon, 0)};
  }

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
      gauss_rule::get().for_each_node(edges[i - 1], edges[i], [&](double age, double weight) {
        const auto [early, early_descendants] = effect(age);
        const auto [late, late_descendants] = effect(age + lag);
        sum += weight * (weighted(early, rates, late) +
                         spread * weighted(early_descendants, rates, late_descendants));
      });
    }
    return checked_moments(std::move(sum));
  }

  [[nodiscard]] count_moments central_limit(double horizon) const {
    const Eigen::VectorXd mean = stationary_rates() * checked(horizon);
    const Eigen::MatrixXd size = whole_clusters();
    return {mean, weighted(size, mean, size) +
                      productivity_spread() * weighted(size - identity(), mean, size - identity())};
  }

  [[nodiscard]] stipple::regimes regimes(double intensity_within, double count_within) const {
    detail::checked("moments: intensity_within", domain::positive, intensity_within);
    detail::checked("moments: count_within", domain::positive, count_within);
    const double rate = stationary_rates().sum();
    const double scale = network_.delay_range().end;
    const auto sizes = cluster_sizes({network_, 1e12 * scale});
    const auto first_time = [&](const auto& level, double within) {
      const auto excess = [&](double time) {
        return (square(level(time)) * baseline_rates()).sum() - (1 - within) * rate;
      };
      return excess(sizes.edges[1]) >= 0 ? 0 : positive_root(excess, scale, sizes.edges.back());
    };
    return {first_time(sizes, intensity_within),
            first_time([&](double time) { return Eigen::VectorXd{sizes.integral(time) / time}; },
                       count_within)};
  }

 private:
  static constexpr Eigen::Index most_paired_types = 64;
  /// Beyond this, one solve by the links costs less than one for each type.
  static constexpr Eigen::Index most_types_by_clusters = 16;

  [[nodiscard]] bool is_sparse() const { return model_.get_if<sparse_hawkes>() != nullptr; }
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
  [[nodiscard]] Eigen::VectorXd sum_after(const sequence& history, const any_state& state,
                                          double horizon,
                                          const piecewise_polynomial& of_cluster) const {
    std::vector<double> children(types());
    for (const auto& [law, links] : network_.groups) {
      for (const auto& [source, target, ratio] : links)
        children[source] += ratio / network_.mean_weights[source];
    }
    double past_children = 0;
    for (std::size_t i = 0; i < history.size(); ++i)
      past_children += children[history[i].type] * network_.source->weight(history[i]);
    return sum_over_clusters(baseline_, state, horizon, of_cluster, past_children);
  }

  void check_pairs_fit() const {
    if (types() > most_paired_types)
      fail<limit_error>("moments: covariances are limited to ", most_paired_types, " types, got ",
                        types(), "; means and totals are not");
  }

  [[nodiscard]] std::optional<erlang_moments> exact_form() const {
    return is_sparse() ? std::nullopt : erlang_moments::of(*network_.source);
  }

  [[nodiscard]] Eigen::VectorXd by_generations() const {
    Eigen::VectorXd total = baseline_rates();
    Eigen::VectorXd parents = total;
    for (int generation = 0; parents.sum() > 1e-16 * total.sum(); ++generation) {
      if (!(total.sum() < 1e100))
        fail("moments: the model has no stationary state, since its generations do not die out");
      if (generation == 100'000)
        fail<limit_error>(
            "moments: the spectral radius is too near 1 to find a stationary state of so many "
            "types");
      Eigen::VectorXd children = filled(types(), 0);
      for (const auto& [law, links] : network_.groups) {
        const double mass = law->mass();
        for (const auto& [source, target, ratio] : links)
          children[target] += mass * ratio * parents[source];
      }
      parents.swap(children);
      add_scaled(total.data(), 1, parents.data(), types());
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
    return baseline_.get_if<constant_baseline>();
  }

  [[nodiscard]] Eigen::VectorXd baseline_rates() const {
    const constant_baseline* const rates = constant();
    if (rates == nullptr) fail("moments: only a model with a constant baseline is stationary");
    return Eigen::Map<const Eigen::VectorXd>(rates->values().data(), types());
  }

  [[nodiscard]] count_moments scalar(double mean, double variance) const {
    return {checked_moments<Eigen::VectorXd>(mean * baseline_rates()),
            checked_moments<Eigen::VectorXd>(variance * baseline_rates())};
  }

  /// The variance of the productivity over its squared mean.
  [[nodiscard]] double productivity_spread() const {
    if (network_.source->marks.is_by_type())
      fail("moments: the variance is not known under marks by type; a forecast simulates it");
    const double second = network_.source->marks.moment(2);
    if (std::isinf(second))
      fail("moments: the variance is infinite under these marks; give them a maximum");
    return second / std::pow(network_.source->marks.moment(1), 2) - 1;
  }

  /// The mean count of each type (rows) in a cluster of each root type (columns), by its age.
  [[nodiscard]] piecewise_polynomial cluster_sizes(const renewal_equation& equation) const {
    if (is_sparse()) check_pairs_fit();
    return equation.solve([this](double /*age*/) { return identity(); });
  }

  /// The same at infinite age.
  [[nodiscard]] Eigen::MatrixXd whole_clusters() const {
    if (is_sparse()) check_pairs_fit();
    Eigen::MatrixXd offspring = Eigen::MatrixXd::Zero(types(), types());
    for (const auto& [law, links] : network_.groups) {
      for (const auto& [source, target, ratio] : links)
        offspring(source, target) = ratio * law->mass();
    }
    const double radius = offspring.allFinite() ? spectral_radius(offspring) : infinity;
    if (radius >= 1)
      fail(
          "moments: the model has no stationary state, since its spectral radius over all delays "
          "is ",
          rounded(radius));
    return Eigen::MatrixXd{identity() - offspring.transpose()}.partialPivLu().solve(identity());
  }

  any_process model_;
  any_baseline baseline_;
  network network_;
};

}  // namespace detail

STIPPLE_INLINE any_moments::any_moments(const any_process& model)
    : solver_{std::make_shared<const detail::moment_solver>(
          detail::linear_parts(model, operation::moments))} {}
STIPPLE_INLINE count_moments any_moments::from_empty(double horizon) const {
  return solver_->from_empty(horizon);
}
STIPPLE_INLINE count_moments any_moments::after(const sequence& history, double horizon) const {
  return solver_->after(history, horizon);
}
STIPPLE_INLINE Eigen::VectorXd any_moments::mean_after(const sequence& history,
                                                       double horizon) const {
  return solver_->mean_after(history, horizon);
}
STIPPLE_INLINE count_moments any_moments::total_after(const sequence& history,
                                                      double horizon) const {
  return solver_->total_after(history, horizon);
}
STIPPLE_INLINE Eigen::VectorXd any_moments::stationary_rates() const {
  return solver_->stationary_rates();
}
STIPPLE_INLINE count_moments any_moments::stationary(double horizon) const {
  return solver_->stationary(horizon);
}
STIPPLE_INLINE Eigen::MatrixXd any_moments::autocovariance(double width, double lag) const {
  return solver_->autocovariance(width, lag);
}
STIPPLE_INLINE count_moments any_moments::central_limit(double horizon) const {
  return solver_->central_limit(horizon);
}
STIPPLE_INLINE stipple::regimes any_moments::regimes(double intensity_within,
                                                     double count_within) const {
  return solver_->regimes(intensity_within, count_within);
}

}  // namespace stipple
