// Days of extreme vapour transport, as in Zheng, Kottas and Sanso: their pseudo-likelihood beside
// the two proper forms of a season. Usage: vapour_transport EVENTS.csv, with the column `day`.

#include <exception>
#include <iostream>
#include <utility>

#include <stipple/analysis/durations.hpp>
#include <stipple/analysis/next_event.hpp>
#include <stipple/inference/published_priors.hpp>
#include <stipple/inference/sample.hpp>
#include <stipple/io/read_events.hpp>
#include <stipple/models/mtd.hpp>
#include <stipple/transitions/scaled_lomax.hpp>

namespace st = stipple;

int main(int count, char** words) try {
  if (count != 2) throw st::argument_error{"usage: vapour_transport EVENTS.csv"};
  const st::events days = st::read_events(words[1], {.time = "day"}).data;
  std::cout << st::correlate_durations(days, {.lags = 15, .ranks = true});

  st::random_engine random{1};
  for (const auto& [name, form] :
       {std::pair{"the paper's pseudo-likelihood", st::season_form::pseudo_likelihood},
        {"the season at the start", st::season_form::start},
        {"a seasonal clock", st::season_form::clock}}) {
    const st::mtd shape = st::mtd::of_order(15, st::scaled_lomax_transition{})
                              .with_season({.period = 365, .harmonics = 5, .form = form});
    const auto sampled = st::sample(
        shape, days, {.priors = st::zheng_kottas_sanso_priors(shape), .threads = 0}, random);
    std::cout << "\n== " << name << '\n' << sampled;
    if (form == st::season_form::pseudo_likelihood) continue;
    std::cout << "median wait for the next such day: "
              << st::next_event{sampled, days.sequences()[0]}.quantile(0.5) << '\n';
  }
} catch (const std::exception& problem) {
  std::cerr << problem.what() << '\n';
  return 1;
}
