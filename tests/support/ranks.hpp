#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <iostream>
#include <vector>

#include <Eigen/Core>

#include "support/models.hpp"

/// Talts et al. (2018): if the truth is drawn from the prior, its rank among the draws is uniform.
class rank_study {
 public:
  explicit rank_study(std::size_t sets) : ranks_(sets), mixed_(sets) {}

  /// Ranks each parameter, and the log-likelihood, among 99 draws.
  template <st::process Process>
  void add(std::size_t set, const Process& truth, const st::events& data,
           const st::posterior_report& sampled, st::random_engine& random) {
    const Eigen::VectorXd values = truth.values();
    mixed_[set] = sampled.mixed() ? 1 : 0;
    for (Eigen::Index i = 0; i <= values.size(); ++i) {
      const double wanted = i < values.size() ? values[i] : st::log_likelihood(truth, data);
      double below = 0;
      double equal = 0;
      for (std::size_t k = 0; k < 99; ++k) {
        const std::size_t draw = k * sampled.draw_count() / 99;
        const double got =
            i < values.size() ? sampled.draws(draw, i) : sampled.log_likelihoods[draw];
        below += got < wanted ? 1 : 0;
        equal += got == wanted ? 1 : 0;
      }
      ranks_[set].push_back(static_cast<std::size_t>(below + random.uniform() * (equal + 1)));
    }
  }

  void check_uniform(const std::vector<st::model_parameter>& parameters) const {
    std::cout << std::ranges::count(mixed_, 1) << " of " << ranks_.size()
              << " runs have R-hat under 1.01\n";
    const double expected = static_cast<double>(ranks_.size()) / 10;
    for (std::size_t i = 0; i <= parameters.size(); ++i) {
      std::array<double, 10> bins{};
      for (const std::vector<std::size_t>& each : ranks_) ++bins.at(each.at(i) / 10);
      double statistic = 0;
      for (const double count : bins) statistic += std::pow(count - expected, 2) / expected;
      const double p_value = st::detail::chi_square_tail(statistic, 9);
      std::cout << (i < parameters.size() ? parameters[i].name() : "log-likelihood")
                << ": p = " << p_value << '\n';
      CHECK(p_value > 0.05 / static_cast<double>(parameters.size() + 1));
    }
  }

 private:
  std::vector<std::vector<std::size_t>> ranks_;
  std::vector<int> mixed_;
};
