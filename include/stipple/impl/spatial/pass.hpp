#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include <Eigen/Core>

#include <stipple/core/events.hpp>
#include <stipple/impl/spatial/neighbours.hpp>
#include <stipple/support/parallel.hpp>

namespace stipple::detail {

/// The part of an event's offspring in time that falls in a window, and its slopes if there is
/// room.
inline void share_in_window(const delay_law& law, double time, const window& observed,
                            std::span<double> out, std::span<double> scratch) {
  std::ranges::fill(out, 0.0);
  const auto pieces = observed.pieces();
  for (auto piece = std::ranges::upper_bound(pieces, time, {}, &interval::end);
       piece != pieces.end(); ++piece) {
    law.cdf(piece->end - time, scratch);
    const bool spent = scratch[0] == 1;
    for (std::size_t k = 0; k < out.size(); ++k) out[k] += scratch[k];
    if (piece->start > time) law.cdf(piece->start - time, scratch);
    for (std::size_t k = 0; k < out.size() && piece->start > time; ++k) out[k] -= scratch[k];
    if (spent && law.mass() == 1) return;
  }
}

/// The log-likelihood of a model in space, with its gradient. It refers to the model.
class spatial_pass {
 public:
  spatial_pass(const space& model, bool slopes, bool leave_out, std::size_t threads = 1)
      : model_{&model},
        inside_{model.in_time.triggering()},
        background_{model, leave_out},
        masses_{background_masses(model, slopes)},
        threads_{threads},
        row_sums_(inside_->types()) {
    for (Eigen::Index pair = 0; pair < inside_->ratios.size(); ++pair)
      row_sums_[pair % row_sums_.size()] += inside_->ratios(pair);
  }

  /// Adds the gradient, unless that is empty. The parts do not depend on the number of threads.
  [[nodiscard]] double evaluate(const sequence& run, std::span<double> gradient,
                                const sequence_plan& plan = {}) const {
    const std::size_t count = run.indices_in({-infinity, run.window().end()}).second;
    const neighbour_search search{*model_, run, run.window().end(), plan};
    const cell_grid* const grid = search.grid();
    const std::size_t bands = grid == nullptr ? 1 : grid->band_count();
    const std::size_t stretches = std::min(1 + count / 400, 16 / bands);
    const std::size_t parts = bands * stretches;
    std::vector<std::vector<double>> sums(parts);
    std::optional<neighbour_search::cursor> shared;
    parallel_for(parts, threads_, [&](std::size_t part) {
      std::optional<neighbour_search::cursor> own;
      auto& cursor = threads_ == 1 ? shared : own;
      const std::size_t stretch = part % stretches;
      const auto cells =
          bands > 1 ? grid->cells_in_band(part / stretches) : std::pair<std::size_t, std::size_t>{};
      if (!cursor || stretch == 0) cursor.emplace(search, !gradient.empty(), true);
      sums[part].resize(1 + gradient.size());
      const std::span<double> slopes = std::span{sums[part]}.subspan(1);

      compensated_sum total;
      cursor->for_each(
          stretch * count / stretches, (stretch + 1) * count / stretches, background_,
          [&](std::size_t i) {
            return bands == 1 || grid->cell_of(i) - cells.first < cells.second - cells.first
                       ? scored(run, i)
                       : std::nullopt;
          },
          [&](std::size_t /*index*/, const event& target, double rate,
              const background_reading& background, const neighbour_terms& near) {
            total.add(score(run, search.sources(), target, rate, background, near, slopes) +
                      background.address_term);
          });
      if (!inside_->laws.empty())
        total.add(-triggered(run, plan, part * count / parts, (part + 1) * count / parts, slopes));
      sums[part][0] = total.value();
    });
    double total = -untriggered(run, gradient);
    for (const std::vector<double>& part : sums) {
      total += part[0];
      for (std::size_t i = 0; i < gradient.size(); ++i) gradient[i] += part[i + 1];
    }
    return std::isnan(total) ? -infinity : total;
  }

