#include <iostream>

#include "commands.hpp"
#include "timing.hpp"

void counts() {
  st::detail::text_table table{{"bins", "with events", "events", "pass, ms", "fit, ms"}};
  for (const auto& [bins, events] : {std::pair{1e3, 1e3}, {1e3, 1e7}, {1e6, 1e3}, {1e9, 1e3}}) {
    const st::hawkes truth{st::constant_baseline{events / bins / 2}, st::branching{0.5},
                           st::exponential_kernel{{.rate = 1}}};
    st::random_engine random{1};
    const st::sequence run = st::simulate_counts(truth, st::bin_grid{1}, {0, bins}, random);
    table.push_back({rounded(bins, 10), std::to_string(run.bins()->cells().size()),
                     std::to_string(run.size()), rounded(1e3 * pass_seconds(truth, run), 3),
                     rounded(1e3 * seconds([&] { (void)st::fit(truth, run); }), 3)});
  }
  std::cout << markdown(table);
}
