#pragma once

#include <algorithm>
#include <map>

#include <stipple/impl/process/known_past.hpp>

namespace stipple::detail {

/// Gathers events of about one age into their means, by type and band of marks.
class event_merger {
 public:
  event_merger(std::span<const double> marks, std::vector<weighted_event>& out) : out_{&out} {
    constexpr double bands = 100;
    if (marks.empty()) return;
    const auto [lowest, highest] = std::ranges::minmax(marks);
    lowest_mark_ = lowest;
    if (highest > lowest) band_width_ = (highest - lowest) / bands;
  }

  void add(const event& next, double weight) {
    weighted_event& mean =
        groups_
            .try_emplace({next.type, static_cast<int>((next.mark - lowest_mark_) / band_width_)},
                         weighted_event{next, 0})
            .first->second;
    mean.weight += weight;
    mean.time += (next.time - mean.time) * weight / mean.weight;
    mean.mark += (next.mark - mean.mark) * weight / mean.weight;
  }

  void flush() {
    for (const auto& [key, mean] : groups_) out_->push_back(mean);
    groups_.clear();
  }

 private:
  std::vector<weighted_event>* out_;
  double lowest_mark_ = 0;
  double band_width_ = infinity;
  std::map<std::pair<std::size_t, int>, weighted_event> groups_;
};

inline void merge_running_past(const running_past& past, const interval& record,
                               std::vector<weighted_event>& out) {
  constexpr double age_ratio = 1.15;
  const std::vector<double> marks = past.marks.empty() ? std::vector{0.0} : past.marks;
  event_merger merger{marks, out};
  const double oldest = record.end - record.start + past.length;
  for (double age = std::max(record.end - record.start, 1e-9 * past.length); age < oldest;
       age *= age_ratio) {
    const double width = std::min(age * age_ratio, oldest) - age;
    for (std::size_t type = 0; type < past.rates.size(); ++type) {
      for (std::size_t i = 0; i < marks.size() && past.rates[type] > 0; ++i)
        merger.add({record.end - age - width / 2, type, marks[i]},
                   past.rates[type] * width / static_cast<double>(marks.size()));
    }
    merger.flush();
  }
}

STIPPLE_INLINE const std::vector<weighted_event>& known_past::merged() const {
  std::call_once(is_merged_, [this] {
    constexpr double age_ratio = 1.05;
    const double now = history_->window().end();
    const std::size_t count = history_->indices_in({now, now}).second;
    const bool located = !history_->xs().empty();
    event_merger merger{history_->marks().first(std::min(history_->marks().size(), count)),
                        merged_};
    double oldest = -1;
    for (std::size_t i = count; i-- > 0;) {
      const event next = (*history_)[i];
      if (located || now - next.time > oldest) {
        merger.flush();
        oldest = age_ratio * (now - next.time);
      }
      merger.add(next, 1);
    }
    merger.flush();
    if (history_->past() != nullptr)
      merge_running_past(*history_->past(), {history_->beginning(), now}, merged_);
  });
  return merged_;
}

}  // namespace stipple::detail
