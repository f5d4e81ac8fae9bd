#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <span>
#include <utility>
#include <vector>

#include <stipple/concepts/kernel.hpp>
#include <stipple/numeric/lanes.hpp>
#include <stipple/numeric/roots.hpp>

namespace stipple::detail {

/// A value, then its derivative by each kernel parameter.
using with_slopes = std::vector<double>;

/// A kernel at given values, with its type erased: what sums over past events is then compiled
/// once, however many kernels a program uses. Outputs take the value and, if there is room, slopes.
class delay_law {
 public:
  delay_law() = default;
  delay_law(const delay_law&) = delete;
  delay_law& operator=(const delay_law&) = delete;
  virtual ~delay_law() = default;

  virtual void density(double age, std::span<double> out) const = 0;
  virtual void cdf(double age, std::span<double> out) const = 0;
  /// For many positive ages at once. It leaves room for a slope by the age, which may be wrong.
  virtual void log_densities(std::span<const double> ages, block_out out) const = 0;
  /// The highest density at this age or later; infinite if the kernel does not say.
  [[nodiscard]] virtual double bound(double age) const = 0;
  /// Holds for ages up to `oldest`.
  [[nodiscard]] virtual expansion<with_slopes> expand(double oldest, bool slopes) const = 0;
  /// The integral over all ages.
  [[nodiscard]] virtual double mass() const = 0;
  /// EM's step, if the kernel has one in closed form; otherwise nothing.
  [[nodiscard]] virtual std::vector<double> maximise(double count, std::span<const double> slopes,
                                                     const std::vector<bool>& is_free) const = 0;
  /// The part of the kernel that `draw` draws from. It covers all delays up to `horizon`.
  [[nodiscard]] virtual double drawn_mass(double horizon) const = 0;
  virtual double draw(random_engine& random, double mass, double horizon) const = 0;

  [[nodiscard]] double density(double age) const {
    double value = 0;
    density(age, {&value, 1});
    return value;
  }
  [[nodiscard]] double cdf(double age) const {
    double value = 0;
    cdf(age, {&value, 1});
    return value;
  }

  /// What stability goes by: the whole mass or, where that is infinite, the mass within the reach.
  [[nodiscard]] double counted_mass() const { return std::isinf(mass()) ? 1 : mass(); }

  /// Where a density with one peak is highest, up to `oldest`. That is below twice the median.
  [[nodiscard]] double peak_age(double oldest) const {
    double high = std::min(oldest, 1e30);
    const double half = cdf(high) / 2;
    while (half > 0 && cdf(high / 4) >= half) high /= 2;
    double best = 0;
    double step = high / 64;
    double low = 0;
    for (int round = 0; round < 8; ++round, step /= 8) {
      const int count = round == 0 ? 64 : 16;
      double highest = density(best);
      for (int i = 1; i <= count; ++i) {
        const double value = density(low + i * step);
        if (value > highest) best = low + i * step;
        highest = std::max(highest, value);
      }
      low = std::max(best - step, 0.0);
    }
    return best;
  }

 protected:
  /// The age beyond which the rest of the kernel, up to `oldest`, is lost in rounding.
  [[nodiscard]] double reach(double oldest) const {
    double age = std::min(oldest, 1e30);
    const double whole = cdf(age);
    const auto spent = [&](double at) { return whole > 0 && whole - cdf(at) <= 3e-16 * whole; };
    if (!spent(age / 2)) return infinity;
    while (age > 1e-300 && spent(age / 2)) age /= 2;
    while (age > 1e-300 && spent(age * 0.9)) age *= 0.9;
    return age;
  }
};

template <std::size_t Size>
void write_out(const dual<Size>& number, std::span<double> out) {
  out[0] = number.value;
  std::ranges::copy(number.slopes, out.begin() + 1);
}

template <kernel Kernel>
class kernel_law final : public delay_law {
  static constexpr std::size_t size = parameter_count<Kernel>;

