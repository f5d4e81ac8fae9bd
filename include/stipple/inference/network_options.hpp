#pragma once

#include <cstddef>
#include <optional>
#include <utility>
#include <vector>

#include <stipple/core/parameter.hpp>
#include <stipple/inference/fit_options.hpp>
#include <stipple/numeric/constants.hpp>

namespace stipple {

/// How each target chooses among the penalties.
enum class network_criterion {
  /// The extended Bayesian information criterion of Chen and Chen.
  ebic,
  /// The fewest links that come within 3 of the best log-likelihood on the last part of the window.
  held_out
};

/// For `fit_network`.
struct network_options {
  network_criterion criterion = network_criterion::ebic;  ///< How the links are chosen.
  /// The weight in `ebic` of the number of ways to choose so many sources. 0 gives the plain BIC.
  double strictness = 1;
  /// Where the held-out part begins; by default, it is the last fifth of the time.
  std::optional<double> test_from{};
  /// 1 is the lasso; less is an elastic net, which tends to keep like sources together.
  double l1_share = 1;
  /// In standard deviations of a link's slope by chance. By default they come from the data.
  std::vector<double> penalties{};
  /// Pairs of source and target; by default, all.
  std::optional<std::vector<std::pair<std::size_t, std::size_t>>> allowed{};
  /// Of the fit without a penalty. `fixed` may name the kernel, the marks and the baseline.
  fit_options fit{};
};

/// All targets at one penalty, with their links fitted again without it.
struct penalty_step {
  double penalty = 0;         ///< In the unit of `network_options::penalties`.
  std::size_t links = 0;      ///< How many it leaves.
  double log_likelihood = 0;  ///< Of the fit without the penalty.
  /// The extended BIC, or minus twice the held-out log-likelihood. Lower is better.
  double score = 0;
};

namespace detail {

inline void check_network_options(const network_options& options) {
  checked("fit_network: strictness", domain::non_negative, options.strictness);
  if (!(options.l1_share > 0 && options.l1_share <= 1))
    fail("fit_network: l1_share must be above 0 and at most 1, got ", options.l1_share);
  for (const double penalty : options.penalties)
    checked("fit_network: a penalty", domain::positive, penalty);
  if (options.test_from && options.criterion != network_criterion::held_out)
    fail("fit_network: test_from needs the held-out criterion");
  for (const auto& [name, value] : options.fit.fixed) {
    if (name.starts_with("branching"))
      fail("fit_network: '", name,
           "' cannot be fixed, since the links are not known yet; say which are allowed");
  }
}

}  // namespace detail
}  // namespace stipple
