#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>
#include <memory>
#include <numeric>
#include <span>
#include <string_view>
#include <utility>
#include <variant>
#include <vector>

#include <stipple/core/summary.hpp>
#include <stipple/impl/hawkes/linear_fit.hpp>
#include <stipple/impl/process/walk.hpp>
#include <stipple/inference/fit_options.hpp>
#include <stipple/models/sparse_hawkes.hpp>

namespace stipple::detail {

/// The links that lead to one target.
struct inflow {
  std::vector<std::size_t> sources{};
  /// A multiplier of the baseline, and then each source's ratio.
  Eigen::VectorXd point = filled(1, 1);
};

/// Which sources each target may have.
class link_mask {
 public:
  link_mask() = default;
  link_mask(std::size_t types, std::span<const std::pair<std::size_t, std::size_t>> allowed)
      : lists_(types) {
    for (const auto& [source, target] : allowed) {
      if (std::max(source, target) >= types)
        fail("the allowed link from ", source, " to ", target, " has no place among ",
             counted(types, "type"), ", counted from 0");
      lists_[target].push_back(source);
    }
    for (std::vector<std::size_t>& list : lists_) {
      std::ranges::sort(list);
      list.erase(std::unique(list.begin(), list.end()), list.end());
    }
  }

  /// Those of them that have events.
  [[nodiscard]] std::vector<std::size_t> sources(std::size_t target,
                                                 const std::vector<double>& counts) const {
    std::vector<std::size_t> found(lists_.empty() ? counts.size() : 0);
    std::iota(found.begin(), found.end(), 0);
    if (!lists_.empty()) found = lists_[target];
    std::erase_if(found,
                  [&](std::size_t source) { return counts[source] == 0 || counts[target] == 0; });
    return found;
  }

  [[nodiscard]] std::size_t widest(std::size_t types) const {
    std::size_t most = lists_.empty() ? types : 0;
    for (const std::vector<std::size_t>& list : lists_) most = std::max(most, list.size());
    return most;
  }

 private:
  std::vector<std::vector<std::size_t>> lists_;  // None if all links are allowed.
};

/// Takes every source's level along a sequence, and adds up their integrals over the window.
template <class Levels>
class level_walker {
 public:
  level_walker(Levels& levels, std::vector<double>& integrals)
      : levels_{&levels}, integrals_{&integrals} {}

  void skip(double time) { go(time, false); }
  void advance(double time) { go(time, true); }
  void record(const event& next) { levels_->record(next); }

 private:
  void go(double time, bool observed) {
    for (std::size_t source = 0; observed != observing_ && source < integrals_->size(); ++source)
      (*integrals_)[source] += (observed ? -1 : 1) * levels_->read(quantity::integral, source);
    observing_ = observed;
    levels_->move_to(time);
  }

  Levels* levels_;
  std::vector<double>* integrals_;
  bool observing_ = false;
};

/// Walks through a data set at one kernel, for some targets at a time.
class network_sweeps {
 public:
  /// `unit` is of a model of one type; without it, `at_rate` must give the kernel.
  network_sweeps(events data, any_baseline background, std::shared_ptr<const triggering> unit)
      : data_{std::move(data)},
        summary_{data_, background.type_count()},
        baseline_{std::move(background)},
        unit_{std::move(unit)},
        exposures_(types()) {
    for (const sequence& run : data_.sequences()) {
      for (const auto& [from, to] : run.window().pieces()) {
        for (std::size_t type = 0; type < types(); ++type)
          exposures_[type] += baseline_.integral(type, from, to);
      }
    }
  }

  network_sweeps(events data, const sparse_hawkes& model)
      : network_sweeps{std::move(data), model.baseline(), model.link_table()->unit} {}

  [[nodiscard]] network_sweeps at_rate(double rate) const {
    network_sweeps result = *this;
    result.rate_ = rate;
    return result;
  }

  [[nodiscard]] std::size_t types() const { return summary_.counts.size(); }
  [[nodiscard]] const data_summary& summary() const { return summary_; }

  /// The best fit without links.
  [[nodiscard]] inflow unlinked(std::size_t target) const {
    return {{},
            filled(1, exposures_[target] > 0 ? summary_.counts[target] / exposures_[target] : 0)};
  }

  /// The slope of the log-likelihood by any link is its sum less its source's integral.
  struct slope_parts {
    Eigen::MatrixXd sums;  ///< By source and asked target.
    std::vector<double> integrals;
  };

  /// `inflow_of` gives where the slopes are taken. The cost is the targets' events times all types.
  [[nodiscard]] slope_parts slopes(std::span<const std::size_t> targets,
                                   const std::function<inflow(std::size_t)>& inflow_of) const {
    std::vector<inflow> at;
    for (const std::size_t target : targets) at.push_back(inflow_of(target));
    slope_parts result{Eigen::MatrixXd::Zero(types(), targets.size()), {}};
    result.integrals = sweep(targets, [&](auto& levels, std::size_t slot, const event& scored) {
      const inflow& own = at[slot];
      double rate = own.point[0] * baseline_.rate(scored.type, scored.time);
      for (std::size_t k = 0; k < own.sources.size(); ++k)
        rate += own.point[k + 1] * levels.read(quantity::density, own.sources[k]);
      if (rate > 0) levels.add_densities(1 / rate, &result.sums(0, slot));
    });
    return result;
  }

