#include <iostream>

#include "support/models.hpp"

namespace {

constexpr std::size_t count_sets = 200;

double share_of_sets(const std::function<bool(std::size_t)>& holds) {
  std::vector<double> outcomes(count_sets);
  st::detail::parallel_for(count_sets, 0,
                           [&](std::size_t seed) { outcomes[seed] = holds(seed) ? 1 : 0; });
  return st::detail::mean_of(outcomes);
}

/// Of exact times, which are simulated from well before the first bin.
st::events counts_of(double by_bin, double decay, std::size_t bins, std::uint64_t seed) {
  constexpr double lead = 100;
  const st::sequence run = simulated(base_model().with("baseline", by_bin / 2).with("rate", decay),
                                     lead + static_cast<double>(bins), seed);
  std::vector<double> counts(bins);
  for (const double time : run.times()) {
    if (time >= lead) ++counts.at(static_cast<std::size_t>(time - lead));
  }
  return st::from_counts(counts, 1);
}

}  // namespace

TEST_CASE("Counts in bins give the branching and the decay", "[.long][counts]") {
  for (const double by_bin : {1.0, 100.0}) {
    for (const double decay : {0.3, 1.0, 3.0, 10.0}) {
      std::vector<double> ratios(count_sets);
      std::vector<double> decays(count_sets);
      const double covered = share_of_sets([&](std::size_t seed) {
        const st::chosen_fit fitted =
            st::fit({.kernel = "exponential", .baseline = "constant", .dispersion = "none"},
                    counts_of(by_bin, decay, 1000, seed));
        ratios[seed] = fitted.model.spectral_radius();
        decays[seed] = fitted["rate"].value;
        return fitted.spectral_radius_interval.start <= 0.5 &&
               fitted.spectral_radius_interval.end >= 0.5;
      });
      const double ratio = st::detail::quantile_of(ratios, 0.5);
      const double found = st::detail::quantile_of(decays, 0.5);
      std::cout << by_bin << " a bin, decay " << decay << ": branching " << ratio << ", covered "
                << covered << ", decay " << found << '\n';
      CHECK_THAT(ratio, WithinAbs(0.5, 0.03));
      CHECK(covered >= (by_bin > 1 && decay > 3 ? 0.8 : 0.88));
      if (decay <= 3) CHECK_THAT(found, WithinRel(decay, 0.1));
    }
  }
}

TEST_CASE("Poisson and negative-binomial days seldom get a kernel", "[.long][counts]") {
  for (const bool noisy : {false, true}) {
    const double misled = share_of_sets([&](std::size_t seed) {
      st::random_engine random{seed};
      std::vector<double> counts(1000);
      for (double& count : counts) {
        const double mean = noisy ? 3 * (random.exponential() + random.exponential()) : 6;
        count = static_cast<double>(st::detail::draw_poisson(mean, std::exp(-mean), random));
      }
      return st::fit(st::from_counts(counts, 1)).model.spectral_radius() > 0;
    });
    std::cout << (noisy ? "negative binomial" : "Poisson") << ": a kernel in " << misled << '\n';
    CHECK(misled <= 0.05);
  }
}
