#pragma once

#include <algorithm>
#include <cstddef>
#include <functional>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <stipple/impl/read/table.hpp>

namespace stipple::detail {

/// A test of one column against values or another column: "net=ci|nc", "depth<70" or "mag>=mc".
class row_condition {
 public:
  row_condition(const std::string& text, const table_reader& table) : text_{text} {
    const std::size_t sign = text.find_first_of("=!<>");
    const std::size_t end = std::min(text.find_first_not_of("=!<>", sign), text.size());
    const std::string relation = sign == std::string::npos ? "" : text.substr(sign, end - sign);
    ordered_ = relation == "<" || relation == "<=" || relation == ">" || relation == ">=";
    if (!ordered_ && relation != "=" && relation != "==" && relation != "!=")
      fail("a condition (--where) is a column, one of = != < <= > >= and a value; got ",
           shown(text));
    column_ = table.find(text.substr(0, sign));
    below_ = relation[0] == '<' || relation[0] == '!';
    above_ = relation[0] == '>' || relation[0] == '!';
    equal_ = relation.back() == '=' && relation[0] != '!';
    for (std::size_t from = end, to = 0; to != std::string::npos; from = to + 1) {
      to = text.find('|', from);
      std::string& name = names_.emplace_back(name_in(text.substr(from, to - from)));
      if (const auto number = parse_number(name)) numbers_.push_back(*number);
      if (name.size() > 1 && name.starts_with('"') && name.ends_with('"'))
        name = name.substr(1, name.size() - 2);
    }
    // A word that the column itself holds is a value, though another column has that name.
    const std::string right = text.substr(end);
    if (numbers_.empty() && !names_[0].empty() && !table.columns_named(right).empty() &&
        table.find(right) != column_ &&
        !table.layout().any_in(column_, [&](std::string_view cell) { return cell == names_[0]; }))
      other_ = table.find(right);
    if (ordered_ && !other_ && (names_.size() != 1 || numbers_.size() != 1))
      fail("the condition ", shown(text),
           " needs one number or the name of a column; for dates give --start and --end");
  }

  [[nodiscard]] bool is_equality() const { return !ordered_; }

  bool holds(table_reader& table) const {
    if (ordered_) {
      const double value = table.number(column_);
      const double limit = other_ ? table.number(*other_) : numbers_[0];
      if (value == limit) return equal_;
      return value < limit ? below_ : above_;
    }
    return is_same(table) == equal_;
  }

 private:
  bool is_same(table_reader& table) const {
    const std::string_view cell = table.cell(column_);
    if (!other_)
      return !numbers_.empty() && is_number(cell)
                 ? std::ranges::count(numbers_, table.number(column_)) > 0
                 : std::ranges::count(names_, name_in(cell)) > 0;
    if (cell == names_[0])
      fail(table.row().place(), ": in the condition ", shown(text_), ", ", shown(cell),
           " may be a column or a value; put a value in double quotes (--where)");
    return is_number(cell) && is_number(table.cell(*other_))
               ? table.number(column_) == table.number(*other_)
               : cell == table.cell(*other_);
  }

  std::string text_;
  std::size_t column_ = 0;
  std::optional<std::size_t> other_;
  bool ordered_ = false;
  bool below_ = false;
  bool above_ = false;
  bool equal_ = false;
  std::vector<std::string> names_;
  std::vector<double> numbers_;
};

/// The rows that cannot be read. A few may be left out, but many point to a wrong option.
class bad_rows {
 public:
  void add(const data_error& problem, bool is_first_row) {
    const auto* const cell = dynamic_cast<const bad_cell*>(&problem);
    if (count_++ == 0) {
      first_ = problem.what();
      at_top_ = is_first_row;
      if (cell != nullptr) condition_ = cell->condition;
    }
    if (cell == nullptr || cell->condition != condition_) condition_.clear();
  }

  [[nodiscard]] std::size_t count() const { return count_; }
  [[nodiscard]] const std::string& first() const { return first_; }

