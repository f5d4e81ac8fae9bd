#include <cmath>
#include <cstddef>
#include <numbers>
#include <optional>
#include <sstream>
#include <string>
#include <vector>

#include <Eigen/Core>

#include "support/mtd_cases.hpp"
#include "support/reference.hpp"

namespace {

st::mtd mtd_from(const json& file) {
  std::istringstream in{file.dump()};
  return st::load_model<st::mtd>(in, "model.json").model;
}

st::value_and_gradient by_walk(const st::mtd& model, const st::sequence& run) {
  st::value_and_gradient result{.gradient = Eigen::VectorXd::Zero(model.values().size())};
  result.value =
      st::detail::walked_log_likelihood(model, run, st::detail::as_span(result.gradient));
  return result;
}

}  // namespace

TEST_CASE("The MTD reference cases hold, by the pass and by the walk") {
  for (const json& example : reference_cases("mtd")) {
    INFO(example["name"]);
    json file = example["model"];
    file["initial"] = example["initial"];
    const st::mtd model = mtd_from(file);
    const st::sequence run{
        example["times"].get<std::vector<double>>(),
        st::window{example["start"].get<double>(), example["end"].get<double>()}};
    const json& expected = example["expected"];
    for (const auto& [value, gradient] :
         {st::likelihood{run}.with_gradient(model), by_walk(model, run)}) {
      CHECK_THAT(value, near(expected["log_likelihood"], 1e-10));
      const json slopes = st::detail::model_json(model, gradient, {});
      CHECK(expected["gradient"].size() == model.parameters().size());
      for (const auto& [pointer, wanted] : expected["gradient"].items()) {
        INFO(pointer);
        CHECK_THAT(slopes[json::json_pointer{pointer}].get<double>(), near(wanted, 1e-10));
      }
    }
    const std::vector<double> gaps = st::residuals(model, run);
    REQUIRE(gaps.size() == expected["residuals"].size());
    for (std::size_t i = 0; i < gaps.size(); ++i)
      CHECK_THAT(gaps[i], near(expected["residuals"][i], 1e-10));
  }
}

TEST_CASE("The MTD pass equals the walk in every family, form and window") {
  std::vector<mtd_case> cases = mtd_cases();
  cases.push_back({"pseudo", cases[0].model.with_season(
                                 {7, 1, st::season_form::pseudo_likelihood, {0.5}, {0.2}})});
  const st::sequence whole = simulated(cases[5].model, 500);
  const st::sequence with_gaps{{0.5, 1, 2.5, 3, 3.2, 6, 7.5, 8, 8.2, 9, 9.5, 20, 30.5},
                               st::window{{0, 4}, {7, 10}, {20, 21}, {25, 26}, {30, 31}}};
  for (const mtd_case& each : cases) {
    for (const st::mtd_start start : {st::mtd_start::conditional, st::mtd_start::stationary}) {
      const st::mtd model = each.model.with_start(start);
      for (const st::sequence& run : {whole, whole.observed_in({20.2, 40}),
                                      whole.observed_in({whole[1].time + 1e-3, whole[9].time}),
                                      with_gaps, st::events{with_gaps}.after(0.2).sequences()[0]}) {
        INFO(each.name << ", start " << static_cast<int>(start) << ", from "
                       << run.window().start());
        Eigen::VectorXd gradient = Eigen::VectorXd::Zero(model.values().size());
        const std::optional<double> value =
            model.score_sequence(run, st::detail::as_span(gradient));
        const st::value_and_gradient wanted = by_walk(model, run);
        REQUIRE(value.has_value());
        CHECK_THAT(*value, near(wanted.value, 1e-10));
        for (Eigen::Index i = 0; i < gradient.size(); ++i)
          CHECK_THAT(gradient[i], near(wanted.gradient[i], 1e-8));
        CHECK(st::detail::scored_count(model, run) == st::residuals(model, run).size());
      }
    }
  }
}

