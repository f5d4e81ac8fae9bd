#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include <stipple/core/sequence.hpp>
#include <stipple/io/columns.hpp>

namespace stipple::detail {

/// Numbers the names in a column as they first appear.
class label_index {
 public:
  std::uint32_t number(std::string_view name) {
    const auto found = numbers_.find(name);
    if (found != numbers_.end()) return found->second;
    return numbers_.emplace(name, static_cast<std::uint32_t>(numbers_.size())).first->second;
  }
  [[nodiscard]] bool has(std::string_view name) const { return numbers_.contains(name); }

  /// Sorts the names, as numbers if all are, and renumbers the labels to match. The order of the
  /// rows then leaves no trace.
  std::vector<std::string> sort(std::vector<std::uint32_t>& labels) const {
    std::vector<std::string> names;
    names.reserve(numbers_.size());
    for (const auto& [name, position] : numbers_) names.push_back(name);
    if (std::ranges::all_of(
            names, [](const std::string& name) { return parse_number(name).has_value(); })) {
      std::ranges::stable_sort(names, {},
                               [](const std::string& name) { return parse_number(name); });
    }
    std::vector<std::uint32_t> renumbered(names.size());
    for (std::uint32_t i = 0; i < names.size(); ++i) renumbered[numbers_.at(names[i])] = i;
    for (std::uint32_t& label : labels) label = renumbered[label];
    return names;
  }

 private:
  std::map<std::string, std::uint32_t, std::less<>> numbers_;
};

/// The rows of a file as columns. Times are either plain numbers or stamps, as the first row has
/// it.
class event_rows {
 public:
  event_columns columns;
  std::vector<instant> stamps;
  bool dated = false;
  std::vector<std::uint32_t> sequences;
  std::vector<std::string> type_names;
  std::vector<std::string> sequence_names;
  std::size_t below_min_mark = 0;

  event_rows(csv_reader& rows, const column_choice& chosen, const read_options& options)
      : type_names{options.type_names}, rows_{&rows}, chosen_{&chosen}, options_{&options} {
    for (const std::string& name : type_names) types_.number(name);
    dated = options.epoch || chosen.clock ||
            (chosen.has_rows ? chosen.time < rows.size() && !parse_number(rows[chosen.time])
                             : parse_iso(options.start).has_value());
    for (bool more = chosen.has_rows; more; more = rows.next()) read_row();
    if (type_names.empty()) type_names = types_.sort(columns.types);
    sequence_names = sequences_.sort(sequences);
  }

  /// A stamp spelled as the options say, or in ISO 8601.
  [[nodiscard]] std::optional<instant> parse_stamp(std::string_view text) const {
    if (options_->epoch && parse_number(text))
      return parse_epoch(text, static_cast<std::int64_t>(nanoseconds_in(*options_->epoch)));
    return parse_iso(text);
  }

 private:
  [[noreturn]] void refuse(std::size_t column, std::string_view text,
                           std::string_view problem) const {
    fail<data_error>(rows_->place(), ", column ", shown(chosen_->names[column]), ": ", shown(text),
                     " ", problem);
  }

  [[nodiscard]] std::string_view field(std::size_t column) const {
    const std::string_view text = (*rows_)[column];
    if (text.empty()) refuse(column, text, "is empty");
    return text;
  }

  [[nodiscard]] double number(std::size_t column) const {
    const std::optional<double> value = parse_number(field(column));
    if (!value) refuse(column, field(column), "is not a finite number");
    return *value;
  }

  [[nodiscard]] instant stamp() const {
    const std::string joined =
        chosen_->clock ? concat(field(chosen_->time), " ", field(*chosen_->clock)) : "";
    const std::string_view text = chosen_->clock ? joined : field(chosen_->time);
    if (const std::optional<instant> value = parse_stamp(text)) return *value;
    if (options_->epoch)
      refuse(chosen_->time, text, concat("is not a Unix time in ", name_of(*options_->epoch)));
    refuse(chosen_->time, text,
           stamps.empty()
               ? "is neither a finite number nor a valid ISO 8601 date, such as 2021-03-01 12:30:05"
               : "is not a valid ISO 8601 date, as the rows before it are");
  }

  void read_row() {
    // In a file of one column, an empty line among the rows is a missing time.
    if (chosen_->names.size() == 1 && rows_->first_empty_line() > 0) {
      fail<data_error>(rows_->name(), ", line ", rows_->first_empty_line(), ", column ",
                       shown(chosen_->names[0]), ": the time is empty");
    }
    if (rows_->size() != chosen_->names.size()) {
      fail<data_error>(rows_->place(), ": the row has ", counted(rows_->size(), "field"),
                       ", but the header has ", chosen_->names.size());
    }
    if (chosen_->sequence) sequences.push_back(sequences_.number(field(*chosen_->sequence)));
    if (chosen_->mark) {
      const double mark = number(*chosen_->mark);
      if (options_->min_mark && mark < *options_->min_mark) {
        ++below_min_mark;
        if (chosen_->sequence) sequences.pop_back();
        return;
      }
      columns.marks.push_back(mark);
    }
    if (dated) {
      stamps.push_back(stamp());
    } else {
      columns.times.push_back(number(chosen_->time));
    }
    if (!chosen_->type) return;
    const std::string_view name = field(*chosen_->type);
    if (!type_names.empty() && !types_.has(name))
      refuse(*chosen_->type, name,
             concat("is not a type of the model, which has ", listed(type_names)));
    columns.types.push_back(types_.number(name));
  }

  csv_reader* rows_;
  const column_choice* chosen_;
  const read_options* options_;
  label_index types_;
  label_index sequences_;
};

}  // namespace stipple::detail
