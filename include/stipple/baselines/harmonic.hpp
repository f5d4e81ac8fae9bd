#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numbers>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include <stipple/concepts/policies.hpp>
#include <stipple/core/cycle_clock.hpp>
#include <stipple/core/summary.hpp>
#include <stipple/numeric/piecewise_polynomial.hpp>
#include <stipple/numeric/waves.hpp>

namespace stipple {

/// For a `harmonic_baseline`.
struct harmonic_values {
  double period = 0;             ///< In model time. It has no default.
  std::size_t harmonics = 2;     ///< The number of sines, and of cosines: from 1 to 100.
  std::vector<double> rates{1};  ///< By type.
  /// By type and then harmonic; 0 by default.
  std::vector<std::vector<double>> sines{};
  std::vector<std::vector<double>> cosines{};  ///< Laid out as the sines are.
  /// With this, the cycle goes by its clock, as that of a `piecewise_baseline` does.
  std::optional<time_axis> axis{};
};

/// A smooth cycle: rate * exp(sum over k of sine[k] sin(k x) + cosine[k] cos(k x)), where x is
/// 2 pi time / period. In the exponent, any coefficients give a positive rate.
class harmonic_baseline {
 public:
  static constexpr std::string_view family = "harmonic";  ///< Its name in files and specifications.

  /// Throws `argument_error` for a value out of its range, or coefficients that do not match the
  /// types and harmonics.
  explicit harmonic_baseline(const harmonic_values& given)
      : period_{detail::checked("baseline: period", domain::positive, given.period)},
        harmonics_{given.harmonics},
        clock_{period_, given.axis} {
    if (harmonics_ == 0 || harmonics_ > 100)
      detail::fail("baseline: harmonics must be from 1 to 100, got ", harmonics_);
    if (given.rates.empty()) detail::fail("harmonic_baseline needs a rate for at least one type");
    for (std::size_t type = 0; type < given.rates.size(); ++type) {
      values_.push_back(
          detail::checked("baseline: a rate", domain::non_negative, given.rates[type]));
      for (const auto* table : {&given.sines, &given.cosines}) {
        if (!table->empty() &&
            (table->size() != given.rates.size() || (*table)[type].size() != harmonics_)) {
          detail::fail("baseline: sines and cosines need a row for each type, with ",
                       detail::counted(harmonics_, "harmonic"));
        }
        for (std::size_t k = 0; k < harmonics_; ++k) {
          values_.push_back(detail::checked("baseline: a coefficient", domain::real,
                                            table->empty() ? 0 : (*table)[type][k]));
        }
      }
    }
  }

  /// With the types of the data, and their cycles to first order.
  [[nodiscard]] harmonic_baseline suited_to(const events& data) const {
    harmonic_baseline result = *this;
    std::vector<double>& sums = result.values_;
    sums.assign(data.type_count() * stride(), 0.0);
    detail::for_each_tally(data, [&](const detail::tally& each) {
      double* const own = &sums[each.type * stride()];
      own[0] += each.count;
      for_each_wave(each.time(),
                    [&](std::size_t entry, double wave) { own[entry] += each.count * wave; });
    });
    for (std::size_t type = 0; type < data.type_count(); ++type) {
      double* const own = &sums[type * stride()];
      for (std::size_t entry = 1; entry < stride(); ++entry) own[entry] *= 2 / (own[0] + 10);
      const double count = std::exchange(own[0], 1.0);
      own[0] =
          count / std::max(data.duration(), 1e-300) * period_ / result.integral(type, 0, period_);
    }
    return result;
  }

  /// In model time.
  [[nodiscard]] double period() const { return period_; }
  /// The number of sines, and of cosines.
  [[nodiscard]] std::size_t harmonics() const { return harmonics_; }
  /// Nothing unless the cycle goes by a clock.
  [[nodiscard]] std::optional<time_axis> axis() const { return clock_.axis(); }
  /// @name As a baseline
  /// See `stipple::baseline`.
  ///@{
  [[nodiscard]] std::size_t type_count() const { return values_.size() / stride(); }