TEST_CASE("MTD gradients equal differences") {
  for (const mtd_case& each : mtd_cases()) {
    const st::mtd model = each.model.with_start(st::mtd_start::stationary);
    const st::sequence run = simulated(model, 30);
    const Eigen::VectorXd gradient = st::likelihood{run}.with_gradient(model).gradient;
    for (Eigen::Index i = model.order() > 0 ? 1 : 0; i < gradient.size(); ++i) {
      INFO(each.name << ": " << model.parameters()[i].name());
      // A weight moves at the cost of the first.
      Eigen::VectorXd step = 1e-5 * Eigen::VectorXd::Unit(gradient.size(), i);
      if (i < static_cast<Eigen::Index>(model.order())) step[0] = -1e-5;
      const double change = st::log_likelihood(model.with_values(model.values() + step), run) -
                            st::log_likelihood(model.with_values(model.values() - step), run);
      CHECK_THAT(gradient.dot(step) / 1e-5, near(change / 2e-5, 1e-6));
    }
  }
}

TEST_CASE("The clock form is the plain model in rescaled time") {
  const st::mtd plain{{0.6, 0.4}, st::burr_transition{{3, 1, 1.5}}};
  const st::mtd seasonal =
      plain.with_season({5, 2, st::season_form::clock, {1.2, -0.3}, {0.4, 0.6}});
  const auto pace = [](double time) {
    const double x = 2 * std::numbers::pi * time / 5;
    return std::exp(-1.2 * std::sin(x) + 0.3 * std::sin(2 * x) - 0.4 * std::cos(x) -
                    0.6 * std::cos(2 * x));
  };
  const auto clock = [&](double time) {
    double sum = 0;
    st::simpson{{.panels = 20'000}}.for_each_node(
        0, time, [&](double node, double weight) { sum += weight * pace(node); });
    return sum;
  };
  const std::vector<double> times{0.7, 1, 1.0004, 2.9, 14.5, 15};
  std::vector<double> rescaled;
  double jacobian = 0;
  for (const double time : times) {
    jacobian += rescaled.size() >= 2 ? std::log(pace(time)) : 0;
    rescaled.push_back(clock(time));
  }
  CHECK_THAT(
      st::log_likelihood(seasonal, st::sequence{times, st::window{0, 17}}),
      near(st::log_likelihood(plain, st::sequence{rescaled, st::window{0, clock(17)}}) + jacobian,
           1e-8));
}

TEST_CASE("Case 23: the unfinished wait counts, a tie is refused, and no duration spans a gap") {
  const st::mtd renewal = st::mtd::renewal(st::weibull_law{{0.5, 1}});
  const st::sequence run{{1, 2, 4}, st::window{1, 5}};
  CHECK_THAT(st::log_likelihood(renewal, run), near(-5.1470815138));
  CHECK_THAT(st::log_likelihood(renewal, run.observed_in({1, 4})), near(-4.1470815138));
  CHECK_THAT(st::log_likelihood(st::mtd{{1}, st::weibull_transition{{0.5, 1, 0}}}, base_events()),
             near(-5.1470815138));
  const st::sequence tied{{1, 2, 2, 4}, st::window{1, 5}};
  CHECK_REFUSED(st::log_likelihood(renewal, tied),
                {"tied at time 2", "zero or infinite", "--resolution"});

  const st::sequence two_days{{1, 2, 4, 21, 22, 24}, st::window{{1, 5}, {21, 25}}};
  CHECK_THAT(st::log_likelihood(renewal, two_days), near(2 * -5.1470815138));
  CHECK_THAT(st::log_likelihood(renewal, st::events{two_days}.after(10)), near(-5.1470815138));
  CHECK(st::intensity_at(renewal, two_days, {22.5})(0, 0) ==
        st::intensity_at(renewal, run, {2.5})(0, 0));
}

TEST_CASE("Scoring refuses a tie only where the density is zero or infinite") {
  const st::sequence tied{{1, 2, 2, 4}, st::window{0, 5}};
  // Exponential durations of 1, 0, 2 and an open one of 1.
  for (const st::mtd& model : {st::mtd{{1}, st::gamma_transition{{1, 1, 0}}},
                               st::mtd{{1}, st::weibull_transition{{1, 1, 0}}}})
    CHECK_THAT(st::log_likelihood(model, tied), near(-4));
  CHECK_THAT(st::log_likelihood(st::mtd{{1}, st::burr_transition{{3, 1.2, 1}}}, tied),
             near(st::log_likelihood(st::mtd{{1}, st::lomax_transition{{3, 1.2}}}, tied)));
  for (const st::mtd& model :
       {st::mtd{{1}, st::gamma_transition{{2, 1, 0}}},
        st::mtd{{1}, st::burr_transition{{3, 1, 0.5}}},
        st::mtd{{1}, st::copula_transition{st::gaussian_copula{}, st::weibull_law{}}}})
    CHECK_REFUSED(st::log_likelihood(model, tied), {"tied at time 2", "--resolution"});
  // Immigration gives the tie a density that the transition does not.
  CHECK(std::isfinite(
      st::log_likelihood(st::mtd{{1}, st::gamma_transition{{2, 1, 0}}}.with_immigration(), tied)));
}

TEST_CASE("Training and held-out scores of an MTD model add up, wherever the split is") {
  const st::mtd model = stationary_cases()[2].model;
  const st::events data = simulated(model, 10);
  for (const double split : {0.1, data.sequences()[0][1].time, data.sequences()[0][4].time, 6.3})
    CHECK_THAT(
        st::log_likelihood(model, data.until(split)) + st::log_likelihood(model, data.after(split)),
        near(st::log_likelihood(model, data)));
}

TEST_CASE("The intensity is the mixture of hazards under time-varying weights") {
  // The errata's case of an intensity that falls at an event although every hazard falls with age.
  const st::mtd model{{0.1, 0.9}, st::lomax_transition{{3, 1}}};
  const st::sequence run{{0.01, 10.01, 10.02}, st::window{0, 12}};
  const Eigen::MatrixXd rates = st::intensity_at(model, run, {10.02, 10.02 + 1e-9, 11.02});
  CHECK_THAT(rates(0, 0), WithinAbs(2.67, 0.005));
  CHECK_THAT(rates(1, 0), WithinAbs(0.54, 0.005));
  const double first = 0.1 * std::pow(1 + 1 / 1.01, -3);
  const double share = first / (first + 0.9 * std::pow(1 + 1 / 11.0, -3));
  CHECK_THAT(st::weights_at(model, run, {11.02})(0, 0), near(share));
  CHECK_THAT(rates(2, 0), near(share * 3 / 2.01 + (1 - share) * 3 / 12));
  st::intensity live{model};
  for (const double time : run.times()) live.add({time});
  CHECK_THAT(live.at(11.02), near(rates(2, 0)));
}

TEST_CASE("An MTD model comes back whole from its file, and a bad one is refused") {
  for (const mtd_case& each : mtd_cases()) {
    INFO(each.name);
    std::stringstream file;
    if (each.name.ends_with("own") || each.name.ends_with("kernel")) {
      CHECK_REFUSED(st::save_model(file, each.model), {"of your own"});
      continue;
    }
    st::save_model(file, each.model);
    const st::any_process loaded = st::load_model<st::any_process>(file).model;
    const st::sequence run = simulated(each.model, 20);
    CHECK(loaded.values() == each.model.values());
    CHECK(st::log_likelihood(loaded, run) == st::log_likelihood(each.model, run));
    CHECK(st::residuals(loaded, run) == st::residuals(each.model, run));
  }
  const auto changed = [](const std::string& pointer, const json& value) {
    json file = reference_cases("mtd")[6]["model"];
    file[json::json_pointer{pointer}] = value;
    return mtd_from(file);
  };
  CHECK_REFUSED(changed("/weights/0", 0.6), {"model.json", "sum to 1", "1.09"});
  CHECK_REFUSED(changed("/transition/correlation", 1), {"/transition/correlation", "below 1"});
  CHECK_REFUSED(changed("/transition/correlation", {0.1, 0.2}),
                {"/transition/correlation", "3 values"});
  CHECK_REFUSED(changed("/transition/marginal/family", "normal"),
                {"/transition/marginal/family", "weibull"});
  CHECK_REFUSED(changed("/transition/power", 2), {"unknown key 'power'"});
  CHECK_REFUSED(changed("/weights", json::array()), {"/weights", "empty"});
}
