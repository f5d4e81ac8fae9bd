#pragma once

#include <algorithm>
#include <cmath>

#include <stipple/core/events.hpp>
#include <stipple/core/parameter.hpp>

namespace stipple {

/// For a `softplus_link`.
struct softplus_values {
  /// A rate: the width of the bend. It has no default.
  double scale = 0;
};

/// scale * log(1 + exp(drive / scale)): a smooth ReLU, under which no event is impossible. The
/// scale is the parameter "link_scale", which a fit holds unless it is freed.
class softplus_link {
 public:
  /// For fitting: the scale becomes a tenth of the mean rate of a type.
  softplus_link() = default;
  /// Throws `argument_error` unless the scale is positive.
  explicit softplus_link(const softplus_values& given)
      : scale_{detail::checked("softplus link: scale", domain::positive, given.scale)},
        scale_given_{true} {}

  /// With a scale from the data, unless it was given one.
  [[nodiscard]] softplus_link suited_to(const events& data) const {
    const auto count = static_cast<double>(data.scored_count());
    if (scale_given_ || count == 0 || data.duration() == 0) return *this;
    return softplus_link{{0.1 * count / data.duration() / static_cast<double>(data.type_count())}};
  }

  /// A rate: the width of the bend.
  [[nodiscard]] double scale() const { return scale_; }

  /// The intensity at a drive.
  [[nodiscard]] double value(double drive) const {
    return std::max(drive, 0.0) + scale_ * std::log1p(std::exp(-std::abs(drive) / scale_));
  }
  /// The logistic function of drive / scale.
  [[nodiscard]] double derivative(double drive) const {
    return 1 / (1 + std::exp(-drive / scale_));
  }

 private:
  double scale_ = 1;
  bool scale_given_ = false;
};

}  // namespace stipple
