#pragma once

// The penalised fit, and the choice of its penalties.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include <stipple/impl/log_linear/curvature.hpp>
#include <stipple/impl/log_linear/shaping.hpp>
#include <stipple/inference/fit_options.hpp>
#include <stipple/numeric/lbfgs.hpp>

namespace stipple::detail::glm {

struct penalised_fit {
  Eigen::VectorXd weights;
  penalties strengths{};
  double log_likelihood = 0;
  std::size_t event_count = 0;
  double freedom = 0;
  std::size_t steps = 0;
  bool converged = false;
};

class fitter {
 public:
  /// It refers to the events and the options.
  fitter(std::shared_ptr<const layout> shape, const events& data, const fit_options& options)
      : shape_{std::move(shape)},
        data_{&data},
        options_{&options},
        waits_{waits_in(data)},
        blocks_{blocks_of(*shape_, data, waits_)} {
    if (std::ranges::none_of(waits_,
                             [](const wait& each) { return each.has_event() && each.to > 0; }))
      fail<data_error>(
          "a log-linear process starts from the first event of a sequence, and there is no later "
          "one to fit");

    sample_ = some_of(list_of(blocks_), most_blocks_to_choose_by);
    std::size_t room = options.cache_bytes;
    for (const wait_block* const each : sample_) keep(blocks_[each - blocks_.data()], room);
    for (wait_block& each : blocks_) keep(each, room);
  }
  fitter(const fitter&) = delete;
  fitter& operator=(const fitter&) = delete;

  /// Starts from counts, and chooses the penalties that are `open`.
  penalised_fit search(penalties strengths, const std::array<bool, penalty_names.size()>& open) {
    block_list training;
    block_list held_out;
    for (std::size_t k = 0; k < sample_.size(); ++k)
      (k % folds == folds / 2 ? held_out : training).push_back(sample_[k]);
    const bool chooses = !held_out.empty() && std::ranges::count(open, true) > 0;
    if (!chooses) training = sample_;
    std::vector<wait> seen;
    for (const wait_block* const each : training)
      seen.insert(seen.end(), each->waits.begin(), each->waits.end());
    counted_ = counted_weights(*shape_, *data_, seen);
    penalised_fit best = climb(training, counted_, strengths, rough, true);
    const auto score = [&](const penalised_fit& each) {
      return pass_over(held_out, {shape_, each.weights}, *data_, options_->threads).value();
    };
    double best_score = score(best);
    const auto improves = [&](std::size_t which, double factor) {
      strengths = best.strengths;
      strengths[which] *= factor;
      if (strengths[which] < weakest || strengths[which] > strongest) return false;
      penalised_fit trial = climb(training, best.weights, strengths, rough, false);
      const double value = score(trial);
      // A near tie goes to the stronger penalty, or chance would choose among few events.
      if (!(value > best_score + (factor < 1 ? least_gain : -least_gain))) return false;
      best = std::move(trial);
      return std::abs(value - std::exchange(best_score, std::max(best_score, value))) >
             least_gain / 100;
    };
    for (std::size_t which = 0; chooses && which < open.size(); ++which) {
      done_ = static_cast<double>(which + 1) / static_cast<double>(open.size() + 2);
      const double before = best.strengths[which];
      while (open[which] && improves(which, step)) continue;
      if (best.strengths[which] != before) continue;
      while (open[which] && improves(which, 1 / step)) continue;
    }
    return finish(best.weights, best.strengths);
  }

  /// Climbs on all the events.
  penalised_fit finish(const Eigen::VectorXd& start, const penalties& strengths) {
    done_ = static_cast<double>(penalty_names.size() + 1) /
            static_cast<double>(penalty_names.size() + 2);
    counted_ = counted_weights(*shape_, *data_, waits_);
    const block_list all = list_of(blocks_);
    penalised_fit result = climb(all, start, strengths, fine, true);
    result.event_count = std::ranges::count_if(waits_, &wait::has_event);
    result.freedom = preconditioner{curvature_, *shape_, {*shape_, strengths, counted_}}.freedom();
    return result;
  }

 private:
  static constexpr std::size_t most_blocks_to_choose_by = 400;
  static constexpr std::size_t folds = 5;
  static constexpr double step = 4;
  static constexpr double weakest = 0.01;
  static constexpr double strongest = 1e6;
  static constexpr double least_gain = 1;
  /// What the last steps of a climb may still gain, by event.
  static constexpr double rough = 1e-5;
  static constexpr double fine = 1e-6;

  void keep(wait_block& block, std::size_t& room) const {
    const std::size_t bytes = sizeof(double) * shape_->feature_count() * block.waits.size();
    if (block.kept.size() > 0 || bytes > room) return;
    room -= bytes;
    Eigen::MatrixXd features;
    block.features(shape_->feature_count(), features);
    block.kept = std::move(features);
  }

  void measure_curvature(const block_list& blocks, const Eigen::VectorXd& at) {
    // The work goes by the types times the square of the features.
    constexpr std::size_t affordable = 40'000'000;
    const std::size_t features = shape_->feature_count();
    const std::size_t fewest_blocks =
        std::clamp<std::size_t>(affordable / (shape_->types() * features * features), 8, 48);
    // A large data set can afford more, and needs them since its penalties count for less.
    constexpr std::size_t thinning = 16;
    const block_list some = some_of(blocks, std::max(fewest_blocks, blocks.size() / thinning));
    curvature_ =
        curvature_of(some, static_cast<double>(blocks.size()) / static_cast<double>(some.size()),
                     {shape_, at}, *data_);
  }

  /// With `afresh`, the curvature is measured at the start, and again as the climb goes on.
  penalised_fit climb(const block_list& blocks, const Eigen::VectorXd& start,
                      const penalties& strengths, double tolerance, bool afresh) {
    constexpr std::size_t first_stage = 15;
    const penalty prior{*shape_, strengths, counted_};
    std::optional<preconditioner> scaling;
    const auto objective = [&](const Eigen::VectorXd& point, Eigen::VectorXd& gradient) {
      report(options_->on_progress, "fitting", done_);
      const weights model{shape_, point};
      const pass sums = pass_over(blocks, model, *data_, options_->threads);
      gradient = sums.gradient();
      const double value = sums.value() - prior.subtract(point, gradient);
      return std::isfinite(value) ? value : -infinity;
    };
    lbfgs climber{{objective, [&](Eigen::VectorXd& slopes) { scaling->divide(slopes); }}, start};
    if (!std::isfinite(climber.value()))
      fail<data_error>("the fit cannot start where the likelihood is zero");
    tolerance *= static_cast<double>(blocks.size() * blocks[0]->waits.size());
    bool converged = false;
    for (std::size_t stage = first_stage, left = options_->max_iterations; !converged && left > 0;
         stage *= 4) {
      if (afresh) measure_curvature(blocks, climber.point());
      scaling.emplace(curvature_, *shape_, prior);
      converged = climber.climb(tolerance, std::min(stage, left));
      left -= std::min(stage, left);
    }
    Eigen::VectorXd unused = climber.point();
    return {.weights = climber.point(),
            .strengths = strengths,
            .log_likelihood = climber.value() + prior.subtract(climber.point(), unused),
            .steps = climber.steps(),
            .converged = converged};
  }

  std::shared_ptr<const layout> shape_;
  const events* data_;
  const fit_options* options_;
  std::vector<wait> waits_;
  std::vector<wait_block> blocks_;
  block_list sample_;
  Eigen::VectorXd counted_;  // From the waits that are being fitted.
  std::vector<Eigen::MatrixXd> curvature_;
  double done_ = 0;
};

}  // namespace stipple::detail::glm
