#include <cmath>
#include <cstddef>
#include <cstdint>
#include <vector>

#include <stipple/numeric/elementary.hpp>
#include <stipple/numeric/linear_algebra.hpp>
#include <stipple/support/random.hpp>

#include "support/catch.hpp"

namespace {

/// Outside `in_vectors`, the compiler plays a wide pack with the registers that it has.
template <std::size_t Width>
void check_elementary_functions() {
  using pack = stipple::detail::pack<Width>;
  constexpr double two_places = 4.5e-16;
  stipple::random_engine random{Width};
  std::vector<double> given(301);
  for (double& x : given) x = 1400 * random.uniform() - 689;
  for (const std::vector<double>& special : {std::vector<double>{}, {-700, 710, 0, -HUGE_VAL}}) {
    given.insert(given.begin() + 5, special.begin(), special.end());
    std::vector<double> powers = given;
    stipple::detail::apply_in_packs<stipple::detail::exp_function, pack>(powers);
    std::vector<double> logs = powers;
    stipple::detail::apply_in_packs<stipple::detail::log_function, pack>(logs);
    for (std::size_t i = 0; i < given.size(); ++i) {
      CHECK_THAT(powers[i], WithinRel(given[i] < -690 ? 0 : std::exp(given[i]), two_places));
      CHECK_THAT(logs[i], WithinRel(std::log(powers[i]), two_places));
    }
  }
}

Eigen::MatrixXd random_matrix(Eigen::Index rows, Eigen::Index columns) {
  stipple::random_engine random{static_cast<std::uint64_t>(rows + 100 * columns)};
  return Eigen::MatrixXd::NullaryExpr(rows, columns, [&] { return random.normal(); });
}

}  // namespace

TEST_CASE("Exponentials and logarithms in packs of every width are the C library's") {
  check_elementary_functions<2>();
  check_elementary_functions<4>();
  check_elementary_functions<8>();
}

TEST_CASE("Products and Cholesky factors of any size are those of the plain sums") {
  for (const Eigen::Index size : {1, 3, 8, 9, 13, 16, 17, 30}) {
    INFO(size);
    const Eigen::MatrixXd left = random_matrix(size, 37);
    const Eigen::MatrixXd right = random_matrix(37, 6);
    const Eigen::MatrixXd turned = right.transpose();
    Eigen::MatrixXd product = Eigen::MatrixXd::Ones(size + 1, 6);
    stipple::detail::add_product(product.bottomRows(size), left, right);
    stipple::detail::add_product_with_transpose(product.bottomRows(size), left, turned);
    CHECK(product.row(0).isOnes(0));
    CHECK(product.bottomRows(size).isApprox(
        Eigen::MatrixXd{(2 * left.lazyProduct(right)).array() + 1}));

    Eigen::MatrixXd square = Eigen::MatrixXd::Zero(size, size);
    stipple::detail::add_squares(square, left);
    stipple::detail::mirror(square);
    CHECK(square.isApprox(left.lazyProduct(left.transpose())));
    Eigen::MatrixXd factor = square;
    REQUIRE(stipple::detail::factorise(factor));
    CHECK(factor(0, size - 1) == (size == 1 ? factor(0, 0) : square(0, size - 1)));
    Eigen::VectorXd solved = left.col(0);
    stipple::detail::solve_factored(factor, solved.data());
    CHECK(square.lazyProduct(solved).isApprox(left.col(0), 1e-10));
    square(size - 1, size - 1) = -1;
    CHECK(!stipple::detail::factorise(square));
  }
}
