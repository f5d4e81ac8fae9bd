#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include <stipple/impl/spatial/background.hpp>
#include <stipple/impl/spatial/merged_neighbours.hpp>
#include <stipple/impl/spatial/nearby_cells.hpp>
#include <stipple/impl/spatial/sequence_plan.hpp>
#include <stipple/impl/spatial/source_table.hpp>

namespace stipple::detail {

/// What earlier events add to the intensity at one time and place.
struct neighbour_terms {
  std::span<const std::uint32_t> sources;
  /// Of each, before its branching ratio. A visitor may overwrite them.
  double* terms;
  /// Its squared step in widths, and the part of that along x.
  const double* squares;
  const double* x_squares;
  /// As in `source_table`.
  const double* excesses;
  /// The slopes of a term's logarithm, by each parameter of the kernel in time, and by each of the
  /// kernel in space and then by the squared step. They are `stride` apart.
  const double* time_slopes;
  const double* step_slopes;
  std::size_t stride;
};

/// Works out what earlier events add at many targets. It finds them in a plan, in a tree or in
/// cells. Pairs are held for a few targets at a time, and worked out in vector registers. It refers
/// to the model, the sequence and the plan.
class neighbour_search {
 public:
  /// With a plan, the targets are the events. `largest_share` is as in `source_tree`.
  neighbour_search(const space& model, const sequence& run, double last_time,
                   const sequence_plan& plan, double largest_share = infinity)
      : model_{&model},
        run_{&run},
        plan_{&plan},
        inside_{model.in_time.triggering()},
        sources_{model, run},
        least_square_{model.layout->has_addresses() ? 0.0 : -1.0} {
    if (!plan.blocks.empty()) return;
    if (const double tolerance = model.tolerance_for(run); tolerance > 0) {
      tree_.emplace(model, run, last_time, tolerance, largest_share);
    } else {
      cells_.emplace(model, run, sources_, last_time);
    }
  }

  [[nodiscard]] const source_table& sources() const { return sources_; }
  /// Null unless it searches cells.
  [[nodiscard]] const cell_grid* grid() const { return cells_ ? &cells_->grid : nullptr; }

  /// One pass forward in time.
  class cursor {
   public:
    /// With `may_merge`, one made-up neighbour may stand for all of a target's.
    cursor(const neighbour_search& search, bool slopes, bool may_merge = false)
        : search_{&search}, slopes_{slopes} {
      const triggering& inside = *search.inside_;
      if (may_merge && search.cells_ && search.model_->steps->normal && inside.plain_exponential &&
          inside.types() == 1)
        merged_.emplace(inside.laws[0]->density(0), search.sources_.widest, search.least_square_);
      if (search.cells_) ends_ = search.cells_->grid.none_admitted();
    }

    /// Calls visit(index, target, background rate, background, neighbours) for the targets that
    /// target_at(index) gives from `first` to `last`, in time order. It may give nothing for some.
    template <class TargetAt, class Visit>
    void for_each(std::size_t first, std::size_t last, const background_density& background,
                  TargetAt target_at, Visit visit) {
      while (first < last) {
        std::size_t held = 0;
        for (count_ = 0; first < last && held < batch_.size() && count_ < 1024; ++first) {
          const std::optional<event> target = target_at(first);
          if (!target) continue;
          pending& next = batch_[held++];
          next.index = first;
          next.target = *target;
          if (const std::vector<background_value>& known = search_->plan_->backgrounds;
              known.empty()) {
            background.read(*target, next.background, scratch_);
          } else {
            next.background.take(known[first]);
          }
          next.rate = search_->model_->in_time.baseline().rate(target->type, target->time);
          next.first = count_;
          find(first, *target, next.rate * next.background.value);
          next.last = count_;
        }
        evaluate(held);
        for (const pending& each : std::span{batch_}.first(held)) {
          visit(each.index, each.target, each.rate, each.background,
                neighbour_terms{std::span{found_}.subspan(each.first, each.last - each.first),
                                times_.data() + each.first, squares_.data() + each.first,
                                x_squares_.data() + each.first, excesses_.data() + each.first,
                                times_.data() + stride() + each.first,
                                steps_.data() + stride() + each.first, stride()});
        }
      }
    }

   private:
    struct pending {
      std::size_t index = 0;
      event target;
      double rate = 0;
      background_reading background;
      std::size_t first = 0;
      std::size_t last = 0;
    };

    [[nodiscard]] std::size_t stride() const { return count_ + 1; }

    void find(std::size_t index, const event& target, double background) {
      if (search_->cells_) return gather(target, background);
      if (!search_->tree_) return take(target, search_->plan_->terms_of(index));
      picked_.clear();
      search_->tree_->pick(target, index, background, tree_cells_, picked_);
      take(target, picked_);
    }

    /// The kernel is round.
    void take(const event& target, std::span<const picked_term> terms) {
      if (count_ + terms.size() > found_.size()) grow(count_ + terms.size());
      const event_columns& all = search_->run_->columns();
      const event at = target;
      const double inverse = 1 / (search_->sources_.widest.x * search_->sources_.widest.y);
      const double least = search_->least_square_;
      std::size_t count = count_;
      for (const auto [source, log_factor] : terms) {
        const double square = squared_distance({at.x, at.y}, {all.xs[source], all.ys[source]});
        found_[count] = source;
        ages_[count] = at.time - all.times[source];
        squares_[count] = square * inverse;
        log_factors_[count] = log_factor;
        count += square > least ? 1 : 0;
      }
      count_ = count;
    }

    void take(const std::optional<merged_neighbours::stand_in>& merged) {
      if (!merged) return;
      if (count_ == found_.size()) grow(count_ + 1);
      found_[count_] = 0;
      ages_[count_] = merged->age;
      squares_[count_] = merged->square;
      x_squares_[count_] = merged->x_square;
      log_factors_[count_++] = merged->log_factor;
    }

