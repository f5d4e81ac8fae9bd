#pragma once

#include <cstddef>
#include <future>
#include <istream>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <utility>

#include <stipple/impl/read/row_source.hpp>
#include <stipple/support/parallel.hpp>

namespace stipple::detail {

/// Reads a stream row by row. Given more than one thread, a second decodes and splits the next rows
/// meanwhile.
class csv_reader {
 public:
  csv_reader(std::istream& in, std::string name, const std::string& encoding,
             std::size_t threads = 1)
      : source_{std::make_unique<row_source>(in, name, encoding)},
        name_{std::move(name)},
        reads_ahead_{thread_count(threads) > 1} {}

  /// Only before the first row is read.
  [[nodiscard]] row_source& source() { return *source_; }

  /// Moves to the next row, if there is one. It may be empty, or broken.
  bool next() {
    while (next_ == batch_.rows.size()) {
      if (batch_.failure) std::rethrow_exception(batch_.failure);
      if (!take_batch()) return false;
    }
    row_ = batch_.rows[next_++];
    return true;
  }

  void check_quotes() const {
    if (!row_.whole)
      fail<data_error>(place(), ": text follows the closing quote of field ", size());
  }

  [[nodiscard]] std::span<const std::string_view> fields() const {
    return {batch_.fields.data() + row_.first_field, size()};
  }
  [[nodiscard]] std::size_t size() const { return row_.field_count; }
  [[nodiscard]] std::string_view operator[](std::size_t column) const { return fields()[column]; }
  [[nodiscard]] bool is_last() const {
    return batch_.last_content != nullptr &&
           row_.text.data() + row_.text.size() >= batch_.last_content;
  }
  /// The row as it stands in the file.
  [[nodiscard]] std::string_view text() const { return row_.text; }
  /// The file and the line on which the row begins, for messages.
  [[nodiscard]] std::string place() const { return concat(name_, ", line ", row_.line); }
  [[nodiscard]] std::size_t line() const { return row_.line; }
  [[nodiscard]] const std::string& name() const { return name_; }

 private:
  bool take_batch() {
    if (!ahead_.valid() && source_->is_spent()) return false;
    row_batch spent = std::exchange(batch_, {});
    if (ahead_.valid()) {
      batch_ = ahead_.get();
    } else {
      source_->fill(batch_ = std::exchange(spent, {}));
    }
    next_ = 0;
    row_ = {.text = {}, .line = row_.line};
    if (reads_ahead_ && !batch_.failure && !source_->is_spent())
      ahead_ = std::async(std::launch::async | std::launch::deferred,
                          [source = source_.get(), batch = std::move(spent)]() mutable {
                            source->fill(batch);
                            return std::move(batch);
                          });
    return true;
  }

  std::unique_ptr<row_source> source_;  // Apart in memory, since another thread writes to it.
  std::string name_;
  bool reads_ahead_;
  row_batch batch_;
  std::size_t next_ = 0;
  row_batch::row row_;
  std::future<row_batch> ahead_;
};

}  // namespace stipple::detail
