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
#include <utility>
#include <vector>

#include <stipple/core/region.hpp>
#include <stipple/io/read_options.hpp>

namespace stipple {

/// For `network_options::allowed`, from rows of a source's name and a target's. A header may put
/// them the other way round. Throws `data_error` for a file that cannot be read, or an unknown
/// name.
std::vector<std::pair<std::size_t, std::size_t>> read_links(
    const std::filesystem::path& path, const std::vector<std::string>& type_names,
    const std::string& encoding = "UTF-8");

/// The cost of treating each type, from rows of a type's name and its cost. Throws `data_error`
/// unless each type has just one, from 0 up.
std::vector<double> read_costs(const std::filesystem::path& path,
                               const std::vector<std::string>& type_names,
                               const std::string& encoding = "UTF-8");

/// Points from rows of x and y, or of longitude and latitude. A header may put them the other way
/// round. Throws `data_error` for a file that cannot be read as such.
std::vector<point> read_points(const std::filesystem::path& path,
                               const std::string& encoding = "UTF-8");

/// For `read_options::windows`, from the columns `start` and `end`. Any other one names the
/// sequence. Throws `data_error` for a file that cannot be read, or has no row.
std::vector<observed_stretch> read_windows(const std::filesystem::path& path,
                                           const std::string& encoding = "UTF-8");

}  // namespace stipple

#ifdef STIPPLE_HEADER_ONLY
#include <stipple/impl/read/read_table.ipp>
#endif
