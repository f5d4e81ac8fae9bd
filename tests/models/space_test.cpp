#include <cmath>
#include <cstddef>
#include <functional>
#include <numbers>
#include <string>
#include <vector>

#include <Eigen/Core>
#include <boost/math/quadrature/gauss.hpp>

#include <stipple/impl/spatial/fit_likelihood.hpp>
#include <stipple/impl/spatial/pass.hpp>

#include "support/kernel_cases.hpp"
#include "support/reference.hpp"
#include "support/space_cases.hpp"

namespace {

/// A 30-point Gauss rule on squares of side 1/4.
double over_box(const st::box& whole, const std::function<double(double, double)>& function) {
  const auto along = [](const st::interval& side, const std::function<double(double)>& line) {
    double sum = 0;
    for (double from = side.start; from < side.end; from += 0.25)
      sum += boost::math::quadrature::gauss<double, 30>::integrate(line, from, from + 0.25);
    return sum;
  };
  return along(whole.x,
               [&](double x) { return along(whole.y, [&](double y) { return function(x, y); }); });
}

}  // namespace

TEST_CASE("The reference cases in space hold, gradients included") {
  REQUIRE(reference_cases("spatiotemporal").size() == 6);
  for (const json& example : reference_cases("spatiotemporal")) {
    INFO(example["name"]);
    const auto model = model_from<st::spatial_hawkes>(example["model"]);
    const st::sequence run = events_of(example);
    const json& expected = example["expected"];
    CHECK_THAT(st::log_likelihood(model, run), near(expected["log_likelihood"]));
    CHECK_THAT(st::detail::walked_log_likelihood(model, run, {}), near(expected["log_likelihood"]));
    check_list(st::compensator(model, run), expected["compensator"]);
    check_list(st::residuals(model, run), residuals_in_our_order(example, model.region()));
    for (std::size_t i = 0; const json& at : example["at"]) {
      check_list(st::intensity_in_space(
                     model, run,
                     {{at["time"], 0, 0, at["x"], at["y"]}, {at["time"], 1, 0, at["x"], at["y"]}}),
                 expected["intensity"][i++]);
    }
    check_reference_gradient(model, run, expected);
  }
}

TEST_CASE("The pass over neighbours equals the walk over all pairs, and has the right gradient") {
  for (const auto& [name, model] : space_cases()) {
    INFO(name);
    const st::sequence run = simulated(model, 400).observed_in({{10, 150}, {170, 390}});
    CHECK_THAT(st::log_likelihood(model, run),
               near(st::detail::walked_log_likelihood(model, run, {}), 1e-10));
    // A share cannot move alone.
    if (name != "density" && name != "growing Gaussian")
      check_gradient(model, run.observed_in({10, 80}));
  }
  const st::kernel_density_background density{0.6, 0.2, 0.05, {{1, 1}, {3, 0.5}, {1, 2.5}}};
  const st::spatial_hawkes one_type{
      base_model(), st::spatial_gaussian{{0.2}}, {density, test_polygon()}};
  check_gradient(one_type, simulated(one_type, 80));
}

TEST_CASE("The cell grid loses nothing when events lie far apart, far off or in a heap") {
  const st::box wide{{-1e6, 1e6}, {5e6, 5e6 + 1}};
  st::random_engine random{1};
  st::event_columns columns;
  for (int i = 0; i < 600; ++i) {
    columns.times.push_back(std::floor(100 * random.uniform()));
    columns.xs.push_back(i % 3 == 0 ? 7 : 1e5 * (i % 7) + 0.05 * random.uniform());
    columns.ys.push_back(5e6 + (i % 3 == 0 ? 0.5 : random.uniform()));
  }
  const st::sequence run{columns, st::window{0, 100}};
  for (const double sigma : {1e-7, 0.01, 3.0, 1e7}) {
    for (const double rate : {1e-9, 0.5}) {
      const st::spatial_hawkes model{base_model().with("baseline", rate),
                                     st::spatial_gaussian{{sigma}},
                                     {st::uniform_background{}, wide}};
      CHECK_THAT(st::log_likelihood(model, run),
                 near(st::detail::walked_log_likelihood(model, run, {}), 1e-10));
    }
  }
}

