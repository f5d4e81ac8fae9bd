// Compiles as it stands. With LEAVE_OUT_CDF it must not, and the error must name the member.

#include <array>
#include <cmath>

#include <stipple/models/hawkes.hpp>

struct box_kernel {
  static constexpr std::array<stipple::parameter, 0> parameters{};
  static double density(double t, const auto& /*p*/) { return t < 1 ? 1 : 0; }
#ifndef LEAVE_OUT_CDF
  static double cdf(double t, const auto& /*p*/) { return std::fmin(t, 1); }
#endif
};

using box_model = decltype(stipple::hawkes{stipple::constant_baseline{1.0}, stipple::branching{0.5},
                                           box_kernel{}});
