#pragma once

#include <algorithm>
#include <cstddef>
#include <string>
#include <string_view>

#include <stipple/core/instant.hpp>

namespace stipple::detail {

inline void replace_all(std::string& text, std::string_view old, std::string_view fresh) {
  std::string result;
  std::size_t from = 0;
  for (std::size_t at = 0; (at = text.find(old, from)) != std::string::npos; from = at + old.size())
    result.append(text, from, at - from).append(fresh);
  if (from > 0) text = result.append(text, from);
}

inline std::string lower_case(std::string text) {
  for (char& letter : text)
    letter = letter >= 'A' && letter <= 'Z' ? static_cast<char>(letter - 'A' + 'a') : letter;
  return text;
}

/// A user's text in a message: quoted, short, and without control characters.
inline std::string shown(std::string_view text) {
  std::size_t kept = std::min<std::size_t>(text.size(), 60);
  while (kept > 56 && kept < text.size() && (text[kept] & 0xC0) == 0x80) --kept;
  return concat("'", printable(text.substr(0, kept)), kept < text.size() ? "...'" : "'");
}

/// Whether a spreadsheet would run it, once any apostrophes in front were gone.
inline bool is_formula(std::string_view text) {
  const std::size_t first = text.find_first_not_of("' ");
  return first != std::string_view::npos &&
         std::string_view{"=+-@\t\r"}.find(text[first]) != std::string_view::npos &&
         !parse_number(text);
}

/// A name as a table holds it, which is safe to print.
inline std::string table_spelling(std::string_view name) { return printable(name, U"\t\n"); }

/// A name as one field of CSV. An apostrophe keeps a formula from running.
inline std::string csv_field(std::string_view text) {
  std::string result = concat(is_formula(text) ? "'" : "", table_spelling(text));
  if (text.find_first_of(",;|\t\"\r\n") == std::string_view::npos && trimmed(text) == text &&
      !text.starts_with('#'))
    return result;
  replace_all(result, "\"", "\"\"");
  return concat("\"", result, "\"");
}

/// The name that a field stands for, in one spelling.
inline std::string name_in(std::string_view field) {
  if (field.starts_with('\'') && is_formula(field.substr(1))) field.remove_prefix(1);
  std::string name{field};
  replace_all(name, "\u00A0", " ");
  replace_all(name, "\r\n", "\n");
  return std::string{trimmed(name)};
}

}  // namespace stipple::detail
