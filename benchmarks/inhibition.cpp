// Links against the linear model, and the sampler's events and draws for stan.py.

#include <cmath>
#include <cstddef>
#include <ctime>
#include <fstream>
#include <iostream>
#include <string>
#include <vector>

#include <stipple/io/write_draws.hpp>
#include <stipple/io/write_events.hpp>

#include "commands.hpp"
#include "timing.hpp"

namespace {

/// Each type excites itself, and inhibits the next one so much that it is often clipped.
template <st::kernel Kernel>
st::any_hawkes ring(std::size_t types, const st::kernel_table<Kernel>& kernels,
                    const st::any_link& link) {
  Eigen::MatrixXd ratios = 0.4 * Eigen::MatrixXd::Identity(types, types);
  for (std::size_t type = 0; type < types; ++type)
    ratios(type, (type + 1) % types) = link.is_identity() ? 0.3 : -0.3;
  return st::hawkes{st::constant_baseline{std::vector<double>(types, 0.3)}, st::branching{ratios},
                    kernels, link};
}

st::sequence run_of(const st::any_hawkes& model, double events) {
  st::random_engine random{1};
  return st::simulate(model, st::window{0, events / 0.3 / static_cast<double>(model.type_count())},
                      random);
}

template <st::kernel Kernel>
void add_row(st::detail::text_table& table, const std::string& name, std::size_t types,
             const st::kernel_table<Kernel>& kernels) {
  const st::any_hawkes clipped = ring(types, kernels, st::relu_link{});
  const st::sequence run = run_of(clipped, 2e4);
  const double linear = pass_seconds(ring(types, kernels, {}), run);
  table.push_back(
      {name, rounded(1e9 * linear / static_cast<double>(run.size()), 4),
       rounded(pass_seconds(clipped, run) / linear, 3),
       rounded(pass_seconds(ring(types, kernels, st::softplus_link{{0.03}}), run) / linear, 4)});
}

}  // namespace

void links() {
  using exponential = st::exponential_kernel;
  st::detail::text_table table{
      {"likelihood and gradient", "linear ns/event", "ReLU, times that", "softplus"}};
  for (const std::size_t types : {1, 2, 10, 20})
    add_row<exponential>(table, "exponential, " + st::detail::counted(types, "type"), types,
                         exponential{{2}});
  add_row<exponential>(table, "self and cross rates, 2 types", 2,
                       {exponential{{1}}, exponential{{2}}});
  add_row<exponential>(table, "a rate for each pair, 2 types", 2,
                       {exponential{{2}}, st::sharing::pair});
  add_row<st::gamma_kernel>(table, "Gamma, shape 2.5, 2 types", 2, st::gamma_kernel{{2.5, 0.2}});
  add_row<st::lomax_kernel>(table, "Lomax, 2 types", 2, st::lomax_kernel{{1.5, 0.7}});
  std::cout << markdown(table);

  const st::any_hawkes truth = ring<exponential>(20, exponential{{2}}, st::relu_link{});
  const st::sequence run = run_of(truth, 1e5);
  const std::clock_t start = std::clock();
  const auto fitted = st::fit(truth.with("branching", 0).with("rate", 1), run);
  std::cout << "20 types and " << run.size() << " events: fitted in "
            << rounded(static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC, 3) << " s, "
            << (fitted.converged ? "converged" : "not converged")
            << ", largest error in the branching "
            << rounded((fitted.model.branching() - truth.branching()).cwiseAbs().maxCoeff(), 2)
            << '\n';
}

/// The setting of Deutsch and Ross, with their priors. Prints the seconds of CPU.
void sampling(const std::string& folder) {
  const st::any_hawkes truth =
      st::hawkes{st::constant_baseline{0.3, 0.3}, st::branching{{0.4, -0.2}, {-0.2, 0.4}},
                 st::kernel_table{st::exponential_kernel{{0.2}}, st::exponential_kernel{{0.3}}},
                 st::relu_link{}};
  st::random_engine random{1};
  const st::sequence run = st::simulate(truth, st::window{0, 460}, random);
  std::ofstream events{folder + "/events.csv"};
  st::write_events(events, run);

  const std::clock_t start = std::clock();
  const auto sampled = st::sample(truth.with("branching", 0), run,
                                  {.priors = st::deutsch_ross_priors(truth)}, random);
  std::cout << static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC << '\n';
  std::ofstream draws{folder + "/draws.csv"};
  st::write_draws(draws, sampled);
}
