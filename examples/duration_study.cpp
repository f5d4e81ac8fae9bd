// The simulation study of Zheng, Kottas and Sanso: section 4.1, and supplement D.

#include <cstddef>
#include <iostream>
#include <string>
#include <vector>

#include <stipple/analysis/bands.hpp>
#include <stipple/inference/published_priors.hpp>
#include <stipple/inference/sample.hpp>
#include <stipple/models/mtd.hpp>
#include <stipple/process/simulate.hpp>
#include <stipple/transitions/burr.hpp>
#include <stipple/transitions/log_logistic.hpp>
#include <stipple/transitions/scaled_lomax.hpp>

namespace st = stipple;

namespace {

/// A Burr model is fitted whatever the truth, and has to tell a falling hazard from a hump.
void recover_hazard(const std::string& name, const st::mtd& truth, st::random_engine& random) {
  const st::stationary_durations law{truth};
  const st::sequence run = st::simulate(truth, st::window{0, 2000 * law.mean()}, random);
  const st::mtd burr = st::mtd::of_order(3, st::burr_transition{});
  const auto sampled =
      st::sample(burr, run, {.priors = st::zheng_kottas_sanso_priors(burr), .threads = 0}, random);

  const std::vector<double> durations{law.quantile(0.05), law.quantile(0.5), law.quantile(0.9),
                                      law.quantile(0.995)};
  const st::band hazard =
      st::stationary_band(sampled, &st::stationary_durations::hazard, durations);
  std::cout << "== " << name << ", " << run.size() << " events\n";
  for (std::size_t i = 0; i < durations.size(); ++i) {
    std::cout << "hazard at " << durations[i] << ": true " << law.hazard(durations[i])
              << ", estimated " << hazard.mean[i] << " (" << hazard.lower[i] << " to "
              << hazard.upper[i] << ")\n";
  }
}

void recover_clusters(double probability, st::random_engine& random) {
  const st::mtd truth =
      st::mtd{{0.35, 0.25, 0.2, 0.1, 0.1}, st::lomax_transition{{.shape = 5, .scale = 0.1}}}
          .with_immigration(probability, st::exponential_kernel{{.rate = 0.2}});
  const st::sequence run = st::simulate(truth, st::window{0, 10'000}, random);
  st::priors priors = st::zheng_kottas_sanso_priors(truth);
  priors.emplace("weight", st::prior::cdp(5, 1, 3));
  const auto sampled = st::sample(truth, run, {.priors = priors, .threads = 0}, random);

  std::cout << "== the cluster process, " << run.size() << " events\n";
  for (const std::string name :
       {"immigration[probability]", "immigration[rate]", "scale", "shape"}) {
    std::cout << name << ": true " << truth.value(name) << ", estimated " << sampled[name].mean
              << " (" << sampled[name].lower << " to " << sampled[name].upper << ")\n";
  }
  for (const std::string& warning : sampled.warnings) std::cout << "warning: " << warning << '\n';
}

}  // namespace

int main() {
  std::cout.precision(3);
  st::random_engine random{1};
  const std::vector<double> weights{0.5, 0.3, 0.2};
  recover_hazard("scaled Lomax", {weights, st::scaled_lomax_transition{{.shape = 5, .scale = 0.5}}},
                 random);
  recover_hazard("Burr", {weights, st::burr_transition{{.shape = 6, .scale = 1, .power = 2}}},
                 random);
  recover_hazard("log-logistic", {weights, st::log_logistic_transition{{.scale = 1, .power = 2}}},
                 random);
  for (const double probability : {0.2, 0.5, 0.8, 1.0}) recover_clusters(probability, random);
}
