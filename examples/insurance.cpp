// The study of natural-disaster claims by Lesage et al. (2022). Their claims are not public, so
// these are simulated from their fitted model. Time is in days.

#include <cmath>
#include <iomanip>
#include <iostream>

#include <stipple/stipple.hpp>

namespace st = stipple;

namespace {

template <st::kernel Kernel>
using model_of = st::hawkes<st::constant_baseline, Kernel>;
using claims_model = model_of<st::gamma_kernel>;
constexpr double five_years = 1825;

void show_moments(const claims_model& model) {
  const st::moments moments{model};
  const st::count_moments counts = moments.from_empty(five_years);
  const st::regimes regimes = moments.regimes();
  std::cout << "mean " << counts.total_mean() << "; variance " << counts.total_variance()
            << " from an empty start, " << moments.stationary(five_years).total_variance()
            << " from a stationary one, " << moments.central_limit(five_years).total_variance()
            << " in the central limit\n"
            << "transient until day " << std::round(regimes.transient_until)
            << ", stationary from day " << std::round(regimes.intermediate_until) << '\n';
}

/// Section 4.4: fewer background claims and more branching, at the same mean count.
void sweep(const claims_model& model, const st::sequence& claims, st::random_engine& random) {
  const double mean = st::moments{model}.from_empty(five_years).total_mean();
  std::cout << "branching  baseline  times over 500 claims in 90 days  KS p-value\n"
            << std::fixed << std::setprecision(3);
  for (const double ratio : {0.92, 0.94, 0.95, 0.96, 0.98}) {
    const claims_model unit = model.with("branching", ratio).with("baseline", 1);
    const claims_model variant =
        unit.with("baseline", mean / st::moments{unit}.from_empty(five_years).total_mean());
    const st::risk_result risk = st::risk(
        variant,
        {.horizon = five_years, .period = 90, .threshold = 500, .paths = 1000, .threads = 0},
        random);
    std::cout << std::setw(9) << ratio << std::setw(10) << variant.value("baseline")
              << std::setw(25) << risk.times.value << " +- " << risk.times.standard_error
              << std::setw(12) << st::check(variant, claims).ks.p_value << '\n';
  }
}

/// Table 4: EM from a poor start.
void recover_by_em(st::random_engine& random) {
  const st::hawkes truth{st::constant_baseline{0.25}, st::branching{0.9},
                         st::gamma_kernel{{.shape = 1, .scale = 5}}};
  const st::hawkes start{st::constant_baseline{1.0}, st::branching{0.5},
                         st::gamma_kernel{{.shape = 2, .scale = 1}}};
  std::cout << st::fit_em(start, st::simulate(truth, st::window{0, five_years}, random),
                          {.search = false});
}

}  // namespace

int main() {
  const st::hawkes paper{st::constant_baseline{0.26}, st::branching{0.92},
                         st::gamma_kernel{{.shape = 2, .scale = 8.77}}};
  st::random_engine random{2022};
  const st::sequence claims = st::simulate(paper, st::window{0, five_years}, random);

  const st::fit_options shape_2{.fixed = {{"shape", 2}}};
  const auto fitted = st::fit<claims_model>(claims, shape_2);
  std::cout << "== Fit (Table 1)\n" << fitted << st::check(fitted.model, claims);

  std::cout << "\n== Other kernels (Table 2)\n"
            << st::compare({{"gamma, shape 2", claims_model::shaped_for(claims), shape_2},
                            {"exponential", model_of<st::exponential_kernel>::shaped_for(claims)},
                            {"power law", model_of<st::lomax_kernel>::shaped_for(claims)},
                            {"poisson", st::poisson<>::shaped_for(claims)}},
                           claims);

  std::cout << "\n== Claims in five years, at the paper's values (Table 3)\n"
            << std::setprecision(7);
  show_moments(paper);
  std::cout << "\n== The next 30 days\n"
            << st::forecast(fitted.model, claims, {.horizon = 30}, random);
  std::cout << "\n== Equal means, unequal risk (section 4.4)\n";
  sweep(paper, claims, random);
  std::cout
      << "\n== EM on claims with baseline 0.25, branching 0.9, shape 1 and scale 5 (Table 4)\n";
  recover_by_em(random);
}
