#pragma once

#include <algorithm>
#include <cstddef>
#include <exception>
#include <forward_list>
#include <istream>
#include <memory>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <stipple/impl/read/encoding.hpp>
#include <stipple/impl/read/row_splitter.hpp>

namespace stipple::detail {

/// Some rows in a row, with their fields.
struct row_batch {
  struct row {
    /// As it stands in the file.
    std::string_view text;
    std::size_t line = 1;
    std::size_t first_field = 0;
    std::size_t field_count = 0;
    bool whole = true;
  };

  std::vector<row> rows;
  std::vector<std::string_view> fields;
  /// What went wrong after these rows, if anything.
  std::exception_ptr failure;
  /// The rows that end here or later have nothing of note after them; or null.
  const char* last_content = nullptr;

  // What the views refer to.
  std::shared_ptr<const std::string> text;
  std::forward_list<std::string> mended;
};

/// Splits a stream into batches of rows, in bounded memory.
class row_source {
 public:
  row_source(std::istream& in, const std::string& name, const std::string& encoding)
      : source_{in, name, encoding}, name_{name} {
    while (buffer_->size() < 4 * longest_row && !ended_) read_more();
  }

  /// Before the first row is read: the start of the text, in whole lines if it goes on.
  [[nodiscard]] std::string_view head() const {
    const std::string_view all = *buffer_;
    std::size_t length = 0;
    for (int line = 0; line < 4; ++line)
      length = std::min(all.find_first_of("\r\n", length), 2 * longest_row) + 1;
    const std::string_view text = all.substr(0, std::max(length, std::size_t{1} << 17U));
    const std::size_t last = text.find_last_of("\r\n");
    return text.size() == all.size() || last == std::string_view::npos ? text
                                                                       : text.substr(0, last + 1);
  }

  /// Before the first row is read: passes over some lines, whatever they hold.
  void start_at(std::size_t lines_before, char separator, std::size_t most_fields) {
    splitter_ = row_splitter{separator, most_fields};
    for (; lines_before > 0 && position_ < buffer_->size(); --lines_before, ++line_) {
      const std::size_t end =
          std::min(buffer_->find_first_of("\r\n", position_), buffer_->size() - 1);
      position_ = end + (buffer_->compare(end, 2, "\r\n") == 0 ? 2 : 1);
    }
  }

  [[nodiscard]] bool is_spent() const { return ended_ && position_ == buffer_->size(); }

  /// Errors go into the batch, so that the rows before them are seen first.
  void fill(row_batch& batch) {
    batch.rows.clear();
    batch.fields.clear();
    batch.mended.clear();
    try {
      while (buffer_->size() - position_ <= longest_row + batch_bytes && !ended_) {
        make_room();
        read_more();
      }
      batch.text = buffer_;
      batch.last_content =
          ended_ ? buffer_->data() + (buffer_->find_last_not_of(" \t\r\n,;") + 1) : nullptr;
      for (const std::size_t end = std::min(position_ + batch_bytes, buffer_->size());
           position_ < end;)
        add_row(batch);
    } catch (...) {
      batch.failure = std::current_exception();
    }
  }

 private:
  static constexpr std::size_t batch_bytes = std::size_t{1} << 19U;

  /// Earlier batches refer to the buffer, which must therefore never move.
  void make_room() {
    if (buffer_->capacity() - buffer_->size() >= text_source::most_appended) return;
    auto fresh = std::make_shared<std::string>();
    fresh->reserve(8 * longest_row);
    fresh->append(*buffer_, std::exchange(position_, 0));
    buffer_ = std::move(fresh);
  }

  void read_more() {
    const text_source::outcome read = source_.append_to(*buffer_);
    ended_ = read == text_source::outcome::ended;
    if (read != text_source::outcome::not_text) return;
    const std::string_view ahead = std::string_view{*buffer_}.substr(position_);
    fail<data_error>(
        name_, ", line ",
        line_ + std::max(std::ranges::count(ahead, '\n'), std::ranges::count(ahead, '\r')),
        ": this is not text in ", source_.encoding(),
        ". If the file is a text table, name its encoding (--encoding), such as UTF-16, "
        "Windows-1252, Windows-1251 or Shift_JIS");
  }

  void add_row(row_batch& batch) {
    const std::string_view text = std::string_view{*buffer_}.substr(position_, longest_row + 1);
    const row_splitter::outcome outcome = splitter_.split(text);
    const auto place = [this] { return concat(name_, ", line ", line_); };
    if (outcome == row_splitter::outcome::open_quote)
      fail<data_error>(place(), ": the quote that opens field ", splitter_.fields.size(),
                       " is never closed",
                       splitter_.length > longest_row ? " within the limit of a row, 1 MiB" : "");
    if (splitter_.length > longest_row)
      fail<limit_error>(place(), ": the row is longer than the limit, 1 MiB");
    if (outcome == row_splitter::outcome::too_wide)
      fail<limit_error>(place(), ": the row has more columns than the limit, ", most_columns);
    batch.rows.push_back({text.substr(0, splitter_.length), line_, batch.fields.size(),
                          splitter_.fields.size(), outcome == row_splitter::outcome::whole});
    for (const std::string_view field : splitter_.fields) {
      batch.fields.emplace_back(field.data(), field.size());
      if (!splitter_.quoted || field.find("\"\"") == std::string_view::npos) continue;
      replace_all(batch.mended.emplace_front(field), "\"\"", "\"");
      batch.fields.back() = batch.mended.front();
    }
    position_ += splitter_.length;
    line_ += 1 + splitter_.inner_lines;
  }

  text_source source_;
  std::string name_;
  std::shared_ptr<std::string> buffer_ = std::make_shared<std::string>();
  std::size_t position_ = 0;
  std::size_t line_ = 1;
  bool ended_ = false;
  row_splitter splitter_{','};
};

}  // namespace stipple::detail
