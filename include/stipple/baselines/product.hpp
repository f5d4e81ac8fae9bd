#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include <stipple/baselines/any.hpp>
#include <stipple/baselines/covariate.hpp>
#include <stipple/support/config.hpp>

namespace stipple {

/// Several baselines multiplied, such as a weekly cycle and a trend. The first has the rate of each
/// type. The others have one type, and their shape is shared by all: their rates are named
/// "factor", and a fit holds the largest of each.
class product_baseline {
 public:
  static constexpr std::string_view family = "product";  ///< Its name in files and specifications.

  /// Throws `argument_error` for fewer than two factors, or for a later one that has several types
  /// or closes. If several are smooth, they must be trends and harmonic cycles.
  explicit product_baseline(std::vector<any_baseline> factors);

  /// With the types of the data, and each factor as it would suit them alone.
  [[nodiscard]] product_baseline suited_to(const events& data) const;

  /// In the order given.
  [[nodiscard]] const std::vector<any_baseline>& factors() const { return factors_; }

  /// @name As a baseline
  /// See `stipple::baseline`.
  ///@{
  [[nodiscard]] std::size_t type_count() const { return factors_[0].type_count(); }
  [[nodiscard]] bool stepwise() const { return smooth_count_ == 0; }
  [[nodiscard]] bool closes() const { return factors_[0].closes(); }
  [[nodiscard]] stipple::opening opening(double time) const { return factors_[0].opening(time); }
  [[nodiscard]] double rate(std::size_t type, double time) const {
    return rate_without(factors_.size(), type, time);
  }
  [[nodiscard]] rate_bound bound(std::size_t type, double time) const;
  [[nodiscard]] value_range range(std::size_t type, double from, double to) const;
  [[nodiscard]] double integral(std::size_t type, double from, double to) const;
  void add_rate_gradient(std::size_t type, double time, double factor,
                         std::span<double> gradient) const;
  void add_integral_gradient(std::size_t type, double from, double to, double factor,
                             std::span<double> gradient) const;
  [[nodiscard]] std::vector<model_parameter> parameters(
      const std::vector<std::string>& type_names) const;
  [[nodiscard]] std::span<const double> values() const { return values_; }
  [[nodiscard]] product_baseline with_values(std::span<const double> values) const;
  ///@}

 private:
  static std::size_t type_in(std::size_t factor, std::size_t type) {
    return factor == 0 ? type : 0;
  }
  /// The product of all factors but one or two.
  [[nodiscard]] double rate_without(std::size_t factor, std::size_t type, double time,
                                    std::size_t another = -1) const;
  /// Calls visit(from, to) for pieces in which only the inner factor, or else the smooth ones,
  /// change.
  template <class Visit>
  void for_each_piece(std::size_t type, double from, double to, Visit visit) const;
  template <class Visit>
  void for_each_node(double from, double to, Visit visit) const;

  std::vector<any_baseline> factors_;
  std::vector<std::size_t> firsts_;  // Where each factor's values begin.
  std::vector<std::size_t> held_;
  std::vector<double> values_;
  std::size_t smooth_count_ = 0;
  std::size_t inner_ = 0;  // The factor that changes most often. It integrates itself.
  double panel_ = detail::infinity;
};

/// Those of a product; or else the baseline itself. Covariates are left out.
[[nodiscard]] inline std::vector<any_baseline> factors_of(const any_baseline& background) {
  const any_baseline& inner = without_covariates(background);
  const auto* const product = inner.get_if<product_baseline>();
  return product != nullptr ? product->factors() : std::vector{inner};
}

}  // namespace stipple

#ifdef STIPPLE_HEADER_ONLY
#include <stipple/impl/baselines/product.ipp>
#endif
