#pragma once

#include <algorithm>
#include <cstddef>
#include <istream>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <stipple/support/error.hpp>

namespace stipple::detail {

inline std::string_view trimmed(std::string_view text) {
  while (!text.empty() && (text.front() == ' ' || text.front() == '\t')) text.remove_prefix(1);
  while (!text.empty() && (text.back() == ' ' || text.back() == '\t')) text.remove_suffix(1);
  return text;
}

/// A user's text in a message: quoted, short, and without control characters.
inline std::string shown(std::string_view text) {
  std::string result{text.substr(0, 60)};
  std::ranges::replace_if(
      result, [](unsigned char byte) { return byte < 0x20; }, '?');
  return concat("'", result, text.size() > 60 ? "...'" : "'");
}

inline std::string csv_field(std::string_view text) {
  if (text.find_first_of(",;\t\"\r\n") == std::string_view::npos && trimmed(text) == text)
    return std::string{text};
  std::string result = "\"";
  for (const char letter : text) result.append(letter == '"' ? 2 : 1, letter);
  return result + '"';
}

/// Reads rows of UTF-8 text, split by the comma, semicolon or tab that the first row has most of.
/// Quotes are as in RFC 4180, any line end will do, and empty lines are passed over.
class csv_reader {
 public:
  csv_reader(std::istream& in, std::string name) : in_{&in}, name_{std::move(name)} {
    refill();
    const std::string_view head = buffer_;
    if (head.find('\0') != std::string_view::npos)
      fail<data_error>(name_, ": this is not UTF-8 text; save it as CSV in UTF-8");
    if (head.starts_with("\xEF\xBB\xBF")) position_ = 3;
    choose_separator(head.substr(std::min(head.find_first_not_of("\r\n", position_), head.size())));
  }

  /// Moves to the next row, if there is one.
  bool next() {
    first_empty_line_ = 0;
    while (peek() != end_of_file) {
      line_ = next_line_;
      count_ = 0;
      while (read_field()) {
      }
      if (count_ > 1 || !fields_[0].empty() || quoted_) return true;
      if (first_empty_line_ == 0) first_empty_line_ = line_;
    }
    return false;
  }

  [[nodiscard]] std::size_t size() const { return count_; }
  [[nodiscard]] std::string_view operator[](std::size_t column) const { return fields_[column]; }
  /// The file and the line on which the row begins, for messages.
  [[nodiscard]] std::string place() const { return concat(name_, ", line ", line_); }
  /// The first empty line right before this row, or 0.
  [[nodiscard]] std::size_t first_empty_line() const { return first_empty_line_; }
  [[nodiscard]] const std::string& name() const { return name_; }

 private:
  static constexpr int end_of_file = -1;

  void refill() {
    buffer_.resize(std::size_t{1} << 16U);
    in_->read(buffer_.data(), static_cast<std::streamsize>(buffer_.size()));
    if (in_->bad()) fail<data_error>(name_, ": cannot be read");
    buffer_.resize(in_->gcount());
    position_ = 0;
  }

  int peek() {
    if (position_ == buffer_.size()) refill();
    return buffer_.empty() ? end_of_file : static_cast<unsigned char>(buffer_[position_]);
  }

  bool take(char wanted) {
    if (peek() != wanted) return false;
    ++position_;
    return true;
  }

  void choose_separator(std::string_view head) {
    std::string outside;
    for (bool in_quotes = false; const char letter : head) {
      in_quotes = in_quotes != (letter == '"');
      if (!in_quotes && (letter == '\n' || letter == '\r')) break;
      if (!in_quotes) outside += letter;
    }
    for (const char other : {';', '\t'}) {
      if (std::ranges::count(outside, other) > std::ranges::count(outside, separator_))
        separator_ = other;
    }
  }

  /// Whether the row goes on after this field.
  bool read_field() {
    if (count_ == fields_.size()) fields_.emplace_back();
    std::string& field = fields_[count_++];
    field.clear();
    while (take(' ')) {
    }
    quoted_ = take('"');
    if (quoted_) read_quoted(field);
    const std::size_t kept = field.size();
    while (peek() != end_of_file) {
      const auto ends = [this](char letter) {
        return letter == separator_ || letter == '\n' || letter == '\r';
      };
      const std::size_t stop =
          std::find_if(buffer_.begin() + position_, buffer_.end(), ends) - buffer_.begin();
      field.append(buffer_, position_, stop - position_);
      position_ = stop;
      if (stop < buffer_.size()) break;
    }
    while (field.size() > kept && (field.back() == ' ' || field.back() == '\t')) field.pop_back();
    if (quoted_ && field.size() > kept)
      fail<data_error>(place(), ": text follows the closing quote of field ", count_);
    if (take(separator_)) return true;
    take('\r');
    take('\n');
    ++next_line_;
    return false;
  }

  void read_quoted(std::string& field) {
    while (!take('"') || peek() == '"') {
      if (peek() == end_of_file)
        fail<data_error>(place(), ": the quote that opens field ", count_, " is never closed");
      if (peek() == '\n') ++next_line_;
      field += buffer_[position_++];
    }
  }

  std::istream* in_;
  std::string name_;
  std::string buffer_;
  std::size_t position_ = 0;
  char separator_ = ',';
  std::vector<std::string> fields_;
  std::size_t count_ = 0;
  bool quoted_ = false;
  std::size_t line_ = 1;
  std::size_t next_line_ = 1;
  std::size_t first_empty_line_ = 0;
};

}  // namespace stipple::detail
