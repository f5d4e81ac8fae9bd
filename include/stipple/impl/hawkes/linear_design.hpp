#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <memory>
#include <span>
#include <utility>
#include <vector>

#include <stipple/baselines/any.hpp>
#include <stipple/core/summary.hpp>
#include <stipple/impl/hawkes/excitation.hpp>
#include <stipple/impl/hawkes/linear_fit.hpp>
#include <stipple/impl/process/walk.hpp>

namespace stipple::detail {

/// Reads the integrals at both ends of every observed stretch.
class design_walker {
 public:
  design_walker(const std::shared_ptr<const triggering>& model, const sequence& run,
                std::vector<linear_design>& designs)
      : excitation_{model, plan_for(run)},
        designs_{&designs},
        sums_(designs.size()),
        time_{run.beginning()} {}

  void skip(double time) {
    observe(false);
    time_ = time;
  }
  void advance(double time) {
    observe(true);
    time_ = time;
  }
  void record(const event& next) { excitation_.record(next); }

  std::span<const double> read(quantity asked, std::size_t target) {
    excitation_.by_source(asked, time_, target, sums_);
    return sums_;
  }

 private:
  void observe(bool wanted) {
    if (std::exchange(observing_, wanted) == wanted) return;
    for (std::size_t target = 0; target < sums_.size(); ++target) {
      const auto sums = read(quantity::integral, target);
      for (std::size_t i = 0; i < sums.size(); ++i)
        (*designs_)[target].integrals[i + 1] += wanted ? -sums[i] : sums[i];
    }
  }

  excitation excitation_;
  std::vector<linear_design>* designs_;
  std::vector<double> sums_;
  double time_;
  bool observing_ = false;
};

inline std::vector<linear_design> designs_for(const std::shared_ptr<const triggering>& model,
                                              const any_baseline& background, const events& data,
                                              const data_summary& summary) {
  const std::size_t types = model->types();
  std::vector<linear_design> designs;
  designs.reserve(types);
  for (const double count : summary.counts) {
    designs.push_back(
        {Eigen::MatrixXd(static_cast<std::size_t>(count), types + 1), filled(types + 1, 0)});
  }
  std::vector<std::size_t> rows(types);
  for (const sequence& run : data.sequences()) {
    design_walker state{model, run, designs};
    walk(state, run, [&](const event& scored) {
      Eigen::MatrixXd& terms = designs[scored.type].at_events;
      const std::size_t row = rows[scored.type]++;
      terms(row, 0) = background.rate(scored.type, scored.time);
      const auto sums = state.read(quantity::density, scored.type);
      // Products of tiny sums are subnormal, and slow.
      for (std::size_t i = 0; i < types; ++i) terms(row, i + 1) = sums[i] < 1e-100 ? 0 : sums[i];
    });
    state.skip(run.window().end());
    for (std::size_t type = 0; type < types; ++type) {
      for (const auto& [from, to] : run.window().pieces())
        designs[type].integrals[0] += background.integral(type, from, to);
    }
  }
  return designs;
}

}  // namespace stipple::detail
