#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include <Eigen/Core>

#include <stipple/baselines/any.hpp>
#include <stipple/impl/moments/past_ages.hpp>

namespace stipple::detail {

/// For each type, of the count over the horizon and of the rate at its end.
struct count_and_rate {
  Eigen::VectorXd count;
  Eigen::VectorXd rate;
};

/// The integral of a function against a piecewise polynomial, and against that one's increments:
/// two rows of weights on its values. Jumps between panels count as increments, so the second is as
/// exact as the values are, which a derivative would not be.
class panel_weights {
 public:
  explicit panel_weights(std::size_t panels)
      : plain(gauss_rule::size * panels), by_increment(plain) {}

  /// `shares` is the integral of the function times each node's basis polynomial.
  void add(std::size_t panel, double width, const gauss_rule::column& shares, double at_start) {
    const tables& fixed = tables::get();
    double* const own = &by_increment[gauss_rule::size * panel];
    std::copy_n(shares.data(), gauss_rule::size, &plain[gauss_rule::size * panel]);
    for (int node = 0; node < gauss_rule::size; ++node)
      add_scaled(own, shares[node] / width, fixed.slopes[node].data(), gauss_rule::size);
    add_scaled(own, at_start, fixed.first.data(), gauss_rule::size);
    if (panel > 0)
      add_scaled(own - gauss_rule::size, -at_start, fixed.last.data(), gauss_rule::size);
  }

  std::vector<double> plain;
  std::vector<double> by_increment;

 private:
  struct tables {
    gauss_rule::column first = gauss_rule::get().basis(0);
    gauss_rule::column last = gauss_rule::get().basis(1);
    /// At each node, the slope of each basis polynomial.
    std::array<gauss_rule::column, gauss_rule::size> slopes{};

    static const tables& get() {
      static const tables made = [] {
        const gauss_rule& rule = gauss_rule::get();
        tables result;
        for (int node = 0; node < gauss_rule::size; ++node) {
          for (int k = 0; k < gauss_rule::size; ++k)
            result.slopes[node][k] = k == node ? 0
                                               : rule.barycentric[k] / rule.barycentric[node] /
                                                     (rule.nodes[node] - rule.nodes[k]);
          result.slopes[node][node] = -result.slopes[node].sum();
        }
        return result;
      }();
      return made;
    }
  };
};

/// What a linear model is expected to do over a horizon after a history, and what each type's
/// baseline and past events contribute to that.
class network_response {
 public:
  /// Of all types together, by the type that causes it.
  count_and_rate from_baseline;
  count_and_rate from_history;

  network_response(network model, any_baseline background, const sequence& history, double horizon)
      : model_{std::move(model)},
        baseline_{std::move(background)},
        start_{history.window().end()},
        horizon_{horizon},
        oldest_{start_ - history.beginning()} {
    // The adjoint: the mean size, by its age, of the cluster that one event of each type begins.
    // The ages that stand in for the past reach up to half as far again.
    const renewal_equation equation{model_, horizon_, 1.5 * oldest_};
    past_.emplace(model_, equation.kernels(), history);
    const piecewise_polynomial sizes = equation.solve(
        [&](double /*age*/) { return Eigen::MatrixXd::Ones(1, model_.types); }, {tolerance});
    const Eigen::MatrixXd values = by_type(sizes);
    from_history = from_baseline = {filled(model_.types, 0), filled(model_.types, 0)};
    for (std::size_t group = 0; group < model_.groups.size(); ++group)
      add_history(model_.groups[group], equation.kernels()[group], sizes.edges, values);
    add_baseline(sizes.edges, values);
    for (Eigen::VectorXd* each :
         {&from_baseline.count, &from_baseline.rate, &from_history.count, &from_history.rate})
      *each = checked_moments(std::move(*each));
  }

  [[nodiscard]] std::size_t types() const { return model_.types; }
  [[nodiscard]] double mean_baseline(std::size_t type) const {
    return baseline_.integral(type, start_, start_ + horizon_) / horizon_;
  }

