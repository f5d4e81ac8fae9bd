#pragma once

#include <memory>
#include <span>
#include <string>
#include <vector>

#include <stipple/baselines/any.hpp>
#include <stipple/baselines/step_grid.hpp>
#include <stipple/support/config.hpp>

namespace stipple {

/// Known numbers that change in steps, such as a price or a promotion.
struct covariate_table {
  std::vector<std::string> names{};  ///< One for each covariate, all different.
  /// Each row holds from its time on. They must rise.
  std::vector<double> times{};
  /// By name and then row.
  std::vector<std::vector<double>> values{};
  /// The last row holds up to this time. No forecast may go beyond it.
  double until = 0;
};

/// Any baseline, times exp(sum over the covariates of effect * (value - reference)). Each type has
/// its own effects.
class covariate_baseline {
 public:
  /// Its name in files and specifications.
  static constexpr std::string_view family = "covariate";

  /// `effects` go by type and then name, and are 0 by default. A reference is by default 0 or,
  /// where that is far from the values, the first of them. Throws `argument_error` for parts that
  /// do not agree.
  covariate_baseline(any_baseline inner, covariate_table table,
                     const std::vector<std::vector<double>>& effects = {},
                     std::vector<double> references = {});

  /// With the inner baseline suited to the data, and all effects 0.
  [[nodiscard]] covariate_baseline suited_to(const events& data) const {
    return {inner_.suited_to(data), table(), {}, references()};
  }

  /// The baseline that the covariates multiply.
  [[nodiscard]] const any_baseline& inner() const { return inner_; }
  /// The covariates over time.
  [[nodiscard]] const covariate_table& table() const { return layout_->table; }
  /// By covariate: the value at which it leaves the rate as it is.
  [[nodiscard]] const std::vector<double>& references() const { return layout_->references; }
  /// By type and then covariate.
  [[nodiscard]] std::vector<std::vector<double>> effects() const;
  /// What the covariates multiply a type's rate by.
  [[nodiscard]] double multiplier(std::size_t type, double time) const {
    return multiplier_in(type, layout_->grid.at(time).piece);
  }

  /// @name As a baseline
  /// See `stipple::baseline`.
  ///@{
  [[nodiscard]] std::size_t type_count() const { return inner_.type_count(); }
  [[nodiscard]] bool stepwise() const { return inner_.stepwise(); }
  [[nodiscard]] bool closes() const { return inner_.closes(); }
  [[nodiscard]] stipple::opening opening(double time) const { return inner_.opening(time); }
  [[nodiscard]] double rate(std::size_t type, double time) const {
    return multiplier(type, time) * inner_.rate(type, time);
  }
  [[nodiscard]] rate_bound bound(std::size_t type, double time) const;
  [[nodiscard]] value_range range(std::size_t type, double from, double to) const;
  [[nodiscard]] double integral(std::size_t type, double from, double to) const;
  void add_rate_gradient(std::size_t type, double time, double factor,
                         std::span<double> gradient) const;
  void add_integral_gradient(std::size_t type, double from, double to, double factor,
                             std::span<double> gradient) const;

  /// Those of the inner baseline, and then the effects.
  [[nodiscard]] std::vector<model_parameter> parameters(
      const std::vector<std::string>& type_names) const;
  [[nodiscard]] std::span<const double> values() const { return values_; }
  [[nodiscard]] covariate_baseline with_values(std::span<const double> values) const;
  ///@}

 private:
  struct layout {
    covariate_table table;
    std::vector<double> references;
    detail::step_grid grid;
  };

  [[nodiscard]] std::size_t first_effect(std::size_t type) const {
    return inner_.values().size() + type * table().names.size();
  }
  [[nodiscard]] double multiplier_in(std::size_t type, std::size_t row) const;
  void add_to_effects(std::size_t type, std::size_t row, double factor,
                      std::span<double> gradient) const;
  /// Calls visit(row, from, to) for each part of a time.
  template <class Visit>
  void for_each_row(double from, double to, Visit visit) const;

  any_baseline inner_;
  std::shared_ptr<const layout> layout_;
  std::vector<double> values_;
};

/// The baseline that the covariates multiply; or else the baseline itself.
[[nodiscard]] inline const any_baseline& without_covariates(const any_baseline& background) {
  const auto* const found = background.get_if<covariate_baseline>();
  return found != nullptr ? found->inner() : background;
}

}  // namespace stipple

#ifdef STIPPLE_HEADER_ONLY
#include <stipple/impl/baselines/covariate.ipp>
#endif
