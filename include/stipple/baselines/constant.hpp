#pragma once

#include <cstddef>
#include <initializer_list>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <stipple/concepts/process.hpp>
#include <stipple/core/parameter.hpp>

namespace stipple {

/// One constant rate for each type: `constant_baseline{0.5}`, `constant_baseline{0.5, 0.2}`.
class constant_baseline {
 public:
  static constexpr std::string_view family = "constant";  ///< Its name in files and specifications.

  /// The rates by type. Throws `argument_error` if there is none, or one is negative or not finite.
  constant_baseline(std::initializer_list<double> rates)
      : constant_baseline{std::vector<double>(rates)} {}

  /// The same from a vector.
  explicit constant_baseline(std::vector<double> rates) : rates_{std::move(rates)} {
    if (rates_.empty()) detail::fail("constant_baseline needs a rate for at least one type");
    for (std::size_t type = 0; type < rates_.size(); ++type) {
      if (const char* rule = detail::broken_rule(domain::non_negative, rates_[type])) {
        detail::fail("baseline: the rate of type ", type, " must be ", rule, ", got ",
                     rates_[type]);
      }
    }
  }

  /// @name As a baseline
  /// See `stipple::baseline`.
  ///@{
  [[nodiscard]] std::size_t type_count() const { return rates_.size(); }
  [[nodiscard]] static constexpr bool stepwise() { return true; }
  [[nodiscard]] double rate(std::size_t type, double /*time*/ = 0) const { return rates_[type]; }
  [[nodiscard]] double integral(std::size_t type, double from, double to) const {
    return rates_[type] * (to - from);
  }
  [[nodiscard]] rate_bound bound(std::size_t type, double /*time*/) const {
    return {.rate = rates_[type]};
  }

  static void add_rate_gradient(std::size_t type, double /*time*/, double factor,
                                std::span<double> gradient) {
    gradient[type] += factor;
  }
  static void add_integral_gradient(std::size_t type, double from, double to, double factor,
                                    std::span<double> gradient) {
    gradient[type] += factor * (to - from);
  }

  [[nodiscard]] std::vector<model_parameter> parameters(
      const std::vector<std::string>& type_names) const {
    std::vector<model_parameter> result;
    for (std::size_t type = 0; type < rates_.size(); ++type) {
      result.push_back({non_negative("baseline", 1, dimension::per_time),
                        rates_.size() == 1 ? "" : type_names[type], type});
    }
    return result;
  }
  [[nodiscard]] std::span<const double> values() const { return rates_; }
  [[nodiscard]] static constant_baseline with_values(std::span<const double> values) {
    return constant_baseline{std::vector<double>(values.begin(), values.end())};
  }
  ///@}

 private:
  std::vector<double> rates_;
};

}  // namespace stipple
