#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include <stipple/impl/hawkes/blocks.hpp>
#include <stipple/impl/sparse/levels.hpp>
#include <stipple/impl/sparse/links.hpp>

namespace stipple::detail {

/// The log-likelihood and gradient of a network with constant baselines, one exponential and no
/// marks. It does what the walk does, with exponentials and logarithms in blocks.
class sparse_pass {
  static constexpr std::size_t block = 256;

 public:
  sparse_pass(std::span<const double> baselines, const link_table& table, double start)
      : baselines_{baselines},
        table_{&table},
        // The density of an exponential at 0 is its rate.
        rate_{table.unit->laws[0]->density(0)},
        levels_{rate_, table.types(), start},
        by_baseline_(table.types()),
        by_inbound_(table.inbounds.size()),
        spent_(table.types()),
        spent_by_rate_(table.types()) {}

  /// The gradient is added to `gradient`, unless that is empty.
  double evaluate(const sequence& run, std::span<double> gradient) {
    run_ = &run;
    pass_in_blocks(*this, run, block);
    const double duration = run.window().duration();
    double value = logs_.value() - duration * sum_of(baselines_);
    for (std::size_t type = 0; type < table_->types() && !gradient.empty(); ++type)
      gradient[type] += by_baseline_[type] - duration;
    for (std::size_t i = 0; const auto& [source, place, ratio] : table_->inbounds) {
      value -= ratio * spent_[source];
      if (gradient.empty()) continue;
      gradient[table_->types() + place] += by_inbound_[i++] - spent_[source];
      gradient.back() -= ratio * spent_by_rate_[source];
    }
    if (!gradient.empty()) gradient.back() += by_rate_;
    return value;
  }

 private:
  template <class Pass>
  friend void pass_in_blocks(Pass& pass, const sequence& run, std::size_t block);

  void remember(std::size_t index) { levels_.record((*run_)[index]); }
  void open(const interval& piece, std::size_t /*first*/) { bank(piece.start, -1); }
  void close(const interval& piece, std::size_t /*last*/) { bank(piece.end, 1); }

  void bank(double time, double sign) {
    levels_.move_to(time);
    for (std::size_t source = 0; source < spent_.size(); ++source) {
      spent_[source] += sign * levels_.read(quantity::integral, source);
      levels_.add_slopes(quantity::integral, source, sign, &spent_by_rate_[source]);
    }
  }

  void score_block(std::size_t first, std::size_t size) {
    std::array<double, block> intensities;
    for (std::size_t done = 0; done < size;)
      done += score_near_origin(first + done, size - done, &intensities[done]);
    logs_.add(sum_of_logs({intensities.data(), size}));
  }

  /// Scores the events up to where the origin of the levels must move, and gives their number.
  std::size_t score_near_origin(std::size_t first, std::size_t most, double* intensities) {
    const double* const times = &run_->times()[first];
    const std::uint32_t* const types = run_->types().empty() ? nullptr : &run_->types()[first];
    levels_.move_to(times[0]);
    const std::size_t count =
        std::partition_point(times + 1, times + most,
                             [&](double time) { return levels_.is_near_origin(time); }) -
        times;
    std::array<double, block> growths;
    for (std::size_t i = 0; i < count; ++i) growths[i] = rate_ * (times[i] - levels_.origin());
    exp_in_place({growths.data(), count});
    in_vectors<4>([&]<class>() {
      for (std::size_t i = 0; i < count; ++i) {
        const std::size_t target = types == nullptr ? 0 : types[i];
        levels_.move_to(times[i], growths[i]);
        intensities[i] = score(target, times[i] - levels_.origin());
        levels_.hold(target);
      }
    });
    return count;
  }

  STIPPLE_IN_PACKS double score(std::size_t target, double since_origin) {
    const std::span<const link_table::inbound> links = table_->to(target);
    const exponential_levels::source_sums* const sums = levels_.sums();
    double grown = 0;
    double dated = 0;
    for (const auto& [source, place, ratio] : links) {
      grown += ratio * sums[source].grown;
      dated += ratio * sums[source].dated;
    }
    const double height = rate_ * levels_.decay();
    const double intensity = baselines_[target] + height * grown;
    const double inverse = 1 / intensity;
    double* slope = by_inbound_.data() + table_->first_inbounds[target];
    for (const link_table::inbound& each : links)
      *slope++ += inverse * height * sums[each.source].grown;
    by_baseline_[target] += inverse;
    by_rate_ += inverse * (levels_.decay() * grown - height * (since_origin * grown - dated));
    return intensity;
  }

  std::span<const double> baselines_;
  const link_table* table_;
  double rate_;
  const sequence* run_ = nullptr;
  exponential_levels levels_;
  std::vector<double> by_baseline_;
  std::vector<double> by_inbound_;
  std::vector<double> spent_;
  std::vector<double> spent_by_rate_;
  double by_rate_ = 0;
  compensated_sum logs_;
};

}  // namespace stipple::detail
