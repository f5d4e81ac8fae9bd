// A kernel of your own: its parameters, its density and its cdf are all that it needs.

#include <array>
#include <cmath>
#include <iostream>

#include <stipple/stipple.hpp>

namespace st = stipple;

struct rayleigh {
  static constexpr std::array parameters{st::positive("scale", 1.0, st::dimension::time)};

  static auto density(double t, const auto& p) {
    using std::exp;
    return t / (p[0] * p[0]) * exp(-t * t / (2 * p[0] * p[0]));
  }
  static auto cdf(double t, const auto& p) {
    using std::exp;
    return 1 - exp(-t * t / (2 * p[0] * p[0]));
  }
};

int main() {
  const auto truth =
      st::hawkes{st::constant_baseline{0.5}, st::branching{0.6}, rayleigh{}}.with("scale", 0.3);
  st::random_engine random{1};
  const st::sequence events = st::simulate(truth, st::window{0, 2000}, random);
  std::cout << st::fit<st::hawkes<st::constant_baseline, rayleigh>>(events);
}
