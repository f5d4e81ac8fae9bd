#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <istream>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <stipple/impl/read/cell_text.hpp>
#include <stipple/impl/read/encoding.hpp>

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

/// Reads a stream row by row, in bounded memory.
class csv_reader {
 public:
  csv_reader(std::istream& in, std::string name, const std::string& encoding)
      : source_{in, name, encoding}, name_{std::move(name)} {
    refill();
  }

  /// Before the first row is read: the start of the text, in whole lines if it goes on.
  [[nodiscard]] std::string_view head() const {
    std::size_t length = 0;
    for (int line = 0; line < 4; ++line)
      length = std::min(buffer_.find_first_of("\r\n", length), 2 * longest_row) + 1;
    const std::string_view text =
        std::string_view{buffer_}.substr(0, std::max(length, std::size_t{1} << 17U));
    const std::size_t last = text.find_last_of("\r\n");
    return text.size() == buffer_.size() || last == std::string_view::npos
               ? text
               : text.substr(0, last + 1);
  }

  void separate_by(char separator, std::size_t most_fields) {
    row_ = row_splitter{separator, most_fields};
  }

  /// Passes over some lines of the head, whatever they hold.
  void skip_lines(std::size_t count) {
    for (; count > 0 && position_ < buffer_.size(); --count, ++next_line_) {
      const std::size_t end =
          std::min(buffer_.find_first_of("\r\n", position_), buffer_.size() - 1);
      position_ = end + (buffer_.compare(end, 2, "\r\n") == 0 ? 2 : 1);
    }
  }

  /// Moves to the next row, if there is one. It may be empty, or broken.
  bool next() {
    if (buffer_.size() - position_ <= longest_row && !ended_) refill();
    if (position_ == buffer_.size()) return false;
    line_ = next_line_;
    text_ = std::string_view{buffer_}.substr(position_, longest_row + 1);
    outcome_ = row_.split(text_);
    if (outcome_ == row_splitter::outcome::open_quote)
      fail<data_error>(place(), ": the quote that opens field ", size(), " is never closed",
                       row_.length > longest_row ? " within the limit of a row, 1 MiB" : "");
    if (row_.length > longest_row)
      fail<limit_error>(place(), ": the row is longer than the limit, 1 MiB");
    if (outcome_ == row_splitter::outcome::too_wide)
      fail<limit_error>(place(), ": the row has more columns than the limit, ", most_columns);
    text_ = text_.substr(0, row_.length);
    position_ += row_.length;
    next_line_ += 1 + row_.inner_lines;
    if (row_.quoted) undouble_quotes();
    return true;
  }

  void check_quotes() const {
    if (outcome_ != row_splitter::outcome::whole)
      fail<data_error>(place(), ": text follows the closing quote of field ", size());
  }

  [[nodiscard]] std::span<const std::string_view> fields() const { return row_.fields; }
  [[nodiscard]] std::size_t size() const { return row_.fields.size(); }
  [[nodiscard]] std::string_view operator[](std::size_t column) const {
    return row_.fields[column];
  }
  [[nodiscard]] bool is_last() const {
    return ended_ && buffer_.find_first_not_of(" \t\r\n,;", position_) == std::string::npos;
  }
  /// The row as it stands in the file.
  [[nodiscard]] std::string_view text() const { return text_; }
  /// The file and the line on which the row begins, for messages.
  [[nodiscard]] std::string place() const { return concat(name_, ", line ", line_); }
  [[nodiscard]] std::size_t line() const { return line_; }
  [[nodiscard]] const std::string& name() const { return name_; }

 private:
  void refill() {
    buffer_.erase(0, std::exchange(position_, 0));
    while (buffer_.size() < 4 * longest_row && !ended_) {
      const text_source::outcome read = source_.append_to(buffer_);
      ended_ = read == text_source::outcome::ended;
      if (read != text_source::outcome::not_text) continue;
      fail<data_error>(
          name_, ", line ",
          next_line_ +
              std::max(std::ranges::count(buffer_, '\n'), std::ranges::count(buffer_, '\r')),
          ": this is not text in ", source_.encoding(),
          ". If the file is a text table, name its encoding (--encoding), such as UTF-16, "
          "Windows-1252, Windows-1251 or Shift_JIS");
    }
  }

  void undouble_quotes() {
    mended_.clear();
    mended_.reserve(text_.size());
    for (std::string_view& field : row_.fields) {
      if (field.find("\"\"") == std::string_view::npos) continue;
      std::string whole{field};
      replace_all(whole, "\"\"", "\"");
      mended_ += whole;
      field = std::string_view{mended_}.substr(mended_.size() - whole.size());
    }
  }

  text_source source_;
  std::string name_;
  std::string buffer_;
  std::string mended_;
  std::string_view text_;
  std::size_t position_ = 0;
  bool ended_ = false;
  row_splitter row_{','};
  row_splitter::outcome outcome_{};
  std::size_t line_ = 1;
  std::size_t next_line_ = 1;
};

}  // namespace stipple::detail
