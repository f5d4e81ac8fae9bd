#pragma once

#include <algorithm>
#include <chrono>
#include <functional>

#include <stipple/stipple.hpp>

namespace st = stipple;

/// The best of several runs, since other work on the machine only ever adds time.
inline double seconds(const std::function<void()>& work, double budget = 1.5) {
  double best = st::detail::infinity;
  for (double spent = 0, runs = 0; spent < budget || (runs < 3 && spent < 8 * budget); ++runs) {
    const auto start = std::chrono::steady_clock::now();
    work();
    const std::chrono::duration<double> took = std::chrono::steady_clock::now() - start;
    best = std::min(best, took.count());
    spent += took.count();
  }
  return best;
}

inline double pass_seconds(const st::any_hawkes& model, const st::sequence& run) {
  const st::likelihood likelihood{run};
  return seconds([&] { (void)likelihood.with_gradient(model); });
}
