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

#include <stipple/core/counts.hpp>
#include <stipple/core/sequence.hpp>
#include <stipple/impl/read/labels.hpp>
#include <stipple/impl/read/place_columns.hpp>
#include <stipple/impl/read/row_filter.hpp>
#include <stipple/impl/read/stamp_column.hpp>

namespace stipple::detail {

inline constexpr std::size_t most_types_read = 100'000;

/// The rows of a file as columns. Times are either plain numbers or stamps, as the first rows have
/// it. In a wide table, each cell counts as a row.
class event_rows {
 public:
  event_columns columns;
  stamp_column dates;
  bool dated = false;
  std::vector<std::uint32_t> sequences;
  /// Empty without a column of counts.
  std::vector<std::size_t> counts;
  std::vector<std::string> type_names;
  std::vector<std::string> sequence_names;
  std::optional<map_projection> projection;
  std::vector<std::string> notes;

  /// Unless `may_be_empty`, options that leave no row are refused.
  event_rows(table_reader& table, const column_choice& chosen, const read_options& options,
             bool may_be_empty = false)
      : dates{table, chosen, options, named_zone(options)},
        type_names{options.type_names},
        table_{&table},
        chosen_{&chosen},
        options_{&options} {
    for (const std::string& name : type_names) types_.add(name);
    for (const std::size_t column : chosen.state)
      columns.state_names.push_back(table.names()[column]);
    for (const observed_stretch& each : options.windows) {
      if (!each.sequence.empty()) sequences_.add(each.sequence);
    }
    dated = options.epoch || !chosen.date_format.empty() || holds_dates();
    options.wide == wide_layout::none ? read_long(may_be_empty) : read_wide();
    dates.settle_order();
    if (!options.longitude.empty()) projection = project(columns, table, chosen, options, notes);
    if (type_names.empty()) name_types();
    sequence_names = sequences_.sort(sequences);
    if (options.date_format.empty()) doubt_numbers();
  }

  [[nodiscard]] std::size_t size() const {
    return std::max(columns.times.size(), dates.readings.size());
  }

  [[nodiscard]] const std::string& file() const { return table_->row().name(); }
  [[nodiscard]] std::size_t line_of(std::size_t row) const {
    const auto& [first_row, line] =
        *(std::ranges::upper_bound(lines_, row, {}, &line_run::first) - 1);
    return line + (row - first_row);
  }
  /// The file and the line of a row, for messages.
  [[nodiscard]] std::string place_of(std::size_t row) const {
    return concat(file(), ", line ", line_of(row));
  }

 private:
  /// The first row and line of some rows that stand on one line each.
  using line_run = std::pair<std::size_t, std::size_t>;

  static std::optional<wall_clock> named_zone(const read_options& options) {
    if (options.zone || !options.axis || options.axis->clock.zone().empty()) return options.zone;
    return options.axis->clock;
  }

  [[nodiscard]] bool holds_dates() const {
    if (chosen_->time.size() > 1 && options_->wide == wide_layout::none) return true;
    const table_layout& layout = table_->layout();
    if (layout.any_in(chosen_->time[0], is_date)) return true;
    if (layout.any_in(chosen_->time[0], is_number)) return false;
    return layout.any_in(chosen_->time[0], is_value) ||
           parse_iso(options_->windows.empty() ? options_->start : options_->windows[0].start);
  }

  void read_long(bool may_be_empty) {
    row_filter filter{*table_, *options_};
    filter.read_all(
        *table_, [this] { return take_empty_run(); }, [this] { read_row(); });
    notes = table_->notes();
    for (const std::string& note : filter.notes()) notes.push_back(note);
    if (below_min_mark_ > 0)
      notes.push_back(concat(counted(below_min_mark_, "event"), " left out for a mark below ",
                             options_->min_mark.value_or(0), size() == 0 ? " (--min-mark)" : ""));
    // To a model, a window in which no event was large enough is quiet time like any other.
    const bool may_be_quiet = !options_->type_names.empty() && !options_->end.empty();
    if (size() == 0 && !may_be_empty &&
        (options_->skip_bad_rows || !options_->where.empty() ||
         (below_min_mark_ > 0 && !may_be_quiet)))
      fail<data_error>(file(), ": no row is left: ", listed(notes));
  }

  void read_wide() {
    const bool by_row = options_->wide == wide_layout::rows;
    std::vector<std::uint32_t> types;
    for (std::size_t i = 0; !by_row && i < chosen_->time.size(); ++i) {
      const std::string& name = table_->names()[chosen_->time[i]];
      types.push_back(type_of(table_->find(name), name));
    }
    table_->allow_short_rows();
    std::size_t runs = 0;
    std::size_t empty = 0;
    while (table_->next()) {
      table_->check_row();
      for (std::size_t left = by_row && runs > 0 ? table_->empty_before() : 0; left > 0;
           --left, ++empty)
        sequences_.add(to_text(++runs));
      const std::uint32_t run = by_row ? sequences_.add(to_text(++runs)) : 0;
      for (std::size_t i = 0; i < (by_row ? table_->row().size() : types.size()); ++i) {
        const std::size_t column = by_row ? i : chosen_->time[i];
        if (is_missing(table_->cell(column))) continue;
        add_time({&column, 1});
        by_row ? sequences.push_back(run) : columns.types.push_back(types[i]);
      }
    }
    notes = table_->notes();
    if (empty > 0)
      notes.push_back(concat(counted(empty, "empty line"), " taken as a sequence without events"));
  }

  /// What R, NumPy and MATLAB fill the short columns of a matrix with.
  static bool is_missing(std::string_view cell) {
    return cell.empty() || cell == "NA" || cell == "NaN" || cell == "nan";
  }