  [[nodiscard]] double rate(std::size_t type, double time) const {
    return values_[type * stride()] * shape(type, time);
  }
  [[nodiscard]] rate_bound bound(std::size_t type, double time) const {
    return {values_[type * stride()] * std::exp(amplitude(type, 0)), clock_.at(time).until};
  }
  [[nodiscard]] value_range range(std::size_t type, double from, double to) const {
    const double middle = rate(type, (from + to) / 2);
    const double swing = std::exp(std::min(
        amplitude(type, 1) * std::numbers::pi * (to - from) / period_, 2 * amplitude(type, 0)));
    return {middle / swing, middle * swing};
  }
  [[nodiscard]] double integral(std::size_t type, double from, double to) const {
    double total = 0;
    for_each_node(type, from, to,
                  [&](double time, double weight) { total += weight * rate(type, time); });
    return total;
  }

  void add_rate_gradient(std::size_t type, double time, double factor,
                         std::span<double> gradient) const {
    const double by_level = factor * shape(type, time);
    gradient[type * stride()] += by_level;
    for_each_wave(time, [&](std::size_t entry, double wave) {
      gradient[type * stride() + entry] += by_level * values_[type * stride()] * wave;
    });
  }
  void add_integral_gradient(std::size_t type, double from, double to, double factor,
                             std::span<double> gradient) const {
    for_each_node(type, from, to, [&](double time, double weight) {
      add_rate_gradient(type, time, factor * weight, gradient);
    });
  }

  /// For each type "baseline", and then "sin" and "cos" by harmonic.
  [[nodiscard]] std::vector<model_parameter> parameters(
      const std::vector<std::string>& type_names) const {
    std::vector<model_parameter> result;
    for (std::size_t type = 0; type < type_count(); ++type) {
      const std::string own = type_count() == 1 ? "" : type_names[type];
      result.push_back({non_negative("baseline", 1, dimension::per_time), own, type});
      for (const std::string_view wave : {"sin", "cos"}) {
        for (std::size_t k = 1; k <= harmonics_; ++k) {
          result.push_back({real(wave).searched_in(-30, 30),
                            detail::concat(own, own.empty() ? "" : ":", k), type});
        }
      }
    }
    return result;
  }

  [[nodiscard]] std::span<const double> values() const { return values_; }
  [[nodiscard]] harmonic_baseline with_values(std::span<const double> values) const {
    harmonic_baseline result = *this;
    detail::copy_values("baseline", values, result.values_);
    return result;
  }
  ///@}

 private:
  [[nodiscard]] std::size_t stride() const { return 1 + 2 * harmonics_; }

  /// Calls visit(entry, value) for each sine and cosine, with its place among a type's values.
  template <class Visit>
  void for_each_wave(double time, Visit visit) const {
    const double angle = detail::angle_in_cycle(time + clock_.at(time).shift, period_);
    detail::for_each_harmonic(std::sin(angle), std::cos(angle), harmonics_,
                              [&](std::size_t k, double sine, double cosine) {
                                visit(k, sine);
                                visit(harmonics_ + k, cosine);
                              });
  }

  [[nodiscard]] double shape(std::size_t type, double time) const {
    double exponent = 0;
    for_each_wave(time, [&](std::size_t entry, double wave) {
      exponent += values_[type * stride() + entry] * wave;
    });
    return std::exp(exponent);
  }

  /// A bound on the exponent, or on its first derivative by the angle.
  [[nodiscard]] double amplitude(std::size_t type, int derivative) const {
    const double* const own = &values_[type * stride()];
    double total = 0;
    for (std::size_t k = 1; k <= harmonics_; ++k) {
      total += (derivative == 0 ? 1 : static_cast<double>(k)) *
               std::sqrt(own[k] * own[k] + own[harmonics_ + k] * own[harmonics_ + k]);
    }
    return total;
  }

  /// Gauss panels that are narrow enough to be exact in doubles. Whole cycles are taken once.
  template <class Visit>
  void for_each_node(std::size_t type, double from, double to, Visit visit) const {
    const double per_cycle =
        4 * static_cast<double>(harmonics_) + std::min(amplitude(type, 1), 1e3);
    const auto cover = [&](double start, double length, double times) {
      detail::gauss_rule::cover(start, length, per_cycle * length / period_,
                                [&](double time, double weight) { visit(time, times * weight); });
    };
    while (from < to) {
      const double until = std::min(clock_.at(from).until, to);
      const double cycles = std::floor((until - from) / period_);
      if (cycles > 0) cover(from, period_, cycles);
      cover(from, std::max(until - from - cycles * period_, 0.0), 1);
      from = until;
    }
  }

  double period_;
  std::size_t harmonics_;
  detail::cycle_clock clock_;
  std::vector<double> values_;  // For each type its rate, its sines and its cosines.
};

}  // namespace stipple