TEST_CASE("A large region is searched in bands, to the same result as event by event") {
  const st::spatial_hawkes model{base_model().with("baseline", 11'000),
                                 st::spatial_gaussian{{0.001}},
                                 {st::uniform_background{}, test_box}};
  const st::sequence run = simulated(model, 10);
  REQUIRE(st::detail::neighbour_search(*model.space(), run, 10, {}).grid()->band_count() > 1);
  std::vector<st::event> all(run.size());
  for (std::size_t i = 0; i < run.size(); ++i) all[i] = run[i];
  double wanted = -st::compensator(model, run)[0];
  for (const double rate : st::intensity_in_space(model, run, all)) wanted += std::log(rate);
  CHECK_THAT(st::log_likelihood(model, run), near(wanted));
}

TEST_CASE("Each spatial kernel has its stated density, and its mass in a polygon") {
  const st::sequence parent{st::event_columns{{0}, {}, {1.5}, {1.8}, {1.3}}, st::window{0, 50}};
  const st::any_hawkes in_time =
      st::hawkes{st::constant_baseline{0.0}, st::branching{1.0}, st::exponential_kernel{},
                 st::exponential_marks{{.alpha = 0}}};
  const st::space_options options{st::uniform_background{}, test_polygon(), 0.6};
  const double growth = std::exp(0.6 * 1.5);
  const auto check_kernel = [&](const st::spatial_hawkes& model,
                                const std::function<double(double, double)>& density) {
    CHECK_THAT(st::intensity_in_space(model, parent, {{1, 0, 0, 1, 1}})[0],
               near(std::exp(-1) * density(-0.8, -0.3)));
    const auto around = [&](double x, double y) { return density(x - 1.8, y - 1.3); };
    CHECK_THAT(st::compensator(model, parent)[0],
               near(over_box({{0, 2}, {0, 3}}, around) + over_box({{2, 4}, {0, 1}}, around)));
  };
  check_kernel({in_time, st::spatial_anisotropic{{0.5, 0.2}}, options}, [&](double x, double y) {
    return std::exp(-(x * x / 0.25 + y * y / 0.04) / (2 * growth)) /
           (2 * std::numbers::pi * 0.1 * growth);
  });
  check_kernel({in_time, st::spatial_power_law{{0.4, 0.1}}, options}, [&](double x, double y) {
    return 0.4 / (std::numbers::pi * 0.01 * growth) *
           std::pow(1 + (x * x + y * y) / (0.01 * growth), -1.4);
  });
}

TEST_CASE("A kernel density weighs the types, and a fit leaves each event out of its own") {
  const st::sequence run{
      st::event_columns{{1, 2, 3, 4}, {0, 0, 1, 1}, {}, {0, 1, 0, 0}, {0, 0, 2, 2}},
      st::window{0, 5}};
  const st::spatial_hawkes model =
      st::spatial_hawkes::shaped_for(
          run, two_types<st::exponential_kernel>({}).with("branching", 0), {},
          {st::kernel_density_background{.shares = {{0.9, 0.3}, {0.1, 0.7}}}})
          .with("background[sigma]", 1);
  const auto bump = [](double square) {
    return std::exp(-square / 2) / (2 * std::numbers::pi) / 2;
  };
  const auto by_hand = [&](double own) {
    return std::log(0.5 * (0.9 * (own * bump(0) + bump(1)) + 0.1 * 2 * bump(4))) +
           std::log(0.5 * (0.9 * (own * bump(0) + bump(1)) + 0.1 * 2 * bump(5))) +
           2 * std::log(0.2 * (0.3 * (bump(4) + bump(5)) + 0.7 * (own + 1) * bump(0))) - 0.7 * 5;
  };
  CHECK_THAT(st::log_likelihood(model, run), near(by_hand(1)));
  CHECK_THAT(st::detail::fit_likelihood(*model.space(), run)(*model.space(), {}), near(by_hand(0)));
}

TEST_CASE("Simulated events in space pass the checks in time and in space, by either method") {
  for (const auto& [name, model] : space_cases()) {
    for (const auto method : {st::simulation_method::cluster, st::simulation_method::thinning}) {
      INFO(name << static_cast<int>(method));
      const st::sequence run = simulated(model, 1200, 1, method);
      CHECK(st::check(model, run).ks.p_value > 0.001);
      CHECK(st::check_in_space(model, run, {test_box, 4, 3}).chi_square.p_value > 0.001);
      // The steps have the kernel's width if the likelihood prefers it.
      const std::string width = model
                                    .parameters()[model.in_time().parameters().size() +
                                                  (name == "density" || name == "etas" ? 1 : 0)]
                                    .name();
      for (const double factor : {0.75, 1.33})
        CHECK(st::log_likelihood(model.with(width, factor * model.value(width)), run) <
              st::log_likelihood(model, run));
    }
  }
  const std::vector<space_case> cases = space_cases();
  CHECK(st::check_in_space(cases[0].model, simulated(cases[3].model, 1200)).chi_square.p_value <
        1e-6);
}

TEST_CASE("Maps add up to the rates and the counts in time") {
  const st::spatial_hawkes model = space_cases()[3].model;
  const st::sequence run = simulated(model, 100);
  const Eigen::MatrixXd map = st::intensity_map(model, run, 100, {.columns = 200, .rows = 150});
  CHECK_THAT(map.sum() * 0.02 * 0.02, WithinRel(st::intensity_at(model, run, {100}).sum(), 1e-3));
  CHECK_THAT(st::intensity_map(model, run, 100, {.columns = 4, .rows = 3}, 1)(2, 0),
             near(st::intensity_in_space(model, run, {{100, 1, 0, 0.5, 2.5}})[0]));
  const st::space_check cells = st::check_in_space(model, run);
  CHECK_THAT(cells.expected.sum(), near(st::detail::sum_of(st::compensator(model, run))));
  CHECK(cells.observed.sum() == static_cast<double>(run.size()));

  st::random_engine random{1};
  st::random_engine again{1};
  const st::forecast_options options{.horizon = 5, .paths = 300};
  CHECK_THAT(st::forecast_map(model, run, {}, options, random).sum(),
             near(st::forecast(model, run, options, again).mean()));
}

TEST_CASE("A model in space refuses what it cannot be") {
  const st::spatial_gaussian round{};
  CHECK_REFUSED(st::spatial_hawkes(base_model(), round, {st::uniform_background{}}),
                {"box or a polygon"});
  CHECK_REFUSED(st::spatial_hawkes(base_model(), round, {}), {"needs centres", "shaped_for"});
  CHECK_REFUSED(st::spatial_hawkes(base_model(), round, {st::uniform_background{}, test_box, 1}),
                {"mark"});
  CHECK_REFUSED(
      st::spatial_hawkes(base_model(), round, {st::mixture_background{{{0, 0}}, 1, {{0.5}}}}),
      {"sum to 1"});
  CHECK_REFUSED(st::spatial_hawkes(kernel_cases(st::relu_link{})[0].model, round,
                                   {st::uniform_background{}, test_box}),
                {"identity link"});
  CHECK_REFUSED(st::spatial_gaussian({-1}), {"sigma", "positive"});
}
