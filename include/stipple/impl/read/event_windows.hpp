#pragma once

#include <algorithm>
#include <cstddef>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <stipple/impl/read/event_times.hpp>

namespace stipple::detail {

/// Splits the rows into sequences, each with its window.
class event_assembly {
 public:
  event_assembly(event_rows& rows, const event_times& times, const read_options& options)
      : rows_{&rows},
        start_{times.edge("start", options.start)},
        end_{times.edge("end", options.end)} {
    const auto check_order = [](double start, double end, const std::string& start_text,
                                const std::string& end_text) {
      if (end < start)
        fail("window: the end (", end_text, ") is before the start (", start_text, ")");
    };
    if (start_ && end_) check_order(*start_, *end_, options.start, options.end);
    for (const auto& [name, start, end] : options.windows) {
      const interval piece{times.edge("start", start).value_or(0),
                           times.edge("end", end).value_or(0)};
      check_order(piece.start, piece.end, start, end);
      stretches_[name].push_back(piece);
    }
    if (!rows.counts.empty()) find_bin_width();
    if (start_.has_value() != end_.has_value() && rows.counts.empty())
      rows.notes.emplace_back(start_
                                  ? "no end was given, so the window ends at the last event"
                                  : "no start was given, so the window starts at the first event");
  }

  std::vector<sequence> sequences() {
    std::vector<event_columns> parts(std::max<std::size_t>(rows_->sequence_names.size(), 1));
    std::vector<interval> spans(parts.size(), {infinity, -infinity});
    event_columns& all = rows_->columns;
    const bool whole = rows_->sequences.empty() && rows_->counts.empty();
    for (std::size_t i = 0; i < all.times.size(); ++i) {
      const std::size_t part = rows_->sequences.empty() ? 0 : rows_->sequences[i];
      spans[part] = {std::min(spans[part].start, all.times[i]),
                     std::max(spans[part].end, all.times[i] + bin_width_)};
      for (std::size_t left = rows_->counts.empty() ? 1 : rows_->counts[i]; left > 0 && !whole;
           --left)
        columns_in(all).add(parts[part], row_of(all, i));
    }
    if (whole) parts[0] = std::move(all);
    std::vector<sequence> runs;
    runs.reserve(parts.size());
    for (event_columns& part : parts)
      runs.emplace_back(std::move(part), window_of(runs.size(), spans[runs.size()]));
    count_unscored(runs);
    return runs;
  }

 private:
  /// A bin without events was observed too, and so was the whole of the last one.
  void find_bin_width() {
    if (end_ || !stretches_.empty()) return;
    std::vector<double> times = rows_->columns.times;
    std::ranges::sort(times);
    for (std::size_t i = 1; i < times.size(); ++i) {
      const double step = times[i] - times[i - 1];
      if (step > 0 && (bin_width_ == 0 || step < bin_width_)) bin_width_ = step;
    }
    rows_->notes.push_back(
        concat("no end was given, so the window ends with the last row's bin, taken as ",
               rounded(bin_width_), " wide"));
  }

  [[nodiscard]] std::optional<window> window_of(std::size_t part, const interval& span) const {
    const std::string name = rows_->sequence_names.empty() ? "" : rows_->sequence_names[part];
    const auto refuse = [&](std::string_view problem) {
      fail<data_error>(rows_->file(), name.empty() ? "" : concat(", sequence ", shown(name)), ": ",
                       problem);
    };
    if (!stretches_.empty()) {
      const auto found = stretches_.find(stretches_.contains(name) ? name : "");
      if (found == stretches_.end()) refuse("the windows (--windows) have none for it");
      return window{found->second};
    }
    if (start_ && end_) return window{*start_, *end_};
    if (span.start > span.end)
      refuse("there are no events, so the window needs a start and an end (--start, --end)");
    if (!start_ && !end_ && rows_->counts.empty()) return {};
    if (end_.value_or(span.end) < start_.value_or(span.start))
      refuse(start_ ? "all events are before the start, so give an end too"
                    : "all events are after the end, so give a start too");
    return window{start_.value_or(span.start), end_.value_or(span.end)};
  }

  void count_unscored(const std::vector<sequence>& runs) {
    std::size_t early = 0;
    std::size_t between = 0;
    std::size_t late = 0;
    for (const sequence& run : runs) {
      const auto [first, last] = run.indices_in({run.window().start(), run.window().end()});
      early += first;
      late += run.size() - last;
      between += last - first;
      for (const interval& piece : run.window().pieces())
        between -= run.indices_in(piece).second - run.indices_in(piece).first;
    }
    std::vector<std::string>& notes = rows_->notes;
    if (early > 0)
      notes.push_back(
          concat(counted(early, "event"), " before the start taken as history, and not scored"));
    if (between > 0)
      notes.push_back(concat(counted(between, "event"),
                             " between the windows taken as history, and not scored"));
    if (late > 0) notes.push_back(concat(counted(late, "event"), " after the end left out"));
  }

  event_rows* rows_;
  std::optional<double> start_;
  std::optional<double> end_;
  std::map<std::string, std::vector<interval>> stretches_;
  double bin_width_ = 0;
};

}  // namespace stipple::detail
