#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include <stipple/impl/plots/chart.hpp>
#include <stipple/inference/account.hpp>

namespace stipple::detail {

inline figure plot_curves(const curve_chart& given, const std::optional<time_axis>& axis) {
  std::vector<double> times;
  std::vector<double> values;
  for (const named_curve& each : given.curves) {
    times.insert(times.end(), each.times.begin(), each.times.end());
    values.insert(values.end(), each.values.begin(), each.values.end());
  }
  const interval heights = positive_range_around(values);
  chart plot{{in_unit(given.time_title, axis), positive_range_around(times), true},
             {given.value_title, heights, true}};
  for (std::size_t k = 0; k < given.curves.size(); ++k) {
    plot.line(given.curves[k].times, given.curves[k].values, colour_of(k));
    plot.key(given.curves[k].name, colour_of(k));
  }
  return plot.finish(given.title, given.caption);
}

}  // namespace stipple::detail
