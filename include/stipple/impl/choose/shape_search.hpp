#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <complex>
#include <cstddef>
#include <numbers>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include <Eigen/Core>

#include <stipple/baselines/harmonic.hpp>
#include <stipple/baselines/trend.hpp>
#include <stipple/impl/choose/baseline_form.hpp>
#include <stipple/impl/choose/rate_table.hpp>
#include <stipple/impl/choose/wording.hpp>
#include <stipple/impl/core/ticks.hpp>
#include <stipple/numeric/waves.hpp>

namespace stipple::detail {

/// Finds the best trend, steps and cycles in weighted events, on tables of counts. That costs far
/// less than a fit, and only names the candidates for one.
class shape_search {
 public:
  /// `groups` is 1, for shapes that all types share, or else the number of types.
  shape_search(const events& data, const data_summary& summary, const weighted_events& seen,
               std::size_t groups, std::optional<time_axis> axis = {})
      : data_{&data},
        seen_{&seen},
        groups_{groups},
        axis_{std::move(axis)},
        span_{span_of(data)},
        tick_{summary.shortest_gap},
        heaped_{summary.heaping.has_value()},
        price_{price_of_shape(summary.observations()) / 2},
        cells_{std::bit_ceil(std::clamp<std::size_t>(
            summary.observations() * (data.in_bins() ? cells_by_bin : 1) / groups, 2 * coarse_cells,
            most_cells / groups))} {}

  [[nodiscard]] rate_shape trend(const any_baseline& known) const {
    const rate_table table = table_along_time(*data_, *seen_, coarse_cells, groups_, known);
    Eigen::MatrixXd basis = Eigen::MatrixXd::Ones(coarse_cells, trend_baseline::highest_degree + 1);
    for (std::size_t cell = 0; cell < coarse_cells; ++cell)
      for_each_legendre(2 * middle_of(cell, coarse_cells) - 1, trend_baseline::highest_degree,
                        [&](std::size_t k, double value) { basis(cell, k) = value; });
    const auto [degree, gain] = best_curve(table, basis, 1);
    return {moved_by::trend,
            degree == 1 ? "trend" : concat("trend of degree ", degree),
            trend_baseline{{.span = span_, .degree = degree}},
            groups_ > 1,
            gain,
            static_cast<double>(degree * groups_)};
  }

  [[nodiscard]] rate_shape steps(const any_baseline& known) const {
    const level_gains gains{table_along_time(*data_, *seen_, cells_, groups_, known)};
    const step_fit found = best_steps(gains, cells_ / coarse_cells, most_cuts, price_ * by_cut());
    std::vector<double> edges{span_.start};
    for (const std::size_t cut : found.cuts) {
      double edge = span_.start + length() * static_cast<double>(cut) / static_cast<double>(cells_);
      if (data_->in_bins()) edge = grid().edge(grid().nearest_edge(edge));
      if (edge > edges.back() && edge < span_.end) edges.push_back(edge);
    }
    edges.push_back(span_.end);
    const std::size_t cuts = edges.size() - 2;
    return {moved_by::steps,
            counted(cuts, "step"),
            piecewise_baseline{{.edges = edges}},
            groups_ > 1,
            found.gain,
            by_cut() * static_cast<double>(cuts),
            2 * cuts,
            edges};
  }

  /// A smooth form and one in steps, for the highest line of the periodogram that the calendar does
  /// not explain.
  [[nodiscard]] std::vector<rate_shape> found_cycle(const any_baseline& known,
                                                    unsigned cause) const {
    const std::optional<double> period =
        likeliest_period(table_along_time(*data_, *seen_, cells_, groups_, known));
    std::vector<rate_shape> best;
    // The highest line may be a harmonic.
    for (int multiple = 1; period && multiple <= 3 && fewest_turns * multiple * *period <= length();
         ++multiple) {
      const double turn = multiple * *period;
      std::vector<rate_shape> forms =
          cycle(turn, cause, "cycle of " + wording{axis_}.length(turn, 5), false);
      if (best.empty() || surplus(forms[0]) > surplus(best[0]) + price_) best = std::move(forms);
    }
    for (rate_shape& each : best) {
      each.parameters += 2;
      each.searched += 2;
    }
    return best;
  }

