// Sparse networks: their costs, and how well they are learned.

#include <cstddef>
#include <fstream>
#include <iostream>
#include <set>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "commands.hpp"
#include "timing.hpp"

namespace {

/// Each type has five sources with ratios from 0.05 to 0.15, and 0.2 events in a mean delay.
st::sparse_hawkes five_links(std::size_t types) {
  st::random_engine random{1};
  std::vector<st::network_link> links;
  for (std::size_t target = 0; target < types; ++target) {
    std::set<std::size_t> sources;
    while (sources.size() < 5) sources.insert(random() % types);
    for (const std::size_t source : sources)
      links.push_back({source, target, 0.05 + 0.1 * random.uniform()});
  }
  return {st::constant_baseline{std::vector<double>(types, 0.1)}, links, st::exponential_kernel{}};
}

st::sequence network_run(const st::sparse_hawkes& model, double events) {
  st::random_engine random{2};
  return st::simulate(model, st::window{0, events / 0.2 / static_cast<double>(model.type_count())},
                      random);
}

double f1_of(const st::sparse_hawkes& found, const st::sparse_hawkes& truth) {
  std::set<std::pair<std::size_t, std::size_t>> pairs;
  for (const st::sparse_hawkes* model : {&found, &truth}) {
    for (const st::network_link& each : model->links()) pairs.emplace(each.source, each.target);
  }
  return 2 - 2 * static_cast<double>(pairs.size()) /
                 static_cast<double>(found.links().size() + truth.links().size());
}

}  // namespace

void network(double events) {
  st::detail::text_table table{{"types", "simulation, ns an event", "times that at 100",
                                "likelihood and gradient, ns", "means by type, s",
                                "total's variance, s"}};
  double first = 0;
  for (const std::size_t types : {100, 1000, 10'000}) {
    const st::sparse_hawkes model = five_links(types);
    const st::sequence run = network_run(model, events / 5);
    const double nano = 1e9 / static_cast<double>(run.size());
    const double simulation = nano * seconds([&] { network_run(model, events / 5); });
    if (first == 0) first = simulation;
    const st::sequence history = run.observed_in({0, 20});
    table.push_back(
        {rounded(static_cast<double>(types)), rounded(simulation, 3),
         rounded(simulation / first, 3),
         rounded(nano * seconds([&] { (void)st::likelihood{run}.with_gradient(model); }), 3),
         rounded(seconds([&] { (void)st::moments{model}.mean_after(history, 10); }, 0.1), 2),
         rounded(seconds([&] { (void)st::moments{model}.total_after(history, 10); }, 0.1), 2)});
  }
  std::cout << markdown(table);

  const st::sparse_hawkes truth = five_links(1000);
  double took = 0;
  double score = 0;
  const double bytes = peak_bytes([&] {
    const st::sequence run = network_run(truth, events);
    took = seconds([&] { score = f1_of(st::fit_network(run).model, truth); }, 0.01);
  });
  std::cout << "\nLearning 1,000 types and the decay from " << events << " events: F1 "
            << rounded(score, 4) << ", " << rounded(took, 3) << " s, " << rounded(bytes / 1e6, 3)
            << " MB with the events\n";
}

void learning(double events, const std::string& path) {
  const st::sparse_hawkes truth = five_links(100);
  const st::sequence run = network_run(truth, events);
  std::ofstream out{path};
  for (std::size_t i = 0; i < run.size(); ++i)
    out << st::detail::concat(run[i].time, " ", run[i].type, "\n");
  std::cout << R"({"end": )" << run.window().end();
  for (const auto& task : std::vector<std::pair<std::string, st::network_options>>{
           {"decay given", {.fit = {.fixed = {{"rate", 1}}}}},
           {"decay learned", {}},
           {"decay given, strictness 0.5", {.strictness = 0.5, .fit = {.fixed = {{"rate", 1}}}}}}) {
    st::sparse_hawkes found = truth;
    const double took = seconds([&] { found = st::fit_network(run, task.second).model; });
    std::cout << ", \"" << task.first << "\": [" << took << ", " << f1_of(found, truth) << "]";
  }
  for (std::string_view lead = R"(, "links": [)"; const st::network_link& each : truth.links())
    std::cout << std::exchange(lead, ", ") << "[" << each.source << ", " << each.target << "]";
  std::cout << "]}\n";
}
