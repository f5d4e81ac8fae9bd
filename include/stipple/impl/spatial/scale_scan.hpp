#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <numbers>
#include <optional>
#include <vector>

#include <Eigen/Core>

#include <stipple/inference/fit_task.hpp>
#include <stipple/models/spatial_hawkes.hpp>

namespace stipple::detail {

/// Where the likelihood in space may peak.
struct spatial_scales {
  double bandwidth = 0;
  double width = 0;
  double delay = 0;
  /// Of the events that are triggered, and the branching ratio that gives it.
  double share = 0;
  double ratio = 0;
  double score = -infinity;
};

/// Scans all widths, delays and widths of the background at once, whatever the types and the
/// kernels. For a sample of the events it counts the neighbours by powers of two in squared
/// distance and age. A Gaussian and an exponential kernel of any scale are then weighted sums of
/// those counts.
class spatial_scan {
 public:
  spatial_scan(const space& model, const fit_task& task)
      : model_{&model},
        task_{&task},
        shortest_{std::max(task.summary.shortest_gap, 1e-13 * task.summary.longest_span)} {
    const place_summary places{task.data};
    nearest_ =
        std::max({task.parameters[model.width_entry(true)].description.lowest,
                  places.repeats > 0 ? 0 : places.least_distance / 4, 1e-7 * places.extent()});
    rings_ = 2 + bin_of(std::pow(places.extent() / nearest_, 2));
    ages_ = 2 + bin_of(task.summary.longest_span / shortest_);
    const std::size_t count = task.summary.scored;
    const std::size_t step = 1 + count / std::clamp<std::size_t>(100'000'000 / count, 300, 1500);
    std::vector<event> sample;
    for (std::size_t seen = 0; const sequence& run : task.data.sequences()) {
      for (std::size_t i = 0; i < run.size(); ++i) {
        if (!run.window().contains(run[i].time) ||
            !model.observed().contains({run[i].x, run[i].y}) || seen++ % step != 0)
          continue;
        add_target(run, i);
        sample.push_back(run[i]);
      }
    }
    if (const auto& density = model.layout->declustered) {
      backgrounds_.resize(1);
      for (const background_parts& parts : density->left_out(sample))
        backgrounds_[0].push_back(density->value_of(parts).density / task.summary.mean_gap());
      return;
    }
    const background_density background{model, true};
    for (const event& target : sample) add_background(target, background);
  }

  /// The local maxima, best first.
  [[nodiscard]] std::vector<spatial_scales> peaks() const {
    const std::size_t bandwidths = backgrounds_.size();
    std::vector<spatial_scales> all(bandwidths * widths() * delays());
    const auto at = [&](std::size_t b, std::size_t w, std::size_t d) {
      return (b * widths() + w) * delays() + d;
    };
    for (std::size_t cell = 0; cell < widths() * delays(); ++cell) {
      for (std::size_t b = 0; b < bandwidths; ++b)
        all[at(b, cell / delays(), cell % delays())] = profile(b, cell / delays(), cell % delays());
    }
    std::vector<spatial_scales> found;
    for (std::size_t i = 0; i < all.size(); ++i) {
      bool highest = all[i].share > 0.01;
      for (std::size_t k = 0; k < 27 && highest; ++k) {
        const std::size_t b = i / delays() / widths() + k / 9 - 1;
        const std::size_t w = i / delays() % widths() + k / 3 % 3 - 1;
        const std::size_t d = i % delays() + k % 3 - 1;
        highest = b >= bandwidths || w >= widths() || d >= delays() ||
                  all[at(b, w, d)].score <= all[i].score;
      }
      if (highest) found.push_back(all[i]);
    }
    if (found.empty()) found.push_back(std::ranges::max(all, {}, &spatial_scales::score));
    std::ranges::stable_sort(found, std::greater{}, &spatial_scales::score);
    return found;
  }

  [[nodiscard]] std::size_t sample_size() const { return backgrounds_[0].size(); }

 private:
  /// 0 below 1, and then one bin for each doubling.
  static std::size_t bin_of(double ratio) {
    return ratio < 1 ? 0 : (std::bit_cast<std::uint64_t>(ratio) >> 52U) - 1022;
  }
  /// The mean of the density exp(-x / scale) / scale over a bin. The binned kernel then has a mass
  /// of 1, and scores at different scales can be compared.
  static double mean_density(std::size_t bin, double scale) {
    const double end = std::ldexp(1.0, static_cast<int>(bin));
    const double start = bin == 0 ? 0 : end / 2;
    return std::exp(-start / scale) * -std::expm1((start - end) / scale) / (end - start);
  }

  [[nodiscard]] std::size_t widths() const { return std::max<std::size_t>(rings_ / 2, 2) - 1; }
  [[nodiscard]] std::size_t delays() const { return ages_ / 2; }
  [[nodiscard]] double width_at(std::size_t index) const {
    return std::ldexp(nearest_, static_cast<int>(index));
  }
  [[nodiscard]] double delay_at(std::size_t index) const {
    return std::ldexp(shortest_, 2 * static_cast<int>(index));
  }

