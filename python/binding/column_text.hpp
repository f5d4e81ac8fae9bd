#pragma once

// A data frame reaches the commands as the text of a table, made as they read it. So it is checked
// and understood exactly as a file would be.

#include <array>
#include <atomic>
#include <charconv>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <streambuf>
#include <string>
#include <string_view>
#include <utility>
#include <variant>
#include <vector>

#include <stipple/core/wall_clock.hpp>

namespace binding {

/// As one field of CSV.
inline std::string quoted_field(std::string_view text) {
  std::string field = "\"";
  for (const char letter : text) field.append(letter == '"' ? 2 : 1, letter);
  return field + '"';
}

/// NaN is a missing value.
template <class Number>
struct number_cells {
  std::vector<Number> values;

  void write(std::size_t row, std::string& out) const {
    if (std::isnan(values[row])) return;
    std::array<char, 32> digits{};
    out.append(digits.data(),
               std::to_chars(digits.data(), digits.data() + digits.size(), values[row]).ptr);
  }
};

/// Ticks since 1970 on a clock. The least integer is a missing value, as in NumPy.
struct stamp_cells {
  std::vector<std::int64_t> values;
  std::int64_t ticks_a_second = 1;
  /// Of that clock from UTC, such as "+01:00"; or empty.
  std::string offset;

  void write(std::size_t row, std::string& out) const {
    constexpr std::int64_t nanoseconds_a_second = 1'000'000'000;
    if (values[row] == std::numeric_limits<std::int64_t>::min()) return;
    const std::int64_t rest = values[row] % ticks_a_second;
    const stipple::instant reading{
        values[row] / ticks_a_second - (rest < 0 ? 1 : 0),
        (rest < 0 ? rest + ticks_a_second : rest) * (nanoseconds_a_second / ticks_a_second)};
    out.append(stipple::wall_clock{}.text_at(reading)).append(offset);
  }
};

/// Positions among some fields. Any other number is a missing value.
struct label_cells {
  std::vector<std::int64_t> values;
  std::vector<std::string> fields;

  void write(std::size_t row, std::string& out) const {
    if (values[row] >= 0 && values[row] < std::ssize(fields)) out += fields[values[row]];
  }
};

struct column {
  std::string name;
  std::variant<number_cells<double>, number_cells<float>, number_cells<std::int64_t>, stamp_cells,
               label_cells>
      cells;

  [[nodiscard]] std::size_t size() const {
    return std::visit([](const auto& own) { return own.values.size(); }, cells);
  }
};

/// Some columns of one length, as CSV. It refers to them and to the flag, at which it fails.
class column_text final : public std::streambuf {
 public:
  column_text(const std::vector<column>& columns, const std::atomic<bool>& stopped)
      : columns_{&columns}, stopped_{&stopped} {
    for (const column& each : columns)
      text_ += quoted_field(each.name) + (&each == &columns.back() ? '\n' : ',');
    setg(text_.data(), text_.data(), text_.data() + text_.size());
  }

 private:
  int_type underflow() override {
    constexpr std::size_t part_size = std::size_t{1} << 16U;
    if (*stopped_) throw stipple::cancelled{};
    text_.clear();
    for (const std::size_t rows = columns_->empty() ? 0 : columns_->front().size();
         next_ < rows && text_.size() < part_size;)
      add_row(next_++);
    setg(text_.data(), text_.data(), text_.data() + text_.size());
    return text_.empty() ? traits_type::eof() : traits_type::to_int_type(text_[0]);
  }

  void add_row(std::size_t row) {
    const std::size_t start = text_.size();
    for (const column& each : *columns_) {
      std::visit([&](const auto& own) { own.write(row, text_); }, each.cells);
      text_ += ',';
    }
    text_.back() = '\n';
    // An empty line would be passed over, and a missing time must not go unseen.
    if (text_.size() == start + columns_->size()) text_.insert(start, "NaN");
  }

  const std::vector<column>* columns_;
  const std::atomic<bool>* stopped_;
  std::string text_;
  std::size_t next_ = 0;
};

}  // namespace binding
