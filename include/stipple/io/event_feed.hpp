#pragma once

#include <deque>
#include <istream>
#include <optional>
#include <string>
#include <utility>

#include <stipple/io/read_for_model.hpp>

namespace stipple {

/// Reads the events of a saved model from a stream as they come, a line at a time. The first line
/// names the columns, unless it holds a time. Times that the model takes as rounded are spread over
/// their bin, and so wait for the next one.
class event_feed {
 public:
  /// The stream must outlive it. Throws `argument_error` for a model with dispersion, whose counts
  /// are no events.
  event_feed(const model_file<any_process>& saved, std::istream& in, read_options options = {},
             std::string name = "input");

  /// Waits for the next event, and gives nothing once the stream ends. Throws `data_error` for a
  /// line that cannot be read or that goes back in time; the feed can go on after that.
  [[nodiscard]] std::optional<event> next();

  /// That of the model, or else of the first date.
  [[nodiscard]] const std::optional<time_axis>& axis() const { return options_.axis; }

 private:
  /// An event, and how many there are of it.
  using row = std::pair<event, std::size_t>;

  std::optional<row> read_row();
  std::optional<row> row_in(const std::string& line);

  std::istream* in_;
  read_options options_;
  std::string name_;
  double resolution_;
  bool keeps_ties_;
  bool is_first_ = true;
  random_engine random_;
  std::optional<std::string> header_;
  std::size_t line_ = 0;
  double last_time_ = -detail::infinity;
  std::vector<event> in_bin_;
  std::deque<event> ready_;
};

}  // namespace stipple

#ifdef STIPPLE_HEADER_ONLY
#include <stipple/impl/read/event_feed.ipp>
#endif
