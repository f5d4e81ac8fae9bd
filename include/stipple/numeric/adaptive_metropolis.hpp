#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

#include <Eigen/Core>

#include <stipple/numeric/metropolis.hpp>

namespace stipple::detail {

/// Proposals for all variables at once: a random walk, and a mixture that is independent of where
/// the chain is. The mixture covers every known mode, and learns the shape of the chain's own in
/// overlapping slices, which follow a bent ridge or a funnel as one ellipse cannot.
class joint_proposals {
 public:
  joint_proposals(std::vector<student_guess> modes, std::size_t own)
      : whole_{modes[own]},
        modes_{std::move(modes)},
        walk_{.size = 2.4 / std::sqrt(static_cast<double>(whole_.shape.size()) + 0.1)} {}

  [[nodiscard]] Eigen::VectorXd step_from(Eigen::VectorXd point, random_engine& random) const {
    whole_.shake(point, walk_.size * std::exp(random.normal() / 2), random);
    return point;
  }

  void tune_step(bool accepted) { walk_.tune(accepted, 0.28); }

  [[nodiscard]] Eigen::VectorXd draw(random_engine& random) const {
    const student_guess* chosen = &whole_;
    double level = random.uniform();
    for_each_part([&](const student_guess& part, double share) {
      if (level >= 0) chosen = &part;
      level -= share;
    });
    return chosen->draw(random);
  }

  /// Of `draw`, up to a constant.
  [[nodiscard]] double log_density(const Eigen::VectorXd& point) const {
    double total = -1e300;
    for_each_part([&](const student_guess& part, double share) {
      total = log_sum(total, std::log(share) + part.log_density(point));
    });
    return total;
  }

  void learn(std::vector<Eigen::VectorXd> draws) {
    const std::size_t size = whole_.shape.size();
    whole_.learn(draws);
    slices_.clear();
    if (draws.size() < 100 * size) return;
    // The ranks along the variable with the most skew, where one ellipse fits worst.
    std::size_t axis = 0;
    double most = 0;
    for (std::size_t k = 0; k < size; ++k) {
      double square = 0;
      double cube = 0;
      for (const Eigen::VectorXd& each : draws) {
        square += std::pow(each[k] - whole_.centre[k], 2);
        cube += std::pow(each[k] - whole_.centre[k], 3);
      }
      if (const double skew = std::abs(cube) / std::pow(square, 1.5); skew > most) {
        most = skew;
        axis = k;
      }
    }
    std::ranges::sort(draws, {}, [&](const Eigen::VectorXd& each) { return each[axis]; });
    const auto at = [&](double share) {
      return draws.begin() + static_cast<std::ptrdiff_t>(share * static_cast<double>(draws.size()));
    };
    for (const auto& [from, to] :
         {std::pair{0.0, 0.15}, {0.05, 0.45}, {0.3, 0.7}, {0.55, 0.95}, {0.85, 1.0}})
      slices_.emplace_back(whole_).learn({at(from), at(to)});
  }

 private:
  template <class Visit>
  void for_each_part(Visit visit) const {
    visit(whole_, slices_.empty() ? 0.9 : 0.3);
    for (const student_guess& slice : slices_)
      visit(slice, 0.6 / static_cast<double>(slices_.size()));
    for (const student_guess& mode : modes_) visit(mode, 0.1 / static_cast<double>(modes_.size()));
  }

  student_guess whole_;
  std::vector<student_guess> slices_;
  std::vector<student_guess> modes_;
  walk_scale walk_;
};

}  // namespace stipple::detail
