#pragma once

#include <cmath>
#include <optional>
#include <string>
#include <vector>

#include <stipple/impl/fit/fit_warnings.hpp>
#include <stipple/impl/kernels/delay_law.hpp>
#include <stipple/inference/stability_warnings.hpp>

namespace stipple {
namespace detail {

/// The age by which a kernel with more mass than 1 has reached 1.
inline double reach_of(const delay_law& law) {
  return positive_root([&](double age) { return law.cdf(age) - 1; }, 1);
}

STIPPLE_INLINE std::optional<std::string> horizon_warning(const any_process& model) {
  const double horizon = spectral_radius_horizon(model);
  if (std::isinf(horizon) || !std::isfinite(model.spectral_radius())) return {};
  return concat("the spectral radius, ", rounded(model.spectral_radius(), 4),
                ", holds over a time of ", rounded(horizon),
                " only: with a power of 1 or less, an event's offspring have no finite total, "
                "and the radius grows without limit over longer times");
}

}  // namespace detail

STIPPLE_INLINE double spectral_radius_horizon(const any_process& model) {
  const detail::delay_law* const law = model.erased().heaviest_kernel();
  return law != nullptr && std::isinf(law->mass()) ? detail::reach_of(*law) : detail::infinity;
}

STIPPLE_INLINE std::vector<std::string> stability_warnings(const any_process& model) {
  using detail::concat, detail::rounded;
  // Less mass than this beyond a kernel's reach is not worth a word.
  constexpr double noticeable_mass = 1.001;
  std::vector<std::string> warnings;
  const double radius = model.spectral_radius();
  if (is_explosive(model)) {
    warnings.push_back(detail::explosive_warning(radius));
    const detail::delay_law* const law = model.erased().heaviest_kernel();
    if (law != nullptr && law->mass() > noticeable_mass && std::isfinite(law->mass() * radius))
      warnings.back() +=
          concat(". The radius counts all offspring, and the branching only those within ",
                 rounded(detail::reach_of(*law)), " of their parent");
  } else if (radius >= 1) {
    warnings.push_back(concat(
        "the spectral radius is ", rounded(radius, 4), " on the whole plane, but about ",
        rounded(model.spectral_radius_in_region(), 2),
        " without the offspring that leave the region: the model is stable only within that"));
  }
  if (const auto note = detail::horizon_warning(model)) warnings.push_back(*note);
  return warnings;
}

}  // namespace stipple
