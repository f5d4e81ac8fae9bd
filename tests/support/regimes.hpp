#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "support/models.hpp"

inline st::any_hawkes exponential_hawkes(double baseline, double branching, double rate) {
  return st::hawkes{st::constant_baseline{baseline}, st::branching{branching},
                    st::exponential_kernel{{rate}}};
}

/// The regimes of Zhou et al., from 1 to 3.
inline st::any_hawkes regime(int number) {
  if (number == 1) return exponential_hawkes(2, 0.5, 2);
  return number == 2 ? exponential_hawkes(1.5, 0.5, 4) : exponential_hawkes(1, 0.75, 4);
}

inline st::segmented_hawkes three_regimes(double first = 200, double second = 600) {
  return {{regime(1), regime(2), regime(3)}, {first, second}};
}

template <st::process Process>
st::events replicated(const Process& model, std::size_t count, double end, std::uint64_t seed = 1) {
  st::random_engine random{seed};
  std::vector<st::sequence> runs;
  while (runs.size() < count) runs.push_back(st::simulate(model, {0, end}, random));
  return runs;
}
