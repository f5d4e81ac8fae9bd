#pragma once

#include <algorithm>
#include <cstddef>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <tuple>
#include <utility>
#include <vector>

#include <stipple/impl/read/csv.hpp>
#include <stipple/impl/read/dates.hpp>
#include <stipple/impl/read/numbers.hpp>

namespace stipple::detail {

/// A number, or what looks like a date or a time of day.
inline bool is_value(std::string_view text) {
  const auto digits = static_cast<std::size_t>(
      std::ranges::count_if(text, [](char letter) { return letter >= '0' && letter <= '9'; }));
  return digits > 0 &&
         (is_number(text) || is_date(text) ||
          (digits >= 3 && 2 * digits >= text.size() && text[0] <= '9' && text[0] >= '0'));
}

inline bool is_time_name(const std::string& name) {
  const std::string lower = lower_case(name);
  return lower == "time" || lower == "date" || lower == "datetime" || lower == "timestamp";
}

/// Whether a line holds nothing but separators.
inline bool is_empty_row(std::string_view line, std::span<const std::string_view> fields) {
  return std::ranges::all_of(fields, &std::string_view::empty) &&
         (fields.size() > 1 || line.find('"') == std::string_view::npos);
}

/// A row that starts with '#' may also hold an id, or a spreadsheet's error such as #N/A.
inline bool is_comment(std::string_view line, std::size_t fields, std::size_t width) {
  if (!line.starts_with('#')) return line.starts_with("```");
  if (line.starts_with("# ") || fields != width) return true;
  return width == 1 &&
         std::ranges::any_of(line, [](char letter) { return letter >= 'a' && letter <= 'z'; });
}

/// Excel's first line, such as "sep=;".
inline bool names_separator(std::string_view text) {
  return text.starts_with("sep=") && text.size() > 5 && (text[5] == '\r' || text[5] == '\n');
}

/// The first rows of a file, split by one separator, and where its table begins if that is right.
class table_layout {
 public:
  struct row {
    std::size_t lines_before = 0;
    std::string_view text;
    std::vector<std::string_view> fields;
  };

  char separator;
  std::size_t width = 1;
  /// How many rows have that width, and how many there are.
  std::size_t support = 0;
  std::size_t filled = 0;
  std::vector<row> rows;
  std::optional<std::size_t> header;
  /// The first row after the header; or without one, the first of values.
  std::size_t body = 0;

  /// It refers to the text. `wanted` is the name of a column, if one is known.
  table_layout(std::string_view head, char split_by, const std::string& wanted)
      : separator{split_by} {
    row_splitter splitter{separator};
    std::map<std::size_t, std::size_t> widths;
    for (std::size_t lines = 0; !head.empty() && rows.size() < 1000 && filled < 200;
         head.remove_prefix(splitter.length)) {
      // A title may hold a lone quote.
      if (splitter.split(head) != row_splitter::outcome::whole)
        splitter.split(head.substr(0, std::min(head.find_first_of("\r\n"), head.size() - 1) + 1));
      rows.push_back({lines, head.substr(0, splitter.length), splitter.fields});
      lines += 1 + inner_lines_of(rows.back().text);
      if (is_blank(rows.back())) continue;
      ++filled;
      if (splitter.fields.size() > 1 || separator == no_separator) ++widths[splitter.fields.size()];
    }
    for (const auto& [size, count] : widths) {
      if (count > support) std::tie(width, support) = std::pair{size, count};
    }
    find_values();
    find_header(wanted);
  }

  /// Whether each line of the body would also be one value, as "1,5" and "2021-03-01 12:00" are.
  template <class Test>
  [[nodiscard]] bool lines_are(Test test) const {
    std::size_t balance = rows.size();
    for (std::size_t i = body; i < rows.size(); ++i) {
      if (!is_blank(rows[i]))
        test(trimmed(rows[i].text.substr(0, rows[i].text.find_first_of("\r\n")))) ? ++balance
                                                                                  : --balance;
    }
    return balance > rows.size();
  }

