#include <cmath>
#include <numbers>
#include <string>
#include <vector>

#include "support/files.hpp"
#include "support/space_cases.hpp"

TEST_CASE("A polygon knows its area and its points, edges included") {
  const st::region shape = test_polygon();
  CHECK(shape.area() == 8);
  for (const st::point inside : {st::point{1, 1}, {2, 2}, {4, 0}, {3, 1}, {0, 3}})
    CHECK(shape.contains(inside));
  for (const st::point outside : {st::point{3, 2}, {2.001, 3}, {-1, 1}, {5, 1}})
    CHECK(!shape.contains(outside));
  CHECK(st::region{}.contains({1e300, -1e300}));
  CHECK_REFUSED(st::region::polygon({{0, 0}, {1, 1}, {1, 0}, {0, 1}}), {"crosses itself"});
  CHECK_REFUSED(st::region::polygon({{0, 0}, {1, 1}, {2, 2}}), {"no area"});
  CHECK_REFUSED(st::region::polygon({{0, 0}, {1, 1}, {0, 0}}), {"3 to", "got 2"});
  CHECK_REFUSED(st::region(st::box{{0, 1}, {2, 1}}), {"y runs from 2 to 1"});
}

TEST_CASE("Users' case 22: places on both sides of the 180th meridian are neighbours") {
  const auto read = [](const std::string& second) {
    return read_text("time,lon,lat\n1,179.95,-17\n2," + second + ",-17\n",
                     {.longitude = "lon", .latitude = "lat"});
  };
  const st::event_file file = read("-179.95");
  const st::sequence& run = file.data.sequences()[0];
  CHECK_THAT(std::hypot(run[0].x - run[1].x, run[0].y - run[1].y), WithinAbs(10.634, 5e-4));
  CHECK_THAT(read("180.05").data.sequences()[0][1].x, near(run[1].x));
  CHECK_THAT(file.projection->to_globe({run[1].x, run[1].y}).x, near(-179.95));
  CHECK_THAT(file.projection->to_globe({run[1].x, run[1].y}).y, near(-17));

  const double degree = std::numbers::pi / 180;
  const std::vector<st::point> corners{
      {179.95, -17.1}, {-179.95, -17.1}, {-179.95, -17}, {179.95, -17}};
  CHECK_THAT(
      file.projection->to_plane(corners).area(),
      WithinRel(6371.0 * 6371 * 0.1 * degree * (std::sin(17.1 * degree) - std::sin(17 * degree)),
                1e-5));
}

TEST_CASE("Missing, swapped and impossible coordinates are refused with their place") {
  const st::read_options globe{.longitude = "lon", .latitude = "lat"};
  CHECK_REFUSED(read_text("time,lon,lat\n1,10,40\n2,,41\n", globe), {"line 3", "'lon'", "empty"});
  CHECK_REFUSED(read_text("time,lon,lat\n1,34.1,-118.3\n", globe), {"line 2", "'lat'", "swapped"});
  CHECK_REFUSED(read_text("time,lon,lat\n1,-118,34\n2,-118,340\n", globe),
                {"line 3", "'lat'", "90"});
  CHECK_REFUSED(read_text("time,lon,lat\n1,6400000,34\n", globe), {"line 2", "'lon'"});
  CHECK_REFUSED(read_text("time,x,y\n1,2,nan\n", {.x = "x", .y = "y"}), {"line 2", "'y'"});
  CHECK_REFUSED(read_text("time,x,y\n1,2,3\n", {.x = "x"}), {"y"});
  CHECK_REFUSED(st::sequence(st::event_columns{.times = {1, 2}, .xs = {0, 0}, .ys = {0}}),
                {"2", "1"});
  CHECK_REFUSED(st::log_likelihood(space_cases()[0].model, base_events()), {"no locations"});
}
