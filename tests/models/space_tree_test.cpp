// The fast sums in space, against the sums over all pairs.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <numbers>
#include <sstream>
#include <utility>
#include <vector>

#include <stipple/impl/spatial/fit_likelihood.hpp>
#include <stipple/io/any_model_file.hpp>

#include "support/kernel_cases.hpp"
#include "support/space_cases.hpp"

namespace {

/// Two types of space-time ETAS in a polygon.
st::spatial_hawkes etas_within(
    double tolerance, const st::spatial_background& background = st::uniform_background{}) {
  const st::hawkes in_time{
      st::constant_baseline{0.5, 0.2}, st::branching{{0.3, 0.1}, {0.0, 0.3}},
      st::omori_kernel{{1.1, 0.01, 500}},
      st::exponential_marks{{.alpha = 1.3, .distribution = st::gutenberg_richter{{.maximum = 4}}}}};
  return {in_time,
          st::spatial_power_law{{0.6, 0.01}},
          {.background = background,
           .region = test_polygon(),
           .area_growth = 1,
           .tolerance = tolerance}};
}

std::vector<st::event> rows_of_run(const st::sequence& run) {
  return st::detail::scored_events(run, {});
}

/// Bumps of many widths and weights on the events, in clusters of seven.
st::declustered_background bumps_on(const st::sequence& run, double shape, double address_share) {
  st::declustered_background background{
      .shape = shape, .uniform_share = 0.2, .own_share = 0.6, .address_share = address_share};
  st::random_engine random{3};
  for (const st::event& each : rows_of_run(run))
    background.centres.push_back({{each.x, each.y},
                                  random.uniform(),
                                  0.02 * std::exp(2 * random.uniform()),
                                  each.type,
                                  background.centres.size() / 7});
  return background;
}

/// Straight from the definition, without the centres of one cluster.
double density_by_pairs(const st::declustered_background& background, const st::event& at,
                        std::size_t left_out) {
  std::array<double, 2> sums{};
  std::array<double, 2> weights{};
  for (const auto& [place, weight, scale, type, cluster] : background.centres) {
    const double square = std::pow(std::hypot(place.x - at.x, place.y - at.y) / scale, 2);
    for (std::size_t own = 0; own <= (type == at.type ? 1 : 0) && cluster != left_out; ++own) {
      weights.at(own) += weight;
      if (square > 0 || background.address_share == 0)
        sums.at(own) += weight * background.shape / (std::numbers::pi * scale * scale) *
                        std::pow(1 + square, -background.shape - 1);
    }
  }
  return 0.2 / 8 + 0.8 * (0.4 * sums[0] / weights[0] + 0.6 * sums[1] / weights[1]);
}

st::sequence with_rounded_places(const st::sequence& run) {
  st::event_columns columns = run.columns();
  for (auto* const column : {&columns.xs, &columns.ys}) {
    for (double& value : *column) value = std::round(50 * value) / 50;
  }
  return st::sequence{columns, run.window()};
}

}  // namespace

TEST_CASE("The tree code is unbiased, and keeps within its tolerance") {
  const st::spatial_hawkes exact = etas_within(0);
  const st::sequence run = simulated(exact, 700);
  REQUIRE(run.size() > 1000);
  REQUIRE(run.size() <= 3000);
  const std::vector<double> wanted = st::intensity_in_space(exact, run, rows_of_run(run));
  double before = 1;
  for (const double tolerance : {0.3, 0.05, 0.003}) {
    std::vector<double> errors =
        st::intensity_in_space(etas_within(tolerance), run, rows_of_run(run));
    for (std::size_t i = 0; i < errors.size(); ++i) errors[i] = errors[i] / wanted[i] - 1;
    const auto [bias, error] = mean_with_error(errors);
    CHECK(std::abs(bias) < 4 * error);
    const double deviation = std::sqrt(st::detail::variance_of(errors));
    CHECK(deviation < std::min(tolerance / 2, before / 3));
    before = deviation;
  }
  const st::value_and_gradient plain = st::likelihood{run}.with_gradient(exact);
  const st::value_and_gradient fast = st::likelihood{run}.with_gradient(etas_within(1e-4));
  CHECK_THAT(fast.value, WithinAbs(plain.value, 1e-4 * std::sqrt(run.size())));
  for (Eigen::Index i = 0; i < plain.gradient.size(); ++i)
    CHECK_THAT(fast.gradient[i], near(plain.gradient[i], 0.01));

  // No event that stands for others is named as a parent.
  const std::vector<st::ancestry> all = st::decluster(exact, run, 0.04);
  const std::vector<st::ancestry> some = st::decluster(etas_within(0.05), run, 0.05);
  for (std::size_t i = 0; i < all.size(); ++i) {
    for (const st::likely_parent& parent : some[i].parents)
      REQUIRE(std::ranges::count(all[i].parents, parent.position, &st::likely_parent::position) ==
              1);
  }
}

