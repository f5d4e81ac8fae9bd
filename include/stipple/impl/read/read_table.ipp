#pragma once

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
#include <utility>
#include <vector>

#include <stipple/impl/read/table.hpp>
#include <stipple/io/files.hpp>
#include <stipple/io/read_table.hpp>

namespace stipple {

namespace detail {

/// Calls visit(table) for each row of a file of two columns, and gives their names.
template <class Visit>
std::array<std::string, 2> for_each_pair_in(const std::filesystem::path& path,
                                            const std::string& encoding, std::string_view wanted,
                                            Visit visit) {
  std::ifstream in = open_to_read(path);
  table_reader table{in, path.string(), {.encoding = encoding}};
  if (table.names().size() != 2)
    fail<data_error>(path.string(), ": got ", counted(table.names().size(), "field"),
                     ", but the file needs two: ", wanted);
  while (table.next()) {
    table.check_row();
    visit(table);
  }
  return {lower_case(table.names()[0]), lower_case(table.names()[1])};
}

class type_finder {
 public:
  /// It refers to the names.
  explicit type_finder(const std::vector<std::string>& names) : names_{&names} {
    for (const std::string& name : names) places_.emplace(name, places_.size());
  }

  [[nodiscard]] std::size_t in(const csv_reader& row, std::size_t column) const {
    const auto found = places_.find(name_in(row[column]));
    if (found == places_.end())
      fail<data_error>(row.place(), ": ", shown(row[column]),
                       " is not a type of the model, which has ", listed(*names_));
    return found->second;
  }

 private:
  const std::vector<std::string>* names_;
  std::map<std::string_view, std::size_t> places_;
};

}  // namespace detail

STIPPLE_INLINE std::vector<std::pair<std::size_t, std::size_t>> read_links(
    const std::filesystem::path& path, const std::vector<std::string>& type_names,
    const std::string& encoding) {
  const detail::type_finder types{type_names};
  std::vector<std::pair<std::size_t, std::size_t>> links;
  const auto header = detail::for_each_pair_in(
      path, encoding, "source and target", [&](detail::table_reader& table) {
        const std::size_t first = types.in(table.row(), 0);
        links.emplace_back(first, types.in(table.row(), 1));
      });
  for (auto& [source, target] : links) {
    if (header[0] == "target") std::swap(source, target);
  }
  return links;
}

STIPPLE_INLINE std::vector<double> read_costs(const std::filesystem::path& path,
                                              const std::vector<std::string>& type_names,
                                              const std::string& encoding) {
  const detail::type_finder types{type_names};
  std::vector<double> costs(type_names.size(), detail::not_a_number);
  detail::for_each_pair_in(path, encoding, "type and cost", [&](detail::table_reader& table) {
    const detail::csv_reader& rows = table.row();
    double& cost = costs[types.in(rows, 0)];
    if (!std::isnan(cost))
      detail::fail<data_error>(rows.place(), ": ", detail::shown(rows[0]), " has a cost already");
    cost = table.number(1);
    if (cost < 0)
      detail::fail<data_error>(rows.place(), ": the cost of ", detail::shown(rows[0]),
                               " must not be negative, got ", rows[1]);
  });
  const auto missing = std::ranges::find_if(costs, [](double cost) { return std::isnan(cost); });
  if (missing != costs.end())
    detail::fail<data_error>(path.string(), ": there is no cost for the type ",
                             detail::shown(type_names[missing - costs.begin()]));
  return costs;
}

STIPPLE_INLINE std::vector<point> read_points(const std::filesystem::path& path,
                                              const std::string& encoding) {
  std::vector<point> points;
  const auto header = detail::for_each_pair_in(
      path, encoding, "x and y, or longitude and latitude", [&](detail::table_reader& table) {
        points.push_back({table.number(0), table.number(1)});
      });
  for (point& each : points)
    each = header[0] == "y" || header[0].starts_with("lat") ? point{each.y, each.x} : each;
  return points;
}

STIPPLE_INLINE std::vector<observed_stretch> read_windows(const std::filesystem::path& path,
                                                          const std::string& encoding) {
  std::ifstream in = open_to_read(path);
  detail::table_reader table{in, path.string(), {.encoding = encoding}, {"start"}};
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
