#pragma once

#include <algorithm>
#include <cstddef>
#include <set>
#include <vector>

#include "support/models.hpp"

/// Each type has so many sources, with ratios around `branching / sources`.
inline std::vector<st::network_link> random_links(std::size_t types, std::size_t sources,
                                                  double branching) {
  st::random_engine random{types};
  std::vector<st::network_link> links;
  for (std::size_t target = 0; target < types; ++target) {
    std::set<std::size_t> picked;
    while (picked.size() < sources) picked.insert(random() % types);
    for (const std::size_t source : picked)
      links.push_back({source, target,
                       (0.75 + random.uniform() / 2) * branching / static_cast<double>(sources)});
  }
  return links;
}

inline st::constant_baseline even_baseline(std::size_t types, double rate) {
  return st::constant_baseline{std::vector<double>(types, rate)};
}

inline st::sparse_hawkes random_network(std::size_t types) {
  return {even_baseline(types, 0.1), random_links(types, 2, 0.5), st::exponential_kernel{{2}}};
}

inline st::branching matrix_of(const st::sparse_hawkes& model) {
  Eigen::MatrixXd ratios = Eigen::MatrixXd::Zero(model.type_count(), model.type_count());
  for (const auto& [source, target, ratio] : model.links()) ratios(source, target) = ratio;
  return st::branching{ratios};
}

inline double f1_of(const st::sparse_hawkes& found, const st::sparse_hawkes& truth) {
  const Eigen::MatrixXd wanted = matrix_of(truth).matrix();
  const auto hits = std::ranges::count_if(found.links(), [&](const st::network_link& each) {
    return wanted(each.source, each.target) > 0;
  });
  return 2 * static_cast<double>(hits) /
         static_cast<double>(found.links().size() + truth.links().size());
}
