// What a second thread gains, and the largest fit.

#include <algorithm>
#include <cstddef>
#include <functional>
#include <iostream>
#include <numeric>
#include <string>
#include <utility>
#include <vector>

#include <stipple/io/read_events.hpp>
#include <stipple/process/simulate_runs.hpp>

#include "commands.hpp"
#include "sample_file.hpp"
#include "timing.hpp"

void threads(double largest) {
  const st::hawkes single{st::constant_baseline{1}, st::branching{0.5}, st::exponential_kernel{}};
  const auto run_of = [](const auto& model, double end) {
    st::random_engine random{1};
    return st::simulate(model, st::window{0, end}, random);
  };
  const st::sequence many = run_of(single, largest / 20);
  const st::sequence few = run_of(single, 5000);
  const st::sequence recent = run_of(single, 50);
  const st::sequence lasting = run_of(
      st::hawkes{st::constant_baseline{1}, st::branching{0.5}, st::lomax_kernel{}}, largest / 200);
  const st::mtd durations{{0.5, 0.3, 0.2}, st::lomax_transition{{3.5, 2}}};
  const st::events sequences = st::simulate_runs(durations, st::window{0, 3000}, {.runs = 100});
  const sample_file file{largest / 10, false};
  using work = std::function<Eigen::MatrixXd(std::size_t)>;
  const std::vector<std::pair<std::string, work>> tasks{
      {st::detail::concat("fit of ", largest / 10, " events"),
       [&](std::size_t count) {
         return st::fit<st::hawkes<>>(many, {.threads = count}).model.values();
       }},
      {st::detail::concat("Lomax fit of ", largest / 100, " events"),
       [&](std::size_t count) {
         return st::fit<st::hawkes<st::constant_baseline, st::lomax_kernel>>(lasting,
                                                                             {.threads = count})
             .model.values();
       }},
      {"MTD fit of 100 sequences",
       [&](std::size_t count) {
         return st::fit(durations, sequences, {.threads = count}).model.values();
       }},
      {st::detail::concat("reading ", largest / 10, " rows"),
       [&](std::size_t count) -> Eigen::MatrixXd {
         const st::sequence run =
             st::read_events(file.path, {.type = "type", .threads = count}).data.sequences()[0];
         return Eigen::Vector2d{st::detail::sum_of(run.times()),
                                std::accumulate(run.types().begin(), run.types().end(), 0.0)};
       }},
      {"forecast of 50,000 paths",
       [&](std::size_t count) {
         st::random_engine random{1};
         return st::forecast(single, recent, {.horizon = 200, .paths = 50'000, .threads = count},
                             random)
             .counts;
       }},
      {"posterior on 10,000 events", [&](std::size_t count) {
         st::random_engine random{1};
         return st::sample(single, few, {.threads = count}, random).draws;
       }}};
  st::detail::text_table table{
      {"", "one thread, s", "two, s", "gain", "gain of two copies", "output"}};
  for (const auto& task : tasks) {
    double one = st::detail::infinity;
    double two = one;
    double copies = one;
    const auto twice = [&] {
      st::detail::parallel_for(2, 2, [&](std::size_t /*copy*/) { task.second(1); });
    };
    // In turns, so that a slow spell of the machine falls on all three alike.
    for (int round = 0; round < 5; ++round) {
      one = std::min(one, seconds([&] { task.second(1); }, 0.01));
      two = std::min(two, seconds([&] { task.second(2); }, 0.01));
      copies = std::min(copies, seconds(twice, 0.01));
    }
    table.push_back({task.first, rounded(one, 3), rounded(two, 3), rounded(one / two, 3),
                     rounded(2 * one / copies, 3),
                     task.second(1) == task.second(2) ? "identical" : "DIFFERS"});
  }
  std::cout << markdown(table);

  double took = 0;
  double rate = 0;
  const double bytes = peak_bytes([&] {
    const st::sequence run = run_of(single, largest / 2);
    took = seconds([&] { rate = st::fit<st::hawkes<>>(run).model.value("rate"); }, 0.01);
  });
  std::cout << "\nOne thread fits " << largest << " events in " << rounded(took, 3) << " s and "
            << rounded(bytes / 1e9, 3) << " GB with their simulation; the rate of 1 comes out as "
            << rounded(rate) << '\n';
}
