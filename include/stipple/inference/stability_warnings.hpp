#pragma once

#include <cmath>
#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include <stipple/concepts/abilities.hpp>
#include <stipple/inference/fit_warnings.hpp>
#include <stipple/models/hawkes/triggering.hpp>

namespace stipple {

/// Whether a model's generations grow: its spectral radius is 1 or more, and in a bounded region
/// stays so without the offspring that leave it.
using detail::is_explosive;

namespace detail {

/// Of the kernels through which a model excites, the one with the most mass; null if there is none.
template <class Process>
const delay_law* heaviest_kernel([[maybe_unused]] const Process& model) {
  const delay_law* heaviest = nullptr;
  [[maybe_unused]] const auto consider = [&](const delay_law* law) {
    if (law != nullptr && law != heaviest &&
        (heaviest == nullptr || law->mass() > heaviest->mass()))
      heaviest = law;
  };
  if constexpr (hawkes_process<Process>) {
    const auto inside = access::triggering_of(model);
    for (std::size_t pair = 0; pair < inside->types() * inside->types(); ++pair) {
      if (inside->ratios(pair) > 0)
        consider(&inside->law(pair % inside->types(), pair / inside->types()));
    }
  } else if constexpr (sparse_process<Process>) {
    if (!model.links().empty()) consider(access::links_of(model)->unit->laws[0].get());
  } else if constexpr (requires { access::space_of(model); }) {
    consider(heaviest_kernel(model.in_time()));
  } else if constexpr (requires { access::triggering_of(model.segments()[0]); }) {
    for (const auto& each : model.segments()) consider(heaviest_kernel(each));
  }
  return heaviest;
}

/// The age by which a kernel with more mass than 1 has reached 1.
inline double reach_of(const delay_law& law) {
  return positive_root([&](double age) { return law.cdf(age) - 1; }, 1);
}

}  // namespace detail

/// The time after an event within which `spectral_radius` counts its offspring. It is infinite,
/// unless they have no finite total, as under an Omori power of 1 or less; then it is the reach.
template <process Process>
double spectral_radius_horizon(const Process& model) {
  const detail::delay_law* const law = detail::heaviest_kernel(model);
  return law != nullptr && std::isinf(law->mass()) ? detail::reach_of(*law) : detail::infinity;
}

namespace detail {

template <process Process>
std::optional<std::string> horizon_warning(const Process& model) {
  if constexpr (requires { model.spectral_radius(); }) {
    const double horizon = spectral_radius_horizon(model);
    if (std::isfinite(horizon) && std::isfinite(model.spectral_radius()))
      return concat("the spectral radius, ", rounded(model.spectral_radius(), 4),
                    ", holds over a time of ", rounded(horizon),
                    " only: with a power of 1 or less, an event's offspring have no finite total, "
                    "and the radius grows without limit over longer times");
  }
  return {};
}

}  // namespace detail

/// In words: that a model is explosive, and whatever qualifies its spectral radius. A fit has these
/// among its warnings.
template <process Process>
std::vector<std::string> stability_warnings([[maybe_unused]] const Process& model) {
  using detail::concat, detail::rounded;
  std::vector<std::string> warnings;
  if constexpr (requires { model.spectral_radius(); }) {
    const double radius = model.spectral_radius();
    if (is_explosive(model)) {
      warnings.push_back(detail::explosive_warning(radius));
      const detail::delay_law* const law = detail::heaviest_kernel(model);
      if (law != nullptr && law->mass() > 1.001 && std::isfinite(law->mass() * radius))
        warnings.back() +=
            concat(". The radius counts all offspring, and the branching only those within ",
                   rounded(detail::reach_of(*law)), " of their parent");
    } else if constexpr (requires { model.spectral_radius_in_region(); }) {
      if (radius >= 1)
        warnings.push_back(concat("the spectral radius is ", rounded(radius, 4),
                                  " on the whole plane, but about ",
                                  rounded(model.spectral_radius_in_region(), 2),
                                  " without the offspring that leave the region: the model is "
                                  "stable only within that"));
    }
    if (const auto note = detail::horizon_warning(model)) warnings.push_back(*note);
  }
  return warnings;
}

}  // namespace stipple
