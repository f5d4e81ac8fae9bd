#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <numeric>
#include <sstream>
#include <string>
#include <vector>

#include <stipple/impl/log_linear/penalty.hpp>
#include <stipple/io/any_model_file.hpp>

#include "support/models.hpp"

namespace {

/// After each event nothing happens for 0.5; then type 0 comes at rate 1. Type 1 comes at rate 0.3,
/// but at 3 from 0.5 to 1 after an event of type 0. Where the state is 1, type 0 is `by_state`
/// times as frequent.
struct stepped_world {
  double by_state = 1;

  [[nodiscard]] double rate(const st::event& last, double state, double wait,
                            std::size_t type) const {
    if (wait < 0.5) return 0;
    if (type == 0) return state == 1 ? by_state : 1;
    return last.type == 0 && wait < 1 ? 3 : 0.3;
  }

  /// By thinning. It adds their true log-likelihood, given the first, to `score`.
  st::event_columns draw(std::size_t count, std::uint64_t seed, double* score = nullptr) const {
    st::random_engine random{seed};
    const double bound = 3 + std::max(by_state, 1.0);
    st::event_columns columns;
    if (by_state != 1) columns.state_names = {"open"};
    st::event last;
    while (columns.times.size() < count) {
      const double state = random.uniform() < 0.5 ? 1 : 0;
      columns.times.push_back(last.time);
      columns.types.push_back(static_cast<std::uint32_t>(last.type));
      if (by_state != 1) columns.states.push_back(state);
      const auto total = [&](double wait) {
        return rate(last, state, wait, 0) + rate(last, state, wait, 1);
      };
      double wait = 0;
      double level = bound;
      while (level >= total(wait)) {
        wait += random.exponential() / bound;
        level = bound * random.uniform();
      }
      const std::size_t type = level < rate(last, state, wait, 0) ? 0 : 1;
      if (score != nullptr && columns.times.size() < count)
        *score += std::log(rate(last, state, wait, type)) -
                  total(0.75) * (std::min(wait, 1.0) - 0.5) - total(2) * std::max(wait - 1, 0.0);
      last = {last.time + wait, type};
    }
    return columns;
  }
};

const st::fit_result<st::log_linear>& stepped_fit() {
  static const auto fitted = st::fit<st::log_linear>(st::sequence{stepped_world{}.draw(6000, 1)});
  return fitted;
}

/// With every weight moved at random.
st::log_linear shaken_log_linear(const st::events& data) {
  const st::log_linear shape = st::log_linear::shaped_for(data);
  st::random_engine random{5};
  Eigen::VectorXd values = shape.values();
  for (double& value : values) value += 0.1 * random.normal();
  return shape.with_values(values);
}

/// With history, a gap in the window, a tie, a state column, and a wait that has no end.
st::sequence awkward_stepped_run() {
  st::event_columns columns = stepped_world{2}.draw(300, 2);
  columns.times[50] = columns.times[49];
  const std::vector<double> at = columns.times;
  return st::sequence{columns,
                      st::window{{at[5] + 0.6, at[120] + 0.2}, {at[140] + 0.1, at[299] + 3}}};
}

}  // namespace

TEST_CASE("A log-linear gradient agrees with differences of the walk") {
  const st::sequence run = awkward_stepped_run();
  const st::log_linear model = shaken_log_linear(run);
  const st::value_and_gradient found = st::likelihood{run}.with_gradient(model);
  CHECK_THAT(found.value, near(st::log_likelihood(model, run)));
  for (Eigen::Index i = 0; i < found.gradient.size(); i += i < 60 ? 1 : 7) {
    const auto moved = [&](double step) {
      Eigen::VectorXd values = model.values();
      values[i] += step;
      return st::log_likelihood(model.with_values(values), run);
    };
    INFO(i);
    CHECK_THAT(found.gradient[i], near((moved(1e-5) - moved(-1e-5)) / 2e-5, 1e-6));
  }
}

