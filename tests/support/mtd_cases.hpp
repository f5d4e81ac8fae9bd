#pragma once

#include <array>
#include <cmath>
#include <functional>
#include <string>
#include <utility>
#include <vector>

#include "support/models.hpp"

/// A user's transition with no more than the required members: an exponential duration whose mean
/// is linear in the lagged one.
struct linear_mean_transition {
  static constexpr std::array parameters{st::positive("level", 0.6, st::dimension::time),
                                         st::fraction("slope", 0.4)};
  static auto log_survival(const auto& x, const auto& lagged, const auto& p) {
    return -x / (p[0] + p[1] * lagged);
  }
  static auto log_density(const auto& x, const auto& lagged, const auto& p) {
    using std::log;
    return log_survival(x, lagged, p) - log(p[0] + p[1] * lagged);
  }
};

struct mtd_case {
  std::string name;
  st::mtd model;
};

/// Every family that has a stationary law.
inline std::vector<mtd_case> stationary_cases() {
  const std::vector<double> weights{0.5, 0.3, 0.2};
  return {
      {"lomax", {weights, st::lomax_transition{{4, 2}}}},
      {"scaled lomax", {weights, st::scaled_lomax_transition{{5, 0.5}}}},
      {"burr", {weights, st::burr_transition{{6, 1, 2}}}},
      {"steep burr", {weights, st::burr_transition{{5, 4, 0.7}}}},
      {"log-logistic", {weights, st::log_logistic_transition{{1, 2.5}}}},
      {"gamma", {weights, st::gamma_transition{{2.5, 0.6, 0.7}}}},
      {"steep gamma", {weights, st::gamma_transition{{0.6, 3, 5}}}},
      {"weibull", {weights, st::weibull_transition{{1.8, 1.3, 2}}}},
      {"gaussian copula",
       {weights, st::copula_transition{st::gaussian_copula{{0.6}}, st::weibull_law{{1.3, 0.9}}}}},
      {"negative copula",
       {weights, st::copula_transition{st::gaussian_copula{{-0.7}}, st::gamma_kernel{{2, 0.5}}}}},
      {"copula over a kernel",
       {weights, st::copula_transition{st::heavy_tail_copula{{1.5}}, rayleigh_kernel{}}}},
      {"renewal", st::mtd::renewal(st::weibull_law{{1.5, 1}})}};
}

/// Those, and every form.
inline std::vector<mtd_case> mtd_cases() {
  std::vector<mtd_case> cases = stationary_cases();
  const st::mtd lomax = cases[0].model;
  const st::mtd burr = cases[2].model;
  const st::mtd copula = cases[8].model;
  const st::mtd own{{0.7, 0.3}, linear_mean_transition{}};
  const auto season = [](st::season_form form) {
    return st::season_values{7, 2, form, {-0.6, 0.1}, {-0.4, 0.3}};
  };
  cases.insert(cases.end(),
               {{"own", own},
                {"cluster", lomax.with_immigration(0.3, st::exponential_kernel{{0.4}})},
                {"gamma immigration", burr.with_immigration(0.4, st::gamma_kernel{{3, 1}})},
                {"by lag", burr.by_lag().with("shape[2]", 3).with("power[3]", 1.2)},
                {"copula by lag", copula.by_lag().with("correlation[2]", -0.3)},
                {"season", burr.with_immigration().with_season(season(st::season_form::start))},
                {"clock", lomax.with_season(season(st::season_form::clock))},
                {"seasonal copula", copula.with_season(season(st::season_form::clock))},
                {"seasonal own", own.with_season(season(st::season_form::start))}});
  return cases;
}

/// The p-value of the Kolmogorov-Smirnov test that values have this survival function.
inline double fit_to_law(std::vector<double> values,
                         const std::function<double(double)>& survival) {
  for (double& value : values) value = -std::log(survival(value));
  return st::kolmogorov_smirnov(std::move(values)).p_value;
}
