#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include <stipple/impl/spatial/pass.hpp>
#include <stipple/support/progress.hpp>

namespace stipple::detail {

/// The events inside the windows and the region, in order.
inline std::vector<event> scored_events(const events& data, const region& area) {
  std::vector<event> found;
  for (const sequence& run : data.sequences()) {
    for (std::size_t i = 0; i < run.size(); ++i) {
      if (run.window().contains(run[i].time) && area.contains({run[i].x, run[i].y}))
        found.push_back(run[i]);
    }
  }
  return found;
}

/// The log-likelihood as a fit has it: no event is part of its own background, and what does not
/// depend on the parameters is worked out once.
class fit_likelihood {
 public:
  fit_likelihood(const space& model, events data, std::size_t threads = 1)
      : data_{std::move(data)}, threads_{threads}, plans_(data_.sequences().size()) {
    if (model.layout->declustered) take_background(model);
  }

  /// For a model with a declustered background.
  void take_background(const space& model) {
    const declustered_density& density = *model.layout->declustered;
    const std::vector<background_parts> parts =
        density.left_out(scored_events(data_, model.observed()));
    const spatial_pass pass{model, false, true};
    address_terms_ = 0;
    for (std::size_t next = 0, r = 0; const sequence& run : data_.sequences()) {
      std::vector<background_value>& values = plans_[r++].backgrounds;
      values.resize(run.size());
      for (std::size_t i = 0; i < run.size(); ++i) {
        if (pass.scored(run, i)) values[i] = density.value_of(parts[next++]);
        address_terms_ += values[i].address_term;
      }
    }
  }

  [[nodiscard]] const sequence_plan& plan_of(std::size_t run) const { return plans_[run]; }

  /// What addresses add to the log-likelihood, at any values.
  [[nodiscard]] double address_terms() const { return address_terms_; }

  /// Holds the terms of a power law as they are picked at the model's values, so that the
  /// likelihood is smooth. Without a tolerance it is the model's own.
  void focus(const space& model, std::optional<double> tolerance = {},
             const progress_callback& on_progress = {}) {
    for (std::size_t r = 0; r < plans_.size() && model.is_power_law(); ++r) {
      const sequence& run = data_.sequences()[r];
      sequence_plan& plan = plans_[r];
      const std::size_t count = run.indices_in({-infinity, run.window().end()}).second;
      if (!plan.edges && !model.observed().is_plane())
        plan.edges.emplace(model.observed(), run, count);
      plan.blocks.clear();
      const double own = tolerance.value_or(model.tolerance_for(run));
      if (own > 0) pick_terms(model, run, {model, run, run.window().end(), own}, plan, on_progress);
    }
  }

  /// It adds the gradient, unless that is empty.
  double operator()(const space& model, std::span<double> gradient) const {
    const spatial_pass pass{model, !gradient.empty(), true, threads_};
    compensated_sum total;
    for (std::size_t r = 0; r < plans_.size(); ++r)
      total.add(pass.evaluate(data_.sequences()[r], gradient, plans_[r]));
    return total.value();
  }

  /// Calls visit(sequence, index, background intensity, sources, what each adds) for each scored
  /// event, in order.
  template <class Visit>
  void for_each_intensity(const space& model, Visit visit) const {
    const spatial_pass pass{model, false, true};
    for (std::size_t r = 0; r < plans_.size(); ++r) {
      const sequence& run = data_.sequences()[r];
      pass.for_each_intensity(
          run, run.size(), run.window().end(), [&](std::size_t i) { return pass.scored(run, i); },
          [&](std::size_t index, double background, std::span<const std::uint32_t> sources,
              std::span<const double> effects) { visit(run, index, background, sources, effects); },
          plans_[r]);
    }
  }

 private:
  void pick_terms(const space& model, const sequence& run, const source_tree& tree,
                  sequence_plan& plan, const progress_callback& on_progress) const {
    const spatial_pass pass{model, false, true};
    const background_density background{model, true};
    plan.blocks.resize(1 + run.size() / term_block::size);
    const auto fill = [&](std::size_t k) {
      term_block& block = plan.blocks[k];
      std::vector<source_tree::cell> cells;
      background_reading reading;
      background_density::scratch work;
      for (std::size_t i = k * term_block::size;
           i < std::min(run.size(), (k + 1) * term_block::size); ++i) {
        if (const std::optional<event> target = pass.scored(run, i)) {
          plan.backgrounds.empty() ? background.read(*target, reading, work)
                                   : reading.take(plan.backgrounds[i]);
          tree.pick(*target, i,
                    model.in_time.baseline().rate(target->type, target->time) * reading.value,
                    cells, block.terms);
        }
        block.firsts.push_back(block.terms.size());
      }
      block.terms.shrink_to_fit();
    };
    parallel_for(plan.blocks.size(), threads_, fill, on_progress, "finding the neighbours");
  }

  events data_;
  std::size_t threads_;
  std::vector<sequence_plan> plans_;
  double address_terms_ = 0;
};

}  // namespace stipple::detail
