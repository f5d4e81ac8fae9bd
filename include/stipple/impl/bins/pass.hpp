#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <span>

#include <stipple/impl/bins/excitation.hpp>
#include <stipple/impl/bins/law.hpp>
#include <stipple/models/any_hawkes.hpp>

namespace stipple::detail {

/// The log chance of a sequence's counts under a linear Hawkes model, with its gradient. The work
/// goes by the bins that hold events.
class bin_pass {
 public:
  /// The gradient is added to `gradient`, unless that is empty.
  bin_pass(const any_hawkes& model, const sequence& run, std::span<double> gradient)
      : model_{&model},
        run_{&run},
        gradient_{gradient},
        effects_{model.triggering(), run, run.window().end(), !gradient.empty()},
        law_{model.dispersion()},
        earlier_{effects_.blank()},
        own_{earlier_},
        totals_{earlier_} {}

  double evaluate() {
    compensated_sum total;
    bool possible = true;
    walk_bins(
        effects_, *run_, model_->dispersion().form == dispersion_form::noise,
        [&](const bin_range& empty) { read(empty); },
        [&](std::int64_t bin, std::span<const bin_count> cells) {
          const double value = score(bin, cells);
          possible = possible && std::isfinite(value);
          if (possible) total.add(value);
        });
    for (std::size_t type = 0; type < model_->type_count(); ++type) total.add(-steady_total(type));
    return possible ? total.value() : -infinity;
  }

 private:
  void read(const bin_range& range) {
    effects_.read(range, earlier_);
    add_scaled(totals_.data(), 1, earlier_.data(), totals_.size());
  }

  double score(std::int64_t bin, std::span<const bin_count> cells) {
    read({bin, bin + 1});
    if (model_->dispersion().form != dispersion_form::ties) effects_.read_own(bin, own_);
    add_scaled(totals_.data(), 1, own_.data(), totals_.size());
    const interval span{run_->bins()->grid().edge(bin), run_->bins()->grid().edge(bin + 1)};
    double value = 0;
    law_.entries.clear();
    for (const bin_count& cell : cells) {
      law_.entries.push_back({cell.type, static_cast<double>(cell.count)});
      value -= cell.log_factorial;
    }
    for (std::size_t type = 0; type < model_->dispersion().extra.size(); ++type) {
      if (!std::ranges::binary_search(cells, type, {}, &bin_count::type))
        law_.entries.push_back({type});
    }
    law_.offspring.clear();
    for (const bin_count& source : cells) {
      for (const bin_law::entry& target : law_.entries)
        law_.offspring.push_back(effects_.offspring(own_, source.type, target.type));
    }
    for (bin_law::entry& each : law_.entries)
      each.arrivals = model_->baseline().integral(each.type, span.start, span.end) +
                      effects_.offspring(earlier_, each.type);
    value += law_.log_chance(cells.size());
    if (std::isfinite(value) && !gradient_.empty()) add_gradient(span, cells);
    return value;
  }

  void add_gradient(const interval& span, std::span<const bin_count> cells) {
    law_.differentiate();
    for (const bin_law::entry& each : law_.entries) {
      model_->baseline().add_integral_gradient(each.type, span.start, span.end, each.by_arrivals,
                                               gradient_);
      effects_.add_gradient(earlier_, each.type, each.by_arrivals, gradient_);
      add_to_extra(each.type, each.by_extra);
    }
    for (const double* slope = law_.offspring.data(); const bin_count& source : cells) {
      for (const bin_law::entry& target : law_.entries)
        effects_.add_gradient(own_, source.type, target.type, *slope++, gradient_);
    }
    if (model_->dispersion().mixes()) gradient_.back() += law_.by_mixing;
  }

  void add_to_extra(std::size_t type, double slope) {
    if (!model_->dispersion().is_none()) gradient_[model_->triggering()->size() + type] += slope;
  }

  /// What `bin_law` leaves to its caller, over all bins. Its gradient is taken off.
  double steady_total(std::size_t type) {
    const double share = law_.steady_share(type);
    double total = effects_.offspring(totals_, type);
    for (const auto& [from, to] : run_->window().pieces()) {
      total += model_->baseline().integral(type, from, to);
      if (!gradient_.empty())
        model_->baseline().add_integral_gradient(type, from, to, -share, gradient_);
    }
    if (!gradient_.empty()) {
      effects_.add_gradient(totals_, type, -share, gradient_);
      add_to_extra(type, -law_.steady_slope(type) * total);
    }
    return share * total;
  }

  const any_hawkes* model_;
  const sequence* run_;
  std::span<double> gradient_;
  bin_excitation effects_;
  bin_law law_;
  bin_excitation::reading earlier_;
  bin_excitation::reading own_;
  bin_excitation::reading totals_;
};

}  // namespace stipple::detail
