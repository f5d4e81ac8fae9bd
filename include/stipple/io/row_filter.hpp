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

#include <stipple/io/table.hpp>

namespace stipple::detail {

/// A test of one column, such as "net=ci|nc" or "depth<70".
class row_condition {
 public:
  row_condition(const std::string& text, const table_reader& table) {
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
      names_.push_back(name_in(text.substr(from, to - from)));
      if (const auto number = parse_number(names_.back())) numbers_.push_back(*number);
    }
    if (ordered_ && (names_.size() != 1 || numbers_.size() != 1))
      fail("the condition ", shown(text), " needs one number; for dates give --start and --end");
  }

  bool holds(table_reader& table) const {
    if (ordered_) {
      const double value = table.number(column_);
      if (value == numbers_[0]) return equal_;
      return value < numbers_[0] ? below_ : above_;
    }
    const std::string_view cell = table.cell(column_);
    const bool same = !numbers_.empty() && is_number(cell)
                          ? std::ranges::count(numbers_, table.number(column_)) > 0
                          : std::ranges::count(names_, name_in(cell)) > 0;
    return same == equal_;
  }

 private:
  std::size_t column_ = 0;
  bool ordered_ = false;
  bool below_ = false;
  bool above_ = false;
  bool equal_ = false;
  std::vector<std::string> names_;
  std::vector<double> numbers_;
};

/// Leaves out the rows that the options ask it to, and counts them.
class row_filter {
 public:
  row_filter(const table_reader& table, const read_options& options) : options_{&options} {
    for (const std::string& text : options.where) conditions_.emplace_back(text, table);
  }

  /// Calls `read` for the present row, unless that is left out.
  template <class Read>
  void pass(table_reader& table, Read read) {
    const bool first = !std::exchange(started_, true);
    try {
      table.check_row();
      if (!std::ranges::all_of(conditions_,
                               [&](const row_condition& each) { return each.holds(table); })) {
        ++unselected_;
      } else if (options_->drop_duplicates && !seen_.insert(fingerprint(table.row())).second) {
        ++duplicates_;
      } else {
        read();
      }
    } catch (const data_error& problem) {
      if (!options_->skip_bad_rows)
        fail<data_error>(problem.what(), ". --skip-bad-rows leaves such rows out",
                         first ? ", and --header-line says where the table starts" : "");
      if (bad_++ == 0) first_bad_ = problem.what();
    }
  }

  [[nodiscard]] std::vector<std::string> notes() const {
    std::vector<std::string> result;
    if (!conditions_.empty())
      result.push_back(
          concat(counted(unselected_, "row"), " left out by ", listed(options_->where)));
    if (options_->drop_duplicates)
      result.push_back(concat(counted(duplicates_, "duplicate row"), " left out"));
    if (bad_ > 0)
      result.push_back(concat(counted(bad_, "bad row"), " left out; the first: ", first_bad_));
    return result;
  }

 private:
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
  std::size_t bad_ = 0;
  std::string first_bad_;
  bool started_ = false;
};

}  // namespace stipple::detail
