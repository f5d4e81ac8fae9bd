#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include <stipple/concepts/policies.hpp>
#include <stipple/support/config.hpp>

namespace stipple {

/// For a `trend_baseline`.
struct trend_values {
  /// The trend runs over this span. Before and after it, the rate stays as at its ends.
  interval span{};
  /// From 1, for steady growth or decline, to 8.
  std::size_t degree = 1;
  std::vector<double> rates{1};  ///< By type.
  /// By type and then degree; 0 by default.
  std::vector<std::vector<double>> coefficients{};
};

/// A smooth drift: rate * exp(sum over k of trend[k] P_k(x)), where P_k is Legendre's polynomial of
/// degree k, and x runs from -1 to 1 over the span. At degree 1, the rate grows by exp(2 trend).
class trend_baseline {
 public:
  static constexpr std::string_view family = "trend";  ///< Its name in files and specifications.
  static constexpr std::size_t highest_degree = 8;     ///< The limit on `degree`.

  /// Throws `argument_error` for an empty span, or a value out of its range.
  explicit trend_baseline(const trend_values& given);

  /// With the types of the data, and their trends to first order.
  [[nodiscard]] trend_baseline suited_to(const events& data) const;

  /// Outside it, the rate stays as at its ends.
  [[nodiscard]] const interval& span() const { return span_; }
  /// Of the polynomial in the exponent.
  [[nodiscard]] std::size_t degree() const { return degree_; }

  /// @name As a baseline
  /// See `stipple::baseline`.
  ///@{
  [[nodiscard]] std::size_t type_count() const { return values_.size() / (degree_ + 1); }
  [[nodiscard]] double rate(std::size_t type, double time) const;
  [[nodiscard]] rate_bound bound(std::size_t type, double time) const;
  [[nodiscard]] value_range range(std::size_t type, double from, double to) const;
  [[nodiscard]] double integral(std::size_t type, double from, double to) const;
  void add_rate_gradient(std::size_t type, double time, double factor,
                         std::span<double> gradient) const;
  void add_integral_gradient(std::size_t type, double from, double to, double factor,
                             std::span<double> gradient) const;
  /// For each type "baseline", and then "trend" by degree.
  [[nodiscard]] std::vector<model_parameter> parameters(
      const std::vector<std::string>& type_names) const;
  [[nodiscard]] std::span<const double> values() const { return values_; }
  [[nodiscard]] trend_baseline with_values(std::span<const double> values) const;
  ///@}

 private:
  [[nodiscard]] std::size_t first_of(std::size_t type) const { return type * (degree_ + 1); }
  [[nodiscard]] double position(double time) const;
  [[nodiscard]] double shape(std::size_t type, double time) const;
  /// A bound on the slope of the exponent, by time.
  [[nodiscard]] double steepness(std::size_t type) const;
  template <class Visit>
  void for_each_node(std::size_t type, double from, double to, Visit visit) const;

  interval span_;
  std::size_t degree_;
  std::vector<double> values_;  // For each type its rate, and then its coefficients.
};

}  // namespace stipple

#ifdef STIPPLE_HEADER_ONLY
#include <stipple/impl/baselines/trend.ipp>
#endif
