// The daily cycle of vehicle collisions in New York, as in Zhou et al.
// Usage: collisions FILE.csv, with the columns DATE and TIME of the city's open data.

#include <cmath>
#include <cstddef>
#include <exception>
#include <iostream>
#include <string>

#include <stipple/baselines/open_hours.hpp>
#include <stipple/core/spread.hpp>
#include <stipple/io/read_events.hpp>

#include "five_models.hpp"

namespace st = stipple;

int main(int count, char** words) try {
  if (count != 2) {
    std::cerr << "usage: collisions FILE.csv\n";
    return 2;
  }
  // Hours count from a midnight, so that the cuts are times of day.
  const st::time_axis hours{.unit = st::time_unit::h};
  const st::event_file file =
      st::read_events(words[1], {.time = "DATE,TIME", .date_format = "%m/%d/%Y", .axis = hours});
  // Most stamps are rounded to five minutes, so the kernel's bins are no narrower.
  st::random_engine random{1};
  const st::events all = st::spread(file.data, {5.0 / 60}, random).data;
  st::segment_options options{.bins = {.support = 0.25, .count = 3}, .period = 24};

  for (const std::string days : {"weekdays", "weekends"}) {
    const st::events data = st::on_days(all, hours, {days});
    for (const std::size_t segments : {2, 4}) {
      options.segments = segments;
      std::cout << days << " in " << segments << " segments, by hour of the day\n"
                << st::segment(data, options) << '\n';
    }
    const st::window& span = data.sequences()[0].window();
    const double split = 24 * std::round((0.3 * span.start() + 0.7 * span.end()) / 24);
    std::cout << days << ", with the last 30% held out\n"
              << five_models(data.until(split), data.after(split), 24, options) << '\n';
  }
} catch (const std::exception& problem) {
  std::cerr << problem.what() << '\n';
  return 1;
}