  /// `rows` have been looked at.
  [[noreturn]] void refuse(std::size_t rows) const {
    if (count_ <= std::max<std::size_t>(few, rows / rows_for_each) && 2 * count_ <= rows)
      fail<data_error>(first_, ". --skip-bad-rows leaves such rows out (", count_, " of ", rows,
                       ")", at_top_ ? ", and --header-line says where the table starts" : "");
    if (count_ == 1) fail<data_error>(first_);
    fail<data_error>(first_, ". Of ", rows, " rows that were read, ", count_, " fail",
                     condition_.empty() || count_ == rows
                         ? ""
                         : concat(" in this way; --where '", condition_, "' leaves them out"));
  }

 private:
  /// So many may be slips, or one in so many rows.
  static constexpr std::size_t few = 3;
  static constexpr std::size_t rows_for_each = 50;

  std::size_t count_ = 0;
  std::string first_;
  bool at_top_ = false;
  /// What would leave out all of them, if they hold the same text in the same column.
  std::string condition_;
};

/// Leaves out the rows that the options ask it to, and counts them.
class row_filter {
 public:
  row_filter(const table_reader& table, const read_options& options) : options_{&options} {
    for (const std::string& text : options.where) conditions_.emplace_back(text, table);
    // "mag!=" must come before "mag>2", which cannot read an empty cell.
    std::ranges::stable_partition(conditions_, &row_condition::is_equality);
  }

  /// Calls `read` for each row that is not left out. A row for which `take_whole` says true needs
  /// no more.
  template <class TakeWhole, class Read>
  void read_all(table_reader& table, TakeWhole take_whole, Read read) {
    // Enough to tell whether bad rows are few, and soon done.
    constexpr std::size_t most_bad = 2000;
    constexpr std::size_t most_after_bad = 200'000;
    std::size_t rows = 0;
    for (std::size_t after_bad = 0; table.next();) {
      ++rows;
      try {
        table.check_row();
        if (!take_whole() && is_kept(table)) read();
      } catch (const data_error& problem) {
        bad_.add(problem, rows == 1);
      }
      if (bad_.count() > 0 && !options_->skip_bad_rows &&
          (++after_bad > most_after_bad || bad_.count() >= most_bad))
        break;
    }
    if (bad_.count() > 0 && !options_->skip_bad_rows) bad_.refuse(rows);
  }

  [[nodiscard]] std::vector<std::string> notes() const {
    std::vector<std::string> result;
    if (!conditions_.empty())
      result.push_back(
          concat(counted(unselected_, "row"), " left out by ", listed(options_->where)));
    if (options_->drop_duplicates)
      result.push_back(concat(counted(duplicates_, "duplicate row"), " left out"));
    if (bad_.count() > 0)
      result.push_back(
          concat(counted(bad_.count(), "bad row"), " left out; the first: ", bad_.first()));
    return result;
  }

 private:
  bool is_kept(table_reader& table) {
    if (!std::ranges::all_of(conditions_,
                             [&](const row_condition& each) { return each.holds(table); })) {
      ++unselected_;
      return false;
    }
    const bool repeats =
        options_->drop_duplicates && !seen_.insert(fingerprint(table.row())).second;
    duplicates_ += repeats ? 1 : 0;
    return !repeats;
  }

  /// Two hashes stand for a row, so that memory does not grow with its length.
  static std::pair<std::size_t, std::size_t> fingerprint(const csv_reader& row) {
    std::string joined;
    for (const std::string_view field : row.fields()) joined.append(field).push_back('\x1F');
    const std::size_t forward = std::hash<std::string>{}(joined);
    std::ranges::reverse(joined);
    return {forward, std::hash<std::string>{}(joined)};
  }

  const read_options* options_;
  std::vector<row_condition> conditions_;
  std::set<std::pair<std::size_t, std::size_t>> seen_;
  std::size_t unselected_ = 0;
  std::size_t duplicates_ = 0;
  bad_rows bad_;
};

}  // namespace stipple::detail
