#include <algorithm>
#include <cmath>
#include <cstddef>

#include <Eigen/LU>

#include "support/ranks.hpp"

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

TEST_CASE("Simulation-based calibration of an inhibiting model gives uniform ranks", "[.long]") {
  constexpr std::size_t sets = 200;

  const st::priors beliefs{{"baseline", st::prior::lognormal(std::log(0.3), 0.3)},
                           {"rate", st::prior::uniform(0.05, 0.5)}};
  rank_study study{sets};
  st::detail::parallel_for(sets, 0, [&](std::size_t set) {
    st::random_engine random{2018, set};
    const st::any_hawkes truth = drawn_model(random);
    const st::sequence run = st::simulate(truth, st::window{0, 300}, random);
    study.add(set, truth, run,
              st::sample(truth.with("branching", 0), run, {.priors = beliefs}, random), random);
  });
  st::random_engine any{0};
  study.check_uniform(drawn_model(any).parameters());
}
