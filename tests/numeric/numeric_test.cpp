#include <cmath>
#include <vector>

#include <Eigen/LU>
#include <boost/math/distributions/chi_squared.hpp>
#include <boost/math/special_functions/gamma.hpp>

#include <stipple/numeric/newton.hpp>
#include <stipple/numeric/spectral_radius.hpp>

#include "support/models.hpp"

TEST_CASE("The spectral radius is right for periodic, reducible and nilpotent matrices") {
  const auto radius = [](const st::branching& given) {
    return st::detail::spectral_radius(given.matrix());
  };
  CHECK_THAT(radius({{0.5, 0.1}, {0.2, 0.3}}), near(0.4 + std::sqrt(0.03), 1e-12));
  CHECK_THAT(radius({{0, 2}, {0.125, 0}}), near(0.5, 1e-12));
  CHECK_THAT(radius({{0.5, 3}, {0, 0.7}}), near(0.7, 1e-12));
  CHECK(radius({{0, 3}, {0, 0}}) == 0);
  CHECK(radius({{0, 0}, {0, 0}}) == 0);
}

TEST_CASE("Tail probabilities match tables") {
  for (const std::size_t degrees : {1, 2, 5, 10, 101}) {
    for (const double statistic : {0.0, 0.3, 9.0, 120.0}) {
      const boost::math::chi_squared law{static_cast<double>(degrees)};
      CHECK_THAT(st::detail::chi_square_tail(statistic, degrees),
                 WithinRel(cdf(complement(law, statistic)), 1e-10));
    }
  }
  // Miller's (1956) critical values at 5%.
  CHECK_THAT(st::detail::kolmogorov_tail(0.40925, 10), near(0.05, 0.002));
  CHECK_THAT(st::detail::kolmogorov_tail(0.13403, 100), near(0.05, 0.0005));
}

TEST_CASE("The incomplete Gamma function's derivative by the shape matches a difference") {
  for (const double shape : {0.05, 1.0, 7.3, 900.0}) {
    for (const double x : {1e-6, 0.5 * shape, shape, 1.1 * shape + 3}) {
      const double difference =
          (boost::math::gamma_p(shape + 1e-6, x) - boost::math::gamma_p(shape - 1e-6, x)) / 2e-6;
      CHECK_THAT(st::detail::gamma_p_by_shape(shape, x), near(difference, 1e-8));
    }
  }
}

TEST_CASE("A power is a sum of exponentials to the tolerance asked for") {
  for (const double tolerance : {1e-4, 1e-10, 1e-13}) {
    for (const double power : {0.0, 0.05, 0.9, 1.5, 21.0}) {
      const auto terms = st::detail::power_sum(power, 1.0, 1, 1e9, tolerance);
      for (int step = 0; step < 40; ++step) {
        const double x = std::pow(1.7, step) - 1;
        double sum = 0;
        for (const auto& [coefficient, rate] : terms) sum += coefficient * std::exp(-rate * x);
        INFO("power " << power << " at " << x);
        CHECK_THAT(sum, WithinRel(std::pow(1 + x, -power), 2 * tolerance + 1e-13 * power));
      }
    }
  }
}

TEST_CASE("Sums of logarithms survive products beyond the range of a double") {
  std::vector<double> values(35, 1e200);
  CHECK_THAT(st::detail::sum_of_logs(values), near(35 * std::log(1e200)));
  values[3] = 0;
  CHECK(st::detail::sum_of_logs(values) == -st::detail::infinity);
}

TEST_CASE("Newton's method solves Rosenbrock's valley, and lands on a bound that cuts it") {
  const double limit = GENERATE(5.0, 0.5);
  const st::detail::box_problem problem{
      .objective =
          [](const Eigen::VectorXd& x, Eigen::VectorXd& gradient) {
            const double off = x[1] - x[0] * x[0];
            gradient << 2 * (1 - x[0]) + 400 * x[0] * off, -200 * off;
            return -(1 - x[0]) * (1 - x[0]) - 100 * off * off;
          },
      .lower = Eigen::Vector2d{-5, -5},
      .upper = Eigen::Vector2d{limit, 5},
      .typical = Eigen::Vector2d{1, 1},
      .longest_step = Eigen::Vector2d{9, 9}};
  const st::detail::ascent peak =
      st::detail::newton{problem, {.tolerance = 1e-14}}.maximise(Eigen::Vector2d{-1.2, 1});
  CHECK(peak.converged);
  CHECK_THAT(peak.point[0], near(std::min(limit, 1.0), limit < 1 ? 0 : 1e-6));
  CHECK_THAT(peak.point[1], near(peak.point[0] * peak.point[0], 1e-6));
}

TEST_CASE("An arrow matrix is solved as its dense form is") {
  Eigen::MatrixXd dense(5, 5);
  dense << 4, 1, 0, 1, .5, 1, 3, 0, .2, .1, 0, 0, 5, 1, 2, 1, .2, 1, 6, 1, .5, .1, 2, 1, 7;
  st::detail::arrow_matrix arrow{{2, 1}, 5};
  arrow.blocks = {dense.block(0, 0, 2, 2), dense.block(2, 2, 1, 1)};
  arrow.border = dense.rightCols(2);
  const Eigen::VectorXd ones = Eigen::VectorXd::Ones(5);
  const auto factors = st::detail::arrow_factors::of(arrow, ones, 0 * ones).value();
  const Eigen::MatrixXd inverse =
      dense.partialPivLu().solve(Eigen::MatrixXd::Identity(5, 5).eval());
  CHECK(factors.solve(ones).isApprox(inverse.rowwise().sum(), 1e-13));
  CHECK(factors.inverse_diagonal().isApprox(inverse.diagonal(), 1e-13));
  CHECK(arrow.times(ones).isApprox(dense.rowwise().sum()));
}
