#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>
#include <iostream>
#include <string>
#include <utility>
#include <vector>

#include "support/program.hpp"
#include "support/regimes.hpp"

namespace {

/// For each of some yes-or-no outcomes, in how many of 100 replications it was yes.
std::vector<int> tally(const std::function<std::vector<bool>(std::size_t seed)>& outcomes) {
  std::vector<std::vector<bool>> all(100);
  st::detail::parallel_for(all.size(), 0,
                           [&](std::size_t seed) { all[seed] = outcomes(1000 + seed); });
  std::vector<int> counts(all[0].size());
  for (const std::vector<bool>& each : all) {
    for (std::size_t k = 0; k < each.size(); ++k) counts[k] += each[k] ? 1 : 0;
  }
  return counts;
}

bool within_ten(const std::vector<double>& cuts, const std::vector<double>& wanted) {
  return std::ranges::equal(cuts, wanted, [](double a, double b) { return std::abs(a - b) <= 10; });
}

}  // namespace

TEST_CASE("Both cuts are found in the paper's setting and its variants", "[.long][segments]") {
  const std::vector<std::pair<std::string, st::segmented_hawkes>> settings{
      {"the paper's", three_regimes()},
      {"baseline alone", {{regime(1), exponential_hawkes(4, 0.5, 2), regime(1)}, {200, 600}}},
      {"regimes 1, 3, 1", {{regime(1), regime(3), regime(1)}, {200, 600}}},
      {"off the grid", three_regimes(237, 611)}};
  for (const auto& setting : settings) {
    const st::segmented_hawkes& truth = setting.second;
    const std::vector<int> counts = tally([&](std::size_t seed) {
      const st::events data = replicated(truth, 40, 1000, seed);
      const st::segmentation found = st::segment(data);
      std::vector<bool> outcomes{
          within_ten(found.model.cuts(), truth.cuts()),
          std::ranges::equal(
              found.segments, truth.segments(), [](const auto& got, const auto& wanted) {
                return std::abs(got.effects.baseline[0] / wanted.value("baseline") - 1) < 0.1;
              })};
      for (const auto method :
           {st::segment_method::optimal, st::segment_method::mrs, st::segment_method::gp_mrs})
        outcomes.push_back(within_ten(
            st::rank_cuts(data, {.sectors = 10, .bins = {6, 8}, .method = method}).cuts[2],
            truth.cuts()));
      return outcomes;
    });
    std::cout << setting.first << ": default " << counts[0] << ", baselines " << counts[1]
              << "; on ten sectors, optimal " << counts[2] << ", MRS " << counts[3] << ", GP-MRS "
              << counts[4] << '\n';
    CHECK(counts[0] >= 98);
    CHECK(counts[1] >= 98);
    if (setting.first != "off the grid") CHECK(counts[2] >= 98);
    if (setting.first != "the paper's") continue;
    // The errata found 71% and 70% in 200 replications; this is three standard errors of the
    // difference.
    CHECK_THAT(counts[3], WithinAbs(71, 17));
    CHECK_THAT(counts[4], WithinAbs(70, 17));
  }
}

TEST_CASE("At most 5 in 100 stationary data sets get a cut", "[.long][segments]") {
  const st::exponential_marks marks{
      {.alpha = 1.3, .reference = 0, .distribution = st::gutenberg_richter{{1, 0, 4}}}};
  const std::vector<std::pair<std::string, st::any_process>> models{
      {"Poisson", exponential_hawkes(1, 0, 1)},
      {"branching 0.5", exponential_hawkes(0.5, 0.5, 2)},
      {"branching 0.9", exponential_hawkes(0.1, 0.9, 2)},
      {"branching 0.95, slow", exponential_hawkes(0.05, 0.95, 0.2)},
      {"Lomax kernel",
       st::hawkes{st::constant_baseline{0.2}, st::branching{0.85}, st::lomax_kernel{{0.7, 0.1}}}},
      {"marks", st::hawkes{st::constant_baseline{0.3}, st::branching{0.3},
                           st::lomax_kernel{{1, 0.1}}, marks}},
      {"MTD", st::mtd{{0.5, 0.3, 0.2}, st::lomax_transition{{4, 2}}}}};
  for (const auto& entry : models) {
    const st::any_process& model = entry.second;
    const std::vector<int> counts = tally([&](std::size_t seed) {
      const st::events one = replicated(model, 1, 4000, seed);
      return std::vector{!st::segment(one).cuts.empty(),
                         !st::segment(one, {.period = 200}).cuts.empty(),
                         !st::segment(replicated(model, 20, 500, seed)).cuts.empty()};
    });
    std::cout << entry.first << ": one sequence " << counts[0] << ", on a cycle " << counts[1]
              << ", twenty sequences " << counts[2] << '\n';
    CHECK(std::ranges::max(counts) <= 5);
  }
}

TEST_CASE("The segmented model is the best of the paper's five", "[.long][segments]") {
  const std::string out = workplace{}.run("segmentation_study").out;
  check_mentions(
      out, {"Table 1", "Tables 2 and 3", "held-out log-likelihood\nsegmented", "smooth Poisson"});
}
