#include <cmath>
#include <cstddef>
#include <optional>
#include <sstream>
#include <string>
#include <utility>
#include <variant>
#include <vector>

#include <stipple/inference/fit.hpp>
#include <stipple/io/read_table.hpp>
#include <stipple/io/space_reader.hpp>

#include "space_choice.hpp"

namespace program {

namespace st = stipple;
namespace {

bool has_corners(const arguments& given) {
  return !given.region.empty() && given.region != "plane" && given.region != "box";
}

/// In the coordinates of the file.
std::variant<st::box, std::vector<st::point>> outline_of(const arguments& given) {
  std::vector<double> numbers;
  std::istringstream parts{given.region};
  for (std::string part; std::getline(parts, part, ',');)
    numbers.push_back(
        st::detail::parse_number(st::detail::trimmed(part)).value_or(st::detail::not_a_number));
  if (std::isnan(numbers[0])) return st::read_points(given.region, given.encoding);
  if (numbers.size() != 4 || std::isnan(st::detail::sum_of(numbers)))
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
  if (given.region == "box") return st::detail::place_summary{file.data}.bounds;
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
  const std::optional<double> number = st::detail::parse_number(given.floor.substr(0, digits));
  if (!number || !(unit.empty() || (!given.longitude.empty() && (unit == "m" || unit == "km"))))
    throw usage_error{
        "--floor must be a number, which with --lon and --lat may end in m or km; got '" +
        given.floor + "'"};
  return st::detail::checked("--floor", st::domain::positive, *number / (unit == "m" ? 1000 : 1));
}

/// On evenly spread events a kernel density takes clusters for background, and on uneven ones a
/// uniform background takes hot spots for clusters. A trial on the first events tells which it is.
bool looks_uniform(const st::events& whole, st::space_options options) {
  const st::events part = st::detail::leading_part(whole, 1500);
  std::vector<st::sequence> runs;
  for (const st::sequence& run : part.sequences()) {
    st::event_columns columns;
    for (std::size_t i = 0; i < run.size() && run[i].time <= run.window().end(); ++i)
      st::detail::column_set{false, false, true}.add(columns, run[i]);
    runs.emplace_back(std::move(columns), run.window());
  }
  const st::events data{std::move(runs)};
  const st::box bounds = st::detail::place_summary{data}.bounds;
  if (data.scored_count() < 20 || bounds.x.start == bounds.x.end || bounds.y.start == bounds.y.end)
    return false;
  const auto aic = [&] {
    return st::fit(
               st::spatial_hawkes::shaped_for(data, st::hawkes<>::shaped_for(data), {}, options),
               data)
        .aic();
  };
  options.area_growth.reset();
  const double uneven = aic();
  options.background = st::uniform_background{};
  if (options.region.is_plane()) options.region = bounds;
  return aic() < uneven;
}

}  // namespace

std::optional<st::map_projection> map_of_region(const arguments& given) {
  if (given.longitude.empty() || !has_corners(given)) return {};
  return st::map_projection::centred_on(std::get<1>(outline_of(given)));
}

st::space_options chosen_space(const arguments& given, const st::event_file& file, console& out) {
  st::space_options options{.region = chosen_region(given, file),
                            .floor = chosen_floor(given),
                            .projection = file.projection};
  if (given.area_growth) options.area_growth = 0.5;
  if (given.background == "addresses")
    options.background = st::kernel_density_background{.address_share = 0.2};
  const bool uniform = given.background == "uniform" ||
                       (given.background.empty() && looks_uniform(file.data, options));
  if (given.background.empty())
    out.text << "the background is "
             << (uniform ? "uniform, which suits these events better than a kernel density"
                         : "a kernel density over the events")
             << " (see --background)\n\n";
  if (!uniform) return options;
  options.background = st::uniform_background{};
  if (!given.region.empty()) return options;
  options.region = st::detail::place_summary{file.data}.bounds;
  out.warn({"no region was given, so it is the box around the events (see --region)"});
  return options;
}

st::spatial_hawkes chosen_in_space(const std::string& family, const st::any_hawkes& in_time,
                                   const st::space_options& options, const st::events& data) {
  return st::detail::with_spatial_kernel(family, [&](const auto& steps) {
    return st::spatial_hawkes::shaped_for(data, in_time, steps, options);
  });
}

}  // namespace program
