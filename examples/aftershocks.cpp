// Fit the ETAS model to a week of earthquakes, separate aftershocks from background events, and
// forecast the next day. Usage: aftershocks examples/data/usgs_week_2018_02.csv

#include <exception>
#include <iostream>

#include <stipple/io/read_events.hpp>
#include <stipple/stipple.hpp>

namespace st = stipple;

int main(int count, char** words) try {
  if (count != 2) throw st::argument_error{"usage: aftershocks USGS_CATALOGUE.csv"};
  // The worldwide catalogue is complete only from about magnitude 4.5.
  const st::event_file file = st::read_events(
      words[1], {.time = "time", .mark = "mag", .min_mark = 4.5, .where = {"type=earthquake"}});
  const st::sequence& quakes = file.data.sequences()[0];

  // Without a largest magnitude, the mean number of aftershocks can be infinite.
  const auto magnitudes = st::gutenberg_richter::estimated_from(file.data, 4.5, 9.0);
  const st::exponential_marks marks{{.reference = 4.5, .distribution = magnitudes}};
  const auto fitted =
      st::fit(st::etas::shaped_for(file.data, st::constant_baseline{1.0}, {}, marks), file.data);
  std::cout << fitted << "\nper day: " << st::in_ogata_form(fitted.model, 4.5) << "\nb-value "
            << magnitudes.values().b_value << ", branching ratio " << fitted.model.spectral_radius()
            << '\n';

  double background = 0;
  for (const st::ancestry& quake : st::decluster(fitted.model, quakes))
    background += quake.background;
  std::cout << "about " << background << " of " << quakes.size()
            << " earthquakes are background\n\nthe next day:\n";

  st::random_engine random{1};
  std::cout << st::forecast(fitted.model, quakes, {.horizon = 1}, random);
} catch (const std::exception& problem) {
  std::cerr << problem.what() << '\n';
  return 1;
}
