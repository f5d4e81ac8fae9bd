#pragma once

#include <algorithm>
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
  return total * model.weight(source.mark);
}

inline Eigen::MatrixXd mean_by_cell(const any_process& model, const map_cells& cells,
                                    const sequence& history, const forecast_options& options,
                                    random_engine& random) {
  const future_sampler futures = model.erased().futures(
      history,
      history.window().end() + checked("forecast: horizon", domain::positive, options.horizon),
      options.max_events);
  futures.check_budget({options.paths, options.max_events}, random);
  Eigen::MatrixXd counts = cells.blank();
  std::mutex guard;  // Whole numbers add up alike in any order.
  for_each_path(options.paths, options.threads, options.on_progress, random,
                [&](std::size_t /*path*/, random_engine& own) {
                  futures.draw(own, [&](const event& next) {
                    const std::scoped_lock lock{guard};
                    if (const auto index = cells.index_of(next)) ++counts(*index);
                  });
                });
  return counts / static_cast<double>(options.paths);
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

STIPPLE_INLINE Eigen::MatrixXd forecast_map(const spatial_hawkes& model, const sequence& history,
                                            const map_grid& grid, const forecast_options& options,
                                            random_engine& random) {
  return detail::mean_by_cell(model, {grid, model, history}, history, options, random);
}

STIPPLE_INLINE Eigen::MatrixXd forecast_map(const in_open_hours& model, const sequence& history,
                                            const map_grid& grid, const forecast_options& options,
                                            random_engine& random) {
  return detail::mean_by_cell(model,
                              {grid, detail::held_as<spatial_hawkes>(model.model()), history},
                              history, options, random);
}

STIPPLE_INLINE space_check check_in_space(const spatial_hawkes& model, const events& data,
                                          const map_grid& grid) {
  detail::check_suits(model, data);
  const detail::space& inside = *model.space();
  const detail::map_cells cells{grid, model, data};
  space_check result{cells.bounds, cells.blank(), cells.blank()};
  std::vector<std::pair<event, double>> sources;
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
  std::vector<std::pair<double, double>> tested{{0, 0}};
  for (Eigen::Index i = 0; i < result.expected.size(); ++i) {
    const detail::observed_cell cell{inside, cells.cell(i)};
    double& expected = result.expected(i);
    for (std::size_t type = 0;
         const detail::background_reading& mass : cell.background_masses(inside))
      expected += roots[type++] * mass.value;
    for (const auto& [source, children] : sources)
      expected +=
          children *
          cell.mass_of(*inside.steps, {source.x, source.y}, inside.widths(source.mark)).value;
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

STIPPLE_INLINE attribution attribute(const spatial_hawkes& model, const events& data) {
  detail::check_suits(model, data);
  return detail::causes_of(*model.space(), data);
}

}  // namespace stipple
