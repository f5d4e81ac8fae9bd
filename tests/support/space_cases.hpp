#pragma once

#include <array>
#include <cmath>
#include <numbers>
#include <string>
#include <vector>

#include "support/models.hpp"

/// A user's spatial kernel with no more than the required members: two Gaussians in one.
struct core_and_halo {
  static constexpr std::array parameters{st::width("sigma"), st::fraction("core", 0.6)};
  static auto log_survival(const auto& q, const auto& p) {
    using std::exp, std::log;
    return log(p[1] * exp(-q * 3 / 8) + (1 - p[1])) - q / 8;
  }
  static auto log_density(const auto& q, const auto& p) {
    using std::exp, std::log;
    return log((p[1] * exp(-q * 3 / 8) + (1 - p[1]) / 4) / (2 * std::numbers::pi)) - q / 8;
  }
};

inline const st::box test_box{{0, 4}, {0, 3}};

/// An L of area 8, clockwise.
inline st::region test_polygon() {
  return st::region::polygon({{0, 0}, {0, 3}, {2, 3}, {2, 1}, {4, 1}, {4, 0}});
}

struct space_case {
  std::string name;
  st::spatial_hawkes model;
};

/// Each spatial kernel, background and region, with several kernels in time.
inline std::vector<space_case> space_cases() {
  const st::exponential_kernel fast{{.rate = 2}};
  const st::any_hawkes plain = two_types<st::exponential_kernel>(fast);
  const st::any_hawkes marked = st::hawkes{
      st::constant_baseline{0.5, 0.2}, st::branching{{0.3, 0.1}, {0.2, 0.2}},
      st::lomax_kernel{{0.8, 0.2}},
      st::exponential_marks{{.alpha = 0.8, .distribution = st::gutenberg_richter{{.maximum = 4}}}}};
  const st::spatial_gaussian round{{0.3}};
  const st::spatial_anisotropic oval{{0.5, 0.1}};
  const st::spatial_power_law heavy{{0.9, 0.2}};
  const std::vector<st::point> centres{{1, 1}, {3, 0.5}, {1, 2.5}};
  const st::uniform_background even{};
  const st::mixture_background bumps{centres, 0.6, {{0.5, 0.3, 0.2}, {0.1, 0, 0.9}}};
  const st::kernel_density_background density{0.6,     0.2,       0.05,
                                              centres, {0, 1, 0}, {{0.7, 0.4}, {0.3, 0.6}}};
  return {{"box", {plain, round, {even, test_box}}},
          {"plane", {plain, round, {bumps}}},
          {"oval in a polygon", {plain, oval, {even, test_polygon()}}},
          {"oval in a box",
           {two_types<st::gamma_kernel>(st::gamma_kernel{{2.5, 0.4}}), oval, {bumps, test_box}}},
          {"self and cross",
           {two_types<st::exponential_kernel>({fast, st::exponential_kernel{{0.3}}}),
            round,
            {st::uniform_background{test_box}, test_polygon()}}},
          {"density", {plain, heavy, {density, test_polygon()}}},
          {"etas", {marked, heavy, {even, test_box, 0.7}}},
          {"growing Gaussian", {marked, round, {density, {}, 0.7}}},
          {"own",
           st::spatial_hawkes{plain, core_and_halo{}, {even, test_box}}.with("space[sigma]", 0.2)}};
}
