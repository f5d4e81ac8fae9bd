#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace stipple {
namespace detail {

inline constexpr char32_t replacement_character = 0xFFFD;

/// Takes the first character off UTF-8 text. A byte that starts none gives the replacement
/// character.
inline char32_t take_character(std::string_view& text) {
  const auto lead = static_cast<unsigned char>(text.front());
  text.remove_prefix(1);
  if (lead < 0x80) return lead;
  const std::size_t more = 1U + (lead >= 0xE0 ? 1U : 0U) + (lead >= 0xF0 ? 1U : 0U);
  if (lead < 0xC2 || lead > 0xF4 || text.size() < more) return replacement_character;
  char32_t code = lead & 0x3FU >> more;
  for (const char byte : text.substr(0, more)) {
    if ((byte & 0xC0) != 0x80) return replacement_character;
    code = code << 6U | static_cast<char32_t>(byte & 0x3F);
  }
  text.remove_prefix(more);
  const bool overlong = more > 1 && code < (more == 2 ? 0x800U : 0x10000U);
  const bool surrogate = code >= 0xD800 && code < 0xE000;
  return overlong || surrogate || code > 0x10FFFF ? replacement_character : code;
}

/// Whether a terminal would obey it: a control code, or an override of the direction of writing.
inline bool is_control(char32_t code) {
  return code < 0x20 || (code >= 0x7F && code < 0xA0) || (code >= 0x202A && code <= 0x202E) ||
         (code >= 0x2066 && code <= 0x2069);
}

}  // namespace detail

namespace text {

/// Valid UTF-8 in which control characters, other than those `kept`, are spelled as in JSON.
inline std::string printable(std::string_view text, std::u32string_view kept = U"") {
  std::string result;
  while (!text.empty()) {
    const char* const first = text.data();
    const char32_t code = detail::take_character(text);
    if (detail::is_control(code) && kept.find(code) == std::u32string_view::npos) {
      result += "\\u";
      for (const unsigned shift : {12U, 8U, 4U, 0U})
        result += "0123456789abcdef"[code >> shift & 0xFU];
    } else if (code == detail::replacement_character) {
      result += "\uFFFD";
    } else {
      result.append(first, text.data());
    }
  }
  return result;
}

}  // namespace text

namespace detail {

using text::printable;

}  // namespace detail
}  // namespace stipple