TEST_CASE("A log-linear compensator is the sum of the intensity over small steps") {
  const st::sequence whole = awkward_stepped_run();
  const st::log_linear model = shaken_log_linear(whole);
  const double end = whole.times()[40] - 0.1;
  auto state = model.start({.start = 0});
  std::vector<double> sums(2);
  for (std::size_t i = 0; i < 40; ++i) {
    constexpr int steps = 20'000;
    const double width = (std::min(whole[i + 1].time, end) - whole[i].time) / steps;
    state.skip(whole[i].time);
    state.record(whole[i]);
    for (int step = 0; step < steps; ++step) {
      state.skip(whole[i].time + (step + 0.5) * width);
      for (const std::size_t type : {0, 1}) sums[type] += width * state.intensity(type);
    }
  }
  const std::vector<double> exact = st::compensator(model, whole.observed_in({0, end}));
  for (const std::size_t type : {0, 1}) CHECK_THAT(exact[type], WithinRel(sums[type], 1e-4));
}

TEST_CASE("The pooled ridge penalty inverts the covariance of its parts") {
  const st::detail::glm::pooling prior{.own = 0.3, .by_row = 2, .by_column = 0.7, .diagonal = 1.5};
  Eigen::MatrixXd table(3, 3);
  table << 1, -2, 0.5, 3, 0.2, -1, 0, 4, 2;
  const Eigen::MatrixXd pull = prior.pull(table);
  for (Eigen::Index i = 0; i < 9; ++i) {
    double back = 0;
    for (Eigen::Index j = 0; j < 9; ++j)
      back += pull(j) * ((i == j ? 0.3 : 0) + (i % 3 == j % 3 ? 2 : 0) +
                         (i / 3 == j / 3 ? 0.7 : 0) + (i % 4 == 0 && j % 4 == 0 ? 1.5 : 0));
    CHECK_THAT(back, near(table(i)));
  }
}

TEST_CASE("A log-linear fit recovers a refractory period, and which type acts on which") {
  const auto& fitted = stepped_fit();
  CHECK(fitted.converged);
  CHECK(fitted.event_count == 5999);
  CHECK_THAT(fitted.model.knots()[0], WithinAbs(0.5, 0.005));

  double truth = 0;
  const st::sequence fresh{stepped_world{}.draw(6000, 3, &truth)};
  const double loss = (truth - st::log_likelihood(fitted.model, fresh)) / 6000;
  CHECK(loss > 0);
  CHECK(loss < 0.02);
  CHECK(st::check(fitted.model, fresh).ks.p_value > 0.01);

  const std::vector<st::lagged_effect> effects = fitted.model.effects(fresh);
  const auto is_raised = [](const st::lagged_effect& each) { return each.factor > 1; };
  REQUIRE(std::ranges::count_if(effects, is_raised) == 1);
  const st::lagged_effect raised = *std::ranges::find_if(effects, is_raised);
  CHECK((raised.source == 0 && raised.target == 1));
  CHECK_THAT(raised.lags.start, WithinAbs(0.5, 0.02));
  CHECK_THAT(raised.lags.end, WithinAbs(1, 0.05));
  CHECK_THAT(raised.factor, WithinRel(10, 0.2));
  CHECK(std::ranges::count_if(effects, [](const st::lagged_effect& each) {
          return each.factor < 0.01 && each.lags.start == 0 && std::abs(each.lags.end - 0.5) < 0.02;
        }) == 4);
}

TEST_CASE("A log-linear simulation follows its model and the truth behind it") {
  const st::log_linear& model = stepped_fit().model;
  st::random_engine random{4};
  const st::sequence run = st::simulate(model, st::window{0, 5000}, random);
  CHECK(st::check(model, run).ks.p_value > 0.01);
  const st::sequence real{stepped_world{}.draw(6000, 1)};
  CHECK_THAT(static_cast<double>(run.size()) / 5000, WithinRel(6000 / real.window().end(), 0.03));

  // Just after an event, the dead time leaves no room for another.
  const auto soon = st::forecast(model, real, {.horizon = 0.45, .paths = 300}, random);
  CHECK(soon.chance_above(0) < 0.01);
}

