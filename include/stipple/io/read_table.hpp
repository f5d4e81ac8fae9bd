#pragma once

// Small tables that go with a file of events.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <filesystem>
#include <fstream>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include <stipple/core/region.hpp>
#include <stipple/io/columns.hpp>
#include <stipple/io/file.hpp>

namespace stipple {

namespace detail {

/// Calls visit(reader) for each row of a CSV file of two columns, after its header.
template <class Visit>
std::array<std::string, 2> for_each_pair_in(const std::filesystem::path& path,
                                            std::string_view wanted, Visit visit) {
  std::ifstream in = open_to_read(path);
  csv_reader rows{in, path.string()};
  std::array<std::string, 2> header;
  for (bool first = true; rows.next(); first = false) {
    if (rows.size() != 2)
      fail<data_error>(rows.place(), ": got ", counted(rows.size(), "field"),
                       ", but the file needs two: ", wanted);
    if (first && !parse_number(rows[1])) {
      header = {lower_case(std::string{rows[0]}), lower_case(std::string{rows[1]})};
    } else {
      visit(rows);
    }
  }
  return header;
}

inline double number_in(const csv_reader& rows, std::size_t column) {
  const std::optional<double> value = parse_number(rows[column]);
  if (!value) fail<data_error>(rows.place(), ": ", shown(rows[column]), " is not a finite number");
  return *value;
}

}  // namespace detail

/// The cost of treating each type, from rows of a type's name and its cost.
inline std::vector<double> read_costs(const std::filesystem::path& path,
                                      const std::vector<std::string>& type_names) {
  std::map<std::string_view, std::size_t> places;
  for (const std::string& name : type_names) places.emplace(name, places.size());
  std::vector<double> costs(type_names.size(), detail::not_a_number);
  detail::for_each_pair_in(path, "type and cost", [&](const detail::csv_reader& rows) {
    const auto found = places.find(rows[0]);
    if (found == places.end())
      detail::fail<data_error>(rows.place(), ": ", detail::shown(rows[0]),
                               " is not a type of the model, which has ",
                               detail::listed(type_names));
    if (!std::isnan(costs[found->second]))
      detail::fail<data_error>(rows.place(), ": ", detail::shown(rows[0]), " has a cost already");
    costs[found->second] = detail::number_in(rows, 1);
    if (costs[found->second] < 0)
      detail::fail<data_error>(rows.place(), ": the cost of ", detail::shown(rows[0]),
                               " must not be negative, got ", rows[1]);
  });
  const auto missing = std::ranges::find_if(costs, [](double cost) { return std::isnan(cost); });
  if (missing != costs.end())
    detail::fail<data_error>(path.string(), ": there is no cost for the type ",
                             detail::shown(type_names[missing - costs.begin()]));
  return costs;
}

/// Points from rows of x and y, or of longitude and latitude. A header may put them the other way
/// round.
inline std::vector<point> read_points(const std::filesystem::path& path) {
  std::vector<point> points;
  const auto header = detail::for_each_pair_in(
      path, "x and y, or longitude and latitude", [&](const detail::csv_reader& rows) {
        points.push_back({detail::number_in(rows, 0), detail::number_in(rows, 1)});
      });
  for (point& each : points)
    each = header[0] == "y" || header[0].starts_with("lat") ? point{each.y, each.x} : each;
  return points;
}

}  // namespace stipple
