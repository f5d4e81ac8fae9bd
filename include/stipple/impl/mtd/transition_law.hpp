#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <optional>
#include <span>
#include <string_view>
#include <utility>
#include <vector>

#include <stipple/concepts/transition.hpp>
#include <stipple/numeric/lanes.hpp>
#include <stipple/numeric/roots.hpp>

namespace stipple::detail {

/// What is asked of a duration: that it has ended, or that it is still open.
enum class outcome { ended, open };

enum class side { own, lagged };

inline constexpr std::size_t most_law_parameters = 12;
using law_values = std::array<double, most_law_parameters>;

struct law_slopes {
  law_values by_value{};
  double by_length = 0;
  double by_lagged = 0;
};

/// Durations with their logarithms.
struct length_view {
  std::span<const double> lengths;
  std::span<const double> logs;

  [[nodiscard]] std::size_t size() const { return lengths.size(); }
  [[nodiscard]] length_view part(std::size_t first, std::size_t count) const {
    return {lengths.subspan(first, count), logs.subspan(first, count)};
  }
};

struct transition_description {
  /// Empty for a policy that names none.
  std::string_view family{};
  std::string_view marginal_family{};
  std::vector<parameter> parameters{};
  /// How many leading parameters may differ between lags.
  std::size_t lag_parameters = 0;
  /// Whether the stationary law is free of those.
  bool keeps_marginal = false;
  /// Nothing for a density that does not split into factors.
  std::optional<pairing> pairs_by{};
  /// Whether the first parameter multiplies the hazard, and so has a conjugate prior.
  bool proportional = false;
  /// What the durations become as the shape runs to infinity, if they have such a limit.
  std::string_view limit{};
};

/// A transition with its type erased, so that all that mixes transitions is compiled once.
class transition_law : public transition_description {
 public:
  explicit transition_law(transition_description about)
      : transition_description{std::move(about)} {}
  transition_law(const transition_law&) = delete;
  transition_law& operator=(const transition_law&) = delete;
  virtual ~transition_law() = default;

  /// The log density or the log survival. Without `lagged` it is that of a first duration: from
  /// the stationary law if there is one, or else as after a duration of 0. `slopes` may be null.
  virtual double log_term(outcome asked, double length, std::optional<double> lagged,
                          const law_values& p, law_slopes* slopes) const = 0;
  [[nodiscard]] virtual bool is_stationary(const law_values& p) const = 0;
  /// These are NaN if the policy does not say.
  virtual double draw(random_engine& random, double lagged, const law_values& p) const = 0;
  [[nodiscard]] virtual double hazard_peak(double lagged, const law_values& p) const = 0;
  [[nodiscard]] virtual double highest_hazard(const law_values& p) const = 0;

  /// For a density that splits.
  virtual void factorise(side which, length_view given, const law_values& p,
                         factors<double*> out) const = 0;
  /// Adds the gradient of the factors, each times its weight. `by_log_length` may be null.
  virtual void pull_back(side which, length_view given, const law_values& p,
                         factors<const double*> weights, law_values& by_value,
                         double* by_log_length) const = 0;
  virtual double exponent(const law_values& p, law_values& slopes) const = 0;

