// Each quick pass beside the walk, which goes one event at a time.

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "support/models.hpp"

namespace {

/// With ties, a few gaps that are next to nothing, history, and a gap in the window.
st::sequence awkward_run(std::size_t types) {
  st::random_engine random{types};
  st::event_columns columns;
  double time = 0;
  for (int i = 0; i < 1500; ++i) {
    time +=
        i % 97 < 2 ? 0 : random.exponential() * (i % 61 == 0 ? 1e-9 : 0.5) + (i == 900 ? 150 : 0);
    columns.times.push_back(time);
    columns.types.push_back(static_cast<std::uint32_t>(random() % types));
    columns.marks.push_back(random.exponential());
  }
  return st::sequence{columns, st::window{{20, 300}, {303, time - 5}}};
}

template <class Model>
void check_against_walk(const Model& model, double tolerance = 1e-11) {
  const st::sequence run = awkward_run(model.type_count());
  Eigen::VectorXd quick = Eigen::VectorXd::Zero(model.values().size());
  Eigen::VectorXd walked = quick;
  const double value = st::detail::walked_log_likelihood(model, run, st::detail::as_span(walked));
  REQUIRE(std::isfinite(value));
  CHECK_THAT(model.score_sequence(run, {}).value(), near(value, tolerance));
  CHECK_THAT(model.score_sequence(run, st::detail::as_span(quick)).value(), near(value, tolerance));
  for (Eigen::Index i = 0; i < walked.size(); ++i)
    CHECK_THAT(quick[i], near(walked[i], 100 * tolerance));
}

}  // namespace

TEST_CASE("Sweeps through a kernel's terms equal the walk") {
  const st::any_marks marks = st::exponential_marks{{.alpha = 0.4}};
  for (const st::any_kernel& kernel : std::vector<st::any_kernel>{
           st::lomax_kernel{{0.6, 0.7}}, st::omori_kernel{{0.5, 0.1, 100}},
           st::gamma_kernel{{0.5, 1}}, st::gamma_kernel{{1.6, 0.7}}, st::gamma_kernel{{2.5, 0.3}},
           st::gamma_kernel{{4.5, 0.3}},
           st::exponential_sum_kernel<2>{{.rates = {5, 0.1}, .weights = {0.3, 0.7}}}}) {
    INFO(kernel.family() << " " << kernel.values()[0]);
    check_against_walk(st::any_hawkes{st::constant_baseline{0.8}, st::branching{0.5}, kernel});
    check_against_walk(
        st::any_hawkes{st::constant_baseline{0.8}, st::branching{0.3}, kernel, marks});
  }
}

TEST_CASE("The passes of histograms and of sparse networks equal the walk") {
  const st::histogram_kernel even{{{0, 2, 4, 6}, {0.5, 0.2, 0.3}}};
  const st::histogram_kernel uneven{{{0, 0.1, 1, 8}, {0.5, 0.2, 0.3}}};
  const st::histogram_kernel other{{{0, 0.1, 1, 8}, {0, 0.9, 0.1}}};
  check_against_walk(
      st::any_hawkes{st::constant_baseline{0.8}, st::branching{0.5}, st::any_kernel{even}});
  check_against_walk(st::any_hawkes{st::constant_baseline{0.8, 0.3},
                                    st::branching{{0.5, 0.1}, {0.0, 0.3}},
                                    st::any_kernel_table{uneven, other}});
  for (const double rate : {0.01, 1.3, 400.0})
    check_against_walk(st::sparse_hawkes{st::constant_baseline{0.3, 0.2, 0.4, 0.1},
                                         {{0, 1, 0.3}, {1, 1, 0.2}, {3, 0, 0.4}, {2, 0, 0.0}},
                                         st::exponential_kernel{{rate}}});
}

TEST_CASE("The table of a softplus equals its quadrature") {
  for (const double scale : {0.003, 0.1, 5.0}) {
    for (const double rate : {0.02, 1.3, 40.0}) {
      INFO(scale << " " << rate);
      // The walk's quadrature is good to about eleven digits a step.
      check_against_walk(st::any_hawkes{st::constant_baseline{0.9, 0.0},
                                        st::branching{{-0.8, 0.6}, {0.3, -0.1}},
                                        st::any_kernel{st::exponential_kernel{{rate}}},
                                        {},
                                        st::softplus_link{{scale}}},
                         1e-9);
    }
  }
}

TEST_CASE("A long run of one exponential has the law of its model") {
  const st::hawkes model{st::constant_baseline{2}, st::branching{0.7}, st::exponential_kernel{{3}}};
  const st::window span{-1000, 149'000};
  REQUIRE(model.quick_run(span));
  st::random_engine random{1};
  st::random_engine twin{1};
  const st::sequence run = st::simulate(model, span, random);
  // The count has the mean 2 T / 0.3, and the variance 2 T / 0.3^3.
  CHECK_THAT(static_cast<double>(run.size()), WithinAbs(1e6, 4 * std::sqrt(3e5 / 0.027)));
  CHECK(st::check(model, run).ks.p_value > 0.001);
  std::size_t same = 0;
  st::simulate_into(model, span, twin, [&](const st::event& next) {
    same += same < run.size() && next.time == run[same].time ? 1 : 0;
  });
  CHECK(same == run.size());
  CHECK_REFUSED(st::simulate(model, span, random, {.max_events = 5000}), {"limit of 5000"});
}
