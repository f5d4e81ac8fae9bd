#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <memory>
#include <optional>
#include <span>
#include <string_view>
#include <utility>
#include <vector>

#include <Eigen/Core>

#include <stipple/core/window.hpp>
#include <stipple/impl/mtd/mixture.hpp>

namespace stipple::detail {

/// An MTD process on its walk along time: the open duration, and the last few before it.
class mtd_state {
 public:
  /// With a `resolution`, events lie at the middles of bins that wide, and score the chance of
  /// their rounded durations.
  mtd_state(std::shared_ptr<const mixture> model, std::shared_ptr<const Eigen::VectorXd> values,
            const walk_plan& plan, double resolution = 0)
      : model_{std::move(model)},
        resolution_{resolution},
        held_{std::move(values)},
        values_{as_span(*held_)},
        time_{plan.start},
        origin_{plan.start},
        gradient_(plan.gradient ? values_.size() : 0) {}

  [[nodiscard]] double time() const { return time_; }
  /// When the open duration began.
  [[nodiscard]] double origin() const { return origin_; }

  /// An event at the very start of a record only marks its origin.
  [[nodiscard]] bool scores(double time) const {
    return model_->scores_after(count_) && (anchored_ || time > origin_);
  }

  void restart(double time) {
    observe(false);
    time_ = origin_ = time;
    anchored_ = false;
    count_ = 0;
    past_.clear();
    stretches_.clear();
  }

  void advance(double time) {
    observe(true);
    time_ = time;
  }

  void skip(double time) {
    observe(false);
    time_ = time;
  }

  void record(const event& /*next*/) {
    observe(false);
    const bool ends_duration = std::exchange(anchored_, true) || time_ > origin_;
    if (!ends_duration) return;
    const std::size_t copies = count_++ == 0 ? std::max<std::size_t>(model_->order, 1) : 1;
    if (!past_.empty()) {
      past_.erase(past_.begin());
      stretches_.erase(stretches_.begin());
    }
    // Two events in one bin are on average a third of it apart.
    const double end = std::max(time_, origin_ + resolution_ / 3);
    past_.insert(past_.end(), copies, length_at(end));
    stretches_.insert(stretches_.end(), copies, {origin_, end});
    origin_ = time_;
  }

  [[nodiscard]] double intensity(std::size_t /*type*/) const {
    return std::exp(log_term(outcome::ended, time_) - log_term(outcome::open, time_));
  }

  [[nodiscard]] double compensator(std::size_t /*type*/) const {
    return banked_ - (observing_ ? log_term(outcome::open, time_) : 0);
  }

  double score(const event& /*next*/) {
    const double log_density = resolution_ > 0 ? add_rounded_term() : add_term(outcome::ended, 1);
    if (std::isfinite(log_density)) return log_density - add_term(outcome::open, -1);
    refuse_ties();
    return -infinity;
  }

  void add_gradient(std::span<double> gradient) {
    observe(false);
    for (std::size_t i = 0; i < gradient_.size(); ++i) gradient[i] += gradient_[i];
  }

  /// Of the open duration, if it were to reach this time.
  [[nodiscard]] double log_term(outcome asked, double time) const {
    return model_->log_term(asked, length_at(time), past_, values_) +
           (asked == outcome::ended ? log_pace(time) : 0);
  }

  /// The chance of each component, given that the open duration reaches this time.
  [[nodiscard]] std::vector<double> shares(double time) const {
    std::vector<double> result(model_->components());
    if (past_.empty()) {
      result[model_->opening().first] = 1;
      return result;
    }
    const double length = length_at(time);
    const double total = model_->log_term(outcome::open, length, past_, values_);
    model_->for_each_component(
        past_, values_,
        [&](std::size_t c, const mixture::group& each, const law_values& own, double lagged) {
          result[c] = std::exp(
              std::log(model_->chance(c, values_)) +
              mixture::component_term(*each.law, outcome::open, length, lagged, own) - total);
        });
    return result;
  }

  /// Picks a component, and draws the rest of the duration from it.
  double draw_time(random_engine& random) const {
    model_->check_is_process();
    const std::vector<double> later =
        time_ > origin_ || past_.empty() ? shares(time_) : std::vector<double>{};
    std::size_t chosen = 0;
    double level = random.uniform();
    for (std::size_t c = 0; c < model_->components() && level >= 0; ++c) {
      const double share = later.empty() ? model_->chance(c, values_) : later[c];
      if (share > 0) chosen = c;
      level -= share;
    }
    const mixture::group& each =
        *std::ranges::upper_bound(model_->groups, chosen, {}, &mixture::group::last);
    std::optional<double> lagged;
    if (!past_.empty())
      lagged = past_[past_.size() - std::max<std::size_t>(model_->lag_of(chosen), 1)];
    const double length =
        each.law->draw_above(random, length_at(time_), lagged, each.values_in(values_));
    const double duration =
        model_->season ? model_->season->time_for(length, origin_, coefficients()) : length;
    return later_by(time_, duration - (time_ - origin_));
  }

