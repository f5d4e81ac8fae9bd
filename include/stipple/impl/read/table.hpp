#pragma once

#include <algorithm>
#include <cstddef>
#include <istream>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <stipple/impl/read/layout.hpp>
#include <stipple/io/read_options.hpp>

namespace stipple::detail {

/// A cell that cannot be read.
struct bad_cell : data_error {
  bad_cell(const std::string& message, std::string leaving_out)
      : data_error{printable(message)}, condition{std::move(leaving_out)} {}

  /// The one that leaves out every row with this text in this column.
  std::string condition;
};

/// The rows of the table in a file, without titles, comments and empty rows.
class table_reader {
 public:
  table_reader(std::istream& in, const std::string& name, const table_options& options = {},
               const table_hints& hints = {}, std::size_t threads = 1)
      : rows_{in, name, options.encoding, threads},
        decimal_{options.decimal_mark},
        ragged_{hints.ragged} {
    if (decimal_ != 0 && decimal_ != '.' && decimal_ != ',')
      fail("the decimal mark must be a point or a comma");
    if (options.separator == '"' || options.separator == '\r')
      fail("a quote or a line end cannot be the separator");
    head_ = rows_.source().head();
    layout_ = options.separator == 0 ? detect_layout(head_, hints)
                                     : table_layout{head_, options.separator, hints.wanted};
    if (ragged_) start_at_times(hints.dates);
    if (options.header_line) place_header(*options.header_line);
    if (layout_.width > most_columns && !ragged_)
      fail<limit_error>(name, ": the table has more columns than the limit, ", most_columns);
    if (layout_.filled == 0) fail<data_error>(name, ": the file is empty");
    if (!layout_.header && layout_.body == layout_.rows.size()) layout_.body = 0;

    const std::size_t first = layout_.header.value_or(layout_.body);
    rows_.source().start_at(layout_.rows[first].lines_before, layout_.separator,
                            ragged_ ? longest_row : most_columns);
    titles_ = std::count_if(layout_.rows.data(), &layout_.rows[first],
                            [](const auto& row) { return !is_empty_row(row.text, row.fields); });
    if (layout_.header) {
      rows_.next();
      for (const std::string_view field :
           rows_.text().starts_with("# ")
               ? layout_.rows[first].fields
               : std::vector(rows_.fields().begin(), rows_.fields().end()))
        names_.push_back(name_in(names_.empty() && field.starts_with('#') && field.size() > 1
                                     ? field.substr(1)
                                     : field));
    }
    if (!layout_.header || ragged_) number_columns(layout_.width);
    for (needed_ = names_.size(); needed_ > 1 && names_[needed_ - 1].empty();) --needed_;
  }

  table_reader(const table_reader&) = delete;
  table_reader& operator=(const table_reader&) = delete;
  ~table_reader() = default;

  [[nodiscard]] const std::vector<std::string>& names() const { return names_; }
  [[nodiscard]] const table_layout& layout() const { return layout_; }
  [[nodiscard]] const csv_reader& row() const { return rows_; }

  bool next() {
    for (std::size_t empty = 0; rows_.next();) {
      if (rows_[0].empty() && is_empty_row(rows_.text(), rows_.fields())) {
        ++empty;
      } else if (is_comment(rows_.text(), rows_.size(), names_.size())) {
        ++comments_;
      } else {
        empty_ += empty_before_ = empty;
        if (ragged_) number_columns(rows_.size());
        return true;
      }
    }
    return false;
  }

  /// The empty rows between the present one and the one before it.
  [[nodiscard]] std::size_t empty_before() const { return empty_before_; }

  /// Lets rows end early, where that cannot move a cell into another column.
  void allow_short_rows() { needed_ = layout_.separator == ' ' ? needed_ : 1; }

  /// Refuses a row that does not fit the header.
  void check_row() const {
    rows_.check_quotes();
    if (ragged_) return;
    if (rows_.is_last() && is_total(rows_[0]) &&
        std::ranges::count_if(layout_.rows,
                              [](const auto& row) { return is_total(row.fields[0]); }) < 2)
      fail<data_error>(rows_.place(), ": the last row starts with ", shown(rows_[0]),
                       ", and looks like a row of totals");
    if (rows_.size() >= needed_ &&
        std::ranges::all_of(rows_.fields().subspan(std::min(names_.size(), rows_.size())),
                            &std::string_view::empty))
      return;
    fail<data_error>(
        rows_.place(), ": the row has ", counted(rows_.size(), "field"), ", but the ",
        layout_.header ? "header has " : "others have ", names_.size(),
        layout_.header ? "" : "; if each line holds a sequence's times, give --wide rows");
  }

  [[noreturn]] void refuse(std::size_t column, std::string_view text,
                           std::string_view problem) const {
    const bool is_list = layout_.separator == no_separator &&
                         text.find_first_of(" \t,;") != std::string_view::npos &&
                         parse_number(text.substr(0, text.find_first_of(" \t,;")));
    throw bad_cell{
        concat(rows_.place(), ", column ", shown(names_[column]), ": ", shown(text), " ", problem,
               is_list ? "; if each line holds a sequence's times, give --wide rows" : ""),
        concat(names_[column], "!=", cell(column))};
  }