  /// The decimal mark that a column shows, or else that the others all show; or 0.
  [[nodiscard]] char mark_of(std::size_t column) const {
    if (column < width && marks_[column] != 0) return marks_[column];
    const bool comma = std::ranges::count(marks_, ',') > 0;
    if (comma == (std::ranges::count(marks_, '.') > 0)) return 0;
    return comma ? ',' : '.';
  }

  /// Whether its points could be decimal ones, though other columns have decimal commas.
  [[nodiscard]] bool mark_is_in_doubt(std::size_t column) const {
    return column < width && marks_[column] == 0 && mark_of(column) == ',' &&
           any_in(column, [](std::string_view text) {
             return text.find('.') != std::string_view::npos && is_number(text);
           });
  }

  /// A column's first cells, other than empty ones.
  [[nodiscard]] std::vector<std::string_view> cells_in(std::size_t column) const {
    std::vector<std::string_view> cells;
    for (const row& each : std::span{rows}.subspan(body)) {
      if (!is_blank(each) && column < each.fields.size() && !each.fields[column].empty())
        cells.push_back(each.fields[column]);
    }
    return cells;
  }

  /// Whether any of a column's first values passes a test.
  template <class Test>
  [[nodiscard]] bool any_in(std::size_t column, Test test) const {
    return std::ranges::any_of(cells_in(column), test);
  }

  static bool is_blank(const row& each) {
    return is_empty_row(each.text, each.fields) || each.text.starts_with("# ") ||
           each.text.starts_with("```") || (each.lines_before == 0 && names_separator(each.text));
  }

 private:
  static std::size_t inner_lines_of(std::string_view text) {
    while (text.ends_with('\n') || text.ends_with('\r')) text.remove_suffix(1);
    return std::max(std::ranges::count(text, '\n'), std::ranges::count(text, '\r'));
  }

  void find_values() {
    std::vector<std::size_t> counts(width);
    marks_.resize(width);
    for (const row& each : rows) {
      for (std::size_t k = 0; each.fields.size() == width && !is_blank(each) && k < width; ++k) {
        counts[k] += is_value(each.fields[k]) ? 1 : 0;
        if (marks_[k] == 0) marks_[k] = mark_shown_by(each.fields[k]);
      }
    }
    for (const std::size_t count : counts)
      holds_values_.push_back(count > 0 && 3 * count >= support);
  }

  [[nodiscard]] std::size_t values_in(const row& each) const {
    std::size_t count = 0;
    for (std::size_t k = 0; k < std::min(width, each.fields.size()); ++k)
      count += holds_values_[k] && is_value(each.fields[k]) ? 1 : 0;
    return count;
  }

  /// A row may have a separator more or less at its end than the header.
  [[nodiscard]] bool spans_table(const row& each) const {
    return !is_blank(each) &&
           (each.fields.size() == width || (width > 1 && each.fields.size() == width + 1) ||
            (width > 2 && each.fields.size() + 1 == width));
  }

  /// The header is the row with the time's name; or else the fullest one in the last block of text
  /// above the values. It is never a later one of equals, which could be a bad first row.
  void find_header(const std::string& wanted) {
    const auto columns = static_cast<std::size_t>(std::ranges::count(holds_values_, true));
    const auto is_data = [&](const row& each) {
      return !is_blank(each) && each.fields.size() + 1 >= width && 2 * values_in(each) > columns;
    };
    body = std::ranges::find_if(rows, is_data) - rows.begin();
    std::tuple<bool, bool, std::size_t, std::size_t> best;
    for (std::size_t i = 0, block = 0; i < std::min(body + 1, rows.size()); ++i) {
      block += is_blank(rows[i]) ? 1 : 0;
      const bool named = std::ranges::any_of(rows[i].fields, [&](std::string_view field) {
        return wanted.empty()
                   ? is_time_name(name_in(field))
                   : !is_value(field) && lower_case(name_in(field)) == lower_case(wanted);
      });
      if (!spans_table(rows[i]) || (i == body && !named)) continue;
      const std::size_t names =
          rows[i].fields.size() - std::ranges::count_if(rows[i].fields, &std::string_view::empty);
      const std::tuple rank{named, values_in(rows[i]) == 0, 2 * names >= width ? block + 1 : 0,
                            names};
      if (rank > best && (named || 2 * names >= width)) std::tie(best, header) = std::pair{rank, i};
    }
    if (!header && body > 0 && body < rows.size()) take_commented_header();
    if (header) body = *header + 1;
  }