  /// A mixture of falling hazards falls too. Otherwise the bound holds for about one event.
  [[nodiscard]] rate_bound bound() const {
    model_->check_is_process();
    if (past_.empty() || (model_->season && model_->season->form == season_form::clock)) return {};
    const double from = length_at(time_);
    const double pace = std::exp(log_pace(time_));
    const double now = intensity(0);
    bool known = std::isfinite(now);
    bool falls = true;
    model_->for_each_component(
        past_, values_,
        [&](std::size_t /*c*/, const mixture::group& each, const law_values& own, double lagged) {
          const double peak = each.law->hazard_peak(lagged, own);
          known = known && !std::isnan(peak);
          falls = falls && peak <= from;
        });
    if (!known) return {};
    if (falls) return {.rate = now};
    double span = std::min(pace / now, std::max(from, past_.back()));
    for (int attempt = 0; attempt < 60 && from + span > from; ++attempt, span /= 2) {
      const double highest = hazard_ceiling(from, from + span);
      if (highest * span <= 3) return {highest * pace, later_by(time_, span / pace)};
    }
    return {};
  }

 private:
  [[nodiscard]] const double* coefficients() const { return &values_[model_->first_season]; }
  [[nodiscard]] double length_at(double time) const {
    return model_->length(origin_, time, values_);
  }

  [[nodiscard]] double log_pace(double time) const {
    return model_->season
               ? model_->season->log_pace(model_->season->pace_time(origin_, time), coefficients())
               : 0;
  }

  /// Each component at its highest hazard and its highest share.
  [[nodiscard]] double hazard_ceiling(double from, double to) const {
    const double least = model_->log_term(outcome::open, to, past_, values_);
    double sum = 0;
    double highest = 0;
    model_->for_each_component(
        past_, values_,
        [&](std::size_t c, const mixture::group& each, const law_values& own, double lagged) {
          const auto term = [&](outcome asked, double length) {
            return mixture::component_term(*each.law, asked, length, lagged, own);
          };
          const double peak = std::clamp(each.law->hazard_peak(lagged, own), from, to);
          const double hazard = std::exp(term(outcome::ended, peak) - term(outcome::open, peak));
          sum += model_->chance(c, values_) * std::exp(term(outcome::open, from) - least) * hazard;
          highest = std::max(highest, hazard);
        });
    return std::fmin(sum, highest);
  }

  /// The compensator over a stretch of one duration is the fall in its log survival.
  void observe(bool wanted) {
    if (std::exchange(observing_, wanted) == wanted) return;
    if (!wanted) {
      banked_ -= add_term(outcome::open, 1);
    } else if (time_ > origin_) {
      banked_ += add_term(outcome::open, -1);
    }
  }

  /// Gives the term at the present time, and adds `factor` times its gradient.
  double add_term(outcome asked, double factor) {
    const double term = log_term(asked, time_);
    if (std::isnan(term)) refuse_ties();
    add_term_gradient(asked, time_, factor);
    return term;
  }

  /// The log chance that the open duration ends in the present bin, from anywhere in its own. Its
  /// gradient is added.
  double add_rounded_term() {
    // Gauss nodes in the root of the distance, since a density may be infinite at 0.
    constexpr std::size_t nodes = 4;
    struct end {
      double time;
      double weight;
      double log_survival;
    };
    std::array<end, 2 * nodes> ends{};
    gauss_rule::cover(0, 1, gauss_rule::four_nodes_below / 2,
                      [&, next = ends.begin()](double x, double weight) mutable {
                        for (const double sign : {1.0, -1.0}) {
                          const double time =
                              std::max(time_ + resolution_ * (x * x - (sign > 0 ? 1 : 0)), origin_);
                          *next++ = {time, sign * 2 * x * weight,
                                     time > origin_ ? log_term(outcome::open, time) : 0};
                        }
                      });
    const double highest = std::ranges::max(ends, {}, &end::log_survival).log_survival;
    double chance = 0;
    for (end& each : ends) chance += each.weight *= std::exp(each.log_survival - highest);
    if (!(chance > 0)) return -infinity;
    for (const end& each : ends) {
      if (each.time > origin_ && each.weight != 0)
        add_term_gradient(outcome::open, each.time, each.weight / chance);
    }
    return highest + std::log(chance);
  }

  void add_term_gradient(outcome asked, double time, double factor) {
    if (gradient_.empty()) return;
    const std::optional<season>& cycle = model_->season;
    double* const by_season = gradient_.data() + model_->first_season;
    model_->add_term_gradient(
        asked, length_at(time), past_, values_, factor, gradient_,
        [&](std::size_t lag, double slope) {
          const auto [from, to] =
              lag == 0 ? interval{origin_, time} : stretches_[stretches_.size() - lag];
          if (cycle) cycle->add_length_gradient(from, to, coefficients(), slope, by_season);
        });
    if (cycle && asked == outcome::ended)
      cycle->add_log_pace_gradient(cycle->pace_time(origin_, time), factor, by_season);
  }

  void refuse_ties() const {
    if (resolution_ > 0) return;
    constexpr std::string_view problem =
        "this model's density is zero or infinite at a duration of 0";
    if (time_ == origin_) fail_at_tie(time_, problem);
    // A copula is undefined after a duration of 0 as well.
    for (const auto& [from, to] : stretches_) {
      if (from == to && model_->order > 0) fail_at_tie(to, problem);
    }
  }

  std::shared_ptr<const mixture> model_;
  double resolution_;
  std::shared_ptr<const Eigen::VectorXd> held_;
  std::span<const double> values_;
  double time_;
  double origin_;
  bool anchored_ = false;  // Whether an event has been seen since the record began.
  std::size_t count_ = 0;
  std::vector<double> past_;  // Lengths, the latest last.
  std::vector<interval> stretches_;
  bool observing_ = false;
  double banked_ = 0;
  std::vector<double> gradient_;
};

}  // namespace stipple::detail
