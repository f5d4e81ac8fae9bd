#pragma once

#include <array>
#include <cmath>
#include <cstddef>
#include <utility>

#include <stipple/concepts/transition.hpp>
#include <stipple/numeric/lanes.hpp>

namespace stipple::detail {

/// A law of durations as a transition that ignores the lagged one: immigration, and renewal.
template <duration_law Law>
class memoryless {
 public:
  using law_type = Law;
  static constexpr std::array parameters = Law::parameters;
  static constexpr pairing pairs_by = pairing::none;
  static constexpr bool in_lanes =
      requires(const Law& law, lanes<0> many, std::array<dual<0>, parameter_count<Law>> p) {
        law.log_density_in_lanes(many, p);
      };
  static constexpr bool proportional = requires { requires Law::proportional; };

  explicit memoryless(Law law) : law_{std::move(law)} {}

  [[nodiscard]] values_of<Law> values() const { return values_in(law_); }

  template <class Scalar, std::size_t Size>
  [[nodiscard]] Scalar log_density(const Scalar& x, const Scalar& /*lagged*/,
                                   const std::array<Scalar, Size>& p) const {
    return log_density_of(law_, x, p);
  }

  template <class Scalar, std::size_t Size>
  [[nodiscard]] Scalar log_survival(const Scalar& x, const Scalar& /*lagged*/,
                                    const std::array<Scalar, Size>& p) const {
    return log_survival_of(law_, x, p);
  }

  template <class Scalar, std::size_t Size>
  [[nodiscard]] Scalar marginal_log_density(const Scalar& x,
                                            const std::array<Scalar, Size>& p) const {
    return log_density_of(law_, x, p);
  }

  template <class Scalar, std::size_t Size>
  [[nodiscard]] Scalar marginal_log_survival(const Scalar& x,
                                             const std::array<Scalar, Size>& p) const {
    return log_survival_of(law_, x, p);
  }

  [[nodiscard]] double draw(random_engine& random, double /*lagged*/, const values_of<Law>& p) const
    requires has_draw<Law>
  {
    return law_.draw(random, p);
  }

  [[nodiscard]] double hazard_peak(double /*lagged*/, const values_of<Law>& p) const
    requires requires(const Law& law) { law.hazard_peak(p); }
  {
    return law_.hazard_peak(p);
  }

  [[nodiscard]] double highest_hazard(const values_of<Law>& p) const
    requires requires(const Law& law) { law.hazard_peak(p); }
  {
    const double age = law_.hazard_peak(p);
    return std::isinf(age) ? infinity
                           : std::exp(log_density(age, 0.0, p) - log_survival(age, 0.0, p));
  }

  template <class Value, class Scalar, std::size_t Size>
  [[nodiscard]] factors<Value> own_factors(const Value& x, const Value& /*log_x*/,
                                           const std::array<Scalar, Size>& p) const {
    if constexpr (in_lanes) {
      return {law_.log_density_in_lanes(x, p), x};
    } else {
      return {log_density_of(law_, x, p), x};
    }
  }

 private:
  Law law_;
};

}  // namespace stipple::detail
