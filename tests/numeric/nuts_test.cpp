#include <cmath>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <numbers>
#include <vector>

#include <stipple/numeric/chain.hpp>
#include <stipple/numeric/mixing.hpp>

#include "support/models.hpp"

namespace {

using Eigen::VectorXd;

std::vector<VectorXd> draws_of(const st::detail::target_density& target, std::size_t size,
                               std::size_t count = 1000) {
  std::vector<VectorXd> draws;
  for (std::uint64_t chain = 0; chain < 4; ++chain) {
    st::random_engine random{5, chain};
    const auto kept = st::detail::run_chain(target, VectorXd::Constant(size, 0.5),
                                            st::detail::metric{size}, {.draws = count}, random);
    draws.insert(draws.end(), kept.points.begin(), kept.points.end());
  }
  return draws;
}

/// Within four Monte Carlo errors, from a fair number of effective draws.
void check_mean(const std::vector<VectorXd>& draws,
                const std::function<double(const VectorXd&)>& of, double wanted) {
  std::vector<double> values(draws.size());
  std::ranges::transform(draws, values.begin(), of);
  const double size = st::detail::centred_runs{values, 8}.effective_size();
  CHECK(size > 400);
  CHECK_THAT(st::detail::mean_of(values),
             WithinAbs(wanted, 4 * std::sqrt(st::detail::variance_of(values) / size)));
}

std::vector<double> autoregression(double correlation, std::size_t count) {
  st::random_engine random{1};
  std::vector<double> values{random.normal()};
  while (values.size() < count)
    values.push_back(correlation * values.back() +
                     std::sqrt(1 - correlation * correlation) * random.normal());
  return values;
}

}  // namespace

TEST_CASE("The sampler recovers a correlated normal of many dimensions and scales") {
  // Beyond 150 dimensions the metric is diagonal.
  const Eigen::Index size = GENERATE(50, 160);
  const double correlation = size == 50 ? 0.95 : 0.3;
  VectorXd scales(size);
  for (Eigen::Index i = 0; i < size; ++i)
    scales[i] = std::pow(10.0, static_cast<double>(i % 5 - 2));
  const auto draws = draws_of(
      [&](const VectorXd& x, VectorXd& gradient) {
        double value = 0;
        for (Eigen::Index i = 0; i < size; ++i) {
          const double variance = i == 0 ? 1 : 1 - correlation * correlation;
          const double surprise =
              x[i] / scales[i] - (i == 0 ? 0 : correlation * x[i - 1] / scales[i - 1]);
          value -= surprise * surprise / variance / 2;
          gradient[i] = -surprise / variance / scales[i];
          if (i > 0) gradient[i - 1] += correlation * surprise / variance / scales[i - 1];
        }
        return value;
      },
      size);
  for (Eigen::Index i = 1; i < size; i += 7) {
    check_mean(
        draws, [&](const VectorXd& x) { return x[i] / scales[i]; }, 0);
    check_mean(
        draws, [&](const VectorXd& x) { return std::pow(x[i] / scales[i], 2); }, 1);
    check_mean(
        draws, [&](const VectorXd& x) { return x[i] * x[i - 1] / scales[i] / scales[i - 1]; },
        correlation);
  }
}

TEST_CASE("The sampler recovers Student's heavy tail") {
  const auto draws = draws_of(
      [](const VectorXd& x, VectorXd& gradient) {
        gradient[0] = -4 * x[0] / (3 + x[0] * x[0]);
        return -2 * std::log1p(x[0] * x[0] / 3);
      },
      1, 10'000);
  check_mean(
      draws, [](const VectorXd& x) { return std::abs(x[0]); },
      2 * std::numbers::sqrt3 / std::numbers::pi);
  // The two-sided 1% point of three degrees of freedom.
  check_mean(
      draws, [](const VectorXd& x) { return std::abs(x[0]) > 5.8409093 ? 1.0 : 0.0; }, 0.01);
}

TEST_CASE("The sampler recovers a target with walls") {
  // A half-normal, whose density is highest at its wall, beside a Beta(2, 5).
  const auto draws = draws_of(
      [](const VectorXd& x, VectorXd& gradient) {
        if (x[0] < 0 || x[1] <= 0 || x[1] >= 1) return -st::detail::infinity;
        gradient << -x[0], 1 / x[1] - 4 / (1 - x[1]);
        return -x[0] * x[0] / 2 + std::log(x[1]) + 4 * std::log1p(-x[1]);
      },
      2, 5000);
  check_mean(
      draws, [](const VectorXd& x) { return x[0]; }, std::sqrt(2 / std::numbers::pi));
  check_mean(
      draws, [](const VectorXd& x) { return x[0] * x[0]; }, 1);
  check_mean(
      draws, [](const VectorXd& x) { return x[1]; }, 2.0 / 7);
  check_mean(
      draws, [](const VectorXd& x) { return x[1] * x[1]; }, 3.0 / 28);
}

TEST_CASE(
    "The effective size is that of an autoregression, and R-hat sees each kind of disagreement") {
  const double correlation = GENERATE(0.0, 0.8, -0.3);
  const std::vector<double> values = autoregression(correlation, 40'000);
  const st::detail::mixing mixed = st::detail::mixing_of(values, 4);
  CHECK_THAT(mixed.bulk_ess, WithinRel(40'000 * (1 - correlation) / (1 + correlation), 0.1));
  if (correlation == 0) CHECK_THAT(mixed.tail_ess, WithinRel(40'000, 0.1));
  CHECK(mixed.r_hat < 1.003);
  const auto r_hat_after = [&](const std::function<double(double, std::size_t)>& change) {
    std::vector<double> changed = values;
    for (std::size_t i = 0; i < changed.size(); ++i) changed[i] = change(values[i], i);
    return st::detail::mixing_of(changed, 4).r_hat;
  };
  CHECK(r_hat_after([](double x, std::size_t i) { return i < 10'000 ? x + 1 : x; }) > 1.05);
  CHECK(r_hat_after([](double x, std::size_t i) { return i < 10'000 ? 3 * x : x; }) > 1.05);
  CHECK(r_hat_after([](double x, std::size_t i) { return i % 10'000 < 5000 ? x + 1 : x; }) > 1.05);
}
