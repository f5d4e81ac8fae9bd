#pragma once

#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>
#include <vector>

#include <stipple/baselines/piecewise.hpp>
#include <stipple/baselines/product.hpp>
#include <stipple/baselines/trend.hpp>
#include <stipple/numeric/discrete.hpp>

namespace stipple::detail {

/// The logarithm of a trend or a series of steps over the record, and the ways that it may go on.
class level_course {
 public:
  static constexpr std::size_t pieces = 32;

  /// Of one type, or of all together. `times` are where the level is read.
  level_course(const any_baseline& factor, std::optional<std::size_t> type,
               const std::vector<double>& times) {
    for (const double time : times) {
      double& rate = levels_.emplace_back();
      for (std::size_t each = type.value_or(0); each < (type ? *type + 1 : factor.type_count());
           ++each)
        rate += factor.rate(each, time);
    }
    // A rate of nothing would make every move look endless.
    constexpr double least_share = 1e-3;
    const double floor = std::max(least_share * std::ranges::max(levels_), 1e-300);
    for (double& level : levels_) level = std::log(std::max(level, floor));
  }

  /// A trend holds its course for about `lasting`. Most of its last slope goes on, though it may
  /// well stop or steepen; and one that has turned before may turn again. The levels must be evenly
  /// spaced.
  [[nodiscard]] std::vector<double> as_trend(const std::vector<double>& leads, double length,
                                             std::size_t degree, random_engine& random) const {
    constexpr double usual_share = 0.6;
    constexpr double share_deviation = 0.6;
    const double lasting = length / static_cast<double>(degree);
    const double step = length / static_cast<double>(levels_.size() - 1);
    const double last_slope = (levels_.back() - levels_[levels_.size() - 2]) / step;
    const double mean_slope = (levels_.back() - levels_[0]) / length;
    const double turning =
        std::sqrt(std::max(mean_square_move() / (step * step) - mean_slope * mean_slope, 0.0));
    double slope = last_slope * (usual_share + share_deviation * random.normal());
    slope += turning * random.normal();
    std::vector<double> course = leads;
    for (double& each : course)
      each = within_reason(-slope * lasting * std::expm1(-each / lasting));
    return course;
  }

  /// Steps go on coming as often as they have, as large, and in either direction.
  [[nodiscard]] std::vector<double> as_steps(const std::vector<double>& leads, double length,
                                             random_engine& random) const {
    const double mean_wait = length / static_cast<double>(levels_.size() - 1);
    std::vector<double> course = leads;
    double level = 0;
    double before = 0;
    for (double& each : course) {
      const double expected = (each - std::exchange(before, each)) / mean_wait;
      const auto steps = static_cast<double>(draw_poisson(expected, std::exp(-expected), random));
      each = level = within_reason(level + std::sqrt(steps * mean_square_move()) * random.normal());
    }
    return course;
  }

 private:
  [[nodiscard]] double mean_square_move() const {
    double sum = 0;
    for (std::size_t k = 1; k < levels_.size(); ++k)
      sum += (levels_[k] - levels_[k - 1]) * (levels_[k] - levels_[k - 1]);
    return sum / static_cast<double>(levels_.size() - 1);
  }

  /// No further than the level has moved within the record; and upward no further than its highest,
  /// or else fourfold.
  [[nodiscard]] double within_reason(double move) const {
    const auto [lowest, highest] = std::ranges::minmax(levels_);
    return std::clamp(
        move, lowest - highest,
        std::min(highest - lowest, std::max(highest - levels_.back(), std::log(4.0))));
  }

  std::vector<double> levels_;
};

/// One way for a factor to go on, at each lead after the record; empty unless it is a trend or a
/// series of steps.
inline std::vector<double> course_after(const any_baseline& factor, std::optional<std::size_t> type,
                                        const interval& record, const std::vector<double>& leads,
                                        random_engine& random) {
  const double length = record.end - record.start;
  if (const auto* const trend = factor.get_if<trend_baseline>())
    return level_course{factor, type, even_edges(record.start, record.end, level_course::pieces)}
        .as_trend(leads, length, trend->degree(), random);
  const auto* const steps = factor.get_if<piecewise_baseline>();
  if (steps == nullptr || steps->period() || !steps->covariate().empty()) return {};
  std::vector<double> starts{record.start};
  for (const double edge : std::span{steps->edges()}.subspan(1, steps->edges().size() - 2)) {
    if (edge > record.start && edge < record.end) starts.push_back(edge);
  }
  return starts.size() > 1 ? level_course{factor, type, starts}.as_steps(leads, length, random)
                           : std::vector<double>{};
}

/// The baseline with its trends and steps carried on at random over a span; or nothing if it has
/// none.
inline std::optional<any_baseline> carried_forward(const any_baseline& background,
                                                   const interval& record, const interval& span,
                                                   random_engine& random) {
  constexpr std::size_t most_apart = 12;
  const double from = std::max(record.end, span.start);
  // The pieces must be wider than rounding.
  if (!(span.end - from > 1e-9 * std::abs(span.end)) || !(record.end > record.start)) return {};
  covariate_table table{.times = even_edges(from, span.end, level_course::pieces),
                        .until = span.end};
  std::vector<double> leads;
  for (std::size_t k = 0; k < level_course::pieces; ++k)
    leads.push_back(std::midpoint(table.times[k], table.times[k + 1]) - record.end);
  table.times.pop_back();
  table.times.insert(table.times.begin(), record.start);
  std::vector<std::vector<double>> effects(background.type_count());
  for (const any_baseline& factor : factors_of(background)) {
    const std::size_t groups = factor.type_count() <= most_apart ? factor.type_count() : 1;
    for (std::size_t group = 0; group < groups; ++group) {
      std::vector<double> course = course_after(
          factor, groups > 1 ? std::optional{group} : std::nullopt, record, leads, random);
      if (course.empty()) continue;
      course.insert(course.begin(), 0);
      table.names.push_back(to_text(table.names.size()));
      table.values.push_back(std::move(course));
      for (std::size_t type = 0; type < effects.size(); ++type)
        effects[type].push_back(groups == 1 || type == group ? 1 : 0);
    }
  }
  if (table.names.empty()) return {};
  return covariate_baseline{background, table, effects, std::vector<double>(table.names.size())};
}

}  // namespace stipple::detail
