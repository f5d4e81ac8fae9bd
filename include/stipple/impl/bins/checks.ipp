#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <memory>
#include <span>
#include <utility>
#include <vector>

#include <stipple/analysis/bins.hpp>
#include <stipple/core/summary.hpp>
#include <stipple/impl/bins/outlook.hpp>
#include <stipple/numeric/special.hpp>

namespace stipple {

namespace detail {

/// Shows the outlook of each run of empty bins to pass(outlook), and that of each other bin to
/// score(outlook, sequence, bin, cells).
template <class Pass, class Score>
void look_through(const any_hawkes& model, const events& data, bool each_bin, Pass pass,
                  Score score) {
  if (!data.in_bins() || !model.scores_bins())
    fail("this needs counts in bins, and a linear model without a link");
  check_suits(model, data);
  for (std::size_t index = 0; index < data.sequences().size(); ++index) {
    const sequence& run = data.sequences()[index];
    bin_outlook outlook{model, run, run.window().end()};
    walk_bins(
        outlook.effects, run, each_bin || model.dispersion().form == dispersion_form::noise,
        [&](const bin_range& empty) {
          outlook.look_at(empty);
          pass(outlook);
        },
        [&](std::int64_t bin, std::span<const bin_count> cells) {
          outlook.look_at({bin, bin + 1});
          outlook.look_inside(bin);
          outlook.effects.hold(cells);
          score(outlook, index, bin, cells);
        });
  }
}

inline std::vector<double> finite_weights(const any_hawkes& model) {
  std::vector<double> weights = model.triggering()->mean_weights();
  for (double& each : weights) each = std::isfinite(each) ? each : 1;
  return weights;
}

STIPPLE_INLINE std::vector<double> residuals_of(const std::vector<bin_fit>& rows) {
  random_engine random{0};
  std::vector<double> gaps;
  double passed = 0;
  for (const bin_fit& row : rows) {
    passed += row.arrivals_passed + (row.count == 0 ? row.arrivals : 0);
    if (row.count == 0) continue;
    const double as_quiet = std::lerp(row.chance_below(row.count), row.chance_below(row.count + 1),
                                      1 - random.uniform());
    gaps.push_back(std::exchange(passed, 0.0) - std::log(std::clamp(as_quiet, 1e-300, 1.0)));
  }
  return gaps;
}

STIPPLE_INLINE std::vector<double> background_shares(const any_hawkes& model, const events& data) {
  const std::vector<double> weights = finite_weights(model);
  std::vector<double> shares;
  look_through(
      model, data, false, [](const bin_outlook& /*empty*/) {},
      [&](const bin_outlook& outlook, std::size_t /*sequence*/, std::int64_t /*bin*/,
          std::span<const bin_count> cells) {
        for (const bin_count& cell : cells) {
          // An event may have any other of its bin for a parent.
          double all = outlook.arrivals[cell.type];
          for (const bin_count& source : cells)
            all += weights[source.type] * outlook.offspring(source.type, cell.type) *
                   static_cast<double>(source.count - (&source == &cell ? 1 : 0));
          shares.push_back(all > 0 ? outlook.kept[cell.type] * outlook.baselines[cell.type] / all
                                   : 1);
        }
      });
  return shares;
}

STIPPLE_INLINE std::vector<double> expected_counts(const any_hawkes& model, const events& data) {
  const std::vector<double> weights = finite_weights(model);
  std::vector<double> totals(model.type_count());
  const auto add_arrivals = [&](const bin_outlook& outlook) {
    add_scaled(totals.data(), 1, outlook.arrivals.data(), totals.size());
  };
  look_through(model, data, false, add_arrivals,
               [&](const bin_outlook& outlook, std::size_t /*sequence*/, std::int64_t /*bin*/,
                   std::span<const bin_count> cells) {
                 add_arrivals(outlook);
                 for (const bin_count& source : cells) {
                   for (std::size_t type = 0; type < totals.size(); ++type)
                     totals[type] += static_cast<double>(source.count) *
                                     (weights[source.type] * outlook.offspring(source.type, type) +
                                      outlook.companions(source.type, type));
                 }
               });
  return totals;
}

STIPPLE_INLINE sequence recounted(const any_process& model, const sequence& run,
                                  random_engine& random, std::size_t max_events) {
  const bin_counts& bins = *run.bins();
  const double start = run.window().start();
  event_columns rows;
  std::vector<std::size_t> counts;
  const auto add = [&](const event& next, std::size_t count) {
    column_set{.marked = model.marked()}.add(rows, next);
    counts.push_back(count);
  };
  for (const bin_count& cell : bins.cells_in({run.beginning(), start})) {
    if (!model.marked()) add({bins.grid().edge(cell.bin), cell.type}, cell.count);
    for (std::size_t i = 0; model.marked() && i < cell.count; ++i)
      add({bins.grid().edge(cell.bin), cell.type, bins.marks_of(cell)[i]}, 1);
  }
  const sequence history = run.observed_in({start, start});
  model.erased()
      .futures(history, run.window().end(), max_events)
      .draw_groups(random, [&](event_group next) {
        // A time just short of an edge would count as on it.
        const std::int64_t bin = bins.grid().nearest_edge(next.first.time);
        next.first.time = bins.grid().edge(next.first.time < bins.grid().edge(bin) ? bin - 1 : bin);
        add(next.first, next.count);
      });
  return sequence{std::make_shared<const bin_counts>(bins.grid(), rows, counts, random()),
                  run.window()}
      .with_past(run.past() == nullptr ? nullptr
                                       : std::make_shared<const running_past>(*run.past()));
}

}  // namespace detail

STIPPLE_INLINE double bin_fit::log_chance(double number) const {
  if (number == 0 || !(arrivals > 0)) return number == 0 ? -arrivals : -detail::infinity;
  const double total = arrivals + (1 - arrivals / mean) * number;
  return std::log(arrivals) + (number - 1) * std::log(total) - total -
         detail::log_gamma(number + 1);
}

STIPPLE_INLINE double bin_fit::chance_below(double number) const {
  constexpr double most_summed = 300;
  if (!(arrivals > 0)) return number > 0 ? 1 : 0;
  if (number > most_summed) {
    // A Gamma law with the same three moments.
    const double kept = arrivals / mean;
    const double shape = 4 * arrivals * kept / ((3 - 2 * kept) * (3 - 2 * kept));
    const double x = shape + (number - 0.5 - mean) / deviation() * std::sqrt(shape);
    constexpr double normal_from = 1e6;
    if (shape > normal_from) return std::erfc((shape - x) / std::sqrt(2 * shape)) / 2;
    return x > 0 ? detail::gamma_p(shape, x) : 0;
  }
  double sum = 0;
  for (int k = 0; k < static_cast<int>(number); ++k) sum += std::exp(log_chance(k));
  return sum;
}

STIPPLE_INLINE std::vector<bin_fit> fit_by_bin(const any_hawkes& model, const events& data,
                                               bool empty_too) {
  const std::vector<double> weights = detail::finite_weights(model);
  std::vector<bin_fit> rows;
  double passed = 0;
  const auto pass = [&](const detail::bin_outlook& outlook) {
    passed += detail::sum_of(outlook.arrivals);
  };
  detail::look_through(model, data, empty_too, pass,
                       [&](const detail::bin_outlook& outlook, std::size_t index, std::int64_t bin,
                           std::span<const bin_count> cells) {
                         if (cells.empty() && !empty_too) return pass(outlook);
                         const bin_grid& grid = data.sequences()[index].bins()->grid();
                         const std::vector<double> means = outlook.means(weights);
                         bin_fit row{index,
                                     {grid.edge(bin), grid.edge(bin + 1)},
                                     0,
                                     detail::sum_of(means),
                                     detail::sum_of(outlook.baselines),
                                     detail::sum_of(outlook.arrivals),
                                     std::exchange(passed, 0.0)};
                         for (const bin_count& cell : cells) {
                           row.count += static_cast<double>(cell.count);
                           row.log_split += static_cast<double>(cell.count) *
                                            std::log(means[cell.type] / row.mean);
                         }
                         rows.push_back(row);
                       });
  return rows;
}

STIPPLE_INLINE sequence simulate_counts(const any_process& model, const bin_grid& grid,
                                        const window& span, random_engine& random,
                                        std::size_t max_events) {
  const sequence empty{
      std::make_shared<const bin_counts>(grid, event_columns{}, std::span<const std::size_t>{}, 1),
      span};
  return detail::recounted(model, empty, random, max_events);
}

}  // namespace stipple