TEST_CASE("A log-linear fit finds nothing in a Poisson process, and loses little to it") {
  const st::hawkes truth{st::constant_baseline{std::vector{1.0, 2.0}},
                         st::branching{Eigen::MatrixXd::Zero(2, 2).eval()},
                         st::exponential_kernel{}};
  const st::events data = simulated(truth, 2000);
  const auto fitted = st::fit<st::log_linear>(data.until(1000));
  CHECK(fitted.model.effects(data.until(1000)).empty());
  CHECK(fitted.model.grid() == 0);
  CHECK(st::log_likelihood(truth, data.after(1000)) -
            st::log_likelihood(fitted.model, data.after(1000)) <
        0.015 * 3000);
}

TEST_CASE("A log-linear fit recovers the effect of a state column") {
  const st::sequence run{stepped_world{3}.draw(4000, 6)};
  const st::log_linear model = st::fit<st::log_linear>(run).model;
  const auto rate_at = [&](double open, std::size_t type) {
    auto state = model.start({.start = 0});
    for (std::size_t i = 0; i <= 100; ++i) {
      st::event next = run[i];
      if (i == 100) next.state = &open;
      state.skip(next.time);
      state.record(next);
    }
    state.advance(run[100].time + 1);
    return state.compensator(type);
  };
  CHECK_THAT(rate_at(1, 0) / rate_at(0, 0), WithinRel(3, 0.15));
  CHECK_THAT(rate_at(1, 1) / rate_at(0, 1), WithinRel(1, 0.15));
  CHECK_REFUSED(st::log_likelihood(model, st::sequence{stepped_world{}.draw(20, 1)}),
                {"state columns open", "none"});
}

TEST_CASE("Times on a grid do not fool a log-linear fit") {
  // After a dead time the gaps are exponential, which scores -1 an event.
  constexpr double step = 0.1;
  st::random_engine random{7};
  std::vector<double> exact{0};
  while (exact.size() < 6000) exact.push_back(exact.back() + 0.5 + random.exponential());
  const auto score = [&](const std::vector<double>& times, double grid) {
    const st::events data = st::sequence{times};
    const st::log_linear model = st::fit<st::log_linear>(data.until(times[3000] + 0.01)).model;
    CHECK_THAT(model.grid(), WithinAbs(grid, 1e-5));
    return st::log_likelihood(model, data.after(times[3000] + 0.01)) / 3000;
  };
  std::vector<double> rounded = exact;
  for (double& time : rounded) time = step * std::round(time / step);
  std::vector<double> single = rounded;
  for (double& time : single) time = static_cast<float>(time);
  const double honest = score(exact, 0);
  CHECK_THAT(honest, WithinAbs(-1, 0.06));
  for (const std::vector<double>& times : {rounded, single}) {
    // Rounding blurs the end of the dead time, which costs about half a step.
    const double gain = score(times, step) - honest;
    CHECK(gain < 0);
    CHECK(gain > -step);
  }
}

TEST_CASE("A log-linear fit does not depend on threads, on its cache, or on the unit of time") {
  st::event_columns columns = stepped_world{}.draw(9000, 8);
  const st::fit_options held{.fixed = {{"penalty", 50}}};
  const auto plain = st::fit<st::log_linear>(st::sequence{columns}, held);
  CHECK(plain["penalty[pair]"].value == 50);
  CHECK_THAT(plain.log_likelihood, near(st::log_likelihood(plain.model, st::sequence{columns})));
  CHECK(st::fit<st::log_linear>(st::sequence{columns},
                                {.fixed = held.fixed, .cache_bytes = 0, .threads = 2})
            .log_likelihood == plain.log_likelihood);
  for (double& time : columns.times) time = 1000 + 60 * time;
  CHECK_THAT(
      st::fit<st::log_linear>(st::sequence{columns}, held).log_likelihood + 8999 * std::log(60),
      WithinAbs(plain.log_likelihood, 0.05));
}

