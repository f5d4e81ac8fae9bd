#include <cmath>
#include <cstddef>
#include <vector>

#include <stipple/impl/histogram/design.hpp>
#include <stipple/impl/histogram/em.hpp>

#include "support/brute_force.hpp"
#include "support/regimes.hpp"

namespace {

double mean_height(const brute::delay& law, double branching, const std::vector<double>& edges,
                   std::size_t bin) {
  return branching * (law.cdf(edges[bin + 1]) - law.cdf(edges[bin])) /
         (edges[bin + 1] - edges[bin]);
}

/// The excess rates by their definition, with a loop over all pairs.
Eigen::MatrixXd excess_by_pairs(const st::sequence& run, st::interval bin, double support,
                                const std::vector<double>& rates) {
  Eigen::MatrixXd pairs = Eigen::MatrixXd::Zero(2, 2);
  std::vector<double> origins(2);
  for (std::size_t i = 0; i < run.size(); ++i) {
    if (!run.window().contains(run[i].time) || !run.window().contains(run[i].time + support))
      continue;
    ++origins[run[i].type];
    for (std::size_t j = 0; j < run.size(); ++j) {
      const double lag = run[j].time - run[i].time;
      if (lag > bin.start && lag <= bin.end) ++pairs(run[i].type, run[j].type);
    }
  }
  for (std::size_t k = 0; k < 4; ++k)
    pairs(k) = pairs(k) / origins[k % 2] / (bin.end - bin.start) - rates[k / 2];
  return pairs;
}

}  // namespace

TEST_CASE("Cumulants count the pairs that their definition does, with ties and gaps") {
  st::event_columns columns = simulated(two_types<st::exponential_kernel>({}), 400).columns();
  for (double& time : columns.times) time = std::floor(time / 4) * 2;
  const st::sequence run{columns, st::window{{10, 80}, {120, 200}}};
  // Even bins go pair by pair if the pairs are few, and all others by pointers.
  for (const std::vector<double>& edges :
       {std::vector{0.0, 2.0, 3.0, 20.0}, st::even_edges(0, 20, 10), st::even_edges(0, 20, 2),
        st::even_edges(0, 6, 30)}) {
    const st::cumulants found = st::cumulants_of(run, edges);
    CHECK_THAT(150 * (found.rates[0] + found.rates[1]),
               near(static_cast<double>(st::events{run}.scored_count())));
    for (std::size_t k = 0; k + 1 < edges.size(); ++k)
      CHECK(found.excess[k].isApprox(
          excess_by_pairs(run, {edges[k], edges[k + 1]}, edges.back(), found.rates), 1e-12));
  }
}

TEST_CASE("Wiener-Hopf on exact cumulants returns the branching") {
  for (const auto& [a, b] : {std::pair{1.0, 2.0}, {2.0, 4.0}, {3.0, 4.0}}) {
    const auto solved = [a = a, b = b](const std::vector<double>& edges) {
      st::cumulants exact{edges, {4}};
      // For the kernel a exp(-b t), the excess rate is a (2b - a) / (2 (b - a)) exp(-(b - a) t).
      for (std::size_t k = 0; k + 1 < edges.size(); ++k)
        exact.excess.emplace_back(Eigen::MatrixXd::Constant(
            1, 1,
            mean_height(brute::exponential(b - a), a * (2 * b - a) / (2 * (b - a) * (b - a)), edges,
                        k)));
      return st::wiener_hopf(exact);
    };
    const st::step_effects even = solved(st::even_edges(0, 18, 24));
    CHECK_THAT(even.branching(0), WithinAbs(a / b, 1e-6));
    CHECK_THAT(even.baseline[0], WithinAbs(4 * (1 - a / b), 4e-6));
    const st::step_effects fine = solved(st::logarithmic_edges(1e-4, 18, 150));
    for (std::size_t k = 0; k < 150; ++k)
      CHECK_THAT(fine.heights[k](0),
                 WithinAbs(mean_height(brute::exponential(b), a / b, fine.edges, k), 0.01));
  }
}

