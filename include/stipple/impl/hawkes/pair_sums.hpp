#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <utility>
#include <vector>

#include <stipple/core/events.hpp>
#include <stipple/impl/hawkes/triggering.hpp>

namespace stipple::detail {

/// What one source adds to one target under an exponential kernel, at any rate. The events of the
/// two are merged once, so that a rate costs one run of vector exponentials and one recursion.
class pair_sums {
 public:
  /// The density at each of the target's events, and its integral; each with its first two
  /// derivatives by the logarithm of the rate.
  struct reading {
    std::array<std::vector<double>, 3> densities;
    std::array<double, 3> integrals{};
  };

  /// In time order, within a sequence: an event of the source, of the target, or an end of a piece
  /// of the window. A target's comes before a source's at the same time.
  void add_source(double time, double weight) {
    add_step(time, weight, false);
    count_ += weight;
  }
  void add_target(double time) { add_step(time, 0, true); }
  void add_edge(double time, double sign) {
    add_step(time, 0, false);
    edges_.push_back({steps_.size(), sign, count_});
  }
  void end_sequence() {
    clock_ = -infinity;
    count_ = 0;
  }

  /// `room` is for the work.
  void read(double rate, reading& out, std::vector<double>& room) const {
    // Longer steps leave nothing, and their squares must not overflow.
    constexpr double longest = 1000;
    room.resize(2 * steps_.size());
    double* const lengths = room.data();
    double* const decays = lengths + steps_.size();
    for_each_index(steps_.size(), [=, steps = steps_.data()](std::size_t i) {
      const double length = rate * steps[i];
      decays[i] = -(lengths[i] = length < longest ? length : longest);
    });
    exp_in_place({decays, steps_.size()});
    // One spare row takes what is written between the target's events.
    for (std::vector<double>& column : out.densities) column.resize(rows_ + 1);
    out.integrals = {};
    in_vectors<4>([&]<class>() { carry(rate, lengths, decays, out); });
  }

 private:
  struct edge {
    std::size_t steps_before;
    double sign;
    double count;
  };

  void add_step(double time, double weight, bool is_target) {
    steps_.push_back(time - std::exchange(clock_, time));
    weights_.push_back(weight);
    is_target_.push_back(is_target ? 1 : 0);
    rows_ += is_target_.back();
  }

  /// With u for the rate times an age, these are the sums of exp(-u) times 1, u and u^2.
  void carry(double rate, const double* lengths, const double* decays, reading& out) const {
    double level = 0;
    double aged = 0;
    double twice_aged = 0;
    auto& [values, slopes, bends] = out.densities;
    std::size_t row = 0;
    for (std::size_t i = 0; const auto& [end, sign, count] : edges_) {
      for (; i < end; ++i) {
        level *= decays[i];
        aged *= decays[i];
        twice_aged = twice_aged * decays[i] + lengths[i] * (2 * aged + lengths[i] * level);
        aged += lengths[i] * level;
        values[row] = rate * level;
        slopes[row] = rate * (level - aged);
        bends[row] = rate * (level - 3 * aged + twice_aged);
        row += is_target_[i];
        level += weights_[i];
      }
      out.integrals[0] += sign * (count - level);
      out.integrals[1] += sign * aged;
      out.integrals[2] += sign * (aged - twice_aged);
    }
    // Products of tiny sums are subnormal, and slow.
    for (std::vector<double>& column : out.densities) {
      for (double& value : column) value = std::abs(value) < 1e-100 ? 0 : value;
    }
  }

  std::vector<double> steps_;
  std::vector<double> weights_;
  std::vector<std::uint8_t> is_target_;
  std::vector<edge> edges_;
  std::size_t rows_ = 0;
  double clock_ = -infinity;
  double count_ = 0;
};

/// By source.
inline std::vector<pair_sums> sums_for_target(std::size_t target, const triggering& model,
                                              const events& data) {
  std::vector<pair_sums> sums(model.types());
  for (const sequence& run : data.sequences()) {
    std::size_t next = 0;
    const auto add_sources_before = [&](double time) {
      for (; next < run.size() && run.times()[next] < time; ++next)
        sums[run[next].type].add_source(run[next].time, model.weight(run[next]));
    };
    const auto add_edge = [&](double time, double sign) {
      add_sources_before(time);
      for (pair_sums& each : sums) each.add_edge(time, sign);
    };
    for (const interval& piece : run.window().pieces()) {
      add_edge(piece.start, -1);
      for (auto [i, last] = run.indices_in(piece); i < last; ++i) {
        if (run[i].type != target) continue;
        add_sources_before(run[i].time);
        for (pair_sums& each : sums) each.add_target(run[i].time);
      }
      add_edge(piece.end, 1);
    }
    for (pair_sums& each : sums) each.end_sequence();
  }
  return sums;
}

}  // namespace stipple::detail
