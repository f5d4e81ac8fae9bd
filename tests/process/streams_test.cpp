#include <algorithm>
#include <cmath>
#include <cstddef>
#include <vector>

#include "support/allocations.hpp"
#include "support/kernel_cases.hpp"
#include "support/networks.hpp"

namespace {

/// In the second thousand events of a feed with questions.
template <st::process Process>
std::size_t later_allocations(st::intensity<Process>& live, std::size_t types) {
  std::size_t before = 0;
  for (std::size_t i = 0; i < 2000; ++i) {
    if (i == 1000) before = allocation_count();
    live.add({live.time() + 0.5, i % types});
    (void)live.at(live.time() + 0.1, 0);
    (void)live.compensator(live.time() + 0.2, types - 1);
  }
  return allocation_count() - before;
}

}  // namespace

TEST_CASE(
    "A live intensity agrees with a walk through ties, and allocates nothing once under way") {
  for (const kernel_case& each : kernel_cases()) {
    INFO(each.name);
    const st::any_hawkes& model = each.model;
    st::event_columns columns = simulated(model, 300).columns();
    for (double& time : columns.times) time = std::round(time * 4) / 4;
    const st::sequence run{columns, st::window{0, 301}};
    const st::sequence history = run.observed_in({{5, 10}, {15, 20.1}});
    st::intensity live{model, history};
    for (std::size_t i = run.indices_in({0, 20.1}).second; i < run.size(); ++i) {
      live.add(run[i]);
      if (i % 50 != 0 || (i + 1 < run.size() && run[i + 1].time == run[i].time)) continue;
      for (const double time : {run[i].time + 0.1, run[i].time})
        CHECK_THAT(live.at(time, 1), near(st::intensity_at(model, run, {time})(0, 1), 1e-8));
    }
    CHECK_THAT(live.compensator(301, 1),
               near(st::compensator(model, run.observed_in({{5, 10}, {15, 301}}))[1], 1e-8));

    CHECK(later_allocations(live, 2) == 0);
  }
  st::intensity sparse{random_network(20)};
  CHECK(later_allocations(sparse, 20) == 0);
  st::intensity durations{st::mtd{{0.6, 0.4}, st::lomax_transition{}}};
  CHECK(later_allocations(durations, 1) == 0);
}

TEST_CASE("A live intensity does not drift") {
  // After many events a quarter apart, the sums are geometric series.
  const double count = 3e6;
  st::intensity live{base_model()};
  for (int i = 1; i <= count; ++i) live.add({0.25 * i});
  const double level = 1 / std::expm1(0.5);
  CHECK_THAT(live.at(count / 4), near(0.5 + level, 1e-14));
  CHECK_THAT(live.compensator(count / 4), near(count / 8 + 0.5 * (count - 1 - level), 1e-15));
}

TEST_CASE("Simulation into a callback gives the same events, and keeps none") {
  const auto check = [](const auto& model, st::simulation_method method) {
    std::vector<double> times;
    st::random_engine random{1};
    const std::size_t count = st::simulate_into(
        model, {0, 200}, random, [&](const st::event& next) { times.push_back(next.time); },
        {.method = method});
    CHECK(count == times.size());
    CHECK(std::ranges::equal(times, simulated(model, 200, 1, method).times()));
  };
  check(base_model(), st::simulation_method::cluster);
  check(base_model(), st::simulation_method::thinning);
  check(st::mtd{{1.0}, st::lomax_transition{}}, st::simulation_method::direct);

  const auto allocations = [](const st::hawkes<>& model, double end, std::size_t limit = 0) {
    st::random_engine random{1};
    const std::size_t before = allocation_count();
    st::simulate_into(model, {0, end}, random, [](const st::event& /*next*/) {},
                      {.max_events = limit});
    return allocation_count() - before;
  };
  CHECK(allocations(base_model(), 1e6) < 200);
  CHECK_REFUSED(allocations(base_model(), 1e6, 1000), {"limit of 1000"});
  CHECK_REFUSED(allocations(base_model().with("branching", 1.5), 1e6), {"explosive"});
}
