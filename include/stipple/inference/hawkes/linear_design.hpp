#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>
#include <memory>
#include <span>
#include <utility>
#include <vector>

#include <stipple/core/summary.hpp>
#include <stipple/models/hawkes/excitation.hpp>
#include <stipple/numeric/newton.hpp>
#include <stipple/process/walk.hpp>

namespace stipple::detail {

/// A baseline with its type erased.
struct baseline_shape {
  std::function<double(std::size_t type, double time)> rate;
  std::function<double(std::size_t type, double from, double to)> integral;
};

/// At fixed kernels, one type's intensity is linear in a multiplier of its baseline and in the
/// branching ratios that lead to it. These are the terms: first the baseline, then each source.
struct linear_design {
  Eigen::MatrixXd at_events;  ///< A row for each of the type's events.
  Eigen::VectorXd integrals;
};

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
                                              const baseline_shape& background, const events& data,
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

inline box_problem box_for(const linear_design& design, const Eigen::VectorXd& held) {
  const Eigen::MatrixXd& terms = design.at_events;
  const Eigen::Index size = terms.cols();
  const double count = std::max(static_cast<double>(terms.rows()), 1.0);
  box_problem problem{.lower = filled(size, 0), .block_sizes = {size}};
  problem.upper = problem.longest_step = filled(size, infinity);
  problem.typical = filled(size, 1);
  for (Eigen::Index k = 0; k < size; ++k) {
    if (design.integrals[k] > 1e-12 || (k == 0 && design.integrals[k] > 0)) {
      problem.typical[k] = count / design.integrals[k];
    } else {
      problem.upper[k] = 0;
    }
    if (!std::isnan(held[k])) problem.lower[k] = problem.upper[k] = held[k];
  }
  return problem;
}

/// Maximises one type's log-likelihood, which is concave in the multipliers of its terms. `held`
/// is NaN for a free multiplier. `shares` is the part of the events that each term explains: it
/// gives the start, and takes the result.
inline ascent fit_linear(const linear_design& design, const Eigen::VectorXd& held,
                         Eigen::VectorXd& shares) {
  const Eigen::MatrixXd& terms = design.at_events;
  const Eigen::Index size = terms.cols();
  box_problem problem = box_for(design, held);
  const std::size_t rows = terms.rows();
  const auto term = [&](Eigen::Index k) { return terms.data() + k * rows; };
  std::vector<double> inverses(rows);
  Eigen::VectorXd last_point;
  problem.objective = [&](const Eigen::VectorXd& point, Eigen::VectorXd& gradient) {
    last_point = point;
    std::ranges::fill(inverses, 0.0);
    for (Eigen::Index k = 0; k < size; ++k) {
      if (point[k] != 0) add_scaled(inverses.data(), point[k], term(k), rows);
    }
    const double value = sum_of_logs(inverses) - dot(point.data(), design.integrals.data(), size);
    for (double& rate : inverses) rate = 1 / rate;
    for (Eigen::Index k = 0; k < size; ++k)
      gradient[k] = dot(term(k), inverses.data(), rows) - design.integrals[k];
    return value;
  };
  problem.curvature = [&](const Eigen::VectorXd& point) {
    if (!std::ranges::equal(as_span(point), as_span(last_point))) {
      Eigen::VectorXd unused = point;
      problem.objective(point, unused);
    }
    arrow_matrix curvature{problem.block_sizes, size};
    std::vector<double> weighted(rows);
    for (Eigen::Index k = 0; k < size; ++k) {
      for (std::size_t i = 0; i < rows; ++i) weighted[i] = term(k)[i] * inverses[i] * inverses[i];
      for (Eigen::Index j = 0; j <= k; ++j)
        curvature.blocks[0](j, k) = curvature.blocks[0](k, j) = dot(term(j), weighted.data(), rows);
    }
    return curvature;
  };
  // Newton's method only doubles a rate that starts far too low, so the baseline starts well up.
  for (Eigen::Index k = 0; k < size; ++k)
    shares[k] =
        std::max(shares[k], k == 0 ? 0.05 : 0.01 / static_cast<double>(size)) * problem.typical[k];
  ascent peak =
      newton{problem, {.max_iterations = 50, .tolerance = 1e-4 * static_cast<double>(size * size)}}
          .maximise(shares);
  for (Eigen::Index k = 0; k < size; ++k) shares[k] = peak.point[k] / problem.typical[k];
  return peak;
}

}  // namespace stipple::detail
