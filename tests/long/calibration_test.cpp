#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <iostream>
#include <vector>

#include <Eigen/LU>

#include "support/models.hpp"

namespace {

/// A draw from the prior of the study, by rejection, and with none of the library's matrix code.
st::any_hawkes drawn_model(st::random_engine& random) {
  Eigen::Matrix2d ratios;
  do {
    const Eigen::Matrix2d totals =
        Eigen::Matrix2d::NullaryExpr([&] { return 0.5 * random.normal(); });
    ratios = Eigen::Matrix2d::Identity() - (totals + Eigen::Matrix2d::Identity()).inverse();
  } while (std::max(ratios(0, 0), ratios(1, 1)) >= 1 ||
           (Eigen::Matrix2d::Identity() - ratios.cwiseMax(0)).determinant() <= 0);
  const auto level = [&] { return 0.3 * std::exp(0.3 * random.normal()); };
  const auto kernel = [&] { return st::exponential_kernel{{0.05 + 0.45 * random.uniform()}}; };
  return st::hawkes{st::constant_baseline{level(), level()}, st::branching{Eigen::MatrixXd{ratios}},
                    st::kernel_table{kernel(), kernel()}, st::relu_link{}};
}

}  // namespace

// Talts et al. (2018): if the truth is drawn from the prior, its rank among the draws is uniform.
TEST_CASE("Simulation-based calibration of an inhibiting model gives uniform ranks", "[.long]") {
  constexpr std::size_t sets = 200;
  constexpr std::size_t kept = 99;
  const st::priors beliefs{{"baseline", st::prior::lognormal(std::log(0.3), 0.3)},
                           {"rate", st::prior::uniform(0.05, 0.5)}};
  // The eight parameters, and the log-likelihood.
  std::vector<std::array<std::size_t, 9>> ranks(sets);
  std::vector<int> mixed(sets);
  st::detail::parallel_for(sets, 0, [&](std::size_t set) {
    st::random_engine random{2018, set};
    const st::any_hawkes truth = drawn_model(random);
    const st::sequence run = st::simulate(truth, st::window{0, 300}, random);
    const auto result = st::sample(truth.with("branching", 0), run, {.priors = beliefs}, random);
    mixed[set] = result.mixed() ? 1 : 0;
    for (std::size_t k = 0; k < kept; ++k) {
      const std::size_t draw = k * result.draw_count() / kept;
      for (std::size_t i = 0; i < 8; ++i)
        ranks[set].at(i) += result.draws(draw, i) < truth.values()[i] ? 1 : 0;
      ranks[set][8] += result.log_likelihoods[draw] < st::log_likelihood(truth, run) ? 1 : 0;
    }
  });
  std::cout << std::ranges::count(mixed, 1) << " of " << sets << " runs have R-hat under 1.01\n";
  st::random_engine any{0};
  const st::any_hawkes shape = drawn_model(any);
  for (std::size_t i = 0; i < 9; ++i) {
    std::array<double, 10> bins{};
    for (const auto& each : ranks) ++bins.at(each.at(i) / 10);
    double statistic = 0;
    for (const double count : bins) statistic += std::pow(count - sets / 10.0, 2) / (sets / 10.0);
    const double p_value = st::detail::chi_square_tail(statistic, 9);
    std::cout << (i < 8 ? shape.parameters()[i].name() : "log-likelihood") << ": p = " << p_value
              << '\n';
    CHECK(p_value > 0.05 / 9);
  }
}
