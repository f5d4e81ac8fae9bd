// MTD models: the cost of a likelihood pass and of a Gibbs sweep, and how well the sweeps mix.
// With the file of AUD/USD price changes as its argument, it also times that study.

#include <cmath>
#include <cstddef>
#include <ctime>
#include <functional>
#include <iostream>
#include <string>
#include <utility>
#include <vector>

#include <stipple/io/read_events.hpp>

#include "commands.hpp"
#include "timing.hpp"

namespace {

/// Much like an hour of AUD/USD price changes.
st::mtd cluster_model(std::size_t order) {
  std::vector<double> weights(order);
  for (std::size_t lag = 0; lag < order; ++lag)
    weights[lag] = std::pow(0.5, lag + (lag + 1 < order ? 1 : 0));
  return st::mtd{weights, st::lomax_transition{{3.5, 2}}}.with_immigration(
      0.25, st::exponential_kernel{{0.65}});
}

st::sequence run_of(const st::mtd& model, std::size_t count) {
  st::random_engine random{1};
  st::direct simulator{model, st::window{0, 1e100}};
  std::vector<double> times(count);
  for (double& time : times) time = simulator.next(random).value().time;
  return st::sequence{times, st::window{0, times.back()}};
}

/// One logarithm and one exponential of a number in the cache, in seconds.
double floor_of(const std::function<void(std::vector<double>&)>& both) {
  std::vector<double> values(512, 1.5);
  return seconds(
             [&] {
               for (int i = 0; i < 1000; ++i) both(values);
             },
             0.5) /
         512'000;
}

/// The difference of two runs leaves out the search for a start and the summaries.
double sweep_seconds(const st::mtd& model, const st::sequence& run, std::size_t sweeps) {
  const auto time_of = [&](std::size_t each) {
    return seconds(
        [&] {
          st::random_engine random{1};
          (void)st::sample(
              model, run, {.search = false, .chains = 1, .warmup = 10, .draws = 10, .sweeps = each},
              random);
        },
        1);
  };
  return (time_of(1 + sweeps / 20) - time_of(1)) / static_cast<double>(sweeps);
}

void costs() {
  const double floor = floor_of([](std::vector<double>& values) {
    st::detail::log_in_place(values);
    st::detail::exp_in_place(values);
  });
  const double by_eigen = floor_of([](std::vector<double>& values) {
    st::detail::as_array(values) = st::detail::as_array(values).log();
    st::detail::as_array(values) = st::detail::as_array(values).exp();
  });
  std::cout << "The floor is " << rounded(1e9 * floor, 3)
            << " ns, for a logarithm and an exponential (" << rounded(1e9 * by_eigen, 3)
            << " by Eigen).\n";
  st::detail::text_table table{{"events", "order", "sweep, ns an event and lag", "over the floor",
                                "pass with gradient, ns"}};
  for (const auto& [count, order] : {std::pair<std::size_t, std::size_t>{2000, 3},
                                     {2000, 15},
                                     {2000, 75},
                                     {20'000, 15},
                                     {200'000, 15}}) {
    const st::mtd model = cluster_model(order);
    const st::sequence run = run_of(model, count);
    const auto pairs = static_cast<double>(count * order);
    const double sweep = sweep_seconds(model, run, 40 * (1 + 2'500'000 / (count * order))) / pairs;
    const st::likelihood likelihood{run};
    table.push_back(
        {st::detail::to_text(count), st::detail::to_text(order), rounded(1e9 * sweep, 3),
         rounded(sweep / floor, 2),
         rounded(1e9 * seconds([&] { (void)likelihood.with_gradient(model); }, 0.5) / pairs, 3)});
  }
  std::cout << markdown(table) << '\n';
}

/// 25,000 sweeps in all, of which 5,000 are warm-up, as in the paper. Figures are medians over the
/// sequences.
void mixing(const std::string& title, const st::mtd& shape, const st::events& data,
            const std::string& watched) {
  st::detail::text_table table{{title, "seconds in all", "ESS of " + watched, "a second",
                                "least ESS", "R-hat of 1.01 or more"}};
  for (const auto& [name, method] : {std::pair{"gibbs", st::sampling_method::gibbs},
                                     {"plain_gibbs", st::sampling_method::plain_gibbs}}) {
    st::random_engine random{1};
    const std::clock_t start = std::clock();
    const auto results = st::sample_each(shape, data,
                                         {.priors = st::zheng_kottas_sanso_priors(shape),
                                          .method = method,
                                          .chains = 2,
                                          .warmup = 625,
                                          .draws = 2500,
                                          .sweeps = 4},
                                         random);
    const double took = static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC;
    std::vector<double> sizes;
    std::vector<double> least;
    std::size_t unmixed = 0;
    for (const auto& [sampled, refusal] : results) {
      sizes.push_back(sampled.value()[watched].bulk_ess);
      least.push_back(sampled->min_ess);
      unmixed += sampled->mixed() ? 0 : 1;
    }
    const double size = st::detail::quantile_of(sizes, 0.5);
    table.push_back({name, rounded(took, 3), rounded(size, 4),
                     rounded(size * static_cast<double>(sizes.size()) / took, 3),
                     rounded(st::detail::quantile_of(least, 0.5), 4),
                     st::detail::concat(unmixed, " of ", sizes.size())});
  }
  std::cout << markdown(table) << std::endl;
}

}  // namespace

void durations(const std::string& prices) {
  costs();
  const st::mtd burr{{0.5, 0.3, 0.2}, st::burr_transition{{6, 1, 2}}};
  mixing("Burr, order 3", burr, run_of(burr, 2000), "shape");
  const st::mtd cluster = cluster_model(15);
  mixing("cluster, order 15", cluster, run_of(cluster, 2000), "immigration[probability]");
  if (!prices.empty())
    mixing(
        "AUD/USD", cluster,
        st::read_events(prices, {.time = "time", .sequence = "window", .start = "0", .end = "3600"})
            .data,
        "immigration[probability]");
}
