#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <stipple/impl/read/columns.hpp>

namespace stipple::detail {

/// A date from several cells of a row: year, month and day, or a whole date; then any hour, minute
/// and second. The last of those may have a fraction.
inline std::optional<stamp> stamp_in_cells(table_reader& table,
                                           std::span<const std::size_t> columns) {
  const auto whole = [&](std::size_t column) -> std::int64_t {
    const double value = table.number(column);
    return value == std::floor(value) && std::abs(value) < 1e6 ? std::llround(value) : -1;
  };
  date_fields fields;
  const std::string_view first = table.text(columns[0]);
  if (scanner in{first}; !is_number(first)) {
    // Only a date with its year first leaves no doubt of the order.
    if (in.digits_ahead() != 4 || !take_date(in, true, fields) || !in.done()) return {};
    columns = columns.subspan(1);
  } else {
    fields.year = whole(columns[0]);
    if (fields.year >= 0 && fields.year < 100)
      table.refuse(columns[0], first,
                   "is no whole year; name the year, the month and the day in that order, or give "
                   "--date-format, such as '%y %m %d'");
    if (scanner name{table.text(columns[1])}; !fields.take_month_name(name))
      fields.month = whole(columns[1]);
    fields.day = whole(columns[2]);
    columns = columns.subspan(3);
  }
  if (columns.size() == 1 && !is_number(table.text(columns[0])))
    return fields.take_whole_clock(table.text(columns[0])) ? fields.written() : std::nullopt;
  double seconds = 0;
  for (double length = 3600; const std::size_t column : columns) {
    const double value =
        column == columns.back() ? table.number(column) : static_cast<double>(whole(column));
    // Seconds may have been rounded up to 60.
    if (value < 0 || value >= (length == 3600 ? 25 : 60 + (length == 1 ? 1 : 0)) || length < 1)
      return {};
    seconds += value * std::exchange(length, length / 60);
  }
  std::optional<stamp> result = fields.written();
  if (!result || seconds > seconds_a_day + 1) return {};
  result->reading = normalised(result->reading.seconds, std::llround(seconds * 1e9));
  return result;
}

/// The dates or Unix times of a file, as they are written. Until a date shows whether days or
/// months come first, both readings are kept.
class stamp_column {
 public:
  static constexpr std::int32_t no_offset = 1 << 30;

  std::vector<instant> readings;
  std::vector<std::int32_t> offsets;

  /// `zone` is the named zone that stamps without an offset are in, if there is one.
  stamp_column(table_reader& table, const column_choice& chosen, const read_options& options,
               std::optional<wall_clock> zone)
      : table_{&table},
        epoch_{options.epoch},
        zone_{std::move(zone)},
        format_{chosen.date_format},
        dates_{format_},
        packed_{chosen.time.size() == 2 &&
                table.layout().any_in(chosen.time[1], [](std::string_view text) {
                  return (text.size() == 3 || text.size() == 4) && all_digits(text);
                })} {}

  /// A stamp spelled as those of the file are, or in ISO 8601.
  [[nodiscard]] std::optional<stamp> parse(std::string_view text) const {
    if (epoch_ && parse_number(text)) {
      const auto moment = parse_epoch(text, static_cast<std::int64_t>(nanoseconds_in(*epoch_)));
      return moment ? std::optional{stamp{*moment, 0}} : std::nullopt;
    }
    // Under %Y-%d-%m, the file's own spelling looks like ISO 8601.
    if (const auto found = dates_.has_format() ? dates_.read(text, "", true) : std::nullopt)
      return found;
    const auto read = [&](bool day_first) {
      if (const std::optional<stamp> found = date_reader{}.read(text, "", day_first)) return found;
      // A split date and time, joined by a space.
      const std::size_t space = text.rfind(' ');
      return space == std::string_view::npos
                 ? std::nullopt
                 : dates_.read(text.substr(0, space), text.substr(space + 1), day_first);
    };
    if (day_first_) return read(*day_first_);
    const std::optional<stamp> by_day = read(true);
    const std::optional<stamp> by_month = read(false);
    if (by_day && by_month && by_day != by_month)
      fail(shown(text), " may have its day or its month first; write it as YYYY-MM-DD");
    return by_day ? by_day : by_month;
  }

  /// Adds the one in these cells of the present row, or refuses it and changes nothing.
  void add(std::span<const std::size_t> columns) {
    const std::size_t doubtful = by_month_.size();
    std::optional<stamp> found = columns.size() > 2 && !dates_.has_format()
                                     ? stamp_in_cells(*table_, columns)
                                     : read(columns);
    if (!found) refuse(columns, problem());
    if (!zone_name_.empty() && !found->offset)
      found->offset = offset_named(columns, found->reading);
    if (zone_ && !found->offset && doubtful == by_month_.size())
      check_exists(columns, found->reading);
    readings.push_back(found->reading);
    offsets.push_back(static_cast<std::int32_t>(found->offset.value_or(no_offset)));
  }

  void settle_order() {
    if (!day_first_ && !by_month_.empty())
      fail<data_error>(first_doubt_,
                       " may have its day or its month first, and no date in the file tells which; "
                       "give --date-format, such as %m/%d/%Y or %d/%m/%Y");
    for (const auto& [row, reading] : by_month_)
      readings[row] = *day_first_ ? readings[row] : reading;
  }

