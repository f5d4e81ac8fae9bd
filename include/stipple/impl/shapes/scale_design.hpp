#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <vector>

#include <stipple/core/summary.hpp>
#include <stipple/impl/hawkes/linear_fit.hpp>
#include <stipple/impl/process/walk.hpp>
#include <stipple/models/any_hawkes.hpp>

namespace stipple::detail {

/// Two rates for each power of ten.
inline const double rate_step = std::sqrt(10.0);

/// From a quarter of the record to twice the shortest gap.
inline std::vector<double> rate_grid(const data_summary& summary) {
  constexpr std::size_t most_rates = 26;
  std::vector<double> rates{4 / summary.longest_span};
  while (rates.size() < most_rates && rates.back() * rate_step < 0.5 / summary.shortest_gap)
    rates.push_back(rates.back() * rate_step);
  return rates;
}

/// Walks along a sequence with the decayed weight of each source's events, at each rate.
class scale_levels {
 public:
  scale_levels(const triggering& model, const std::vector<double>& rates, const sequence& run)
      : model_{&model},
        rates_{&rates},
        levels_(model.types() * rates.size()),
        integrals_(levels_.size()),
        decays_(rates.size()),
        time_{run.beginning()} {
    const running_past* const past = run.past();
    if (past == nullptr) return;
    check_past(*past, model);
    for (std::size_t source = 0; source < model.types(); ++source) {
      double weight = past->marks.empty() ? 1 : 0;
      for (const double mark : past->marks)
        weight += model.weight({0, source, mark}) / static_cast<double>(past->marks.size());
      for (std::size_t k = 0; k < rates.size(); ++k)
        levels_[source * rates.size() + k] =
            -weight * past->rates[source] * std::expm1(-rates[k] * past->length) / rates[k];
    }
  }

  void skip(double time) { move_to(time, 0); }
  void advance(double time) { move_to(time, 1); }
  void record(const event& next) { waiting_.push_back(next); }

  // Both are by source and then rate. A level times its rate is a term of the intensity.
  [[nodiscard]] const std::vector<double>& levels() const { return levels_; }
  [[nodiscard]] const std::vector<double>& integrals() const { return integrals_; }

 private:
  void move_to(double time, double observed) {
    // Nothing is lost beyond this, and subnormal numbers are slow.
    constexpr double deepest_fall = -100;
    constexpr double negligible = 1e-60;
    if (time <= time_) return;
    const std::size_t size = rates_->size();
    for (const event& each : waiting_)
      as_array({&levels_[each.type * size], size}) += model_->weight(each);
    waiting_.clear();
    for (std::size_t k = 0; k < size; ++k)
      decays_[k] = std::max((*rates_)[k] * (time_ - time), deepest_fall);
    exp_in_place(decays_);
    for (std::size_t first = 0; first < levels_.size(); first += size) {
      double* const own = &levels_[first];
      double* const sums = &integrals_[first];
      for (std::size_t k = 0; k < size; ++k) {
        const double left = own[k] * decays_[k];
        sums[k] += observed * (own[k] - left);
        own[k] = left < negligible ? 0 : left;
      }
    }
    time_ = time;
  }

  const triggering* model_;
  const std::vector<double>* rates_;
  std::vector<double> levels_;
  std::vector<double> integrals_;
  std::vector<double> decays_;
  std::vector<event> waiting_;
  double time_;
};

/// The terms of one target, which has `count` scored events: the model's baseline, each source at
/// each rate, and a constant, which keeps a slow term from making up for the baseline's shape.
inline linear_design scale_design(const any_hawkes& model, const events& data,
                                  const std::vector<double>& rates, std::size_t target,
                                  std::size_t count) {
  const std::size_t terms = model.type_count() * rates.size();
  linear_design design{Eigen::MatrixXd(count, 2 + terms), filled(2 + terms, 0)};
  Eigen::Index row = 0;
  for (const sequence& run : data.sequences()) {
    scale_levels state{*model.triggering(), rates, run};
    walk(state, run, [&](const event& scored) {
      if (scored.type != target) return;
      design.at_events(row, 0) = model.baseline().rate(target, scored.time);
      for (std::size_t first = 0; first < terms; first += rates.size()) {
        for (std::size_t k = 0; k < rates.size(); ++k)
          design.at_events(row, 1 + first + k) = rates[k] * state.levels()[first + k];
      }
      design.at_events(row++, 1 + terms) = 1;
    });
    for (const auto& [from, to] : run.window().pieces()) {
      design.integrals[0] += model.baseline().integral(target, from, to);
      design.integrals[1 + terms] += to - from;
    }
    add_scaled(&design.integrals[1], 1, state.integrals().data(), terms);
  }
  return design;
}

}  // namespace stipple::detail
