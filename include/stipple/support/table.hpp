#pragma once

#include <algorithm>
#include <cstddef>
#include <string>
#include <vector>

#include <stipple/support/printable.hpp>

namespace stipple {
namespace text {

/// Cells by row and then column.
using table = std::vector<std::vector<std::string>>;

/// Its first row names the columns.
struct titled_table {
  std::string title{};  ///< Plain text.
  table rows{};         ///< The header, and then the body.
};

/// The first column is set flush left and the others flush right.
inline std::string aligned(table rows) {
  const auto width_of = [](const std::string& cell) -> std::size_t {
    return std::ranges::count_if(cell, [](unsigned char byte) { return (byte & 0xC0U) != 0x80U; });
  };
  std::vector<std::size_t> widths;
  for (auto& row : rows) {
    for (std::string& cell : row) cell = printable(cell);
    widths.resize(std::max(widths.size(), row.size()));
    for (std::size_t i = 0; i < row.size(); ++i) widths[i] = std::max(widths[i], width_of(row[i]));
  }
  std::string text;
  for (const auto& row : rows) {
    for (std::size_t i = 0; i < row.size(); ++i) {
      if (i == 0) text += row[i];
      text.append(widths[i] - width_of(row[i]) + (i == 0 ? 0 : 3), ' ');
      if (i > 0) text += row[i];
    }
    text += '\n';
  }
  return text;
}

}  // namespace text

namespace detail {

using text::aligned;
using text_table = text::table;

}  // namespace detail
}  // namespace stipple
