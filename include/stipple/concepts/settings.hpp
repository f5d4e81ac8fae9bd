#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include <stipple/support/error.hpp>

namespace stipple {

/// A number that a policy keeps and that no fit changes, such as an Omori kernel's reach.
///
/// To be saved, a policy or a process needs a name: `static constexpr std::string_view family`. One
/// with settings also lists them in `settings()`, and takes new values for them, in that order, in
/// `with_settings(std::span<const double>)`.
struct setting {
  std::string name;  ///< Its key in a model file.
  double value = 0;  ///< As the policy has it.
  /// The value that a model file may leave out, if there is one.
  std::optional<double> usual{};
};

namespace detail {

/// Empty for a policy that has no name.
template <class Policy>
constexpr std::string_view name_of_family() {
  if constexpr (requires { std::string_view{Policy::family}; }) {
    return Policy::family;
  } else {
    return {};
  }
}

template <class Policy>
std::vector<setting> settings_of([[maybe_unused]] const Policy& policy) {
  if constexpr (requires { policy.settings(); }) {
    return policy.settings();
  } else {
    return {};
  }
}

template <class Policy>
Policy with_settings(const Policy& policy, [[maybe_unused]] std::span<const double> values) {
  if constexpr (requires { policy.with_settings(values); }) {
    return policy.with_settings(values);
  } else {
    return policy;
  }
}

}  // namespace detail
}  // namespace stipple