  [[nodiscard]] std::size_t ring_of(const event& target, double x, double y) const {
    return std::min(bin_of(((x - target.x) * (x - target.x) + (y - target.y) * (y - target.y)) *
                           (1 / (nearest_ * nearest_))),
                    rings_ - 1);
  }

  /// The Gaussian density in each ring.
  [[nodiscard]] std::vector<double> ring_weights(double sigma) const {
    std::vector<double> weights(rings_);
    for (std::size_t ring = 0; ring < rings_; ++ring)
      weights[ring] = mean_density(ring, 2 * std::pow(sigma / nearest_, 2)) /
                      (std::numbers::pi * nearest_ * nearest_);
    return weights;
  }

  void add_target(const sequence& run, std::size_t index) {
    const event target = run[index];
    exposures_.resize(delays());
    for (std::size_t d = 0; d < delays(); ++d)
      exposures_[d] -= std::expm1((target.time - run.window().end()) / delay_at(d));
    std::vector<double> counts(ages_ * rings_);
    const bool has_addresses = model_->layout->has_addresses();
    const event_columns& all = run.columns();
    for (std::size_t e = 0; e < index && all.times[e] < target.time; ++e) {
      if (has_addresses && all.xs[e] == target.x && all.ys[e] == target.y) continue;
      ++counts[std::min(bin_of((target.time - all.times[e]) * (1 / shortest_)), ages_ - 1) *
                   rings_ +
               ring_of(target, all.xs[e], all.ys[e])];
    }
    triggered_.resize(widths() * delays());
    std::vector<double> by_age(ages_);
    for (std::size_t w = 0; w < widths(); ++w) {
      const std::vector<double> weights = ring_weights(width_at(w));
      for (std::size_t age = 0; age < ages_; ++age)
        by_age[age] = dot(&counts[age * rings_], weights.data(), rings_);
      for (std::size_t d = 0; d < delays(); ++d) {
        double sum = 0;
        for (std::size_t age = 0; age < std::min(2 * d + 6, ages_); ++age)
          sum += by_age[age] == 0 ? 0 : by_age[age] * mean_density(age, delay_at(d) / shortest_);
        triggered_[w * delays() + d].push_back(sum / shortest_);
      }
    }
  }

  void add_background(const event& target, const background_density& background) {
    const double rate = 1 / task_->summary.mean_gap();
    const std::optional<std::size_t> entry = model_->layout->bandwidth;
    backgrounds_.resize(entry && task_->is_free[*entry] ? widths() : 1);
    if (!entry || !task_->is_free[*entry]) {
      background_reading reading;
      background_density::scratch work;
      background.read(target, reading, work);
      backgrounds_[0].push_back(rate * reading.value);
      return;
    }
    const centre_table& centres = model_->layout->centres;
    std::vector<double> counts(rings_);
    for (std::size_t k = 0; k < centres.xs.size(); ++k)
      ++counts[ring_of(target, centres.xs[k], centres.ys[k])];
    counts[0] = std::max(counts[0] - 1, 0.0);
    const auto density_at = [&](double sigma) {
      return dot(counts.data(), ring_weights(sigma).data(), rings_) /
             static_cast<double>(centres.xs.size());
    };
    const double at_addresses =
        model_->layout->address_share ? 0.2 * density_at(model_->bumps().back().first) : 0;
    for (std::size_t b = 0; b < widths(); ++b)
      backgrounds_[b].push_back(rate * (density_at(width_at(b)) + at_addresses));
  }

  /// The best share of triggered events at these scales, by EM on a mixture of two known parts.
  [[nodiscard]] spatial_scales profile(std::size_t b, std::size_t w, std::size_t d) const {
    const std::vector<double>& background = backgrounds_[b];
    const std::vector<double>& triggered = triggered_[w * delays() + d];
    const auto count = static_cast<double>(sample_size());
    const double exposure = exposures_[d] / count + 1e-9;
    std::vector<double> rates(sample_size());
    double share = 0.3;
    for (int round = 0; round < 12; ++round) {
      for (std::size_t i = 0; i < rates.size(); ++i)
        rates[i] = (1 - share) * background[i] + share / exposure * triggered[i] + 1e-250;
      if (round == 11) break;
      const Eigen::Map<const Eigen::ArrayXd> parts{triggered.data(),
                                                   static_cast<Eigen::Index>(rates.size())};
      share *= (parts / as_array(rates)).sum() / exposure / count;
    }
    return {width_at(b), width_at(w), delay_at(d), share, share / exposure, sum_of_logs(rates)};
  }

  const space* model_;
  const fit_task* task_;
  double shortest_;
  double nearest_ = 0;
  std::size_t rings_ = 0;
  std::size_t ages_ = 0;
  std::vector<double> exposures_;  // By delay, the offspring in the window for a ratio of 1.

  std::vector<std::vector<double>> backgrounds_;  // By width of the background and then target.
  std::vector<std::vector<double>> triggered_;    // By width, delay and then target.
};

}  // namespace stipple::detail
