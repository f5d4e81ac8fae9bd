#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <memory>
#include <span>
#include <type_traits>
#include <utility>
#include <variant>

#include <stipple/impl/hawkes/link_integral.hpp>

namespace stipple::detail {

/// A Hawkes process on its walk along time. `AlwaysLinear` spares a model that can have no link and
/// no closure from compiling them.
template <baseline Baseline, integrator Integrator, bool AlwaysLinear>
class hawkes_state {
 public:
  static constexpr bool exact = std::same_as<Integrator, closed_form>;
  static constexpr bool always_linear = AlwaysLinear;

  hawkes_state(std::shared_ptr<const Baseline> background,
               const std::shared_ptr<const triggering>& model, Integrator rule,
               const walk_plan& plan)
      : ledger_{std::move(background), model, plan},
        model_{model.get()},
        rule_{std::move(rule)},
        time_{plan.start},
        closes_{closes(ledger_.background())} {}

  [[nodiscard]] double time() const { return time_; }

  void advance(double time) {
    if (exact && linear()) {
      ledger_.run_all(time_, true);
    } else if constexpr (!exact || !AlwaysLinear) {
      for (double from = time_; from < time;) from = integrate_piece(from, time);
    }
    time_ = time;
  }

  void skip(double time) {
    ledger_.run_all(time_, false);
    time_ = time;
  }

  void record(const event& next) { ledger_.effects().record({time_, next.type, next.mark}); }

  double intensity(std::size_t type) {
    const double drive = ledger_.drive(quantity::density, time_, time_, type);
    if (linear()) return drive;
    return opening_at(time_).open ? model_->link.value(drive) : 0;
  }

  double compensator(std::size_t type) { return ledger_.balance(type, time_); }

  double score(const event& next) {
    const double drive = ledger_.drive(quantity::density, time_, time_, next.type);
    if (!opening_at(time_).open) return -infinity;
    const link_reading log_rate =
        linear() ? link_reading{std::log(drive), 1 / drive, 0} : read_log_link(model_->link, drive);
    add_gradient_at(quantity::density, time_, time_, next.type, 1, log_rate);
    return log_rate.value;
  }

  rate_bound bound() {
    const opening now = opening_at(time_);
    rate_bound total{.rate = 0, .until = now.until};
    for (std::size_t type = 0; type < ledger_.types() && now.open; ++type) {
      const rate_bound part = ledger_.background().bound(type, time_);
      const double drive = part.rate + ledger_.effects().sum(quantity::ceiling, time_, type);
      total.rate += linear() ? drive : model_->link.value(drive);
      total.until = std::min(total.until, part.until);
    }
    return total;
  }

  void add_gradient(std::span<double> gradient) {
    ledger_.run_all(time_, false);
    for (std::size_t i = 0; const double slope : ledger_.gradient()) gradient[i++] += slope;
  }

 private:
  [[nodiscard]] bool linear() const { return AlwaysLinear || (model_->additive && !closes_); }

  [[nodiscard]] opening opening_at(double time) const {
    return !AlwaysLinear && closes_ ? opening_of(ledger_.background(), time) : opening{};
  }

  void add_gradient_at(quantity asked, double time, double baseline_time, std::size_t type,
                       double factor, const link_reading& reading) {
    ledger_.add_drive_gradient(asked, time, baseline_time, type, factor * reading.by_drive);
    if (reading.by_scale != 0 && !ledger_.gradient().empty())
      ledger_.gradient().back() += factor * reading.by_scale;
  }

  /// Integrates as far toward `end` as the baseline goes without a jump, and says how far that is.
  double integrate_piece(double from, double end) {
    const opening now = opening_at(from);
    double to = std::min(end, now.until);
    if (!now.open || (exact && model_->additive)) {
      ledger_.run_all(from, now.open);
      return to;
    }
    for (std::size_t type = 0; type < ledger_.types(); ++type)
      to = std::min(to, ledger_.background().bound(type, from).until);
    if (!(to > from)) fail("baseline: the bound at time ", from, " must hold until a later time");
    if constexpr (exact) {
      const double settled = time_ + ledger_.effects().settling_age();
      if (from < settled && !model_->link.is_curved()) to = std::min(to, settled);
      link_integral_.integrate(model_->link, ledger_, {from, to});
    } else {
      rule_.for_each_node(from, to, [&](double node, double weight) {
        add_node(node, std::min(node, std::nextafter(to, from)), weight);
      });
    }
    return to;
  }

  void add_node(double node, double baseline_time, double weight) {
    for (std::size_t type = 0; type < ledger_.types(); ++type) {
      const link_reading rate = read_link(
          model_->link, ledger_.drive(quantity::density_after, node, baseline_time, type));
      if (!std::isfinite(rate.value)) {
        fail("the intensity is not finite at time ", node,
             ", so a quadrature rule cannot integrate it; use the closed form");
      }
      ledger_.deposit(type, weight * rate.value);
      add_gradient_at(quantity::density_after, node, baseline_time, type, -weight, rate);
    }
  }

  drive_ledger<Baseline> ledger_;
  const triggering* model_;  // The ledger keeps it alive.
  Integrator rule_;
  std::conditional_t<exact && !AlwaysLinear, link_integral, std::monostate> link_integral_;
  double time_;
  bool closes_;
};

}  // namespace stipple::detail
