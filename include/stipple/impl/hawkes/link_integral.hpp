#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <vector>

#include <stipple/impl/hawkes/drive_course.hpp>
#include <stipple/impl/hawkes/ledger.hpp>

namespace stipple::detail {

/// The exact integral of a link. An account runs while its drive is positive, which is the ReLU;
/// what another link adds to that is integrated numerically between the same roots. The drive is
/// zero at a root, so moving roots add nothing to the gradient.
class link_integral {
 public:
  /// `span` holds no event and no jump of the baseline.
  template <baseline Baseline>
  void integrate(const any_link& link, drive_ledger<Baseline>& ledger, interval span) {
    steps_.clear();
    for (std::size_t type = 0; type < ledger.types(); ++type) plan(link, ledger, type, span);
    // Memories cannot go back, so the steps of all types are taken in one order of time.
    if (steps_.size() > 1) std::ranges::stable_sort(steps_, {}, &step::time);
    const double last_moment = std::nextafter(span.end, span.start);
    for (const auto& [time, type, factor, positive] : steps_) {
      if (factor == 0) {
        ledger.run(type, time, positive);
      } else {
        ledger.add_drive_gradient(quantity::density_after, time, std::min(time, last_moment), type,
                                  factor);
      }
    }
  }

 private:
  /// A node of the bend's gradient or, without a factor, a change of sign.
  struct step {
    double time;
    std::size_t type;
    double factor;
    bool positive;
  };

  template <class Baseline>
  void plan(const any_link& link, drive_ledger<Baseline>& ledger, std::size_t type, interval span) {
    if (!link.is_curved()) {
      const double lowest = range_of(ledger.background(), type, span.start, span.end).lowest;
      if (lowest >= ledger.effects().most_inhibition(span.start, type))
        return ledger.run(type, span.start, true);
    }
    ledger.effects().trace(span.start, type, curve_);
    const drive_course<Baseline> course{ledger.background(), curve_, type, span};
    course.find_stretches(stretches_);
    const auto time_at = [&](double wait) { return std::min(span.start + wait, span.end); };
    for (const auto& [start, positive] : stretches_)
      steps_.push_back({time_at(start), type, 0, positive});
    if (!link.is_curved()) return;

    course.for_each_bend_node(
        link, stretches_, [&](double wait, double weight, const link_reading& bend) {
          ledger.deposit(type, weight * bend.value);
          if (ledger.gradient().empty()) return;
          if (link.scale()) ledger.gradient().back() -= weight * bend.by_scale;
          if (std::abs(bend.by_drive) > 1e-17 && weight > 0)
            steps_.push_back({time_at(wait), type, -weight * bend.by_drive, false});
        });
  }

  effect_curve curve_;
  std::vector<signed_stretch> stretches_;
  std::vector<step> steps_;
};

}  // namespace stipple::detail
