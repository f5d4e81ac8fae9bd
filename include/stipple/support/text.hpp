#pragma once

#include <array>
#include <charconv>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <optional>
#include <sstream>
#include <string>
#include <string_view>
#include <type_traits>

#include <stipple/support/printable.hpp>

namespace stipple {

/// Words and numbers, spelled as the library spells them.
namespace text {

/// The shortest text that reads back as the same number, in any locale.
inline std::string to_text(double value) {
  std::array<char, 32> buffer{};
  return {buffer.data(), std::to_chars(buffer.data(), buffer.data() + buffer.size(), value).ptr};
}
/// A copy, so that `concat` takes words and numbers alike.
inline std::string to_text(std::string_view text) { return std::string{text}; }
/// In decimal, without separators.
template <std::integral Integer>
std::string to_text(Integer value) {
  return std::to_string(value);
}

/// To so many significant digits, unless the format is another. It is the same in any locale.
inline std::string rounded(double value, int digits = 6,
                           std::chars_format format = std::chars_format::general) {
  std::array<char, 400> buffer{};
  char* const first = buffer.data();
  return {first, std::to_chars(first, first + buffer.size(), value, format, digits).ptr};
}

/// With so many digits after the point.
inline std::string decimals(double value, int places) {
  return rounded(value, places, std::chars_format::fixed);
}

/// Adds a part as `to_text` spells it. Kept out of line, so that a message adds little code where
/// it is made.
template <class Part>
[[gnu::noinline]] void append(std::string& text, Part part) {
  text += to_text(part);
}

/// Texts and numbers joined, each as `to_text` spells it.
template <class... Parts>
std::string concat(const Parts&... parts) {
  std::string text;
  (append<std::conditional_t<std::is_arithmetic_v<Parts>, Parts, std::string_view>>(text, parts),
   ...);
  return text;
}

/// "1 event", "2 events".
inline std::string counted(std::size_t count, std::string_view noun) {
  return concat(count, " ", noun, count == 1 ? "" : "s");
}

/// Names joined by commas; a long list ends with how many more there are.
template <class Names>
std::string listed(const Names& names, std::size_t most = 12) {
  std::string text;
  std::size_t shown = 0;
  for (const auto& name : names) {
    if (shown == most) return concat(text, " and ", names.size() - most, " more");
    text += concat(shown++ == 0 ? "" : ", ", printable(to_text(name)));
  }
  return text;
}

/// Without the spaces and tabs at either end.
inline std::string_view trimmed(std::string_view text) {
  while (!text.empty() && (text.front() == ' ' || text.front() == '\t')) text.remove_prefix(1);
  while (!text.empty() && (text.back() == ' ' || text.back() == '\t')) text.remove_suffix(1);
  return text;
}

/// A finite number and nothing else.
inline std::optional<double> parse_number(std::string_view text) {
  if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
  double value = 0;
#ifdef __cpp_lib_to_chars
  const auto [end, problem] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (problem != std::errc{} || end != text.data() + text.size() || !std::isfinite(value))
    return {};
#else
  // libc++ has no from_chars for a double before version 20.
  if (text.starts_with('+') || text.find_first_not_of("0123456789+-.eE") != text.npos) return {};
  std::istringstream in{std::string{text}};
  in.imbue(std::locale::classic());
  if (!(in >> value) || !in.eof()) return {};
#endif
  return value;
}

}  // namespace text

namespace detail {

using text::to_text, text::rounded, text::decimals, text::concat, text::counted, text::listed,
    text::parse_number, text::trimmed;

}  // namespace detail
}  // namespace stipple
