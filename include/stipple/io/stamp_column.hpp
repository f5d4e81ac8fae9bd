#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <stipple/io/columns.hpp>

namespace stipple::detail {

/// The dates or Unix times of a file. Until a date shows whether days or months come first, both
/// readings are kept.
class stamp_column {
 public:
  std::vector<instant> stamps;

  stamp_column(const table_reader& table, const column_choice& chosen, const read_options& options)
      : table_{&table},
        chosen_{&chosen},
        options_{&options},
        dates_{options.date_format},
        packed_{chosen.clock && table.layout().any_in(*chosen.clock, [](std::string_view text) {
          return (text.size() == 3 || text.size() == 4) && all_digits(text);
        })} {}

  /// A stamp spelled as the options say, or in ISO 8601.
  [[nodiscard]] std::optional<instant> parse(std::string_view text) const {
    if (options_->epoch && parse_number(text))
      return parse_epoch(text, static_cast<std::int64_t>(nanoseconds_in(*options_->epoch)));
    if (const std::optional<instant> found = parse_iso(text)) return found;
    const auto read = [&](bool day_first) {
      const std::optional<instant> found = dates_.read(text, "", day_first);
      // A split date and time, joined by a space.
      const std::size_t space = text.rfind(' ');
      return found || space == std::string_view::npos
                 ? found
                 : dates_.read(text.substr(0, space), text.substr(space + 1), day_first);
    };
    if (day_first_) return read(*day_first_);
    const std::optional<instant> by_day = read(true);
    const std::optional<instant> by_month = read(false);
    if (by_day && by_month && by_day != by_month)
      fail(shown(text), " may have its day or its month first; write it as YYYY-MM-DD");
    return by_day ? by_day : by_month;
  }

  /// Adds the present row's, or refuses it and changes nothing.
  void add() {
    const std::string_view date = table_->text(chosen_->time);
    std::string_view clock = chosen_->clock ? table_->text(*chosen_->clock) : "";
    // A spreadsheet drops the zeros of 0005.
    if (packed_ && clock.size() < 4 && all_digits(clock))
      clock = padded_ = concat(std::string(4 - clock.size(), '0'), clock);
    std::optional<instant> found;
    if (options_->epoch) found = parse(date);
    if (options_->epoch && !found)
      table_->refuse(chosen_->time, date,
                     concat("is not a Unix time in ", name_of(*options_->epoch)));
    if (!found && clock.empty() && dates_.format().empty()) found = parse_iso(date);
    if (!found) found = read_spelled(date, clock);
    if (!found &&
        !std::ranges::all_of(concat(date, clock), [](unsigned char byte) { return byte < 0x80; }))
      found = read_spelled(with_plain_spaces(date), with_plain_spaces(clock));
    if (!found) refuse(chosen_->clock ? concat(date, " ", clock) : std::string{date});
    stamps.push_back(*found);
  }

  void settle_order() {
    if (!day_first_ && !by_month_.empty())
      fail<data_error>(first_doubt_,
                       " may have its day or its month first, and no date in the file tells which; "
                       "give --date-format, such as %m/%d/%Y or %d/%m/%Y");
    for (const auto& [row, moment] : by_month_) stamps[row] = *day_first_ ? stamps[row] : moment;
  }

 private:
  static bool all_digits(std::string_view text) {
    return text.find_first_not_of("0123456789") == std::string_view::npos;
  }

  static std::string with_plain_spaces(std::string_view text) {
    std::string result = name_in(text);
    replace_all(result, "\u202F", " ");
    return result;
  }

  std::optional<instant> read_spelled(std::string_view date, std::string_view clock) {
    const std::optional<instant> found = dates_.read(date, clock, day_first_.value_or(true));
    if (day_first_) return found;
    const std::optional<instant> other = dates_.read(date, clock, false);
    if (found && other && found != other) {
      if (by_month_.empty())
        first_doubt_ = concat(table_->row().place(), ", column ",
                              shown(table_->names()[chosen_->time]), ": ", shown(date));
      by_month_.emplace_back(stamps.size(), *other);
    }
    if (found.has_value() != other.has_value()) day_first_ = found.has_value();
    return found ? found : other;
  }

  [[noreturn]] void refuse(const std::string& text) const {
    if (!dates_.format().empty())
      table_->refuse(chosen_->time, text,
                     concat("is not a valid date of the format ", shown(options_->date_format)));
    if (stamps.empty())
      table_->refuse(
          chosen_->time, text,
          "is neither a finite number nor a valid date, such as 2021-03-01 12:30:05; give any "
          "other spelling with --date-format");
    const std::string_view order =
        day_first_.value_or(true) ? ", with the day first" : ", with the month first";
    table_->refuse(
        chosen_->time, text,
        concat("is not a valid date, as the rows before it are", day_first_ ? order : ""));
  }

  const table_reader* table_;
  const column_choice* chosen_;
  const read_options* options_;
  date_reader dates_;
  bool packed_;
  std::string padded_;
  std::optional<bool> day_first_;
  std::vector<std::pair<std::size_t, instant>>
      by_month_;  // Rows in doubt, read with the month first.
  std::string first_doubt_;
};

}  // namespace stipple::detail
