// What is chosen in space, for a user who names nothing.

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <utility>
#include <vector>

#include "support/models.hpp"

namespace {

/// A fault and two towns.
st::sequence on_hot_spots(double branching, double end, std::uint64_t seed) {
  st::mixture_background spots{{{6, 1}, {6, 1}, {6, 1}, {1, 7}}, 0.5};
  for (int k = 0; k < 8; ++k) spots.centres.push_back({0.6 * k, 0.5 * k});
  return simulated(
      st::spatial_hawkes{
          base_model().with("branching", branching), st::spatial_gaussian{{0.08}}, {spots}},
      end, seed);
}

st::sequence with_places_moved(const st::sequence& run,
                               const std::function<st::point(const st::point&)>& move) {
  st::event_columns columns = run.columns();
  for (std::size_t i = 0; i < run.size(); ++i) {
    const st::point moved = move({columns.xs[i], columns.ys[i]});
    columns.xs[i] = moved.x;
    columns.ys[i] = moved.y;
  }
  return st::sequence{columns, run.window()};
}

st::chosen_fit chosen_in_space(const st::sequence& run, double floor = 0) {
  return st::fit({.baseline = "constant", .space = "auto", .floor = floor}, run);
}

}  // namespace

TEST_CASE("A declustered background leaves triggering on hot spots as it is, and invents none") {
  const st::chosen_fit fitted = chosen_in_space(on_hot_spots(0.5, 600, 1));
  CHECK(fitted.choice.named.background == "declustered");
  CHECK(fitted.choice.named.space == "gaussian");
  CHECK(fitted.choice.named.kernel == "exponential");
  for (const auto& [name, wanted] :
       {std::pair{"branching", 0.5}, {"rate", 2.0}, {"space[sigma]", 0.08}})
    CHECK_THAT(fitted[name].value, WithinAbs(wanted, 3 * fitted[name].standard_error));
  CHECK(chosen_in_space(on_hot_spots(0, 600, 2)).model.spectral_radius() == 0);
}

TEST_CASE("Busy addresses invent no triggering and hide none, at any floor") {
  st::random_engine random{4};
  const std::vector<st::point> stations{{6, 1.2}, {2, 2}, {1.1, 7}, {3.5, 2.4}};
  const auto geocode = [&](const st::point& at) {
    return random.uniform() < 0.15 ? stations[random() % 4] : at;
  };
  CHECK(chosen_in_space(with_places_moved(on_hot_spots(0, 600, 3), geocode))
            .model.spectral_radius() == 0);

  // A child is still seen as one if neither it nor its parent was moved.
  const st::sequence run = with_places_moved(on_hot_spots(0.5, 500, 3), geocode);
  const st::chosen_fit fitted = chosen_in_space(run);
  check_mentions(st::text::listed(fitted.finding, 99), {"point masses"});
  CHECK(fitted.model.spectral_radius() > 0.5 * 0.85 * 0.85 - 0.05);
  CHECK(fitted.model.spectral_radius() < 0.55);
  CHECK_THAT(chosen_in_space(run, 0.03).model.spectral_radius(),
             WithinAbs(fitted.model.spectral_radius(), 0.005));
}

TEST_CASE("Places that repeat because they are rounded are no addresses") {
  const auto to_grid = [](const st::point& at) {
    return st::point{std::round(20 * at.x) / 20, std::round(20 * at.y) / 20};
  };
  const st::chosen_fit fitted =
      chosen_in_space(with_places_moved(on_hot_spots(0.5, 600, 5), to_grid));
  CHECK(fitted.choice.named.made_background->address_share == 0);
  CHECK_THAT(fitted["branching"].value, WithinAbs(0.5, 3 * fitted["branching"].standard_error));
}
