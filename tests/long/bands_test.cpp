#include <iostream>

#include "support/models.hpp"

TEST_CASE("Bands cover after a trend, a step and a cycle, and on daily counts", "[.long][bands]") {
  constexpr std::size_t sets = 200;
  constexpr double record = 1000;
  constexpr double end = 1200;
  const std::map<std::string, st::any_baseline> worlds{
      {"a rising trend", st::trend_baseline{{.span = {0, end}, .coefficients = {{0.8}}}}},
      {"a falling trend", st::trend_baseline{{.span = {0, end}, .coefficients = {{-0.8}}}}},
      {"a trend that stops", st::trend_baseline{{.span = {0, record}, .coefficients = {{0.8}}}}},
      {"a step", st::piecewise_baseline{{.edges = {0, 700, end}, .rates = {{0.5, 1.5}}}}},
      {"a cycle", st::harmonic_baseline{{.period = 70, .harmonics = 1, .sines = {{0.8}}}}},
      {"daily counts", st::constant_baseline{10.0}}};
  for (const auto& world : worlds) {
    DYNAMIC_SECTION(world.first) {
      for (const double ratio : {0.0, 0.4}) {
        std::vector<double> covered(sets);
        st::detail::parallel_for(sets, 0, [&](std::size_t seed) {
          const st::sequence whole =
              simulated(st::hawkes{world.second, st::branching{ratio}, st::exponential_kernel{{1}}},
                        end, seed);
          const std::size_t seen = whole.count_in({0, record});
          st::events past = st::sequence{whole.times().first(seen), st::window{0, record}};
          if (world.first == "daily counts") past = st::in_bins(past, 1);
          st::random_engine random{seed, 1};
          const st::forecast_result result = st::forecast(
              st::fit(past), past.sequences()[0], {.horizon = end - record, .paths = 1000}, random);
          const auto truth = static_cast<double>(whole.size() - seen);
          covered[seed] =
              result.quantile(0.025) <= truth && truth <= result.quantile(0.975) ? 1 : 0;
        });
        std::cout << world.first << ", branching " << ratio << ": " << st::detail::mean_of(covered)
                  << std::endl;
        CHECK(st::detail::mean_of(covered) >= 0.9);
      }
    }
  }
}
