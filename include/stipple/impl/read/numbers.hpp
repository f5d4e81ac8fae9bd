#pragma once

#include <algorithm>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

#include <stipple/impl/read/cell_text.hpp>

namespace stipple::detail {

/// A number with this decimal mark. Thousands may be set apart by the other mark, a space or an
/// apostrophe.
inline std::optional<double> parse_number_with(std::string_view given, char mark) {
  if (given.size() > 400 || given.find_first_of("0123456789") == std::string_view::npos) return {};
  std::string text{given};
  replace_all(text, "\u2212", "-");
  for (const std::string_view space : {"\u00A0", "\u202F", "'", "\u2019"})
    replace_all(text, space, " ");
  text = std::string{trimmed(text)};
  const std::size_t first = std::min(text.find_first_not_of("+-"), text.size());
  const std::size_t end = std::min(text.find_first_of(std::string{mark} + "eE"), text.size());
  const std::size_t group = text.find_first_of(mark == '.' ? ", " : ". ");
  if (group != std::string::npos) {
    if (group >= end || group == first || group > first + 3 || text[first] == '0' ||
        (end - group) % 4 != 0)
      return {};
    const char between = text[group];
    for (std::size_t at = end; at > group; at -= 4) {
      if (text[at - 4] != between) return {};
      text.erase(at - 4, 1);
    }
    if (text.find(mark == '.' ? ',' : '.') != std::string::npos) return {};
  }
  std::ranges::replace(text, mark, '.');
  return parse_number(text);
}

inline bool is_number(std::string_view text) {
  return parse_number_with(text, '.') || parse_number_with(text, ',');
}

/// The decimal mark that a number must have, or 0 if it could have either.
inline char mark_shown_by(std::string_view text) {
  const bool point = parse_number_with(text, '.').has_value();
  if (point == parse_number_with(text, ',').has_value()) return 0;
  return point ? '.' : ',';
}

/// Reads the numbers of one column, all with one decimal mark.
class number_reader {
 public:
  /// With 0, the first number that has a mark settles it.
  explicit number_reader(char mark = 0) : mark_{mark} {}

  std::optional<double> read(std::string_view text) {
    if (mark_ != ',') {
      if (const std::optional<double> plain = parse_number(text)) {
        if (mark_ == 0 && text.find('.') != std::string_view::npos) mark_ = '.';
        return plain;
      }
    } else if (text.find('.') == std::string_view::npos) {
      scratch_ = text;
      std::ranges::replace(scratch_, ',', '.');
      if (const std::optional<double> plain = parse_number(scratch_)) return plain;
    }
    if (mark_ == 0) mark_ = mark_shown_by(text);
    if (mark_ == 0 && text.find(',') != std::string_view::npos) return {};
    return parse_number_with(text, mark_ == 0 ? '.' : mark_);
  }

  /// Why a text was not read.
  [[nodiscard]] std::string_view problem_with(std::string_view text) const {
    if (!is_number(text)) return "is not a finite number";
    if (mark_ == 0)
      return "may have a decimal comma or a comma between thousands; give the decimal mark "
             "(--decimal)";
    return mark_ == '.' ? "has a decimal comma, but the numbers are read with a point (--decimal)"
                        : "has a decimal point, but the numbers are read with a comma (--decimal)";
  }

 private:
  char mark_;
  std::string scratch_;
};

}  // namespace stipple::detail
