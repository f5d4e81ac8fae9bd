#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <functional>
#include <optional>
#include <span>
#include <string_view>
#include <utility>

#include <stipple/concepts/policies.hpp>
#include <stipple/links/identity.hpp>
#include <stipple/links/relu.hpp>
#include <stipple/links/softplus.hpp>
#include <stipple/numeric/vector_math.hpp>

namespace stipple {

/// A link that is chosen at run time.
class any_link {
 public:
  /// The identity, which is the default.
  any_link(identity_link /*link*/ = {}) {}
  /// The ReLU.
  any_link(relu_link /*link*/) : kind_{kind::relu} {}
  /// A softplus, with its scale.
  any_link(softplus_link link) : kind_{kind::softplus}, softplus_{link} {}

  /// Holds a copy of a `stipple::link_function` of your own.
  template <class Link>
    requires(!std::same_as<Link, any_link>) && link_function<Link>
  any_link(const Link& link)
      : kind_{kind::own}, own_family_{detail::name_of_family<Link>()}, own_{[link](double drive) {
          return std::pair{link.value(drive), link.derivative(drive)};
        }} {}

  /// A softplus takes its scale from the data, unless it was given one.
  [[nodiscard]] any_link suited_to(const events& data) const {
    return kind_ == kind::softplus ? softplus_.suited_to(data) : *this;
  }

  /// Empty for a link that names none.
  [[nodiscard]] std::string_view family() const {
    if (kind_ == kind::identity) return "identity";
    if (kind_ == kind::relu) return "relu";
    return kind_ == kind::softplus ? "softplus" : own_family_;
  }
  /// Whether the model is linear, so that no event can inhibit.
  [[nodiscard]] bool is_identity() const { return kind_ == kind::identity; }
  /// Whether it is other than the identity where the drive is positive.
  [[nodiscard]] bool is_curved() const { return kind_ > kind::relu; }
  /// Softplus alone has one.
  [[nodiscard]] std::optional<double> scale() const {
    return kind_ == kind::softplus ? std::optional{softplus_.scale()} : std::nullopt;
  }

  /// The intensity at a drive.
  [[nodiscard]] double value(double drive) const {
    if (!is_curved()) return is_identity() ? drive : relu_link::value(drive);
    return kind_ == kind::softplus ? softplus_.value(drive) : own_(drive).first;
  }
  /// The slope of that.
  [[nodiscard]] double derivative(double drive) const {
    if (!is_curved()) return is_identity() ? 1 : relu_link::derivative(drive);
    return kind_ == kind::softplus ? softplus_.derivative(drive) : own_(drive).second;
  }

 private:
  enum class kind { identity, relu, softplus, own };

  kind kind_ = kind::identity;
  softplus_link softplus_;
  std::string_view own_family_;
  std::function<std::pair<double, double>(double)> own_;
};

namespace detail {

/// A function of the drive, with its derivatives by the drive and by the link's scale.
struct link_reading {
  double value;
  double by_drive;
  double by_scale;
};

inline link_reading read_link(const any_link& link, double drive) {
  const std::optional<double> scale = link.scale();
  if (!scale || std::isinf(drive)) return {link.value(drive), link.derivative(drive), 0};
  // One exponential serves all three.
  const double distance = std::abs(drive) / *scale;
  const double odds = std::exp(-distance);
  const double bend = odds < 1e-8 ? odds * (1 - odds / 2) : std::log1p(odds);
  const double tail = odds / (1 + odds);
  return {std::max(drive, 0.0) + *scale * bend, drive > 0 ? 1 - tail : tail,
          bend + distance * tail};
}

inline link_reading read_log_link(const any_link& link, double drive) {
  if (const auto scale = link.scale(); scale && drive < -37 * *scale)
    return {std::log(*scale) + drive / *scale, 1 / *scale, (1 - drive / *scale) / *scale};
  const auto [value, by_drive, by_scale] = read_link(link, drive);
  return {std::log(value), by_drive / value, by_scale / value};
}

/// The link less the drive, on a stretch where that is positive; elsewhere the link itself.
inline link_reading read_bend(const any_link& link, double drive, bool positive) {
  if (!positive) return read_link(link, drive);
  if (link.scale()) {
    const link_reading mirrored = read_link(link, -drive);
    return {mirrored.value, -mirrored.by_drive, mirrored.by_scale};
  }
  return {link.value(drive) - drive, link.derivative(drive) - 1, 0};
}

/// The same for up to 32 drives. A softplus takes its exponentials and logarithms in vectors.
inline void read_bends(const any_link& link, std::span<const double> drives, bool positive,
                       link_reading* out) {
  const std::optional<double> scale = link.scale();
  if (!scale || !std::isfinite(sum_of(drives))) {
    for (const double drive : drives) *out++ = read_bend(link, drive, positive);
    return;
  }
  const double inverse = 1 / *scale;
  std::array<double, 32> odds;
  std::array<double, 32> logs;
  for (std::size_t i = 0; i < drives.size(); ++i) odds[i] = -std::abs(drives[i]) * inverse;
  exp_in_place({odds.data(), drives.size()});
  for (std::size_t i = 0; i < drives.size(); ++i) logs[i] = 1 + odds[i];
  log_in_place({logs.data(), drives.size()});
  const double sign = positive ? -1 : 1;
  for (std::size_t i = 0; i < drives.size(); ++i) {
    const double whole = 1 + odds[i];
    const double share = 1 / whole;
    // The second term puts back what the sum has rounded away.
    const double bend = logs[i] + (odds[i] - (whole - 1)) * share;
    const double tail = odds[i] * share;
    const double drive = sign * drives[i];
    out[i] = {std::max(drive, 0.0) + *scale * bend, sign * (drive > 0 ? 1 - tail : tail),
              bend + std::abs(drive) * inverse * tail};
  }
}

}  // namespace detail
}  // namespace stipple
