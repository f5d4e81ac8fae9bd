#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <memory>
#include <optional>
#include <span>

#include <stipple/baselines/any.hpp>
#include <stipple/impl/hawkes/blocks.hpp>
#include <stipple/impl/hawkes/ledger.hpp>
#include <stipple/impl/process/walk.hpp>

namespace stipple::detail {

/// The log-likelihood and gradient of a linear model of one type whose kernel has many terms, such
/// as a power law. It keeps the walk's accounts, but takes the events in sweeps.
class expansion_pass {
  static constexpr std::size_t block = 256;

 public:
  /// It refers to the sequence.
  expansion_pass(const std::shared_ptr<const any_baseline>& background,
                 const std::shared_ptr<const triggering>& model, const sequence& run, bool slopes)
      : run_{&run},
        ledger_{background, model, plan_for(run, slopes)},
        sweep_{ledger_.effects().sweep()} {}

  /// The gradient is added to `gradient`, unless that is empty.
  double evaluate(std::span<double> gradient) {
    pass_in_blocks(*this, *run_, block);
    add_scaled(gradient.data(), 1, ledger_.gradient().data(), gradient.size());
    return logs_.value() - ledger_.balance(0, run_->window().end());
  }

 private:
  template <class Pass>
  friend void pass_in_blocks(Pass& pass, const sequence& run, std::size_t block);

  void remember(std::size_t index) { ledger_.effects().record((*run_)[index]); }
  void open(const interval& piece, std::size_t /*first*/) { ledger_.run_all(piece.start, true); }
  void close(const interval& piece, std::size_t /*last*/) { ledger_.run_all(piece.end, false); }

  void score_block(std::size_t first, std::size_t size) {
    std::array<double, block> intensities{};
    for (std::size_t done = 0; done < size;) {
      const std::size_t count =
          sweep_ ? score_sweep(first + done, size - done, &intensities[done]) : 0;
      if (count == 0) intensities[done] = score_one(first + done);
      done += std::max<std::size_t>(count, 1);
    }
    logs_.add(sum_of_logs({intensities.data(), size}));
  }

  double score_one(std::size_t index) {
    const double time = run_->times()[index];
    const double intensity = ledger_.drive(quantity::density, time, time, 0);
    ledger_.add_drive_gradient(quantity::density, time, time, 0, 1 / intensity);
    remember(index);
    return intensity;
  }

  std::size_t score_sweep(std::size_t first, std::size_t most, double* intensities) {
    const std::size_t count =
        ledger_.effects().sum_and_record(*sweep_, *run_, first, most, intensities);
    const double* const times = &run_->times()[first];
    for (std::size_t i = 0; i < count; ++i)
      intensities[i] += ledger_.background().rate(0, times[i]);
    if (count == 0 || ledger_.gradient().empty()) return count;
    std::array<double, stage_sweep::most_events> inverses{};
    for (std::size_t i = 0; i < count; ++i) inverses[i] = 1 / intensities[i];
    for (std::size_t i = 0; i < count; ++i)
      ledger_.background().add_rate_gradient(0, times[i], inverses[i], ledger_.gradient());
    ledger_.effects().add_gradient(*sweep_, inverses.data(), ledger_.gradient());
    return count;
  }

  const sequence* run_;
  drive_ledger<any_baseline> ledger_;
  std::optional<stage_sweep> sweep_;
  compensated_sum logs_;
};

}  // namespace stipple::detail
