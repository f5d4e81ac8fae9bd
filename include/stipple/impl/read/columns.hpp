#pragma once

#include <algorithm>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include <stipple/impl/read/table.hpp>

namespace stipple::detail {

/// Which column of a file holds what.
class column_choice {
 public:
  /// Several for a date in parts. In a wide table, the columns that hold times.
  std::vector<std::size_t> time;
  /// Several for a name for each combination.
  std::vector<std::size_t> type;
  std::vector<std::size_t> sequence;
  std::optional<std::size_t> mark;
  std::optional<std::size_t> count;
  /// Or the longitude and the latitude.
  std::optional<std::size_t> x;
  std::optional<std::size_t> y;
  /// As given, or that of dates without separators.
  std::string date_format;
  std::vector<std::size_t> state;

  column_choice(const table_reader& table, const read_options& options)
      : date_format{given_format(options)} {
    if (!options.type.empty()) type = table.find_all(options.type);
    if (!options.sequence.empty()) sequence = table.find_all(options.sequence);
    if (!options.mark.empty()) mark = table.find(options.mark);
    if (!options.state.empty()) state = table.find_all(options.state);
    if (!options.count.empty() && options.count != "none") count = table.find(options.count);
    if (!(options.x + options.longitude).empty()) {
      x = table.find(options.x + options.longitude);
      y = table.find(options.y + options.latitude);
      if (x == y)
        fail("the two coordinates need two columns, got ", shown(table.names()[*x]), " twice");
    }
    if (options.wide != wide_layout::none) {
      time = wide_columns(table);
    } else {
      time = options.time.empty() ? std::vector{guess_time(table)} : table.find_all(options.time);
      if (time.size() > 6 || (time.size() > 1 && options.epoch))
        fail("the time (--time) is in one column, or as a date in up to six; got ", time.size());
    }
    if (options.date_format.empty() && !options.epoch &&
        (time.size() <= 2 || options.wide != wide_layout::none))
      find_packed_dates(table, options.wide == wide_layout::none && time.size() == 2);
  }

  static std::string given_format(const read_options& options) {
    return options.date_format == "none" ? "" : options.date_format;
  }

  [[nodiscard]] bool is_used(std::size_t column) const {
    const auto among = [&](const std::vector<std::size_t>& columns) {
      return std::ranges::count(columns, column) > 0;
    };
    return among(time) || among(type) || among(sequence) || among(state) || column == mark ||
           column == count || column == x || column == y;
  }

 private:
  /// A column without a name holds the row numbers that pandas and R write.
  static std::vector<std::size_t> wide_columns(const table_reader& table) {
    std::vector<std::size_t> found;
    for (std::size_t i = 0; i < table.names().size(); ++i) {
      if (!table.names()[i].empty()) found.push_back(i);
    }
    if (found.empty()) fail<data_error>(table.row().name(), ": no column has a name");
    return found;
  }

  /// Twelve digits or more do not all spell dates by chance, nor do eight that a clock follows.
  void find_packed_dates(const table_reader& table, bool has_clock) {
    std::string_view first;
    std::size_t packed = 0;
    const std::vector<std::string_view> cells = table.layout().cells_in(time[0]);
    for (const std::string_view cell : cells) {
      if (first.empty()) first = packed_format(cell);
      packed += !first.empty() && packed_format(cell) == first ? 1 : 0;
    }
    const bool is_sure = has_clock ? first == "%Y%m%d" : first.starts_with("%Y%m%d%H%M");
    if (is_sure && 10 * packed >= 9 * cells.size()) date_format = first;
  }

  [[nodiscard]] std::size_t guess_time(const table_reader& table) const {
    const std::vector<std::string>& names = table.names();
    const auto columns_where = [&](auto test) {
      std::vector<std::size_t> found;
      for (std::size_t i = 0; i < names.size(); ++i) {
        if (!is_used(i) && test(i)) found.push_back(i);
      }
      return found;
    };
    auto found = columns_where(
        [&](std::size_t i) { return is_time_name(names[i]) || table.layout().any_in(i, is_date); });
    const auto named = columns_where([&](std::size_t i) { return is_time_name(names[i]); });
    if (named.size() == 1 && table.layout().any_in(named[0], is_date)) found = named;
    // A date alone must not be taken where its time of day stands beside it.
    const auto clocks = columns_where([&](std::size_t i) {
      const std::string name = lower_case(names[i]);
      return name == "hour" || name == "hr" || table.layout().any_in(i, [&](std::string_view text) {
        return !text.empty() && date_fields{}.take_whole_clock(text) &&
               (text.find(':') != std::string_view::npos || name.starts_with("time"));
      });
    });
    const auto is_date_alone = [](std::string_view text) {
      const std::optional<stamp> whole = date_reader{}.read(text, "00:01", true);
      return whole || date_reader{}.read(text, "00:01", false) || packed_format(text) == "%Y%m%d";
    };
    const bool split = found.size() == 1 && !clocks.empty() && clocks != found &&
                       std::ranges::all_of(table.layout().cells_in(found[0]), is_date_alone);
    if (found.empty())
      found = columns_where(
          [&](std::size_t i) { return names.size() == 1 || table.layout().any_in(i, is_value); });
    if (found.size() == 1 && !split) return found[0];
    fail<data_error>(table.row().name(),
                     ": cannot tell which column holds the times; name it (--time COLUMN, --time "
                     "DATE,TIME or --time YEAR,MONTH,DAY,...). If all cells are times, give --wide "
                     "columns for a type in each column, or --wide rows for a sequence on each "
                     "line. The columns are ",
                     table.all_names());
  }
};

}  // namespace stipple::detail