  /// A length above `least`, by inverting the survival.
  double draw_above(random_engine& random, double least, std::optional<double> lagged,
                    const law_values& p) const {
    if (least == 0 && lagged) {
      if (const double length = draw(random, *lagged, p); !std::isnan(length)) return length;
    }
    const auto log_survival = [&](double length) {
      return log_term(outcome::open, length, lagged, p, nullptr);
    };
    const double level = (least > 0 ? log_survival(least) : 0) - random.exponential();

    return least + positive_root([&](double more) { return level - log_survival(least + more); },
                                 std::max(least, lagged.value_or(0)));
  }
};

template <class Policy>
constexpr std::string_view family_of() {
  if constexpr (requires { typename Policy::copula_type; }) {
    return family_of<typename Policy::copula_type>();
  } else if constexpr (requires { typename Policy::law_type; }) {
    return family_of<typename Policy::law_type>();
  } else if constexpr (requires { Policy::family; }) {
    return Policy::family;
  } else {
    return {};
  }
}

template <class Policy>
constexpr std::optional<pairing> pairing_of() {
  if constexpr (requires { typename Policy::copula_type; }) {
    return pairing_of<typename Policy::copula_type>();
  } else if constexpr (requires { Policy::pairs_by; }) {
    return Policy::pairs_by;
  } else {
    return {};
  }
}

template <duration_transition Policy>
transition_description describe_transition() {
  transition_description about{.family = family_of<Policy>(),
                               .parameters = {Policy::parameters.begin(), Policy::parameters.end()},
                               .lag_parameters = parameter_count<Policy>,
                               .pairs_by = pairing_of<Policy>(),
                               .proportional = requires {requires Policy::proportional;
}
};  // namespace stipple::detail
if constexpr (requires { typename Policy::marginal_type; }) {
  about.marginal_family = family_of<typename Policy::marginal_type>();
  about.lag_parameters = Policy::lag_parameters;
  about.keeps_marginal = true;
}
if constexpr (requires { Policy::limit; }) about.limit = Policy::limit;
return about;
}

template <duration_transition Policy>
class policy_law final : public transition_law {
  static constexpr std::size_t size = parameter_count<Policy>;
  static_assert(size <= most_law_parameters,
                "stipple: a transition may have at most 12 parameters");
  /// Slopes by the parameters, the length and the lagged length.
  using number = dual<size + 2>;
  static constexpr std::optional<pairing> split = pairing_of<Policy>();
  static constexpr bool in_lanes = requires { requires Policy::in_lanes; };

 public:
  explicit policy_law(Policy policy)
      : transition_law{describe_transition<Policy>()}, policy_{std::move(policy)} {}

  double log_term(outcome asked, double length, std::optional<double> lagged, const law_values& p,
                  law_slopes* slopes) const override {
    const bool marginal = !lagged && is_stationary(p);
    if (slopes == nullptr) return term(asked, marginal, length, lagged.value_or(0), as<double>(p));
    const number result = term(asked, marginal, variable(length, size),
                               variable(lagged.value_or(0), size + 1), as<number>(p));
    std::copy_n(result.slopes.begin(), size, slopes->by_value.begin());
    slopes->by_length = result.slopes[size];
    slopes->by_lagged = result.slopes[size + 1];
    return result.value;
  }

  [[nodiscard]] bool is_stationary([[maybe_unused]] const law_values& p) const override {
    if constexpr (requires { policy_.is_stationary(as<double>(p)); }) {
      return policy_.is_stationary(as<double>(p));
    } else {
      return has_marginal<Policy>;
    }
  }

  double draw([[maybe_unused]] random_engine& random, [[maybe_unused]] double lagged,
              [[maybe_unused]] const law_values& p) const override {
    if constexpr (requires { policy_.draw(random, lagged, as<double>(p)); }) {
      return policy_.draw(random, lagged, as<double>(p));
    } else {
      return not_a_number;
    }
  }

  [[nodiscard]] double hazard_peak([[maybe_unused]] double lagged,
                                   [[maybe_unused]] const law_values& p) const override {
    if constexpr (requires { policy_.hazard_peak(lagged, as<double>(p)); }) {
      return policy_.hazard_peak(lagged, as<double>(p));
    } else {
      return not_a_number;
    }
  }

  [[nodiscard]] double highest_hazard([[maybe_unused]] const law_values& p) const override {
    if constexpr (requires { policy_.highest_hazard(as<double>(p)); }) {
      return policy_.highest_hazard(as<double>(p));
    } else {
      return not_a_number;
    }
  }

  void factorise([[maybe_unused]] side which, [[maybe_unused]] length_view given,
                 [[maybe_unused]] const law_values& p,
                 [[maybe_unused]] factors<double*> out) const override {
    if constexpr (in_lanes) {
      for_each_pack<0>(which, given, p,
                       [&](std::size_t first, std::size_t count, const factors<lanes<0>>& found) {
                         std::copy_n(found.term.value.begin(), count, out.term + first);
                         std::copy_n(found.link.value.begin(), count, out.link + first);
                       });
    } else if constexpr (split.has_value()) {
      for (std::size_t i = 0; i < given.size(); ++i) {
        const auto [term, link] = factors_of(which, given.lengths[i], given.logs[i], as<double>(p));
        out.term[i] = term;
        out.link[i] = link;
      }
    }
  }

