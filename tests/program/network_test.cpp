#include <sstream>
#include <string>

#include <stipple/io/write_events.hpp>

#include "support/networks.hpp"
#include "support/program.hpp"

TEST_CASE("The program learns a network, and saves its links and its model") {
  const workplace here;
  const st::sparse_hawkes truth =
      random_network(8).named({"=a", "b", "c", "d", "e", "f", "g", "h"});
  std::ostringstream rows;
  st::write_events(rows, {simulated(truth, 3000), truth.type_names()});
  here.write("events.csv", rows.str());
  const std::string reading = " events.csv --type type --start 0 --end 3000";
  const json fitted = here.result_of("stipple network -o net.json --links links.csv" + reading);
  CHECK(f1_of(st::load_model<st::sparse_hawkes>(here / "net.json").model, truth) > 0.95);
  CHECK(fitted["path"].size() == 12);
  CHECK_THAT(
      here.result_of("stipple score --model net.json" + reading)["log_likelihood"].get<double>(),
      near(fitted["log_likelihood"]));
  CHECK(text_of(here / "links.csv").find("\n=") == std::string::npos);

  const st::network_link last = truth.links().back();
  here.write(
      "allowed.csv",
      st::detail::concat("target,source\n", st::detail::csv_field(truth.type_names()[last.target]),
                         ",", truth.type_names()[last.source], "\n"));
  const json masked = here.result_of(
      "stipple network --allowed allowed.csv --test-from 2000 --fix rate=2" + reading);
  CHECK(masked["model"]["branching"]["source"] == json::array({last.source}));
  here.write("allowed.csv", "source,target\nb,c\nb,z\n");
  check_mentions(here.run("stipple network --allowed allowed.csv" + reading).err,
                 {"allowed.csv", "line 3", "'z'"});
}
