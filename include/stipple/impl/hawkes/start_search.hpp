#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <memory>
#include <vector>

#include <stipple/impl/fit/subsets.hpp>
#include <stipple/impl/hawkes/scale_scan.hpp>

namespace stipple::detail {

/// Finds starts near every peak that could be the highest. Peaks differ in their time scale, so
/// that is scanned, with all that is linear fitted at each step. A large data set is scanned on two
/// subsets: its leading part for short scales, and a thinned copy for long ones.
class peak_search {
 public:
  peak_search(const any_hawkes& model, const fit_task& task)
      : model_{&model},
        task_{&task},
        layout_{model.with_values(task.values).triggering()},
        shape_{with_suited_baseline(model.baseline(), task)},
        scales_{task, layout_->first_kernel, layout_->first_mark} {}

  std::vector<Eigen::VectorXd> starts() {
    const std::size_t types = layout_->types();
    const std::size_t all = task_->summary.scored;
    const std::size_t budget =
        std::max(task_->options.cache_bytes / (sizeof(double) * (types + 3)), fewest_events);
    const bool direct = !layout_->laws.empty() &&
                        layout_->laws[0]->expand(task_->summary.longest_span, false).terms.empty();
    const std::size_t most =
        direct || layout_->link.is_curved() ? std::min(budget, costly_events) : budget;
    const std::size_t least =
        layout_->link.is_identity() || layout_->plain_exponential ? usual_events : costly_events;
    std::size_t size = std::min(std::max(least, events_by_pair * pair_count()), most);
    while (true) {
      found_.clear();
      if (2 * size >= all && all <= most) size = all;
      const scale_scan leading{*model_, *task_, shape_, leading_part(task_->data, size)};
      scan(leading, leading.summary().shortest_gap, 1);
      const bool clear = found_.front().score > clear_gain + static_cast<double>(pair_count());
      if (size >= all) return contenders();
      if (clear || scales_.entries.empty() || size == most) {
        const double share = static_cast<double>(size) / static_cast<double>(all);
        if (!scales_.entries.empty())
          scan({*model_, *task_, shape_, thinned(task_->data, share)},
               leading.summary().longest_span / spans_seen_in_part, share);
        rescore();
        return contenders();
      }
      size = std::min(growth * size, most);
    }
  }

 private:
  // The size of a subset: enough to show a usual effect, or fewer where each event costs much.
  static constexpr std::size_t usual_events = 10'000;
  static constexpr std::size_t costly_events = 1500;
  static constexpr std::size_t fewest_events = 100;
  static constexpr std::size_t events_by_pair = 20;
  // A peak that gains less in a subset may be noise, so the subset grows by this factor.
  static constexpr double clear_gain = 25;
  static constexpr std::size_t growth = 8;
  // The leading part shows a time scale that fits into it so often.
  static constexpr double spans_seen_in_part = 30;
  static constexpr std::size_t most_peaks = 6;
  static constexpr std::size_t most_scales_moved_apart = 16;
  // A climb may gain this much over its start: so many units, and a share of the best gain.
  static constexpr double polish_gain = 10;
  static constexpr double polish_share = 0.25;

  /// What chance lets a scan gain goes by this. Among many types, it pools most sources.
  [[nodiscard]] std::size_t pair_count() const {
    const std::size_t types = layout_->types();
    return types * (layout_->link.is_identity() ? std::min(types, most_types_in_full) : types);
  }

  /// An event that the subset did not hold may be impossible under the inhibition found there.
  void soften_inhibition(Eigen::VectorXd& values) const {
    constexpr int attempts = 30;
    constexpr double softening = 0.7;
    for (int attempt = 0; attempt < attempts && !std::isfinite(task_->value_at(values));
         ++attempt) {
      for (std::size_t i = layout_->first_ratio; i < layout_->first_kernel; ++i)
        values[i] *= task_->is_free[i] && values[i] < 0 ? softening : 1;
    }
  }

  /// `share` is the part of the events that thinning has kept.
  void scan(const scale_scan& subset, double shortest, double share) {
    double longest = subset.summary().longest_span;
    if (scales_.guessed && share == 1) {
      shortest = std::min(shortest, 1 / longest);
      longest = std::max(longest, 1 / subset.summary().shortest_gap);
    }
    std::vector<scored_values> points =
        subset.profile(task_->values, scales_.entries, shortest, longest);
    std::vector<scored_values> peaks;
    const double least = share == 1 ? -infinity : 3 + static_cast<double>(pair_count()) / 2;
    // On a thinned copy, a rise toward short scales is what the leading part has shown already.
    for (std::size_t i = share == 1 ? 0 : 1; i < points.size(); ++i) {
      const double before = i == 0 ? -infinity : points[i - 1].score;
      const double after = i + 1 == points.size() ? -infinity : points[i + 1].score;
      if (points[i].score > std::max(before, least) && points[i].score >= after &&
          excites(points[i].values))
        peaks.push_back(points[i]);
    }
    if (share == 1 && peaks.empty()) peaks.push_back(points[points.size() / 2]);
    std::ranges::stable_sort(peaks, std::greater{}, &scored_values::score);
    if (peaks.size() > most_peaks) peaks.resize(most_peaks);
    if (share == 1 && scales_.entries.size() > 1 &&
        scales_.entries.size() <= most_scales_moved_apart) {
      peaks.insert(peaks.begin(), one_by_one(subset, peaks.front(), shortest, longest));
    }
    for (scored_values& peak : peaks) {
      for (std::size_t i = 0; i < layout_->first_ratio; ++i)
        peak.values[i] /= task_->is_free[i] && is_level(task_->parameters[i]) ? share : 1;
      found_.push_back(peak);
    }
  }

  /// Lets each of several time scales find its own place.
  [[nodiscard]] scored_values one_by_one(const scale_scan& subset, scored_values best,
                                         double shortest, double longest) const {
    for (const std::size_t entry : scales_.entries) {
      for (const scored_values& point : subset.profile(best.values, {entry}, shortest, longest)) {
        if (point.score > best.score) best = point;
      }
    }
    return best;
  }

  [[nodiscard]] bool excites(const Eigen::VectorXd& values) const {
    return std::any_of(values.data() + layout_->first_ratio, values.data() + layout_->first_kernel,
                       [](double ratio) { return ratio != 0; });
  }

  /// Scores what the subsets found on all the data.
  void rescore() {
    for (scored_values& each : found_) {
      allow_for_all_types(each.values, *task_, task_->summary);
      if (!layout_->link.is_identity()) soften_inhibition(each.values);
      if (found_.size() > 1)
        each.score = task_->value_at(each.values) - poisson_log_likelihood(task_->summary);
    }
  }

  /// Those that could still win once they are polished.
  [[nodiscard]] std::vector<Eigen::VectorXd> contenders() const {
    double best = -infinity;
    for (const scored_values& each : found_) best = std::max(best, each.score);
    std::vector<Eigen::VectorXd> result;
    for (const scored_values& each : found_) {
      if (!(each.score < best - polish_gain - polish_share * std::abs(best)))
        result.push_back(each.values);
    }
    return result;
  }

  const any_hawkes* model_;
  const fit_task* task_;
  std::shared_ptr<const triggering> layout_;
  Eigen::VectorXd shape_;
  time_scales scales_;
  std::vector<scored_values> found_;
};

}  // namespace stipple::detail
