#include <cstddef>
#include <sstream>
#include <string>
#include <string_view>
#include <vector>

#include <stipple/io/write_events.hpp>

#include "support/networks.hpp"
#include "support/program.hpp"

namespace {

outcome on_ranks(const workplace& here, std::size_t ranks, const std::string& words) {
  return here.run(st::detail::concat(
      "OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 "
      "OMPI_MCA_rmaps_base_oversubscribe=1 "
      "PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe timeout 120 mpirun -n ",
      ranks, " distributed ", words));
}

/// Writes the rows to `all.csv`, and in order to a file for each rank, whose names it gives.
std::string deal(const workplace& here, const std::vector<std::string>& rows, std::size_t ranks) {
  const std::string header = "time,type,sequence\n";
  std::string all = header;
  std::string names;
  for (std::size_t rank = 0; rank < ranks; ++rank) {
    std::string own;
    for (std::size_t i = rank * rows.size() / ranks; i < (rank + 1) * rows.size() / ranks; ++i)
      own += rows[i];
    here.write(st::detail::concat(rank, ".csv"), header + own);
    all += own;
    names += st::detail::concat(" ", rank, ".csv");
  }
  here.write("all.csv", all);
  return names;
}

/// Eight sequences or one, of 8000 events in all. The first type by name occurs only near the end.
std::vector<std::string> rows_of(std::size_t sequences, double rate = 1) {
  std::vector<std::string> rows;
  for (std::size_t r = 0; r < sequences; ++r) {
    const st::sequence run =
        simulated(two_types<st::exponential_kernel>({}).with("rate", rate), 9000, r + 1);
    for (std::size_t i = 0; i < 8000 / sequences; ++i) {
      const char* const usual = run[i].type == 0 ? "buy" : "sell";
      rows.push_back(st::detail::concat(
          run[i].time, ",", rows.size() > 7000 && i % 9 == 0 ? "auction" : usual, ",", r, "\n"));
    }
  }
  return rows;
}

}  // namespace

TEST_CASE("Two and four ranks give the estimates of one process", "[.ranks]") {
  const workplace here;
  for (const std::string mode : {"sequences", "stretches"}) {
    for (const std::size_t ranks : {2, 4}) {
      const std::string files = deal(here, rows_of(mode == "sequences" ? 8 : 1), ranks);
      const st::events all =
          st::read_events(here / "all.csv", {.type = "type", .sequence = "sequence"}).data;
      const auto alone = st::fit<st::hawkes<>>(all);
      const outcome done = on_ranks(here, ranks, mode + files);
      INFO(mode << " on " << ranks << ": " << done.out << done.err);
      REQUIRE(done.status == 0);
      check_mentions(done.out, {st::detail::figures_of(alone)});
      std::istringstream figures{done.out.substr(done.out.find("in full:") + 8)};
      for (const st::estimate& each : alone.estimates) {
        double value = -1;
        figures >> value;
        CHECK_THAT(value, WithinRel(each.value, 1e-9));
      }
    }
  }
}

TEST_CASE("Stretches under a power law are joined over any number of ranks", "[.ranks]") {
  const workplace here;
  std::vector<std::string> rows;
  const st::sequence run = simulated(two_types<st::lomax_kernel>({}), 9000);
  for (std::size_t i = 0; i < 6000; ++i)
    rows.push_back(st::detail::concat(run[i].time, ",", run[i].type, ",0\n"));
  deal(here, rows, 1);
  const auto alone = st::fit<st::hawkes<st::constant_baseline, st::lomax_kernel>>(
      st::read_events(here / "all.csv", {.type = "type"}).data);
  for (const std::size_t ranks : {2, 3, 5}) {
    const outcome done = on_ranks(here, ranks, "power-law" + deal(here, rows, ranks));
    INFO(ranks << " ranks: " << done.out << done.err);
    REQUIRE(done.status == 0);
    std::istringstream figures{done.out.substr(done.out.find("in full:") + 8)};
    for (const st::estimate& each : alone.estimates) {
      double value = -1;
      figures >> value;
      CHECK_THAT(value, WithinRel(each.value, 1e-7));
    }
  }
}

TEST_CASE("Chains and paths over ranks are those of one process", "[.ranks]") {
  const workplace here;
  std::vector<std::string> rows = rows_of(1);
  rows.resize(400);
  deal(here, rows, 1);
  const outcome alone = on_ranks(here, 1, "spread all.csv");
  check_mentions(alone.out, {"4 chains of 300 draws", "chance of any"});
  CHECK(on_ranks(here, 2, "spread all.csv").out == alone.out);
  CHECK(on_ranks(here, 3, "spread all.csv").out == alone.out);
}

TEST_CASE("One rank's trouble stops the job, with that rank's error", "[.ranks]") {
  const workplace here;
  const auto check_stops = [&](const std::string& words,
                               std::initializer_list<std::string_view> parts) {
    const outcome done = on_ranks(here, 4, words);
    CHECK(done.status == 1);
    check_mentions(done.err, parts);
  };
  const std::string files = deal(here, rows_of(1), 4);
  check_stops("stretches 0.csv 2.csv 1.csv 3.csv", {"rank 2", "order of the ranks"});
  here.write("2.csv", "time,type,sequence\n1,buy,0\n2,buy,0\nsoon,buy,0\n");
  check_stops("sequences" + files, {"rank 2", "2.csv", "line 4", "soon"});
  check_stops("stretches" + deal(here, rows_of(1, 0.01), 4), {"longer than a rank's stretch"});
}
