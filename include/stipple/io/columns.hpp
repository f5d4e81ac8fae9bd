#pragma once

#include <algorithm>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include <stipple/io/table.hpp>

namespace stipple::detail {

/// Which column of a file holds what.
class column_choice {
 public:
  std::size_t time = 0;
  std::optional<std::size_t> clock;  ///< The second half of a split date and time.
  std::optional<std::size_t> type;
  std::optional<std::size_t> sequence;
  std::optional<std::size_t> mark;
  std::optional<std::size_t> count;
  /// Or the longitude and the latitude.
  std::optional<std::size_t> x;
  std::optional<std::size_t> y;

  column_choice(const table_reader& table, const read_options& options) {
    if (!options.type.empty()) type = table.find(options.type);
    if (!options.sequence.empty()) sequence = table.find(options.sequence);
    if (!options.mark.empty()) mark = table.find(options.mark);
    if (!options.count.empty()) count = table.find(options.count);
    if (!(options.x + options.longitude).empty()) {
      x = table.find(options.x + options.longitude);
      y = table.find(options.y + options.latitude);
      if (x == y)
        fail("the two coordinates need two columns, got ", shown(table.names()[*x]), " twice");
    }

    const std::size_t comma = options.time.find(',');
    if (options.time.empty()) {
      time = guess_time(table);
    } else if (comma == std::string::npos || !table.columns_named(options.time).empty()) {
      time = table.find(options.time);
    } else {
      time = table.find(options.time.substr(0, comma));
      clock = table.find(options.time.substr(comma + 1));
    }
  }

 private:
  [[nodiscard]] std::size_t guess_time(const table_reader& table) const {
    const std::vector<std::string>& names = table.names();
    const auto columns_where = [&](auto test) {
      std::vector<std::size_t> found;
      for (std::size_t i = 0; i < names.size(); ++i) {
        if (i != type && i != sequence && i != mark && i != count && i != x && i != y && test(i))
          found.push_back(i);
      }
      return found;
    };
    const auto is_clock = [](std::string_view text) {
      return !text.empty() && date_fields{}.take_whole_clock(text);
    };
    auto found = columns_where(
        [&](std::size_t i) { return is_time_name(names[i]) || table.layout().any_in(i, is_date); });
    const auto named = columns_where([&](std::size_t i) { return is_time_name(names[i]); });
    if (named.size() == 1 && table.layout().any_in(named[0], is_date)) found = named;
    // A date alone must not be taken where its time of day stands beside it.
    const auto clocks = columns_where([&](std::size_t i) {
      return table.layout().any_in(i, [&](std::string_view text) {
        return is_clock(text) && (text.find(':') != std::string_view::npos ||
                                  lower_case(names[i]).starts_with("time"));
      });
    });
    const bool split = found.size() == 1 && !clocks.empty() && clocks != found &&
                       table.layout().any_in(found[0], is_date);
    if (found.empty())
      found = columns_where(
          [&](std::size_t i) { return names.size() == 1 || table.layout().any_in(i, is_value); });
    if (found.size() == 1 && !split) return found[0];
    fail<data_error>(table.row().name(),
                     ": cannot tell which column holds the times; name it (--time COLUMN, or "
                     "--time DATE,TIME for two). The columns are ",
                     table.all_names());
  }
};

}  // namespace stipple::detail
