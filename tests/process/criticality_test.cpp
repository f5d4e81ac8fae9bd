#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>
#include <vector>

#include "support/models.hpp"

namespace {

/// Under an exponential kernel of rate 1, the mean size of a cluster by its age.
double exact_cluster_size(double ratio, double age) {
  return 1 + ratio * (ratio == 1 ? age : std::expm1((ratio - 1) * age) / (ratio - 1));
}

/// Over [0, end], on panels that shrink toward both ends.
double graded_integral(const std::function<double(double)>& function, double end) {
  double sum = 0;
  for (double from = 0; from < end / 2;) {
    const double to = std::min(1.05 * from + 0.05, end / 2);
    st::detail::gauss_rule::get().for_each_node(from, to, [&](double x, double weight) {
      sum += weight * (function(x) + function(end - x));
    });
    from = to;
  }
  return sum;
}

double exact_mean_count(double ratio, double horizon) {
  return graded_integral([&](double age) { return exact_cluster_size(ratio, age); }, horizon);
}

double exact_count_variance(double ratio, double horizon) {
  return graded_integral(
      [&](double age) {
        return std::pow(exact_cluster_size(ratio, age), 2) *
               exact_cluster_size(ratio, horizon - age);
      },
      horizon);
}

/// Every type has the same mean number of children, so all types together are a process of one
/// type, with a baseline of 1.
st::any_hawkes evenly_branching(std::size_t types, double ratio) {
  st::random_engine random{types};
  Eigen::MatrixXd shares = Eigen::MatrixXd::Zero(types, types);
  std::vector<double> rates;
  for (std::size_t type = 0; type < types; ++type) {
    for (int part = 0; part < 64; ++part) shares(type, random() % types) += 1.0 / 64;
    rates.push_back(static_cast<double>(2 * type + 1) / static_cast<double>(types * types));
  }
  return st::hawkes{st::constant_baseline{rates}, st::branching{(ratio * shares).eval()},
                    st::exponential_kernel{}};
}

st::sequence empty_past() { return st::sequence{st::event_columns{}, st::window{0, 0}}; }

}  // namespace

TEST_CASE("Moments and interventions follow the closed forms through criticality") {
  // More than 8 types are solved by iteration, and the means of more than 16 as an intervention is.
  const std::size_t types = GENERATE(1, 3, 20);
  const auto [ratio, horizon] = GENERATE(table<double, double>({{0.9, 1e7},
                                                                {0.9999, 2e4},
                                                                {0.999999, 1e7},
                                                                {1, 1e7},
                                                                {1.000001, 1e7},
                                                                {1.0002, 2e4},
                                                                {1.01, 2e3}}));
  INFO(types << " types, branching " << ratio << ", horizon " << horizon);
  const st::any_hawkes model = evenly_branching(types, ratio);
  const st::moments moments{model};
  // The process has been empty since 0, and one event at the present begins a cluster of its own.
  const st::sequence history{{5.0}, st::window{0, 5}};
  const double descendants = exact_cluster_size(ratio, horizon) - 1;
  const auto mean = WithinRel(exact_mean_count(ratio, horizon) + descendants, 1e-8);
  const auto variance = WithinRel(exact_count_variance(ratio, horizon), 1e-8);
  CHECK_THAT(moments.mean_after(history, horizon).sum(), mean);
  CHECK_THAT(moments.total_after(empty_past(), horizon).total_variance(), variance);
  if (types <= 3) CHECK_THAT(moments.from_empty(horizon).total_variance(), variance);

  const st::intervention planner{model, history, horizon};
  const st::outlook outlook = planner.expected();
  const auto rate =
      WithinRel(exact_cluster_size(ratio, horizon) + ratio * std::exp((ratio - 1) * horizon), 1e-8);
  CHECK_THAT(planner.untreated(), mean);
  CHECK_THAT(outlook.counts.sum(), mean);
  CHECK_THAT(planner.untreated(st::objective::rate), rate);
  CHECK_THAT(outlook.rates.sum(), rate);
}

TEST_CASE("A long horizon just below and just above criticality has its known mean") {
  const auto mean = [](double baseline, double ratio) {
    return st::moments{base_model().with("baseline", baseline).with("branching", ratio)}
        .from_empty(10000)
        .total_mean();
  };
  CHECK_THAT(mean(2, 0.9999), WithinRel(1.13542175e8, 1e-8));
  CHECK_THAT(mean(1, 1.0002), WithinRel(6.20110871e8, 1e-8));
}

TEST_CASE("A critical Gamma kernel follows the renewal theorem") {
  // With delays of mean 1 and variance v, a cluster's size tends to its age plus (1 + v) / 2.
  for (const double shape : {0.01, 0.5, 30.0}) {
    const st::any_hawkes model = st::hawkes{st::constant_baseline{1}, st::branching{1.0},
                                            st::gamma_kernel{{shape, 1 / shape}}};
    CHECK_THAT(st::intervention(model, empty_past(), 1e7).untreated(),
               WithinRel(1e7 * (1e7 + 1 + 1 / shape) / 2, 1e-8));
  }
}

TEST_CASE("Stationary moments near criticality are Hawkes's") {
  const double gap = 0x1p-20;
  const st::moments moments{evenly_branching(1, 1 - gap)};
  const double excess = (1 / (gap * gap) - 1) / gap;
  CHECK_THAT(moments.stationary(100).total_variance(),
             WithinRel(100 / gap + excess * (100 + std::expm1(-100 * gap) / gap), 1e-8));
  CHECK_THAT(moments.regimes().transient_until, WithinRel(std::log((1 - gap) / 0.005) / gap, 1e-6));
}

TEST_CASE("A type that explodes leaves the mean of another right") {
  const std::size_t types = GENERATE(2, 12);
  Eigen::MatrixXd ratios = 0.5 * Eigen::MatrixXd::Identity(types, types);
  ratios(0, 0) = 1.01;
  ratios(0, 1) = 0.3;
  const st::any_hawkes model = st::hawkes{st::constant_baseline{std::vector<double>(types, 1.0)},
                                          st::branching{ratios}, st::exponential_kernel{}};
  const Eigen::VectorXd gains = st::intervention{model, empty_past(), 1e4}.gains({0, 0});
  CHECK(gains[0] > 1e45);
  CHECK_THAT(gains[1], WithinRel(exact_mean_count(0.5, 1e4), 1e-9));
}

TEST_CASE("Moments that overflow, or that rounding would spoil, are refused") {
  const std::size_t types = GENERATE(1, 20);
  const auto [ratio, horizon] = GENERATE(table<double, double>({{1.01, 1e7}, {1, 1e12}}));
  const st::any_hawkes model = evenly_branching(types, ratio);
  CHECK_THROWS_AS(st::moments{model}.total_after(empty_past(), horizon), st::limit_error);
  CHECK_THROWS_AS(st::intervention(model, empty_past(), horizon), st::limit_error);
  // Here it is the baseline that makes them overflow.
  const st::moments crowded{evenly_branching(types, 0.5).with("baseline", 1e305)};
  CHECK_THROWS_AS(crowded.mean_after(empty_past(), 1e6), st::limit_error);
}

TEST_CASE("Means and the total's variance are given for 100 dense types") {
  const st::moments moments{evenly_branching(100, 0.9)};
  CHECK_THAT(moments.mean_after(empty_past(), 50).sum(), near(exact_mean_count(0.9, 50)));
  CHECK_THAT(moments.total_after(empty_past(), 50).total_variance(),
             near(exact_count_variance(0.9, 50)));
  CHECK_REFUSED(moments.from_empty(50), {"64 types", "means and totals are not"});
}
