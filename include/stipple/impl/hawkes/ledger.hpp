#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <utility>
#include <vector>

#include <stipple/concepts/policies.hpp>
#include <stipple/impl/hawkes/excitation.hpp>

namespace stipple::detail {

/// Each type's drive, which is baseline plus excitation, and the account of its integral. Time only
/// moves forward.
///
/// The integral over a stretch is a difference of two readings, so an account is only touched where
/// it starts or stops running: at the ends of a window, or where a ReLU clips.
template <baseline Baseline>
class drive_ledger {
 public:
  drive_ledger(std::shared_ptr<const Baseline> background,
               const std::shared_ptr<const triggering>& model, const walk_plan& plan)
      : baseline_{std::move(background)},
        excitation_{model, plan},
        accounts_(model->types()),
        gradient_(plan.gradient ? model->size() : 0) {}

  [[nodiscard]] std::size_t types() const { return accounts_.size(); }
  [[nodiscard]] const Baseline& background() const { return *baseline_; }
  [[nodiscard]] excitation& effects() { return excitation_; }
  /// Empty unless the plan asked for it.
  [[nodiscard]] std::span<double> gradient() { return gradient_; }

  /// At a jump, `baseline_time` says on which side the baseline is read.
  double drive(quantity asked, double time, double baseline_time, std::size_t type) {
    return baseline_->rate(type, baseline_time) + excitation_.sum(asked, time, type);
  }

  void add_drive_gradient(quantity asked, double time, double baseline_time, std::size_t type,
                          double factor) {
    if (gradient_.empty() || factor == 0) return;
    baseline_->add_rate_gradient(type, baseline_time, factor, gradient_);
    excitation_.add_gradient(asked, time, type, factor, gradient_);
  }

  void deposit(std::size_t type, double amount) { accounts_[type].banked += amount; }

  double balance(std::size_t type, double time) {
    account& own = accounts_[type];
    if (!own.running) return own.banked;
    // A baseline's integral may cost in proportion to its length, so no time is covered twice.
    own.banked += baseline_->integral(type, std::exchange(own.read_until, time), time);
    return own.banked + excitation_.sum(quantity::integral, time, type);
  }

  void run(std::size_t type, double time, bool wanted) {
    account& own = accounts_[type];
    if (own.running == wanted) return;
    own.banked =
        wanted ? own.banked - excitation_.sum(quantity::integral, time, type) : balance(type, time);
    own.running = wanted;
    running_ += wanted ? 1 : -1;
    if (wanted) own.since = own.read_until = time;
    if (gradient_.empty()) return;
    if (!wanted) baseline_->add_integral_gradient(type, own.since, time, -1, gradient_);
    excitation_.add_gradient(quantity::integral, time, type, wanted ? 1 : -1, gradient_);
  }

  void run_all(double time, bool wanted) {
    if (running_ == (wanted ? types() : 0)) return;
    for (std::size_t type = 0; type < types(); ++type) run(type, time, wanted);
  }

 private:
  struct account {
    double banked = 0;
    bool running = false;
    double since = 0;
    double read_until = 0;
  };

  std::shared_ptr<const Baseline> baseline_;
  excitation excitation_;
  std::vector<account> accounts_;
  std::size_t running_ = 0;
  std::vector<double> gradient_;
};

}  // namespace stipple::detail
