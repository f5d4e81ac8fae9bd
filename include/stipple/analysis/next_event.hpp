#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <utility>
#include <vector>

#include <stipple/impl/process/walk.hpp>
#include <stipple/inference/posterior.hpp>
#include <stipple/numeric/roots.hpp>

namespace stipple {

/// The law of the wait from the end of a history's window until the next event of any type, without
/// simulation. If the window ends at an event, that is the law of the next duration. A negative
/// wait throws `argument_error`.
template <process Process>
class next_event {
 public:
  /// With the model's parameters taken as known. Throws `data_error` for events that do not suit
  /// the model.
  next_event(const Process& model, const sequence& history) { add(model, history); }

  /// Averaged over the posterior.
  template <std::same_as<Process> Sampled>
  next_event(const posterior<Sampled>& sampled, const sequence& history) {
    for (const Process& model : detail::spaced_models(sampled)) add(model, history);
  }

  /// The chance that nothing happens for so long.
  [[nodiscard]] double survival(double wait) const { return at(wait).survival; }
  /// Of the wait.
  [[nodiscard]] double density(double wait) const { return at(wait).density; }
  /// The total intensity after so long without an event.
  [[nodiscard]] double hazard(double wait) const { return at(wait).hazard; }

  /// It is infinite if the chance of any event is lower. Throws `argument_error` unless it is
  /// strictly between 0 and 1.
  [[nodiscard]] double quantile(double probability) const {
    if (!(probability > 0 && probability < 1))
      detail::fail("the probability of a quantile must be between 0 and 1, got ", probability);
    return detail::positive_root([&](double wait) { return 1 - probability - survival(wait); },
                                 scale_, 1e15 * scale_);
  }

 private:
  struct reading {
    double survival = 0;
    double density = 0;
    double hazard = 0;
  };

  void add(const Process& model, const sequence& history) {
    detail::check_is_process(model, "used to predict");
    types_ = model.type_count();
    scale_ = std::max(history.window().end() - history.beginning(), 1e-9) /
             static_cast<double>(history.size() + 1);
    states_.push_back(detail::state_after(model, history, detail::infinity));
    passed_.push_back(detail::total_compensator(states_.back(), types_));
  }

  [[nodiscard]] reading at(double wait) const {
    detail::checked("the wait", domain::non_negative, wait);
    std::vector<std::pair<double, double>> found;
    for (std::size_t k = 0; k < states_.size(); ++k) {
      state_of<Process> state = states_[k];
      state.advance(state.time() + wait);
      double rate = 0;
      for (std::size_t type = 0; type < types_; ++type) rate += state.intensity(type);
      found.emplace_back(detail::total_compensator(state, types_) - passed_[k], rate);
    }
    // Relative to the likeliest survival, so that the hazard outlives an underflow.
    const double least = std::ranges::min(found).first;
    reading sum;
    for (const auto& [compensator, rate] : found) {
      sum.survival += std::exp(least - compensator);
      sum.density += std::exp(least - compensator) * rate;
    }
    const double factor = std::exp(-least) / static_cast<double>(found.size());
    return {factor * sum.survival, factor * sum.density, sum.density / sum.survival};
  }

  std::size_t types_ = 1;
  double scale_ = 1;
  std::vector<state_of<Process>> states_;
  std::vector<double> passed_;
};

/// Takes the model's type from the posterior.
template <process Process>
next_event(const posterior<Process>&, const sequence&) -> next_event<Process>;

}  // namespace stipple
