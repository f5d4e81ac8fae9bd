#include <array>
#include <cmath>
#include <vector>

#include <boost/math/quadrature/gauss.hpp>

#include "support/kernel_cases.hpp"

namespace {

/// By quadrature in the logarithm of the age.
brute::delay tapered_by_quadrature(double power, double scale, double taper) {
  const auto height = [=](double age) {
    return std::pow(1 + age / scale, -power) * std::exp(-age / taper);
  };
  const auto area = [=](double age) {
    const double end = std::log1p(std::min(age, 50 * taper) / scale);
    double sum = 0;
    for (int k = 0; k < 12; ++k)
      sum += boost::math::quadrature::gauss<double, 20>::integrate(
          [&](double u) { return scale * std::exp(u) * height(scale * std::expm1(u)); },
          end * k / 12, end * (k + 1) / 12);
    return sum;
  };
  const double whole = area(50 * taper);
  return {[=](double age) { return height(age) / whole; },
          [=](double age) { return area(age) / whole; }};
}

}  // namespace

TEST_CASE("The tapered Omori kernel agrees with quadrature at any power and taper") {
  for (const auto& [power, scale, taper] : {std::array{0.3, 0.01, 5.0},
                                            {1.0, 0.001, 300.0},
                                            {2.0, 0.05, 2.0},
                                            {1.2, 3.0, 0.4},
                                            {9.0, 1.0, 20.0}}) {
    INFO("power " << power << ", scale " << scale << ", taper " << taper);
    const st::tapered_omori_kernel kernel{{power, scale, taper}};
    const brute::delay twin = tapered_by_quadrature(power, scale, taper);
    for (const double age : {1e-9, 0.01, 1.0, 3.9 * taper, 4.1 * taper, 1e6}) {
      CHECK_THAT(kernel.density(age, kernel.values()), near(twin.density(age), 1e-9));
      CHECK_THAT(kernel.cdf(age, kernel.values()), near(twin.cdf(age), 1e-9));
    }
    st::random_engine random{1};
    std::vector<double> gaps(1000);
    for (double& gap : gaps)
      gap = -std::log1p(-twin.cdf(st::tapered_omori_kernel::draw(random, kernel.values())));
    CHECK(st::kolmogorov_smirnov(gaps).p_value > 0.001);

    const auto model = two_types<st::tapered_omori_kernel>(kernel);
    const st::sequence run = simulated(model, 50);
    CHECK_THAT(st::log_likelihood(model, run),
               near(brute::hawkes{{0.5, 0.2}, model.branching(), twin}.log_likelihood(run), 1e-8));
    check_gradient(model, run, 2e-5);
  }
}