  /// It may be empty.
  [[nodiscard]] std::string_view cell(std::size_t column) const {
    return column < rows_.size() ? rows_[column] : "";
  }

  [[nodiscard]] std::string_view text(std::size_t column) const {
    if (cell(column).empty()) refuse(column, "", "is empty");
    return rows_[column];
  }

  double number(std::size_t column) {
    if (numbers_.size() <= column) numbers_.resize(column + 1);
    std::optional<number_reader>& reader = numbers_[ragged_ ? 0 : column];
    if (!reader && decimal_ == 0 && layout_.mark_is_in_doubt(column))
      fail(rows_.name(), ", column ", shown(names_[column]),
           ": its points may be decimal marks or stand between thousands, since other columns have "
           "decimal commas; give the mark (--decimal)");
    if (!reader) reader.emplace(decimal_ != 0 ? decimal_ : layout_.mark_of(column));
    const std::optional<double> value = reader->read(text(column));
    if (!value) refuse(column, text(column), reader->problem_with(text(column)));
    return *value;
  }

  [[nodiscard]] std::string all_names() const {
    std::vector<std::string> quoted(names_.size());
    std::ranges::transform(names_, quoted.begin(), shown);
    return concat(
        listed(quoted, 30),
        layout_.header ? "" : " (no header was found; see --header-line and --separator)");
  }

  /// The columns with this name, in any case if none has it exactly.
  [[nodiscard]] std::vector<std::size_t> columns_named(const std::string& given) const {
    const std::string name = name_in(given);
    std::vector<std::size_t> found;
    for (const bool exact : {true, false}) {
      for (std::size_t i = 0; i < names_.size(); ++i) {
        if (exact ? names_[i] == name : lower_case(names_[i]) == lower_case(name))
          found.push_back(i);
      }
      if (!found.empty()) break;
    }
    return found;
  }

  [[nodiscard]] std::size_t find(const std::string& name) const {
    const std::vector<std::size_t> found = columns_named(name);
    if (found.empty())
      fail<data_error>(rows_.name(), ": there is no column ", shown(name), "; the columns are ",
                       all_names());
    if (found.size() > 1)
      fail<data_error>(rows_.name(), ": ", found.size(), " columns are named ", shown(name));
    return found[0];
  }

  /// One column, or several whose names are joined by commas.
  [[nodiscard]] std::vector<std::size_t> find_all(const std::string& names) const {
    if (!columns_named(names).empty()) return {find(names)};
    std::vector<std::size_t> found;
    for (std::size_t from = 0, to = 0; to != std::string::npos; from = to + 1) {
      to = names.find(',', from);
      found.push_back(find(names.substr(from, to - from)));
      if (std::ranges::count(found, found.back()) > 1) fail(shown(names), " names a column twice");
    }
    return found;
  }

  /// What was passed over or assumed so far.
  [[nodiscard]] std::vector<std::string> notes() const {
    std::vector<std::string> result;
    if (!layout_.header && !ragged_)
      result.emplace_back("the file has no header, so its columns go by number, from 1");
    if (titles_ > 0)
      result.push_back(
          concat(counted(titles_, "line"), " above the table left out (see --header-line)"));
    if (comments_ > 0) result.push_back(concat(counted(comments_, "comment line"), " left out"));
    if (empty_ > 0 && names_.size() == 1 && !ragged_)
      result.push_back(
          concat(counted(empty_, "empty line"),
                 " among the rows left out; in a file of one column, that may be a missing time"));
    return result;
  }

 private:
  static bool is_total(std::string_view text) {
    const std::string lower = lower_case(std::string{text});
    return lower == "total" || lower == "totals" || lower == "sum" || lower == "grand total";
  }

  void number_columns(std::size_t count) {
    while (names_.size() < count) names_.push_back(to_text(names_.size() + 1));
  }

  /// A ragged table has no header, and begins with its first time.
  void start_at_times(const date_reader& dates) {
    layout_.header.reset();
    layout_.body =
        std::ranges::find_if(layout_.rows,
                             [&](const table_layout::row& each) {
                               return !table_layout::is_blank(each) &&
                                      (is_number(each.fields[0]) || dates.reads(each.fields[0]));
                             }) -
        layout_.rows.begin();
  }

  void place_header(std::size_t line) {
    layout_.header.reset();
    layout_.body = 0;
    if (line == 0) return;
    const auto found = std::ranges::find(layout_.rows, line - 1, &table_layout::row::lines_before);
    if (found == layout_.rows.end())
      fail<data_error>(rows_.name(), ": no row starts on line ", line, ", among the first 200");
    layout_.header = found - layout_.rows.begin();
    layout_.body = *layout_.header + 1;
  }

  csv_reader rows_;
  char decimal_;
  bool ragged_;
  std::string head_;
  table_layout layout_{"", ',', ""};
  std::vector<std::string> names_;
  std::size_t needed_ = 0;
  std::vector<std::optional<number_reader>> numbers_;
  std::size_t titles_ = 0;
  std::size_t comments_ = 0;
  std::size_t empty_ = 0;
  std::size_t empty_before_ = 0;
};

}  // namespace stipple::detail
