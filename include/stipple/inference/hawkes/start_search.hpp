#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <memory>
#include <vector>

#include <stipple/inference/hawkes/scale_scan.hpp>
#include <stipple/inference/hawkes/screens.hpp>
#include <stipple/models/hawkes.hpp>
#include <stipple/support/sort.hpp>

namespace stipple::detail {

/// Finds starts near every peak that could be the highest. Peaks differ in their time scale, so
/// that is scanned, with all that is linear fitted at each step. A large data set is scanned on two
/// screens: its leading part for short scales, and a thinned copy for long ones.
class peak_search {
 public:
  peak_search(const hawkes_view& model, const fit_task& task)
      : model_{&model},
        task_{&task},
        layout_{model.triggering_at(task.values)},
        shape_{task.values} {
    shape_baseline();
    bool has_dimension = false;
    std::vector<std::size_t> plain;
    for (std::size_t i = layout_->first_kernel; i < layout_->first_mark; ++i) {
      const parameter& about = task.parameters[i].description;
      has_dimension = has_dimension || about.dimension != dimension::none;
      if (!task.is_free[i] || about.domain != domain::positive) continue;
      (about.dimension == dimension::none ? plain : scales_).push_back(i);
    }
    // A kernel that declares no dimensions: its first positive parameter may be a time or a rate.
    guessing_ = !has_dimension && !plain.empty();
    for (const std::size_t i : guessing_ ? plain : std::vector<std::size_t>{}) {
      if (task.parameters[i].description.name == task.parameters[plain[0]].description.name)
        scales_.push_back(i);
    }
  }

  std::vector<Eigen::VectorXd> starts() {
    const std::size_t types = layout_->types();
    const std::size_t all = task_->summary.scored;
    const std::size_t budget =
        std::max<std::size_t>(task_->options.cache_bytes / (8 * (types + 3)), 100);
    const bool direct = !layout_->laws.empty() &&
                        layout_->laws[0]->expand(task_->summary.longest_span, false).terms.empty();
    const std::size_t most =
        direct || layout_->link.bends() ? std::min<std::size_t>(budget, 1500) : budget;
    const std::size_t least =
        layout_->link.is_identity() || layout_->plain_exponential ? 10'000 : 1500;
    std::size_t size = std::min(std::max<std::size_t>(least, 20 * types * types), most);
    while (true) {
      found_.clear();
      if (2 * size >= all && all <= most) size = all;
      const scale_scan leading{*model_, *task_, shape_, leading_part(task_->data, size)};
      scan(leading, leading.summary().shortest_gap, 1);
      // A faint peak in a part of the data may be noise.
      const bool clear = found_.front().score > static_cast<double>(25 + types * types);
      if (size >= all) return contenders();
      if (clear || scales_.empty() || size == most) {
        const double share = static_cast<double>(size) / static_cast<double>(all);
        if (!scales_.empty())
          scan({*model_, *task_, shape_, thinned(task_->data, share)},
               leading.summary().longest_span / 30, share);
        rescore();
        return contenders();
      }
      size = std::min(8 * size, most);
    }
  }

 private:
  /// A cycle that the baseline can explain must not pass for branching during the scan.
  void shape_baseline() {
    const std::vector<double> suited = model_->suited_baseline(task_->data);
    const bool shaped = suited.size() == layout_->first_ratio && suited.size() > layout_->types();
    for (std::size_t i = 0; i < layout_->first_ratio; ++i) {
      if (shaped) shape_[i] = suited[i];
      if (!is_free_rate(i)) continue;
      const double count = task_->summary.counts[task_->parameters[i].target.value_or(0)];
      const double mean = std::max(count, 1.0) / task_->summary.duration;
      shape_[i] = shaped ? std::max(shape_[i], 0.001 * mean) : mean;
    }
  }

  /// An event that the screen did not hold may be impossible under the inhibition found there.
  void soften_inhibition(Eigen::VectorXd& values) const {
    for (int attempt = 0; attempt < 30 && !std::isfinite(task_->value_at(values)); ++attempt) {
      for (std::size_t i = layout_->first_ratio; i < layout_->first_kernel; ++i)
        values[i] *= task_->is_free[i] && values[i] < 0 ? 0.7 : 1;
    }
  }