  /// By the type that it happens to, with each type's baseline and past events so multiplied.
  [[nodiscard]] count_and_rate expected(std::span<const double> of_baseline,
                                        std::span<const double> of_history) const {
    const auto forcing = [&](double time) {
      Eigen::MatrixXd counts(1, model_.types);
      for (std::size_t type = 0; type < model_.types; ++type)
        counts(type) = of_baseline[type] * baseline_.integral(type, start_, start_ + time);
      add_children(of_history, counts.data(), [&](const delay_law& law, double age) {
        return law.cdf(age + time) - law.cdf(age);
      });
      return counts;
    };
    const network onward = model_.reversed();
    const renewal_equation equation{onward, horizon_};
    // A short time after a late start is known only to the clock's precision.
    const double least_size =
        forcing(horizon_).maxCoeff() * (0.1 + 1e-4 * std::abs(start_) / horizon_);
    const piecewise_polynomial counts = equation.solve(
        forcing, {tolerance, least_size, [&](double time) { return next_jump(time); }});

    count_and_rate result{counts(horizon_), filled(model_.types, 0)};
    for (std::size_t type = 0; type < model_.types; ++type)
      result.rate[type] = of_baseline[type] * baseline_.rate(type, start_ + horizon_);
    add_children(of_history, result.rate.data(),
                 [&](const delay_law& law, double age) { return law.density(age + horizon_); });
    const Eigen::MatrixXd values = by_type(counts);
    for (std::size_t group = 0; group < model_.groups.size(); ++group) {
      const std::vector<double> weights =
          weights_at(equation.kernels()[group], counts.edges, horizon_).by_increment;
      std::vector<double> effects(model_.types, not_a_number);
      for (const auto& [source, target, ratio] : model_.groups[group].links) {
        if (std::isnan(effects[source]))
          effects[source] = dot(weights.data(), &values(0, source), weights.size());
        result.rate[target] += ratio * effects[source];
      }
    }
    return {checked_moments(std::move(result.count)), checked_moments(std::move(result.rate))};
  }

 private:
  static constexpr double tolerance = 1e-10;

  /// A column for each type, with its values on all panels.
  static Eigen::MatrixXd by_type(const piecewise_polynomial& solution) {
    Eigen::MatrixXd values(gauss_rule::size * solution.panels.size(), solution.panels[0].rows());
    for (std::size_t panel = 0; panel < solution.panels.size(); ++panel)
      values.middleRows(gauss_rule::size * panel, gauss_rule::size) =
          solution.panels[panel].transpose();
    return values;
  }

  /// For a kernel that is read at `time` less the polynomial's argument.
  static panel_weights weights_at(const convolution& kernel, const std::vector<double>& edges,
                                  double time) {
    panel_weights weights{edges.size() - 1};
    for (std::size_t panel = 0; panel + 1 < edges.size(); ++panel)
      weights.add(panel, edges[panel + 1] - edges[panel],
                  kernel.shares(time, edges[panel], edges[panel + 1]),
                  kernel.density(time - edges[panel]));
    return weights;
  }

  /// Both times are counted from the start.
  [[nodiscard]] double next_jump(double time) const {
    const double margin = 1e-13 * (std::abs(start_) + horizon_);
    double next = infinity;
    for (std::size_t type = 0; type < model_.types; ++type)
      next = std::min(next, baseline_.bound(type, start_ + time + margin).until - start_);
    if (next > horizon_ - margin) return infinity;
    return next;
  }

  /// Adds to each target what of_age(kernel, age) gives for the past events.
  template <class OfAge>
  void add_children(std::span<const double> of_history, double* sums, OfAge of_age) const {
    std::vector<double> by_age;
    std::vector<double> by_source(model_.types);
    for (const network::group& each : model_.groups) {
      by_age.assign(past_->ages.size(), not_a_number);
      for (const network_link& link : each.links) by_source[link.source] = not_a_number;
      for (const auto& [source, target, ratio] : each.links) {
        if (std::isnan(by_source[source]))
          by_source[source] = of_history[source] * sum_over_past(source, by_age, [&](double age) {
                                return of_age(*each.law, age);
                              });
        sums[target] += ratio * by_source[source];
      }
    }
  }

  /// `known` keeps the function's values, and is NaN where it has not been needed yet.
  template <class Function>
  double sum_over_past(std::size_t type, std::vector<double>& known, Function function) const {
    double sum = 0;
    for (const auto& [place, weight] : past_->weights[type]) {
      if (std::isnan(known[place])) known[place] = function(past_->ages[place]);
      sum += weight * known[place];
    }
    return sum;
  }

