#pragma once

#include <stipple/kernels/dead_time.hpp>
#include <stipple/kernels/exponential.hpp>
#include <stipple/kernels/exponential_sum.hpp>
#include <stipple/kernels/gamma.hpp>
#include <stipple/kernels/histogram.hpp>
#include <stipple/kernels/lomax.hpp>
#include <stipple/kernels/multi_scale.hpp>
#include <stipple/kernels/none.hpp>
#include <stipple/kernels/omori.hpp>
#include <stipple/kernels/tapered_omori.hpp>
#include <stipple/models/log_linear.hpp>
#include <stipple/models/registry.hpp>
#include <stipple/space/anisotropic.hpp>
#include <stipple/space/gaussian.hpp>
#include <stipple/space/power_law.hpp>
#include <stipple/transitions/burr.hpp>
#include <stipple/transitions/gamma.hpp>
#include <stipple/transitions/gaussian_copula.hpp>
#include <stipple/transitions/heavy_tail_copula.hpp>
#include <stipple/transitions/log_logistic.hpp>
#include <stipple/transitions/lomax.hpp>
#include <stipple/transitions/scaled_lomax.hpp>
#include <stipple/transitions/weibull.hpp>

namespace stipple {

/// The part of `built_in_registry` that a linear Hawkes model in time needs.
template <class Registry = registry>
const Registry& built_in_kernels() {
  static const Registry all = [] {
    Registry known;
    known.add_kernel(exponential_kernel{});
    known.add_kernel(exponential_sum_kernel<2>{});
    known.add_kernel(exponential_sum_kernel<3>{}, "exponential_sum_3");
    known.add_kernel(exponential_sum_kernel<4>{}, "exponential_sum_4");
    known.add_kernel(gamma_kernel{});
    known.add_kernel(lomax_kernel{});
    known.add_kernel(omori_kernel{});
    known.add_kernel(tapered_omori_kernel{});
    known.add_kernel(multi_scale_kernel{});
    known.add_kernel(dead_time_kernel{});
    known.add_kernel(histogram_kernel{{{0, 1}, {1}}});
    known.add_kernel(no_kernel{});

    known.add_link(identity_link{});
    return known;
  }();
  return all;
}

/// Every policy that comes with the library. It is a template so that only a program that calls it
/// compiles them all.
template <class Registry = registry>
const Registry& built_in_registry() {
  static const Registry all = [] {
    Registry known = built_in_kernels<Registry>();
    known.add_link(relu_link{});
    known.add_link(softplus_link{});
    known.add_process(log_linear{});

    known.add_spatial_kernel(spatial_gaussian{});
    known.add_spatial_kernel(spatial_anisotropic{});
    known.add_spatial_kernel(spatial_power_law{});

    known.add_transition(lomax_transition{});
    known.add_transition(scaled_lomax_transition{});
    known.add_transition(burr_transition{});
    known.add_transition(log_logistic_transition{});
    known.add_transition(gamma_transition{});
    known.add_transition(weibull_transition{});

    known.add_duration_law(exponential_kernel{}, gaussian_copula{}, heavy_tail_copula{});
    known.add_duration_law(gamma_kernel{}, gaussian_copula{}, heavy_tail_copula{});
    known.add_duration_law(lomax_kernel{}, gaussian_copula{}, heavy_tail_copula{});
    known.add_duration_law(weibull_law{}, gaussian_copula{}, heavy_tail_copula{});
    known.add_duration_law(burr_law{}, gaussian_copula{}, heavy_tail_copula{});
    return known;
  }();
  return all;
}

STIPPLE_COMPILED_ELSEWHERE(const registry& built_in_kernels<registry>())
STIPPLE_COMPILED_ELSEWHERE(const registry& built_in_registry<registry>())

}  // namespace stipple