  /// The day, the week and the year, if the events are dated and the record holds enough of them.
  [[nodiscard]] std::vector<rate_shape> calendar_cycles() const {
    if (!axis_) return {};
    const double day = in_model_time(1);
    std::vector<rate_shape> found;
    const bool has_days = length() >= fewest_turns * day && tick_ < day / 20;
    if (has_days) found = cycle(day, moved_by::day, "daily cycle", true);
    if (length() >= fewest_turns * 365.25 * day && tick_ < 32 * day)
      found.push_back(cycle(365.25 * day, moved_by::year, "yearly cycle", true, false)[0]);
    if (length() < 13 * day || tick_ > 1.5 * day) return found;

    const level_gains days{folded(7 * day, 7, true)};
    found.push_back(
        {moved_by::week,
         "weekend rate",
         piecewise_baseline{{.edges = {0, 5 * day, 7 * day}, .period = 7 * day, .axis = axis_}},
         groups_ > 1,
         days.of(0, 5) + days.of(5, 7),
         static_cast<double>(groups_),
         0,
         {},
         2 / day});
    if (groups_ > 1) {
      found.push_back(
          cycle_by_bin(7, {.period = 7 * day, .axis = axis_}, moved_by::week, "weekly cycle"));
      return found;
    }
    found.push_back({moved_by::week,
                     "weekdays",
                     calendar_baseline{{.axis = *axis_, .by_month = false}},
                     false,
                     each_apart(days),
                     6,
                     0,
                     {},
                     24 / day});
    // Each day is then counted by its kind, where a product would go through them one by one.
    if (has_days)
      found.push_back({moved_by::week | moved_by::day,
                       "weekdays and hours",
                       calendar_baseline{{.axis = *axis_, .by_month = false, .by_hour = true}},
                       false,
                       each_apart(days) + each_apart(level_gains{folded(day, 24, true)}),
                       6 + 23,
                       0,
                       {},
                       24 * gauss_rule::size / day});
    return found;
  }

 private:
  static constexpr std::size_t coarse_cells = 256;
  static constexpr std::size_t most_cells = std::size_t{1} << 17U;
  static constexpr std::size_t cells_by_bin = 4;
  static constexpr std::size_t cycle_cells = 96;
  static constexpr std::size_t most_cuts = 12;
  static constexpr std::size_t most_harmonics = 8;
  static constexpr double fewest_turns = 2;

  /// The gain from a level for each cell.
  static double each_apart(const level_gains& gains) {
    double gain = 0;
    for (std::size_t cell = 0; cell < gains.cells(); ++cell) gain += gains.of(cell, cell + 1);
    return gain;
  }

  static double middle_of(std::size_t cell, std::size_t cells) {
    return (static_cast<double>(cell) + 0.5) / static_cast<double>(cells);
  }
  [[nodiscard]] const bin_grid& grid() const { return data_->sequences()[0].bins()->grid(); }
  [[nodiscard]] double length() const { return span_.end - span_.start; }
  [[nodiscard]] double by_cut() const { return static_cast<double>(groups_ + 2); }
  [[nodiscard]] double surplus(const rate_shape& shape) const {
    return shape.gain - price_ * shape.parameters;
  }
  [[nodiscard]] double in_model_time(double days) const {
    return days * seconds_in(time_unit::day) / seconds_in(axis_->unit);
  }

  [[nodiscard]] rate_table folded(double period, std::size_t cells, bool on_clock) const {
    return table_of_cycle(*data_, *seen_,
                          {even_edges(0, period, cells), period, on_clock ? axis_ : std::nullopt},
                          groups_);
  }

  /// The order that BIC prefers, and its gain. Each order adds `width` columns of the basis.
  [[nodiscard]] std::pair<std::size_t, double> best_curve(const rate_table& table,
                                                          const Eigen::MatrixXd& basis,
                                                          std::size_t width) const {
    std::pair<std::size_t, double> best{1, curve_gain(table, basis, 1 + width)};
    for (std::size_t order = 2;
         order * width < static_cast<std::size_t>(basis.cols()) && order <= best.first + 3;
         ++order) {
      const double gain = curve_gain(table, basis, 1 + order * width);
      if (gain - best.second > price_ * static_cast<double>((order - best.first) * width * groups_))
        best = {order, gain};
    }
    return best;
  }

