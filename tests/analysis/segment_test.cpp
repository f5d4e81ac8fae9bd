#include <algorithm>
#include <bit>
#include <cmath>
#include <cstddef>
#include <vector>

#include <stipple/impl/segmented/partition.hpp>

#include "support/regimes.hpp"

TEST_CASE("With nothing given, cuts off the grid are found and the segments are fitted") {
  const st::segmented_hawkes truth = three_regimes(237, 611);
  const st::events data = replicated(truth, 20, 1000);
  const st::segmentation found = st::segment(data);
  REQUIRE(found.cuts.size() == 2);
  for (std::size_t k = 0; k < 2; ++k) {
    CHECK_THAT(found.cuts[k].time, WithinAbs(truth.cuts()[k], 10));
    CHECK(found.cuts[k].p_value < 1e-10);
  }
  for (std::size_t k = 0; k < 3; ++k)
    CHECK_THAT(found.segments[k].effects.baseline[0],
               WithinRel(truth.segments()[k].value("baseline"), 0.1));
  CHECK_THAT(found.log_likelihood, near(st::log_likelihood(found.model, data)));
  CHECK(found.event_count == data.scored_count());

  const st::cut_hierarchy ranked =
      st::rank_cuts(replicated(three_regimes(), 40, 1000),
                    {.sectors = 10, .bins = {6, 8}, .method = st::segment_method::studentised});
  CHECK(ranked.cuts[2] == std::vector<double>{200, 600});
  CHECK(ranked.cuts.size() == 10);
}

TEST_CASE("A cycle is cut where it changes, and ranked first on held-out turns") {
  const st::segmented_hawkes truth{
      {exponential_hawkes(3, 0.2, 20), exponential_hawkes(1, 0.6, 20)}, {0.4, 13.3}, 24};
  const st::sequence run = simulated(truth, 24 * 100);
  const st::segment_options options{.period = 24};
  const auto ranking = st::compare(
      {{"exponential", st::hawkes<>::shaped_for(run)},
       {"segmented", [&](const st::events& data) { return st::segment(data, options); }}},
      run, 24 * 80);
  CHECK(ranking[0].name == "segmented");
  const std::vector<double> cuts = ranking[0].fit.as<st::segmented_hawkes>().model.cuts();
  REQUIRE(cuts.size() == 2);
  CHECK_THAT(cuts[0], WithinAbs(0.4, 0.24));
  CHECK_THAT(cuts[1], WithinAbs(13.3, 0.24));
}

TEST_CASE("Stationary events get no cut, and a cut that is asked for is doubted") {
  const st::sequence run = simulated(exponential_hawkes(0.1, 0.9, 2), 5000);
  CHECK(st::segment(run).cuts.empty());
  CHECK(st::segment(run, {.period = 100}).cuts.empty());
  check_mentions(all_warnings(st::segment(run, {.segments = 2})), {"chance alone"});
}

TEST_CASE("The optimal partition equals exhaustive search, on a line and on a cycle") {
  const st::detail::step_grid grid{st::even_edges(0, 1000, 8), {}};
  const auto sectors =
      st::detail::sector_scan{replicated(three_regimes(), 2, 1000), grid, {0, 1, 2}}.figures();
  const double dispersion = st::detail::dispersion_of(sectors);
  // Deviance and weighted squares, straight from their definitions.
  const auto cost_of = [&](std::size_t first, std::size_t length) {
    double cost = 0;
    double mean = 0;
    for (std::size_t i = first; i < first + length; ++i)
      mean += sectors[i % 8].counts[0] / static_cast<double>(length);
    for (std::size_t i = first; i < first + length; ++i)
      cost += 2 * sectors[i % 8].counts[0] * std::log(sectors[i % 8].counts[0] / mean) / dispersion;
    for (std::size_t bin = 0; bin < 2; ++bin) {
      std::vector<double> sums(3);
      for (std::size_t k = 0; k < 3 * length; ++k) {
        const auto& each = sectors[(first + k / 3) % 8];
        sums[k % 3] += std::pow(each.excess[bin], k % 3) / each.excess_variances[bin];
      }
      cost += (sums[2] - sums[1] * sums[1] / sums[0]) / 2;
    }
    return cost;
  };
  for (const bool cyclic : {false, true}) {
    std::vector<double> least(8, st::detail::infinity);
    for (unsigned starts = 1; starts < 256; starts += cyclic ? 1 : 2) {
      double cost = 0;
      for (unsigned first = 0; first < 8; ++first)
        cost += (starts >> first & 1U) *
                cost_of(first, 1 + std::countr_zero((starts | starts << 8U) >> (first + 1)));
      least[std::popcount(starts) - 1] = std::min(least[std::popcount(starts) - 1], cost);
    }
    const auto found = st::detail::optimal_partitions(sectors, 8, cyclic);
    for (std::size_t k = 0; k < 8; ++k) CHECK_THAT(found[k].cost, near(least[k]));
  }
}

TEST_CASE("The paper's scores follow its equations 7 and 9") {
  const st::events data = replicated(three_regimes(), 2, 1000);
  const st::cut_hierarchy plain =
      st::rank_cuts(data, {.sectors = 5, .bins = {6, 2}, .method = st::segment_method::mrs});
  const st::cumulants second = st::cumulants_of(data.until(400).after(200), {0, 3, 6});
  for (std::size_t k = 0; k < 2; ++k) CHECK_THAT(plain.excess[1][k], near(second.excess[k](0)));
  const auto share = [&](std::size_t sector) {
    return plain.excess[sector][0] / (6 * (plain.excess[sector][0] + plain.excess[sector][1]));
  };
  CHECK_THAT(plain.scores[2], WithinRel(std::pow(share(1) - share(2), 2), 1e-9));

  // With two bins, the sum is an eigenvector of the smoother.
  const st::cut_hierarchy smooth =
      st::rank_cuts(data, {.sectors = 5, .bins = {6, 2}, .method = st::segment_method::gp_mrs});
  const double eigenvalue = 1 + std::exp(-4.5);
  CHECK_THAT(smooth.excess[1][0] + smooth.excess[1][1],
             near((plain.excess[1][0] + plain.excess[1][1]) * eigenvalue / (eigenvalue + 0.01)));
}

TEST_CASE("Segmenting refuses a resolution that the events cannot bear") {
  const st::sequence run = simulated(regime(1), 100);
  CHECK_REFUSED(st::segment(run, {.sectors = 100}),
                {"too few events for 100 sectors", "use at most"});
  CHECK_REFUSED(st::segment(base_events()), {"too few events", "there are 3"});
  CHECK_REFUSED(st::segment(run, {.sectors = 10, .bins = {12}}),
                {"support, 12", "shorter than a sector, 10"});
  CHECK_REFUSED(st::segment(run, {.segments = 5, .sectors = 4}), {"5 segments", "4 sectors"});
  CHECK_REFUSED(st::segment(run, {.period = 200}), {"period, 200", "longer"});
}

TEST_CASE("A silent stretch becomes a segment of its own") {
  const st::segmented_hawkes truth{{regime(1), exponential_hawkes(0, 0, 1), regime(1)}, {100, 200}};
  const st::segmentation found = st::segment(replicated(truth, 8, 300));
  REQUIRE(found.segments.size() == 3);
  CHECK(found.segments[1].event_count < 10);
  check_mentions(all_warnings(found), {"segment 2", "Poisson"});
}
