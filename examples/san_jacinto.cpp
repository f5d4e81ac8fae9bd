// Space-time ETAS on the San Jacinto benchmark of EarthquakeNPP (Stockman, Lawson and Werner).
// Usage: san_jacinto CATALOGUE.csv, with the columns of its SanJac_catalog.csv.

#include <exception>
#include <iostream>

#include <stipple/analysis/choose.hpp>
#include <stipple/analysis/maps.hpp>
#include <stipple/io/read_events.hpp>

namespace st = stipple;

int main(int count, char** words) try {
  if (count != 2) throw st::argument_error{"usage: san_jacinto CATALOGUE.csv"};
  const st::event_file file = st::read_events(
      words[1], {.time = "time",
                 .mark = "magnitude",
                 .longitude = "longitude",
                 .latitude = "latitude",
                 .start = "2009-01-01",
                 .end = "2018-01-01",
                 .min_mark = 1,
                 .where = {"longitude>=-117", "longitude<=-116", "latitude>=33", "latitude<=34"}});
  const double test_from = file.time_of("2016-01-01");

  // The benchmark takes the events of a box, but integrates triggering over the whole plane.
  const st::specification wanted{.baseline = "constant",
                                 .axis = file.axis,
                                 .marks = "exponential",
                                 .completeness = "constant",
                                 .space = "auto",
                                 .region = st::region{},
                                 .projection = file.projection};
  const st::chosen_fit fitted = st::fit(wanted, file.data.until(test_from), {.threads = 0});
  std::cout << fitted;

  const st::events test = file.data.after(test_from);
  const auto [time, space] = st::score_apart(*fitted.model.get_if<st::spatial_hawkes>(), test);
  const auto events = static_cast<double>(test.scored_count());
  std::cout
      << "\nThe model was chosen and fitted on 2009 to 2015, with 2008 as history. Its map of the\n"
         "background is frozen. All "
      << events
      << " events of 2016 and 2017 are scored, and all earlier\n"
         "ones excite. Times are in days and places in km, and triggering is integrated over the "
         "plane.\n"
      << "  in time:  " << time / events << " an event (published ETAS: 1.133)\n"
      << "  in space: " << space / events << " an event (published ETAS: -5.398)\n";
} catch (const std::exception& problem) {
  std::cerr << problem.what() << '\n';
  return 1;
}
