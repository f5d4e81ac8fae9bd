#include <map>
#include <sstream>
#include <string>
#include <utility>
#include <vector>

#include <stipple/io/write_events.hpp>

#include "support/program.hpp"

TEST_CASE("The manual's table of operations is what the models say, and what the program does") {
  const workplace here;
  const st::spatial_hawkes truth{
      base_model(),
      st::spatial_gaussian{{1}},
      {.background = st::uniform_background{}, .region = st::box{{0, 20}, {0, 20}}}};
  std::ostringstream rows;
  st::write_events(rows, simulated(truth, 150));
  here.write("events.csv", rows.str());

  std::string table =
      "| model | made by | fit | sample | score | simulate | forecast | moments | intervene | "
      "parents |\n"
      "| --- | --- | --- | --- | --- | --- | --- | --- | --- | --- |\n";
  for (const auto& [name, making] : std::vector<std::pair<std::string, std::string>>{
           {"Poisson", "fit --kernel none"},
           {"Hawkes", "fit --kernel gamma"},
           {"varying baseline", "fit --baseline harmonic --period 24"},
           {"with inhibition", "fit --link relu --fix branching=-0.01"},
           {"histogram", "fit --kernel histogram"},
           {"segmented", "segment"},
           {"in space", "fit --x x --y y --background uniform"},
           {"sparse", "network"},
           {"MTD", "fit --process mtd --order 1"},
           {"log-linear", "fit --process log-linear"}}) {
    const std::string window = " events.csv --start 0 --end 150";
    const std::string reading = window + (name == "in space" ? " --x x --y y" : "");
    REQUIRE(here.run(st::text::concat("stipple ", making, window, " -o model.json")).status == 0);
    const st::any_process model = st::load_model<st::any_process>(here / "model.json").model;
    table += st::text::concat("| ", name, " | `", making, "` | yes |");
    for (const auto& [asked, line] : std::map<st::operation, std::string>{
             {st::operation::sample, "sample --draws 10 --warmup 10 --chains 1" + reading},
             {st::operation::score, "score" + reading},
             {st::operation::simulate, "simulate --end 20"},
             {st::operation::forecast, "forecast --horizon 2 --paths 20" + reading},
             {st::operation::moments, "moments --horizon 2"},
             {st::operation::intervene,
              "intervene --horizon 2 --budget 100% --survival 0.5 --damping 0.5 "
              "--known-parameters" +
                  reading},
             {st::operation::parents, "score --parents parents.csv" + reading}}) {
      const std::string command = st::text::concat("stipple ", line, " --model model.json");
      const std::string reason = model.why_not(asked);
      table += reason.empty() ? " yes |" : " no |";
      INFO(name << ": " << command);
      if (reason.empty()) {
        const outcome done = here.run(command);
        INFO(done.err);
        CHECK(done.status == 0);
      } else {
        here.check_refused(command, {reason});
      }
    }
    table += '\n';
  }
  INFO("docs/choosing.md must hold this table:\n" << table);
  CHECK(text_of(source_path("docs/choosing.md")).find(table) != std::string::npos);
}
