#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>
#include <iostream>
#include <string>
#include <vector>

#include <Eigen/Core>

#include "support/mtd_cases.hpp"
#include "support/ranks.hpp"

namespace {

double gamma_draw(double shape, st::random_engine& random) {
  return boost::random::gamma_distribution<double>{shape}(random);
}

/// A run that ends a fixed time after so many events, so that heavy tails cannot leave it empty.
st::sequence run_of(const st::mtd& truth, std::size_t count, st::random_engine& random) {
  st::direct simulator{truth, st::window{0, 1e200}};
  std::vector<double> times;
  while (times.size() <= count || times.back() < times[count - 1] + 0.3)
    times.push_back(simulator.next(random).value().time);
  return st::sequence{times, st::window{0, times[count - 1] + 0.3}};
}

/// Prints and checks how often 95% intervals hold the truth, over many data sets.
void check_coverage(const std::string& title, std::size_t sets,
                    const std::vector<std::string>& names,
                    const std::function<std::vector<double>(st::random_engine&)>& covered,
                    double least) {
  std::vector<std::vector<double>> results(sets);
  st::detail::parallel_for(sets, 0, [&](std::size_t set) {
    st::random_engine random{2023, set};
    results[set] = covered(random);
  });
  std::cout << title << ':';
  for (std::size_t i = 0; i < names.size(); ++i) {
    double share = 0;
    for (const std::vector<double>& each : results) share += each[i] / static_cast<double>(sets);
    std::cout << ' ' << names[i] << ' ' << st::detail::decimals(share, 3);
    CHECK(share > least);
  }
  std::cout << '\n';
}

}  // namespace

TEST_CASE("Simulation-based calibration of MTD models gives uniform ranks", "[.long]") {
  const st::priors common{{"weight", st::prior::cdp(5, 1, 3)},
                          {"shape", st::prior::gamma(12, 2)},
                          {"scale", st::prior::gamma(3, 3)}};
  for (const bool cluster : {true, false}) {
    const st::mtd shape =
        (cluster ? st::mtd::of_order(5, st::lomax_transition{}).with_immigration()
                 : st::mtd::of_order(5, st::burr_transition{}).with_season({20, 1}))
            .with_start(st::mtd_start::stationary);
    st::priors beliefs = common;
    beliefs.emplace(cluster ? "immigration[rate]" : "power", st::prior::gamma(8, 5));
    for (const std::string wave : {"sin", "cos"}) {
      if (!cluster) beliefs.emplace(wave, st::prior::normal(0, 0.5));
    }
    rank_study study{500};
    st::detail::parallel_for(500, 0, [&](std::size_t set) {
      st::random_engine random{cluster ? 1U : 2U, set};
      Eigen::VectorXd values = shape.values();
      for (int lag = 0; lag < 5; ++lag)
        values[lag] =
            gamma_draw(5 * (std::pow(1 - lag / 5.0, 3) - std::pow(0.8 - lag / 5.0, 3)), random);
      values.head(5) /= values.head(5).sum();
      values[5] = gamma_draw(12, random) / 2;
      values[6] = gamma_draw(3, random) / 3;
      if (cluster) {
        values.tail(2) << random.uniform(), gamma_draw(8, random) / 5;
      } else {
        values.tail(3) << gamma_draw(8, random) / 5, random.normal() / 2, random.normal() / 2;
      }
      const st::mtd truth = shape.with_values(values);
      const st::sequence run = run_of(truth, 200, random);
      study.add(set, truth, run, st::sample(shape, run, {.priors = beliefs}, random), random);
    });
    study.check_uniform(shape.parameters());
  }
}

