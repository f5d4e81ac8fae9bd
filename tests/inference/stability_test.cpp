#include <cmath>
#include <cstddef>
#include <numbers>
#include <vector>

#include "support/files.hpp"
#include "support/space_cases.hpp"

namespace {

/// The growth of generations on [0, 1] under Gaussian steps, by the power method on a fine grid.
double growth_on_a_line(double sigma) {
  constexpr int cells = 300;
  Eigen::MatrixXd steps(cells, cells);
  for (int i = 0; i < cells; ++i) {
    for (int k = 0; k < cells; ++k)
      steps(i, k) = std::exp(-std::pow((i - k) / (sigma * cells), 2) / 2) /
                    (sigma * cells * std::sqrt(2 * std::numbers::pi));
  }
  Eigen::VectorXd density = Eigen::VectorXd::Ones(cells);
  for (int generation = 0; generation < 300; ++generation)
    density = steps * (density / density.sum()).eval();
  return density.sum();
}

/// The growth of simulated generations, of which each is thinned or padded to one size.
double simulated_growth(const st::spatial_hawkes& model) {
  constexpr std::size_t size = 20'000;
  constexpr int settling = 10;
  constexpr int counted = 20;
  st::random_engine random{1};
  const auto offspring = model.offspring(1e9);
  std::vector<st::event> parents{{.x = 1, .y = 1}};
  double total = 0;
  for (int generation = 0; generation < settling + counted; ++generation) {
    std::vector<st::event> children;
    for (std::size_t i = 0; i < size; ++i) {
      st::event parent = parents[random() % parents.size()];
      parent.mark = model.draw_mark(random);
      for (std::size_t left = offspring.draw_count(parent, random); left > 0; --left) {
        const st::event child = offspring.draw_child(parent, random);
        if (std::isfinite(child.time)) children.push_back(child);
      }
    }
    if (generation >= settling) total += static_cast<double>(children.size());
    parents.swap(children);
  }
  return total / (counted * size);
}

}  // namespace

TEST_CASE("An Omori fit is as explosive as the same fit by a Lomax kernel") {
  const st::events data = st::read_events(source_path("tests/data/faults/slow_omori.csv"),
                                          {.start = "0", .end = "1000"})
                              .data;
  const auto omori = st::fit<model_of<st::omori_kernel>>(data);
  const auto lomax = st::fit<model_of<st::lomax_kernel>>(data);
  CHECK_THAT(omori["branching"].value, WithinAbs(0.854, 0.001));
  CHECK_THAT(omori.model.spectral_radius(), WithinRel(lomax["branching"].value, 1e-4));
  CHECK(omori.explosive);
  check_mentions(all_warnings(omori), {"explosive", "1.474", "within 1000"});
  CHECK(std::isinf(st::spectral_radius_horizon(omori.model)));
}

TEST_CASE("Every kind of model counts an Omori kernel's whole mass") {
  // Half of the mass of (1 + t)^-2 lies within a reach of 1.
  const st::omori_kernel kernel{{.power = 2, .scale = 1, .reach = 1}};
  const st::any_hawkes dense = st::hawkes{st::constant_baseline{1}, st::branching{0.6}, kernel};
  const st::sparse_hawkes sparse{st::constant_baseline{1}, {{0, 0, 0.6}}, kernel};
  CHECK_THAT(dense.spectral_radius(), near(1.2));
  CHECK_THAT(sparse.spectral_radius(), near(1.2));
  CHECK_THAT(st::stability(dense).excitation_radius, near(1.2));
  // Only the delays between types have a mass of 2.
  const st::omori_kernel brief{{.power = 50, .scale = 1, .reach = 1}};
  const st::hawkes mixed{st::constant_baseline{1, 1}, st::branching{{0.3, 0.2}, {0.2, 0.3}},
                         st::kernel_table{brief, kernel}};
  CHECK_THAT(mixed.spectral_radius(), near(0.7));
}

TEST_CASE("An Omori power of 1 or less says over what time its spectral radius holds") {
  const double power = GENERATE(0.8, 1.0);
  const st::hawkes model{st::constant_baseline{1}, st::branching{0.5},
                         st::omori_kernel{{.power = power, .scale = 0.01, .reach = 365}}};
  CHECK_THAT(model.spectral_radius(), near(0.5));
  CHECK_THAT(st::spectral_radius_horizon(model), near(365));
  const auto fitted = st::fit(model, simulated(model, 365), {.fixed = {{"power", power}}});
  CHECK_FALSE(fitted.explosive);
  check_mentions(all_warnings(fitted), {"holds over a time of 365"});
  CHECK(st::stability_warnings(model.with("branching", 0)).empty());
}

TEST_CASE("In a box, a Gaussian's growth is the product of that along each side") {
  const st::any_hawkes in_time = base_model().with("branching", 1.2);
  for (const auto& [x, y] : {st::point{0.02, 0.03}, {0.1, 0.1}, {0.3, 0.05}, {2, 2}}) {
    const st::spatial_hawkes model{in_time,
                                   st::spatial_anisotropic{{4 * x, 3 * y}},
                                   {.background = st::uniform_background{}, .region = test_box}};
    CHECK_THAT(model.spectral_radius_in_region(),
               WithinRel(1.2 * growth_on_a_line(x) * growth_on_a_line(y), 0.005));
  }
}

TEST_CASE("In a polygon, with an area that grows with the mark, the growth is the simulated one") {
  const st::mark_distribution law =
      GENERATE(st::mark_distribution{st::gutenberg_richter{{.maximum = 4}}},
               st::mark_distribution{st::gutenberg_richter{{.bin_width = 0.5}}},
               st::mark_distribution{st::observed_marks{{0, 0, 0, 0.4, 2}}});
  const st::spatial_hawkes model{
      st::hawkes{st::constant_baseline{1}, st::branching{0.8}, st::exponential_kernel{},
                 st::exponential_marks{{.alpha = 1, .distribution = law}}},
      st::spatial_power_law{{0.7, 0.1}},
      {.background = st::uniform_background{}, .region = test_polygon(), .area_growth = 1.5}};
  CHECK_THAT(model.spectral_radius_in_region(), WithinRel(simulated_growth(model), 0.01));
}

TEST_CASE("Offspring that leave the region do not make a model explosive") {
  const st::spatial_hawkes model{
      base_model().with("branching", 1.3),
      st::spatial_gaussian{{0.3}},
      {.background = st::uniform_background{}, .region = st::box{{0, 1}, {0, 1}}}};
  CHECK_THAT(model.spectral_radius(), near(1.3));
  const auto fitted = st::fit(model, simulated(model, 300));
  CHECK(fitted.model.spectral_radius() > 1);
  CHECK_FALSE(fitted.explosive);
  check_mentions(all_warnings(fitted), {"whole plane", "leave the region"});
  CHECK(st::is_explosive(model.with("space[sigma]", 0.05)));
}
