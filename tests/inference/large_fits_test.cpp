// What large fits do to spare passes, beside the plain way.

#include <cmath>
#include <cstddef>
#include <vector>

#include <stipple/impl/fit/climb.hpp>

#include "support/models.hpp"

namespace {

/// Each type excites the next one, and nothing else.
st::any_hawkes ring_of(std::size_t types, const st::any_kernel_table& kernels) {
  Eigen::MatrixXd ratios = Eigen::MatrixXd::Zero(types, types);
  for (std::size_t type = 0; type < types; ++type) ratios(type, (type + 1) % types) = 0.5;
  return {st::constant_baseline{std::vector<double>(types, 0.1)}, st::branching{ratios}, kernels};
}

}  // namespace

TEST_CASE("The curvature by products is that by differences") {
  for (const st::any_hawkes& truth : {ring_of(13, st::any_kernel{st::exponential_kernel{}}),
                                      ring_of(3, st::any_kernel{st::lomax_kernel{}})}) {
    const st::any_hawkes model = truth.with("branching", 0.03);
    const st::events data = simulated(truth, 1500).observed_in(st::window{{10, 700}, {720, 1500}});
    const st::fit_task task = st::detail::fittable{model}.task(
        data, {.fixed = {{"branching[1->0]", 0.02}}, .threads = 2});
    const st::detail::coordinates variables{task.parameters, task.is_free, task.values,
                                            task.summary};
    st::detail::ascent at{variables.point_of(task.values)};
    at.gradient = at.point;
    variables.problem(task).objective(at.point, at.gradient);
    REQUIRE(variables.problem(task).blocks);
    const auto quick = st::detail::curvature_at(variables.problem(task), at, 1);
    const auto plain = st::detail::curvature_at(variables.problem(task.objective), at, 1);
    for (std::size_t type = 0; type < model.type_count(); ++type)
      CHECK(quick.blocks.at(type).isApprox(plain.blocks.at(type), 1e-4));
  }
}

TEST_CASE("Among many types, the rough scan finds the time scale of a few links") {
  for (const double rate : {0.3, 200.0}) {
    const st::any_hawkes truth = ring_of(36, st::any_kernel{st::exponential_kernel{{rate}}});
    const st::sequence run = simulated(truth, 2500);
    const auto fitted = st::fit<st::hawkes<>>(run);
    CHECK(fitted.converged);
    CHECK(fitted.log_likelihood > st::fit(truth, run, {.search = false}).log_likelihood - 1e-6);
    CHECK_THAT(fitted["rate"].value, WithinRel(rate, 0.1));
  }
}

TEST_CASE("With a decay for each pair, every pair finds its own time scale") {
  constexpr std::size_t types = 5;
  st::any_hawkes truth = ring_of(types, {st::exponential_kernel{}, {st::sharing::pair}});
  const auto rate_of = [](std::size_t type) {
    return st::detail::concat("rate[", type, "->", (type + 1) % types, "]");
  };
  for (std::size_t type = 0; type < types; ++type)
    truth = truth.with(rate_of(type), 0.2 * std::pow(8.0, type));
  const st::events data{
      {simulated(truth, 4000, 1).observed_in(st::window{{50, 2000}, {2100, 4000}}),
       simulated(truth, 3000, 2)}};
  const auto fitted = st::fit(truth.with("rate", 1).with("branching", 0), data,
                              {.fixed = {{"branching[2->0]", 0.01}}});
  CHECK(fitted.converged);
  CHECK(fitted.model.value("branching[2->0]") == 0.01);
  CHECK(
      fitted.log_likelihood >
      st::fit(truth, data, {.fixed = {{"branching[2->0]", 0.01}}, .search = false}).log_likelihood -
          1e-6);
  for (std::size_t type = 0; type < types; ++type)
    CHECK_THAT(fitted[rate_of(type)].value,
               WithinAbs(truth.value(rate_of(type)), 4 * fitted[rate_of(type)].standard_error));
  // The targets' own climbs leave nothing for the joint one.
  CHECK(fitted.iterations <= 1);
}
