#pragma once

#include <algorithm>
#include <cctype>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include <stipple/io/csv.hpp>
#include <stipple/io/dates.hpp>
#include <stipple/io/read_options.hpp>

namespace stipple::detail {

inline std::string lower_case(std::string text) {
  for (char& letter : text)
    letter = static_cast<char>(std::tolower(static_cast<unsigned char>(letter)));
  return text;
}

/// Which column of a file holds what. The reader is left on the first row of events, if any.
class column_choice {
 public:
  std::vector<std::string> names;
  bool has_rows = false;
  std::size_t time = 0;
  std::optional<std::size_t> clock;  ///< The second half of a split date and time.
  std::optional<std::size_t> type;
  std::optional<std::size_t> sequence;
  std::optional<std::size_t> mark;
  /// Or the longitude and the latitude.
  std::optional<std::size_t> x;
  std::optional<std::size_t> y;

  column_choice(csv_reader& rows, const read_options& options) : file_{rows.name()} {
    if (!rows.next()) fail<data_error>(file_, ": the file is empty");
    for (std::size_t i = 0; i < rows.size(); ++i) names.emplace_back(rows[i]);
    const std::string header_place = rows.place();
    has_rows = rows.next();
    if (!options.type.empty()) type = find(options.type);
    if (!options.sequence.empty()) sequence = find(options.sequence);
    if (!options.mark.empty()) mark = find(options.mark);
    if (!(options.x + options.longitude).empty()) {
      x = find(options.x + options.longitude);
      y = find(options.y + options.latitude);
      if (x == y) fail("the two coordinates need two columns, got ", shown(names[*x]), " twice");
    }

    const std::size_t comma = options.time.find(',');
    if (options.time.empty()) {
      time = guess_time(rows);
      if (reads_as_time(names[time])) {
        fail<data_error>(header_place, ": ", shown(names[time]),
                         " is a time, but the first row must name the columns");
      }
    } else if (comma == std::string::npos || std::ranges::count(names, options.time) > 0) {
      time = find(options.time);
    } else {
      time = find(options.time.substr(0, comma));
      clock = find(options.time.substr(comma + 1));
    }
  }

  [[nodiscard]] bool is_used(std::size_t column) const {
    return column == type || column == sequence || column == mark || column == x || column == y;
  }

 private:
  static bool reads_as_time(std::string_view text) {
    return parse_number(text) || reads_as_date(text);
  }
  static bool reads_as_date(std::string_view text) {
    return date_reader{}.read(text, "", true) || date_reader{}.read(text, "", false);
  }

  template <class Test>
  [[nodiscard]] std::vector<std::size_t> columns_where(Test test) const {
    std::vector<std::size_t> found;
    for (std::size_t i = 0; i < names.size(); ++i) {
      if (test(i)) found.push_back(i);
    }
    return found;
  }

  [[nodiscard]] std::string all_names() const {
    std::vector<std::string> quoted(names.size());
    std::ranges::transform(names, quoted.begin(), shown);
    return listed(quoted, 30);
  }

  [[nodiscard]] std::size_t find(const std::string& name) const {
    auto found = columns_where([&](std::size_t i) { return names[i] == name; });
    if (found.empty())
      found =
          columns_where([&](std::size_t i) { return lower_case(names[i]) == lower_case(name); });
    if (found.empty())
      fail<data_error>(file_, ": there is no column ", shown(name), "; the columns are ",
                       all_names());
    if (found.size() > 1)
      fail<data_error>(file_, ": ", found.size(), " columns are named ", shown(name));
    return found[0];
  }

  [[nodiscard]] std::size_t guess_time(const csv_reader& rows) const {
    const auto first_value = [&](std::size_t i) {
      return has_rows && i < rows.size() ? rows[i] : "";
    };
    auto found = columns_where([&](std::size_t i) {
      const std::string name = lower_case(names[i]);
      return !is_used(i) && (name == "time" || name == "date" || name == "datetime" ||
                             name == "timestamp" || reads_as_date(first_value(i)));
    });
    if (found.empty())
      found = columns_where([&](std::size_t i) {
        return !is_used(i) && (names.size() == 1 || reads_as_time(first_value(i)));
      });
    if (found.size() == 1) return found[0];
    fail<data_error>(file_,
                     ": cannot tell which column holds the times; name it (--time COLUMN, or "
                     "--time DATE,TIME for two). The columns are ",
                     all_names());
  }

  std::string file_;
};

}  // namespace stipple::detail
