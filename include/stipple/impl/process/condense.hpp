#pragma once

// Lets the parts of one sequence be scored apart, though a kernel never dies away. The events of
// ages from a to 2a give way to Chebyshev nodes, weighted so that polynomials have the same sum. A
// sum of decaying exponentials then has it to about 13 digits.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include <stipple/core/sequence.hpp>
#include <stipple/numeric/chebyshev.hpp>
#include <stipple/numeric/vector_math.hpp>

namespace stipple::detail {

class condenser {
 public:
  /// It refers to the columns. `types` and `weights` may be empty.
  condenser(std::span<const double> times, std::span<const std::uint32_t> types,
            std::span<const double> weights, std::size_t type_count, std::size_t channels)
      : times_{times},
        types_{types},
        weights_{weights},
        type_count_{type_count},
        result_{channels} {}

  /// For all times from `now` on.
  condensed_past seen_from(double now) && {
    std::vector<std::size_t> edges{times_.size(), first_from(now)};
    while (edges.back() > 0) edges.push_back(first_from(2 * times_[edges.back() - 1] - now));
    for (std::size_t k = edges.size() - 1; k > 0; --k) add_panel(edges[k], edges[k - 1]);
    return std::move(result_);
  }

 private:
  static constexpr std::size_t nodes = 16;
  using series = chebyshev_series<nodes>;

  [[nodiscard]] std::size_t first_from(double time) const {
    return std::ranges::lower_bound(times_, time) - times_.begin();
  }
  [[nodiscard]] std::size_t type_of(std::size_t i) const { return types_.empty() ? 0 : types_[i]; }
  [[nodiscard]] double weight_of(std::size_t i, std::size_t channel) const {
    return weights_.empty() ? 1 : weights_[i * result_.channels + channel];
  }

  void add_panel(std::size_t first, std::size_t last) {
    if (first == last) return;
    const std::size_t channels = result_.channels;
    const double radius = (times_[last - 1] - times_[first]) / 2;
    const double middle = times_[first] + radius;
    // Nodes need room, or rounding would merge them.
    if (last - first <= nodes * type_count_ || !(radius > 1e-10 * std::abs(middle))) {
      for (std::size_t i = first; i < last; ++i) {
        add_event(times_[i], type_of(i));
        for (std::size_t c = 0; c < channels; ++c) result_.weights.push_back(weight_of(i, c));
      }
      return;
    }
    series::row places = series::get().nodes;
    for (double& place : places) place = middle + radius * place;
    std::vector<series::row> sums = moments(first, last, middle, 1 / radius);
    for (series::row& each : sums) each = weights_at(places, middle, radius, each);
    for (std::size_t k = 0; k < nodes; ++k) {
      for (std::size_t type = 0; type < type_count_; ++type) {
        add_event(places[k], type);
        for (std::size_t c = 0; c < channels; ++c)
          result_.weights.push_back(sums[type * channels + c][k]);
      }
    }
  }

  void add_event(double time, std::size_t type) {
    result_.times.push_back(time);
    result_.types.push_back(static_cast<std::uint32_t>(type));
  }

  /// The weighted sums of the Chebyshev polynomials, by type and channel.
  [[nodiscard]] std::vector<series::row> moments(std::size_t first, std::size_t last, double middle,
                                                 double scale) const {
    std::vector<series::row> sums(type_count_ * result_.channels);
    constexpr std::size_t batch = 64;
    std::array<std::array<double, batch>, nodes> values{};
    std::array<double, batch> weights{};
    values[0].fill(1);
    for (; first < last; first += batch) {
      const std::size_t count = std::min(batch, last - first);
      in_vectors<4>([&]<class>() {
        for (std::size_t i = 0; i < count; ++i) values[1][i] = (times_[first + i] - middle) * scale;
        for (std::size_t k = 2; k < nodes; ++k) {
          for (std::size_t i = 0; i < batch; ++i)
            values[k][i] = 2 * values[1][i] * values[k - 1][i] - values[k - 2][i];
        }
      });
      for (std::size_t c = 0; c < result_.channels; ++c) {
        for (std::size_t i = 0; i < count; ++i) weights[i] = weight_of(first + i, c);
        for (std::size_t k = 0; k < nodes && type_count_ == 1; ++k)
          sums[c][k] += dot(values[k].data(), weights.data(), count);
        for (std::size_t i = 0; i < count && type_count_ > 1; ++i) {
          series::row& own = sums[type_of(first + i) * result_.channels + c];
          for (std::size_t k = 0; k < nodes; ++k) own[k] += weights[i] * values[k][i];
        }
      }
    }
    return sums;
  }

  /// The later rounds make up for the rounding of the places.
  static series::row weights_at(const series::row& places, double middle, double radius,
                                const series::row& moments) {
    constexpr int rounds = 3;
    std::array<series::row, nodes> values{};
    for (std::size_t i = 0; i < nodes; ++i) values[i] = series::at((places[i] - middle) / radius);
    series::row weights{};
    for (int round = 0; round < rounds; ++round) {
      series::row missing = moments;
      for (std::size_t i = 0; i < nodes; ++i)
        add_scaled(missing.data(), -weights[i], values[i].data(), nodes);
      for (std::size_t k = 0; k < nodes; ++k)
        add_scaled(weights.data(), missing[k], series::get().shares[k].data(), nodes);
    }
    return weights;
  }

  std::span<const double> times_;
  std::span<const std::uint32_t> types_;
  std::span<const double> weights_;
  std::size_t type_count_;
  condensed_past result_;
};

/// The events of a sequence from `from` up to just before `until`, as they are felt from `now` on.
inline condensed_past condensed(const sequence& run, double from, double until, double now,
                                const event_weigher& model, bool slopes) {
  const std::size_t first = run.indices_in({from, from}).first;
  const std::size_t count = run.indices_in({until, until}).first - first;
  const std::size_t channels = slopes ? 1 + model.slopes : 1;
  std::vector<double> weights(model.weigh ? count * channels : 0);
  for (std::size_t i = 0; model.weigh && i < count; ++i)
    model.weigh(run[first + i], std::span{weights}.subspan(i * channels, channels));
  return condenser{run.times().subspan(first, count),
                   run.types().empty() ? run.types() : run.types().subspan(first, count), weights,
                   model.types, channels}
      .seen_from(now);
}

/// Two in a row as one.
inline condensed_past joined(condensed_past earlier, const condensed_past& later, double now,
                             const event_weigher& model) {
  earlier.times.insert(earlier.times.end(), later.times.begin(), later.times.end());
  earlier.types.insert(earlier.types.end(), later.types.begin(), later.types.end());
  earlier.weights.insert(earlier.weights.end(), later.weights.begin(), later.weights.end());
  return condenser{earlier.times, earlier.types, earlier.weights, model.types, later.channels}
      .seen_from(now);
}

}  // namespace stipple::detail
