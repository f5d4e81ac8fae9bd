#pragma once

#include <algorithm>
#include <cstddef>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <stipple/baselines/constant.hpp>
#include <stipple/concepts/policies.hpp>
#include <stipple/core/summary.hpp>
#include <stipple/impl/calendar/table.hpp>

namespace stipple {

/// A rate for each type, times factors that all types share: for the weekday, the month and the
/// hour, or for a holiday. While it is closed, no event happens, triggered ones included.
///
/// Rates and factors can trade their scale, so a fit holds one factor of each set. It also holds
/// those that the data never observe.
class calendar_baseline {
 public:
  static constexpr std::string_view family = "calendar";  ///< Its name in files and specifications.

  /// The factors start at 1; a model's `with("weekday[Sun]", 0.5)` sets one. Throws
  /// `argument_error` for a negative rate, or a holiday or a closure that cannot be read.
  explicit calendar_baseline(calendar_options options, const std::vector<double>& rates = {1})
      : layout_{std::make_shared<const detail::calendar_layout>(std::move(options))},
        types_{constant_baseline{rates}.type_count()},
        values_{rates} {
    values_.resize(types_ + layout_->one() + 1, 1.0);
    // Any three years show which factors are ever open.
    const double years = 3 * 366 * 86400e9 / detail::nanoseconds_in(layout_->options().axis.unit);
    hold_by(detail::calendar_table{*layout_, sequence{event_columns{}, window{0, years}}}, false);
  }

  /// With the types of the data, at the best fit without branching. A plug-in keeps its factors.
  [[nodiscard]] calendar_baseline suited_to(const events& data) const {
    detail::calendar_table table{*layout_, data};
    detail::for_each_tally(data,
                           [&](const detail::tally& each) { table.add(each.time(), each.count); });
    if (plugged_in_) return with_factors({values_.begin() + types_, values_.end()}, table, data);
    calendar_baseline result = with_factors(table.fitted_factors(0), table, data);
    result.hold_by(table, true);
    return result;
  }

  /// Deutsch and Ross's plug-in: factors fitted beforehand and then held. Each type gives equally
  /// many events, drawn at random, so that busy types do not decide. A factor that the draw misses
  /// counts as having half an event. Throws `data_error` if no event is scored.
  [[nodiscard]] calendar_baseline plugged_in(const events& data, random_engine& random) const {
    std::vector<std::vector<double>> by_type = scored_times(data);
    std::erase_if(by_type, [](const std::vector<double>& times) { return times.empty(); });
    if (by_type.empty()) detail::fail<data_error>("a plug-in needs events inside the window");
    const std::size_t each = std::ranges::min(by_type, {}, &std::vector<double>::size).size();
    detail::calendar_table table{*layout_, data};
    for (std::vector<double>& times : by_type) {
      for (std::size_t i = 0; i < each; ++i) table.add(detail::take_at_random(times, random));
    }
    calendar_baseline result = with_factors(table.fitted_factors(0.5), table, data);
    return result.holding(std::vector<bool>(layout_->one(), true));
  }

  /// Says for each factor, in the order of the parameters, whether a fit holds it. Throws
  /// `argument_error` for a list of another length.
  [[nodiscard]] calendar_baseline holding(std::vector<bool> held) const {
    if (held.size() != layout_->one())
      detail::fail("calendar: got ", held.size(), " choices for ", layout_->one(), " factors");
    calendar_baseline result = *this;
    result.plugged_in_ = std::ranges::count(held, false) == 0;
    result.held_ = std::make_shared<const std::vector<bool>>(std::move(held));
    return result;
  }

  /// The axis, the sets of factors, the holidays and the closures.
  [[nodiscard]] const calendar_options& options() const { return layout_->options(); }
  /// @name As a baseline
  /// See `stipple::baseline`.
  ///@{
  [[nodiscard]] std::size_t type_count() const { return types_; }
  [[nodiscard]] static constexpr bool stepwise() { return true; }
  [[nodiscard]] bool closes() const { return !options().closed.empty(); }

