#pragma once

#include <algorithm>
#include <sstream>

#include <stipple/impl/read/event_times.hpp>
#include <stipple/io/event_feed.hpp>

namespace stipple {

namespace detail {

/// One row cannot show that a table is one of counts, so a lone further column of whole numbers is
/// put to the user.
inline void check_is_no_count(const table_reader& table, const column_choice& chosen) {
  std::vector<std::size_t> unused;
  for (std::size_t column = 0; column < table.names().size(); ++column) {
    if (!chosen.is_used(column)) unused.push_back(column);
  }
  if (unused.size() != 1) return;
  const std::vector<std::string_view> cells = table.layout().cells_in(unused[0]);
  if (!cells.empty() && !cells[0].empty() &&
      cells[0].find_first_not_of("0123456789") == std::string_view::npos)
    fail("the column ", shown(table.names()[unused[0]]),
         " may hold counts; name it (--count), or give --count none if each row is one event");
}

}  // namespace detail

STIPPLE_INLINE event_feed::event_feed(const model_file<any_process>& saved, std::istream& in,
                                      read_options options, std::string name)
    : in_{&in},
      options_{std::move(options)},
      name_{std::move(name)},
      resolution_{saved.reading.resolution.value_or(0)},
      keeps_ties_{saved.reading.observed.keep_ties},
      random_{options_.seed} {
  if (const auto* const found = saved.model.get_if<any_hawkes>();
      found != nullptr && !found->dispersion().is_none())
    detail::fail(
        "a model with dispersion is one of counts in bins, and cannot follow single events");
  if (const auto* const found = saved.model.get_if<spatial_hawkes>()) {
    if ((options_.x + options_.longitude).empty())
      detail::fail("the model is in space; name the columns of the locations");
    detail::take_map(options_, *found);
  }
  if (!saved.model.state_names().empty() || !options_.state.empty())
    detail::fail("a feed carries no state columns; fit the model without --state");
  if (saved.model.type_count() > 1 && options_.type.empty())
    detail::fail("the model has the types ", detail::listed(saved.model.type_names()),
                 "; name the column that holds them (--type)");
  if (resolution_ == 0 && !options_.count.empty() && options_.count != "none")
    detail::fail("counts (--count) need a model that was fitted to counts in bins");
  detail::take_threshold(options_, saved.model, saved.reading.min_mark);
  options_.type_names = saved.model.type_names();
  options_.axis = saved.axis;
  options_.unit = saved.reading.unit;
  options_.skip_bad_rows = false;
}

/// Each line is read as a table of its own, and so in every form that a file may have.
STIPPLE_INLINE std::optional<event_feed::row> event_feed::row_in(const std::string& line) {
  std::istringstream text{header_.value_or("") + line + "\n"};
  table_options layout = options_.table;
  layout.header_line = header_ == "" ? 0 : 1;
  try {
    detail::table_reader table{
        text,
        name_,
        layout,
        {options_.time.substr(0, options_.time.find(',')),
         detail::date_reader{detail::column_choice::given_format(options_)}}};
    const detail::column_choice chosen{table, options_};
    detail::event_rows rows{table, chosen, options_, true};
    if (rows.size() == 0) return {};
    const detail::event_times times{rows, options_};
    if (!options_.axis) options_.axis = times.axis;
    if (std::exchange(is_first_, false) && resolution_ > 0 && options_.count.empty())
      detail::check_is_no_count(table, chosen);
    return row{detail::row_of(rows.columns, 0), rows.counts.empty() ? 1 : rows.counts[0]};
  } catch (const data_error& problem) {
    std::string message = problem.what();
    detail::replace_all(message, header_ == "" ? ", line 1" : ", line 2",
                        detail::concat(", line ", line_));
    throw data_error{message};
  }
}

STIPPLE_INLINE std::optional<event_feed::row> event_feed::read_row() {
  for (std::string line; std::getline(*in_, line);) {
    ++line_;
    if (line.find_first_not_of(" \t\r") == std::string::npos || (header_ && line.starts_with('#')))
      continue;
    if (!header_) {
      const std::string_view first =
          detail::trimmed(std::string_view{line}.substr(0, line.find_first_of(",;\t|\r")));
      header_ = detail::is_number(first) || detail::is_date(first) ? "" : line + "\n";
      if (!header_->empty()) continue;
    }
    const std::optional<row> found = row_in(line);
    if (!found) continue;
    if (found->first.time < last_time_)
      detail::fail<data_error>(name_, ", line ", line_,
                               ": the time is before that of an earlier line");
    last_time_ = found->first.time;
    return found;
  }
  return {};
}

STIPPLE_INLINE std::optional<event> event_feed::next() {
  while (ready_.empty()) {
    const std::optional<row> found = read_row();
    if (resolution_ == 0) return found ? std::optional{found->first} : std::nullopt;
    if (!in_bin_.empty() && (!found || found->first.time >= in_bin_[0].time + 0.9 * resolution_)) {
      const double start = in_bin_[0].time;
      const double width = found ? std::min(found->first.time - start, resolution_) : resolution_;
      const double shared = random_.uniform();
      for (event& each : in_bin_)
        each.time = start + width * (keeps_ties_ ? shared : random_.uniform());
      std::ranges::sort(in_bin_, {}, &event::time);
      ready_.assign(in_bin_.begin(), in_bin_.end());
      in_bin_.clear();
    }
    if (!found && ready_.empty()) return {};
    if (!found) break;
    detail::check_spreadable(in_bin_.size() + found->second);
    in_bin_.insert(in_bin_.end(), found->second, found->first);
  }
  const event first = ready_.front();
  ready_.pop_front();
  return first;
}

}  // namespace stipple
