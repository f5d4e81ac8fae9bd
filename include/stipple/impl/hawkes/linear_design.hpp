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
  // A row's entries lie far apart, so rows are gathered until they fill a line of the cache.
  constexpr std::size_t batch = 8;
  std::vector<double> held(types * batch * types);
  std::vector<std::size_t> rows(types);
  for (const sequence& run : data.sequences()) {
    design_walker state{model, run, designs};
    walk(state, run, [&](const event& scored) {
      linear_design& design = designs[scored.type];
      const std::size_t row = rows[scored.type]++;
      design.at_events(row, 0) = background.rate(scored.type, scored.time);
      double* const own = &held[scored.type * batch * types];
      const std::size_t place = row % batch;
      std::ranges::copy(state.read(quantity::density, scored.type), own + place * types);
      if (place + 1 < batch && row + 1 < design.rows()) return;
      for (std::size_t source = 0; source < types; ++source) {
        double* const terms = &design.at_events(row - place, source + 1);
        // Products of tiny sums are subnormal, and slow.
        for (std::size_t i = 0; i <= place; ++i)
          terms[i] = own[i * types + source] < 1e-100 ? 0 : own[i * types + source];
      }
    });
    state.skip(run.window().end());
    for (std::size_t type = 0; type < types; ++type) {
      for (const auto& [from, to] : run.window().pieces())
        designs[type].integrals[0] += background.integral(type, from, to);
    }
  }
  return designs;
}

/// Among so many types, a scan fits only each target's most promising sources one by one.
inline constexpr std::size_t most_types_in_full = 30;

/// A design in which all but those sources share one term, the last.
struct pooled_design {
  static constexpr std::size_t own_terms = 6;

  linear_design design;
  /// By term of the whole design.
  std::vector<std::size_t> term_of;

  explicit pooled_design(const linear_design& whole)
      : design{Eigen::MatrixXd::Zero(whole.at_events.rows(), own_terms + 2),
               filled(own_terms + 2, 0)},
        term_of(whole.integrals.size(), own_terms + 1) {
    const std::size_t rows = whole.rows();
    std::vector<double> inverses(rows);
    for (std::size_t i = 0; i < rows; ++i)
      inverses[i] =
          whole.integrals[0] / static_cast<double>(rows) / std::max(whole.term(0)[i], 1e-50);
    // Each source's score test, against the baseline alone.
    std::vector<std::pair<double, std::size_t>> ranked;
    std::vector<double> slopes(rows);
    for (std::size_t k = 1; k < term_of.size(); ++k) {
      for_each_index(rows, [out = slopes.data(), term = whole.term(static_cast<Eigen::Index>(k)),
                            by = inverses.data()](std::size_t i) { out[i] = term[i] * by[i]; });
      const double variance = dot(slopes.data(), slopes.data(), rows);
      ranked.emplace_back(
          variance > 0 ? (whole.integrals[k] - fast_sum(slopes.data(), rows)) / std::sqrt(variance)
                       : infinity,
          k);
    }
    std::ranges::sort(ranked);
    term_of[0] = 0;
    for (std::size_t k = 0; k < own_terms; ++k) term_of[ranked[k].second] = k + 1;
    for (std::size_t k = 0; k < term_of.size(); ++k) {
      add_scaled(design.at_events.data() + term_of[k] * rows, 1,
                 whole.term(static_cast<Eigen::Index>(k)), rows);
      design.integrals[term_of[k]] += whole.integrals[k];
    }
  }
};

/// As `fit_linear`, with no branching held, by way of the pooled design.
inline ascent fit_pooled(const linear_design& whole, double held_baseline) {
  const pooled_design pooled{whole};
  const std::size_t size = pooled_design::own_terms + 2;
  Eigen::VectorXd held = filled(size, not_a_number);
  held[0] = held_baseline;
  Eigen::VectorXd shares = filled(size, 0.02);
  shares[0] = 0.6;
  shares[size - 1] = 0.28;
  ascent peak = fit_linear(pooled.design, held, shares);
  const Eigen::VectorXd found = std::exchange(peak.point, whole.integrals);
  for (std::size_t k = 0; k < pooled.term_of.size(); ++k) peak.point[k] = found[pooled.term_of[k]];
  return peak;
}

}  // namespace stipple::detail
