#pragma once

#include <optional>
#include <string>
#include <vector>

#include <stipple/models/any_process.hpp>

namespace stipple {

/// Whether a model's generations grow: its spectral radius is 1 or more, and in a bounded region
/// stays so without the offspring that leave it.
using detail::is_explosive;

/// The time after an event within which `spectral_radius` counts its offspring. It is infinite,
/// unless they have no finite total, as under an Omori power of 1 or less; then it is the reach.
double spectral_radius_horizon(const any_process& model);

/// In words: that a model is explosive, and whatever qualifies its spectral radius. A fit has these
/// among its warnings.
std::vector<std::string> stability_warnings(const any_process& model);

namespace detail {

std::optional<std::string> horizon_warning(const any_process& model);

}  // namespace detail
}  // namespace stipple

#ifdef STIPPLE_HEADER_ONLY
#include <stipple/impl/fit/stability_warnings.ipp>
#endif
