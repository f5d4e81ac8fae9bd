#pragma once

#include <algorithm>
#include <array>
#include <span>
#include <string>
#include <vector>

#include <stipple/core/parameter.hpp>

namespace stipple {

/// Why counts in bins vary more than a model's own clusters explain.
enum class dispersion_form {
  none,     ///< They do not.
  batches,  ///< Events come together. A count's variance is multiplied by 1 + `extra`.
  ties,     ///< As `batches`, and the events of one bin never trigger each other.
  noise     ///< The rate differs by bin. The variance is multiplied by 1 + `extra` * the arrivals.
};

/// The extra variance of counts in bins. Events bring companions into their bin, and all rates fall
/// to make up for them, so the baseline and the branching keep their meaning.
struct dispersion {
  /// In the order of `dispersion_form`.
  static constexpr std::array<std::string_view, 4> form_names{"none", "batches", "ties", "noise"};

  dispersion_form form = dispersion_form::none;  ///< What causes it.
  /// By type.
  std::vector<double> extra{};
  /// With several types: the share of companions that may be of any type, in proportion to the
  /// rates.
  double mixing = 0;

  /// Throws `argument_error` for a name that is not among `form_names`.
  static dispersion_form form_named(std::string_view name) {
    const auto* const found = std::ranges::find(form_names, name);
    if (found == form_names.end())
      detail::fail("'", name, "' is no dispersion; use auto, ", detail::listed(form_names));
    return static_cast<dispersion_form>(found - form_names.begin());
  }

  /// That of the form.
  [[nodiscard]] std::string_view name() const {
    return form_names.at(static_cast<std::size_t>(form));
  }
  /// Whether counts vary only as the model's clusters explain.
  [[nodiscard]] bool is_none() const { return form == dispersion_form::none; }
  /// Whether there are several types, so that `mixing` is a parameter.
  [[nodiscard]] bool mixes() const { return extra.size() > 1; }

  /// What a type's variance is multiplied by, in a bin into which so many events are expected to
  /// come.
  [[nodiscard]] double factor(std::size_t type, double arrivals) const {
    return is_none() ? 1 : 1 + extra[type] * (form == dispersion_form::noise ? arrivals : 1);
  }

  /// "dispersion" or "rate_noise" by type, and then any "mixing".
  [[nodiscard]] std::vector<model_parameter> parameters(
      const std::vector<std::string>& type_names) const {
    std::vector<model_parameter> all;
    for (std::size_t type = 0; type < extra.size(); ++type)
      all.push_back({non_negative(form == dispersion_form::noise ? "rate_noise" : "dispersion"),
                     mixes() ? type_names[type] : "", type});
    if (mixes()) all.push_back({fraction("mixing")});
    return all;
  }

  /// Takes its values from the end of a model's.
  [[nodiscard]] dispersion with_values(std::span<const double> values) const {
    const std::span<const double> own = values.last(extra.size() + (mixes() ? 1 : 0));
    return {form, {own.begin(), own.begin() + std::ssize(extra)}, mixes() ? own.back() : 0};
  }
};

}  // namespace stipple