  /// Calls visit(index, background intensity, sources, what each adds) for each target, as
  /// `cursor::for_each` takes them. No source that stands for others adds over `largest_share`.
  template <class TargetAt, class Visit>
  void for_each_intensity(const sequence& run, std::size_t count, double last_time,
                          TargetAt target_at, Visit visit, const sequence_plan& plan = {},
                          double largest_share = infinity) const {
    const neighbour_search search{*model_, run, last_time, plan, largest_share};
    std::vector<double> effects;
    neighbour_search::cursor{search, false}.for_each(
        0, count, background_, target_at,
        [&](std::size_t index, const event& target, double rate,
            const background_reading& background, const neighbour_terms& near) {
          effects.resize(near.sources.size());
          for (std::size_t i = 0; i < effects.size(); ++i)
            effects[i] = inside_->ratios(run[near.sources[i]].type, target.type) * near.terms[i];
          visit(index, rate * background.value, near.sources, std::span<const double>{effects});
        });
  }

  [[nodiscard]] std::optional<event> scored(const sequence& run, std::size_t index) const {
    const event next = run[index];
    return run.window().contains(next.time) && model_->observed().contains({next.x, next.y})
               ? std::optional{next}
               : std::nullopt;
  }

 private:
  [[nodiscard]] double score(const sequence& run, const source_table& sources, const event& target,
                             double rate, const background_reading& background,
                             const neighbour_terms& near, std::span<double> gradient) const {
    const triggering& inside = *inside_;
    const double* const ratios = &inside.ratios(0, target.type);
    const std::uint32_t* const types = run.types().empty() ? nullptr : run.types().data();
    const std::size_t count = near.sources.size();
    double intensity = rate * background.value;
    if (types == nullptr) intensity += ratios[0] * fast_sum(near.terms, count);
    for (std::size_t i = 0; i < count && types != nullptr; ++i)
      intensity += ratios[types[near.sources[i]]] * near.terms[i];
    if (gradient.empty() || !(intensity > 0)) return std::log(intensity);

    const double inverse = 1 / intensity;
    model_->in_time.baseline().add_rate_gradient(target.type, target.time,
                                                 background.value * inverse, gradient);
    background.add_gradient(*model_->layout, target.type, rate * inverse, gradient);
    // The terms become each source's share of the intensity.
    double* const by_ratio = &gradient[inside.first_ratio + target.type * inside.types()];
    if (types == nullptr) {
      *by_ratio += fast_sum(near.terms, count) * inverse;
      as_array({near.terms, count}) *= ratios[0] * inverse;
    }
    for (std::size_t i = 0; i < count && types != nullptr; ++i) {
      by_ratio[types[near.sources[i]]] += near.terms[i] * inverse;
      near.terms[i] *= ratios[types[near.sources[i]]] * inverse;
    }
    add_time_gradient(run, sources, target, near, gradient);
    add_step_gradient(near, gradient);
    return std::log(intensity);
  }

  void add_time_gradient(const sequence& run, const source_table& sources, const event& target,
                         const neighbour_terms& near, std::span<double> gradient) const {
    const triggering& inside = *inside_;
    const std::size_t count = near.sources.size();
    for (std::size_t k = 0; k < inside.kernel_size; ++k) {
      const double* const slopes = near.time_slopes + k * near.stride;
      if (inside.laws.size() == 1)
        gradient[inside.kernel_entries[k]] += dot(near.terms, slopes, count);
      for (std::size_t i = 0; i < count && inside.laws.size() > 1; ++i) {
        const std::size_t group =
            group_of(inside.grouping, inside.types(), run[near.sources[i]].type, target.type);
        gradient[inside.kernel_entries[group * inside.kernel_size + k]] +=
            near.terms[i] * slopes[i];
      }
    }
    if (sources.is_exponential) {
      gradient[inside.first_mark] += dot(near.terms, near.excesses, count);
      return;
    }
    for (std::size_t k = 0; k < inside.marks_size; ++k) {
      double sum = 0;
      for (std::size_t i = 0; i < count; ++i)
        sum += near.terms[i] * sources.mark_slopes[near.sources[i] * inside.marks_size + k];
      gradient[inside.first_mark + k] += sum;
    }
  }

  void add_step_gradient(const neighbour_terms& near, std::span<double> gradient) const {
    const std::size_t count = near.sources.size();
    const std::size_t size = model_->steps->parameters.size();
    for (std::size_t k = 0; k < size && !model_->steps->normal; ++k)
      gradient[model_->layout->first_step + k] +=
          dot(near.terms, near.step_slopes + k * near.stride, count);
    const double* const by_square = near.step_slopes + size * near.stride;
    const double triggered = fast_sum(near.terms, count);
    const std::optional<std::size_t> growth = model_->layout->growth;
    if (growth) gradient[*growth] -= dot(near.terms, near.excesses, count);
    for (std::size_t i = 0; i < count; ++i) near.terms[i] *= -2 * by_square[i];
    const bool is_round = model_->steps->x_width == model_->steps->y_width;
    const double along_x = is_round ? 0 : dot(near.terms, near.x_squares, count);
    const double along_both = dot(near.terms, near.squares, count);
    if (growth) {
      for (std::size_t i = 0; i < count; ++i) near.terms[i] *= near.squares[i];
      gradient[*growth] += dot(near.terms, near.excesses, count) / 2;
    }
    model_->add_width_gradient({along_x - triggered, along_both - along_x - triggered},
                               model_->reference, gradient);
  }

