#pragma once

#include <array>

#include <stipple/impl/files/json_view.hpp>
#include <stipple/io/write_feed.hpp>

namespace stipple {

STIPPLE_INLINE feed_writer::feed_writer(std::ostream& out, std::vector<std::string> type_names,
                                        std::optional<time_axis> axis, bool as_json)
    : out_{&out}, names_{std::move(type_names)}, axis_{std::move(axis)}, as_json_{as_json} {
  if (as_json) return;
  out << "time,type";
  for (const std::string& name : names_) out << ',' << detail::csv_field("intensity:" + name);
  out << ",level,alarm,since\n";
}

STIPPLE_INLINE void feed_writer::write(const event& next, monitor<any_process>& watched,
                                       const std::optional<change_alarm>& alarm) {
  constexpr std::array<std::string_view, 4> departures{"more events", "fewer events", "burstier",
                                                       "more regular"};
  std::vector<double> intensities(names_.size());
  for (std::size_t type = 0; type < names_.size(); ++type)
    intensities[type] = watched.intensity(type);
  const double level = alarm ? 1 : watched.level();
  const std::string words =
      alarm ? detail::concat(departures.at(static_cast<std::size_t>(alarm->kind)),
                             alarm->type ? " of " + names_[*alarm->type] : "")
            : "";
  if (as_json_) {
    detail::json line{{"time", next.time},
                      {"type", names_[next.type]},
                      {"intensities", intensities},
                      {"level", level}};
    if (axis_) line["date"] = text_at(next.time);
    if (alarm) line.update({{"alarm", words}, {"since", alarm->since}});
    *out_ << detail::printable(line.dump(-1, ' ', false, detail::json::error_handler_t::replace));
  } else {
    *out_ << text_at(next.time) << ',' << detail::csv_field(names_[next.type]);
    for (const double intensity : intensities) *out_ << ',' << detail::rounded(intensity);
    *out_ << ',' << detail::rounded(level, 3) << ','
          << (alarm ? detail::csv_field(words) + "," + text_at(alarm->since) : ",");
  }
  *out_ << '\n' << std::flush;
}

}  // namespace stipple
