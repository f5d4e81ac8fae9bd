#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <span>
#include <utility>
#include <vector>

#include <stipple/numeric/newton.hpp>

namespace stipple::detail {

/// At fixed kernels, one type's intensity is linear in a multiplier of its baseline and in the
/// branching ratios that lead to it. These are the terms: first the baseline, then each source.
struct linear_design {
  Eigen::MatrixXd at_events;  ///< A row for each of the type's events.
  Eigen::VectorXd integrals;

  [[nodiscard]] std::size_t rows() const { return at_events.rows(); }
  [[nodiscard]] const double* term(Eigen::Index k) const { return at_events.data() + k * rows(); }

  /// Also gives the intensity at each event.
  double log_likelihood(const Eigen::VectorXd& point, std::vector<double>& rates) const {
    rates.assign(rows(), 0.0);
    for (Eigen::Index k = 0; k < point.size(); ++k) {
      if (point[k] != 0) add_scaled(rates.data(), point[k], term(k), rows());
    }
    return sum_of_logs(rates) - dot(point.data(), integrals.data(), point.size());
  }

  /// Minus the Hessian among some terms, from the inverse of the intensity at each event.
  [[nodiscard]] Eigen::MatrixXd information(const std::vector<double>& inverses,
                                            std::span<const Eigen::Index> terms) const {
    Eigen::MatrixXd result(terms.size(), terms.size());
    std::vector<double> weighted(rows());
    for (std::size_t k = 0; k < terms.size(); ++k) {
      const double* const own = term(terms[k]);
      for (std::size_t i = 0; i < weighted.size(); ++i)
        weighted[i] = own[i] * inverses[i] * inverses[i];
      for (std::size_t j = 0; j <= k; ++j)
        result(j, k) = result(k, j) = dot(term(terms[j]), weighted.data(), rows());
    }
    return result;
  }
};

/// Takes off slopes * x + curvatures * x^2 / 2. Both are empty for none.
struct linear_penalty {
  Eigen::VectorXd slopes{};
  Eigen::VectorXd curvatures{};
};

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

/// One type's log-likelihood, which is concave in the multipliers of its terms. It refers to the
/// design.
class linear_problem {
 public:
  /// `held` is NaN for a free multiplier.
  linear_problem(const linear_design& design, const Eigen::VectorXd& held,
                 linear_penalty penalty = {})
      : design_{&design}, penalty_{std::move(penalty)}, box_{box_for(design, held)} {}

  /// The multipliers at which one term alone would explain all events.
  [[nodiscard]] const Eigen::VectorXd& typical() const { return box_.typical; }

  ascent maximise(const Eigen::VectorXd& start, double tolerance) {
    box_.objective = [this](const Eigen::VectorXd& point, Eigen::VectorXd& gradient) {
      const double value = evaluate(point);
      gradient = gradient_;
      return value;
    };
    box_.curvature = [this](const Eigen::VectorXd& point) { return curvature(point); };
    return newton{box_, {.max_iterations = 50, .tolerance = tolerance}}.maximise(start);
  }

 private:
  [[nodiscard]] bool is_free(Eigen::Index k) const { return box_.lower[k] < box_.upper[k]; }

  double evaluate(const Eigen::VectorXd& point) {
    gradient_ = point_ = point;
    double value = design_->log_likelihood(point, inverses_);
    for (double& rate : inverses_) rate = 1 / rate;
    for (Eigen::Index k = 0; k < point.size(); ++k) {
      gradient_[k] = is_free(k) ? dot(design_->term(k), inverses_.data(), inverses_.size()) -
                                      design_->integrals[k]
                                : 0;
      if (penalty_.slopes.size() == 0) continue;
      value -= point[k] * (penalty_.slopes[k] + penalty_.curvatures[k] * point[k] / 2);
      gradient_[k] -= penalty_.slopes[k] + penalty_.curvatures[k] * point[k];
    }
    return value;
  }

  /// A term that rests at zero gets its diagonal alone, so the cost follows the terms in use.
  arrow_matrix curvature(const Eigen::VectorXd& point) {
    if (!std::ranges::equal(as_span(point), as_span(point_))) evaluate(point);
    arrow_matrix result{box_.block_sizes, point.size()};
    Eigen::MatrixXd& block = result.blocks[0];
    std::vector<Eigen::Index> moving;
    for (Eigen::Index k = 0; k < point.size(); ++k) {
      if (!is_free(k)) continue;
      if (penalty_.curvatures.size() > 0) block(k, k) = penalty_.curvatures[k];
      if (point[k] > 0 || gradient_[k] > 0) {
        moving.push_back(k);
      } else {
        block(k, k) += design_->information(inverses_, {&k, 1})(0);
      }
    }
    const Eigen::MatrixXd among = design_->information(inverses_, moving);
    for (std::size_t pair = 0; pair < moving.size() * moving.size(); ++pair)
      block(moving[pair % moving.size()], moving[pair / moving.size()]) += among(pair);
    return result;
  }

  const linear_design* design_;
  linear_penalty penalty_;
  box_problem box_;
  Eigen::VectorXd point_;
  Eigen::VectorXd gradient_;
  std::vector<double> inverses_;
};

/// A rough maximum. `shares` is the part of the events that each term explains: it gives the start,
/// and takes the result.
inline ascent fit_linear(const linear_design& design, const Eigen::VectorXd& held,
                         Eigen::VectorXd& shares) {
  linear_problem problem{design, held};
  const auto size = static_cast<double>(shares.size());
  // Newton's method only doubles a rate that starts far too low, so the baseline starts well up.
  for (Eigen::Index k = 0; k < shares.size(); ++k)
    shares[k] = std::max(shares[k], k == 0 ? 0.05 : 0.01 / size) * problem.typical()[k];
  ascent peak = problem.maximise(shares, 1e-4 * size * size);
  for (Eigen::Index k = 0; k < shares.size(); ++k) shares[k] = peak.point[k] / problem.typical()[k];
  return peak;
}

}  // namespace stipple::detail
