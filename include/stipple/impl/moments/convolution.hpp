#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <vector>

#include <boost/math/quadrature/gauss.hpp>

#include <stipple/impl/kernels/delay_law.hpp>
#include <stipple/numeric/piecewise_polynomial.hpp>

namespace stipple::detail {

/// Convolves a kernel with piecewise polynomials. The kernel's ages are cut into panels on which it
/// is smooth: they double in width, which suits poles and power laws, and are halved at kinks.
class convolution {
 public:
  /// Ages below `youngest` are treated as 0.
  convolution(const delay_law& law, double youngest, double oldest)
      : law_{&law}, edges_{youngest}, at_once_{law.cdf(youngest)} {
    for (double width = youngest; edges_.back() < oldest;) {
      const double from = edges_.back();
      const double whole = integral(from, from + width);
      const double exact = law.cdf(from + width) - law.cdf(from);
      const double rough = boost::math::quadrature::gauss<double, 10>::integrate(
          [&](double age) { return law.density(age); }, from, from + width);
      const double allowed = 1e-13 * std::max(1.0, law.cdf(from));
      if (std::abs(whole - exact) + std::abs(whole - rough) > allowed && width > 1e-12 * from) {
        width /= 2;
        continue;
      }
      if (edges_.size() > 5000)
        fail("the kernel's cdf is not the integral of its density near age ", from);
      edges_.push_back(from + width);
      negligible_.push_back(whole < 1e-30);
      if (!negligible_.back()) spent_from_ = edges_.back();
      width = std::min(2 * width, edges_.back());
    }
  }

  /// The share of each node's value in the integral of density(time - x) f(x) over that part of
  /// the panel [from, to] that is before `time`.
  [[nodiscard]] gauss_rule::column shares(double time, double from, double to) const {
    const gauss_rule& rule = gauss_rule::get();
    gauss_rule::column result = gauss_rule::column::Zero();
    if (time <= to) result = at_once_ * rule.basis((time - from) / (to - from));
    const double youngest = std::max(time - to, edges_.front());
    const double oldest = time - from;
    std::size_t panel = std::ranges::upper_bound(edges_, youngest) - edges_.begin() - 1;
    for (; panel + 1 < edges_.size() && edges_[panel] < oldest; ++panel) {
      if (negligible_[panel]) continue;
      if (time > to && edges_[panel] <= youngest && oldest <= edges_[panel + 1]) {
        int node = 0;
        rule.for_each_node(from, to, [&](double x, double weight) {
          result[node++] = weight * law_->density(time - x);
        });
        break;
      }
      rule.for_each_node(std::max(edges_[panel], youngest), std::min(edges_[panel + 1], oldest),
                         [&](double age, double weight) {
                           result += weight * law_->density(age) *
                                     rule.basis(std::clamp((oldest - age) / (to - from), 0.0, 1.0));
                         });
    }
    return result;
  }

  [[nodiscard]] double density(double age) const { return law_->density(age); }
  [[nodiscard]] double cdf(double age) const { return law_->cdf(age); }
  /// Whether the kernel is negligible from this age on.
  [[nodiscard]] bool is_spent(double age) const { return age >= spent_from_; }

  /// The narrowest stretch, at this age or later, on which the kernel is one polynomial.
  [[nodiscard]] double resolution(double age) const {
    double narrowest = infinity;
    for (std::size_t panel = negligible_.size(); panel-- > 0 && edges_[panel + 1] > age;) {
      if (!negligible_[panel]) narrowest = std::min(narrowest, edges_[panel + 1] - edges_[panel]);
    }
    return narrowest;
  }

 private:
  [[nodiscard]] double integral(double from, double to) const {
    double sum = 0;
    gauss_rule::get().for_each_node(
        from, to, [&](double age, double weight) { sum += weight * law_->density(age); });
    return sum;
  }

  const delay_law* law_;
  std::vector<double> edges_;
  std::vector<bool> negligible_;
  double at_once_;
  double spent_from_ = edges_.front();
};

}  // namespace stipple::detail
