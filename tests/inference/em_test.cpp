#include <algorithm>
#include <cmath>
#include <cstddef>

#include "support/kernel_cases.hpp"

TEST_CASE("EM never lowers the likelihood, and reaches Newton's maximum") {
  for (const kernel_case& each : kernel_cases()) {
    // So few events leave these with flat ridges or several peaks, where any two methods may part.
    if (each.name.starts_with("gamma 30") || each.name.starts_with("lomax 20") ||
        each.name.starts_with("omori 0.3"))
      continue;
    INFO(each.name);
    // A decay for each pair needs more events to have a single peak.
    const double end = each.name == "pairs" ? 4000 : 400;
    const st::sequence run = simulated(each.model, end).observed_in({{20, 200}, {220, end}});
    const st::any_hawkes start = each.model.with("branching", 0.1).with("baseline", 1);
    const auto by_em = st::fit_em(start, run, {.search = false});
    CHECK(std::ranges::is_sorted(by_em.path));
    CHECK(by_em.path.front() < by_em.log_likelihood - 1);
    CHECK_THAT(by_em.log_likelihood,
               WithinAbs(st::fit(start, run, {.search = false}).log_likelihood, 1e-3));
  }
}

TEST_CASE("Declustering gives each parent its share of the intensity") {
  for (const auto& [name, model, twin] : kernel_cases()) {
    INFO(name);
    const st::sequence run = simulated(model, 60).observed_in({10, 60});
    const auto found = st::decluster(model, run, 0.02);
    REQUIRE(found.size() == st::events{run}.scored_count());
    for (const auto& [position, background, parents] : found) {
      const st::event child = run[position];
      const double rate = twin.intensity(run, child.time, child.type);
      CHECK_THAT(background, near(twin.baseline[child.type] / rate));
      double wanted = 0;
      for (std::size_t i = 0; i < position; ++i) {
        const st::sequence alone{st::event_columns{{run[i].time}, {run.types()[i]}, {run[i].mark}}};
        const double share =
            (twin.intensity(alone, child.time, child.type) - twin.baseline[child.type]) / rate;
        if (share >= 0.02) wanted += share * static_cast<double>(i);
      }
      for (const st::likely_parent& parent : parents)
        wanted -= parent.probability * static_cast<double>(parent.position);
      CHECK_THAT(wanted, near(0, 1e-7));
    }
  }
}
