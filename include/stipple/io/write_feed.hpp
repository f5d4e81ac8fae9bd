#pragma once

#include <optional>
#include <ostream>
#include <string>
#include <vector>

#include <stipple/analysis/monitor.hpp>
#include <stipple/core/time_axis.hpp>
#include <stipple/models/any_process.hpp>

namespace stipple {

/// Writes what a monitor says of each event, and flushes each line. CSV has `time`, `type`, an
/// `intensity:NAME` for each type, `level`, `alarm` and `since`. JSON has one object a line, with a
/// list of `intensities`.
class feed_writer {
 public:
  /// With an axis, times are dates.
  feed_writer(std::ostream& out, std::vector<std::string> type_names, std::optional<time_axis> axis,
              bool as_json);

  /// After the monitor has taken the event.
  void write(const event& next, monitor<any_process>& watched,
             const std::optional<change_alarm>& alarm);

 private:
  [[nodiscard]] std::string text_at(double time) const {
    return axis_ ? axis_->text_at(time) : detail::to_text(time);
  }

  std::ostream* out_;
  std::vector<std::string> names_;
  std::optional<time_axis> axis_;
  bool as_json_;
};

}  // namespace stipple

#ifdef STIPPLE_HEADER_ONLY
#include <stipple/impl/files/write_feed.ipp>
#endif
