#pragma once

#include <algorithm>
#include <chrono>
#include <fstream>
#include <functional>
#include <string>

#include <stipple/stipple.hpp>

#ifdef __GLIBC__
#include <malloc.h>
#endif

namespace st = stipple;
using st::detail::rounded;

/// Its first row names the columns.
inline std::string markdown(const st::detail::text_table& table) {
  std::string text = "\n";
  for (const auto& row : table) {
    for (const std::string& cell : row) text += "| " + cell + " ";
    text += "|\n";
    for (std::size_t k = 0; &row == table.data() && k < row.size(); ++k)
      text += k == 0 ? "| --- " : "| ---: ";
    if (&row == table.data()) text += "|\n";
  }
  return text + "\n";
}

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

inline double status_bytes(const std::string& key) {
  std::ifstream status{"/proc/self/status"};
  for (std::string line; std::getline(status, line);) {
    if (line.starts_with(key)) return 1024 * std::stod(line.substr(key.size()));
  }
  return st::detail::not_a_number;
}

/// How far resident memory rises during some work. Linux only.
inline double peak_bytes(const std::function<void()>& work) {
#ifdef __GLIBC__
  malloc_trim(0);
#endif
  std::ofstream{"/proc/self/clear_refs"} << "5";
  const double before = status_bytes("VmRSS:");
  work();
  return status_bytes("VmHWM:") - before;
}
