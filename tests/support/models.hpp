#pragma once

#include <array>
#include <cmath>
#include <cstdint>
#include <filesystem>
#include <string>

#include <stipple/stipple.hpp>

#include "support/catch.hpp"

namespace st = stipple;

template <st::kernel Kernel, class... Extras>
using model_of = st::hawkes<st::constant_baseline, Kernel, Extras...>;

/// The model and the events that most of the users' cases start from.
inline st::hawkes<> base_model() {
  return {st::constant_baseline{0.5}, st::branching{0.5}, st::exponential_kernel{{.rate = 2}}};
}
inline st::sequence base_events() { return st::sequence{{1, 2, 4}, st::window{0, 5}}; }

template <st::kernel Kernel>
model_of<Kernel> two_types(const st::kernel_table<Kernel>& kernels) {
  return model_of<Kernel>{st::constant_baseline{0.5, 0.2}, st::branching{{0.4, 0.1}, {0.2, 0.3}},
                          kernels}
      .named({"a", "b"});
}

template <st::process Process>
st::sequence simulated(const Process& model, double end, std::uint64_t seed = 1,
                       st::simulation_method method = {}) {
  st::random_engine random{seed};
  return st::simulate(model, st::window{0, end}, random, {.method = method});
}

inline st::simulated_mean mean_with_error(const std::vector<double>& values) {
  return {st::detail::mean_of(values),
          std::sqrt(st::detail::variance_of(values) / static_cast<double>(values.size()))};
}

inline std::string all_warnings(const st::fit_report& fit) {
  std::string text;
  for (const std::string& warning : fit.warnings) text += warning + "\n";
  return text;
}

inline std::filesystem::path source_path(const std::string& name) {
  return std::filesystem::path{STIPPLE_SOURCE_DIR} / name;
}

/// A user's kernel with no more than the required members, and no dimension on its parameter.
struct rayleigh_kernel {
  static constexpr std::array parameters{st::positive("scale", 1.0)};
  static auto density(double t, const auto& p) {
    using std::exp;
    return t / (p[0] * p[0]) * exp(-t * t / (2 * p[0] * p[0]));
  }
  static auto cdf(double t, const auto& p) {
    using std::exp;
    return 1 - exp(-t * t / (2 * p[0] * p[0]));
  }
};