  /// The better form first.
  [[nodiscard]] std::vector<rate_shape> cycle(double period, unsigned cause,
                                              const std::string& name, bool on_clock,
                                              bool in_steps_too = true) const {
    const rate_table table = folded(period, cycle_cells, on_clock);
    const std::optional<time_axis> axis = on_clock ? axis_ : std::nullopt;
    // Many harmonics would run wild where the cycle has no events.
    std::size_t empty = 0;
    for (std::size_t cell = 0; cell < cycle_cells; ++cell)
      empty += table.expected(cell, 0) == 0 ||
                       (table.observed(cell, 0) == 0 && table.expected(cell, 0) > 3)
                   ? 1
                   : 0;
    const bool has_holes = empty > cycle_cells / 10;
    const bool is_often_closed =
        std::count(table.expected.data(), table.expected.data() + cycle_cells, 0.0) >
        std::ptrdiff_t{cycle_cells / 10};
    const std::size_t most =
        std::clamp<std::size_t>(static_cast<std::size_t>(std::min(period / tick_ / 4, 100.0)), 1,
                                has_holes ? 2 : most_harmonics);
    Eigen::MatrixXd basis = Eigen::MatrixXd::Ones(cycle_cells, 2 * most + 1);
    for (std::size_t cell = 0; cell < cycle_cells; ++cell) {
      const double angle = 2 * std::numbers::pi * middle_of(cell, cycle_cells);
      for_each_harmonic(std::sin(angle), std::cos(angle), most,
                        [&](std::size_t k, double sine, double cosine) {
                          basis(cell, 2 * k - 1) = sine;
                          basis(cell, 2 * k) = cosine;
                        });
    }
    const auto [harmonics, gain] = best_curve(table, basis, 2);
    const auto order = static_cast<double>(harmonics);
    std::vector<rate_shape> forms{
        {cause,
         name,
         harmonic_baseline{{.period = period, .harmonics = harmonics, .axis = axis}},
         groups_ > 1,
         gain,
         2 * order * static_cast<double>(groups_),
         0,
         {period, order},
         6 * order * gauss_rule::size / period}};
    // On a coarse clock, an edge between two ticks would make up a difference.
    const auto bins =
        static_cast<std::size_t>(data_->in_bins() ? whole_multiple(period, tick_) : 0);
    const bool by_bin =
        bins > 1 && bins < cycle_cells && (on_clock || grid().edge(grid().nearest_edge(0)) == 0);
    if (!in_steps_too || (period < cycle_cells * tick_ && !by_bin)) return forms;
    const piecewise_values pieces{.period = period, .axis = axis};
    forms.push_back(by_bin ? cycle_by_bin(bins, pieces, cause, name)
                           : cycle_in_steps(table, pieces, cause, name));
    if (surplus(forms[1]) > surplus(forms[0])) std::swap(forms[0], forms[1]);
    // Steps are kept even if they lose, since they are cheap in a product.
    if (is_often_closed && forms[1].factor.stepwise()) std::swap(forms[0], forms[1]);
    if (forms[0].factor.stepwise() &&
        (is_often_closed || surplus(forms[0]) > surplus(forms[1]) + 3 * price_))
      forms.pop_back();
    return forms;
  }

  [[nodiscard]] rate_shape cycle_by_bin(std::size_t bins, piecewise_values pieces, unsigned cause,
                                        const std::string& name) const {
    const double period = pieces.period.value_or(0);
    pieces.edges = even_edges(0, period, bins);
    return {cause,
            concat(name, " in ", bins, " levels"),
            piecewise_baseline{pieces},
            groups_ > 1,
            each_apart(level_gains{folded(period, bins, pieces.axis.has_value())}),
            static_cast<double>((bins - 1) * groups_),
            0,
            {period},
            static_cast<double>(bins) / period};
  }

