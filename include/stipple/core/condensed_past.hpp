#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <span>
#include <vector>

#include <stipple/core/columns.hpp>

namespace stipple::detail {

/// A few weighted events, in time order, that a smooth kernel feels as it would all earlier ones.
struct condensed_past {
  /// The weights of each: its productivity, and then any slopes of that.
  std::size_t channels = 1;
  std::vector<double> times{};
  std::vector<std::uint32_t> types{};
  std::vector<double> weights{};
};

/// What a model with such kernels says of its events.
struct event_weigher {
  std::size_t types = 1;
  std::size_t slopes = 0;
  /// Writes the productivity and, if there is room, its slopes. Without it, all weigh 1.
  std::function<void(const event&, std::span<double>)> weigh{};
};

}  // namespace stipple::detail
