// The experiment of Das, Banerjee and Sun: how much the best set of nodes prevents, beside their
// two heuristics, on 100 runs of a network of 200 nodes.

#include <cstddef>
#include <iomanip>
#include <iostream>
#include <numeric>
#include <vector>

#include <Eigen/Core>

#include <stipple/analysis/intervention.hpp>
#include <stipple/models/hawkes.hpp>
#include <stipple/models/spatial_hawkes.hpp>
#include <stipple/process/simulate.hpp>
#include <stipple/space/gaussian.hpp>

namespace st = stipple;

namespace {

constexpr std::size_t nodes = 200;
constexpr int repetitions = 100;
constexpr double treated_at = 10;

st::spatial_hawkes random_network(st::random_engine& random) {
  std::vector<double> rates(nodes);
  for (double& rate : rates) rate = 0.01 + 0.04 * random.uniform();
  Eigen::MatrixXd ratios(nodes, nodes);
  for (double& ratio : ratios.reshaped()) ratio = random.uniform();
  const auto network = [&](double factor) {
    return st::hawkes{st::constant_baseline{rates}, st::branching{(factor * ratios).eval()},
                      st::exponential_kernel{{.rate = 0.2}}};
  };
  // The paper scales the matrix to be stable, and does not say how far.
  return {network(0.9 / network(1).spectral_radius()),
          st::spatial_gaussian{{.sigma = 0.1}},
          {.background = st::mixture_background{.centres = {{0, 0}}, .sigma = 0.25}}};
}

}  // namespace

int main() {
  st::random_engine random{1};
  const st::spatial_hawkes model = random_network(random);
  std::vector<st::intervention> planners;
  planners.reserve(repetitions);
  for (int run = 0; run < repetitions; ++run)
    planners.emplace_back(model, st::simulate(model, st::window{0, treated_at}, random),
                          treated_at);

  int worse = 0;
  std::cout << std::fixed << std::setprecision(1);
  for (const st::objective aim : {st::objective::count, st::objective::rate}) {
    std::cout << "Mean fall of the " << (aim == st::objective::count ? "count" : "rate")
              << " in %: the best set / highest baselines first / most events first\n";
    for (const st::treatment effect :
         {st::treatment{0.1, 0.6}, {0.1, 0.8}, {0.1, 1}, {0.3, 0.6}, {0.3, 0.8}, {0.3, 1}}) {
      std::cout << "p " << effect.survival << ", gamma " << effect.damping;
      for (int percent = 10; percent < 100; percent += 10) {
        Eigen::Array3d falls = Eigen::Array3d::Zero();
        for (const st::intervention& planner : planners) {
          const std::vector<double> costs = planner.costs();
          const st::plan plan =
              planner.best({std::reduce(costs.begin(), costs.end()) * percent / 100, effect, aim});
          const Eigen::Array3d left{plan.expected, plan.by_baseline.expected,
                                    plan.by_events.expected};
          falls += 100 * (1 - left / plan.untreated) / repetitions;
          worse += left[0] > left.minCoeff() ? 1 : 0;
        }
        std::cout << (percent % 30 == 10 ? "\n" : "") << "    budget " << percent
                  << "%: " << std::setw(4) << falls[0] << " /" << std::setw(5) << falls[1] << " /"
                  << std::setw(5) << falls[2];
      }
      std::cout << '\n';
    }
  }
  std::cout << "The best set was worse than a heuristic in " << worse << " plans\n";
  return worse == 0 ? 0 : 1;
}
