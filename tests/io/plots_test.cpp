#include <cmath>
#include <sstream>
#include <string>
#include <vector>

#include <stipple/impl/process/binned_events.hpp>
#include <stipple/io/report.hpp>
#include <stipple/io/write_checks.hpp>

#include "support/files.hpp"

TEST_CASE("A plot's bins hold the counts, the observed time and the compensator") {
  const st::any_process model = base_model();
  const st::events data = base_events().observed_in({{0, 1.5}, {3, 5}});
  const st::detail::binned_events bins{data, 5, &model};
  CHECK(bins.counts == std::vector<double>{0, 1, 0, 0, 1});
  CHECK(bins.durations == std::vector<double>{1, 0.5, 0, 1, 1});
  CHECK_THAT(bins.expected[0], near(0.5));
  CHECK_THAT(bins.expected[1], near(0.25 + 0.5 * (1 - std::exp(-1))));
  CHECK(bins.expected[2] == 0);
  CHECK_THAT(bins.expected[3], near(0.5 + 0.5 * (std::exp(-2) - std::exp(-6))));
}

TEST_CASE("Plots have dates and units, and do not grow with the events") {
  const st::time_axis axis{st::detail::parse_iso("2021-03-01")->moment(), st::time_unit::h};
  check_mentions(st::plot_events(simulated(base_model(), 100), axis).svg,
                 {">2021-03-02<", "events per h"});
  const st::sequence many = simulated(base_model(), 200'000);
  check_mentions(st::plot_events(many, axis).svg, {">2030<"});
  CHECK(st::plot_intensity(base_model(), many).svg.size() < 30'000);
  CHECK(st::plot_residuals(st::residuals(base_model(), many)).svg.size() < 30'000);
}

TEST_CASE("Names stay text in a report") {
  const std::string name = "<b>&'\"";
  const auto model = two_types<st::exponential_kernel>({}).named({name, "\xFF\x01"});
  std::ostringstream out;
  st::write_report(out,
                   {name, name, {name}, {st::plot_branching(model), st::plot_kernels(model, 10)}});
  CHECK(out.str().find("<b>") == std::string::npos);
  CHECK(st::detail::printable(out.str(), U"\n") == out.str());
  check_mentions(out.str(), {"&lt;b&gt;&amp;&#39;&quot;"});
}

TEST_CASE("Case 16: residuals, intensities and parents are exported") {
  const auto column = [](const std::ostringstream& table, const std::string& name,
                         const std::vector<std::string>& where = {}) {
    return read_text(table.str(), {.time = "time", .mark = name, .where = where})
        .data.sequences()[0];
  };
  std::ostringstream residuals;
  st::write_residuals(residuals, base_model(), base_events());
  CHECK_THAT(column(residuals, "residual")[2].mark, near(1.5572704461));
  CHECK_THAT(column(residuals, "intensity")[1].mark, near(0.6353352832));
  std::ostringstream intensities;
  st::write_intensities(intensities, base_model(), base_events(), 5);
  CHECK_THAT(column(intensities, "intensity")[3].mark, near(0.6536509221));
  std::ostringstream parents;
  st::write_parents(parents, base_model(), base_events());
  CHECK_THAT(column(parents, "probability", {"parent=0"})[0].mark,
             near(std::exp(-2) / 0.6353352832));
}
