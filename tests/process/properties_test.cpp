#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <sstream>
#include <string>
#include <vector>

#include <stipple/impl/read/dates.hpp>
#include <stipple/io/model_file.hpp>
#include <stipple/io/write_events.hpp>

#include "support/files.hpp"

namespace {

/// A stable model of three types with random values.
model_of<st::gamma_kernel> random_model(st::random_engine& random) {
  const model_of<st::gamma_kernel> shape{st::constant_baseline{1, 1, 1},
                                         st::branching{Eigen::MatrixXd::Zero(3, 3).eval()},
                                         {st::gamma_kernel{}, st::sharing::self_cross}};
  Eigen::VectorXd values = shape.values();
  for (Eigen::Index i = 0; i < values.size(); ++i)
    values[i] = (0.05 + random.uniform()) * (i < 12 ? 0.28 : 3);
  return shape.with_values(values);
}

}  // namespace

TEST_CASE("Property: models and events survive a round trip, in any order of the rows") {
  const std::uint64_t seed = GENERATE(1, 2, 3, 4, 5, 6);
  st::random_engine random{seed};
  const auto model = random_model(random);
  const st::sequence run = st::simulate(model, {0, 150}, random);
  std::stringstream file;
  st::save_model(file, model);
  CHECK(st::load_model<model_of<st::gamma_kernel>>(file).model.values() == model.values());

  std::stringstream table;
  st::write_events(table, run);
  std::string shuffled;
  std::getline(table, shuffled);
  std::vector<std::string> rows;
  for (std::string row; std::getline(table, row);) rows.push_back(row);
  while (!rows.empty()) shuffled += "\n" + st::detail::take_at_random(rows, random);
  CHECK(st::log_likelihood(
            model, read_text(shuffled, {.type = "type", .start = "0", .end = "150"}).data) ==
        st::log_likelihood(model, run));
}

TEST_CASE("Property: a likelihood ignores the origin, follows the unit, and has its gradient") {
  const std::uint64_t seed = GENERATE(1, 2, 3, 4, 5, 6);
  st::random_engine random{seed};
  const auto model = random_model(random);
  // On a binary grid, so that a shift rounds nothing.
  st::event_columns columns = st::simulate(model, {0, 60}, random).columns();
  for (double& time : columns.times) time = std::floor(time * 0x1p20) / 0x1p20;
  const st::likelihood likelihood{st::sequence{columns, st::window{0, 60}}};
  const st::value_and_gradient found = likelihood.with_gradient(model);

  const double origin = std::floor(1e6 * random.normal());
  const double unit = std::exp2(std::floor(8 * random.normal()));
  for (double& time : columns.times) time = (time + origin) * unit;
  Eigen::VectorXd values = model.values();
  for (Eigen::Index i = 0; i < values.size(); ++i)
    values[i] *= std::pow(unit, static_cast<int>(model.parameters()[i].description.dimension));
  CHECK_THAT(
      st::log_likelihood(model.with_values(values),
                         st::sequence{columns, st::window{origin * unit, (origin + 60) * unit}}),
      near(found.value - static_cast<double>(columns.times.size()) * std::log(unit), 1e-8));

  for (Eigen::Index i = 0; i < values.size(); ++i) {
    const auto moved = [&](double step) {
      return likelihood.value(model.with(model.parameters()[i].name(), model.values()[i] + step));
    };
    CHECK_THAT(found.gradient[i], near((moved(1e-5) - moved(-1e-5)) / 2e-5, 1e-4));
  }
}

TEST_CASE("Property: any moment is read back from its text") {
  st::random_engine random{1};
  for (int trial = 0; trial < 2000; ++trial) {
    const st::instant moment{static_cast<std::int64_t>(6e10 * (random.uniform() - 0.5)),
                             static_cast<std::int64_t>(random() % 1'000'000'000)};
    REQUIRE(st::detail::parse_iso(st::detail::iso_text(moment))->moment() == moment);
    REQUIRE(st::detail::date_reader{}.read(st::detail::iso_text(moment), "", true)->moment() ==
            moment);
  }
}