  /// Calls visit(target, sums, integrals) with the parts of each target's slopes, by source.
  void for_each_slope(
      std::span<const std::size_t> targets, const std::function<inflow(std::size_t)>& inflow_of,
      const fit_options& options, std::string_view stage,
      const std::function<void(std::size_t, const double*, const std::vector<double>&)>& visit)
      const {
    // The rows of a sweep should stay in the processor's cache, but each group walks all events.
    constexpr double cache_bytes = 2e6;
    constexpr double fewest_rows = 125;
    const auto row_bytes = static_cast<double>(sizeof(double) * types());
    for_each_group(
        targets, [&](std::size_t /*target*/) { return row_bytes; },
        std::max(cache_bytes, fewest_rows * row_bytes), options, stage,
        [&](std::span<const std::size_t> group) {
          const slope_parts parts = slopes(group, inflow_of);
          for (std::size_t slot = 0; slot < group.size(); ++slot)
            visit(group[slot], &parts.sums(0, slot), parts.integrals);
        });
  }

  /// The terms of each target's intensity, for the sources in `inflows`, which is by type.
  [[nodiscard]] std::vector<linear_design> designs(std::span<const std::size_t> targets,
                                                   const std::vector<inflow>& inflows) const {
    std::vector<linear_design> result;
    for (const std::size_t target : targets) {
      const std::size_t terms = inflows[target].sources.size() + 1;
      result.push_back({Eigen::MatrixXd(static_cast<std::size_t>(summary_.counts[target]), terms),
                        filled(terms, exposures_[target])});
    }
    std::vector<std::size_t> rows(targets.size());
    const std::vector<double> integrals =
        sweep(targets, [&](auto& levels, std::size_t slot, const event& scored) {
          Eigen::MatrixXd& terms = result[slot].at_events;
          const std::size_t row = rows[slot]++;
          terms(row, 0) = baseline_.rate(scored.type, scored.time);
          for (std::size_t k = 1; const std::size_t source : inflows[scored.type].sources) {
            // Products of tiny sums are subnormal, and slow.
            const double level = levels.read(quantity::density, source);
            terms(row, k++) = level < 1e-100 ? 0 : level;
          }
        });
    for (std::size_t slot = 0; slot < targets.size(); ++slot) {
      for (std::size_t k = 1; const std::size_t source : inflows[targets[slot]].sources)
        result[slot].integrals[k++] = integrals[source];
    }
    return result;
  }

  /// Calls `task` for groups of targets, each of about `most_bytes` at most. Each walks through all
  /// events, so there are few.
  void for_each_group(std::span<const std::size_t> targets,
                      const std::function<double(std::size_t)>& bytes_of, double most_bytes,
                      const fit_options& options, std::string_view stage,
                      const std::function<void(std::span<const std::size_t>)>& task) const {
    // Only exponential levels round alike wherever they are read, so only there may groups follow
    // the threads.
    const std::size_t least =
        rate_ > 0 || unit_->plain_exponential ? thread_count(options.threads) : 8;
    double all = 0;
    for (const std::size_t target : targets) all += bytes_of(target);
    const double share = all / (static_cast<double>(least) *
                                std::ceil(all / most_bytes / static_cast<double>(least)));
    std::vector<std::size_t> firsts;
    double passed = 0;
    for (std::size_t k = 0; k < targets.size(); passed += bytes_of(targets[k++])) {
      if (k == 0 || passed >= share * static_cast<double>(firsts.size())) firsts.push_back(k);
    }
    firsts.push_back(targets.size());
    parallel_for(
        firsts.size() - 1, options.threads,
        [&](std::size_t k) { task(targets.subspan(firsts[k], firsts[k + 1] - firsts[k])); },
        options.on_progress, stage);
  }

 private:
  /// Calls visit(levels, slot, event) for the targets' scored events, and gives the integrals.
  template <class Visit>
  [[nodiscard]] std::vector<double> sweep(std::span<const std::size_t> targets, Visit visit) const {
    std::vector<std::size_t> slots(types(), types());
    for (std::size_t slot = 0; slot < targets.size(); ++slot) slots[targets[slot]] = slot;
    std::vector<double> integrals(types());
    for (const sequence& run : data_.sequences()) {
      source_levels chosen = rate_ > 0 ? exponential_levels{rate_, types(), run.beginning()}
                                       : levels_for(unit_, types(), plan_for(run));
      std::visit(
          [&](auto& levels) {
            level_walker state{levels, integrals};
            walk(state, run, [&](const event& scored) {
              if (slots[scored.type] < targets.size()) visit(levels, slots[scored.type], scored);
            });
            state.skip(run.window().end());
          },
          chosen);
    }
    return integrals;
  }

  events data_;
  data_summary summary_;
  any_baseline baseline_;
  std::shared_ptr<const triggering> unit_;
  double rate_ = 0;
  std::vector<double> exposures_;  // The integral of each type's baseline.
};

}  // namespace stipple::detail
