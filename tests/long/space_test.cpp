#include <algorithm>
#include <cmath>
#include <cstddef>
#include <iostream>
#include <map>
#include <numbers>
#include <utility>
#include <vector>

#include <Eigen/Core>

#include "support/files.hpp"
#include "support/space_cases.hpp"

namespace {

/// Jalilian's background: on each event a bump as wide as the distance to its fifth neighbour, and
/// at least 0.05 degrees, weighted by the chance that the event is background. Wide bumps are made
/// of narrow ones on a grid.
st::mixture_background declustered(const st::sequence& run, const std::vector<double>& chances) {
  constexpr double step = 8;
  st::mixture_background mixture{.sigma = 5.56, .weights = {{}}};
  std::map<st::point, double> weights;
  std::vector<double> distances(run.size());
  for (std::size_t i = 0; i < run.size(); ++i) {
    const st::event at = run[i];
    for (std::size_t k = 0; k < run.size(); ++k)
      distances[k] = std::hypot(run[k].x - at.x, run[k].y - at.y);
    std::ranges::nth_element(distances, distances.begin() + 5);
    const double rest = distances[5] * distances[5] - mixture.sigma * mixture.sigma;
    if (rest < 16) weights[{at.x, at.y}] += chances[i];
    const int reach = rest < 16 ? -1 : 1 + static_cast<int>(4 * std::sqrt(rest) / step);
    for (int column = -reach; column <= reach; ++column) {
      for (int row = -reach; row <= reach; ++row) {
        const st::point node{step * (std::round(at.x / step) + column),
                             step * (std::round(at.y / step) + row)};
        weights[node] +=
            chances[i] * step * step / (2 * std::numbers::pi * rest) *
            std::exp(-(std::pow(node.x - at.x, 2) + std::pow(node.y - at.y, 2)) / (2 * rest));
      }
    }
  }
  for (const auto& [node, weight] : weights) {
    if (std::max(std::abs(node.x), std::abs(node.y)) > 900) continue;
    mixture.centres.push_back(node);
    mixture.weights[0].push_back(weight);
  }
  const double total = st::detail::sum_of(mixture.weights[0]);
  for (double& weight : mixture.weights[0]) weight /= total;
  return mixture;
}

}  // namespace

TEST_CASE("Italy: under the published background, space-time ETAS has the published estimates",
          "[.long-data]") {
  const st::event_file file =
      st::read_events(real_data("italy_quakes.csv"),
                      {.time = "date,time", .mark = "mag", .longitude = "long", .latitude = "lat"});
  const st::sequence& run = file.data.sequences()[0];
  const st::region italy = file.projection->to_plane(
      st::region{st::box{{6.04186, 19.11214}, {34.87237, 48.09463}}}.corners());
  std::vector<st::event> all(run.size());
  for (std::size_t i = 0; i < run.size(); ++i) all[i] = run[i];
  st::spatial_hawkes model{
      st::hawkes{st::constant_baseline{0.35}, st::branching{0.3}, st::lomax_kernel{{0.1, 0.01}},
                 st::exponential_marks{{.alpha = 1.4, .reference = 3}}},
      st::spatial_power_law{{0.6, 1}},
      {st::uniform_background{}, italy, 0.8}};
  std::vector<double> chances(run.size(), 1.0);
  for (int round = 0; round < 4; ++round) {
    const st::spatial_hawkes start{
        model.in_time(), st::spatial_power_law{}, {declustered(run, chances), italy, 0}};
    const auto fitted =
        st::fit(start.with_values(model.values()), run, {.search = false, .threads = 0});
    model = fitted.model;
    chances = st::intensity_in_space(model.with("branching", 0), run, all);
    for (std::size_t i = 0; const double rate : st::intensity_in_space(model, run, all))
      chances[i++] /= rate;
    if (round == 3)
      std::cout << fitted << "background " << st::detail::sum_of(chances) / 2158 << '\n';
  }
  CHECK_THAT(st::detail::sum_of(chances) / 2158, WithinAbs(0.535, 0.01));
  for (const auto& [name, published] : {std::pair{"branching", 0.2115},
                                        {"shape", 0.1688},
                                        {"scale", 0.0123},
                                        {"alpha", 1.5596},
                                        {"space[shape]", 0.8895},
                                        {"space[scale]", std::sqrt(1.3185)},
                                        {"space[area_growth]", 0.9123}})
    CHECK_THAT(model.value(name), WithinRel(published, 0.05));
}

TEST_CASE("A network on a polygon is recovered without bias, and its intervals cover", "[.long]") {
  const st::spatial_hawkes truth = space_cases()[2].model;
  constexpr int sets = 300;
  Eigen::ArrayXd means = Eigen::ArrayXd::Zero(truth.values().size());
  Eigen::ArrayXd covered = means;
  for (int seed = 1; seed <= sets; ++seed) {
    for (Eigen::Index i = 0;
         const st::estimate& each :
         st::fit(truth, simulated(truth, 1000, seed), {.threads = 0}).estimates) {
      means[i] += each.value / sets;
      covered[i] +=
          each.lower < truth.values()[i] && truth.values()[i] < each.upper ? 1.0 / sets : 0;
      ++i;
    }
  }
  for (Eigen::Index i = 0; i < means.size(); ++i) {
    std::cout << truth.parameters()[i].name() << ": truth " << truth.values()[i] << ", mean "
              << means[i] << ", coverage " << covered[i] << '\n';
    CHECK_THAT(means[i], WithinRel(truth.values()[i], 0.03));
    CHECK_THAT(covered[i], WithinAbs(0.95, 0.04));
  }
}