  /// As NumPy writes it.
  void take_commented_header() {
    row& last = rows[body - 1];
    row_splitter splitter{separator};
    if (!last.text.starts_with("# ") ||
        splitter.split(last.text.substr(2)) != row_splitter::outcome::whole ||
        splitter.fields.size() != width)
      return;
    last.fields = splitter.fields;
    header = body - 1;
  }

  std::vector<bool> holds_values_;
  std::vector<char> marks_;
};

/// What is known of a table beforehand.
struct table_hints {
  /// The name of a column.
  std::string wanted{};
  date_reader dates{};
  /// Its rows are lists of times, of any length.
  bool ragged = false;
};

/// The layout under the separator that makes the most cells into times, and the fewest into
/// anything else.
inline table_layout detect_ragged_layout(std::string_view head, const date_reader& dates) {
  std::optional<table_layout> best;
  std::ptrdiff_t best_score = 0;
  for (const char separator : {'\t', ';', '|', ',', ' '}) {
    table_layout next{head, separator, ""};
    std::ptrdiff_t score = 0;
    for (const table_layout::row& each : next.rows) {
      for (const std::string_view field : each.fields)
        score += field.empty() ? 0 : (is_number(field) || dates.reads(field) ? 1 : -1);
    }
    if (best && score <= best_score) continue;
    best = std::move(next);
    best_score = score;
  }
  return *std::move(best);
}

/// The layout under the separator that makes most rows of one width.
inline table_layout detect_layout(std::string_view head, const table_hints& hints) {
  const std::string& wanted = hints.wanted;
  // In "2021-03-01 125", the number is more likely a column of its own than the time 1:25.
  const auto is_whole_date = [&](std::string_view line) {
    const std::size_t last = line.find_last_not_of("0123456789");
    const bool ends_in_number =
        last != std::string_view::npos && (line[last] == ' ' || line[last] == ',') &&
        line.find(':') == std::string_view::npos && is_date(line.substr(0, last));
    return (!ends_in_number || hints.dates.has_clock()) &&
           (hints.dates.reads(line) || is_date(line));
  };
  if (names_separator(head)) return {head, head[4], wanted};
  if (hints.ragged) return detect_ragged_layout(head, hints.dates);
  std::optional<table_layout> best;
  const auto rank = [](const table_layout& each) {
    return std::pair{each.header.has_value(), each.support};
  };
  for (const char separator : {'\t', ';', '|', ',', ' '}) {
    if (separator == ' ' && best) break;
    table_layout next{head, separator, wanted};
    const bool has_table =
        2 * next.support >= next.filled || (next.header && next.body < next.rows.size() &&
                                            next.rows.back().fields.size() == next.width);
    if (next.support == 0 || !has_table) continue;
    // In "12:00:00,5" the comma may start a fraction, but under a header of two names it does not.
    const bool may_be_whole =
        separator == ' ' || (!next.header && (next.body > 0 || !next.any_in(0, is_date)));
    if (may_be_whole && next.lines_are(is_whole_date)) continue;
    if (!next.header && next.body > 0 && next.lines_are(is_number)) continue;
    if (!best || rank(next) > rank(*best)) best = std::move(next);
  }
  return best ? *std::move(best) : table_layout{head, no_separator, wanted};
}

}  // namespace stipple::detail