  /// These two give a part of the compensator, and take its gradient off.
  [[nodiscard]] double untriggered(const sequence& run, std::span<double> gradient) const {
    const any_baseline& baseline = model_->in_time.baseline();
    double total = 0;
    for (std::size_t type = 0; type < masses_.size(); ++type) {
      for (const auto& [from, to] : run.window().pieces()) {
        const double count = baseline.integral(type, from, to);
        total += count * masses_[type].value;
        if (gradient.empty()) continue;
        baseline.add_integral_gradient(type, from, to, -masses_[type].value, gradient);
        masses_[type].add_gradient(*model_->layout, type, -count, gradient);
      }
    }
    return total;
  }

  [[nodiscard]] double triggered(const sequence& run, const sequence_plan& plan, std::size_t first,
                                 std::size_t last, std::span<double> gradient) const {
    const triggering& inside = *inside_;
    const bool slopes = !gradient.empty();
    const bool shared = inside.laws.size() == 1;
    std::vector<double> weight(slopes ? 1 + inside.marks_size : 1, 1.0);
    std::vector<double> share(slopes ? 1 + inside.kernel_size : 1);
    std::vector<double> scratch(share.size());
    std::vector<double> exposures(inside.types());
    compensated_sum total;
    for (std::size_t e = first; e < last; ++e) {
      const event source = run[e];
      if (inside.marks_size > 0) inside.marks.weigh(0, source.mark, weight);
      const point widths = model_->widths(source.mark);
      const mass_reading mass =
          plan.edges
              ? plan.edges->mass_at(e, model_->values[model_->layout->first_step], widths.x)
              : model_->steps->mass_in(model_->observed(), {source.x, source.y}, widths, slopes);
      double children = 0;
      // With one kernel, all targets are taken at once.
      for (std::size_t target = 0; target < (shared ? 1 : inside.types()); ++target) {
        const std::size_t group = group_of(inside.grouping, inside.types(), source.type, target);
        const double ratio = shared ? row_sums_[source.type] : inside.ratios(source.type, target);
        share_in_window(*inside.laws[group], source.time, run.window(), share, scratch);
        children += ratio * share[0];
        if (!slopes) continue;
        (shared ? exposures[source.type]
                : gradient[inside.first_ratio + target * inside.types() + source.type]) -=
            weight[0] * mass.value * share[0];
        for (std::size_t k = 0; k < inside.kernel_size; ++k)
          gradient[inside.kernel_entries[group * inside.kernel_size + k]] -=
              weight[0] * mass.value * ratio * share[k + 1];
      }
      total.add(weight[0] * mass.value * children);
      if (slopes) add_source_gradient(source, weight, mass, children, gradient);
    }
    for (std::size_t target = 0; slopes && target < inside.types(); ++target)
      add_scaled(&gradient[inside.first_ratio + target * inside.types()], 1, exposures.data(),
                 inside.types());
    return total.value();
  }

  void add_source_gradient(const event& source, std::span<const double> weight,
                           const mass_reading& mass, double children,
                           std::span<double> gradient) const {
    for (std::size_t k = 1; k < weight.size(); ++k)
      gradient[inside_->first_mark + k - 1] -= weight[k] * mass.value * children;
    const double factor = -weight[0] * children;
    for (std::size_t k = 0; k < model_->steps->parameters.size(); ++k)
      gradient[model_->layout->first_step + k] += factor * mass.by_value[k];
    model_->add_width_gradient({factor * mass.by_log_width.x, factor * mass.by_log_width.y},
                               source.mark, gradient);
  }

  const space* model_;
  std::shared_ptr<const triggering> inside_;
  background_density background_;
  std::vector<background_reading> masses_;
  std::size_t threads_;
  std::vector<double> row_sums_;
};

}  // namespace stipple::detail