TEST_CASE("Section 4.1 of the MTD paper: the bands of a Burr model hold the true functions",
          "[.long]") {
  const std::vector<double> weights{0.5, 0.3, 0.2};
  const st::mtd shape = st::mtd::of_order(3, st::burr_transition{});
  for (const mtd_case& each :
       {mtd_case{"scaled Lomax", {weights, st::scaled_lomax_transition{{5, 0.5}}}},
        mtd_case{"Burr", {weights, st::burr_transition{{6, 1, 2}}}},
        mtd_case{"log-logistic", {weights, st::log_logistic_transition{{1, 2}}}}}) {
    const st::stationary_durations law{each.model};
    check_coverage(
        each.name, 40, {"intensity", "density", "hazard"},
        [&](st::random_engine& random) {
          const st::sequence run = run_of(each.model, 2000, random);
          const auto sampled =
              st::sample(shape, run, {.priors = st::zheng_kottas_sanso_priors(shape)}, random);
          std::vector<double> times(50);
          std::vector<double> durations(50);
          for (std::size_t i = 0; i < 50; ++i) {
            times[i] = run.window().end() * (static_cast<double>(i) + 0.5) / 50;
            durations[i] = law.quantile((static_cast<double>(i) + 0.5) / 50);
          }
          const Eigen::MatrixXd rates = st::intensity_at(each.model, run, times);
          const std::vector<st::band> bands{
              st::intensity_band(sampled, run, times),
              st::stationary_band(sampled, &st::stationary_durations::density, durations),
              st::stationary_band(sampled, &st::stationary_durations::hazard, durations)};
          std::vector<double> shares(3);
          for (std::size_t i = 0; i < 50; ++i) {
            for (std::size_t k = 0; const double truth : {rates(i, 0), law.density(durations[i]),
                                                          law.hazard(durations[i])}) {
              shares[k] += bands[k].lower[i] <= truth && truth <= bands[k].upper[i] ? 0.02 : 0;
              ++k;
            }
          }
          return shares;
        },
        0.87);
  }
}

TEST_CASE("Supplement D of the MTD paper: the cluster model's intervals hold the truth",
          "[.long]") {
  const st::mtd lomax{{0.35, 0.25, 0.2, 0.1, 0.1}, st::lomax_transition{{5, 0.1}}};
  for (const double probability : {0.2, 0.5, 0.8, 1.0}) {
    const st::mtd truth = lomax.with_immigration(probability, st::exponential_kernel{{0.2}});
    st::priors beliefs = st::zheng_kottas_sanso_priors(truth);
    beliefs.emplace("weight", st::prior::cdp(5, 1, 3));
    // At probability 1 the transition plays no part, and no interval can reach 1: the paper's
    // starts at 0.96.
    std::vector<std::string> names{"immigration[probability]", "immigration[rate]", "scale",
                                   "shape"};
    if (probability == 1) names.resize(2);
    check_coverage(
        "probability " + st::detail::to_text(probability), 40, names,
        [&](st::random_engine& random) {
          const auto sampled =
              st::sample(truth, run_of(truth, 2000, random), {.priors = beliefs}, random);
          std::vector<double> covered(names.size());
          for (std::size_t i = 0; i < names.size(); ++i)
            covered[i] = sampled[names[i]].lower <= truth.value(names[i]) &&
                                 std::min(truth.value(names[i]), 0.99) <= sampled[names[i]].upper
                             ? 1
                             : 0;
          return covered;
        },
        0.84);
  }
}

TEST_CASE("The intervals of an MTD fit cover the truth 19 times in 20", "[.long]") {
  const st::mtd truth{{0.5, 0.3, 0.2}, st::burr_transition{{2.5, 1, 2}}};
  check_coverage(
      "maximum likelihood", 1000,
      {"weight[1]", "weight[2]", "weight[3]", "shape", "scale", "power"},
      [&](st::random_engine& random) {
        std::vector<double> covered;
        for (const st::estimate& each : st::fit(truth, run_of(truth, 4000, random)).estimates)
          covered.push_back(
              each.lower <= truth.value(each.name) && truth.value(each.name) <= each.upper ? 1 : 0);
        return covered;
      },
      0.925);
}
