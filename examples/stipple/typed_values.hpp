#pragma once

// Checks of the values that are typed after options.

#include <algorithm>
#include <cmath>
#include <optional>
#include <string>
#include <vector>

#include <CLI/CLI.hpp>

#include <stipple/support/text.hpp>

namespace program {

inline CLI::Validator one_of(const std::vector<std::string>& choices) {
  return CLI::IsMember{choices};
}

inline CLI::Validator at_least(int least) {
  constexpr double most = 1e15;
  return {[least](const std::string& text) -> std::string {
            const double value = stipple::text::parse_number(text).value_or(least - 1);
            if (value > most) return "'" + text + "' is too large";
            return value < least ? stipple::text::concat("must be at least ", least, ", got ", text)
                                 : "";
          },
          ""};
}

/// Checks a value as it was typed, and spells a whole number as CLI11 must have it: that would take
/// 010 as octal, nan as a number, and an empty text as none at all.
inline std::string plain_value(const std::string& type, std::string& text) {
  if (text.empty()) return "the value is empty";
  if (!type.starts_with("UINT") && !type.starts_with("FLOAT")) return "";
  const std::optional<double> number = stipple::text::parse_number(text);
  if (!number) return "'" + text + "' is not a finite number";
  if (type.starts_with("FLOAT")) return "";
  if (*number < 0 || *number != std::floor(*number) || *number >= 0x1p64)
    return "'" + text + "' is not a whole number from 0";
  if (text.find_first_not_of("0123456789") != std::string::npos)
    text = stipple::text::decimals(*number, 0);
  text.erase(0, std::min(text.find_first_not_of('0'), text.size() - 1));
  return "";
}

inline void take_plain_values(CLI::App& command) {
  for (CLI::Option* const option : command.get_options()) {
    if (option->get_expected_min() == 0) continue;
    option->transform(CLI::Validator{
        [type = option->get_type_name()](std::string& text) { return plain_value(type, text); },
        ""});
  }
}

}  // namespace program
