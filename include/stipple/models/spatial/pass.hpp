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

#include <stipple/models/spatial/neighbours.hpp>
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
        inside_{access::triggering_of(model.in_time)},
        background_{model, leave_out},
        masses_{background_masses(model, slopes)},
        threads_{threads},
        row_sums_(inside_->types()) {
    for (Eigen::Index pair = 0; pair < inside_->ratios.size(); ++pair)
      row_sums_[pair % row_sums_.size()] += inside_->ratios(pair);
  }

  /// Adds the gradient, unless that is empty. The parts do not depend on the number of threads.
  double evaluate(const sequence& run, std::span<double> gradient) const {
    const std::size_t count = run.indices_in({-infinity, run.window().end()}).second;
    const neighbour_search search{*model_, run, run.window().end()};
    const std::size_t parts = std::min<std::size_t>(1 + count / 400, 16);
    std::vector<std::vector<double>> sums(parts);
    std::optional<neighbour_search::cursor> shared;
    parallel_for(parts, threads_, [&](std::size_t part) {
      std::optional<neighbour_search::cursor> own;
      auto& cursor = threads_ == 1 ? shared : own;
      if (!cursor) cursor.emplace(search, !gradient.empty());
      sums[part].resize(1 + gradient.size());
      const std::span<double> slopes = std::span{sums[part]}.subspan(1);
      const std::size_t first = part * count / parts;
      const std::size_t last = (part + 1) * count / parts;
      compensated_sum total;
      cursor->for_each(
          first, last, background_, [&](std::size_t i) { return scored(run, i); },
          [&](std::size_t /*index*/, const event& target, double rate,
              const background_reading& background, const neighbour_terms& near) {
            total.add(score(run, search.sources(), target, rate, background, near, slopes));
          });
      if (!inside_->laws.empty()) total.add(-triggered(run, first, last, slopes));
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
  /// `cursor::for_each` takes them.
  template <class TargetAt, class Visit>
  void for_each_intensity(const sequence& run, std::size_t count, double last_time,
                          TargetAt target_at, Visit visit) const {
    const neighbour_search search{*model_, run, last_time};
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
  double score(const sequence& run, const source_table& sources, const event& target, double rate,
               const background_reading& background, const neighbour_terms& near,
               std::span<double> gradient) const {
    const triggering& inside = *inside_;
    const double* const ratios = &inside.ratios(0, target.type);
    const std::uint32_t* const types = run.types().empty() ? nullptr : run.types().data();
    double intensity = rate * background.value;
    for (std::size_t i = 0; i < near.sources.size(); ++i)
      intensity += ratios[types == nullptr ? 0 : types[near.sources[i]]] * near.terms[i];
    if (gradient.empty() || !(intensity > 0)) return std::log(intensity);

    const double inverse = 1 / intensity;
    model_->in_time.baseline().add_rate_gradient(target.type, target.time,
                                                 background.value * inverse, gradient);
    background.add_gradient(*model_->layout, target.type, rate * inverse, gradient);
    const std::size_t step_size = model_->steps->parameters.size();
    const bool widening = model_->layout->growth.has_value();
    point by_log_width;
    double by_growth = 0;
    for (std::size_t i = 0; i < near.sources.size(); ++i) {
      const std::size_t source = near.sources[i];
      const std::size_t type = types == nullptr ? 0 : types[source];
      gradient[inside.first_ratio + target.type * inside.types() + type] += near.terms[i] * inverse;
      const double share = ratios[type] * near.terms[i] * inverse;
      const std::size_t* const entries =
          &inside.kernel_entries[group_of(inside.grouping, inside.types(), type, target.type) *
                                 inside.kernel_size];
      for (std::size_t k = 0; k < inside.kernel_size; ++k)
        gradient[entries[k]] += share * near.time_slopes[k * near.stride + i];
      for (std::size_t k = 0; k < inside.marks_size; ++k)
        gradient[inside.first_mark + k] +=
            share * sources.mark_slopes[source * inside.marks_size + k];
      for (std::size_t k = 0; k < step_size && !model_->steps->normal; ++k)
        gradient[model_->layout->first_step + k] += share * near.step_slopes[k * near.stride + i];
      const double steepness = -2 * near.step_slopes[step_size * near.stride + i];
      by_log_width.x += share * (steepness * near.x_squares[i] - 1);
      by_log_width.y += share * (steepness * (near.squares[i] - near.x_squares[i]) - 1);
      if (widening)
        by_growth += share * (steepness * near.squares[i] / 2 - 1) *
                     (run.marks()[source] - model_->reference);
    }
    model_->add_width_gradient(by_log_width, model_->reference, gradient);
    if (widening) gradient[*model_->layout->growth] += by_growth;
    return std::log(intensity);
  }

  /// These two give a part of the compensator, and take its gradient off.
  double untriggered(const sequence& run, std::span<double> gradient) const {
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

  double triggered(const sequence& run, std::size_t first, std::size_t last,
                   std::span<double> gradient) const {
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
      if (inside.marks_size > 0) inside.productivity(source.mark, weight);
      const mass_reading mass = model_->steps->mass_in(model_->observed(), {source.x, source.y},
                                                       model_->widths(source.mark), slopes);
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