    void gather(const event& target, double least_intensity) {
      const neighbour_search& search = *search_;
      const nearby_cells& cells = *search.cells_;
      const double* const times = search.run_->times().data();

      for (; admitted_ < search.run_->size() && times[admitted_] < target.time; ++admitted_)
        cells.grid.admit(ends_, admitted_);
      if (search.inside_->laws.empty()) return;

      const double depth =
          std::fmin(cells.log_peak - std::log(least_intensity), fall_table::deepest);
      const double farthest = cells.steps.reach(depth);
      const point inverse{1 / search.sources_.widest.x, 1 / search.sources_.widest.y};
      const auto oldest_at = [&cells, depth](double q) {
        return cells.ages.reach(
            depth - cells.falls[static_cast<std::size_t>(static_cast<int>(std::min(q, 255.0)))]);
      };
      if (merged_) {
        cells.grid.for_each_cell(ends_, {target.x, target.y}, search.sources_.widest,
                                 std::sqrt(farthest),
                                 [&](std::span<const cell_grid::entry> cell, double least) {
                                   merged_->add_cell(cell, target.time - oldest_at(least));
                                 });
        return take(merged_->at(target));
      }
      cells.grid.for_each_cell(
          ends_, {target.x, target.y}, search.sources_.widest, std::sqrt(farthest),
          [&](std::span<const cell_grid::entry> cell, double least) {
            if (count_ + cell.size() > found_.size()) grow(count_ + cell.size());
            // Copies, since the compiler must otherwise read them again after every write.
            const event at = target;
            const point scale = inverse;
            const interval limits{search.least_square_, farthest};
            const double earliest = at.time - oldest_at(least);
            std::size_t count = count_;
            for (auto each = cell.rbegin(); each != cell.rend() && each->time >= earliest; ++each) {
              const point step{(at.x - each->x) * scale.x, (at.y - each->y) * scale.y};
              const double q = step.x * step.x + step.y * step.y;
              found_[count] = each->index;
              ages_[count] = at.time - each->time;
              x_squares_[count] = step.x * step.x;
              squares_[count] = q;
              count += static_cast<std::size_t>(q > limits.start) &
                       static_cast<std::size_t>(q <= limits.end);
            }
            count_ = count;
          });
    }

    void grow(std::size_t needed) {
      found_.resize(2 * needed + 2048);
      for (std::vector<double>* column :
           {&ages_, &squares_, &x_squares_, &excesses_, &log_factors_})
        column->resize(found_.size());
    }

    void evaluate(std::size_t held) {
      const triggering& inside = *search_->inside_;
      const source_table& sources = search_->sources_;
      times_.resize(std::max(times_.size(), (2 + inside.kernel_size) * stride()));
      steps_.resize(
          std::max(steps_.size(), (2 + search_->model_->steps->parameters.size()) * stride()));
      if (count_ == 0) return;
      if (search_->cells_ && !merged_) std::fill_n(log_factors_.begin(), count_, 0.0);
      const double common = sources.rows.empty() ? sources.log_height : 0;
      for (std::size_t i = 0, count = sources.rows.empty() ? 0 : count_; i < count; ++i) {
        const auto [log_height, narrowing, excess] = sources.rows[found_[i]];
        squares_[i] *= narrowing;
        x_squares_[i] *= narrowing;
        log_factors_[i] += log_height;
        excesses_[i] = excess;
      }
      search_->model_->steps->log_densities({squares_.data(), count_},
                                            {steps_.data(), stride(), slopes_});
      if (inside.laws.size() == 1) {
        inside.laws[0]->log_densities({ages_.data(), count_}, {times_.data(), stride(), slopes_});
      } else {
        for (const pending& each : std::span{batch_}.first(held)) evaluate_by_pair(each);
      }
      for_each_index(count_, [common, logs = times_.data(), steps = steps_.data(),
                              factors = log_factors_.data()](std::size_t i) {
        logs[i] += steps[i] + (factors[i] + common);
      });
      exp_in_place({times_.data(), count_});
    }

    void evaluate_by_pair(const pending& each) {
      const triggering& inside = *search_->inside_;
      std::vector<double> density(slopes_ ? 1 + inside.kernel_size : 1);
      for (std::size_t i = each.first; i < each.last; ++i) {
        inside.law((*search_->run_)[found_[i]].type, each.target.type).density(ages_[i], density);
        times_[i] = std::log(density[0]);
        for (std::size_t k = 1; k < density.size(); ++k)
          times_[k * stride() + i] = density[0] > 0 ? density[k] / density[0] : 0;
      }
    }

    const neighbour_search* search_;
    bool slopes_;
    std::optional<merged_neighbours> merged_;
    std::vector<std::uint32_t> ends_;
    std::size_t admitted_ = 0;
    std::array<pending, 128> batch_;
    background_density::scratch scratch_;
    std::size_t count_ = 0;
    std::vector<std::uint32_t> found_;
    std::vector<double> ages_;
    std::vector<double> squares_;
    std::vector<double> x_squares_;
    std::vector<double> excesses_;
    std::vector<double> log_factors_;
    std::vector<picked_term> picked_;
    std::vector<source_tree::cell> tree_cells_;
    std::vector<double> times_;  // Log densities in time with their slopes; then the whole terms.
    std::vector<double> steps_;
  };

 private:
  const space* model_;
  const sequence* run_;
  const sequence_plan* plan_;
  std::shared_ptr<const triggering> inside_;
  source_table sources_;
  double least_square_;  // Only events that lie farther away have an effect.
  std::optional<source_tree> tree_;
  std::optional<nearby_cells> cells_;
};

}  // namespace stipple::detail