  void pull_back([[maybe_unused]] side which, [[maybe_unused]] length_view given,
                 [[maybe_unused]] const law_values& p,
                 [[maybe_unused]] factors<const double*> weights,
                 [[maybe_unused]] law_values& by_value,
                 [[maybe_unused]] double* by_log_length) const override {
    if constexpr (in_lanes) {
      for_each_pack<size + 1>(
          which, given, p,
          [&](std::size_t first, std::size_t count, const factors<lanes<size + 1>>& found) {
            const auto& [term, link] = found;
            for (std::size_t k = 0; k < size; ++k)
              by_value[k] += dot(weights.term + first, term.slopes[k].data(), count) +
                             dot(weights.link + first, link.slopes[k].data(), count);
            for (std::size_t i = 0; by_log_length != nullptr && i < count; ++i)
              by_log_length[first + i] += weights.term[first + i] * term.slopes[size][i] +
                                          weights.link[first + i] * link.slopes[size][i];
          });
    } else if constexpr (split.has_value()) {
      for (std::size_t i = 0; i < given.size(); ++i) {
        const number length = variable(given.lengths[i], size);
        const auto [term, link] =
            factors_of(which, length, length.chain(given.logs[i], 1 / length.value), as<number>(p));
        const number sum = weights.term[i] * term + weights.link[i] * link;
        for (std::size_t k = 0; k < size; ++k) by_value[k] += sum.slopes[k];
        if (by_log_length != nullptr) by_log_length[i] += sum.slopes[size] * length.value;
      }
    }
  }

  double exponent([[maybe_unused]] const law_values& p,
                  [[maybe_unused]] law_values& slopes) const override {
    if constexpr (split == pairing::log_sum) {
      const number result = policy_.exponent(as<number>(p));
      std::copy_n(result.slopes.begin(), size, slopes.begin());
      return result.value;
    } else {
      return 0;
    }
  }

 private:
  static number variable(double value, std::size_t place) {
    number result{value};
    result.slopes[place] = 1;
    return result;
  }

  template <class Scalar>
  static std::array<Scalar, size> as(const law_values& p) {
    std::array<Scalar, size> result{};
    for (std::size_t k = 0; k < size; ++k) {
      result[k] = p[k];
      if constexpr (!std::same_as<Scalar, double> && !std::same_as<Scalar, dual<0>>)
        result[k].slopes[k] = 1;
    }
    return result;
  }

  template <class Scalar>
  [[nodiscard]] Scalar term(outcome asked, [[maybe_unused]] bool marginal, const Scalar& length,
                            const Scalar& lagged, const std::array<Scalar, size>& p) const {
    if constexpr (has_marginal<Policy>) {
      if (marginal)
        return asked == outcome::ended ? policy_.marginal_log_density(length, p)
                                       : policy_.marginal_log_survival(length, p);
    }
    if (asked == outcome::ended) return policy_.log_density(length, lagged, p);
    return policy_.log_survival(length, lagged, p);
  }

  template <class Value, class Scalar>
  [[nodiscard]] factors<Value> factors_of([[maybe_unused]] side which, const Value& length,
                                          const Value& log_length,
                                          const std::array<Scalar, size>& p) const {
    if constexpr (split != pairing::none) {
      if (which == side::lagged) return policy_.lagged_factors(length, log_length, p);
    }
    return policy_.own_factors(length, log_length, p);
  }

  /// The last slope, if there are any, is by the logarithm of the length.
  template <std::size_t Slopes, class Visit>
  void for_each_pack(side which, length_view given, const law_values& p, Visit visit) const {
    const auto values = as<dual<Slopes>>(p);
    lanes<Slopes> length{};
    lanes<Slopes> log_length{};
    length.value.fill(1);
    for (std::size_t first = 0; first < given.size(); first += lanes<Slopes>::width) {
      const std::size_t count = std::min(lanes<Slopes>::width, given.size() - first);
      std::copy_n(&given.lengths[first], count, length.value.begin());
      std::copy_n(&given.logs[first], count, log_length.value.begin());
      if constexpr (Slopes > 0) {
        length.slopes.back() = length.value;
        log_length.slopes.back().fill(1);
      }
      visit(first, count, factors_of(which, length, log_length, values));
    }
  }

  Policy policy_;
};

}  // namespace stipple::detail
