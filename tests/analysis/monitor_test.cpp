#include <cstddef>
#include <vector>

#include "support/regimes.hpp"

namespace {

std::vector<st::change_alarm> alarms_in(const st::any_process& model, const st::sequence& run,
                                        double events_per_false_alarm) {
  st::monitor watch{model, {events_per_false_alarm}};
  std::vector<st::change_alarm> alarms;
  for (std::size_t i = 0; i < run.size(); ++i) {
    if (const auto found = watch.add(run[i])) alarms.push_back(*found);
  }
  return alarms;
}

}  // namespace

TEST_CASE("The monitor's false alarms are no more than stated, and not far fewer") {
  const std::vector<st::any_process> models{exponential_hawkes(0.1, 0.9, 2),
                                            two_types<st::exponential_kernel>({}),
                                            st::mtd{{0.6, 0.4}, st::lomax_transition{{4, 2}}}};
  for (const st::any_process& model : models) {
    const st::sequence run = simulated(model, 60'000);
    const double events_per_alarm =
        static_cast<double>(run.size()) / static_cast<double>(alarms_in(model, run, 200).size());
    CHECK(events_per_alarm > 200);
    CHECK(events_per_alarm < 500);
  }
}

TEST_CASE("The monitor says soon how and when the events left the model") {
  const auto usual = two_types<st::exponential_kernel>({});
  const auto alarms = alarms_in(
      usual, simulated(st::segmented_hawkes{{usual, usual.with("baseline[b]", 1.2)}, {1000}}, 1200),
      1e5);
  REQUIRE(!alarms.empty());
  CHECK(alarms[0].time > 1000);
  CHECK(alarms[0].time < 1060);
  CHECK_THAT(alarms[0].since, WithinAbs(1000, 15));
  CHECK(alarms[0].kind == st::departure::more_events);
  CHECK(alarms[0].type == 1);

  const st::any_hawkes steady = exponential_hawkes(1, 0, 1);
  CHECK(alarms_in(steady, simulated(exponential_hawkes(0.5, 0.5, 20), 1000), 1e5).at(0).kind ==
        st::departure::burstier);

  st::monitor watch{st::any_process{steady}, base_events()};
  CHECK(!watch.wait_until(10));
  CHECK(watch.wait_until(1e9).value().kind == st::departure::fewer_events);
  CHECK_REFUSED(watch.add({3}), {"not before", "got 3"});
}