 private:
  static bool all_digits(std::string_view text) {
    return scanner{text}.digits_ahead() == text.size();
  }

  static std::string with_plain_spaces(std::string_view text) {
    std::string result = name_in(text);
    replace_all(result, "\u202F", " ");
    return result;
  }

  [[nodiscard]] std::string joined(std::span<const std::size_t> columns) const {
    std::string text;
    for (const std::size_t column : columns)
      text += concat(text.empty() ? "" : " ", table_->text(column));
    return text;
  }

  std::optional<stamp> read(std::span<const std::size_t> columns) {
    std::string_view date = table_->text(columns[0]);
    if (epoch_) return parse_number(date) ? parse(date) : std::nullopt;
    if (columns.size() > 2) date = scratch_ = joined(columns);
    std::string_view clock = columns.size() == 2 ? table_->text(columns[1]) : "";
    // A spreadsheet drops the zeros of 0005.
    if (packed_ && clock.size() < 4 && all_digits(clock))
      clock = scratch_ = concat(std::string(4 - clock.size(), '0'), clock);
    std::optional<stamp> found;
    if (clock.empty() && !dates_.has_format()) found = parse_iso(date);
    if (!found) found = read_spelled(date, clock, columns[0]);
    if (!found &&
        !std::ranges::all_of(concat(date, clock), [](unsigned char byte) { return byte < 0x80; }))
      found = read_spelled(with_plain_spaces(date), with_plain_spaces(clock), columns[0]);
    return found;
  }

  std::optional<stamp> read_spelled(std::string_view date, std::string_view clock,
                                    std::size_t column) {
    const std::optional<stamp> found =
        dates_.read(date, clock, day_first_.value_or(true), &zone_name_);
    if (day_first_ || dates_.has_format()) return found;
    const std::optional<stamp> other = dates_.read(date, clock, false);
    if (found && other && found != other) {
      if (by_month_.empty())
        first_doubt_ = concat(table_->row().place(), ", column ", shown(table_->names()[column]),
                              ": ", shown(date));
      by_month_.emplace_back(readings.size(), other->reading);
    }
    if (found.has_value() != other.has_value()) day_first_ = found.has_value();
    return found ? found : other;
  }

  /// A name such as CST stands for several zones, so only a given zone can say what it means.
  /// Without one, the stamps are taken as written for as long as the name stays the same.
  std::optional<std::int64_t> offset_named(std::span<const std::size_t> columns,
                                           const instant& reading) {
    std::optional<std::int64_t> offset;
    if (scanner in{zone_name_}; take_offset(in, offset) && in.done()) return offset;
    if (!zone_) {
      if (first_zone_name_.empty()) first_zone_name_ = zone_name_;
      if (zone_name_ == first_zone_name_) return {};
      fail(table_->row().place(), ": the stamp is in ", shown(zone_name_),
           ", and those before it in ", shown(first_zone_name_),
           "; name their zone (--zone), such as America/New_York");
    }
    const auto [first, last] = zone_->moments_of(reading);
    for (const instant& moment : {first, last}) {
      const clock_setting& setting = zone_->setting_at(moment.seconds);
      if (setting.abbreviation == zone_name_) return setting.offset;
    }
    refuse(columns, concat("is not a time of ", zone_->zone(), " (--zone)"));
  }

  void check_exists(std::span<const std::size_t> columns, const instant& reading) const {
    // Some clocks jump at midnight, and a date alone must still be read.
    if (reading.seconds % seconds_a_day != 0 &&
        zone_->reading_at(zone_->moments_of(reading).first) != reading)
      refuse(columns, concat("is in the hour that clocks skip in ", zone_->zone(),
                             ", so the stamps may be in another zone (--zone)"));
  }

  [[nodiscard]] std::string problem() const {
    if (epoch_) return concat("is not a Unix time in ", name_of(*epoch_), " (--epoch)");
    if (dates_.has_format())
      return concat("is not a valid date of the format ", shown(format_), " (--date-format)");
    if (readings.empty())
      return "is neither a finite number nor a valid date and time, such as 2021-03-01 12:30:05; "
             "give any other spelling with --date-format";
    const std::string_view order =
        day_first_.value_or(true) ? ", with the day first" : ", with the month first";
    return concat("is not a valid date, as the rows before it are", day_first_ ? order : "");
  }

  [[noreturn]] void refuse(std::span<const std::size_t> columns, std::string_view why) const {
    if (columns.size() == 2 && !dates_.has_format() && is_date(table_->text(columns[0])) &&
        !date_fields{}.take_whole_clock(table_->text(columns[1])))
      table_->refuse(
          columns[1], table_->text(columns[1]),
          "is not a time of day, such as 19:10, 7:10 PM or 1910; give any other spelling "
          "with --date-format");
    table_->refuse(columns[0], joined(columns), why);
  }

  table_reader* table_;
  std::optional<time_unit> epoch_;
  std::optional<wall_clock> zone_;
  std::string format_;
  date_reader dates_;
  bool packed_;
  std::string scratch_;
  std::string zone_name_;
  std::string first_zone_name_;
  std::optional<bool> day_first_;
  // Rows in doubt, read with the month first.
  std::vector<std::pair<std::size_t, instant>> by_month_;
  std::string first_doubt_;
};

}  // namespace stipple::detail
