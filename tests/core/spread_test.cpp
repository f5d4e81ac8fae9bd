#include <cstddef>
#include <cstdint>

#include <stipple/io/read_events.hpp>

#include "support/models.hpp"

TEST_CASE("Rounded times draw a warning, and spreading recovers the branching") {
  const auto column = [](const char* name) {
    return st::read_events(source_path("tests/data/rounded.csv"),
                           {.time = name, .start = "0", .end = "400"})
        .data;
  };
  const auto exact = st::fit<st::hawkes<>>(column("exact"));
  CHECK_THAT(exact.log_likelihood, WithinAbs(-325.9360, 5e-5));
  CHECK(exact.warnings.empty());
  check_mentions(all_warnings(st::fit<st::hawkes<>>(column("second"))),
                 {"look rounded to 1", "--resolution"});

  double branching = 0;
  double rate = 0;
  for (std::uint64_t seed = 0; seed < 20; ++seed) {
    st::random_engine random{seed};
    const auto fitted =
        st::fit<st::hawkes<>>(st::spread(column("second"), {.resolution = 1}, random).data);
    branching += fitted["branching"].value / 20;
    rate += fitted["rate"].value / 20;
    check_mentions(all_warnings(fitted), {"decay rate too low"});
  }
  CHECK_THAT(branching, WithinAbs(0.47, 0.02));
  CHECK_THAT(rate, WithinAbs(1.45, 0.25));
}

TEST_CASE("Spreading keeps every event on its side of the window, and ties together if asked") {
  const st::events orders = st::sequence{{0, 1, 1, 3, 3}, {0, 0, 1, 0, 1}, st::window{0.25, 3}};
  for (std::uint64_t seed = 0; seed < 20; ++seed) {
    st::random_engine random{seed};
    const auto [together, quiet] = st::spread(orders, {1, true}, random);
    const st::sequence& run = together.sequences()[0];
    CHECK(together.scored_count() == 4);
    CHECK(run.window().end() == 4);
    CHECK((run[1].time == run[2].time && run[1].time > 1 && run[1].time < 2));
    CHECK(quiet.empty());
    check_mentions(st::spread(orders, {1, false}, random).warnings.at(0),
                   {"2 ties across types", "keep_ties"});
    check_mentions(st::spread(orders, {5, true}, random).warnings.at(0),
                   {"shorter than the resolution"});
  }
}
