#include <cmath>
#include <cstddef>
#include <functional>
#include <numbers>
#include <type_traits>
#include <vector>

#include <boost/math/special_functions/expint.hpp>

#include "support/mtd_cases.hpp"

namespace {

/// Over all positive numbers, by the trapezoid rule in the logarithm.
double over_durations(const std::function<double(double)>& function, int reach = 700) {
  double sum = 0;
  for (int k = -reach; k <= reach; ++k)
    sum += 0.05 * std::exp(0.05 * k) * function(std::exp(0.05 * k));
  return sum;
}

/// The law of the next duration, when all lagged ones have this length. Times end at 0, so that the
/// shortest waits are not lost in rounding.
st::next_event<st::mtd> after_durations(const st::mtd& model, double lagged) {
  return {model, st::sequence{{-3 * lagged, -2 * lagged, -lagged, 0.0}}};
}

}  // namespace

TEST_CASE("Vector exponentials and logarithms match the C library, at the edges too") {
  st::random_engine random{1};
  std::vector<double> given{
      0, -1, 1, 1e-310, 709.5, 800, -689, -691, -1e4, st::detail::infinity, -st::detail::infinity};
  while (given.size() < 20'003)
    given.push_back(given.size() % 2 == 0 ? std::exp(40 * random.normal())
                                          : 1 + std::pow(random.normal(), 5));
  std::vector<double> exponentials = given;
  std::vector<double> logarithms = given;
  st::detail::exp_in_place(exponentials);
  st::detail::log_in_place(logarithms);
  std::size_t wrong = 0;
  const auto differ = [](double got, double wanted) {
    return std::isnan(wanted) ? !std::isnan(got)
                              : got != wanted && !(std::abs(got / wanted - 1) < 5e-16);
  };
  for (std::size_t i = 0; i < given.size(); ++i) {
    wrong += differ(exponentials[i], given[i] < -690 ? 0 : std::exp(given[i])) ? 1 : 0;
    wrong += differ(logarithms[i], std::log(given[i])) ? 1 : 0;
  }
  CHECK(wrong == 0);
}

TEST_CASE("Logarithms of tails match Boost, and go on where it underflows") {
  for (const double shape : {0.02, 0.5, 1.0, 3.0, 7.5, 400.0}) {
    for (const double x : {0.01, shape, shape + 1, 1.3 * shape + 4, shape + 500}) {
      INFO(shape << " " << x);
      const auto wanted = [&](double at) {
        return static_cast<double>(std::log(boost::math::gamma_q<long double>(at, x)));
      };
      const auto [a, t] = st::detail::variables<2>({shape, x});
      const st::detail::dual<2> got = st::detail::gamma_log_tail(a, t);
      CHECK_THAT(got.value, near(wanted(shape), 1e-12));
      CHECK_THAT(
          got.slopes[0],
          near((wanted(shape * (1 + 1e-5)) - wanted(shape * (1 - 1e-5))) / (2e-5 * shape), 1e-7));
      CHECK_THAT(st::detail::damped_gamma_log_tail(shape, 0.0, x) -
                     st::detail::damped_gamma_log_tail(shape, 0.0, 0.0),
                 near(got.value, 1e-11));
    }
  }
  for (const double damping : {1e-2, 1.0, 1e3})
    CHECK_THAT(st::detail::damped_gamma_log_tail(1.0, damping, 0.0),
               near(1 / damping + std::log(boost::math::expint(1, 1 / damping) / damping), 1e-12));
  for (const double score : {-8.0, -0.5, 0.3, 6.0, 29.0, 31.0, 36.0, 100.0}) {
    const auto wanted = static_cast<double>(
        score < 0 ? std::log1p(-std::erfc(-score / std::numbers::sqrt2_v<long double>) / 2)
                  : std::log(std::erfc(score / std::numbers::sqrt2_v<long double>) / 2));
    CHECK_THAT(st::detail::normal_log_tail(score), WithinRel(wanted, 1e-12));
    CHECK_THAT(st::detail::normal_score(wanted), near(score, 1e-12));
  }
}

TEST_CASE("Each transition is a density, and keeps its stationary law") {
  for (const mtd_case& each : stationary_cases()) {
    INFO(each.name);
    const st::stationary_durations law{each.model};
    const auto next = after_durations(each.model, 0.8);
    CHECK_THAT(next.density(0.7),
               near((next.survival(0.7 - 1e-5) - next.survival(0.7 + 1e-5)) / 2e-5, 1e-8));
    CHECK_THAT(law.density(0.7),
               near((law.survival(0.7 - 1e-5) - law.survival(0.7 + 1e-5)) / 2e-5, 1e-8));
    CHECK(next.survival(0) == 1);
    const double kept = over_durations([&](double lagged) {
      return law.density(lagged) > 1e-14
                 ? law.density(lagged) * after_durations(each.model, lagged).survival(0.9)
                 : 0;
    });
    CHECK_THAT(kept, near(law.survival(0.9), 1e-8));
  }
}

TEST_CASE("The heavy-tail copula over a Burr law is the Burr transition") {
  const st::mtd burr{{0.5, 0.3, 0.2}, st::burr_transition{{3.5, 1.2, 1.7}}};
  const st::mtd tied{
      {0.5, 0.3, 0.2},
      st::copula_transition{st::heavy_tail_copula{{2.5}}, st::burr_law{{2.5, 1.2, 1.7}}}};
  const st::sequence run = simulated(burr, 300);
  CHECK_THAT(st::log_likelihood(tied, run), near(st::log_likelihood(burr, run), 1e-12));
  const std::vector<double> wanted = st::residuals(burr, run);
  for (std::size_t i = 0; const double got : st::residuals(tied, run))
    CHECK_THAT(got, near(wanted[i++], 1e-11));
}

TEST_CASE("Stationary moments, the renewal limit and the paper's bound have their closed forms") {
  for (const double shape : {2.01, 2.3, 6.0}) {
    const st::stationary_durations law{st::mtd{{1}, st::burr_transition{{shape, 30, 2}}}};
    for (const double power : {-0.5, 1.0, 2.0})
      CHECK_THAT(law.moment(power),
                 WithinRel(std::pow(30, power) * std::tgamma(1 + power / 2) *
                               std::tgamma(shape - 1 - power / 2) / std::tgamma(shape - 1),
                           1e-8));
  }
  CHECK(std::isinf(st::stationary_durations{st::mtd{{1}, st::lomax_transition{{2, 1}}}}.mean()));
  CHECK(std::isinf(
      st::stationary_durations{st::mtd{{1}, st::lomax_transition{{2.9, 1}}}}.variance()));
  CHECK_THAT(st::stationary_durations{st::mtd::renewal(st::gamma_kernel{{0.3, 2}})}.variance(),
             WithinRel(1.2, 1e-9));

  const st::mtd scaled{{0.5, 0.3, 0.2}, st::scaled_lomax_transition{{5, 0.5}}};
  const st::stationary_durations law{scaled};
  CHECK_THAT(law.rate(), WithinRel(3 / 2.5, 1e-9));
  CHECK_THAT(law.hazard(1.5), WithinRel(4 / (2.5 + 1.5), 1e-12));
  CHECK_THAT(law.quantile(0.75), WithinRel(2.5 * (std::sqrt(2) - 1), 1e-12));
  CHECK_THAT(scaled.highest_rate(), WithinRel(2, 1e-12));
  CHECK_THAT(scaled.by_lag()
                 .with("scale[1]", 0.25)
                 .with_immigration(0.5, st::exponential_kernel{{7}})
                 .highest_rate(),
             WithinRel(5, 1e-12));
  CHECK(std::isinf(st::mtd{{1}, st::gamma_transition{}}.highest_rate()));
  for (const st::mtd& model :
       {scaled, scaled.with_season({10, 1, st::season_form::clock, {0.8}, {0.3}})})
    CHECK_THAT(static_cast<double>(simulated(model, 40'000).size()) / 40'000,
               WithinRel(st::stationary_durations{model}.rate(), 0.03));

  CHECK_REFUSED(st::stationary_durations{scaled.with_immigration()},
                {"no stationary law", "immigration"});
  CHECK_REFUSED(st::stationary_durations{scaled.by_lag().with("shape[2]", 3)}, {"lags differ"});
  CHECK_REFUSED(st::stationary_durations{scaled.with("shape", 0.9)}, {"not above 1"});
}

TEST_CASE("Simulated durations have their stationary law, by either method") {
  for (const mtd_case& each : stationary_cases()) {
    const st::stationary_durations law{each.model};
    for (const auto method : {st::simulation_method::direct, st::simulation_method::thinning}) {
      INFO(each.name << ", method " << static_cast<int>(method));
      const st::sequence run = simulated(each.model, 12'000 * law.mean(), 2, method);
      std::vector<double> apart;  // Far enough to be as good as independent.
      for (std::size_t i = 1; i < run.size(); i += 10)
        apart.push_back(run[i].time - run[i - 1].time);
      CHECK(fit_to_law(apart, [&](double x) { return law.survival(x); }) > 0.001);
    }
  }
}

TEST_CASE("Thinning and direct simulation agree, from an empty past and after a history") {
  const st::sequence history{{0.4, 0.5, 2.5, 2.8}, st::window{0, 3.3}};
  for (const mtd_case& each : mtd_cases()) {
    INFO(each.name);
    for (const auto method : {st::simulation_method::direct, st::simulation_method::thinning}) {
      const st::check_result found = st::check(each.model, simulated(each.model, 1500, 3, method));
      CHECK(found.ks.p_value > 0.001);
      CHECK(found.ljung_box.p_value > 0.001);
    }
    st::random_engine random{4};
    const auto check_first_waits = [&](const auto& simulator, const st::sequence& past) {
      std::vector<double> waits(400);
      for (double& wait : waits)
        wait = std::remove_cvref_t<decltype(simulator)>{simulator}.next(random).value().time -
               past.window().end();
      const st::next_event law{each.model, past};
      CHECK(fit_to_law(waits, [&](double wait) { return law.survival(wait); }) > 0.001);
    };
    for (const st::sequence& past :
         {history, st::sequence{st::event_columns{}, st::window{0, 0}}}) {
      check_first_waits(st::direct{each.model, past, 1e6}, past);
      check_first_waits(st::thinning{each.model, past, 1e6}, past);
    }
  }
}
