#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <string_view>
#include <vector>

#include <stipple/impl/read/cell_text.hpp>

namespace stipple::detail {

inline constexpr std::size_t longest_row = std::size_t{1} << 20U;
inline constexpr std::size_t most_columns = 10'000;
/// Stands for the separator of a file with one column.
inline constexpr char no_separator = '\n';

/// Splits rows into fields. Quotes are as in RFC 4180, any line end will do, and a run of spaces as
/// the separator counts as one.
class row_splitter {
 public:
  enum class outcome { whole, open_quote, text_after_quote, too_wide };

  /// They refer to the text, and still have their doubled quotes.
  std::vector<std::string_view> fields;
  /// Of the row, with its line end; and the line ends inside its quotes.
  std::size_t length = 0;
  std::size_t inner_lines = 0;
  bool quoted = false;

  explicit row_splitter(char separator, std::size_t most_fields = most_columns)
      : separator_{separator}, most_fields_{most_fields} {
    for (const char letter : {separator, '\n', '\r', separator == ' ' ? '\t' : '\n'})
      ends_.at(static_cast<unsigned char>(letter)) = true;
  }

  /// Takes the first row of a text.
  outcome split(std::string_view text) {
    fields.clear();
    inner_lines = 0;
    quoted = false;
    std::size_t at = 0;
    outcome result = outcome::whole;
    // A comment may hold a lone quote.
    const bool has_quotes = !text.starts_with("# ");
    while (result == outcome::whole) {
      at = past_spaces(text, at);
      if (has_quotes && at < text.size() && text[at] == '"') {
        result = take_quoted(text, at);
      } else {
        const std::size_t first = at;
        while (at < text.size() && !ends_field(text[at])) ++at;
        fields.push_back(trimmed({text.data() + first, at - first}));
      }
      if (fields.size() > most_fields_) result = outcome::too_wide;
      if (separator_ == ' ') at = past_spaces(text, at);
      if (at == text.size() || text[at] == '\n' || text[at] == '\r') break;
      if (separator_ != ' ') ++at;
    }
    if (result != outcome::whole) at = std::min(text.find_first_of("\r\n", at), text.size());
    if (at < text.size() && text[at] == '\r') ++at;
    length = at < text.size() && text[at] == '\n' ? at + 1 : at;
    return result;
  }

 private:
  [[nodiscard]] bool ends_field(unsigned char letter) const { return ends_[letter]; }

  [[nodiscard]] std::size_t past_spaces(std::string_view text, std::size_t at) const {
    while (at < text.size() && (text[at] == ' ' || (text[at] == '\t' && separator_ != '\t'))) ++at;
    return at;
  }

  outcome take_quoted(std::string_view text, std::size_t& at) {
    quoted = true;
    const std::size_t first = at + 1;
    std::size_t close = text.find('"', first);
    while (close < text.size() - 1 && text[close + 1] == '"') close = text.find('"', close + 2);
    fields.push_back(text.substr(first, close - first));
    inner_lines += std::ranges::count(fields.back(), '\n');
    if (close == std::string_view::npos) {
      at = text.size();
      return outcome::open_quote;
    }
    fields.back() = trimmed(fields.back());
    at = separator_ == ' ' ? close + 1 : past_spaces(text, close + 1);
    return at == text.size() || ends_field(text[at]) ? outcome::whole : outcome::text_after_quote;
  }

  char separator_;
  std::size_t most_fields_;
  std::array<bool, 256> ends_{};
};

}  // namespace stipple::detail