  /// `share` is the part of the events that thinning has kept.
  void scan(const scale_scan& screen, double shortest, double share) {
    double longest = screen.summary().longest_span;
    if (guessing_ && share == 1) {
      shortest = std::min(shortest, 1 / longest);
      longest = std::max(longest, 1 / screen.summary().shortest_gap);
    }
    std::vector<scored_values> points = screen.profile(task_->values, scales_, shortest, longest);
    std::vector<scored_values> peaks;
    const auto types = static_cast<double>(layout_->types());
    const double least = share == 1 ? -infinity : 3 + types * types / 2;
    // On a thinned copy, a rise toward short scales is what the leading part has shown already.
    for (std::size_t i = share == 1 ? 0 : 1; i < points.size(); ++i) {
      const double before = i == 0 ? -infinity : points[i - 1].score;
      const double after = i + 1 == points.size() ? -infinity : points[i + 1].score;
      if (points[i].score > std::max(before, least) && points[i].score >= after &&
          excites(points[i].values))
        peaks.push_back(points[i]);
    }
    if (share == 1 && peaks.empty()) peaks.push_back(points[points.size() / 2]);
    sort_highest_first(peaks, &scored_values::score);
    if (peaks.size() > 6) peaks.resize(6);
    if (share == 1 && scales_.size() > 1 && scales_.size() <= 16) {
      peaks.insert(peaks.begin(), one_by_one(screen, peaks.front(), shortest, longest));
    }
    for (scored_values& peak : peaks) {
      for (std::size_t i = 0; i < layout_->first_ratio; ++i)
        peak.values[i] /= is_free_rate(i) ? share : 1;
      found_.push_back(peak);
    }
  }

  /// Lets each of several time scales find its own place.
  [[nodiscard]] scored_values one_by_one(const scale_scan& screen, scored_values best,
                                         double shortest, double longest) const {
    for (const std::size_t entry : scales_) {
      for (const scored_values& point : screen.profile(best.values, {entry}, shortest, longest)) {
        if (point.score > best.score) best = point;
      }
    }
    return best;
  }

  [[nodiscard]] bool excites(const Eigen::VectorXd& values) const {
    return std::any_of(values.data() + layout_->first_ratio, values.data() + layout_->first_kernel,
                       [](double ratio) { return ratio != 0; });
  }

  [[nodiscard]] bool is_free_rate(std::size_t entry) const {
    return task_->is_free[entry] &&
           task_->parameters[entry].description.dimension == dimension::per_time;
  }

  /// Scores what the screens found on all the data.
  void rescore() {
    for (scored_values& each : found_) {
      for (std::size_t i = 0; i < layout_->first_ratio; ++i) {
        // A type that the screen missed still has to be possible.
        const double count = task_->summary.counts[task_->parameters[i].target.value_or(0)];
        if (is_free_rate(i))
          each.values[i] = std::max(each.values[i], 0.02 * count / task_->summary.duration);
      }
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
      if (!(each.score < best - 10 - 0.25 * std::abs(best))) result.push_back(each.values);
    }
    return result;
  }

  const hawkes_view* model_;
  const fit_task* task_;
  std::shared_ptr<const triggering> layout_;
  Eigen::VectorXd shape_;
  std::vector<std::size_t> scales_;
  bool guessing_ = false;
  std::vector<scored_values> found_;
};

/// The view refers to the model.
template <hawkes_process Process>
hawkes_view view_of(const Process& model) {
  hawkes_view view{.triggering_at =
                       [&model](const Eigen::VectorXd& values) {
                         return access::triggering_of(model.with_values(values));
                       },
                   .baseline_at =
                       [&model](const Eigen::VectorXd& values) {
                         const auto shape = model.baseline().with_values(
                             as_span(values).first(model.baseline().values().size()));
                         return baseline_shape{[shape](std::size_t type, double time) {
                                                 return shape.rate(type, time);
                                               },
                                               [shape](std::size_t type, double from, double to) {
                                                 return shape.integral(type, from, to);
                                               }};
                       },
                   .suited_baseline =
                       [&model](const events& data) {
                         const auto suited = suited_to(model.baseline(), data);
                         return std::vector<double>(suited.values().begin(), suited.values().end());
                       }};
  view.objective_on = [&model](const events& data) { return objective_for(model, data); };
  return view;
}

template <hawkes_process Process>
struct start_search<Process> {
  static std::vector<Eigen::VectorXd> starts(const Process& model, const fit_task& task) {
    const hawkes_view view = view_of(model);
    return peak_search{view, task}.starts();
  }
};

}  // namespace stipple::detail
