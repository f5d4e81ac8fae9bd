#pragma once

#include <algorithm>
#include <cmath>
#include <memory>
#include <numbers>
#include <optional>
#include <utility>
#include <vector>

#include <stipple/impl/hawkes/baseline_start.hpp>
#include <stipple/impl/hawkes/scale_scan.hpp>
#include <stipple/numeric/statistics.hpp>

namespace stipple::detail {

/// Finds starts for a Hawkes model of counts in bins. It scans the kernel's time scale, and at each
/// step moves a share of the events from the baseline to triggering, which keeps their mean.
class bin_peak_search {
 public:
  bin_peak_search(const any_hawkes& model, const fit_task& task)
      : task_{&task},
        layout_{model.triggering()},
        plain_{with_suited_baseline(model.baseline(), task)} {
    start_dispersion(model.dispersion());
  }

  [[nodiscard]] std::vector<Eigen::VectorXd> starts() const {
    constexpr double step_factor = 3;
    constexpr std::size_t most_peaks = 3;
    constexpr double polish_gain = 10;
    constexpr double polish_share = 0.25;
    if (layout_->laws.empty()) return {plain_};
    const time_scales scales{*task_, layout_->first_kernel, layout_->first_mark};
    const double shortest = task_->summary.bin_width / 2;
    const double steps =
        std::log(task_->summary.longest_span / 2 / shortest) / std::log(step_factor);
    std::vector<scored_values> points(
        scales.entries.empty() ? 1 : 1 + static_cast<std::size_t>(std::max(steps, 0.0)));
    parallel_for(
        points.size(), task_->options.threads,
        [&](std::size_t step) {
          Eigen::VectorXd values = plain_;
          for (const std::size_t entry : scales.entries) {
            const parameter& about = task_->parameters[entry].description;
            values[entry] =
                about.initial * std::pow(shortest * std::pow(step_factor, step),
                                         about.dimension == dimension::per_time ? -1 : 1);
          }
          points[step] = at_best_share(values);
        },
        task_->options.on_progress, "searching time scales");
    std::vector<scored_values> peaks;
    for (std::size_t k = 0; k < points.size(); ++k) {
      if ((k == 0 || points[k].score > points[k - 1].score) &&
          (k + 1 == points.size() || points[k].score >= points[k + 1].score))
        peaks.push_back(points[k]);
    }
    if (peaks.empty()) return {points[0].values};
    std::ranges::stable_sort(peaks, std::greater{}, &scored_values::score);
    const double margin =
        polish_gain +
        polish_share * std::abs(peaks[0].score - task_->value_at(with_share(plain_, 0)));
    std::vector<Eigen::VectorXd> result;
    for (std::size_t k = 0;
         k < std::min(peaks.size(), most_peaks) && !(peaks[k].score < peaks[0].score - margin); ++k)
      result.push_back(peaks[k].values);
    return result;
  }

  /// The task's values, with a baseline and a dispersion that suit the counts without triggering.
  [[nodiscard]] const Eigen::VectorXd& plain() const { return plain_; }

 private:
  /// From the differences of neighbouring bins, which slow triggering and drift hardly touch.
  void start_dispersion(const dispersion& spread) {
    if (spread.is_none()) return;
    const data_summary& summary = task_->summary;
    std::vector<double> squares(summary.counts.size());
    std::vector<std::optional<tally>> before(squares.size());
    for_each_tally(task_->data, [&](const tally& each) {
      const std::optional<tally> last = std::exchange(before[each.type], each);
      if (!last) return;
      const bool sparse = each.span.start > last->span.end && summary.count_by_bin() < 10;
      squares[each.type] += each.count * each.count + last->count * last->count -
                            (sparse ? 0 : 2 * each.count * last->count);
    });
    for (std::size_t type = 0; type < squares.size(); ++type) {
      const double count = std::max(summary.counts[type], 1.0);
      const double unit =
          spread.form == dispersion_form::noise ? count * summary.bin_width / summary.duration : 1;
      if (task_->is_free[layout_->size() + type])
        plain_[layout_->size() + type] = std::max(squares[type] / (2 * count) - 1, 0.01) / unit;
    }
    if (spread.mixes() && task_->is_free.back()) plain_[plain_.size() - 1] = 0.5;
  }

  /// Half of the triggering goes to an event's own type, and half to all in proportion.
  [[nodiscard]] Eigen::VectorXd with_share(Eigen::VectorXd values, double share) const {
    const std::size_t types = layout_->types();
    for (std::size_t i = 0; i < layout_->first_ratio; ++i)
      values[i] *= task_->is_free[i] && is_level(task_->parameters[i]) ? 1 - share : 1;
    const double weight = mean_of(layout_->mean_weights());
    for (std::size_t pair = 0; pair < types * types; ++pair) {
      const double of_all =
          task_->summary.counts[pair / types] / static_cast<double>(task_->summary.scored);
      if (task_->is_free[layout_->first_ratio + pair])
        values[layout_->first_ratio + pair] = share *
                                              (of_all + (pair / types == pair % types ? 1 : 0)) /
                                              2 / (std::isfinite(weight) ? weight : 1);
    }
    return values;
  }

  /// By golden sections.
  [[nodiscard]] scored_values at_best_share(const Eigen::VectorXd& values) const {
    constexpr int cuts = 6;
    const auto score_at = [&](double share) {
      const double value = task_->value_at(with_share(values, share));
      return std::isnan(value) ? -infinity : value;
    };
    double near = 0;
    double far = 1;
    double best = 2 - std::numbers::phi;
    double score = score_at(best);
    for (int cut = 0; cut < cuts; ++cut) {
      const double tried = near + far - best;
      const double value = score_at(tried);
      const double beaten = value > score ? std::exchange(best, tried) : tried;
      score = std::max(score, value);
      (beaten < best ? near : far) = beaten;
    }
    return {with_share(values, best), score};
  }

  const fit_task* task_;
  std::shared_ptr<const triggering> layout_;
  Eigen::VectorXd plain_;
};

}  // namespace stipple::detail
