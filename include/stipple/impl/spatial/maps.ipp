#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <mutex>
#include <numeric>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include <stipple/analysis/maps.hpp>
#include <stipple/impl/spatial/attribution.hpp>
#include <stipple/impl/spatial/map_cells.hpp>

namespace stipple {

namespace detail {

/// The part of one cell that lies in the model's region.
class observed_cell {
 public:
  observed_cell(const space& model, const box& whole)
      : whole_{whole},
        corners_{model.observed().is_plane() ? corners_of(whole)
                                             : clipped(model.observed().corners(), whole)},
        is_whole_{signed_area(corners_) > (1 - 1e-12) * whole_.area()} {}

  [[nodiscard]] mass_reading mass_of(const step_law& law, const point& centre,
                                     const point& widths) const {
    const auto& [x, y] = whole_.bounds();
    const point gap{(centre.x - std::clamp(centre.x, x.start, x.end)) / widths.x,
                    (centre.y - std::clamp(centre.y, y.start, y.end)) / widths.y};
    if (law.log_survival(gap.x * gap.x + gap.y * gap.y, {}) < -30) return {0};
    return is_whole_ ? law.mass_in(whole_, centre, widths, false)
                     : law.mass_in(corners_, centre, widths, false);
  }

  [[nodiscard]] std::vector<background_reading> background_masses(const space& model) const {
    const uniform_background* const uniform = model.layout->uniform();
    if (uniform == nullptr)
      return bump_masses(model, [&](const point& centre, const point& widths) {
        return mass_of(normal_law(), centre, widths);
      });
    const region& support = uniform->support;
    std::vector<point> part = support.is_box() ? clipped(corners_, support.bounds())
                                               : clipped(support.corners(), whole_.bounds());
    if (!support.is_box() && model.observed().is_box())
      part = clipped(part, model.observed().bounds());
    return std::vector<background_reading>(model.in_time.type_count(),
                                           {signed_area(part) / support.area()});
  }