  void add_history(const network::group& each, const convolution& kernel,
                   const std::vector<double>& edges, const Eigen::MatrixXd& sizes) {
    std::vector<network_link> links = each.links;
    std::ranges::sort(links, {}, [](const network_link& link) {
      return std::pair{link.source, link.target};
    });
    std::vector<std::optional<panel_weights>> by_age(past_->ages.size());
    const auto length = static_cast<std::size_t>(sizes.rows());
    std::vector<double> descendants;
    for (auto link = links.begin(); link != links.end();) {
      const std::size_t source = link->source;
      descendants.assign(length, 0.0);
      for (; link != links.end() && link->source == source; ++link)
        add_scaled(descendants.data(), link->ratio, &sizes(0, link->target), length);
      for (const auto& [place, weight] : past_->weights[source]) {
        std::optional<panel_weights>& weights = by_age[place];
        if (!weights) weights = weights_at(kernel, edges, horizon_ + past_->ages[place]);
        from_history.count[source] +=
            weight * dot(weights->plain.data(), descendants.data(), length);
        from_history.rate[source] +=
            weight * dot(weights->by_increment.data(), descendants.data(), length);
      }
    }
  }

  /// A cluster that has the age u at the horizon began at the horizon less u.
  void add_baseline(const std::vector<double>& edges, const Eigen::MatrixXd& sizes) {
    std::vector<std::vector<std::pair<double, gauss_rule::column>>> nodes(edges.size() - 1);
    std::vector<double> jumps{horizon_};
    for (double time = next_jump(0); time < horizon_; time = next_jump(time))
      jumps.push_back(horizon_ - time);
    std::ranges::sort(jumps);
    for (std::size_t panel = 0; panel < nodes.size(); ++panel) {
      for (double from = edges[panel]; from < edges[panel + 1];) {
        const double to = std::min(*std::ranges::upper_bound(jumps, from), edges[panel + 1]);
        add_nodes(from, to, {edges[panel], edges[panel + 1]}, nodes[panel]);
        from = to;
      }
    }
    for (std::size_t type = 0; type < model_.types; ++type) {
      panel_weights weights{nodes.size()};
      for (std::size_t panel = 0; panel < nodes.size(); ++panel) {
        gauss_rule::column shares = gauss_rule::column::Zero();
        for (const auto& [age, parts] : nodes[panel]) shares += rate_at(type, age) * parts;
        weights.add(panel, edges[panel + 1] - edges[panel], shares,
                    baseline_.rate(type, start_ + horizon_ - edges[panel]));
      }
      from_baseline.count[type] = dot(weights.plain.data(), &sizes(0, type), weights.plain.size());
      from_baseline.rate[type] =
          dot(weights.by_increment.data(), &sizes(0, type), weights.plain.size());
    }
  }

  [[nodiscard]] double rate_at(std::size_t type, double age) const {
    return baseline_.rate(type, start_ + horizon_ - age);
  }

  /// Halves a stretch until a smooth baseline hardly varies over it.
  void add_nodes(double from, double to, const interval& panel,
                 std::vector<std::pair<double, gauss_rule::column>>& nodes) const {
    bool varies = false;
    for (std::size_t type = 0; type < model_.types && !varies && !baseline_.stepwise(); ++type) {
      const auto [lowest, highest] =
          baseline_.range(type, start_ + horizon_ - to, start_ + horizon_ - from);
      varies = highest > 1.02 * lowest && to - from > 1e-5 * horizon_;
    }
    if (varies) {
      add_nodes(from, (from + to) / 2, panel, nodes);
      add_nodes((from + to) / 2, to, panel, nodes);
      return;
    }
    gauss_rule::get().for_each_node(from, to, [&](double age, double weight) {
      nodes.emplace_back(
          age, weight * gauss_rule::get().basis((age - panel.start) / (panel.end - panel.start)));
    });
  }

  network model_;
  any_baseline baseline_;
  double start_;
  double horizon_;
  double oldest_;
  std::optional<past_ages> past_;
};

}  // namespace stipple::detail