TEST_CASE("A fit's likelihood in space is smooth, and exact without a tolerance") {
  const st::spatial_hawkes model = etas_within(0).with("branching[1->0]", 0.05);
  const st::sequence run = simulated(model, 250);
  st::detail::fit_likelihood likelihood{*model.space(), run};
  likelihood.focus(*model.space());
  const st::value_and_gradient plain = st::likelihood{run}.with_gradient(model);
  Eigen::VectorXd gradient = Eigen::VectorXd::Zero(plain.gradient.size());
  CHECK_THAT(likelihood(*model.space(), st::detail::as_span(gradient)), near(plain.value));
  CHECK(gradient.isApprox(plain.gradient, 1e-8));

  likelihood.focus(*model.space(), 0.2);
  gradient.setZero();
  const double value = likelihood(*model.space(), st::detail::as_span(gradient));
  for (Eigen::Index i = 0; i < gradient.size(); ++i) {
    const auto at = [&](double factor) {
      return likelihood(
          *model.with(model.parameters()[i].name(), factor * model.values()[i]).space(), {});
    };
    CHECK_THAT(gradient[i], near((at(1 + 1e-5) - at(1 - 1e-5)) / (2e-5 * model.values()[i]), 1e-5));
  }
  st::detail::fit_likelihood threaded{*model.space(), run, 2};
  threaded.focus(*model.space(), 0.2);
  CHECK(threaded(*model.space(), st::detail::as_span(gradient)) == value);
}

TEST_CASE("A declustered background is its sum of bumps, with or without a cluster") {
  const st::sequence run = with_rounded_places(simulated(etas_within(0), 300));
  const std::vector<st::event> all = rows_of_run(run);
  for (const auto& [shape, address_share] : {std::pair{0.5, 0.0}, {8.0, 0.0}, {1.3, 0.3}}) {
    const st::declustered_background background = bumps_on(run, shape, address_share);
    const st::spatial_hawkes model = etas_within(0, background);
    const st::detail::declustered_density& density = *model.space()->layout->declustered;
    const std::vector<st::detail::background_parts> left_out = density.left_out(all);
    double worst = 0;
    for (std::size_t i = 0; i < all.size(); ++i)
      worst = std::max({worst,
                        std::abs(density.value_of(left_out[i]).density /
                                     density_by_pairs(background, all[i], i / 7) -
                                 1),
                        std::abs(density.value_of(density.parts_at(all[i])).density /
                                     density_by_pairs(background, all[i], all.size()) -
                                 1)});
    CHECK(worst < 3e-3);
    CHECK_THAT(st::log_likelihood(model, run),
               near(st::detail::walked_log_likelihood(model, run, {})));
    CHECK_THAT(st::log_likelihood(etas_within(1e-4, background), run),
               WithinAbs(st::log_likelihood(model, run), 0.01));

    // Draws fall in the region as often as its mass says, and on addresses by their share.
    const st::sequence roots = simulated(model.with("branching", 0), 20'000);
    const double expected = 20'000 * (0.5 * density.mass(0, 1) + 0.2 * density.mass(1, 1));
    CHECK_THAT(static_cast<double>(roots.size()), WithinAbs(expected, 4 * std::sqrt(expected)));
    const auto on_grid =
        std::ranges::count_if(roots.xs(), [](double x) { return x == std::round(50 * x) / 50; });
    CHECK_THAT(static_cast<double>(on_grid),
               WithinAbs(14'000 * address_share, 4 * std::sqrt(14'000 * address_share)));

    std::stringstream file;
    st::save_model(file, etas_within(0.1, background));
    CHECK(st::log_likelihood(st::load_model<st::any_process>(file).model, run) ==
          st::log_likelihood(etas_within(0.1, background), run));
  }
}

TEST_CASE("Scores in time and in space are those of a Poisson process on its area") {
  const st::spatial_hawkes model = etas_within(0).with("branching", 0);
  const st::sequence run = simulated(model, 100);
  const auto seconds = static_cast<double>(std::ranges::count(run.types(), 1));
  const auto count = static_cast<double>(run.size());
  const auto [time, space] = st::score_apart(model, run);
  CHECK_THAT(time, near((count - seconds) * std::log(0.5) + seconds * std::log(0.2) - 70));
  CHECK_THAT(space, near(-count * std::log(8)));
}
