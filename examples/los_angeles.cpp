// Where to patrol in Los Angeles, as in Das, Banerjee and Sun, and how far the answer can be
// trusted. Usage: los_angeles CRIMES.csv, with the columns of the city's open data.

#include <cstddef>
#include <exception>
#include <iomanip>
#include <iostream>
#include <numeric>
#include <utility>
#include <vector>

#include <stipple/analysis/intervention.hpp>
#include <stipple/analysis/maps.hpp>
#include <stipple/inference/fit.hpp>
#include <stipple/io/read_events.hpp>

namespace st = stipple;

namespace {

/// Each event keeps its place and its area, and gets another's time. No triggering is left.
st::sequence with_shuffled_times(const st::sequence& run, st::random_engine& random) {
  const auto copy = [](auto column) { return std::vector(column.begin(), column.end()); };
  st::event_columns columns{
      copy(run.times()), copy(run.types()), {}, copy(run.xs()), copy(run.ys())};
  for (std::size_t left = run.size(); left > 1; --left)
    std::swap(
        columns.times[left - 1],
        columns.times[static_cast<std::size_t>(random.uniform() * static_cast<double>(left))]);
  return st::sequence{columns, run.window()};
}

void add_row(const st::sequence& run, const st::space_options& options) {
  const auto fitted =
      st::fit(st::spatial_hawkes::shaped_for(run, st::hawkes<>::shaped_for(run), {}, options), run,
              {.threads = 0});
  const st::attribution causes = st::attribute(fitted.model, run);
  const st::intervention planner{fitted.model, run, 7};
  const std::vector<double> costs = planner.costs();
  const st::plan plan = planner.best({.budget = 0.3 * std::reduce(costs.begin(), costs.end()),
                                      .effect = {.survival = 0.1, .damping = 1}});
  std::cout << std::setprecision(5) << std::setw(10) << fitted.log_likelihood
            << std::setprecision(3);
  for (const double figure :
       {options.floor, fitted["space[sigma]"].value, fitted["background[sigma]"].value,
        fitted["rate"].value, fitted.model.spectral_radius(), 100 * causes.triggered,
        100 * causes.same_place, 100 * (1 - plan.expected / plan.untreated)})
    std::cout << std::setw(10) << figure;
  std::cout << std::endl;
}

}  // namespace

int main(int count, char** words) try {
  if (count != 2) throw st::argument_error{"usage: los_angeles CRIMES.csv"};
  const st::event_file file = st::read_events(words[1], {.time = "DATE OCC,TIME OCC",
                                                         .type = "AREA NAME",
                                                         .longitude = "LON",
                                                         .latitude = "LAT",
                                                         .date_format = "%m/%d/%Y"});
  const st::sequence& recorded = file.data.sequences()[0];
  st::random_engine random{1};
  const st::sequence shuffled = with_shuffled_times(recorded, random);

  std::cout
      << "Widths are in km. The gain is that of 30% of the budget over a week (p 0.1, gamma 1).\n"
         "  log-lik.     floor     sigma   b.sigma decay/day    radius trigger.%  address%     "
         "gain%\n";
  for (const bool addresses : {false, true}) {
    st::kernel_density_background background;
    if (addresses) background.address_share = 0.2;
    for (const st::sequence* run : {&recorded, &shuffled}) {
      std::cout << (addresses ? "addresses weighted, " : "the paper's background, ")
                << (run == &recorded ? "recorded" : "shuffled") << " times\n";
      for (const double floor : {0.01, 0.1, 0.5})
        add_row(*run, {.background = background, .floor = floor});
    }
  }
} catch (const std::exception& problem) {
  std::cerr << problem.what() << '\n';
  return 1;
}