 public:
  kernel_law(Kernel policy, const values_of<Kernel>& values)
      : kernel_{std::move(policy)}, values_{values}, duals_{variables(values)} {
    if constexpr (requires { kernel_.prepared_for(values); })
      kernel_ = kernel_.prepared_for(values);
  }

  void density(double age, std::span<double> out) const override {
    if (out.size() == 1) {
      out[0] = kernel_.density(age, values_);
    } else {
      write_out<size>(kernel_.density(age, duals_), out);
    }
  }

  void cdf(double age, std::span<double> out) const override {
    if (out.size() == 1) {
      out[0] = kernel_.cdf(age, values_);
    } else {
      write_out<size>(kernel_.cdf(age, duals_), out);
    }
  }

  void log_densities(std::span<const double> ages, block_out out) const override {
    constexpr bool in_lanes = requires(lanes<0> many, std::array<dual<0>, size> p) {
      kernel_.log_density_in_lanes(many, p);
    };
    evaluate_block<in_lanes>(ages, values_, out, [this](const auto& age, const auto& p) {
      using std::log;
      if constexpr (in_lanes) {
        return kernel_.log_density_in_lanes(age, p);
      } else {
        return log(kernel_.density(value_of(age), p));
      }
    });
  }

  [[nodiscard]] double bound([[maybe_unused]] double age) const override {
    if constexpr (has_bound<Kernel>) {
      return kernel_.bound(age, values_);
    } else {
      return infinity;
    }
  }

  [[nodiscard]] expansion<with_slopes> expand(double oldest,
                                              [[maybe_unused]] bool slopes) const override {
    expansion<with_slopes> result{.valid_from = infinity};
    if constexpr (has_expansion<Kernel>) {
      result =
          slopes ? erased(kernel_.expand(oldest, duals_)) : erased(kernel_.expand(oldest, values_));
    }
    if (std::isinf(result.valid_from)) result.valid_from = reach(oldest);
    return result;
  }

  [[nodiscard]] double mass() const override {
    if constexpr (requires { kernel_.mass(values_); }) {
      return kernel_.mass(values_);
    } else {
      return 1;
    }
  }

  [[nodiscard]] std::vector<double> maximise([[maybe_unused]] double count,
                                             std::span<const double> slopes,
                                             const std::vector<bool>& is_free) const override {
    values_of<Kernel> gradient{};
    std::array<bool, size> mask{};
    std::copy_n(slopes.begin(), size, gradient.begin());
    std::copy_n(is_free.begin(), size, mask.begin());
    if constexpr (requires { kernel_.maximise(count, gradient, values_, mask); }) {
      const values_of<Kernel> best = kernel_.maximise(count, gradient, values_, mask);
      return {best.begin(), best.end()};
    } else {
      return {};
    }
  }

  [[nodiscard]] double drawn_mass(double horizon) const override {
    return has_draw<Kernel> ? 1 : delay_law::cdf(horizon);
  }

  double draw(random_engine& random, [[maybe_unused]] double mass,
              [[maybe_unused]] double horizon) const override {
    if constexpr (has_draw<Kernel>) {
      return kernel_.draw(random, values_);
    } else if constexpr (has_quantile<Kernel>) {
      return kernel_.quantile(mass * random.uniform(), values_);
    } else {
      const double level = mass * (1 - random.uniform());
      return positive_root([&](double age) { return delay_law::cdf(age) - level; }, horizon,
                           horizon);
    }
  }

 private:
  template <class Scalar>
  static expansion<with_slopes> erased(const expansion<Scalar>& given) {
    expansion<with_slopes> result{.valid_from = given.valid_from};
    for (const auto& term : given.terms) {
      result.terms.push_back({with_slopes(size + 1), with_slopes(size + 1), term.stages});
      write_out<size>(term.weight, result.terms.back().weight);
      write_out<size>(term.rate, result.terms.back().rate);
    }
    return result;
  }

  Kernel kernel_;
  values_of<Kernel> values_;
  duals_of<Kernel> duals_;
};

}  // namespace stipple::detail