  [[nodiscard]] rate_shape cycle_in_steps(const rate_table& table, piecewise_values pieces,
                                          unsigned cause, const std::string& name) const {
    // The circle is opened where the most distinct arc begins.
    const level_gains gains{table};
    std::pair<double, std::size_t> opening{-infinity, 0};
    for (std::size_t last = 1; last < cycle_cells; ++last) {
      for (std::size_t first = 0; first < last; ++first)
        opening = std::max(opening, {gains.of(first, last) + gains.of(first, last, false), first});
    }
    step_fit found =
        best_steps(level_gains{table.merged(1, opening.second)}, 1, most_cuts, price_ * by_cut());
    found.cuts.push_back(0);
    for (std::size_t& cut : found.cuts) cut = (cut + opening.second) % cycle_cells;
    std::ranges::sort(found.cuts);
    const std::size_t cuts = found.cuts.size();
    if (found.cuts[0] > 0) {
      pieces.edges.push_back(0);
      pieces.levels.push_back(cuts - 1);
    }
    for (std::size_t k = 0; k < cuts; ++k) {
      pieces.edges.push_back(*pieces.period * static_cast<double>(found.cuts[k]) / cycle_cells);
      pieces.levels.push_back(k);
    }
    pieces.edges.push_back(*pieces.period);
    return {cause,
            concat(name, " in ", cuts, " levels"),
            piecewise_baseline{pieces},
            groups_ > 1,
            found.gain,
            by_cut() * static_cast<double>(cuts - 1) + 2,
            2 * cuts,
            pieces.edges,
            static_cast<double>(cuts) * gauss_rule::size / *pieces.period};
  }

  /// Whether so many turns in the record are a harmonic of the day, the week or the year.
  [[nodiscard]] bool is_on_calendar(double turns) const {
    const auto near_harmonic = [&](double days, double most) {
      const double own = length() / in_model_time(days);
      const double harmonic = std::clamp(std::round(turns / own), 1.0, most);
      return own >= fewest_turns && std::abs(turns - harmonic * own) < 1;
    };
    return axis_ &&
           (near_harmonic(1, most_harmonics) || near_harmonic(7, 3) || near_harmonic(365.25, 2));
  }

  [[nodiscard]] std::optional<double> likeliest_period(const rate_table& table) const {
    constexpr std::size_t padding = 2;
    // People heap their stamps on five minutes, half hours and hours, which is no cycle of the
    // rate.
    const double fewest_ticks = heaped_ ? 100 : 4;
    std::vector<std::vector<double>> excess(groups_, std::vector<double>(padding * cells_));
    std::vector<double> powers(padding * cells_ / 2);
    for (std::size_t group = 0; group < groups_; ++group) {
      const double scale =
          1 / std::sqrt(std::max(fast_sum(&table.expected(0, group), cells_), 1.0));
      for (std::size_t cell = 0; cell < cells_; ++cell)
        excess[group][cell] = scale * (table.observed(cell, group) - table.expected(cell, group));
      add_scaled(powers.data(), 1, periodogram(excess[group]).data(), powers.size());
    }
    std::size_t line = 0;
    powers[0] = 0;
    for (auto k = static_cast<std::size_t>(padding * fewest_turns); k < powers.size(); ++k) {
      const double turns = static_cast<double>(k) / padding;
      if (powers[k] > powers[line] && length() / turns >= fewest_ticks * tick_ &&
          !is_on_calendar(turns))
        line = k;
    }
    if (line == 0) return {};

    const auto power_at = [&](double turns) {
      const std::complex<double> advance =
          std::polar(1.0, 2 * std::numbers::pi * turns / static_cast<double>(cells_));
      double power = 0;
      for (const std::vector<double>& each : excess) {
        std::complex<double> sum = 0;
        for (std::size_t cell = 0; cell < cells_; ++cell) sum = sum * advance + each[cell];
        power += std::norm(sum);
      }
      return power;
    };
    double turns = static_cast<double>(line) / padding;
    double peak = powers[line];
    for (const double step : {0.25, 0.05}) {
      const double rise = peak - power_at(turns - step);
      const double fall = peak - power_at(turns + step);
      if (rise + fall > 0) turns += std::clamp((rise - fall) / (rise + fall) / 2, -1.0, 1.0) * step;
      peak = power_at(turns);
    }
    // The roundest number that is as good, since periods in life are round.
    constexpr double as_good_within = 1.5;
    const double unit =
        axis_ ? in_model_time(length() / turns < in_model_time(1) ? 1.0 / seconds_a_day : 1) : 1;
    for (int digits = 1; digits < 8; ++digits) {
      const double period =
          unit * parse_number(rounded(length() / turns / unit, digits)).value_or(infinity);
      if (std::abs(length() / period - turns) < 0.25 &&
          power_at(length() / period) > peak - as_good_within)
        return period;
    }
    return length() / turns;
  }

  const events* data_;
  const weighted_events* seen_;
  std::size_t groups_;
  std::optional<time_axis> axis_;
  interval span_;
  double tick_;
  bool heaped_;
  double price_;  // What BIC takes for a parameter, in log-likelihood.
  std::size_t cells_;
};

}  // namespace stipple::detail
