// Simulate a process, fit it again, check the fit and look ahead.

#include <iostream>

#include <stipple/stipple.hpp>

namespace st = stipple;

int main() {
  const st::hawkes truth{st::constant_baseline{0.5}, st::branching{0.6},
                         st::exponential_kernel{{.rate = 2.0}}};
  st::random_engine random{42};
  const st::sequence events = st::simulate(truth, st::window{0, 5000}, random);

  const auto fitted = st::fit(events);
  std::cout << fitted;
  std::cout << st::forecast(fitted, events, {.horizon = 24}, random);
}
