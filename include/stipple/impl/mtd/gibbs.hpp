#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

#include <Eigen/Core>

#include <stipple/impl/mtd/labelled_moves.hpp>
#include <stipple/impl/mtd/starts.hpp>
#include <stipple/impl/mtd/weight_moves.hpp>
#include <stipple/impl/sample/chains.hpp>
#include <stipple/impl/sample/modes.hpp>
#include <stipple/numeric/adaptive_metropolis.hpp>
#include <stipple/numeric/chain.hpp>

namespace stipple::detail {

/// One chain for an MTD model. Every sweep works out each component's density at each duration
/// once.
///
/// The components are much alike, so labels say far more about the parameters than the durations
/// do, and the paper's sweep creeps. Here it takes one turn in four. The others propose all
/// parameters but the weights at once, with the labels summed out; and every sweep also moves each
/// weight that way.
class gibbs_chain {
 public:
  /// The space is that of the free parameters other than the weights.
  gibbs_chain(const mixture& model, const duration_table& table, const posterior_space& space,
              weight_moves weights, const std::vector<posterior_mode>& modes, std::size_t index,
              bool plain, random_engine& random)
      : model_{&model},
        space_{&space},
        plain_{plain},
        point_{start_around(modes[index % modes.size()], space, random)},
        values_{space.values_of(point_)},
        now_{model, table},
        trial_{model, table},
        labels_{model, table},
        weights_{std::move(weights)},
        labelled_{model, space, labels_, point_, values_},
        proposals_{guesses_at(modes), index % modes.size()} {
    refresh();
  }
  gibbs_chain(const gibbs_chain&) = delete;
  gibbs_chain& operator=(const gibbs_chain&) = delete;

  void sweep(bool tuning, random_engine& random) {
    if (plain_ || turn_ % 4 == 0 || space_->size() == 0) {
      sweep_with_labels(tuning, random);
    } else {
      move_jointly(turn_ % 4 == 2, tuning, random);
    }
    if (!plain_) weights_.move_each(now_, endogenous(), turn_ % 2 == 0, values_, random);
    ++turn_;
  }

  void run(const sample_options& options, const chain_slot& slot, random_engine& random) {
    const std::vector<std::size_t> edges = window_edges(options.warmup);
    std::vector<Eigen::VectorXd> seen;
    for (std::size_t done = 1; done <= options.warmup + options.draws; ++done) {
      const bool tuning = done <= options.warmup;
      const bool learning =
          tuning && !plain_ && !edges.empty() && done > edges.front() && space_->size() > 0;
      for (std::size_t i = 0; i < options.sweeps; ++i) {
        sweep(tuning, random);
        if (learning) seen.push_back(point_);
      }
      slot.on_iteration();
      if (!tuning) (void)slot.keep(done - options.warmup - 1, values_, now_.value());
      if (!tuning || plain_) continue;
      if (done % 16 == 1) weights_.tune(now_, endogenous());
      if (!learning) continue;
      // Nothing has to be tuned after the last window, so it runs to the end.
      if (done == options.warmup ||
          (done < edges.back() && std::ranges::binary_search(edges, done)))
        proposals_.learn(std::exchange(seen, {}));
    }
  }

 private:
  static std::vector<student_guess> guesses_at(const std::vector<posterior_mode>& modes) {
    std::vector<student_guess> guesses;
    guesses.reserve(modes.size());
    for (const posterior_mode& mode : modes) guesses.push_back({mode.point, mode.shape});
    return guesses;
  }

  [[nodiscard]] double endogenous() const {
    return model_->probability ? 1 - values_[*model_->probability] : 1;
  }

  void refresh() {
    if (!now_.set_densities(as_span(values_)))
      fail<limit_error>("sampling: the densities overflow; narrow the priors");
    now_.set_chances(as_span(values_), weights_.lags());
  }

  void sweep_with_labels(bool tuning, random_engine& random) {
    labels_.draw(now_, as_span(values_), random);
    weights_.draw_given(
        labels_.counts(), values_, [&] { return labels_.unlabelled(as_span(values_)); }, random);
    labelled_.move_each(tuning, random);
    refresh();
  }

  /// By a random walk, or else independently of where the chain is.
  void move_jointly(bool walking, bool tuning, random_engine& random) {
    const Eigen::VectorXd point =
        walking ? proposals_.step_from(point_, random) : proposals_.draw(random);
    double log_ratio = walking ? 0 : proposals_.log_density(point_) - proposals_.log_density(point);
    Eigen::VectorXd values = values_;
    for (std::size_t k = 0; k < space_->size(); ++k) {
      values[space_->entry(k)] = space_->value_of(k, point[k]);
      log_ratio += space_->log_prior(k, point[k]) - space_->log_prior(k, point_[k]);
    }
    bool accepted = std::isfinite(log_ratio) && trial_.set_densities(as_span(values));
    if (accepted) trial_.set_chances(as_span(values), weights_.lags());
    accepted = accepted && accepts(trial_.value() - now_.value() + log_ratio, random);
    if (walking && tuning) proposals_.tune_step(accepted);
    if (!accepted) return;
    std::swap(now_, trial_);
    point_ = point;
    values_ = values;
  }

  const mixture* model_;
  const posterior_space* space_;
  bool plain_;
  Eigen::VectorXd point_;
  Eigen::VectorXd values_;
  summed_labels now_;
  summed_labels trial_;
  labelled_durations labels_;
  weight_moves weights_;
  labelled_moves labelled_;
  joint_proposals proposals_;
  std::size_t turn_ = 0;
};

inline posterior_report sample_by_gibbs(const mixture& model, const fit_task& task,
                                        const prior_model& beliefs, const sample_options& options,
                                        std::uint64_t seed) {
  const weight_moves weights{task, beliefs};
  Eigen::VectorXd start = task.values;
  weights.write(start);
  fit_task inner = with_weights_held(task, as_span(start).first(model.order));
  const posterior_space space{inner, beliefs};
  const std::vector<posterior_mode> modes = modes_for(
      space, options.search ? mtd_starts(model, inner) : std::vector{inner.values}, inner);
  const duration_table table{model, task.data.sequences()};
  posterior_report result =
      run_chains(task, options, seed, false, [&](const chain_slot& slot, random_engine& random) {
        gibbs_chain{model,
                    table,
                    space,
                    weights,
                    modes,
                    slot.index,
                    options.method == sampling_method::plain_gibbs,
                    random}
            .run(options, slot, random);
      });

  // The nearest peak of the likelihood shows whether the priors hold the draws away from it.
  inner.values = means_of(result);
  const coordinates variables{inner.parameters, inner.is_free, inner.values, inner.summary};
  const box_problem problem = variables.problem(inner.objective);
  const ascent peak = newton{problem, {.max_iterations = 30, .tolerance = 0.01}}.maximise(
      variables.point_of(inner.values));
  warn_of_priors(result, {.log_likelihood = peak.value}, space, result.effective_parameters);
  return result;
}

}  // namespace stipple::detail
