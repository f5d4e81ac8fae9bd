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
#include <stipple/io/file.hpp>
#include <stipple/io/table.hpp>

namespace stipple {

namespace detail {

/// Calls visit(table) for each row of a file of two columns, and gives their names.
template <class Visit>
std::array<std::string, 2> for_each_pair_in(const std::filesystem::path& path,
                                            std::string_view wanted, Visit visit) {
  std::ifstream in = open_to_read(path);
  table_reader table{in, path.string()};
  if (table.names().size() != 2)
    fail<data_error>(path.string(), ": got ", counted(table.names().size(), "field"),
                     ", but the file needs two: ", wanted);
  while (table.next()) {
    table.check_row();
    visit(table);
  }
  return {lower_case(table.names()[0]), lower_case(table.names()[1])};
}

}  // namespace detail

/// The cost of treating each type, from rows of a type's name and its cost.
inline std::vector<double> read_costs(const std::filesystem::path& path,
                                      const std::vector<std::string>& type_names) {
  std::map<std::string_view, std::size_t> places;
  for (const std::string& name : type_names) places.emplace(name, places.size());
  std::vector<double> costs(type_names.size(), detail::not_a_number);
  detail::for_each_pair_in(path, "type and cost", [&](detail::table_reader& table) {
    const detail::csv_reader& rows = table.row();
    const auto found = places.find(detail::name_in(rows[0]));
    if (found == places.end())
      detail::fail<data_error>(rows.place(), ": ", detail::shown(rows[0]),
                               " is not a type of the model, which has ",
                               detail::listed(type_names));
    if (!std::isnan(costs[found->second]))
      detail::fail<data_error>(rows.place(), ": ", detail::shown(rows[0]), " has a cost already");
    costs[found->second] = table.number(1);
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
      path, "x and y, or longitude and latitude", [&](detail::table_reader& table) {
        points.push_back({table.number(0), table.number(1)});
      });
  for (point& each : points)
    each = header[0] == "y" || header[0].starts_with("lat") ? point{each.y, each.x} : each;
  return points;
}

/// For `read_options::windows`, from the columns `start` and `end`. Any other one names the
/// sequence.
inline std::vector<observed_stretch> read_windows(const std::filesystem::path& path) {
  std::ifstream in = detail::open_to_read(path);
  detail::table_reader table{in, path.string(), {}, "start"};
  const std::size_t start = table.find("start");
  const std::size_t end = table.find("end");
  std::optional<std::size_t> sequence;
  if (table.names().size() == 3) sequence = 3 - start - end;
  if (table.names().size() > 3) sequence = table.find("sequence");
  std::vector<observed_stretch> stretches;
  while (table.next()) {
    table.check_row();
    stretches.push_back({sequence ? detail::name_in(table.text(*sequence)) : "",
                         std::string{table.text(start)}, std::string{table.text(end)}});
  }
  if (stretches.empty()) detail::fail<data_error>(path.string(), ": there is no window in it");
  return stretches;
}

}  // namespace stipple
