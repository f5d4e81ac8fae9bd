#pragma once

#include <algorithm>
#include <cstddef>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <stipple/impl/read/count_bins.hpp>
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

    if (start_.has_value() != end_.has_value() && rows.counts.empty())
      rows.notes.emplace_back(start_
                                  ? "no end was given, so the window ends at the last event"
                                  : "no start was given, so the window starts at the first event");
  }

  /// Without `bins`, a row with a count gives so many events at its time.
  std::vector<sequence> sequences(std::optional<table_bins> bins) {
    std::vector<event_columns> parts(std::max<std::size_t>(rows_->sequence_names.size(), 1));
    std::vector<std::vector<std::size_t>> counts(bins ? parts.size() : 0);
    std::vector<interval> spans(parts.size(), {infinity, -infinity});
    event_columns& all = rows_->columns;
    if (!bins) check_spreadable(std::reduce(rows_->counts.begin(), rows_->counts.end()));
    const bool whole = rows_->sequences.empty() && rows_->counts.empty();
    if (whole && !all.times.empty())
      spans[0] = {std::ranges::min(all.times), std::ranges::max(all.times)};
    for (std::size_t i = 0; !whole && i < all.times.size(); ++i) {
      const std::size_t part = rows_->sequences.empty() ? 0 : rows_->sequences[i];
      spans[part] = {std::min(spans[part].start, all.times[i]),
                     std::max(spans[part].end, all.times[i])};
      if (bins) counts[part].push_back(rows_->counts[i]);
      for (std::size_t left = bins || rows_->counts.empty() ? 1 : rows_->counts[i]; left > 0;
           --left)
        columns_in(all).add(parts[part], row_of(all, i));
    }
    if (whole) parts[0] = std::move(all);
    std::vector<sequence> runs;
    runs.reserve(parts.size());
    for (event_columns& part : parts) {
      const std::optional<window> observed = window_of(runs.size(), spans[runs.size()]);
      runs.push_back(bins ? bins->counted_in(part, counts[runs.size()], *observed)
                          : sequence{std::move(part), observed});
    }
    if (bins) bins->tell();
    count_unscored(runs);
    return runs;
  }

 private:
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
      const std::size_t inside = run.count_in({run.window().start(), run.window().end()});
      const std::size_t before = run.count_in({run.beginning(), run.window().end()}) - inside;
      early += before;
      late += run.size() - before - inside;
      between += inside;
      for (const interval& piece : run.window().pieces()) between -= run.count_in(piece);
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
};

}  // namespace stipple::detail