TEST_CASE("Both estimators recover a delayed bump between two types") {
  const st::hawkes truth{
      st::constant_baseline{0.8, 0.1}, st::branching{{0.2, 0.5}, {0.05, 0.3}},
      st::kernel_table{st::gamma_kernel{{1, 0.5}}, st::gamma_kernel{{16, 0.125}}}};
  const st::sequence run = simulated(truth, 50'000);
  for (const auto method : {st::histogram_method::wiener_hopf, st::histogram_method::em}) {
    const st::histogram_fit fitted = st::fit_histogram(run, {.bins = {4, 16}, .method = method});
    for (std::size_t pair = 0; pair < 4; ++pair)
      CHECK_THAT(fitted.model.branching()(pair), WithinAbs(truth.branching()(pair), 0.025));
    for (std::size_t k = 0; k < 16; ++k)
      CHECK_THAT(
          fitted.effects.heights[k](0, 1),
          WithinAbs(mean_height(brute::gamma(16, 0.125), 0.5, fitted.effects.edges, k), 0.03));
    CHECK(fitted.free_count() == 2 + 4 * 16);
  }
}

TEST_CASE(
    "EM's likelihood is the walk's and is at a peak, with gaps, ties, sequences and a cycle") {
  const auto truth = two_types<st::exponential_kernel>({});
  st::event_columns tied = simulated(truth, 300, 2).columns();
  for (double& time : tied.times) time = std::floor(4 * time) / 4;
  const st::events data{{simulated(truth, 400).observed_in({{5, 130}, {131, 133}, {150, 390}}),
                         st::sequence{tied, st::window{0, 300}}}};
  const st::histogram_fit fitted =
      st::fit_histogram(data, {.bins = {.edges = {0, 0.25, 1, 4.5}},
                               .baseline = st::piecewise_baseline{
                                   {.edges = {0, 1, 2.5, 3}, .period = 3, .levels = {0, 1, 0}}}});
  REQUIRE(fitted.converged);
  const st::any_hawkes model = fitted.model;
  const st::value_and_gradient walked = st::likelihood{data}.with_gradient(model);
  CHECK_THAT(fitted.log_likelihood, near(walked.value));
  for (Eigen::Index i = 0; i < walked.gradient.size(); ++i)
    CHECK_THAT(walked.gradient[i] * model.values()[i], WithinAbs(0, 0.01));
  CHECK_THAT(st::fit(model, data).log_likelihood, near(fitted.log_likelihood, 1e-8));
}

TEST_CASE("A step of EM never lowers the penalised likelihood, and the penalty lowers the error") {
  const st::events data = simulated(regime(1), 1000);
  const std::vector<double> edges = st::even_edges(0, 3, 40);
  const st::detail::lag_design design{data, edges, 1, {{0, 1}, {}}};
  const st::detail::step_likelihood objective{design, 0, {{0, 1}}, 40, 0.1};
  const auto value_at = [&](const Eigen::VectorXd& values) {
    return objective.maximise(values, {.max_iterations = 0}).value;
  };
  Eigen::VectorXd values = objective.start();
  for (int step = 0; step < 20; ++step) {
    const Eigen::VectorXd next = objective.em_step(values);
    CHECK(value_at(next) >= value_at(values));
    values = next;
  }
  const auto error_of = [&](const st::histogram_fit& fitted) {
    double total = 0;
    for (std::size_t k = 0; k < 40; ++k)
      total += std::abs(fitted.effects.heights[k](0) -
                        mean_height(brute::exponential(2), 0.5, edges, k));
    return total;
  };
  const st::histogram_fit smooth = st::fit_histogram(data, {.bins = {3, 40}, .smoothness = 0.1});
  CHECK(smooth.converged);
  CHECK(error_of(smooth) < 0.6 * error_of(st::fit_histogram(data, {.bins = {3, 40}})));
  CHECK(smooth.free_count() < 20);
}

TEST_CASE("Bins are chosen from the data, in any unit of time") {
  const st::sequence run = simulated(regime(1), 3000);
  const st::histogram_fit fitted = st::fit_histogram(run);
  CHECK(fitted.warnings.empty());
  CHECK_THAT(fitted["branching"].value, WithinAbs(0.5, 3 * fitted["branching"].standard_error));
  st::event_columns columns = run.columns();
  for (double& time : columns.times) time = 1e6 + 3600 * time;
  CHECK_THAT(
      st::fit_histogram(st::sequence{columns, st::window{1e6, 1e6 + 3600 * 3000}})["branching"]
          .value,
      near(fitted["branching"].value, 1e-4));

  const st::hawkes heavy{st::constant_baseline{0.3}, st::branching{0.7},
                         st::lomax_kernel{{0.6, 0.01}}};
  const std::vector<double> edges = st::fit_histogram(simulated(heavy, 10'000)).effects.edges;
  CHECK(edges.back() > 1000 * edges[1]);
}

TEST_CASE("A histogram fit says what is wrong") {
  const st::sequence run = simulated(regime(1), 2000);
  check_mentions(all_warnings(st::fit_histogram(run, {.bins = {0.4, 4}})), {"not died away"});
  const st::hawkes inhibited{st::constant_baseline{2}, st::branching{-0.5},
                             st::exponential_kernel{}, st::relu_link{}};
  const st::histogram_fit negative = st::fit_histogram(
      simulated(inhibited, 5000), {.bins = {4, 8}, .method = st::histogram_method::wiener_hopf});
  CHECK(negative.effects.branching(0) < -0.3);
  check_mentions(all_warnings(negative), {"negative", "inhibition"});
  CHECK_REFUSED(st::fit_histogram(base_events(), {.bins = {1, 10}}),
                {"too few events for 10 bins", "there are 3"});
  CHECK_REFUSED(st::fit_histogram(run, {.bins = {5000}}),
                {"support, 5000", "shorter than the record"});
  CHECK_REFUSED(
      st::fit_histogram(run, {.method = st::histogram_method::wiener_hopf, .smoothness = 1}),
      {"need EM"});
}