TEST_CASE("A log-linear model is saved and loaded, and a spoilt file is refused") {
  const st::sequence run = awkward_stepped_run();
  const st::log_linear model = shaken_log_linear(run);
  std::stringstream file;
  st::save_model(file, model);
  const auto load = [&](const std::string& from, const std::string& to) {
    std::string text = file.str();
    std::istringstream in{text.replace(text.find(from), from.size(), to)};
    return st::load_model<st::any_process>(in).model;
  };
  CHECK(st::log_likelihood(load("", ""), run) == st::log_likelihood(model, run));
  CHECK_REFUSED(load("\"knots\": [", "\"knots\": [99,"), {"/layout", "rising"});
  CHECK_REFUSED(load("\"caps\": [", "\"caps\": [1,"), {"/layout", "cap"});
  CHECK_REFUSED(load("\"states\": [", "\"states\": [\"more\","), {"/layout", "quantiles"});
  CHECK_REFUSED(load("\"pair\": [", "\"pair\": [1,"), {"/parameters/pair", "values"});
}

TEST_CASE("A log-linear process refuses what it cannot fit") {
  std::vector<int> types(41);
  std::iota(types.begin(), types.end(), 0);
  CHECK_REFUSED(st::fit<st::log_linear>(st::sequence{types, types, {}}),
                {"at most 40 types", "41"});
  CHECK_REFUSED(st::fit<st::log_linear>(st::sequence{{1, 2, 2, 4}}), {"at least 10 gaps", "got 2"});
  CHECK_REFUSED(st::fit<st::log_linear>(awkward_stepped_run(), {.fixed = {{"hazard", 0}}}),
                {"only the penalties"});
}

TEST_CASE("State columns stay with their events") {
  const st::sequence run{st::event_columns{
      .times = {3, 1, 1}, .states = {30, 31, 12, 13, 10, 11}, .state_names = {"a", "b"}}};
  CHECK(run.columns().states == std::vector<double>{10, 11, 12, 13, 30, 31});
  CHECK(st::in_bins(run, 1).spread().sequences()[0][2].state[1] == 31);
  CHECK_REFUSED(
      (st::sequence{st::event_columns{.times = {1, 2}, .states = {1}, .state_names = {"a"}}}),
      {"1 state value", "2 times"});
}

TEST_CASE("The accuracy of the type counts the likeliest one, and shares ties") {
  const auto poisson = [](const std::vector<double>& rates) {
    return st::hawkes{st::constant_baseline{rates},
                      st::branching{Eigen::MatrixXd::Zero(2, 2).eval()}, st::exponential_kernel{}};
  };
  const st::sequence run{{1, 2, 3, 4, 5}, {0, 1, 1, 0, 1}, st::window{1.5, 6}};
  CHECK(st::type_accuracy(poisson({1, 2}), run) == 0.75);
  CHECK(st::type_accuracy(poisson({1, 1}), run) == 0.5);
}

TEST_CASE("Whole sequences are held out of a comparison") {
  std::vector<st::sequence> runs;
  for (const std::size_t count : {1, 2, 3, 4, 5, 6})
    runs.emplace_back(std::vector<double>(count, 0.5), st::window{0, 2});
  const st::held_out_split split = st::hold_out_sequences(runs, 0.3);
  CHECK(split.testing.scored_count() == 3 + 6);
  const st::any_process poisson = st::make_model({.kernel = "none"}, split.training);
  // The others have 12 events in a time of 8.
  CHECK_THAT(st::compare({{"poisson", poisson}}, split)[0].test_log_likelihood,
             near(9 * std::log(1.5) - 4 * 1.5, 1e-6));
  CHECK_REFUSED(st::hold_out_sequences(runs[0], 0.3), {"several"});
  CHECK_REFUSED(st::hold_out_sequences(runs, 1), {"between 0 and 1"});
}