  void doubt_numbers() {
    const auto format_of = [](double time) {
      return time == std::floor(time) && time > 0 && time < 1e10
                 ? packed_format(to_text(std::llround(time)))
                 : "";
    };
    const std::string_view format = columns.times.empty() ? "" : format_of(columns.times[0]);
    // A few numbers of six or ten digits can spell dates by chance.
    constexpr std::size_t enough = 5;
    if (!format.empty() && (format == "%Y%m%d" || size() >= enough) &&
        std::ranges::all_of(columns.times, [&](double time) { return format_of(time) == format; }))
      fail<data_error>(file(), ": the times look like dates without separators, such as ",
                       std::llround(columns.times[0]), "; give --date-format ", format,
                       ", or --date-format none if they are plain numbers");
  }

  [[noreturn]] void refuse_types(std::string_view beyond) const {
    fail<limit_error>(file(), ": the column ", shown(options_->type), " has ", types_.size(),
                      " different values in ", counted(size(), "row"), beyond,
                      "; it looks like an id, not a type (--type). Name a column with few values",
                      ", or for independent subjects give --sequence");
  }

  void name_types() {
    if (!chosen_->type.empty() && types_.size() >= 20 && counts.empty() &&
        10 * types_.size() > (types_.size() > 200 ? 5 : 8) * size())
      refuse_types("");
    type_names = types_.sort(columns.types);
    if (const std::string twins = types_.near_twins(); !twins.empty())
      notes.push_back(
          concat("the types ", twins, " differ only in how they are typed, and are taken as two"));
    if (const std::string twins =
            sequences_.size() > most_types_read ? "" : sequences_.near_twins();
        !twins.empty())
      notes.push_back(concat("the sequences ", twins,
                             " differ only in how they are typed, and are taken as two"));
  }

  [[nodiscard]] std::size_t read_count() const {
    const double count = table_->number(*chosen_->count);
    if (count < 0 || count != std::floor(count))
      table_->refuse(*chosen_->count, table_->text(*chosen_->count),
                     "is not a whole number of events");
    if (count > most_counted)
      fail<limit_error>(table_->row().place(), ": the count is more than the limit, ", most_counted,
                        " events");
    return static_cast<std::size_t>(count);
  }

  /// The cells joined by slashes. One that has a slash is quoted, so that no two names are alike.
  std::string_view name_in_cells(const std::vector<std::size_t>& cells, std::string& joined) const {
    if (cells.size() < 2) return cells.empty() ? "" : table_->text(cells[0]);
    joined.clear();
    for (const std::size_t column : cells) {
      const std::string_view part = table_->text(column);
      const char* const quote = part.find('/') == std::string_view::npos ? "" : "\"";
      joined += concat(column == cells[0] ? "" : "/", quote, part, quote);
    }
    return joined;
  }

  std::uint32_t type_of(std::size_t column, std::string_view name) {
    const std::optional<std::uint32_t> type = types_.number(name, type_names.empty());
    if (!type)
      table_->refuse(column, name,
                     concat("is not a type of the model, which has ", listed(type_names)));
    return *type;
  }

  /// A row with a sequence and no other cell stands for a sequence without events.
  bool take_empty_run() {
    if (chosen_->sequence.empty() || !table_->cell(chosen_->time[0]).empty()) return false;
    for (std::size_t column = 0; column < table_->row().size(); ++column) {
      if (table_->cell(column).empty() == (std::ranges::count(chosen_->sequence, column) > 0))
        return false;
    }
    sequences_.number(name_in_cells(chosen_->sequence, sequence_name_));
    return true;
  }

  void add_time(std::span<const std::size_t> cells) {
    const std::size_t row = size();
    dated ? dates.add(cells) : columns.times.push_back(table_->number(cells[0]));
    const std::size_t line = table_->row().line();
    if (lines_.empty() || lines_.back().second + (row - lines_.back().first) != line)
      lines_.emplace_back(row, line);
  }

  /// All that can be refused comes first, so that a bad row leaves nothing behind.
  void read_row() {
    const std::string_view run = name_in_cells(chosen_->sequence, sequence_name_);
    const double mark = chosen_->mark ? table_->number(*chosen_->mark) : 0;
    const std::size_t count = chosen_->count ? read_count() : 1;
    if (options_->min_mark && mark < *options_->min_mark) {
      if (!run.empty()) sequences_.number(run);
      below_min_mark_ += count;
      return;
    }
    const point place =
        chosen_->x ? read_place(*table_, *chosen_, !options_->longitude.empty()) : point{};
    state_.clear();
    for (const std::size_t column : chosen_->state) state_.push_back(table_->number(column));
    const std::string_view type = name_in_cells(chosen_->type, type_name_);
    if (!type.empty() && !type_names.empty()) type_of(chosen_->type[0], type);
    add_time(chosen_->time);

    if (chosen_->count) counts.push_back(count);
    if (!run.empty()) sequences.push_back(*sequences_.number(run));
    if (chosen_->mark) columns.marks.push_back(mark);
    columns.states.insert(columns.states.end(), state_.begin(), state_.end());
    if (chosen_->x) columns.xs.push_back(place.x);
    if (chosen_->x) columns.ys.push_back(place.y);
    if (!type.empty()) columns.types.push_back(*types_.number(type));
    if (types_.size() > most_types_read && type_names.empty())
      refuse_types(", which is past the limit on types");
  }

  table_reader* table_;
  const column_choice* chosen_;
  const read_options* options_;
  label_index types_;
  label_index sequences_;
  std::string type_name_;
  std::string sequence_name_;
  std::vector<double> state_;
  std::vector<line_run> lines_;
  std::size_t below_min_mark_ = 0;
};

}  // namespace stipple::detail