 private:
  region whole_;
  std::vector<point> corners_;
  bool is_whole_;
};

/// The mean number of direct offspring that an event has in a window, anywhere on the plane.
inline double children_in(const triggering& model, const event& source, const window& observed) {
  double total = 0;
  double share = 0;
  double scratch = 0;
  for (std::size_t target = 0; target < model.types() && !model.laws.empty(); ++target) {
    if (target == 0 || model.laws.size() > 1)
      share_in_window(model.law(source.type, target), source.time, observed, {&share, 1},
                      {&scratch, 1});
    total += model.ratios(source.type, target) * share;
  }
  return total * model.weight(source);
}

using source_list = std::vector<std::pair<event, double>>;

/// Adds the mean count in each cell, given that of the untriggered events of each type and that of
/// each source's children.
inline void add_by_integrals(const space& model, const map_cells& cells,
                             const std::vector<double>& roots, const source_list& sources,
                             Eigen::MatrixXd& expected) {
  for (Eigen::Index i = 0; i < expected.size(); ++i) {
    const observed_cell cell{model, cells.cell(i)};
    for (std::size_t type = 0; const background_reading& mass : cell.background_masses(model))
      expected(i) += roots[type++] * mass.value;
    for (const auto& [source, children] : sources)
      expected(i) +=
          children *
          cell.mass_of(*model.steps, {source.x, source.y}, model.widths(source.mark)).value;
  }
}

/// The same by many draws for each expected event, which adds a fiftieth at most to a count's
/// variance.
inline void add_by_draws(const space& model, const map_cells& cells,
                         const std::vector<double>& roots, const source_list& sources,
                         Eigen::MatrixXd& expected) {
  constexpr double draws_by_event = 50;
  constexpr double most_draws = 1e7;
  random_engine random{0};
  const auto spread = [&](double count, const auto& draw) {
    const double draws = std::min(std::ceil(draws_by_event * count), most_draws);
    for (int k = 0; k < draws; ++k) {
      const point at = draw();
      if (const auto index = cells.index_of({.x = at.x, .y = at.y});
          index && model.observed().contains(at))
        expected(*index) += count / draws;
    }
  };
  for (std::size_t type = 0; type < roots.size(); ++type)
    spread(roots[type], [&] { return draw_background(model, type, random); });
  for (const auto& entry : sources) {
    const point widths = model.widths(entry.first.mark);
    spread(entry.second, [&] {
      return model.steps->draw_near({entry.first.x, entry.first.y}, widths, random);
    });
  }
}

inline void check_type(const spatial_hawkes& model, std::size_t type) {
  if (type >= model.type_count())
    fail("got type ", type, ", but the model has ", counted(model.type_count(), "type"));
}

}  // namespace detail

STIPPLE_INLINE std::vector<double> intensity_in_space(const spatial_hawkes& model,
                                                      const sequence& run,
                                                      const std::vector<event>& points) {
  detail::check_suits(model, run);
  for (const event& each : points) {
    detail::checked("the time and place of a point", domain::real, each.time + each.x + each.y);
    detail::check_type(model, each.type);
  }
  std::vector<double> result(points.size());
  if (points.empty()) return result;
  std::vector<std::size_t> order(points.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {}, [&](std::size_t i) { return points[i].time; });
  detail::spatial_pass{*model.space(), false, false}.for_each_intensity(
      run, points.size(), points[order.back()].time,
      [&](std::size_t i) { return std::optional{points[order[i]]}; },
      [&](std::size_t i, double background, std::span<const std::uint32_t> /*sources*/,
          std::span<const double> effects) {
        result[order[i]] = background + detail::sum_of(effects);
      });
  return result;
}

STIPPLE_INLINE Eigen::MatrixXd intensity_map(const spatial_hawkes& model, const sequence& run,
                                             double time, const map_grid& grid,
                                             std::optional<std::size_t> type) {
  const detail::map_cells cells{grid, model, run};
  Eigen::MatrixXd map = cells.blank();
  std::vector<event> points(map.size());
  for (std::size_t each = type.value_or(0); each <= type.value_or(model.type_count() - 1); ++each) {
    for (std::size_t i = 0; i < points.size(); ++i) {
      const auto [x, y] = cells.middle(i);
      points[i] = {.time = time, .type = each, .x = x, .y = y};
    }
    detail::add_scaled(map.data(), 1, intensity_in_space(model, run, points).data(), points.size());
  }
  return map;
}

STIPPLE_INLINE map_grid grid_of_squares(const spatial_hawkes& model, const events& data,
                                        double side) {
  constexpr double most_cells = 10'000;
  map_grid grid{.on_globe = model.projection().has_value()};
  box bounds = detail::map_cells{grid, model, data}.bounds;
  detail::checked("the side of a cell", domain::positive, side);
  for (const auto& [range, count] :
       {std::pair{&bounds.x, &grid.columns}, {&bounds.y, &grid.rows}}) {
    // On the plane, events also fall beyond those so far.
    const double margin = model.region().is_plane() ? (range->end - range->start) / 4 : 0;
    *range = {range->start - margin, range->end + margin};
    // An edge that lies on the grid, but for rounding, stays there.
    const interval steps{std::floor(range->start / side + 0.01),
                         std::ceil(range->end / side - 0.01)};
    *count = static_cast<std::size_t>(std::clamp(steps.end - steps.start, 1.0, most_cells + 1));
    *range = {side * steps.start, side * (steps.start + static_cast<double>(*count))};
  }
  grid.bounds = bounds;
  return grid;
}

STIPPLE_INLINE Eigen::MatrixXd forecast_map(const spatial_hawkes& model, const sequence& history,
                                            const map_grid& grid, const forecast_options& options,
                                            random_engine& random) {
  return forecast_map(uncertain_model::known(model), history, grid, options, random);
}

STIPPLE_INLINE Eigen::MatrixXd forecast_map(const uncertain_model& model, const sequence& history,
                                            const map_grid& grid, const forecast_options& options,
                                            random_engine& random) {
  const detail::map_cells cells{grid, detail::held_as<spatial_hawkes>(model.best()), history};
  Eigen::MatrixXd counts = cells.blank();
  std::mutex guard;  // Whole numbers add up alike in any order.
  detail::for_each_future(
      detail::source_of(model, history, detail::horizon_after(history, options.horizon)), history,
      detail::plan_of(history, options), random,
      [&](std::size_t /*path*/, const detail::future_sampler& futures, random_engine& own) {
        futures.draw(own, [&](const event& next) {
          const std::optional<std::size_t> index = cells.index_of(next);
          const std::scoped_lock lock{guard};
          if (index) ++counts(*index);
        });
      });
  return counts / static_cast<double>(options.paths);
}

STIPPLE_INLINE space_check check_in_space(const spatial_hawkes& model, const events& data,
                                          const map_grid& grid) {
  detail::check_suits(model, data);
  const detail::space& inside = *model.space();
  const detail::map_cells cells{grid, model, data};
  space_check result{cells.bounds, cells.blank(), cells.blank()};
  detail::source_list sources;
  std::vector<double> roots(model.type_count());
  for (const sequence& run : data.sequences()) {
    for (std::size_t i = 0; i < run.size(); ++i) {
      const double children =
          detail::children_in(*model.in_time().triggering(), run[i], run.window());
      if (children > 0) sources.emplace_back(run[i], children);
      const auto index = cells.index_of(run[i]);
      if (index && run.window().contains(run[i].time) &&
          model.region().contains({run[i].x, run[i].y}))
        ++result.observed(*index);
    }
    for (std::size_t type = 0; type < roots.size(); ++type) {
      for (const auto& [from, to] : run.window().pieces())
        roots[type] += model.baseline().integral(type, from, to);
    }
  }
  constexpr std::size_t most_integrated = 500;
  const bool is_dear = grid.on_globe || inside.layout->declustered ||
                       (inside.is_power_law() && sources.size() > most_integrated);
  (is_dear ? detail::add_by_draws : detail::add_by_integrals)(inside, cells, roots, sources,
                                                              result.expected);
  std::vector<std::pair<double, double>> tested{{0, 0}};
  for (Eigen::Index i = 0; i < result.expected.size(); ++i) {
    const double expected = result.expected(i);
    std::pair<double, double>& sums = expected < 5 ? tested[0] : tested.emplace_back();
    sums = {sums.first + result.observed(i), sums.second + expected};
  }
  std::erase_if(tested, [](const auto& each) { return each.second < 5; });
  double statistic = 0;
  for (const auto& [observed, expected] : tested)
    statistic += (observed - expected) * (observed - expected) / expected;
  if (tested.size() > 1)
    result.chi_square = {statistic, detail::chi_square_tail(statistic, tested.size())};
  return result;
}

STIPPLE_INLINE space_time_score score_apart(const spatial_hawkes& model, const events& data) {
  const double whole = log_likelihood(model, data);
  detail::compensated_sum in_time;
  for (const sequence& run : data.sequences()) {
    detail::spatial_state state = model.start(detail::plan_for(run));
    detail::walk(state, run,
                 [&](const event& scored) { in_time.add(std::log(state.intensity(scored.type))); });
    in_time.add(-detail::total_compensator(state, model.type_count()));
  }
  return {in_time.value(), whole - in_time.value()};
}

STIPPLE_INLINE attribution attribute(const spatial_hawkes& model, const events& data) {
  detail::check_suits(model, data);
  return detail::causes_of(*model.space(), data);
}

}  // namespace stipple
