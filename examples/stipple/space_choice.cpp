#include "space_choice.hpp"

#include <algorithm>
#include <cmath>
#include <sstream>
#include <string>
#include <variant>
#include <vector>

#include <stipple/io/read_table.hpp>

namespace program {
namespace {

bool has_corners(const arguments& given) {
  return !given.region.empty() && given.region != "plane" && given.region != "box";
}

/// In the coordinates of the file.
std::variant<st::box, std::vector<st::point>> outline_of(const arguments& given) {
  std::vector<double> numbers;
  std::istringstream parts{given.region};
  for (std::string part; std::getline(parts, part, ',');)
    numbers.push_back(st::text::parse_number(st::text::trimmed(part)).value_or(std::nan("")));
  if (std::isnan(numbers[0])) return st::read_points(given.region, given.encoding);
  if (numbers.size() != 4 || std::isnan(numbers[1] + numbers[2] + numbers[3]))
    throw usage_error{
        "--region takes plane, box, a file of corners, or four numbers X0,X1,Y0,Y1; got '" +
        given.region + "'"};
  if (given.longitude.empty()) return st::box{{numbers[0], numbers[1]}, {numbers[2], numbers[3]}};
  // A box of longitudes may run over the 180th meridian.
  const double east = numbers[1] + (numbers[1] < numbers[0] ? 360 : 0);
  if (east - numbers[0] >= 180)
    throw usage_error{"--region must span less than 180 degrees of longitude, from west to east"};
  return st::region{st::box{{numbers[0], east}, {numbers[2], numbers[3]}}}.corners();
}

st::region chosen_region(const arguments& given, const st::event_file& file) {
  if (given.region == "box") return st::box_around(file.data);
  if (!has_corners(given)) return {};
  const auto outline = outline_of(given);
  if (outline.index() == 0) return std::get<0>(outline);
  return file.projection ? file.projection->to_plane(std::get<1>(outline))
                         : st::region::polygon(std::get<1>(outline));
}

/// On the globe it may be given in m or km.
double chosen_floor(const arguments& given) {
  if (given.floor.empty()) return 0;
  const std::size_t digits = given.floor.find_last_of("0123456789.") + 1;
  const std::string unit = given.floor.substr(digits);
  const std::optional<double> number = st::text::parse_number(given.floor.substr(0, digits));
  if (!number || !(unit.empty() || (!given.longitude.empty() && (unit == "m" || unit == "km"))))
    throw usage_error{
        "--floor must be a number, which with --lon and --lat may end in m or km; got '" +
        given.floor + "'"};
  if (*number <= 0) throw st::argument_error{"--floor must be positive, got " + given.floor};
  return *number / (unit == "m" ? 1000 : 1);
}

}  // namespace

std::optional<st::map_projection> map_of_region(const arguments& given) {
  if (given.longitude.empty() || !has_corners(given)) return {};
  return st::map_projection::centred_on(std::get<1>(outline_of(given)));
}

void choose_space(st::specification& wanted, const arguments& given, const st::event_file& file) {
  wanted.space = given.space.empty() ? "auto" : given.space;
  if (!given.background.empty()) wanted.background = given.background;
  wanted.tolerance = given.tolerance;
  if (!given.region.empty()) wanted.region = chosen_region(given, file);
  wanted.floor = chosen_floor(given);
  wanted.area_growth = given.area_growth;
  wanted.projection = file.projection;
}

}  // namespace program