  [[nodiscard]] stipple::opening opening(double time) const { return layout_->opening_at(time); }
  [[nodiscard]] double rate(std::size_t type, double time) const { return bound(type, time).rate; }
  [[nodiscard]] rate_bound bound(std::size_t type, double time) const {
    const auto [factors, open, until] = layout_->at(time);
    return {open ? values_[type] * product(factors) : 0, until};
  }
  /// Writes the rates of all types at once, and says until when they hold.
  [[nodiscard]] double rates_at(double time, std::span<double> rates) const {
    const auto [factors, open, until] = layout_->at(time);
    const double shape = open ? product(factors) : 0;
    for (std::size_t type = 0; type < types_; ++type) rates[type] = values_[type] * shape;
    return until;
  }
  [[nodiscard]] double integral(std::size_t type, double from, double to) const {
    double total = 0;
    layout_->for_each_exposure(
        from, to, [&](const cell& factors, double length) { total += length * product(factors); });
    return values_[type] * total;
  }

  void add_rate_gradient(std::size_t type, double time, double factor,
                         std::span<double> gradient) const {
    const detail::calendar_layout::place here = layout_->at(time);
    if (here.open) add_gradient(type, here.factors, factor, gradient);
  }
  void add_integral_gradient(std::size_t type, double from, double to, double factor,
                             std::span<double> gradient) const {
    layout_->for_each_exposure(from, to, [&](const cell& factors, double length) {
      add_gradient(type, factors, factor * length, gradient);
    });
  }

  /// The rate of each type, and then the factors.
  [[nodiscard]] std::vector<model_parameter> parameters(
      const std::vector<std::string>& type_names) const {
    std::vector<model_parameter> result =
        constant_baseline::with_values(values().first(types_)).parameters(type_names);
    for (std::size_t k = 0; k < layout_->one(); ++k)
      result.emplace_back(layout_->factors()[k]).held = (*held_)[k];
    return result;
  }

  [[nodiscard]] std::span<const double> values() const {
    return {values_.data(), values_.size() - 1};
  }
  [[nodiscard]] calendar_baseline with_values(std::span<const double> values) const {
    calendar_baseline result = *this;
    detail::copy_values("baseline", values, {result.values_.data(), values_.size() - 1});
    return result;
  }
  ///@}

 private:
  using cell = detail::calendar_layout::cell;

  static std::vector<std::vector<double>> scored_times(const events& data) {
    std::vector<std::vector<double>> by_type(data.type_count());
    for (const sequence& run : data.sequences()) {
      for (std::size_t i = 0; i < run.size(); ++i) {
        if (run.window().contains(run[i].time)) by_type[run[i].type].push_back(run[i].time);
      }
    }
    return by_type;
  }

  /// The best known factor of each set makes the steadiest reference.
  void hold_by(const detail::calendar_table& table, bool unobserved_too) {
    std::vector<bool> held(layout_->one());
    for (std::size_t k = 0; k < held.size(); ++k) {
      const bool holiday = layout_->factors()[k].description.name == "holiday";
      held[k] = table.exposures[k] == 0 && (unobserved_too || !holiday);
    }
    for (const std::string_view kind : {"weekday", "month", "hour"}) {
      const std::vector<std::size_t> members = table.set(kind);
      if (!members.empty())
        held[std::ranges::max(members, {}, [&](std::size_t k) { return table.counts[k]; })] = true;
    }
    held_ = std::make_shared<const std::vector<bool>>(std::move(held));
  }

  [[nodiscard]] calendar_baseline with_factors(const std::vector<double>& factors,
                                               const detail::calendar_table& table,
                                               const events& data) const {
    calendar_baseline result = *this;
    result.types_ = data.type_count();
    result.values_ = detail::data_summary{data, data.type_count()}.counts;
    const double exposure = table.integral(factors);
    for (double& rate : result.values_) rate = exposure > 0 ? rate / exposure : 1;
    result.values_.insert(result.values_.end(), factors.begin(), factors.end());
    return result;
  }

  [[nodiscard]] double product(const cell& at) const {
    return values_[types_ + at[0]] * values_[types_ + at[1]] * values_[types_ + at[2]];
  }

  void add_gradient(std::size_t type, const cell& at, double factor,
                    std::span<double> gradient) const {
    const double* const factors = &values_[types_];
    gradient[type] += factor * product(at);
    factor *= values_[type];
    const auto add = [&](std::size_t own, std::size_t second, std::size_t third) {
      if (own != layout_->one())
        gradient[types_ + own] += factor * factors[second] * factors[third];
    };
    add(at[0], at[1], at[2]);
    add(at[1], at[0], at[2]);
    add(at[2], at[0], at[1]);
  }

  std::shared_ptr<const detail::calendar_layout> layout_;
  std::size_t types_;
  std::vector<double> values_;  // The rates, the factors, and a 1 for where no factor applies.
  std::shared_ptr<const std::vector<bool>> held_;
  bool plugged_in_ = false;
};

}  // namespace stipple
