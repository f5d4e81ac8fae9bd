#include <cstddef>
#include <iostream>
#include <vector>

#include "support/models.hpp"

namespace {

/// Prints, for each parameter, how many of the 95% intervals hold the truth.
void check_coverage(const st::any_hawkes& truth, double end) {
  constexpr std::size_t sets = 500;
  std::vector<st::fit_report> fits(sets);
  st::detail::parallel_for(sets, 0, [&](std::size_t seed) {
    const st::fit_report& fitted = st::fit(truth, simulated(truth, end, seed));
    fits[seed] = fitted;
  });
  for (std::size_t i = 0; i < truth.parameters().size(); ++i) {
    const double value = truth.values()[i];
    const auto covers = [&](const st::fit_report& fit) {
      return fit.converged && fit.estimates[i].lower <= value && value <= fit.estimates[i].upper;
    };
    const double share = static_cast<double>(std::ranges::count_if(fits, covers)) / sets;
    std::cout << truth.kernel_family() << ", " << truth.parameters()[i].name() << ": "
              << 100 * share << "%\n";
    CHECK_THAT(share, WithinAbs(0.95, 0.0301));
  }
}

}  // namespace

TEST_CASE("95% intervals cover the truth 92 to 98% of the time", "[.long]") {
  check_coverage(two_types<st::exponential_kernel>(st::exponential_kernel{{.rate = 2}}), 2000);
  check_coverage(two_types<st::gamma_kernel>(st::gamma_kernel{{2, 0.3}}), 2000);
}
